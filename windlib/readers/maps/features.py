"""Points, lines and outlines from GeoJSON, KML, shapefiles and GeoPackages, alone or in a .zip."""

import html
import re
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from os.path import commonprefix
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from windlib.errors import Floats, InputError
from windlib.readers.containers import MEGABYTE, ZIP, decode, listing, unzip
from windlib.readers.documents import load_json, load_xml, section
from windlib.readers.maps.frames import LONGITUDE_LATITUDE, MOST_VERTICES, Drawing, Shape, ring, transform
from windlib.readers.maps.registers import filled, hub_height_m, named
from windlib.readers.source import MOST_MEGABYTES, Source, assume, check_limit, plain, quoted, touched

EXCLUSION = re.compile(r"(?i)\bexclu(sion|ded?)|\bno.?go\b|\bkeep.?out\b|(^|/)hole\b")
# GIS programs export a feature's columns as an HTML table in its description.
TABLE_ROW = re.compile(r"(?i)<t[dh][^<>]*>([^<>]*)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>\s*</tr>")
# GDAL would also open files that point to other files or to servers, so it gets only these two kinds.
SIGNATURES = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3\x00"}
COMPANIONS = {".shp": (".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg-wal",)}
MOST_LAYERS = 200


class Feature(NamedTuple):
    geometry: dict[str, Any]  # as in GeoJSON
    properties: dict[str, Any]
    layer: str = ""
    crs: str | None = None


def is_map(source: Source) -> bool:
    if source.format == "xml":
        return bool(re.search(r"(?i)<(\w+:)?kml\b", source.text[:2000]))
    return source.format in ("json", "map")


def read_drawing(source: Source) -> Drawing:
    """All that is on a map, in the frame of its first layer."""
    if source.format == "json":
        return _read_geojson(load_json(source.text))
    features = _kml_features(source.text) if source.format == "xml" else _map_features(source)
    if not features:
        raise InputError("this map holds no points, lines or polygons")
    if len({feature.crs is None for feature in features}) > 1:
        raise InputError("only some of the layers have a map frame; give the one that is wanted in a file of its own")
    return Drawing(_shapes_of(features), features[0].crs)


def _read_geojson(document: Any) -> Drawing:
    shapes = _shapes_of(list(_geojson_features(document, {})))
    if not shapes:
        raise InputError("this JSON holds no GeoJSON points, lines or polygons")
    stated = section(document, "crs", "properties").get("name")
    if not stated and np.abs(shapely.get_coordinates([shape.geometry for shape in shapes])).max() > 360:
        assume("the coordinates are too large for the degrees that GeoJSON prescribes; taking them as metres")
        return Drawing(shapes, None)
    return Drawing(shapes, stated or LONGITUDE_LATITUDE)


def _geojson_features(node: Any, properties: dict[str, Any]) -> Iterator[Feature]:
    if isinstance(node, list):
        for item in node:
            yield from _geojson_features(item, properties)
    elif isinstance(node, dict):
        properties = node["properties"] if isinstance(node.get("properties"), dict) else properties
        if "coordinates" in node:
            yield Feature(node, properties)
        elif "geometry" in node and not section(node, "geometry").get("type"):
            assume("left out a feature that has no geometry")
        for key in ("features", "geometry", "geometries"):
            yield from _geojson_features(node.get(key), properties)


def _shapes_of(features: list[Feature]) -> list[Shape]:
    shapes: list[Shape] = []
    for number, feature in enumerate(features, 1):
        check_limit("features", number, MOST_VERTICES)
        try:
            shapes += _shapes(feature, features[0].crs)
        except (TypeError, ValueError, IndexError) as error:
            cause = error if isinstance(error, InputError) else "its coordinates are not pairs of numbers"
            raise InputError(f"feature {number}: {cause}") from None
    # The folders that hold all layers may mention exclusions without being one, as "Site and exclusions" does.
    paths = {shape.layer: shape.layer.split("/") for shape in shapes if not isinstance(shape.geometry, shapely.Point)}
    shared = len(commonprefix(list(paths.values())))
    zones = {layer for layer, path in paths.items() if EXCLUSION.search("/".join(path[shared:]).replace("_", " "))}
    return [replace(shape, excluded=True) if shape.layer in zones else shape for shape in shapes]


def _shapes(feature: Feature, frame: str | None) -> Iterator[Shape]:
    geometry, properties, layer, crs = feature

    def positions(coordinates: Any) -> Floats:
        points = np.array([position[:2] for position in coordinates], dtype=float)
        if crs and frame and crs != frame:
            points = transform(points, crs, frame)
        if points.shape[1:] != (2,) or not np.isfinite(points).all():
            raise ValueError
        return points

    texts = {key: plain(f"{value:.15g}" if isinstance(value, float) else value) for key, value in properties.items()}
    given = sorted((key for key in texts if properties[key] not in (None, "")), reverse=True)
    name = texts.get(named(given, "name", "identifier") or "", "")
    excluded = any(
        EXCLUSION.search(key if value is True else value)
        for key, value in properties.items()
        if value is True or (isinstance(value, str) and key.lower() in ("name", "type", "kind", "role", "layer"))
    )
    kind = plain(geometry.get("type")).lower()
    for part in geometry["coordinates"] if kind.startswith("multi") else [geometry["coordinates"]]:
        if kind.endswith("point"):
            facts = filled(texts)
            yield Shape(shapely.Point(positions([part])[0]), name, hub_height_m(facts), facts=facts, layer=layer)
        elif kind.endswith("linestring"):
            line = shapely.LineString(positions([*part, *part] if len(part) == 1 else part))
            yield Shape(line, name, excluded=excluded, layer=layer)
        elif kind.endswith("polygon"):
            shell, *holes = (ring(positions(corners), name).exterior for corners in part)
            yield Shape(shapely.Polygon(shell, holes), name, excluded=excluded, layer=layer)
        else:
            raise InputError(f"{quoted(geometry.get('type'))} is not a GeoJSON geometry type")


def _kml_features(text: str, layer: str = "") -> list[Feature]:
    root = load_xml(re.sub(r'\sxsi:schemaLocation="[^"]*"', "", text))  # some programs never declare that prefix
    features = list(_placemarks(root, layer, root.find("document")))
    if root.find(".//networklink") is not None:
        advice = "links to other files are not followed; open it in Google Earth and save the places themselves"
        if not features:
            raise InputError(f"this KML holds only a link, and {advice}")
        assume(advice)
    return features


def _placemarks(node: Element, folder: str, top: Element | None) -> Iterator[Feature]:
    if node.tag in ("folder", "document") and node is not top:  # GDAL writes a layer as either
        folder = "/".join(filter(None, (folder, plain(node.findtext("name") or ""))))
    if node.tag != "placemark":
        for child in node:
            yield from _placemarks(child, folder, top)
        return
    rows = TABLE_ROW.findall(node.findtext("description") or "")
    columns = {html.unescape(name).strip(" :"): html.unescape(cell) for name, cell in rows}
    columns |= {entry.get("name", ""): entry.findtext("value") or "" for entry in node.iter("data")}
    columns |= {entry.get("name", ""): entry.text or "" for entry in node.iter("simpledata")}
    for point in node.iterfind("point[altitudemode='relativeToGround']"):
        if raised := [place[2] for place in _coordinates(point) if place[2:] and place[2].strip("0.")]:
            columns.setdefault("height", raised[0])
    if name := (node.findtext("name") or "").strip():
        columns = {key: cell for key, cell in columns.items() if key.lower() != "name"} | {"name": name}
    for geometry in _geometries(node):
        yield Feature(geometry, columns, folder, LONGITUDE_LATITUDE)


def _geometries(node: Element) -> Iterator[dict[str, Any]]:
    for child in node:
        if child.tag == "multigeometry":
            yield from _geometries(child)
        elif child.tag == "point":
            yield {"type": "MultiPoint", "coordinates": _coordinates(child) or [[]]}
        elif child.tag == "model" and node.find("point") is None:
            place = [child.findtext(f"location/{axis}") for axis in ("longitude", "latitude")]
            yield {"type": "Point", "coordinates": place}
        elif child.tag == "linestring":
            yield {"type": "LineString", "coordinates": _coordinates(child)}
        elif child.tag == "linearring":
            yield {"type": "Polygon", "coordinates": [_coordinates(child)]}
        elif child.tag == "polygon":
            rings = [*child.iterfind("outerboundaryis/linearring"), *child.iterfind("innerboundaryis/linearring")]
            yield {"type": "Polygon", "coordinates": list(map(_coordinates, rings))}


def _coordinates(node: Element) -> list[list[str]]:
    text = " ".join((node.findtext("coordinates") or "").split()).replace(" ,", ",").replace(", ", ",")
    positions = [position.rstrip(",").split(",") for position in text.split()]
    if any(len(position) > 3 for position in positions):
        raise InputError("KML's coordinates are longitude,latitude[,altitude], with a decimal point and spaces between")
    return positions


def _map_features(source: Source) -> list[Feature]:
    files = _unpacked(source.content) if source.content.startswith(ZIP) else _with_companions(source)
    features = []
    for name, content in files.items():
        if name.suffix == ".kml":
            check_limit("megabytes", len(content) / MEGABYTE, MOST_MEGABYTES["json"])
            features += _kml_features(decode(content), name.stem if len(files) > 1 else "")
        elif name.suffix in SIGNATURES:
            features += _gdal_features(name, files)
        check_limit("features", len(features), MOST_VERTICES)
    return features


def _unpacked(content: bytes) -> dict[PurePosixPath, bytes]:
    """By name, with the suffix in lower case."""
    wanted = (".kml", ".kmz", *SIGNATURES, *sum(COMPANIONS.values(), ()))
    paths = {name: PurePosixPath(name) for name in listing(content) if name.lower().endswith(wanted)}
    members = unzip(content, MOST_MEGABYTES["map"], list(paths))
    files = {path.with_suffix(path.suffix.lower()): members[name] for name, path in paths.items()}
    if any(name.suffix == ".kmz" for name in files):
        raise InputError("this .zip holds a .kmz, which is itself packed; unpack the .zip and give one file")
    return files


def _with_companions(source: Source) -> dict[PurePosixPath, bytes]:
    suffix = next((suffix for suffix, start in SIGNATURES.items() if source.content.startswith(start)), ".kml")
    if suffix == ".kml" and source.path.suffix.lower() in SIGNATURES:
        raise InputError(f"this is not what a {source.path.suffix} file holds; export it again")
    files = {PurePosixPath(source.stem + suffix): source.content}
    for ending in COMPANIONS.get(suffix, ()):
        paths = (source.path.with_name(source.stem + spelt) for spelt in (ending, ending.upper()))
        if path := next(filter(Path.is_file, paths), None):
            size = path.stat().st_size + sum(map(len, files.values()))
            check_limit("megabytes", size / MEGABYTE, MOST_MEGABYTES["map"])
            touched(path)
            files[PurePosixPath(source.stem + ending)] = path.read_bytes()
    return files


def _gdal_features(name: PurePosixPath, files: dict[PurePosixPath, bytes]) -> Iterator[Feature]:
    try:
        import pyogrio
    except ImportError:
        raise InputError("this map needs the extra 'maps' (pip install pyogrio); or export it as GeoJSON") from None
    endings = (name.suffix, *COMPANIONS[name.suffix])
    parts = {ending: files[part] for ending in endings if (part := name.with_suffix(ending)) in files}
    if not files[name].startswith(SIGNATURES[name.suffix]):
        raise InputError(f"{quoted(name)} is not what a {name.suffix} file holds; export it again")
    if name.suffix == ".shp" and ".shx" not in parts:
        raise InputError(f"a shapefile is several files, and {quoted(name.stem + '.shx')} is missing from beside it")
    for ending, lost in ((".dbf", "names, types and hub heights are"), (".prj", "the map frame (--crs) is")):
        if name.suffix == ".shp" and ending not in parts:
            assume(f"there is no {quoted(name.stem + ending)}, so {lost} not read")
    with tempfile.TemporaryDirectory() as folder:  # SQLite would otherwise write beside the user's file
        for ending, content in parts.items():
            Path(folder, f"map{ending}").write_bytes(content)
        path = Path(folder, f"map{name.suffix}")
        try:
            layers = [layer for layer, kind in pyogrio.list_layers(path) if kind]
            check_limit("layers", len(layers), MOST_LAYERS)
            for layer in layers:
                table = pyogrio.raw.read(path, layer=layer, force_2d=True, max_features=MOST_VERTICES + 1)
                yield from _layer(table, name.stem if name.suffix == ".shp" else plain(layer))
        except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
            cause = str(error).replace(str(path), name.name)
            raise InputError(f"{quoted(name)} is damaged or cut short ({cause}); export it again") from None


def _layer(table: Any, name: str) -> Iterator[Feature]:
    about, _, binary, columns = table
    check_limit("features", len(binary), MOST_VERTICES)
    geometries = shapely.from_wkb(binary, on_invalid="fix")
    check_limit("vertices", shapely.get_num_coordinates(geometries).sum(), 10 * MOST_VERTICES)  # before any is chosen
    if absent := (shapely.is_missing(geometries) | shapely.is_empty(geometries)).sum():
        assume(f"left out {absent} features of {quoted(name)} that have no geometry; is the file cut short?")
    crs = about["crs"]
    if not crs or "Undefined" in crs or crs.startswith(("LOCAL_CS", "ENGCRS")):
        crs = None
    cells = {key: column.tolist() for key, column in zip(about["fields"], columns, strict=True)}
    for part, row in zip(*shapely.get_parts(geometries, return_index=True), strict=True):
        if not part.is_empty:
            yield Feature(part.__geo_interface__, {key: column[row] for key, column in cells.items()}, name, crs)
