"""From settings to turbines, a climate, a site, neighbours and a price list."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
import shapely

from windlib.errors import SERIOUS, InputError, assume
from windlib.model.climate import Climate
from windlib.model.cost import Lcoe
from windlib.model.energy import Energy, annual_energy
from windlib.model.layout import Layout
from windlib.model.north import is_centred
from windlib.model.site import Site
from windlib.model.turbine import Turbine
from windlib.model.wake import WAKES, Jensen, Wake
from windlib.paths import DATA
from windlib.readers.maps.frames import LONGITUDE_LATITUDE, transform
from windlib.readers.maps.places import read_layout, read_site, without_files
from windlib.readers.options import OPTIONS
from windlib.readers.plants.plant import Plant, read_plant
from windlib.readers.source import File, log, opened, plain, quoted, some
from windlib.readers.tables.only import sharing
from windlib.readers.turbines.turbine import read_specification
from windlib.readers.wind.climate import read_climate
from windlib.your_site.settings import Settings, texts

EXAMPLE = DATA / "example"
UNSET = (None, False, ())
FAR_M = 100_000  # no wake reaches this far, so a frame is probably wrong
PRICED_KW = 1500  # the turbine that Lcoe's defaults are for
Group = tuple[Layout, Turbine | tuple[Turbine, ...]]


@dataclass(frozen=True, eq=False)
class Inputs:
    """`turbine` is the one of `types` that stands wherever a layout names none. All places share one map frame."""

    turbine: Turbine
    climate: Climate
    wake: Wake
    cost: Lcoe
    site: Site | None
    layout: Layout | None
    types: tuple[Turbine, ...] = ()
    neighbours: tuple[Group, ...] = ()
    zone_names: tuple[str, ...] = ()

    def turbines_of(self, layout: Layout) -> Turbine | tuple[Turbine, ...]:
        return self.types if layout.types else self.turbine

    def energy(self, layout: Layout) -> Energy:
        return annual_energy(layout, self.turbines_of(layout), self.climate, self.wake, neighbours=self.neighbours)


def _key(name: str) -> str:
    """V80/1800 cannot be a file's name, so case, spaces and punctuation do not count."""
    return re.sub(r"[\W_]", "", name.casefold())


class Fleet:
    """The turbine types on offer. A layout names each by the turbine's own name or by its file's stem."""

    def __init__(self, turbines: Sequence[Turbine], stems: Sequence[str]) -> None:
        own = [turbine.name for turbine in turbines]
        self._aliases = list(zip(stems, own, strict=True))
        names = [name if name and own.count(name) == 1 else stem for stem, name in self._aliases]
        if len(set(names)) < len(names):
            raise InputError(f"two turbine files go by one name ({some(names)}); give each once, or rename one")
        self.types = tuple(replace(turbine, name=name) for turbine, name in zip(turbines, names, strict=True))

    def matched(self, layout: Layout, label: str) -> Layout:
        """Of one turbine, without types. Of several, with each position's hub height and its type's exact name."""
        named, first = list(dict.fromkeys(layout.types or ())), self.types[0]
        if len(self.types) == 1:
            if any(name and not self._candidates(name) for name in named):
                assume(
                    f"{label} names the turbine types {some(named)}, but all are computed as {quoted(first.name)}; "
                    "give a --turbine for each type, with the type as its name or file name",
                    SERIOUS,
                )
            return replace(layout, types=None)
        if not named:
            assume(f"{label} has no column type or model, so all its turbines are the first: {quoted(first.name)}")
        found = {name: self._only(name, label) for name in named}
        types = [found[name] for name in layout.types] if layout.types else [first] * len(layout)
        names = tuple(turbine.name for turbine in types)
        heights_m = [turbine.hub_height_m for turbine in types] if layout.hub_height_m is None else layout.hub_height_m
        return replace(layout, types=names, hub_height_m=heights_m)  # type: ignore[arg-type]

    def _candidates(self, name: str) -> list[Turbine]:
        """An exact name settles what a loose one leaves open."""
        pairs = list(zip(self.types, self._aliases, strict=True))
        return (
            [turbine for turbine in self.types if name == turbine.name]
            or [turbine for turbine, aliases in pairs if name in aliases]
            or [turbine for turbine, aliases in pairs if _key(name) and _key(name) in map(_key, aliases)]
        )

    def _only(self, name: str, label: str) -> Turbine:
        found = self._candidates(name)
        if len(found) == 1:
            return found[0]
        known = some([alias for aliases in self._aliases for alias in dict.fromkeys(aliases)])
        fault = "fits several of the turbines" if found else "is unknown"
        raise InputError(
            f"{label}: the turbine type {quoted(name)} {fault}; the names and file stems are {known}. "
            "Give a --turbine whose file is named after the type"
        )


def with_example(settings: Settings) -> Settings:
    """The example's exclusion zone comes only with the example's boundary."""
    if settings.plant_file:
        return settings
    files: dict[str, Any] = {
        "wind_file": settings.wind_file or EXAMPLE / "hurghada.csv",
        "turbine_file": settings.turbine_file or EXAMPLE / "turbine.csv",
    }
    if not settings.boundary_file:
        files["boundary_file"] = EXAMPLE / "lease.geojson"
        files["exclude_file"] = settings.exclude_file or EXAMPLE / "exclusion.geojson"
    return replace(settings, **files)


def _named_wake(settings: Settings) -> Wake | None:
    return WAKES[settings.wake]() if settings.wake else None


def plant_of(file: File, settings: Settings) -> Plant:
    if unused := [name for name, each in OPTIONS.items() if each.wind_files and getattr(settings, name) not in UNSET]:
        assume(f"a plant has its own wind, so this is not used: {', '.join(unused)}")
    return read_plant(file, wake=_named_wake(settings), **settings.keywords(read_plant))


def climate_of(file: File, settings: Settings, hub_height_m: float | None, near: Any = None) -> Climate:
    options: dict[str, Any] = settings.keywords(read_climate) | {"hub_height_m": hub_height_m, "near": near}
    return read_climate(file, **options)


def _turbine(file: str, settings: Settings, typical_m: float | None) -> tuple[Turbine, bool]:
    """Also whether its hub height is stated. With several types, an option only fills a file's gap."""
    with opened(file) as source:
        found = read_specification(source, settings.rated_power_kw, settings.diameter_m, settings.air_density)
        given = {name: getattr(settings, name) for name in ("diameter_m", "hub_height_m", "thrust")}
        if len(texts(settings.turbine_file)) > 1 or settings.plant_file:
            for name in [name for name in given if None not in (given[name], getattr(found, name))]:
                assume(f"keeps its own {name}: with several turbine types, an option only fills what a file omits")
                given[name] = None
        stated_m = given["hub_height_m"] or found.hub_height_m
        turbine = found.turbine(given["diameter_m"], stated_m or typical_m, given["thrust"], settings.air_density)
    return turbine, bool(stated_m)


def _from_files(settings: Settings, layout: Layout | None, site: Site | None) -> tuple[list[Turbine], Climate]:
    hubs_m = settings.hub_heights_m or (layout.hub_height_m if layout else None)
    typical_m = None if hubs_m is None else float(np.mean(hubs_m))
    turbines, stated = zip(*(_turbine(file, settings, typical_m) for file in texts(settings.turbine_file)), strict=True)
    near = _centre_deg(site) or _centre_deg(layout)
    climate = climate_of(str(settings.wind_file), settings, typical_m or turbines[0].hub_height_m, near)
    if not stated[0] and climate.shear and not climate.height_m and hubs_m is not None and np.ptp(hubs_m) > 0:
        raise InputError("the hubs differ and the wind has a shear but no height; give it with --wind-height")
    return list(turbines), climate


def read_inputs(settings: Settings) -> Inputs:
    """A layout or boundary file replaces a plant's own."""
    with sharing(settings.only):
        layout = read_layout(settings.layout_file, **settings.keywords(read_layout)) if settings.layout_file else None
        site = read_site(settings.boundary_file, **settings.keywords(read_site)) if settings.boundary_file else None
        stems = [plain(file.stem) for file in settings.files("turbine_file")]
        if settings.plant_file:
            plant = plant_of(settings.plant_file, settings)
            stems = [turbine.name for turbine in plant.turbines] + stems
            same_air = replace(settings, air_density=plant.turbines[0].air_density)
            turbines = [*plant.turbines, *(_turbine(file, same_air, None)[0] for file in texts(settings.turbine_file))]
            layout, site, climate, wake = layout or plant.layout, site or plant.site, plant.climate, plant.wake
        else:
            (turbines, climate), wake = _from_files(settings, layout, site), _named_wake(settings) or Jensen()
    site, zone_names = _without_zones(site, settings) if site else (None, ())
    if settings.hub_height_m and layout and (layout.heights_m(settings.hub_height_m) != settings.hub_height_m).any():
        assume("the layout has its own hub heights, which are used instead of --hub-height")

    if len({turbine.air_density for turbine in turbines}) > 1:
        assume("the turbine types' curves hold at different air densities; give the site's with --air-density")

    fleet = Fleet(turbines, stems)
    if layout and not (settings.layout_file or layout.types):
        layout = replace(layout, types=(fleet.types[0].name,) * len(layout))  # a plant's only type
    layout = fleet.matched(layout, _label(settings.layout_file or settings.plant_file)) if layout else None
    if layout and site and (settings.neighbours_file or _shares_frame(layout, site)):
        layout = beside(layout, site, "the layout")
    farm = site or layout
    neighbours = [_neighbours(file, farm, fleet, settings) for file in texts(settings.neighbours_file)] if farm else []
    placed = (layout and layout.types) or (fleet.types[0].name,)
    turbine = max(fleet.types, key=lambda each: placed.count(each.name))
    used = set(placed).union(*(each.types or () for each in neighbours))
    if idle := [quoted(each.name) for each in fleet.types if each.name not in used]:
        assume(f"no turbine is of the type {', '.join(idle)}; name each turbine's type in a column type or model")
    groups = tuple((each, fleet.types if each.types else turbine) for each in neighbours)
    rated_kw = {each.name: each.rated_power_kw for each in fleet.types}
    cost = _cost(fmean(rated_kw[name] for name in placed), settings.costs)
    return Inputs(turbine, climate, _wake(wake, climate, settings), cost, site, layout, fleet.types, groups, zone_names)


def _without_zones(site: Site, settings: Settings) -> tuple[Site, tuple[str, ...]]:
    """Also the name of each of the site's `zones`, which is that of its file."""
    names = ["exclusion zone"] * len(site.zones)
    for file in texts(settings.exclude_file):
        site = without_files(site, file, **settings.keywords(without_files))
        names += [plain(Path(file).stem)] * (len(site.zones) - len(names))
    return site, tuple(names)


def _label(file: str | None) -> str:
    return plain(Path(str(file)).name)


def _neighbours(file: str, farm: Site | Layout, fleet: Fleet, settings: Settings) -> Layout:
    layout = beside(read_layout(file, crs=settings.crs), farm, _label(file))
    if len(fleet.types) == 1 and not layout.types:
        assume(f"{_label(file)} names no turbine type, so the neighbours are taken to be {quoted(fleet.types[0].name)}")
    return fleet.matched(layout, _label(file))


def _wake(wake: Wake, climate: Climate, settings: Settings) -> Wake:
    name = type(wake).__name__
    if settings.wake_expansion is not None:
        if wake.needs_turbulence:
            assume(f"{name}'s wake grows with the turbulence; --wake-expansion sets only its growth without any")
        wake = replace(wake, expansion=settings.wake_expansion)
    if not wake.needs_turbulence:
        log.info("wake: %s with an expansion of %g, combined by %s", name, wake.expansion, wake.combine)
    elif climate.turbulence is None:
        raise InputError(
            f"{name}'s wake needs the ambient turbulence, and the wind has none; give it with --turbulence"
        )
    else:
        log.info("wake: %s in an ambient turbulence of %.3g", name, climate.turbulence)
    return wake


def _cost(rated_kw: float, given: dict[str, Any]) -> Lcoe:
    size = rated_kw / PRICED_KW
    scaled = {name: round(size * getattr(Lcoe, name)) for name in ("turbine_cost", "operation_cost_per_year")}
    cost = Lcoe(**(scaled | given))
    origin = "costs" if "turbine_cost" in given else "costs (placeholders in dollars; set your own with --cost)"
    log.info("%s: %s", origin, ", ".join(f"{name}={value:.10g}" for name, value in asdict(cost).items()))
    return cost


def _shape(place: Site | Layout) -> shapely.Geometry:
    return place.geometry if isinstance(place, Site) else shapely.multipoints(shapely.points(place.x_m, place.y_m))


def _centre_deg(place: Site | Layout | None) -> tuple[float, float] | None:
    """(latitude, longitude), where the frame is known."""
    if place is None or not place.crs:
        return None
    middle = np.reshape(_shape(place).bounds, (2, 2)).mean(axis=0, keepdims=True)
    ((longitude, latitude),) = transform(middle, place.crs, LONGITUDE_LATITUDE)
    return float(latitude), float(longitude)


def _gap_m(layout: Layout, farm: Site | Layout) -> float:
    return float(_shape(farm).distance(_shape(layout)))


def _shares_frame(layout: Layout, site: Site) -> bool:
    """Whether a layout that states no frame stands on a site that states its own."""
    return bool(site.crs and not layout.crs and not is_centred(site.crs)) and _gap_m(layout, site) < FAR_M


def beside(layout: Layout, farm: Site | Layout, label: str) -> Layout:
    """`layout` in the frame of `farm`. Coordinates that state no frame are taken to be in it already."""
    if layout.crs and not farm.crs:
        raise InputError(f"{label} has a map frame but the farm has none; give the farm's with --crs")
    if layout.crs and layout.crs != farm.crs:
        x_m, y_m = transform(np.column_stack([layout.x_m, layout.y_m]), layout.crs, str(farm.crs)).T
        layout = replace(layout, x_m=x_m, y_m=y_m)
        log.info("%s: moved into the farm's frame, %s", label, farm.crs)
    elif farm.crs and not layout.crs:
        assume(f"{label} states no map frame; taking it to be the farm's, {farm.crs} (--crs)")
    if (gap_m := _gap_m(layout, farm)) > FAR_M:
        where = f"{label} lies {gap_m / 1000:,.0f} km from the farm"
        if not layout.crs and is_centred(farm.crs):
            raise InputError(f"{where}, which is in degrees; give this file's map frame with --crs")
        assume(f"{where}; check that both are in one map frame")
    return replace(layout, crs=farm.crs)
