"""What the options, and the rows above a table, add to the header of its wind columns."""

import re
from dataclasses import replace

from windlib.errors import InputError
from windlib.readers.options import DIRECTION_UNIT_NAMES, SPEED_UNIT_NAMES, WindOptions
from windlib.readers.source import Source, assume, note, quoted, some
from windlib.readers.tables.cells import Table
from windlib.readers.tables.columns import TOWARDS, Column
from windlib.readers.tables.formats import HEAD_CHARACTERS
from windlib.readers.tables.units import FOOT_M, HEADINGS, SPEEDS, height_in, stated_unit, unit_in, words

TOPICS = {"speed": r"speed|veloc|geschw|snelheid|vitesse|\bws\b", "direction": r"direc|richt|\b(dir|wd)\b"}
OTHER_TOPIC = r"(?i)gust|calm|threshold|signal|calibrat|scale factor|slope|offset"
# A bare "Height" in a logger's title may be the site's elevation.
TITLED_HEIGHT = (
    r'(?i)(?:(?:hub|wind|measurement|reference|anemometer|sensor)[\W_]*height|"height"'
    r"""|(?:wind|speeds?) at(?= [\d.]+ ?(?:m|ft)\b(?!/)))[ \t"':=]*([\d.]+) ?(ft|feet)?"""
    r"|\b([\d.]+) ?(?:m|met\w+|(ft|feet)) (?:above (?:the )?ground|a\.?g\.?l)"
)
WIND_HEIGHT = r"(?i)height_(m|ft)|(wind|measurement|reference|anemometer|sensor)\W*height"


def _lines_about(column: Column, kind: str, preamble: list[str]) -> tuple[list[str], bool]:
    """The column's own entry in a legend, or else the titles on its topic; and whether it is the former."""
    lines = [line[:300].replace('"', "").strip("#% \t") for line in preamble]
    entry = re.compile(rf"(?i){re.escape(column.name.strip('# '))}\s*(?:[=:]|\s-\s|[,;\t]\s*(?=[^\W\d]\S* ))(.*)")
    if own := [found[1] for line in lines if (found := entry.match(line))]:
        return own, True
    parts = [part for line in lines for part in re.split(r"[,;.] +| and ", line) if not re.search(OTHER_TOPIC, part)]
    topical = [part for part in parts if re.search(TOPICS[kind], words(part))]
    stated = any(any(stated_unit(part, kind)) for part in topical)
    if stated or kind == "direction":
        return topical, False
    return [line for line in lines if unit_in(words(line), kind) or re.match(r"(?i)units?\b", line)], False


def _explained_column(column: Column, preamble: list[str], options: WindOptions) -> Column:
    kind = "speed" if column.role in SPEEDS else "direction"
    lines, own = _lines_about(column, kind, preamble)
    text = words(" ".join(lines))
    if kind == "direction" and re.search(TOWARDS, text) and "from" not in text.split():
        column = replace(column, towards=True)
    if own and column.height_m is None and (found := re.search(r"\b(?:at|op|in) ([\d.,]+ (?:m|ft))\b(?! s\b)", text)):
        column = replace(column, height_m=height_in(found[1]))
    option = options.speed_unit if kind == "speed" else options.direction_unit
    if given := stated_unit(option or "", kind)[0]:
        return replace(column, unit=given, doubt="")
    stated = {stated_unit(line, kind) for line in lines} - {(None, "")}
    if column.doubt or not stated or (column.unit is not None and not own):
        return column
    if column.unit is not None:
        contrary = any(abs(unit / column.unit - 1) > 1e-9 for unit, _ in stated if unit)
        converted = re.search(r"\b(from|convert|orig)", text)  # a legend may tell what the numbers once were
        return replace(column, doubt=lines[0]) if contrary and not converted else column
    (unit, doubt), *others = stated
    if doubt or others:
        return replace(column, doubt="; ".join(line for line in lines if any(stated_unit(line, kind))))
    if unit != 1 and not own:
        assume(f"the {kind} columns name no unit; taking the one in the rows above them (--{kind}-unit)", 0.5)
    return replace(column, unit=unit)


def explained(table: Table, options: WindOptions) -> Table:
    """A unit given as an option comes first, then the header's, then a legend's."""
    if table.known:
        note(f"read as {table.known.name}")
    if (units := table.first("unit")) and not options.speed_unit:
        found = {stated_unit(cell, "speed")[0] for cell in table.texts(units).unique() if cell}
        unit = found.pop() if len(found) == 1 else None
        doubt = "" if unit else f"column {units.name}"
        columns = [replace(c, unit=unit, doubt=doubt) if c.role in SPEEDS and not c.unit else c for c in table.columns]
        table = replace(table, columns=columns)
    measured = table.all("speed", "weibull_a") or table.all(*SPEEDS)
    wind = {column.index for column in (*measured, *table.all(*HEADINGS))}
    columns = [_explained_column(c, table.preamble, options) if c.index in wind else c for c in table.columns]
    # Where the gusts are in knots, a mean without a unit is hardly in m/s.
    others = [c.name for c in table.all(None) if re.search(rf"gust|wind|{TOPICS['speed']}", words(c.name))]
    if hint := next((name for name in others if stated_unit(name, "speed")[0] not in (None, 1)), None):
        columns = [replace(c, doubt=hint) if c.role == "speed" and c.unit is None else c for c in columns]
    return replace(table, columns=columns)


def check_understood(column: Column) -> None:
    """Refuses a wind column whose numbers could mean several things, and tells of lesser gaps."""
    kind, name = "speed" if column.role in SPEEDS else "direction", quoted(column.name)
    if column.doubt:
        names = SPEED_UNIT_NAMES if kind == "speed" else DIRECTION_UNIT_NAMES
        raise InputError(
            f"the unit of column {name} is not clear from {quoted(column.doubt)}; say what its numbers count with "
            f"--{kind}-unit ({', '.join(names)}), or convert them to {names[0]} and say so in the header"
        )
    if kind == "direction" and re.search(r"\b(math\w*|cartesian|ccw|(anti|counter) ?clockwise)\b", words(column.name)):
        raise InputError(f"column {name} is no compass direction; give where the wind comes from, clockwise from north")
    if column.unit is None and kind == "speed":
        assume(f"column {name} names no unit; taking m/s (--speed-unit)", 0.5)
    if unknown := " ".join(column.unknown):
        assume(f"{quoted(unknown)} in column {name} is not understood; taking it as the mean {kind} (--{kind}-column)")
    if column.towards:
        note(f"column {name} says where the wind goes, so it is turned by 180° to say where it comes from")


def stated_height(source: Source, table: Table) -> float | None:
    """For a time series whose speed column names none."""
    if height_m := table.constant("height", WIND_HEIGHT):
        return height_m
    known, tops = table.known, [text[:HEAD_CHARACTERS] for text in source.sheets]
    if known and known.height and (stated := [n for top in tops for n in re.findall(known.height, top)]):
        found = [float(number.replace(",", ".")) for number in stated]
        if len(set(found)) > 1:
            assume(f"the sensor has stood at {min(found):g} to {max(found):g} m; taking the last (--wind-height)")
        return found[-1] or None
    if known and known.usual_height_m:
        usual = f"{known.name} states no height for its wind"
        if not known.height_varies and re.search(known.publisher, words(" ".join(table.preamble))):
            assume(f"{usual}; taking the format's usual {known.usual_height_m:g} m (--wind-height)", 0.2)
            return known.usual_height_m
        assume(f"{usual}, but it is rarely a hub's, and most often {known.usual_height_m:g} m; give --wind-height", 1)
        return None
    titles = [line[:1000] for line in table.preamble if not re.search(r"(?i)temp|humid|press", line) or "wind" in line]
    heights = {
        float(height[0]) * (FOOT_M if feet or other_feet else 1)
        for number, feet, other, other_feet in re.findall(TITLED_HEIGHT, "\n".join(titles))
        if (height := re.match(r"\d+(\.\d+)?", number or other))
    }
    if len(heights) > 1:
        raise InputError(f"the titles name the heights {some(f'{h:g} m' for h in sorted(heights))}; give --wind-height")
    return next(iter(heights), None) or None
