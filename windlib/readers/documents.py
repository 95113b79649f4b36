"""JSON, XML and YAML, and their entries. Nesting and expansion are limited, and nothing is run or fetched."""

import io
import json
import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import yaml
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from windlib.errors import Floats, InputError, finite_array
from windlib.readers.source import Source, check_limit, opened, quoted, touched

MOST_LEVELS = 50
MOST_VALUES = 5_000_000
MOST_INCLUDES = 100
MOST_INCLUDE_LEVELS = 8
# Parts of a windIO plant that have no bearing on its energy. Their files are often large, or not passed on.
UNREAD = r"(?i)bathymetry|roads|foundations|electrical_\w+|o_&_m|simulation_outputs?|scada_data|optimi[sz]ation"

SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def load_json(text: str) -> Any:
    brackets = np.frombuffer(re.sub(r'"(?:[^"\\]|\\.)*+"?|[^\[\]{}"]+', "", text).encode(), np.uint8)
    depths = np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum()
    check_limit("levels of nesting", depths.max(initial=0), MOST_LEVELS)
    try:
        return json.loads(text, strict=False)
    except ValueError as error:
        raise InputError(f"this is not valid JSON: {error}") from None


def load_xml(text: str) -> Element:
    """Tags and attribute names come back in lower case, without namespaces."""
    depth = 0
    try:
        # The text is decoded already, so the encoding that it declares no longer applies.
        for event, element in iterparse(io.StringIO(re.sub(r"^\s*<\?xml.*?\?>", "", text)), ("start", "end")):
            depth += 1 if event == "start" else -1
            check_limit("levels of nesting", depth, MOST_LEVELS)
            element.tag = element.tag.rpartition("}")[2].lower()
            element.attrib = {name.lower(): value for name, value in element.attrib.items()}
    except ParseError as error:
        raise InputError(f"this is not valid XML: {error}") from None
    except DefusedXmlException:
        raise InputError("XML entities are refused, since they can expand without end or name other files") from None
    return element


class _Expansion:
    """Loads one YAML file and those it includes, counting what they expand to."""

    def __init__(self, files: list[Path]) -> None:
        self.values, self.files = 0, files

    def load(self, source: Source, level: int = 0) -> Any:
        class Loader(SafeLoader):
            def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
                if isinstance(node, yaml.MappingNode):
                    unread = [v for k, v in node.value if v.tag == "!include" and re.fullmatch(UNREAD, str(k.value))]
                    node.value = [(key, value) for key, value in node.value if value not in unread]
                return super().construct_mapping(node, deep)

        Loader.add_constructor("!include", lambda _, node: self._include(source.path.parent / str(node.value), level))
        # YAML 1.1 reads NO as false and 0270 as octal; windIO is YAML 1.2, so leave scalars as text until used.
        for tag in ("bool", "int", "float", "timestamp"):
            Loader.add_constructor(f"tag:yaml.org,2002:{tag}", lambda _, node: node.value)
        try:
            self._measure(source.text)
            return yaml.load(source.text, Loader)
        except yaml.YAMLError as error:
            raise InputError(f"this is not valid YAML: {str(error).replace('<unicode string>', 'the file')}") from None

    def _measure(self, text: str) -> None:
        sizes: dict[str | None, int] = {}
        unclosed: list[tuple[str | None, int]] = []
        for event in yaml.parse(text, SafeLoader):
            self.values += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
            if isinstance(event, yaml.CollectionStartEvent):
                unclosed.append((event.anchor, self.values))
                sizes[event.anchor] = MOST_VALUES  # an alias inside its own anchor never ends
                check_limit("levels of nesting", len(unclosed), MOST_LEVELS)
            elif isinstance(event, yaml.CollectionEndEvent):
                anchor, before = unclosed.pop()
                sizes[anchor] = self.values - before
            check_limit("values, with aliases expanded,", self.values, MOST_VALUES)

    def _include(self, path: Path, level: int) -> Any:
        check_limit("included files", len(self.files) + 1, MOST_INCLUDES)
        check_limit("levels of !include", level + 1, MOST_INCLUDE_LEVELS)
        if path.suffix.lower() not in (".yaml", ".yml", ".nc"):
            raise InputError(f"!include needs a local .yaml or .nc file, and {quoted(path.name)} is not one")
        if not path.is_file():
            raise InputError(f"the included file {quoted(path.name)} is missing from {path.parent}")
        self.files.append(path)
        touched(path)
        if path.suffix.lower() == ".nc":
            return self._netcdf(path)
        with opened(path) as source:
            return self.load(source, level + 1)

    def _netcdf(self, path: Path) -> dict[str, Any]:
        import xarray  # slow to import, and rarely needed

        try:
            with xarray.open_dataset(path.resolve(), engine="netcdf4", create_default_indexes=False) as data:
                self.values += sum(variable.size for variable in data.variables.values())
                check_limit("values", self.values, MOST_VALUES)
                return {str(name): {"dims": list(v.dims), "data": v.values} for name, v in data.variables.items()}
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read {quoted(path.name)}: {error}") from None


def load_yaml(source: Source, included: list[Path] | None = None) -> Any:
    """Scalars stay text. Each file that is included is added to `included`."""
    return _Expansion([] if included is None else included).load(source)


def need(mapping: Any, key: str) -> Any:
    if not isinstance(mapping, dict) or mapping.get(key) is None:
        raise InputError(f"found no '{key}' where the format has it")
    return mapping[key]


def section(mapping: Any, *keys: str) -> dict[str, Any]:
    for key in keys:
        mapping = mapping.get(key) if isinstance(mapping, dict) else None
    return mapping if isinstance(mapping, dict) else {}


def array(mapping: Any, key: str, dimensions: int = 1) -> Floats:
    entry = need(mapping, key)
    return finite_array(key, need(entry, "data") if isinstance(entry, dict) else entry, dimensions)


def number(mapping: Any, key: str, default: float | None = None) -> float:
    return default if default is not None and key not in mapping else float(array(mapping, key)[0])


def listed(entry: Any) -> list[Any]:
    return entry if isinstance(entry, list) else [] if entry is None else [entry]
