"""From the command line to what each notebook will be given. Every mistake is caught here, before any work."""

import ast
import difflib
import importlib
import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from windlib.errors import InputError
from windlib.paths import NOTEBOOKS
from windlib.runs.task import frozen

OWN_SITE = "your_site"
READING_ORDER = ("wind_cube", "ecpo_3d_layout", "dynastic_micrositing", "benchmarks", OWN_SITE)  # others follow
WORDS = {"true": True, "false": False, "none": None, "null": None}


class NotebookError(Exception):
    """A notebook failed for a reason other than its input."""


@dataclass(frozen=True)
class Plan:
    name: str
    title: str
    source: bytes  # the notebook file as it was when the rebuild began
    overrides: dict[str, Any]
    settings: dict[str, Any]  # every parameter, with the profile's counts filled in
    edited: list[str]  # the parameters whose values in the notebook are not the study's own

    @property
    def path(self) -> Path:
        return NOTEBOOKS / f"{self.name}.ipynb"


def in_reading_order(names: Sequence[str]) -> list[str]:
    return [name for name in READING_ORDER if name in names] + sorted(set(names) - set(READING_ORDER))


def _name(text: str) -> str:
    """Takes `wind_cube` or, as a shell completes it, `notebooks/wind_cube.ipynb`."""
    return Path(text).name.removesuffix(".ipynb")


def choose(requested: Sequence[str], available: Sequence[str]) -> list[str]:
    """None requested means all."""
    names = [_name(text) for text in requested]
    for name in names:
        if name not in available:
            raise InputError(f"there is no notebook {name!r}; choose from {', '.join(in_reading_order(available))}")
    return in_reading_order(names or available)


def defaults(name: str, source: bytes) -> dict[str, Any]:
    """The values that a notebook's `parameters` cell assigns."""
    try:
        cells = [cell for cell in json.loads(source)["cells"] if cell["cell_type"] == "code"]
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{name}.ipynb is not a valid notebook ({error})") from None
    values: dict[str, Any] = {}
    for cell in cells:
        if "parameters" in cell["metadata"].get("tags", ()):
            try:
                exec("".join(cell["source"]), {}, values)
            except Exception as error:
                raise InputError(f"the parameters cell of {name}.ipynb cannot run by itself: {error}") from None
    if not values:
        raise InputError(f"{name}.ipynb has no cell tagged 'parameters'")
    return values


def split_values(text: str) -> list[str]:
    """At each comma that is outside brackets."""
    items, depth = [""], 0
    for mark in text:
        depth += (mark in "[({") - (mark in "])}")
        if mark == "," and depth == 0:
            items.append("")
        else:
            items[-1] += mark
    return [item.strip() for item in items if item.strip()]


def _literal(text: str) -> Any:
    try:
        return WORDS[text.lower()] if text.lower() in WORDS else ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError):
        return text


def _parse_list(text: str, item_type: Any) -> list[Any]:
    if text[:1] + text[-1:] in ("[]", "()") and len(split_values(text)) == 1:
        text = text[1:-1]
    return [parse_value(item.strip("'\""), item_type) for item in split_values(text)]


def parse_value(text: str, annotation: Any = Any) -> Any:
    """A value takes its parameter's type: `1.10` stays text for a `str`, and `1e4` is whole for an `int`."""
    kinds = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    word, value = text.strip(), _literal(text.strip())
    if value is None and annotation is not str:
        return None
    lists = [kind for kind in kinds if (get_origin(kind) or kind) in (tuple, list, Sequence)]
    singles = [kind for kind in kinds if kind not in (*lists, type(None))]
    looks_listed = ("," in word or word.startswith("[")) and not os.path.exists(word)  # noqa: PTH110
    if lists and (looks_listed or not singles):
        return _parse_list(word, (get_args(lists[0]) or [Any])[0])
    if isinstance(value, float) and value.is_integer() and int in kinds and float not in kinds:
        return int(value)
    if isinstance(value, tuple):  # papermill would pass a tuple on as text
        value = list(value)
    is_text = all(kind in (str, Path) for kind in singles)
    return text if is_text else value


def study_type(name: str) -> Any:
    """The study that a notebook imports. A user's copy under another name, such as Untitled.ipynb, has none."""
    path = NOTEBOOKS / f"{name}.ipynb"
    source = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    for module in re.findall(r"from (windlib\.(?:studies\.\w+|your_site\.notebook)) import", source):
        study = getattr(importlib.import_module(module), "Study", None)
        if getattr(study, "notebook", None) == name:
            return study
    return None


def available() -> list[str]:
    return in_reading_order([path.stem for path in NOTEBOOKS.glob("*.ipynb") if study_type(path.stem)])


def _plan(name: str, source: bytes, cell: dict[str, Any], given: dict[str, str]) -> Plan:
    study = study_type(name)
    types, own = get_type_hints(study.Settings), {field.name: field.default for field in fields(study.Settings)}
    overrides = {key: parse_value(text, types.get(key, Any)) for key, text in given.items() if key in cell}
    edited = [key for key, value in cell.items() if key not in overrides and frozen(value) != own.get(key)]
    try:
        settings = study.Settings(**(cell | overrides))
    except (ValueError, TypeError) as error:
        raise InputError(f"{name}: {error}") from None
    values = {key: getattr(settings, key) for key in own if key in cell}
    return Plan(name, study.title, source, overrides, values, edited)


def make_plans(requested: Sequence[str], given: dict[str, str]) -> list[Plan]:
    """A parameter goes to each chosen notebook that has it, and at least one must."""
    asked = [_name(text) for text in requested]
    names = asked if asked and all(map(study_type, asked)) else available()  # importing every study takes a while
    if not names:
        raise InputError(f"there are no notebooks in {NOTEBOOKS}")
    sources = {name: (NOTEBOOKS / f"{name}.ipynb").read_bytes() for name in choose(requested, names)}
    cells = {name: defaults(name, source) for name, source in sources.items()}
    known = sorted({parameter for cell in cells.values() for parameter in cell})
    for parameter in given:
        if parameter not in known:
            close = difflib.get_close_matches(parameter, known, n=1)
            hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(known)}"
            raise InputError(f"there is no parameter {parameter!r} in {', '.join(cells)}; {hint}")
    return [_plan(name, sources[name], cell, given) for name, cell in cells.items()]
