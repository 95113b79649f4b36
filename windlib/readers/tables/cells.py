"""A table's cells: parsed once, and given out as numbers in the project's units."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from windlib.errors import Floats, InputError
from windlib.readers.source import assume, check_limit, note, plain, quoted, some
from windlib.readers.tables.columns import COMPONENTS, NOT_A_MEAN, NOT_WIND, Column, describe, role_of
from windlib.readers.tables.formats import Format
from windlib.readers.tables.numbers import decimal_mark, lone_number, to_numbers
from windlib.readers.tables.units import words

MOST_COLUMNS = 2000
SAMPLE_CELLS = 2000  # of each column, to find the decimal mark
LONG_CHARACTERS, TOP_CHARACTERS = 1_000_000, 100_000
LABEL_ROLES = ("date", "time", "name", "parcel", "station", "unit")
TEXT_ROLES = (*LABEL_ROLES, "flag", "code", "asked")
SPEED_ROLES = {"speed", *COMPONENTS}
WIND_ROLES = ("speed", "direction", *COMPONENTS)
TIME_ROLES = ("date", "time", "month", "day_of_year")
NO_NUMBER = ("", "NaN", "NAN", "nan", "NA", "N/A", "#N/A", "null")  # only for speed: any other text is no number either
# A comment starts with #, but so do a spreadsheet's errors (#N/A, #DIV/0!, ####) and names like #12.
COMMENT = r"#(?!\d|n/a\s*$|nv\s*$|[\w/]+[!?]\s*$|##+\s*$)"
SUMMARY = re.compile(rf"(?i)\s*({COMMENT}|(grand )?(totals?|sum|all( sectors)?|mean|average|annual|ann)\W*$)")
TITLE_VALUE = r"[#\s]*(\D+?)[\s:=,;]+(\d+(?:[.,]\d+)?\s*[a-z%]*)[\s,;]*"
NO_BEARING = (  # on a wind, a power curve or a position
    rf"{NOT_A_MEAN}|{NOT_WIND}|temp|press|pres\b|humid|precip|prcp|rain|snow|cloud|dew|sun|solar|visib|batt|volt|albedo"
    r"|calm|wind type|elev|record|index|logger|owner|\b(t|p|rh|ps|[dg][hn]i)\b"
)


def split(line: str, separator: str) -> list[str]:
    """No cells at all for a line that is too wide to be part of a table."""
    line = line.strip() if separator == " " else line
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells] if len(cells) <= MOST_COLUMNS else []


def _is_name(cell: str) -> bool:
    return role_of(cell) in (*TIME_ROLES, *WIND_ROLES, "year")


def _wordy(cells: pd.Series, test: Callable[[str], object]) -> np.ndarray:
    """Which cells start with no digit and pass the test. Few do, so each distinct one is tested once."""
    found = np.zeros(len(cells), bool)
    if cells.dtype.kind == "O":
        text = cells.to_numpy(object)
        rows = np.flatnonzero(~np.strings.isdigit(text.astype("U1")))
        codes, distinct = pd.factorize(text[rows], use_na_sentinel=False)
        found[rows] = np.array([bool(test(str(cell))) for cell in distinct], bool)[codes]
    return found


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    preamble: list[str]  # the lines above the header
    body: str
    first_line: int  # the number in the file of the body's first line
    separator: str
    known: Format | None = None
    given: pd.DataFrame | None = None  # cells that need no parsing of `body`
    header: str = ""

    def with_roles(self, role: str | None, columns: Iterable[Column]) -> "Table":
        """Only columns with a role are parsed, so give it before `cells` is used."""
        changed = {column.index: replace(column, role=role) for column in columns}
        return replace(self, columns=[changed.get(column.index, column) for column in self.columns])

    def account(self, *roles: str) -> None:
        """Says what became of each column, for a reader that uses these roles."""
        others = [column for column in self.columns if column.role not in roles and words(column.name)]
        idle = [c for c in others if c.role not in (None, "code") or re.search(NO_BEARING, words(c.name))]
        unknown = [column for column in others if column not in idle]
        if self.body:
            note(f"{len(self.cells)} rows from line {self.first_line} on, under {len(self.preamble)} title line(s)")
        for fate, columns in (("read", self.all(*roles)), ("of no bearing", idle), ("not understood", unknown)):
            if columns:
                note(f"columns {fate}: {some((column.name for column in columns), 20)}")

    def where(self, rows: np.ndarray) -> "Table":
        return replace(self, given=self.cells[rows])

    def check_rows(self, most: int) -> None:
        """Before parsing, and without the empty rows that spreadsheets leave at the end."""
        check_limit("rows", self.body.rstrip(f"\n {self.separator}").count("\n") + 1, most)

    def all(self, *roles: str | None) -> list[Column]:
        return [column for role in roles for column in self.columns if column.role == role]

    def first(self, *roles: str) -> Column | None:
        return next(iter(self.all(*roles)), None)

    def only(self, *roles: str) -> Column:
        """The one column with the first of these roles that any has. Stating a unit breaks a tie."""
        rivals = next(columns for role in roles if (columns := self.all(role)))
        found = [column for column in rivals if column.unit is not None] or rivals
        if len(found) > 1:
            names = " and ".join(quoted(column.name) for column in found[:4])
            raise InputError(f"the columns {names} could each be the {found[0].role}; rename or remove all but one")
        if others := [quoted(column.name) for column in rivals if column is not found[0]]:
            assume(f"the {found[0].role} is taken from {quoted(found[0].name)}, not from {' or '.join(others[:4])}")
        return found[0]

    @cached_property
    def cells(self) -> pd.DataFrame:
        """Each column that has a role, by line number, without empty, comment and total rows.

        Cells are text, except for the numbers of a long time series, which are quicker to parse at once.
        """
        if self.given is not None:
            return self.given
        width, spaced = len(self.columns), self.separator == " "
        used = sorted({0, width - 1 if spaced else 0, width, *(column.index for column in self.columns if column.role)})
        parsed = list(map(str, self._parsed))
        stream = io.BytesIO(f"{self.separator.join(map(str, range(width + 1)))}\n{self.body}".encode(errors="replace"))
        try:
            with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
                cells = pd.read_csv(
                    stream,
                    sep=r"\s+" if spaced else self.separator,
                    usecols=used,
                    index_col=False,
                    decimal=self._parsed_mark,
                    dtype={str(index): object for index in used if str(index) not in parsed},
                    na_values=dict.fromkeys(parsed, NO_NUMBER),
                    keep_default_na=False,
                    na_filter=bool(parsed),
                    skip_blank_lines=False,
                    skipinitialspace=True,
                )
        except pd.errors.ParserError as error:
            raise InputError(f"the table from line {self.first_line} on is broken: {error}") from None
        cells.columns, cells.index = used, cells.index + self.first_line
        if (skipped := self._skipped(cells)).any():
            cells = cells[~skipped]
        if self.first(*WIND_ROLES) and (self.first(*TIME_ROLES) or not self.first("probability", "power")):
            cells = self._own_rows(cells)
        if (spilled := cells.index[cells.pop(width).to_numpy() != ""]).size:
            raise InputError(
                f"line {spilled[0]} has more values than the header has names; "
                "if its numbers hold commas, save the file with semicolons between the columns"
            )
        return cells

    def _own_rows(self, cells: pd.DataFrame) -> pd.DataFrame:
        """A later header that repeats the first goes on with the same table. Any other starts another."""
        stamps = cells[(self.first(*TIME_ROLES, *WIND_ROLES) or self.columns[0]).index]
        wind, rows = self.all(*WIND_ROLES), np.flatnonzero(_wordy(stamps, bool))
        tops = cells.iloc[rows]
        named = _wordy(tops[0], _is_name) | _wordy(stamps.iloc[rows], _is_name)
        if not len(starts := rows[named & np.isnan(to_numbers(tops[wind[0].index].to_numpy(), ".", wind[0]))]):
            return cells
        lines, own = self.body.split("\n"), np.ones(len(cells), bool)
        usual = {re.sub(r"\w+", "0", str(cell)) for cell in stamps.iloc[: starts[0]][:SAMPLE_CELLS]}
        for start, end in pairwise([*starts, len(cells)]):
            line, title = cells.index[start], start
            while title and own[title - 1] and re.sub(r"\w+", "0", str(stamps.iloc[title - 1])) not in usual:
                title -= 1
            text = lines[line - self.first_line]
            same = text == self.header or all(words(str(cells.at[line, c.index])) == words(c.name) for c in wind)
            own[title : start + 1 if same else end] = False
            if same or end - start < 2:
                note(f"line {line} is a header or a title, not a record")
                continue
            other = f"a second table of {end - start - 1} rows starts on line {line}, under {quoted(text)}"
            has_wind = any(c.role in SPEED_ROLES for c in describe(split(text, self.separator), [], {}))
            if has_wind and end - start > starts[0] / 2 + 1:
                raise InputError(f"{other}; either could be the wind, so remove one of them from the file")
            assume(f"{other}, and is left out", 0.1 if has_wind else 0)
        return cells[own]

    def _skipped(self, cells: pd.DataFrame) -> np.ndarray:
        remarks, empty = np.zeros(len(cells), bool), np.arange(len(cells))
        for index in {0, *(column.index for column in self.all(*LABEL_ROLES, "sector", "direction", "month"))}:
            remarks |= _wordy(cells[index], SUMMARY.match)
        if remarks.any():
            note(f"skipped {remarks.sum()} comment or total row(s), the first on line {cells.index[remarks][0]}")
        for index in cells:
            values = cells[index].to_numpy()[empty]
            empty = empty[(values == "") | pd.isna(values)]
        remarks[empty] = True
        return remarks

    @cached_property
    def _numeric(self) -> list[Column]:
        return [column for column in self.columns if column.role and column.role not in TEXT_ROLES]

    @cached_property
    def _parsed(self) -> list[int]:
        long = len(self.body) > LONG_CHARACTERS and self.first(*SPEED_ROLES) and self.first(*TIME_ROLES)
        return [column.index for column in self._numeric if long]

    @cached_property
    def _parsed_mark(self) -> str:
        """From the first rows. A number with the other mark stays text, and is read as in a short table."""
        if not self._parsed or self.separator == ",":
            return "."
        with warnings.catch_warnings(action="ignore"):
            top = replace(self, body=self.body[:TOP_CHARACTERS].rpartition("\n")[0], given=None)
            return top.decimal

    @cached_property
    def decimal(self) -> str:
        if self._parsed_mark == "," or (self.separator == "," and '"' not in self.body):
            return self._parsed_mark
        sample = self.cells.iloc[:: len(self.cells) // SAMPLE_CELLS + 1][[column.index for column in self._numeric]]
        distinct = pd.unique(sample.to_numpy(object).ravel())
        return decimal_mark((cell for cell in distinct if isinstance(cell, str)), self.separator)

    def numbers(self, column: Column) -> Floats:
        """In the project's units, with NaN for a cell that holds no number."""
        return to_numbers(self.cells[column.index].to_numpy(), self.decimal, column)

    def texts(self, column: Column) -> pd.Series:
        codes, distinct = pd.factorize(self.cells[column.index].to_numpy(), use_na_sentinel=False)
        texts = np.array([plain(cell).removesuffix(".0") for cell in distinct], object)
        return pd.Series(texts[codes], self.cells.index, object)

    def complete(self, column: Column, rows: np.ndarray | slice = slice(None), least: float = -np.inf) -> Floats:
        """The column's numbers in `rows`, where none may be missing or below `least`."""
        values = self.numbers(column)[rows]
        if (bad := np.flatnonzero(~(values >= least))).size:
            line = self.cells.index[rows][bad[0]]
            cell = str(self.cells.at[line, column.index]).strip()
            fault = "is not a number" if np.isnan(values[bad[0]]) else f"is below {least:g}"
            cause = f"{quoted(cell)} {fault}" if cell else "the cell is empty"
            raise InputError(f"line {line}, column {quoted(column.name)}: {cause}; correct it or remove the row")
        return values

    def constant(self, role: str, titles: str = "") -> float | None:
        """One value for the whole table: from a column that repeats it, or a title row like 'diameter_m,130'.

        `titles` is a pattern that such a row must also match.
        """
        if column := self.first(role):
            values = np.unique(self.numbers(column))
            values = values[~np.isnan(values)]
            if len(values) > 1:
                raise InputError(f"column {quoted(column.name)} has {len(values)} values; keep the rows of one")
            return float(values[0]) if len(values) else None
        for line in (line[:200].replace('"', "") for line in self.preamble if re.search(titles, line)):
            found = re.fullmatch(TITLE_VALUE, re.sub(r"(?i)[(\[]?kg[ /_]?m\^?-?[3³][)\]]?", "", line))
            if found and (column := describe([found[1]], [], {})[0]).role == role:
                value = lone_number(found[2], column)
                return None if np.isnan(value) else value
        return None
