"""A table as people read it: worded headings, units and few digits. The notebooks and the arena print through this."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Mapping
from typing import Any

import pandas as pd

# The text of an 11 pt article is 360 pt wide. Each size has the width of its digits, and of its line pitch, in points.
LINE_PT, GAP_PT, PAGE_PT = 355.0, 6.0, 480.0
SIZES = {"small": (5.0, 12.0), "footnotesize": (4.65, 11.0), "scriptsize": (4.3, 9.5)}
_ALIKE = {"il.,:;'| ": 0.6, "fjrst()[]-I": 0.85, "mwM%": 1.9, "W—@": 2.1, "−+<>=±×≤≥≈ABCDEFGHKLNOPQRTUVXYZ": 1.6}
WIDTHS = {mark: width for marks, width in _ALIKE.items() for mark in marks}
NUMBER = re.compile(r"[<≥≤]? ?[-−+]?[\d.,]+(e[-+]?\d+)?%?( (±|to) [-−+]?[\d.,]+)?")
LONG_WORD = re.compile(r"(\S{18})(?=\S{3})")  # gets a space, so that it can wrap
UNITS = {"m": "m", "m2": "m²", "m3": "m³", "km2": "km²", "ms": "m/s", "deg": "°", "percent": "%", "pct": "%"}
UNITS |= {unit.lower(): unit for unit in ("kW", "MW", "kWh", "MWh", "GWh", "USD")}
TEX = {mark: "\\" + mark for mark in "&%$#_{}"} | {"[": "{[}", "]": "{]}", "*": "{*}", '"': "''"}
TEX |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
MATHS = {"<": "<", ">": ">", "−": "-", "±": r"\pm", "×": r"\times", "≤": r"\le", "≥": r"\ge", "≈": r"\approx"}
MATHS |= {"°": r"^\circ", "·": r"\cdot", "∞": r"\infty", "→": r"\to", "√": r"\surd", "⁻": "{}^-", "µ": r"\mu"}
MATHS |= {raised: f"{{}}^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
MATHS |= {lowered: f"{{}}_{digit}" for digit, lowered in enumerate("₀₁₂₃₄₅₆₇₈₉")}
MATHS |= {letter: "\\" + unicodedata.name(letter).split()[-1].lower() for letter in "αβγδθμπρστω"}
TEX |= {mark: f"${command}$" for mark, command in MATHS.items()}

Columns = Mapping[str, str | tuple[str, str]]


def column_title(column: str) -> str:
    """cut_in_ms gives "cut in (m/s)", and cost_per_kw "cost per kW"."""
    *words, last = column.split("_")
    if words and last in UNITS:
        last = UNITS[last] if words[-1] == "per" else f"({UNITS[last]})"
    return " ".join([*words, last])


def as_text(value: Any, style: str = "") -> str:
    """`style` is a format such as ",.1f", or "p" for a p-value. Without one, a float has six digits at most."""
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    if style == "p":
        return "< 0.001" if value < 0.001 else f"{value:.3f}"
    if not style and isinstance(value, float):
        style = ",.0f" if 1e5 <= abs(value) < 1e12 else ",.6g"  # few enough to be the same on every CPU
    text = format(value, style)
    is_zero = isinstance(value, float) and math.isfinite(value) and not re.search("[1-9]", text)
    return re.sub("^-", "" if is_zero else "−", text)


def printed(table: pd.DataFrame, columns: Columns | None = None) -> pd.DataFrame:
    """Every cell as text. `columns` picks columns, and gives each a heading or a (heading, format) pair."""
    shown = []
    for name, given in (columns or {name: column_title(str(name)) for name in table}).items():
        heading, style = (given, "") if isinstance(given, str) else given
        shown.append(pd.Series([as_text(value, style) for value in table[name]], name=heading, dtype=object))
    return pd.concat(shown, axis="columns")


def is_numeric(cells: list[str]) -> bool:
    return all(NUMBER.fullmatch(cell) for cell in cells if cell)


def _mark_as_tex(mark: str) -> str:
    """LaTeX has no letter beyond the Latin ones without a package, so such a letter is given by its number."""
    if mark in TEX:
        return TEX[mark]
    is_latin = re.fullmatch("[ -~][\u0300-\u030c\u0327]?", unicodedata.normalize("NFD", mark))
    return mark if is_latin or mark in "ßæÆøØœŒłŁ§£©–—‘’“”…†‡\n\u00a0" else f"(U+{ord(mark):04X})"


def as_tex(text: str) -> str:
    return "".join(map(_mark_as_tex, text))


def _digits_wide(text: str) -> float:
    """In widths of a digit, a little over what Computer Modern needs."""
    text = "".join(mark if mark in TEX else _mark_as_tex(mark) for mark in text)
    return sum(WIDTHS.get(mark, 1.0 if mark.isdigit() else 1.1) for mark in text)


def _widths(columns: list[list[str]], room: float) -> list[float] | None:
    """Each column gets its longest number or word, and the rest of the `room` goes to those that would wrap."""
    least, most = [], []
    for heading, *cells in columns:
        unbroken = cells if is_numeric(cells) or max(map(len, cells)) <= 12 else " ".join(cells).split()
        least.append(max(map(_digits_wide, ["0", *heading.split(), *unbroken])))
        most.append(max(map(_digits_wide, ["0", heading, *cells])))
    if sum(least) > room:
        return None
    share = min(1, (room - sum(least)) / max(sum(most) - sum(least), 1e-9))
    return [low + share * (high - low) for low, high in zip(least, most, strict=True)]


def _tabular(columns: list[list[str]], size: str, widths: list[float]) -> list[str]:
    """One tabular for each page's worth of rows."""
    digit_pt, pitch_pt = SIZES[size]
    sides = [r"\raggedleft" if is_numeric(cells) else r"\raggedright" for _, *cells in columns]
    lines, heights = [], []
    for row in zip(*columns, strict=True):
        cells = [rf"{side}\hspace{{0pt}}{as_tex(cell)}" for side, cell in zip(sides, row, strict=True)]
        lines.append(" & ".join(cells) + r" \tabularnewline")
        wrapped = [textwrap.wrap(cell, int(width) + 2) for cell, width in zip(row, widths, strict=True)]
        heights.append(pitch_pt * max(1, *map(len, wrapped)))
    spec = "".join(f"p{{{width * digit_pt:.1f}pt}}" for width in widths)
    start = [rf"\{size}\setlength{{\tabcolsep}}{{{GAP_PT / 2:g}pt}}", rf"\begin{{tabular}}{{{spec}}}", r"\hline"]
    pages: list[list[str]] = [[]]
    used_pt = heights[0]
    for line, height in zip(lines[1:], heights[1:], strict=True):
        if used_pt + height > PAGE_PT - 60:  # the caption has the rest
            pages.append([])
            used_pt = heights[0]
        pages[-1].append(line)
        used_pt += height
    return ["\n".join([*start, lines[0], r"\hline", *page, r"\hline", r"\end{tabular}"]) for page in pages]


def _fitted(columns: list[list[str]]) -> list[str]:
    """At the largest type that fits. Columns that fit at none are cut in two, with the first repeated."""
    for size, (digit_pt, _) in SIZES.items():
        if widths := _widths(columns, (LINE_PT - GAP_PT * len(columns)) / digit_pt):
            return _tabular(columns, size, widths)
    if len(columns) <= 2:
        return _tabular(columns, size, [LINE_PT / digit_pt / 2 - 2] * len(columns))
    half = len(columns) // 2 + 1
    return _fitted(columns[:half]) + _fitted([columns[0], *columns[half:]])


def latex(shown: pd.DataFrame, caption: str) -> str:
    """A `printed` table to `\\input` in an A4 article. It needs no package, and continues in further floats."""
    columns = [[LONG_WORD.sub(r"\1 ", cell) for cell in (str(heading), *cells)] for heading, cells in shown.items()]
    floats = []
    for number, tabular in enumerate(_fitted(columns)):
        title = rf"\caption{{{as_tex(caption)}}}" if number == 0 else r"Table \thetable, continued\par"
        floats.append("\n".join([r"\begin{table}[htbp]", r"\centering", title, r"\medskip", tabular, r"\end{table}"]))
    return "\n".join(floats) + "\n"
