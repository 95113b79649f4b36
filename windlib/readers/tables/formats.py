"""Recognising the wind formats of `formats.toml`, and giving a header to those without one."""

import math
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from windlib.readers.tables.numbers import MONTHS
from windlib.readers.tables.units import words

HEAD_CHARACTERS = 50_000
EPW_FIELDS = {0: "year", 1: "month", 2: "day", 20: "wind direction (deg)", 21: "wind speed (m/s)"}
ISD_WIND = r'(?<![\w.+-])"?(\d{3}),(\w),([A-Z9]),(\d{4}),(\w)\b"?'
EPW_WIDTH = 40  # the format has 35 fields


def epw(text: str) -> str | None:
    if not (found := re.search(r'(?im)^"?DATA PERIODS"? *([,;\t]).*$', text[:HEAD_CHARACTERS])):
        return None
    names = found[1].join(EPW_FIELDS.get(index, "-") for index in range(EPW_WIDTH))
    return text[: found.start()] + names + text[found.end() :]


def isd(text: str) -> str | None:
    """The Integrated Surface Database packs the wind into one cell, with its quality codes. Type C is a calm."""
    if not (found := re.search(r'(?i)([,;\t]) *"?WND\b"?', text[:HEAD_CHARACTERS])):
        return None

    def unpacked(wind: re.Match[str]) -> str:
        return found[1].join([wind[1], wind[2], "0" if wind[3] == "C" else wind[4], wind[5]])

    names = found[1].join(["", "direction (deg)", "direction flag", "speed (0.1 m/s)", "speed flag"])
    return text[: found.start()] + names + re.sub(ISD_WIND, unpacked, text[found.end() :])


def nasa_months(text: str) -> str | None:
    """NASA POWER's monthly files have a row for each quantity and year, and a column for each month."""
    if not (found := re.search(r"(?im)^PARAMETER([,;\t])(YEAR\1)?JAN\1.*$", text[:HEAD_CHARACTERS])):
        return None
    body, separator, has_years = text[found.end() :], found[1], bool(found[2])
    values: dict[tuple[str, int], dict[str, str]] = {}
    for name, *cells in (line.split(separator) for line in body.split("\n") if line.startswith(("WS", "WD"))):
        year = cells.pop(0) if has_years and cells else "2001"
        for month, cell in enumerate(cells[: len(MONTHS)], 1):
            values.setdefault((year, month), {})[name] = cell
    names = sorted({name for row in values.values() for name in row})
    rows = [[year, str(month), *(row.get(name, "") for name in names)] for (year, month), row in values.items()]
    return "\n".join(separator.join(row) for row in [["year", "month", *names], *rows])


def nrg_channels(text: str) -> str | None:
    """Older NRG exports give each channel's sensor, height and unit in a block above the table."""
    head = text[:HEAD_CHARACTERS]
    header = re.search(r"(?im)^(?=.*Time ?Stamp).*?([,;\t]).*$", head)
    if not header or not re.search(r'(?im)^"?\[?Channel ?(#\s*)?\d', head):
        return None
    above = head[: header.start()].replace('"', "")
    length = "ft" if re.search(r"(?im)^Units\W+English", above) else "m"
    labels = {}
    blocks = re.split(r"(?im)^\[?Channel ?(?:#\s*)?(\d+)", above)
    for channel, block in zip(blocks[1::2], blocks[2::2], strict=True):
        height = re.search(r"(?im)^Height[,;\t ]+(\d+(?:\.\d+)?) *(m|ft)?", block)
        unit = re.search(r"(?im)^Units[,;\t ]+([\w/]+)", block)
        kind = "speed" if re.search(r"(?i)anem", block) else "direction" if re.search(r"(?i)vane", block) else None
        if kind:
            place = f"{height[1]} {height[2] or length}" if height else ""
            labels[int(channel)] = f"{kind} {place} {unit[1] if unit else ''}"

    def labelled(name: str) -> str:
        if channel := re.match(r"(?i)ch(\d+)", name):
            label = labels.get(int(channel[1]))
        else:
            label = next((label for label in labels.values() if label.split()[0] in name.lower()), None)
        return f"{name} ({label})" if label else name

    names = header[1].join(labelled(name.strip(' "')) for name in header[0].split(header[1]))
    return head[: header.start()] + names + text[header.end() :]


@dataclass(frozen=True, eq=False)
class Format:
    """Patterns match words (see `units.words`), so separators, quotes and letter case do not matter."""

    name: str
    signature: Sequence[str]  # all are found near the top of the file
    # A column's name, and what it means in a plain header. Of several speeds or directions, the first is used.
    columns: Mapping[str, str] = field(default_factory=dict)
    heights_row: bool = False  # the header ends in a row of heights in metres
    records_a_year: int = 0  # of a format without dates, at its longest time step
    height: str = ""  # finds the wind's height in the file's own text, or in a file packed with it
    bad_flag: str = ""  # the codes with which it strikes a record out
    usual_height_m: float | None = None
    height_varies: bool = False  # so the usual height is only suggested
    publisher: str = ""  # the same, unless the titles have this to show whose measurement it is
    variable_deg: float = math.nan  # the "direction" of a wind that has none
    rewrite: str = ""  # a key of REWRITES


REWRITES = {"epw": epw, "isd": isd, "nasa_months": nasa_months, "nrg_channels": nrg_channels}
_DESCRIPTIONS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
FORMATS = [Format(name, **facts) for name, facts in _DESCRIPTIONS.items()]


def recognise(text: str) -> tuple[Format | None, str]:
    """The text's format, if it is known, and the text with a header row."""
    top = words.__wrapped__(text[:HEAD_CHARACTERS])
    for known in FORMATS:
        signed = all(re.search(part, top) for part in known.signature)
        if signed and (headed := REWRITES[known.rewrite](text) if known.rewrite else text):
            return known, headed
    return None, text
