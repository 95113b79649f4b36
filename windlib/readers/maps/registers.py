"""What turbine registers and map layers call their columns, and which of those a layout cannot use."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from windlib.errors import InputError
from windlib.readers.source import assume, quoted, some
from windlib.readers.tables.only import asked_for, check_columns, selected
from windlib.readers.tables.units import unit_in, words

COLUMNS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
MISSING = re.compile(r"(?i)|-+|\?|n/?a|nan|nat|none|<?null>?|unknown|missing|-9999(\.0*)?")

# What a point's kind, layer or name calls it. The last such word counts, as in "Church Hill turbines".
TURBINE = r"(wind ?)?turbine[ns]?|wtgs?|wea|wecs?|wka|wt|t(?= \d)|[ée]oliennes?|wind(kraft|energie)anlagen?|generators?"
NO_TURBINE = (
    r"(met ?|mess)?mast(s|en)?|met tower|(sub|weather )station|[ls][io]dar|receptor|dwelling|home|(farm)?house|cottage"
    r"|residence|building|school|church|label|view ?point|transformer|compound|crane pad|entrance|corner|wohnhaus"
)
PLACE = r" (farm|hill|lane|road|field|moor|wood|ridge|park)\b"

Facts = Mapping[str, str]  # one turbine's cells, by column


@lru_cache(maxsize=4096)
def meaning_of(name: str) -> str | None:
    letters = unicodedata.normalize("NFKD", name.lower().replace("ø", "o").replace("æ", "ae"))
    text = words("".join(letter for letter in letters if not unicodedata.combining(letter)))
    return next((meaning for meaning, known in COLUMNS.items() if re.search("|".join(known["names"]), text)), None)


def named(columns: Iterable[str], *meanings: str) -> str | None:
    """The first column with the first of these meanings that any has."""
    return next((name for meaning in meanings for name in columns if meaning_of(name) == meaning), None)


def length_unit_m(text: str) -> float | None:
    return unit_in(words(text), "x")


def filled(facts: Facts) -> dict[str, str]:
    return {name: cell for name, cell in facts.items() if not MISSING.fullmatch(cell)}


def hub_height_m(facts: Facts) -> float | None:
    if (name := named(facts, "hub")) is None:
        return None
    found = re.fullmatch(r"(\d+(?:[.,]\d*)?(?:e\+?\d+)?) ?(\D*)", facts[name])
    if not found or (found[2] and not length_unit_m(found[2])):
        raise InputError(f"the hub height {quoted(facts[name])} is not a number above zero")
    return float(found[1].replace(",", ".")) * (length_unit_m(found[2] or name) or 1.0)


def _is_turbine(label: str) -> bool | None:
    head = re.split(r" (?:near|by|for|of|from) ", words(label))[0]
    found = list(re.finditer(rf"\b(?:(?P<turbine>{TURBINE})|(?:{NO_TURBINE})(?:e?s)?)\b", head))
    return bool(found[-1]["turbine"]) if found else None


def _verdicts(points: pd.DataFrame) -> dict[str, pd.Series]:
    """True, False or None for each point, from each column that says what the points are. Names come last."""
    verdicts = {}
    for column in sorted(points, key=lambda column: meaning_of(column) == "name"):
        labels, known = set(points[column]), meaning_of(column) in ("kind", "type", "name")
        found = {label: _is_turbine(label) for label in labels} if known or len(labels) < 20 else {}
        if meaning_of(column) == "name":  # "Home Farm 3" and "Church Hill" are places, not a home and a church
            found |= {label: None for label in labels if found[label] is False and re.search(PLACE, words(label))}
        if known or set(found.values()) == {True, False}:
            verdicts[column] = points[column].map(found)
    return verdicts


def turbines_among(points: pd.DataFrame, only: Sequence[str]) -> np.ndarray:
    """A project's map also marks masts and homes. `points` has their attributes as text, and their name and layer."""
    check_columns(points, only)
    kept = selected(points, only)
    verdicts = _verdicts(points := points[kept])
    if any(words(column) in asked_for(only) for column in verdicts):
        return kept
    others, turbines = np.zeros((2, len(points)), bool)
    for column, verdict in verdicts.items():
        turbines |= verdict.eq(True).to_numpy()
        no = verdict.eq(False).to_numpy() & ~others
        if no.any() and not (others | no).all():
            others, which = others | no, f"the points of {column} {some(points[column][no])}"
            numbered = points[column][~others].str.contains(r"\d").all() and no.mean() <= 0.5
            if meaning_of(column) == "name" and not (turbines.any() or numbered):
                raise InputError(f"{which} may be no turbines; remove them, or take all with --only '{column}=*'")
            assume(f"{which} are left out, as no turbines", no.mean() / 10)
    for column, verdict in verdicts.items():
        unsure = points[column][~others & ~turbines]
        if len(unsure) and len(called := points[column][verdict.eq(True)]):
            pattern = re.sub(r"\d.*", "*", called.iloc[0])
            advice = f"choose, as with --only '{column}={pattern}', or take all with '{column}=*'"
            if not unsure.str.contains(r"\d").all():  # "Phase 2" and "V90" may well be turbines
                raise InputError(f"the points of {column} {some(unsure)} may be no turbines; {advice}")
            assume(f"the points of {column} {some(unsure)} count as turbines too; {advice}", len(unsure) / len(points))
        elif words(column) in ("layer", "kind", "category") and unsure.nunique() > 1:
            assume(f"the points of each {column} count as turbines: {some(unsure)} (--only '{column}=NAME')", 0.3)
    kept[kept] = ~others
    return kept


def types_in(turbines: Sequence[Facts], has_hubs: bool) -> tuple[str, ...] | None:
    """Each turbine's type. Every other column that would change the energy is named in a warning."""
    columns = list(dict.fromkeys(name for facts in turbines for name in facts))
    typed, hub = named(columns, "model", "type"), named(columns, "hub")
    unused: dict[str, list[str]] = {}
    for name in columns:
        meaning = meaning_of(name)
        if not meaning or name in (typed, hub) or (meaning == "height" and has_hubs) or (meaning == "maker" and typed):
            continue
        known, values = COLUMNS[meaning], list(dict.fromkeys(facts.get(name, "") for facts in turbines))
        if "unused" in known and (known.get("always") or len(values) > 1):
            shown = ", ".join(quoted(value).strip("'") or "empty" for value in values[:3])
            unused.setdefault(known["unused"], []).append(f"{quoted(name)} ({shown}{', ...' if values[3:] else ''})")
    for why, names in unused.items():
        assume(f"column {' and '.join(names)} is left out: {why}")
    if typed is None:
        return None
    if gaps := sum(typed not in facts for facts in turbines):
        assume(f"column {quoted(typed)} gives no type for {gaps} of {len(turbines)} turbines; calling it 'unknown'")
    return tuple(facts.get(typed, "unknown") for facts in turbines)
