"""Points and outlines from a table of coordinates."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from windlib.errors import Floats, InputError
from windlib.readers.maps.features import EXCLUSION
from windlib.readers.maps.frames import LONGITUDE_LATITUDE, MOST_TURBINES, MOST_VERTICES, Drawing, Shape, named_in, ring
from windlib.readers.maps.registers import MISSING, filled, length_unit_m, meaning_of, named, turbines_among
from windlib.readers.source import Source, assume, check_limit, plain
from windlib.readers.tables.columns import Column, words
from windlib.readers.tables.find import SEPARATORS, Table, find_table, head, no_table, split
from windlib.readers.tables.numbers import is_number

AXES = ("x", "y", "longitude", "latitude")


def has_coordinates(roles: set[str | None]) -> bool:
    return {"x", "y"} <= roles or {"longitude", "latitude"} <= roles


def find_coordinates(source: Source) -> Table | None:
    chosen: dict[str, str] = {}
    table = find_table(source, has_coordinates)
    if table is None and (chosen := _register_axes(source)):
        table = find_table(source, has_coordinates, chosen)
    if table and not table.first("hub") and (hub := named([column.name for column in table.columns], "hub")):
        table = find_table(source, has_coordinates, chosen | {"hub": hub})
    if table := table or _without_header(source.text):
        table.check_rows(2 * MOST_VERTICES)
    return table


def _register_axes(source: Source) -> dict[str, str]:
    """The coordinates' names in the first row that calls one of them as a register does."""
    for line in (line for text in source.sheets for line in head(text)[:50]):
        names = max((split(line, separator) for separator in SEPARATORS[:-1]), key=len)
        names = names if len(names) > 1 else split(line, " ")
        if axes := {axis: name for axis in AXES if (name := named(names, axis))}:
            return axes
    return {}


def _without_header(text: str) -> Table | None:
    first = text[:1000].lstrip().partition("\n")[0]
    for separator in SEPARATORS:
        if len(cells := split(first, separator)) == 2 and all(map(is_number, cells)):
            assume("there is no header; taking the two columns as x (east) and y (north)")
            return Table([Column(0, "x", "x"), Column(1, "y", "y")], [], text, 1, separator)
    return None


def coordinate_table(source: Source) -> Table:
    table = find_coordinates(source)
    if table is None:
        raise no_table(source, "two coordinates, such as x_m,y_m or longitude,latitude")
    return table


def marks_outlines(table: Table) -> bool:
    """Whether the header or the first point comes again, as in no list of turbines."""
    east, north, _ = _axes(table)
    pairs = list(zip(table.cells[east.index].str.strip(), table.cells[north.index].str.strip(), strict=True))
    return len(pairs) > 3 and (pairs[0] == pairs[-1] or (east.name, north.name) in pairs)


def _axes(table: Table) -> tuple[Column, Column, str | None]:
    """Metres are preferred to degrees, since they need no projection. A title may name their frame."""
    if not (table.first("x") and table.first("y")):
        return table.only("longitude"), table.only("latitude"), LONGITUDE_LATITUDE
    east, north = table.only("x"), table.only("y")
    return east, north, named_in(" ".join(table.preamble)) or named_in(east.name.replace("_", " "))


def _positions(table: Table, rows: np.ndarray | slice = slice(None)) -> tuple[Floats, Drawing]:
    """The points, and an empty drawing that says what they are measured in."""
    *axes, crs = _axes(table)
    values, units = [], []
    for column in axes:
        values.append(table.complete(column, rows))
        first_cell = "".join(table.cells[column.index].to_numpy()[rows][:1])
        units.append((length_unit_m(first_cell) or column.unit) if column.role in ("x", "y") else None)
    points, beside = np.column_stack(values), [table.first(axis) for axis in AXES]
    if not all(beside):
        return points, Drawing([], crs, tuple(units))
    degrees = np.column_stack([table.numbers(column)[rows] for column in beside[2:] if column])
    known = (np.abs(degrees) <= (360, 90)).all(axis=1)
    return points, Drawing([], crs, tuple(units), (points[known], degrees[known]) if known.any() else None)


def points_from(table: Table, only: Sequence[str]) -> Drawing:
    hub, placed = table.first("hub"), table.cells.index
    whole = table.with_roles("code", table.all(None))
    if (unplaced := whole.cells.index.difference(placed)).size:
        assume(f"left out {unplaced.size} row(s) without coordinates, the first on line {unplaced[0]}")
    facts = pd.DataFrame({column.name: whole.cells[column.index].map(plain) for column in whole.columns}).loc[placed]
    whole.with_roles("name", [column for column in whole.columns if meaning_of(column.name)]).account("name", *AXES)
    kept = turbines_among(facts, only)
    table, facts = table.where(kept), facts[kept]
    points, drawing = _positions(table)
    check_limit("turbines", len(points), MOST_TURBINES)
    labels = facts[label] if (label := named(list(facts), "name", "identifier")) else [""] * len(points)
    stated = hub is not None and not all(MISSING.fullmatch(cell.strip()) for cell in table.cells[hub.index])
    heights = table.complete(hub, least=0).tolist() if hub and stated else [None] * len(points)
    rows = zip(shapely.points(points), labels, heights, facts.to_dict("records"), strict=True)
    shapes = [Shape(point, name, height, facts=filled(cells)) for point, name, height, cells in rows]
    return replace(drawing, shapes=shapes)


def areas_from(table: Table) -> Drawing:
    """A new outline starts under a repeated header, where the parcel column changes, or after a closed ring."""
    east, north, _ = _axes(table)
    lines, text = table.cells.index.to_numpy(), table.body.split("\n")
    numeric = np.isfinite(table.numbers(east)) | np.isfinite(table.numbers(north))
    corner = np.ones(len(lines), bool)
    names = np.full(len(lines), _title(table.preamble), dtype=object)
    block = np.zeros(len(lines), int)
    for row in np.flatnonzero([words(cell) == words(east.name) for cell in table.cells[east.index]]):
        start = row
        while start and not numeric[start - 1]:
            start -= 1
        corner[start : row + 1], block[row:] = False, block[row] + 1
        names[row:] = _title([text[line - table.first_line] for line in lines[start:row]])
    if parcel := table.first("parcel"):
        names = table.cells[parcel.index].map(plain).replace("", None).ffill().fillna("").to_numpy(object)
    points, drawing = _positions(table, corner)
    names, block, lines = names[corner], block[corner], lines[corner]
    changes = np.flatnonzero((np.diff(block) != 0) | (names[1:] != names[:-1])) + 1
    shapes = []
    for rows in np.split(np.arange(len(points)), changes):
        name = names[rows[0]]
        # A file's own title may mention exclusions without being one.
        excluded = len(changes) > 0 and bool(EXCLUSION.search(name))
        shapes += [Shape(area, name, excluded=excluded) for area in _rings(points[rows], lines[rows])]
    return replace(drawing, shapes=shapes)


def _title(lines: list[str]) -> str:
    return next((title for line in lines if (title := plain(line).strip('#,;" '))), "")


def _rings(points: Floats, lines: np.ndarray) -> list[shapely.Polygon]:
    ends, start = [], 0
    for index in range(len(points) - 3):
        if index >= start + 3 and (points[index] == points[start]).all():
            ends.append(start := index + 1)
    gaps = np.flatnonzero(np.diff(lines) > 1) + 1
    if not ends and len(gaps) and min(map(len, np.split(points, gaps))) >= 3:
        where = f"the empty row after line {lines[gaps[0] - 1]}"
        if ring(points).is_valid:
            assume(f"{where} is ignored; if it parts two outlines, add a parcel column")
        else:
            assume(f"{where} is taken to start a new outline")
            ends = gaps.tolist()
    try:
        return [ring(corners) for corners in np.split(points, ends)]
    except InputError as error:
        raise InputError(f"from line {lines[0]}: {error}") from None
