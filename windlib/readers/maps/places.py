"""Layouts and sites from tables, maps and windIO."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import pandas as pd
import shapely

from windlib.errors import SERIOUS, InputError
from windlib.model.layout import Layout
from windlib.model.north import is_centred
from windlib.model.site import Site
from windlib.readers.documents import load_yaml
from windlib.readers.maps import coordinates
from windlib.readers.maps.features import is_map, read_drawing
from windlib.readers.maps.frames import MOST_TURBINES, Drawing, Shape, ring
from windlib.readers.maps.registers import turbines_among, types_in
from windlib.readers.options import Options
from windlib.readers.plants import windio_farm
from windlib.readers.source import File, Source, assume, check_limit, note, opened, quoted, some
from windlib.readers.tables.only import check_columns

THIN_M = 0.005  # a line or a point has no width, and is kept clear by the setback alone
INSIDE = 0.99  # of a parcel's area; shared edges are rarely drawn exactly


def read_layout(path: File, *, crs: str | None = None, only: Sequence[str] = ()) -> Layout:
    """Longitude and latitude are projected: into `crs` if given, else about the farm's centre.

    For coordinates that state no frame, `crs` says which they are in. `only` chooses the turbines, as in
    ["layer=Phase 1"].
    """
    only = Options(only=only).only
    with opened(path) as source:
        if source.format == "yaml":
            check_columns([], only)
            return layout_from(windio_farm.points_from(load_yaml(source)), crs)
        if is_map(source):
            return layout_from(_turbines_on(read_drawing(source), only), crs)
        return layout_from(coordinates.points_from(coordinates.coordinate_table(source), only), crs)


def _turbines_on(drawing: Drawing, only: Sequence[str]) -> Drawing:
    points = [shape for shape in drawing.shapes if isinstance(shape.geometry, shapely.Point)]
    if not points:
        raise InputError("there are no points to take as turbines; a boundary goes to --boundary")
    if len(points) < len(drawing.shapes):
        note(f"left out {len(drawing.shapes) - len(points)} lines or polygons")
    facts = pd.DataFrame([{"layer": point.layer, "name": point.name, **point.facts} for point in points]).fillna("")
    return replace(drawing, shapes=list(compress(points, turbines_among(facts, only))))


def layout_from(drawing: Drawing, crs: str | None) -> Layout:
    check_limit("turbines", len(points := drawing.shapes), MOST_TURBINES)
    drawing = drawing.in_metres(crs)
    x, y = shapely.get_coordinates(drawing.geometries).T
    heights = [shape.hub_height_m for shape in points if shape.hub_height_m is not None]
    if 0 < len(heights) < len(points):
        raise InputError(f"only {len(heights)} of {len(points)} turbines have a hub height; give all or none")
    names = tuple(shape.name for shape in points)
    types = types_in([shape.facts for shape in points], bool(heights))
    layout = Layout(x, y, heights or None, drawing.crs, names if len(set(names)) > 1 else None, types)
    note(f"{len(layout)} turbines" + (f" with hubs at {min(heights):.4g} to {max(heights):.4g} m" if heights else ""))
    if types:
        note("types: " + ", ".join(f"{count} of {quoted(name)}" for name, count in Counter(types).most_common(10)))
    return layout


def read_site(
    path: File, *, exclude: File | Sequence[File] = (), parcels: Sequence[str] = (), crs: str | None = None
) -> Site:
    """All outlines in the file, or those whose names or layers contain one of `parcels`, less the areas in `exclude`.

    `crs` is as for `read_layout`.
    """
    with opened(path) as source:
        site = site_from(_areas(source), crs, parcels)
    return without_files(site, exclude, crs)


def without_files(site: Site, exclude: File | Sequence[File], crs: str | None) -> Site:
    for file in [exclude] if isinstance(exclude, str) or not isinstance(exclude, Sequence) else exclude:
        with opened(file) as source:
            drawing = _areas(source)
            if drawing.crs and not site.crs:
                raise InputError("this file has a map frame but the boundary has none; give the boundary's with --crs")
            if not drawing.crs and not crs and is_centred(site.crs):
                raise InputError("this file has no map frame but the boundary has one; give this file's with --crs")
            zones = [replace(shape, excluded=True) for shape in drawing.shapes]
            drawing = _outlines(replace(drawing, shapes=zones, crs=drawing.crs or crs or site.crs), site.crs)
            if drawing.crs != site.crs:
                raise InputError("these areas are centred too far from the boundary to share its map frame")
            before, site = site, site.without(Site(zone := shapely.union_all(drawing.geometries)))
            if before.geometry.intersection(zone).area == 0:
                assume("the exclusion zones lie outside the boundary, and so exclude nothing", SERIOUS)
            note(f"excludes {before.area_km2 - site.area_km2:.4g} km², which leaves {site.area_km2:.4g} km²")
    return site


def _areas(source: Source) -> Drawing:
    if source.format == "yaml":
        return windio_farm.areas_from(load_yaml(source))
    if is_map(source):
        return read_drawing(source)
    return coordinates.areas_from(coordinates.coordinate_table(source))


def _is_ring(line: shapely.LineString) -> bool:
    """Whether it ends about where it began, as an outline drawn by hand does."""
    return shapely.distance(*shapely.get_point(line, [0, -1])) < 0.1 * line.length


def _outlines(drawing: Drawing, crs: str | None) -> Drawing:
    """Valid polygons in metres. A line is an outline only where no polygon is; among exclusions, it is a road."""
    has_area = any(isinstance(shape.geometry, shapely.Polygon) and not shape.excluded for shape in drawing.shapes)
    shapes = []
    for shape in drawing.shapes:
        is_line = isinstance(shape.geometry, shapely.LineString)
        if is_line and (_is_ring(shape.geometry) if shape.excluded else not has_area):
            if not shape.geometry.is_closed:
                assume("an outline is an open line; closing it from its last point to its first")
            shapes.append(replace(shape, geometry=ring(shapely.get_coordinates(shape.geometry), shape.name)))
        elif shape.excluded or isinstance(shape.geometry, shapely.Polygon):
            shapes.append(shape)
    if not shapes:
        raise InputError("there is no polygon or line to take as an outline; turbine positions go to --layout")
    if len(shapes) < len(drawing.shapes):
        assume(f"left out {len(drawing.shapes) - len(shapes)} points or lines, which enclose no area")
    projected = replace(drawing, shapes=shapes).in_metres(crs)
    for number, (shape, moved) in enumerate(zip(shapes, projected.shapes, strict=True), 1):
        if not moved.geometry.is_valid and isinstance(moved.geometry, shapely.Polygon):
            reason = shapely.is_valid_reason(moved.geometry if shape.geometry.is_valid else shape.geometry)
            advice = "list its corners in order around the edge, and tell parcels apart with a parcel column"
            raise InputError(f"outline {_label(shape, number)} is not a valid area ({reason}); {advice}")
    if thin := sum(not isinstance(shape.geometry, shapely.Polygon) for shape in shapes):
        assume(f"{thin} exclusion(s) are open lines or points, which only a --setback keeps turbines away from", 0.01)
    areas = [s if s.geometry.area else replace(s, geometry=s.geometry.buffer(THIN_M, 2)) for s in projected.shapes]
    return replace(projected, shapes=areas)


def _label(shape: Shape, number: int) -> str:
    return f"{number} ({quoted(shape.name)})" if shape.name else str(number)


def _among_parcels(shapes: list[Shape], parcels: Sequence[str]) -> list[Shape]:
    """Each parcel is looked for in the names, and failing that in the layers. Exclusions always stay."""
    wanted: set[int] = set()
    for name in (parcel.strip().lower() for parcel in ([parcels] if isinstance(parcels, str) else parcels)):
        found = [index for index, shape in enumerate(shapes) if name in shape.name.lower()]
        found = found or [index for index, shape in enumerate(shapes) if name in shape.layer.lower()]
        if not found:
            known = some(text for shape in shapes for text in (shape.layer, shape.name) if text)
            raise InputError(f"no outline is named {quoted(name)}; the names are {known or 'all empty'}")
        wanted.update(found)
    return [shape for index, shape in enumerate(shapes) if shape.excluded or index in wanted or not wanted]


def site_from(drawing: Drawing, crs: str | None, parcels: Sequence[str] = ()) -> Site:
    chosen = _among_parcels(drawing.shapes, parcels)
    if not any(shapely.get_dimensions(shape.geometry) and not shape.excluded for shape in chosen):
        assume("every outline is named as an exclusion zone; here they count as the site (--exclude takes them out)")
        chosen = [replace(shape, excluded=False) for shape in chosen]
    drawing = _outlines(replace(drawing, shapes=chosen), crs)
    areas = [shape for shape in drawing.shapes if not shape.excluded]
    zones = [shape.geometry for shape in drawing.shapes if shape.excluded]
    if zones and (layers := {shape.layer for shape in drawing.shapes} - {shape.layer for shape in areas}):
        note(f"layer {some(sorted(layers))} is taken out, as exclusion zones")
    if len({shape.layer for shape in areas}) > 1 and not parcels:
        assume(f"the site joins the layers {some(shape.layer for shape in areas)}; choose among them with --parcel")
    largest = max(areas, key=lambda shape: shape.geometry.area)
    inner = [
        _label(shape, number)
        for number, shape in enumerate(areas, 1)
        if INSIDE * largest.geometry.area > shape.geometry.area
        and shape.geometry.intersection(largest.geometry).area > INSIDE * shape.geometry.area
    ]
    if inner:
        advice = "choose outlines by name with --parcel, or pass exclusion zones with --exclude"
        assume(f"outline {', '.join(inner[:5])} lies inside a larger one and adds nothing; {advice}", 0.1)
    whole = largest.geometry if len(areas) == 1 else shapely.union_all([shape.geometry for shape in areas])
    site = Site(whole, drawing.crs, largest.disc if len(areas) == 1 else None)
    if zones:
        site = site.without(Site(shapely.union_all(zones)))
    note(f"{site.area_km2:.4g} km² from {len(areas)} outline(s)" + (f" less {len(zones)} excluded" if zones else ""))
    return site
