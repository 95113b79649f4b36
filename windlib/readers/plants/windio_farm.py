"""A windIO plant's turbine types, layout and boundary, read and written."""

import re
from collections import Counter
from typing import Any

import numpy as np
import shapely

from windlib.errors import Floats, InputError
from windlib.model.curve import Curve
from windlib.model.layout import Layout
from windlib.model.site import Site
from windlib.model.turbine import Turbine
from windlib.readers.documents import array, listed, need, number
from windlib.readers.maps.frames import MOST_TURBINES, Drawing, Shape, ring
from windlib.readers.plants.windio import holder, stated
from windlib.readers.source import assume, check_limit, plain, quoted
from windlib.readers.turbines.specification import AIR_DENSITY, STORM_MS, Specification, clipped, power_from_cp_kw

CURVE_STEP_MS = 0.05  # for cubic pieces, which windIO can only hold as a table
# windIO has no place for the density at which a curve holds, and wants a type of its own for each hub height.
AT_DENSITY, AT_HUB = "{} at {:g} kg/m3", "{} (hub {:.15g} m)"
SUFFIXES = r"(?: at ([01](?:\.\d+)?) kg/m3)?(?: \(hub [\d.]+ m\))?$"


def _layouts(farm: dict[str, Any]) -> list[Any]:
    """windIO's first version has them by name, as in `initial_layout`."""
    layouts = farm.get("layouts")
    return list(layouts.values()) if isinstance(layouts, dict) and "coordinates" not in layouts else listed(layouts)


def _placed(farm: dict[str, Any]) -> list[Any]:
    """The definition of each turbine in the layout, if the layout says."""
    layout = next(iter(_layouts(farm)), None)
    keys = listed(layout.get("turbine_types")) if isinstance(layout, dict) else []
    check_limit("turbines", len(keys), MOST_TURBINES)
    types = farm.get("turbine_types")
    if not isinstance(types, dict) or not types:
        if len(set(map(str, keys))) > 1:
            raise InputError("the layout has several turbine_types, but the farm defines none")
        return [need(farm, "turbines") for _ in keys]
    if unknown := [key for key in keys if types.get(str(key)) is None]:
        raise InputError(f"the layout's turbine type {quoted(unknown[0])} is not among the farm's turbine_types")
    return [types[str(key)] for key in keys]


def _kinds(definitions: list[Any]) -> tuple[dict[str, Any], list[str]]:
    """The types that differ in more than hub height, by distinct names, and the name of each definition's type."""
    kinds: dict[str, Any] = {}
    by_curves: dict[str, str] = {}
    by_entry: dict[int, str] = {}
    for entry in {id(entry): entry for entry in definitions}.values():
        curves = f"{need(entry, 'performance')} {number(entry, 'rotor_diameter')}"
        if curves not in by_curves:
            name = _name(entry)[0]
            by_curves[curves] = f"{name} #{len(kinds) + 1}" if name in kinds else name
            kinds[by_curves[curves]] = entry
        by_entry[id(entry)] = by_curves[curves]
    return kinds, [by_entry[id(entry)] for entry in definitions]


def _name(definition: dict[str, Any]) -> tuple[str, float]:
    """Also the air density at which the curves hold."""
    name, density, *_ = re.split(SUFFIXES, plain(definition.get("name") or ""), maxsplit=1)
    return name, float(density or AIR_DENSITY)


def _curve(performance: Any, name: str, scale: float = 1.0) -> Curve:
    table = need(performance, f"{name}_curve")
    return Curve.table(array(table, f"{name}_wind_speeds"), scale * array(table, f"{name}_values"))


def _specification(name: str, turbine: Any) -> Specification:
    performance, diameter_m = need(turbine, "performance"), number(turbine, "rotor_diameter")
    thrust = _curve(performance, "Ct")
    if "power_curve" in performance:
        power = _curve(performance, "power", 1e-3)
    elif "Cp_curve" in performance:
        coefficient = _curve(performance, "Cp")
        speeds = np.union1d(knots := coefficient.speeds_ms, np.linspace(knots[0], knots[-1], 400))
        efficiency = number(performance, "generator_efficiency", 1)
        rated_w = number(performance, "rated_power", np.inf)
        power_kw = efficiency * power_from_cp_kw(coefficient(speeds), speeds, diameter_m, AIR_DENSITY)
        power = Curve.table(speeds, np.minimum(power_kw, rated_w / 1000))
        assume(f"power is computed from Cp, at an air density of {AIR_DENSITY} kg/m³ and an efficiency of {efficiency}")
    else:
        cut_in, rated, cut_out = (number(performance, f"{key}_wind_speed") for key in ("cutin", "rated", "cutout"))
        power = Curve.shifted_cubic(number(performance, "rated_power") / 1000, cut_in, rated, cut_out)
        assume("with no power curve, power rises as the cube of the speed above cut-in, as in IEA Wind Task 37")
    first, last = number(performance, "cutin_wind_speed", 0.0), number(performance, "cutout_wind_speed", np.inf)
    probes = np.append(power.speeds_ms, [first - 1e-3, min(last + 1e-3, 1e3)])
    if power(probes)[(probes < first - 1e-6) | (probes > last + 1e-6)].any():  # it runs where it should stand still
        power, thrust = clipped(power, first, last), clipped(thrust, first, last)
    hub_m, density = number(turbine, "hub_height"), _name(turbine)[1]
    return Specification(name, power, thrust, diameter_m, hub_m, density, last if last < np.inf else None)


def specifications_from(document: Any) -> list[Specification]:
    farm = holder(document, "turbines", "turbine_types", "performance")
    definitions = [farm] if "performance" in farm else _placed(farm) or listed(farm.get("turbines"))
    if not definitions and isinstance(farm.get("turbine_types"), dict):
        definitions = list(farm["turbine_types"].values())
    kinds, _ = _kinds(definitions or [need({}, "turbines")])
    return [_specification(name, definition) for name, definition in kinds.items()]


def _points(coordinates: Any) -> Floats:
    x, y = array(coordinates, "x"), array(coordinates, "y")
    if len(x) != len(y):
        raise InputError(f"there are {len(x)} values of x but {len(y)} of y")
    return np.column_stack([x, y])


def points_from(document: Any) -> Drawing:
    farm = holder(document, "layouts")
    need(farm, "layouts")
    layout, *others = _layouts(farm) or [None]
    coordinates = need(layout, "coordinates")
    points, placed = _points(coordinates), _placed(farm)
    if others:
        assume(f"using the first of {len(others) + 1} layouts")
    if coordinates.get("z") is not None and np.size(coordinates["z"]) and np.ptp(array(coordinates, "z")) > 0:
        assume("terrain is not modelled, so the turbines' z coordinates are left out")
    if len(placed) not in (0, len(points)):
        raise InputError(f"there are {len(points)} turbines but {len(placed)} turbine_types")
    kinds, types = _kinds(placed)
    names = listed(layout.get("turbine_identifiers"))
    shapes = [
        Shape(
            shapely.Point(point),
            plain(names[i]) if i < len(names) else "",
            number(placed[i], "hub_height") if placed else None,
            facts={"type": types[i]} if len(kinds) > 1 else {},
        )
        for i, point in enumerate(points)
    ]
    return Drawing(shapes, coordinates.get("crs"))


def areas_from(document: Any) -> Drawing:
    site = holder(document, "boundaries")
    shapes, crs = [], None
    for key, areas in (("boundaries", need(site, "boundaries")), ("exclusions", site.get("exclusions"))):
        excluded = key == "exclusions"
        if isinstance(areas, dict) and "circle" in areas:
            centre, radius_m = need(areas["circle"], "center"), number(areas["circle"], "radius")
            circle = Site.circle(radius_m, tuple(_points(centre)[0]))
            shapes.append(Shape(circle.geometry, excluded=excluded, disc=circle.disc))
            crs = crs or centre.get("crs")
        elif areas:
            for polygon in listed(need(areas, "polygons")):
                shapes.append(Shape(ring(_points(polygon)), excluded=excluded))
                crs = crs or polygon.get("crs")
    return Drawing(shapes, crs)


def _coordinates(points: Floats, crs: str | None) -> dict[str, Any]:
    return stated(x=points[:, 0].tolist(), y=points[:, 1].tolist(), crs=crs or None)


def areas_of(site: Site) -> dict[str, Any]:
    if site.disc:
        centre = stated(x=site.disc[0], y=site.disc[1], crs=site.crs or None)
        return {"boundaries": {"circle": {"center": centre, "radius": site.disc[2]}}}
    parcels = shapely.get_parts(site.geometry)
    holes = []
    for hole in (shapely.Polygon(edge) for parcel in parcels for edge in parcel.interiors):
        # windIO's polygons have no holes, so one with a parcel inside it is cut into triangles around that.
        island = hole.intersection(site.geometry).area > 0
        holes += [*shapely.constrained_delaunay_triangles(hole - site.geometry).geoms] if island else [hole]
    return {
        key: {"polygons": [_coordinates(shapely.get_coordinates(area.exterior)[:-1], site.crs) for area in areas]}
        for key, areas in (("boundaries", parcels), ("exclusions", holes))
        if len(areas)
    }


def _table(name: str, curve: Curve, scale: float = 1.0) -> dict[str, Any]:
    knots = np.unique(np.minimum(curve.speeds_ms, STORM_MS))
    before = knots[1:] - 1e-9
    steps = before[np.abs(curve(before) - curve(knots[1:])) > 1e-6 * curve.peak]
    fine = np.arange(knots[0], knots[-1], CURVE_STEP_MS) if curve.pieces[:, 3:].any() else knots
    speeds = np.unique(np.concatenate([knots, steps, fine]))
    return {f"{name}_values": (scale * curve(speeds)).tolist(), f"{name}_wind_speeds": speeds.tolist()}


def _definition(turbine: Turbine) -> dict[str, Any]:
    name = turbine.name or "Turbine"
    return {
        "name": name if turbine.air_density == AIR_DENSITY else AT_DENSITY.format(name, turbine.air_density),
        "performance": {
            "power_curve": _table("power", turbine.power_kw, 1000),
            "Ct_curve": _table("Ct", turbine.thrust_curve),
        },
        "rotor_diameter": float(turbine.diameter_m),
    }


def farm_of(layout: Layout, turbines: list[Turbine], heights: Floats) -> dict[str, Any]:
    """windIO gives a hub height to a turbine type, so each height is a type of its own. FOXES tells them by name."""
    definitions = {turbine: _definition(turbine) for turbine in dict.fromkeys(turbines)}
    placed = list(zip(turbines, heights.tolist(), strict=True))
    kinds = {pair: kind for kind, pair in enumerate(sorted(dict.fromkeys(placed), key=lambda pair: pair[1]))}
    hubs, types = Counter(turbine for turbine, _ in kinds), {}
    for (turbine, height), kind in kinds.items():
        types[kind] = definitions[turbine] | {"hub_height": height}
        if hubs[turbine] > 1:
            types[kind]["name"] = AT_HUB.format(types[kind]["name"], height)
    entry: dict[str, Any] = {"coordinates": _coordinates(np.column_stack([layout.x_m, layout.y_m]), layout.crs)}
    if layout.names:
        entry["turbine_identifiers"] = [str(name) for name in layout.names]
    if len(types) == 1:
        return {"layouts": [entry], "turbines": types[0]}
    return {"layouts": [entry | {"turbine_types": [kinds[pair] for pair in placed]}], "turbine_types": types}
