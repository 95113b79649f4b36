"""Wind records over time: what is dropped and what that changes, whether they cover a year, and their bins."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from windlib.errors import SERIOUS, Floats, InputError
from windlib.model.climate import MOST_TURBULENCE, Climate
from windlib.model.turbine import STANDARD_AIR_DENSITY
from windlib.readers.options import WindOptions
from windlib.readers.source import Source, assume, note, quoted, some
from windlib.readers.tables.cells import TIME_ROLES, WIND_ROLES, Table
from windlib.readers.tables.columns import Column
from windlib.readers.tables.dates import record_days
from windlib.readers.tables.units import words
from windlib.readers.wind import sensors
from windlib.readers.wind.legend import stated_height
from windlib.readers.wind.sensors import LONG, Sensor, power_share

CALM_MS = 0.5  # a vane may report nothing below it
UNKNOWN_WORD = r"(?i)^(?!nan|null|none|miss|inf|err)[^\W\d]{3}"
BIN_MS = 0.5
SECTORS = 36
WORKING_MS = 4.0  # below it turbulence is high, but turbines cast no wakes
USED = (*WIND_ROLES, *TIME_ROLES, "year", "day", "clock", "flag", "asked", "station", "latitude", "longitude", "height")
USED += ("unit", "nacelle", "relative", "turbulence", "density", "probability")


def from_series(source: Source, table: Table, options: WindOptions) -> Climate:
    sensor, profile = sensors.choose_speed(table, options.wind_height_m or options.hub_height_m)
    height_m, speeds, shear = sensor.column.height_m, sensor.values, None
    if options.shear is None:
        between = None if options.wind_height_m else sensors.between_levels(sensor, profile, options.hub_height_m)
        speeds, shear = between or (speeds, sensors.estimate_shear(profile))
    directions = None
    if vane := sensors.choose_direction(table, height_m, options):
        speeds, directions = _with_calms(table, speeds, vane)
    elif options.uniform_rose:
        need = "wakes need one, unless all directions count alike (--uniform-rose)"
        assume(f"there is no direction column; {need}", SERIOUS)
    else:
        raise InputError(
            "found no wind direction; name it with --direction-column, or take all alike with --uniform-rose"
        )
    kept = np.isfinite(speeds) & _whole_rows(table)
    table.account(*USED)
    report_dropped(table, kept, sensor.column)
    speeds, weights = speeds[kept], _weights(table, kept)
    _check_year(table, kept, speeds, options.date_order)
    if not (height_m or options.wind_height_m or (height_m := stated_height(source, table))):
        assume("the header gives no height for the wind; taking it to be the hub's (--wind-height)", 0.3)
    climate = binned(speeds, None if directions is None else directions[kept], weights)
    return with_air(replace(climate, height_m=height_m, shear=shear), table, kept, speeds, weights, options)


def _with_calms(table: Table, speeds_ms: Floats, vane: Sensor) -> tuple[Floats, Floats]:
    """A vane that says "calm" gives a speed of zero. A wind that it calls variable has an infinite direction."""
    variable = vane.written == (table.known.variable_deg if table.known else np.nan)
    if table.cells[vane.column.index].dtype == object and np.isnan(vane.written).any():
        said = table.texts(vane.column)
        speeds_ms = np.where(said.isin(("Calm", "calm", "CALM", "C")) & np.isnan(speeds_ms), 0, speeds_ms)
        variable |= said.isin(("VRB", "VAR", "Var", "Variable", "variable")).to_numpy()
    return speeds_ms, np.where(variable, np.inf, vane.values)


def _check_year(table: Table, kept: np.ndarray, speeds_ms: Floats, date_order: str | None) -> None:
    try:
        days = record_days(table, date_order)
    except InputError as error:  # the energy does not depend on the dates
        assume(f"could not check that the record covers a year: {error}")
        return
    if days is not None:
        check_coverage(days[kept], speeds_ms)
    elif table.known and (year := table.known.records_a_year):
        if len(kept) < year:
            assume(f"{len(kept)} records are under a year's {year}, but are taken as the climate of a whole year", 0.2)
    else:
        unread = some(column.name for column in table.all(None, "code", "power") if column.name)
        advice = f"; if one of {unread} is a weight, call it probability" if unread else ""
        assume(f"there are no dates or frequencies, so each row counts as an equal share of a year{advice}")


def _whole_rows(table: Table) -> np.ndarray | bool:
    """Where spaces part the columns, an empty cell shifts those after it."""
    if table.separator != " ":
        return True
    last = np.isfinite(table.numbers(table.columns[-1]))
    cells = table.cells[table.columns[-1].index]
    return (cells.notna() & (cells != "")).to_numpy() if last.mean() > 0.5 else True


def _weights(table: Table, kept: np.ndarray) -> Floats:
    """Beside dates, a frequency may be the grid's and 'hours' the time of day."""
    for column in table.all("probability"):
        if re.fullmatch(r"(state )?weights?|prob(ability)?( percent)?", words(column.name)):
            note(f"each record is weighted by column {quoted(column.name)}")
            weights = table.complete(column, kept, least=0)
            if not weights.any():
                raise InputError(f"column {quoted(column.name)} gives no record any weight")
            return weights
        if re.fullmatch(r"(freq\w*|occurrences?|share|counts?|hours|f|percent)( \w+)?", words(column.name)):
            assume(f"column {quoted(column.name)} is not used; if it weights the records, call it weight")
    return np.ones(kept.sum())


def with_air(
    climate: Climate, table: Table, rows: np.ndarray, speeds_ms: Floats, weights: Floats, options: WindOptions
) -> Climate:
    """Takes the mean turbulence of the table's `rows`, and tells of an air density, which is the turbine's to use."""

    def mean(values: Floats, valid: np.ndarray) -> float | None:
        return float(np.average(values[valid], weights=weights[valid])) if weights[valid].any() else None

    if column := table.first("density"):
        values = table.numbers(column)[rows]
        if density := mean(values, (values > 0.7) & (values < 1.6)):
            advice = f"unless you give its mean as --air-density {density:.3f}"
            assume(f"column {quoted(column.name)} is not used, {advice}", 0.7 * (density / STANDARD_AIR_DENSITY - 1))
    if options.turbulence is not None:
        return climate
    if columns := table.all("turbulence"):
        column = min(columns, key=lambda column: abs((column.height_m or np.inf) - (climate.height_m or 0)))
        values, origin = table.numbers(column)[rows], f"the mean of column {quoted(column.name)}"
        turbulence = mean(values, (values > 0) & (values < 99) & (speeds_ms >= WORKING_MS))
    else:
        turbulence, origin = table.constant("turbulence"), "the title row's"
    if turbulence is None:
        return climate
    turbulence /= 100 if turbulence > 1 else 1  # per cent
    if turbulence > MOST_TURBULENCE:
        assume(f"a turbulence of {turbulence:.3g}, {origin}, cannot be right and is not used (--turbulence)")
        return climate
    note(f"turbulence {turbulence:.3g}, {origin}")
    return replace(climate, turbulence=turbulence)


def report_dropped(table: Table, kept: np.ndarray, speed: Column) -> None:
    if not kept.any():
        raise InputError("no record has a valid speed")
    if not kept.all():
        cause = "a flag, a fill value" if table.first("flag") else "a fill value"
        dropped = f"dropped {(~kept).sum()} of {len(kept)} records with {cause} or no number"
        cells = table.cells[speed.index][~kept]
        unknown = [cell for cell in cells.unique() if isinstance(cell, str) and re.search(UNKNOWN_WORD, cell)]
        advice = f"; if {some(unknown, 3)} is a calm, write 0" if unknown else ""
        assume(f"{dropped}, first on line {cells.index[0]}{advice}", 1 - kept.mean())


def check_coverage(days: np.ndarray, speeds_ms: Floats) -> None:
    """Warns where the records cannot stand for a year of wind."""
    dated = ~np.isnat(days)
    day, distinct = pd.factorize(days[dated].view(np.int64), sort=True)
    distinct = distinct.view(days.dtype)
    if not len(distinct):
        return
    month = distinct.astype("M8[M]").astype(int) % 12
    months = len(np.unique(month))
    note(f"the records fall on {len(distinct)} dates from {distinct[0]} to {distinct[-1]}")
    averaged = len(distinct) > 1 and len(day) < 1.5 * len(distinct)
    monthly = averaged and np.median(np.diff(distinct).astype(int)) >= 28
    if averaged:
        period = "monthly" if monthly else "daily"
        assume(f"the records look like {period} means, which hide the spread of speeds and so misstate the energy", 0.3)
    if months < 12 or (len(distinct) < 365 and not monthly):
        length = f"{months} of the 12 months" if monthly or len(distinct) >= 365 else f"{len(distinct)} day(s)"
        assume(f"the record covers {length}, under a year, but is taken as the climate of a whole year", 0.2)
    else:
        power = power_share(speeds_ms[dated])
        monthly_power = np.bincount(month[day], power) / np.bincount(month[day])
        if abs(bias := power.mean() / max(monthly_power.mean(), 1e-9) - 1) > 0.01 and power.any():
            assume(f"some months have more records than others, which moves the energy by about {bias:+.1%}", bias)


def _sector_count(directions_deg: Floats) -> int:
    """A vane that reports compass points keeps its own sectors: finer ones would have gaps to hide turbines in."""
    for count in (4, 8, 12, 16, 18, 24, 32):
        steps = directions_deg * count / 360
        on_point = np.abs(steps - np.rint(steps)) * 360 / count < 2
        points = len(pd.unique(np.rint(steps) % count))
        if on_point.mean() > 0.9 and points > (2 if len(steps) >= LONG else max(count / 2, 4)):
            return count
    return SECTORS


def binned(speeds_ms: Floats, directions_deg: Floats | None, weights: Floats | None = None) -> Climate:
    """Each speed bin stands at the mean of its records. Without directions, all are equally likely.

    A record with no direction keeps its speed. Calm and variable winds blow from all sides, others as the rest do.
    """
    weights = np.ones(len(speeds_ms)) if weights is None else weights
    column = np.floor(speeds_ms / BIN_MS).astype(int)
    records = np.bincount(column, weights)
    share = np.tile(records / SECTORS, (SECTORS, 1))
    if directions_deg is not None:
        known = np.isfinite(directions_deg)
        count = _sector_count(directions_deg[known][:: known.sum() // 100_000 + 1]) if known.any() else SECTORS
        sector = np.floor(directions_deg[known] * count / 360 + 0.5).astype(int) % count
        tally = np.bincount(sector * len(records) + column[known], weights[known], count * len(records))
        lost = np.isnan(directions_deg) & (speeds_ms >= CALM_MS)
        if lost.any():
            assume(f"{lost.sum()} records lack a direction, and are given the others' rose", lost.mean() / 10)
        rose = tally.reshape(count, -1).sum(axis=1) / tally.sum() if tally.any() else np.full(count, 1 / count)
        aimless, unknown = (np.bincount(column[rows], weights[rows], len(records)) for rows in (~known & ~lost, lost))
        share = tally.reshape(count, -1) + aimless / count + np.outer(rose, unknown)
    note(f"{len(speeds_ms)} records, {(speeds_ms < CALM_MS).sum()} of them calm, in {len(share)} sectors")
    centres, filled = np.arange(len(share)) * 360 / len(share), records > 0
    bin_speeds = np.bincount(column, weights * speeds_ms)[filled] / records[filled]
    return Climate(centres, bin_speeds, share[:, filled] / weights.sum()).spread()
