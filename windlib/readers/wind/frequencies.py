"""Tables of frequencies: a row for each wind, for each sector's Weibull distribution, or for each speed bin."""

import re
from dataclasses import replace
from itertools import product

import numpy as np

from windlib.errors import Floats, InputError
from windlib.model.climate import ROUNDING, Climate, as_probability
from windlib.readers.options import WindOptions
from windlib.readers.source import Source, assume, check_limit, first_of, note, quoted
from windlib.readers.tables.cells import SUMMARY, Table
from windlib.readers.tables.columns import Column, describe
from windlib.readers.tables.find import SEPARATORS, head, split
from windlib.readers.tables.numbers import decimal_mark, lone_number, to_number
from windlib.readers.tables.units import words
from windlib.readers.wind import sensors, series
from windlib.readers.wind.legend import check_understood, explained
from windlib.readers.wind.sensors import Sensor

MOST_ROWS = MOST_PAIRS = 1_000_000
MOST_SECTORS = 3600
FEW_SPEEDS = 7  # so few are chosen cases, not a climate
HOURS_A_YEAR = 8760
MOST_BINS = 1000
HEADING = Column(0, "", "direction")


def from_frequencies(table: Table, options: WindOptions) -> Climate:
    """A row named 'calm' has no wind."""
    table.check_rows(MOST_ROWS)
    if not table.first("direction", "sector"):
        raise InputError("found no direction from north for these winds; name its column with --direction-column")
    heading = table.only("direction", "sector")
    check_understood(heading)
    blows = ~table.cells[heading.index].str.contains(r"(?i)^\W*calm").to_numpy(bool)
    directions = _directions(table.complete(heading, blows, least=-360), heading, options)
    probability = _probability(table, options.rescale)[blows]
    weibull = table.first("weibull_a") and table.first("weibull_k")
    speed = table.only("weibull_a" if weibull else "speed")
    check_understood(speed)
    speeds = table.complete(speed, blows, least=0)
    if probability.any() and len(np.unique(speeds)) > FEW_SPEEDS:  # as a record of them would have them
        shares = np.linspace(0, probability.sum(), 100, endpoint=False)
        sensors.check_speeds(Sensor(speed, speeds[np.searchsorted(probability.cumsum(), shares, "right")]))
    if speeds.max(initial=0) > 2 * sensors.FASTEST_MS:
        raise InputError(f"column {quoted(speed.name)} reaches {speeds.max():g} m/s; remove fill values from it")
    if weibull:
        check_limit("sectors", len(directions), MOST_SECTORS)
        shapes = table.complete(table.only("weibull_k"), blows, least=0)
        climate = Climate.weibull(directions, speeds, shapes, probability, rescale=True)
        note(f"Weibull distributions for {len(directions)} sectors, spread over 1° steps")
    elif len(np.unique(directions)) * len(np.unique(speeds)) > MOST_PAIRS:
        note(f"{len(speeds)} weighted winds lie on no grid, so they are binned as a time series is")
        climate = series.binned(speeds, directions, probability)
    else:
        climate = Climate.table(directions, speeds, probability, rescale=True)
        note(f"a table of {len(directions)} winds, evaluated at exactly those directions and speeds")
    table.account("direction", "sector", "speed", "weibull_a", "weibull_k", "probability", "height", "turbulence")
    height_m = speed.height_m or table.constant("height")
    climate = replace(climate, probability=climate.probability * probability.sum(), height_m=height_m)
    return series.with_air(climate, table, blows, speeds, probability, options)


def _directions(directions: Floats, heading: Column, options: WindOptions) -> Floats:
    numbers = np.unique(directions)
    counted = len(numbers) > 1 and numbers[0] in (0, 1) and (np.diff(numbers) == 1).all()
    if counted and "sector" in words(heading.name) and heading.unit is None:
        assume(f"column {quoted(heading.name)} numbers the sectors; taking the first as north, then clockwise")
        directions = (directions - numbers[0]) * 360 / len(numbers)
    elif not options.direction_unit:
        sensors.check_directions(Sensor(heading, directions), recorded=False)
    if directions.max(initial=0) > 720:
        raise InputError(f"column {quoted(heading.name)} reaches {directions.max():g}°; remove fill values from it")
    return directions + 180 if heading.towards else directions


def _probability(table: Table, rescale: bool) -> np.ndarray:
    """Weights and counts have no set sum, and a year's hours have their own."""
    column = table.only("probability")
    values, name = table.complete(column, least=0), words(column.name)
    relative = re.fullmatch(r"(state )?weights?|counts?", name) and values.sum() > 1 + ROUNDING
    hours = name.startswith("hours") and abs(values.sum() / HOURS_A_YEAR - 1) <= ROUNDING
    if relative or hours:
        note(f"column {quoted(column.name)} sums to {values.sum():g}, which is taken as all the time")
    return as_probability(values, bool(rescale or relative or hours))


def _sector_centres(line: str, separator: str) -> list[float]:
    """Of a header that has a name, then four or more directions evenly round the compass, and perhaps a total."""
    first, *cells = split(line, separator) or [""]
    while cells and (not cells[-1] or SUMMARY.match(cells[-1])):
        cells.pop()
    if len(cells) < 4 or not re.search(r"[^\W\d_]", first):
        return []
    centres = [lone_number(cell, HEADING) for cell in cells]
    return centres if (np.abs(np.diff(centres) % 360 - 360 / len(centres)) <= 1).all() else []


def find_matrix(source: Source) -> Table | None:
    """A row for each speed bin, and a column for each sector. Only the column of speeds is described."""
    found: dict[int, Table] = {}
    for sheet, text in enumerate(source.sheets):
        for (number, line), separator in product(enumerate(head(text)[:100], 1), SEPARATORS[:-1]):
            if sheet not in found and _sector_centres(line, separator):
                speed = describe([split(line, separator)[0].split("\\")[0]], [], {})[0]
                if speed.role == "speed":
                    *titles, _, body = f"{text}\n".split("\n", number)
                    found[sheet] = Table([replace(speed, unknown=())], titles, body, number + 1, separator, header=line)
    return first_of(source, found)


def read_matrix(table: Table, options: WindOptions) -> Climate:
    table.check_rows(MOST_BINS)
    speed, separator = explained(table, options).only("speed"), table.separator
    check_understood(speed)
    centres, lines = _sector_centres(table.header, separator), table.body.rstrip(f"\n {separator}").split("\n")
    rows = {number: split(line, separator) for number, line in enumerate(lines, table.first_line)}
    rows = {number: row for number, row in rows.items() if any(row) and not SUMMARY.match(row[0])}
    decimal = decimal_mark((cell for row in rows.values() for cell in row), separator)
    speeds, shares, ranged = [], [], False
    for number, (label, *cells) in rows.items():
        ends = [to_number(end, decimal) for end in re.split(r"(?<=\d)\s*(?:-|–|to)\s*", label)]
        cells = (cells + [""] * len(centres))[: len(centres)]
        values = [to_number(cell or "0", decimal, Column(0, "", "probability")) for cell in cells]
        for cell, value in zip([label, *cells], [float(np.mean(ends)), *values], strict=True):
            if not value >= 0:
                raise InputError(f"line {number}: {quoted(cell)} is not a speed like 4-5 or 4.5, or a frequency")
        speeds.append(np.mean(ends) * (speed.unit or 1))
        shares.append(values)
        ranged |= len(ends) > 1
    if not ranged:
        assume("each speed is taken as the middle of its bin; write bins as 4-5 to say otherwise", 0.1)
    note(f"frequencies of {len(speeds)} speed bins in {len(centres)} sectors, spread over 1° steps")
    probability = as_probability(np.transpose(shares), options.rescale)
    return Climate(np.array(centres), np.array(speeds), probability, speed.height_m).spread()
