"""Points and areas as a file gives them: which map frame they are in, and their projection into metres."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
import shapely

from windlib.errors import UNKNOWN_SIZE, Floats, InputError
from windlib.model.north import centred_frame, is_centred, north_on_map_deg
from windlib.readers.maps.registers import Facts
from windlib.readers.source import assume, check_limit, note, quoted

MOST_TURBINES = 5000
MOST_VERTICES = 100_000
WIDEST_M = 1_000_000
LONGITUDE_LATITUDE = "EPSG:4326"
MOST_DISTORTION = 0.01  # UTM stays within 0.001; web maps stretch lengths by half at 48°
SAME_PLACE_M = 300  # old datums lie up to this far from WGS 84
EARTH = pyproj.Geod(ellps="WGS84")
TITLES = {
    r"\bEPSG\W{0,2}(\d{4,5})\b": "EPSG:{}",
    r"^(?=.*(?:ETRS|EUREF).?89)(?=.*UTM).*?(?:\bzone|UTM)\W?([23]\d)(?!\d)": "EPSG:258{}",
    r"^(?=.*WGS.?84)(?=.*UTM).*?(?:\bzone|UTM)\W?([1-6]\d) ?N(?:orth)?\b": "EPSG:326{}",
    r"\bSWEREF.?99.?TM\b": "EPSG:3006",
}


@dataclass(frozen=True)
class Shape:
    geometry: Any
    name: str = ""
    hub_height_m: float | None = None
    excluded: bool = False
    disc: tuple[float, float, float] | None = None
    facts: Facts = field(default_factory=dict)
    layer: str = ""


def ring(corners: Floats, name: str = "") -> shapely.Polygon:
    if len(np.unique(corners, axis=0)) < 3:
        raise InputError(f"the outline {quoted(name) + ' ' if name else ''}needs three or more distinct corners")
    return shapely.Polygon(corners)


@dataclass(frozen=True)
class Drawing:
    shapes: list[Shape]
    crs: str | None  # as the file states it
    units_m: tuple[float | None, ...] = (None, None)  # of x and y, where a header's unit has made them metres
    twins: tuple[Floats, Floats] | None = None  # points that the file gives both in metres and in degrees

    @property
    def geometries(self) -> list[Any]:
        return [shape.geometry for shape in self.shapes]

    def in_metres(self, crs: str | None) -> "Drawing":
        """`crs` is the frame of coordinates that state none and, if it is in metres, the frame to project into."""
        points = shapely.get_coordinates(self.geometries)
        # A ring repeats its first corner at its end.
        check_limit("vertices", len(points) - len(shapely.get_rings(self.geometries)), MOST_VERTICES)
        if not len(points) or not (np.abs(points) < 1e9).all():
            raise InputError("the coordinates are missing, or not finite numbers")
        source = self.crs or crs
        if not (source and frame_of(source).is_geographic) and _look_like_degrees(points):
            raise InputError(
                f"coordinates like ({points[0, 0]:g}, {points[0, 1]:g}) look like degrees, not metres; name the "
                "columns longitude and latitude, or give --crs EPSG:4326 if x is the longitude"
            )
        source = self._borne_out(source)
        drawing = self if source is None else self._projected(points, source, crs)
        extent_m = np.ptp(shapely.get_coordinates(drawing.geometries), axis=0).max()
        if not extent_m < WIDEST_M:
            span = f"{extent_m / 1000:.0f} km" if np.isfinite(extent_m) else "much of the Earth"
            raise InputError(
                f"the points span {span}, over the limit of {WIDEST_M / 1000:.0f} km; look for a mistyped coordinate, "
                "a wrong unit or frame, or a file that is not a map"
            )
        return drawing

    def _to_units_of(self, crs: str) -> Floats:
        """Undoes a header's unit where the frame has its own. A header's "ft" is the frame's kind of foot."""
        frame = frame_of(crs)
        own_m = 1.0 if frame.is_geographic else frame.axis_info[0].unit_conversion_factor
        return np.array([1 / (m if abs(m / own_m - 1) < 1e-4 else own_m) if m else 1.0 for m in self.units_m])

    def _borne_out(self, stated: str | None) -> str | None:
        """Longitude and latitude beside the metres show which frame those are in, and so the way that north lies."""
        if self.twins is None:
            return stated
        points, degrees = self.twins
        if stated and _miss_m(points * self._to_units_of(stated), stated, degrees) < SAME_PLACE_M:
            return stated
        found = _usual_frame(points, degrees) or _fitted_frame(points, degrees)
        if stated and found and not is_centred(found) and frame_of(stated).is_projected:
            assume(f"x and y are not in {stated}, going by the longitude and latitude beside them")
        return found or stated

    def _projected(self, points: Floats, source: str, asked: str | None) -> "Drawing":
        scale = self._to_units_of(source)
        degrees = transform(points * scale, source, LONGITUDE_LATITUDE)
        if not (np.abs(degrees) <= (360, 90)).all():
            raise InputError(f"the coordinates do not fit {quoted(source)}; are longitude and latitude swapped?")
        middle = _middle_of(degrees)
        true = (crs for crs in (asked, source) if crs and _is_true(crs, *middle))
        target = next(true, centred_frame(*middle))
        if target == source:
            note(f"coordinates in metres of {_short(source)}")
            drawing = Drawing(self.shapes, source)
        else:
            size = 0 if frame_of(source).is_geographic else UNKNOWN_SIZE
            assume(f"projected from {_short(source)} to {_short(target)}", size)
            moved = shapely.transform(self.geometries, lambda xy: transform(xy * scale, source, target))
            shapes = [replace(shape, geometry=new, disc=None) for shape, new in zip(self.shapes, moved, strict=True)]
            drawing = Drawing(shapes, target)
        metres = shapely.get_coordinates(drawing.geometries)
        if np.abs(metres).max() < 1e9 and (turn := round(north_on_map_deg(target, *metres.T), 1)):
            side = "clockwise" if turn > 0 else "anticlockwise"
            note(f"wind directions count from true north, which is {abs(turn)}° {side} of the y axis")
        return drawing


def _short(crs: str) -> str:
    """A shapefile spells its frame out over several lines."""
    return frame_of(crs).name if "[" in crs else crs


def _look_like_degrees(points: Floats) -> bool:
    lone_origin = len(points) == 1 and (points == np.rint(points)).all()
    return bool(np.abs(points).max() <= 360 and np.ptp(points, axis=0).max() < 10 and not lone_origin)


def frame_of(crs: str) -> pyproj.CRS:
    try:
        if isinstance(crs, str) and (frame := pyproj.CRS(crs)) and (frame.is_geographic or frame.is_projected):
            return frame
    except pyproj.exceptions.CRSError:
        pass
    raise InputError(f"{quoted(crs)} is not a known map frame; give one like EPSG:25832")


def named_in(title: str) -> str | None:
    found = ((re.search(pattern, title, re.IGNORECASE), code) for pattern, code in TITLES.items())
    return next((code.format(*match.groups()) for match, code in found if match), None)


def transform(points: Floats, source: str, target: str) -> Floats:
    return np.column_stack(_transformer(source, target).transform(points[:, 0].tolist(), points[:, 1].tolist()))


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    pyproj.network.set_network_enabled(False)  # PROJ can be set to download datum grids
    try:
        return pyproj.Transformer.from_crs(frame_of(source), frame_of(target), always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"cannot project from {quoted(source)} to {quoted(target)}: {error}") from None


def _middle_of(degrees: Floats) -> Floats:
    """Across the date line, the first point serves."""
    return degrees[0] if np.ptp(degrees[:, 0]) > 180 else (degrees.min(0) + degrees.max(0)) / 2


def _is_true(crs: str, longitude: float, latitude: float) -> bool:
    """Whether a step of one unit in this frame is a metre on the ground, with x about east and y about north."""
    north, east = (EARTH.fwd(longitude, latitude, azimuth, 100)[:2] for azimuth in (0, 90))
    here, *steps = transform(np.array([(longitude, latitude), east, north]), LONGITUDE_LATITUDE, crs)
    if not np.isfinite([here, *steps]).all():
        return False
    axes = (np.array(steps) - here) / 100
    return bool(np.abs(np.hypot(*axes.T) - 1).max() < MOST_DISTORTION and axes.diagonal().min() > 0.99)


def _miss_m(points: Floats, crs: str, degrees: Floats) -> float:
    """How far the points lie from their longitude and latitude, if they are in this frame."""
    return np.abs(transform(degrees, LONGITUDE_LATITUDE, crs) - points).max()


def _usual_frame(points: Floats, degrees: Floats) -> str | None:
    """Our own, or else a UTM zone nearby: countries stretch one zone over their whole width."""
    longitude, latitude = degrees[0]
    first_zone = 32701 if latitude < 0 else 32601
    usual = [f"EPSG:{first_zone + int((longitude + 180) // 6 + aside) % 60}" for aside in (0, 1, -1, 2, -2, 3, -3)]
    if (distance_m := np.hypot(*points[0])) < 200_000:
        origin = EARTH.fwd(longitude, latitude, np.degrees(np.arctan2(*-points[0])), distance_m)[:2]
        usual.insert(0, centred_frame(*origin))
    return next((crs for crs in usual if _miss_m(points, crs, degrees) < 5), None)


def _fitted_frame(points: Floats, degrees: Floats) -> str | None:
    """A frame shifted, turned and scaled onto the points, if the degrees are exact enough to show a need for it."""
    if len(np.unique(degrees, axis=0)) < 2:
        return None
    longitude, latitude = _middle_of(degrees)
    frame = f"+proj=omerc +lat_0={latitude:.6f} +lonc={longitude:.6f} +alpha=90 +datum=WGS84 +units=m"
    true, given = transform(degrees, LONGITUDE_LATITUDE, f"{frame} +gamma=90") @ (1, 1j), points @ (1, 1j)
    factor, origin = np.polyfit(true, given, 1)
    misfit = np.std(given - factor * true) / max(np.std(given), 1e-9)
    if misfit > 0.05:
        assume("x and y disagree with longitude and latitude, which are left out; remove the pair that is wrong")
        return None
    if abs(factor - 1) < max(3 * misfit, 0.002):
        return None
    turn = f"+gamma={90 - np.degrees(np.angle(factor)):.5f} +k={abs(factor):.7f}"
    return f"{frame} {turn} +x_0={origin.real:.2f} +y_0={origin.imag:.2f}"
