"""A turbine from any file: a table of curves, WAsP's .wtg, or a FLORIS or windIO definition."""

import re
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from windlib.errors import InputError, check_number, check_positive
from windlib.model.curve import Curve
from windlib.model.turbine import Turbine
from windlib.readers.documents import array, load_xml, load_yaml, number
from windlib.readers.plants import windio_farm
from windlib.readers.source import File, Source, assume, check_limit, note, opened, plain, quoted
from windlib.readers.tables.cells import TIME_ROLES, Table
from windlib.readers.tables.columns import Column
from windlib.readers.tables.find import find_table, no_table
from windlib.readers.tables.units import SHARE, words
from windlib.readers.turbines import specification
from windlib.readers.turbines.specification import AIR_DENSITY, DENSITIES, MOST_POINTS, Specification

FLORIS = re.compile(r"""(?m)^[\s-]*["']?(power_thrust_table|floris_version)["']? *:""")
UNCONTROLLED = ("simple", "cosine-loss")  # the models that, facing the wind, give the table's own values
BETZ = 16 / 27
UNLABELLED_KW = (30, 30_000)  # a peak outside this range could as well be in MW, in W or a share of rated power


def read_turbine(
    path: File,
    *,
    diameter_m: float | None = None,
    hub_height_m: float | None = None,
    thrust: float | None = None,
    rated_power_kw: float | None = None,
    air_density: float | None = None,
) -> Turbine:
    """The first three options replace what the file says. `rated_power_kw` scales a curve given as a share.

    Of curves for several densities, those nearest `air_density` (kg/m³) are taken, and then corrected to it.
    """
    with opened(path) as source:
        found = read_specification(source, rated_power_kw, diameter_m, air_density)
        return found.turbine(diameter_m, hub_height_m, thrust, air_density)


def holds_turbine(source: Source) -> bool:
    """For any format but windIO."""
    if source.format == "yaml":
        return bool(FLORIS.search(source.text))
    return source.format == "xml" or (source.format == "table" and bool(find_table(source, is_power_curve)))


def read_specification(
    source: Source, rated_power_kw: float | None, diameter_m: float | None, air_density: float | None = None
) -> Specification:
    if air_density is not None:
        check_number("the air density (in kg/m³)", air_density, *DENSITIES)
    if source.format == "xml":
        return from_wtg(load_xml(source.text), air_density)
    if source.format != "yaml":
        return from_table(source, rated_power_kw, diameter_m, air_density)
    if FLORIS.search(source.text):
        return from_floris(load_yaml(source))
    if len(types := windio_farm.specifications_from(load_yaml(source))) > 1:
        names = ", ".join(quoted(found.name) for found in types[:6])
        raise InputError(f"this farm has several turbine types ({names}); read it whole with --plant")
    return types[0]


def _number(mapping: dict[str, Any], key: str) -> float | None:
    return None if mapping.get(key) is None else number(mapping, key)


def from_floris(turbine: Any) -> Specification:
    if not isinstance(turbine, dict) or not isinstance(table := turbine.get("power_thrust_table"), dict):
        raise InputError("this FLORIS file is not one turbine's; give the one with power_thrust_table at its top")
    if str(turbine.get("multi_dimensional_cp_ct")).lower() == "true":
        raise InputError("curves by sea state (multi_dimensional_cp_ct) are not modelled; give one state's as a table")
    if (model := turbine.get("operation_model") or UNCONTROLLED[0]) not in UNCONTROLLED:
        assume(f"the operation model {quoted(model)} is not modelled; using the curves as they stand")
    if str(turbine.get("correct_cp_ct_for_tilt", turbine.get("floating_correct_cp_ct_for_tilt"))).lower() == "true":
        assume("the tilt of a floating turbine is not modelled; using the curves as they stand")
    speeds, power = array(table, "wind_speed"), array(table, "power")
    check_limit("points on the curve", len(speeds), MOST_POINTS)
    diameter_m = _number(turbine, "rotor_diameter")
    density = _number(table, "ref_air_density") or _number(turbine, "ref_density_cp_ct") or AIR_DENSITY
    older = "thrust" in table and "thrust_coefficient" not in table
    if older:
        if len(power) != len(speeds) or power.max() > 1:
            raise InputError("beside 'thrust', 'power' is a coefficient; for power in kW, write thrust_coefficient")
        efficiency, rotor_m = _number(turbine, "generator_efficiency") or 1, number(turbine, "rotor_diameter")
        power = efficiency * specification.power_from_cp_kw(power, speeds, rotor_m, density)
        note(f"FLORIS 3: power from its coefficient, at {density:g} kg/m³ and an efficiency of {efficiency:g}")
    thrust = Curve.table(speeds, array(table, "thrust" if older else "thrust_coefficient"))
    name = plain(turbine.get("turbine_type") or "")
    return Specification(name, Curve.table(speeds, power), thrust, diameter_m, _number(turbine, "hub_height"), density)


def _attribute(element: Element, name: str, default: float | None = None) -> float:
    text = (element.text if name == "text" else element.get(name.lower())) or ""
    if default is not None and not text.strip():
        return default
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"the {name} of a <{element.tag}> is {quoted(text)}, not a number") from None


def from_wtg(root: Element, air_density: float | None) -> Specification:
    tables = list(root.iter("performancetable"))
    if not tables:
        advice = "; export a wind climate as .tab or .lib" if "windclimate" in root.tag else ""
        raise InputError(f"this XML has no PerformanceTable, so it is not a WAsP turbine file{advice}")
    densities = [_attribute(table, "AirDensity", AIR_DENSITY) for table in tables]
    nearest = specification.nearest_density(densities, air_density, "table")
    table, density = tables[nearest], densities[nearest]
    points = sorted(table.iter("datapoint"), key=lambda point: _attribute(point, "WindSpeed"))
    check_limit("points on the curve", len(points), MOST_POINTS)
    speeds = np.array([_attribute(point, "WindSpeed") for point in points])
    power = Curve.table(speeds, [_attribute(point, "PowerOutput") / 1000 for point in points])
    strategy = next(table.iter("startstopstrategy"), table)
    first = max(_attribute(strategy, "LowSpeedCutIn", 0), speeds[0])
    last = min(_attribute(strategy, "HighSpeedCutOut", 0) or np.inf, speeds[-1])
    running = np.unique(np.clip(speeds, first, last))
    thrust = None
    if any(point.get("thrustcoefficient") for point in points):
        curve = Curve.table(speeds, [_attribute(point, "ThrustCoEfficient") for point in points])
        idle = _attribute(table, "StationaryThrustCoEfficient", 0)
        stopped = [last + 1e-6, max(specification.STORM_MS, last + 1)]
        thrust = Curve.table([0, first, *running, *stopped], [idle, idle, *curve(running), idle, idle])
    hub_m = next((_attribute(height, "text", 0) for height in root.iter("height")), None) or None
    diameter_m, cut_out_ms = _attribute(root, "RotorDiameter", 0) or None, _attribute(strategy, "HighSpeedCutOut", 0)
    name, power = plain(root.get("description", "")), specification.clipped(power, first, last)
    return Specification(name, power, thrust, diameter_m, hub_m, density, cut_out_ms or None)


def is_power_curve(roles: set[str | None]) -> bool:
    return "speed" in roles and bool(roles & {"power", "cp"}) and not roles & {*TIME_ROLES, "direction"}


def from_table(
    source: Source, rated_power_kw: float | None, diameter_m: float | None, air_density: float | None
) -> Specification:
    table = find_table(source, is_power_curve)
    if table is None:
        raise no_table(source, "a wind speed and a power, such as speed_ms,power_kw")
    table.check_rows(MOST_POINTS)
    table, density = _at_one_density(table, air_density)
    speed = table.only("speed")
    if speed.doubt:
        raise InputError(f"the unit of column {quoted(speed.name)} is not clear; give the speeds in m/s, as speed_ms")
    if speed.unit is None:
        assume(f"column {quoted(speed.name)} names no unit; taking m/s")
    speeds = table.complete(speed, least=0)
    if (np.unique(speeds, return_counts=True)[1] > 1).mean() > 0.5:
        raise InputError("most speeds come twice or more, as if there were several curves; keep one")
    diameter = table.constant("diameter")
    if diameter is None and diameter_m is None and (named := re.search(r"[kM]W_(\d+(\.\d+)?)(_|$)", source.stem)):
        diameter = float(named[1])
        assume(f"taking a rotor of {diameter:g} m from the file's name, as NREL's turbine-models has it (--diameter)")
    column = table.only("power", "cp")
    if (cp := _coefficient(table, column, speeds)) is None:
        power_kw = _power_kw(table, column, rated_power_kw)
    elif rotor_m := diameter_m or diameter:
        power_kw = specification.power_from_cp_kw(cp, speeds, rotor_m, density)
        found = f"column {quoted(column.name)} is taken as the power coefficient, for a peak of {power_kw.max():.0f} kW"
        assume(f"{found} without losses", 0.05 if column.role == "cp" else 0.3)
    else:
        raise InputError(
            f"column {quoted(column.name)} holds a power coefficient, which needs the rotor's --diameter M"
        )
    table.account("speed", column.role or "", "thrust", "diameter", "hub", "density")
    power = Curve.table(speeds, power_kw)
    return Specification(plain(source.stem), power, _thrust(table, speeds), diameter, table.constant("hub"), density)


def _at_one_density(table: Table, air_density: float | None) -> tuple[Table, float]:
    """The columns, or the rows, for the density nearest the site's; and that density."""
    powers = [column for column in table.all("power") if column.density]
    densities = [column.density or 0 for column in powers]
    stated = powers and re.search(r"kg|dens|rho|ρ", words(powers[0].name))
    if len(powers) == len(set(densities)) == len(table.all("power")) and (len(powers) > 1 or stated):
        power = powers[specification.nearest_density(densities, air_density, "power column")]
        density = power.density or AIR_DENSITY
        thrusts = [column for column in table.all("thrust") if column.density]
        thrust = min(thrusts, key=lambda column: abs((column.density or 0) - density), default=None)
        others = [column for column in powers + thrusts if column not in (power, thrust)]
        return table.with_roles(None, others), density
    if (column := table.first("density")) and len(levels := np.unique(values := table.numbers(column))) > 1:
        speeds = table.numbers(table.only("speed"))
        if len(np.unique(speeds)) < 0.75 * len(speeds):  # a curve for each, not the air of each measured point
            density = float(levels[specification.nearest_density(list(levels), air_density, "curve")])
            return table.where(values == density), density
        if np.isfinite(levels).sum() > 1:
            assume(f"column {quoted(column.name)} is not used; the curve is taken to hold at {AIR_DENSITY} kg/m³")
            return table, AIR_DENSITY
    return table, table.constant("density") or AIR_DENSITY


def _thrust(table: Table, speeds: np.ndarray) -> Curve | None:
    if table.first("thrust") and (table.cells[(column := table.only("thrust")).index].str.strip() != "").any():
        coefficients = table.complete(column, least=0)
        if np.median(coefficients) > 2:
            raise InputError(f"column {quoted(column.name)} is too large for a thrust coefficient; is it a force?")
        return Curve.table(speeds, coefficients)
    for column in table.columns:
        if column.role is None and re.search(r"thrust|schub|\bc ?t\b", words(column.name)):
            assume(f"column {quoted(column.name)} is not used; wakes need a coefficient, named thrust_coefficient")
    return None


def _coefficient(table: Table, column: Column, speeds: np.ndarray) -> np.ndarray | None:
    """Under the name of a power, a coefficient shows by its shape: it is highest in light wind, and falls far."""
    values = table.complete(column)
    cp = values / 100 if values.max() > 1 else values
    if column.role == "cp" or column.unit is not None or not 0.1 < cp.max() < BETZ:
        return cp if column.role == "cp" else None
    running = cp > 0
    early, falls = speeds[cp > 0.9 * cp.max()].min() <= 9, cp[running][speeds[running].argmax()] < 0.6 * cp.max()
    return cp if early and falls else None


def _power_kw(table: Table, column: Column, rated_power_kw: float | None) -> np.ndarray:
    values, name = table.complete(column), quoted(column.name)
    peak = values.max()
    if values.min() < -0.1 * abs(peak):
        table.complete(column, least=-0.1 * abs(peak))  # names the line of the fill value
    if column.unit == SHARE or (column.unit is None and rated_power_kw is not None and peak < 110):
        if rated_power_kw is None:
            raise InputError(f"column {name} is a fraction of rated power; give that with --rated-power KW")
        if column.unit is None and peak < BETZ:
            raise InputError(
                f"column {name} peaks at only {peak:g}; call it power_coefficient, power_fraction or power_mw"
            )
        check_positive("the rated power", rated_power_kw)
        return values * rated_power_kw / (100 if peak > 2 else 1)
    if column.unit is None:
        if not UNLABELLED_KW[0] <= peak <= UNLABELLED_KW[1]:
            raise InputError(
                f"column {name} names no unit and peaks at {peak:g}; call it power_w, power_kw, power_mw or "
                "power_coefficient, or give --rated-power KW if it is a fraction of rated power"
            )
        assume(f"column {name} names no unit; taking kW")
    if values.min() < 0:
        note(f"power falls to {values.min():g} kW, which counts as the turbine's own use")
    return values
