"""Finding the table in a text file, workbook or archive: its names, and the units and heights under them."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from windlib.errors import InputError
from windlib.readers.source import Source, assume, check_limit, first_of
from windlib.readers.tables.cells import MOST_COLUMNS, SPEED_ROLES, TEXT_ROLES, TIME_ROLES, Table, split
from windlib.readers.tables.columns import COMPONENTS, describe, roles_of
from windlib.readers.tables.formats import Format, recognise
from windlib.readers.tables.numbers import is_number, lone_number
from windlib.readers.tables.units import density_in, words

SEPARATORS = ("\t", ";", ",", "|", " ")
HEAD_LINES, HEAD_CHARACTERS = 2000, 400_000  # the header must come within these

Wanted = Callable[[set[str | None]], bool]
MOST_HEADER_ROWS, ROWS_SEEN = 3, 50
NOT_DATA = re.compile(r"(?i)\W?(\d+([.,]\d+)?[ -]?(m|ft|min\b.*|kg.*)|(0[.,]0?1|1/10+|10'?s) ?[a-z°][\w/ ]*)\W?")
HEIGHTS_LABEL = r"(\w+ )?(heights?|höhe|level|z)( agl)?( m| ft)?( agl)?"
MEASURED = r"-?\d+[.,]\d+|\d{5,}"
DATE, CLOCK = r"\d{1,4}([-/.])\d\d?\1\d{1,4}(?!\d)", r"\d\d?:\d\d"

Roles = Sequence[str | None]


def head(text: str) -> list[str]:
    return text[:HEAD_CHARACTERS].split("\n")[:HEAD_LINES]


@dataclass(frozen=True)
class _Search:
    """A header is a row of the wanted names with, under any rows of units and heights, numbers in those columns."""

    text: str
    known: Format | None
    wanted: Wanted
    chosen: Mapping[str, str]

    def roles(self, names: Sequence[str]) -> list[str | None]:
        return roles_of(names, [], self.chosen, self.known.columns if self.known else {}) if len(names) > 1 else []

    def is_header(self, names: Sequence[str], *more: str) -> bool:
        roles = with_densities(names, self.roles(names))
        if not (any(roles) and self.wanted({*roles, *more})):
            return False
        # A record may hold such words too, as a turbine named "Power 3" does, but then it also holds numbers.
        return sum(bool(re.fullmatch(MEASURED, name)) for name, role in zip(names, roles, strict=True) if not role) < 2

    def tables(self) -> Iterator[Table]:
        lines = head(self.text)
        for number, line in enumerate(lines):
            if not re.search(r"[^\W\d_]", line) or re.match(r" *\d+[^\w ]", line):
                continue
            for separator in SEPARATORS:
                if separator == " " and re.search(r"[\t;,]| = |: ", re.sub(r"(?<=\d),(?=\d)", "", line)):
                    continue
                names = split(line, separator)
                possible = self.is_header(names) or self.is_header(names, "date")
                if possible and (table := self.table_under(lines, number, names, separator)):
                    yield table

    def table_under(self, lines: list[str], number: int, names: list[str], separator: str) -> Table | None:
        heading = read_heading(lines, number, names, separator, self.roles(names), self.known)
        if heading is None:
            return None
        rows, start = heading.rows, heading.start
        columns = describe(heading.names, heading.below, self.chosen, self.known.columns if self.known else None)
        roles = with_densities(heading.names, [column.role for column in columns])
        of_wind = not SPEED_ROLES.isdisjoint(roles)
        stamps = [i for i, cell in enumerate(rows[start][: len(roles)]) if not roles[i] and re.match(DATE, cell)]
        if of_wind and stamps and not {*roles} & {*TIME_ROLES, "probability"} and self.wanted({*roles, "date"}):
            roles[stamps[0]] = "date"  # under any name or none, as pandas writes an index
        numeric = [index for index, role in enumerate(roles) if role and role not in TEXT_ROLES]
        filled = (i for i, row in enumerate(rows) if any(is_number(row[j]) for j in numeric if j < len(row)))
        first = next((i for i in filled if i >= start), None)
        if first is None or not self.wanted(set(roles)):
            return None
        # A title can hold the same words, but then the real header comes before any numbers, or after one row of them.
        dated = () if self.is_header(names) else ("date",)
        later = [row for row in rows[first + 1 : first + 3] if of_wind and row != names]
        if any(self.is_header(row, *dated) for row in rows[:first] + later):
            return None
        if of_wind and heading.separator == " " and len(roles) > max(map(len, rows[start:])):
            raise InputError(
                f"line {number + 1} has {len(roles)} words over {len(rows[start])} columns, so its names cannot be "
                "matched to them; write each name without spaces"
            )
        skipped = number + 1 + start
        body = self.text[sum(len(line) + 1 for line in lines[:skipped]) :]
        columns = [replace(column, role=role) for column, role in zip(columns, roles, strict=True)]
        return Table(columns, heading.titles, body, skipped + 1, heading.separator, self.known, header=lines[number])


def find_table(source: Source, wanted: Wanted, chosen: Mapping[str, str] | None = None) -> Table | None:
    """The table, on any sheet, whose columns' roles are `wanted`. One of a known format comes before any guess."""
    found = {}
    for sheet, text in enumerate(source.sheets):
        known, text = recognise(text)
        if table := next(_Search(text, known, wanted, chosen or {}).tables(), None):
            found[sheet] = table
    return first_of(source, {sheet: table for sheet, table in found.items() if table.known} or found)


def no_table(source: Source, needs: str) -> InputError:
    """Shows the line that looks most like a header: the last with words in it above two with numbers."""
    if source.format in ("map", "netcdf"):
        return InputError(f"a {'map' if source.format == 'map' else 'NetCDF'} file has no table that names {needs}")
    lines = [(number, line) for number, line in enumerate(head(source.text), 1) if re.search(r"\w", line)]
    for _, line in lines:
        check_limit("columns", max(map(line.count, SEPARATORS[:-1])) + 1, MOST_COLUMNS)
    numeric = [len(re.findall(r"\d", line)) > len(re.findall(r"[^\W\d]", line)) for _, line in lines] + [True]
    place = next((i for i in range(len(lines) - 1) if numeric[i : i + 3] == [False, True, True]), 0)
    seen = f" Line {lines[place][0]} reads '{lines[place][1][:200]}'" if lines else ""
    return InputError(f"found no header, with numbers under it, that names {needs}.{seen}")


@dataclass(frozen=True)
class Heading:
    titles: list[str]
    names: list[str]
    below: list[str]  # what further header rows say of each column
    separator: str
    rows: list[list[str]]  # the first under the names
    start: int  # which of them is the first record


def read_heading(
    lines: list[str], number: int, names: list[str], separator: str, roles: Roles, known: Format | None
) -> Heading | None:
    """None where no record follows the names on line `number`."""
    titles, line, following = lines[:number], lines[number], lines[number + 1 : number + ROWS_SEEN]
    numbers = next((row for row in following if re.match(r" *[-+]?\d", row)), "")
    if separator not in numbers:  # a header that was typed apart from its table
        others = (other for other in " \t" if len(split(numbers, other)) == len(names))
        separator, line = next(((other, "  ".join(names)) for other in others), (separator, line))
    rows, of_wind = [split(row, separator) for row in following], not SPEED_ROLES.isdisjoint(roles)
    start = _first_record(rows, of_wind)
    if start is not None and of_wind and (levels := _levels(roles, rows[start], rows[start + 1 :], known)):
        rows[start] = levels
        start = _first_record(rows, of_wind)
    if start is None or sum(map(any, rows[:start])) > MOST_HEADER_ROWS:
        return None
    if separator == " " and re.search(r"[\t;]|,(?!\d)|(?<!\d),", following[start]) and of_wind:
        return None  # the words of a title, above a table with another separator
    header = rows[:start]
    if separator == " ":  # a row of units with gaps in it cannot be matched to the columns
        names = _spaced_names(line, rows[start]) or names
        titles = titles + [" ".join(row) for row in header if len(row) != len(names)]
        header = [row for row in header if len(row) == len(names)]
    above = split(lines[number - 1], separator) if number and of_wind else []
    if sum(map(bool, above)) > 2 and re.fullmatch(HEIGHTS_LABEL, words(above[0])):
        header.append(_levels(roles, above, [], None) or [])
    below = [" ".join(cells) for cells in zip_longest(*header, fillvalue="")]
    return Heading(titles, names, below, separator, rows, start)


def _first_record(rows: list[list[str]], of_wind: bool) -> int | None:
    """A row of '80 m' or '0.1 m/s' under the names of wind sensors is still part of the header."""
    for index, row in enumerate(rows):
        if any(re.match(r"\W?\d", cell) and not (of_wind and NOT_DATA.fullmatch(cell)) for cell in row):
            return index
    return None


def _spaced_names(line: str, record: Sequence[str]) -> list[str] | None:
    """Where spaces part the columns, they may also stand in names and between a date and its time."""
    line = line.strip().lstrip("#%").strip()
    clock = next((i for i in range(1, len(record)) if re.match(DATE, record[i - 1]) and re.match(CLOCK, record[i])), 0)
    for names in (re.split(r" {2,}", line), re.findall(r"[^ ]+(?: +[(\[].*?[)\]])?", line), split(line, " ")):
        if clock and len(names) == len(record) - 1:
            names.insert(clock, "clock")
        if len(names) == len(record):
            return names
    return None


def _levels(roles: Roles, row: list[str], rest: list[list[str]], known: Format | None) -> list[str] | None:
    """A row of bare heights or air densities, with their unit added; None for a record."""

    def cells(*wanted: str) -> list[str]:
        return [cell for cell, role in zip(row, roles, strict=False) if role in wanted]

    if len(cells("power")) > 1 and all(map(density_in, cells("power"))) and not any(map(is_number, cells("speed"))):
        return [f"{cell} kg/m3" if density_in(cell) else "" for cell in row]
    speeds = [lone_number(cell) for cell in cells("speed", *COMPONENTS) if cell]
    vanes = [lone_number(cell) for cell in cells("direction") if cell]
    if not speeds or not all(0 < height < 1000 for height in speeds + vanes):
        return None
    label = next((words(cell) for cell in row if re.fullmatch(HEIGHTS_LABEL, words(cell))), "")
    # A pressure in atmospheres would show that the format's row of heights is missing.
    promised = known and known.heights_row and not any(0 < lone_number(cell) < 2 for cell in row)
    if not (label or promised):
        # Unlabelled, the row must be unlike any record: no time, and vanes about as high as anemometers.
        times = cells(*TIME_ROLES) or ([] if roles[0] else row[:1])
        blank_time = bool(times) and not re.search(r"\d", "".join(times))
        least = 10 if blank_time else 30
        timeless = blank_time or (not cells(*TIME_ROLES, "probability") and set(vanes) == set(speeds))
        masts = all(min(abs(vane - speed) for speed in speeds) <= 10 for vane in vanes)
        whole = all(height >= least and height.is_integer() for height in speeds)
        if known or not (timeless and masts and whole and any(map(any, rest))):
            return None
        assume(f"the row under the names, with {speeds[0]:g} for a speed, is taken to hold heights, not a record")
    unit = "ft" if "ft" in label.split() else "m"
    return [f"{lone_number(cell):g} {unit}" if lone_number(cell) > 0 else "" for cell in row]


def with_densities(names: Sequence[str], roles: list[str | None]) -> list[str | None]:
    """Makers head the columns of a power table with nothing but the air density."""
    if "speed" not in roles:
        return roles
    pattern = r"(air )?(density |rho |ρ )?[\d.,]+( kg m 3)?( kw)?"
    bare = [bool(re.fullmatch(pattern, words(name)) and density_in(name)) for name in names]
    return ["power" if is_bare and sum(bare) > 1 else role for is_bare, role in zip(bare, roles, strict=True)]
