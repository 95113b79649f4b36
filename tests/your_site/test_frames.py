"""Units, true north and setbacks, against geodesics and geometry."""

import numpy as np
import pyproj
import pytest
import shapely
from pytest import approx

import windlib as wl
from windlib.model.north import centred_frame, in_frame
from windlib.readers.export import layout_csv
from windlib.readers.maps.frames import MOST_VERTICES

EARTH = pyproj.Geod(ellps="WGS84")
TURBINE = wl.Turbine(100, 100, wl.Curve.table([3, 13, 25], [0, 2000, 2000]), 0.8)
PLACES = [
    ("EPSG:25833", 5.3, 60.4),  # western Norway, where north is 8.5° off
    ("EPSG:3035", -8.5, 39.5),  # Portugal
    ("EPSG:3035", 19.0, 54.0),  # this frame also bends angles
    ("EPSG:32734", 18.5, -33.0),
    ("EPSG:27700", -6.0, 57.0),
    ("EPSG:2276", -96.0, 33.0),  # in feet
]


def project(crs, longitudes, latitudes):
    return pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(longitudes, latitudes)


def table(header, *columns):
    return header + "\n" + "\n".join(",".join(map(str, row)) for row in zip(*columns, strict=True))


def net_mwh(layout, direction_deg):
    return wl.annual_energy(layout, TURBINE, wl.Climate.single(direction_deg, 8), wl.Gaussian()).net_mwh


def pair(longitude, latitude, azimuth_deg):
    return EARTH.fwd([longitude] * 2, [latitude] * 2, [azimuth_deg] * 2, [0, 600])[:2]


@pytest.mark.parametrize(("crs", "longitude", "latitude"), PLACES)
@pytest.mark.parametrize("azimuth_deg", [0, 65])
def test_directions_count_from_true_north(write, crs, longitude, latitude, azimuth_deg):
    layout = wl.read_layout(write(table("x,y", *project(crs, *pair(longitude, latitude, azimuth_deg)))), crs=crs)
    for aside_deg in (-4, 4):  # on the wake's flanks, where a tenth of a degree shows
        flat = net_mwh(wl.Layout([0, 0], [0, 600]), aside_deg)
        assert net_mwh(layout, azimuth_deg + aside_deg) == approx(flat, rel=1e-3)


@pytest.mark.parametrize(("crs", "longitude", "latitude"), [*PLACES[:5], (centred_frame(8.1, 55.5), 8.3, 55.4)])
def test_a_layout_that_we_write_keeps_its_metres_and_its_north(write, crs, longitude, latitude):
    layout = wl.Layout(*project(crs, *pair(longitude, latitude, 65)), crs=crs, types=["=A1", "08"])
    again = wl.read_layout(write(text := layout_csv(layout, 100)))
    assert (net_mwh(again, 69), again.types) == (approx(net_mwh(layout, 69), rel=1e-3), layout.types)
    assert ",=" not in text
    if latitude != 39.5:  # there, 3035 is too far from true to keep
        assert [*again.x_m, *again.y_m] == [*layout.x_m, *layout.y_m]


def test_a_boundary_in_metres_and_degrees_has_its_frame(write):
    degrees = ([5.3, 5.33, 5.3], [60.4, 60.4, 60.42])
    assert wl.read_site(write(table("x,y,lon,lat", *project("EPSG:25832", *degrees), *degrees))).crs == "EPSG:32632"


def test_rough_or_contrary_degrees_do_not_turn_the_metres(write, said):
    x, y = np.array([0, 900, 0, 2000]), np.array([0, 0, 1500, 800])
    degrees = pyproj.Proj(centred_frame(8, 54))(x + 777, y + 333, inverse=True)
    assert wl.read_layout(write(table("x,y,lon,lat", x, y, *np.round(degrees, 3)))).crs is None
    assert wl.read_layout(write(table("x,y,lon,lat", x, y, [8] * 4, [54] * 4))).crs is None
    assert said() == ""
    assert wl.read_layout(write(table("y,x,lon,lat", x, y, *degrees))).crs is None
    assert "disagree" in said()


def test_the_wind_is_left_alone_where_y_is_north_or_the_frame_is_unknown(said):
    wind = wl.Climate.single(270, 8)
    for crs in (None, centred_frame(8, 55), "my own grid"):
        assert in_frame(wind, crs, [3000], [0]) is wind
    assert "('my own grid'), so the y axis counts as north" in said()


@pytest.mark.parametrize(
    ("header", "unit_m"),
    [
        ("Easting (ft),Northing (ft)", 1200 / 3937),
        ("X_ftUS,Y_ftUS", 1200 / 3937),
        ("x,y", 1200 / 3937),
        ("x_m,y_m", 1),
        ("x_km,y_km", 1000),
    ],
)
def test_the_units_of_a_header_and_of_a_frame_apply_once(write, header, unit_m):
    degrees = ([-97, -96.97, -96.97, -97], [33, 33, 33.03, 33.03])
    path = write(table(header, *np.array(project("EPSG:2276", *degrees)) * 1200 / 3937 / unit_m))
    assert wl.read_site(path, crs="EPSG:2276").area_km2 == approx(
        EARTH.polygon_area_perimeter(*degrees)[0] / 1e6, rel=1e-5
    )
    layout = wl.read_layout(path, crs="EPSG:2276")
    assert np.array([layout.x_m, layout.y_m]) == approx(np.array(project(layout.crs, *degrees)), abs=0.01)


@pytest.mark.parametrize(
    ("head", "crs"),
    [
        ("X (øst) koordinat UTM 32 Euref89,Y (nord) koordinat UTM 32 Euref89", "EPSG:25832"),
        ("WGS 84 / UTM zone 32N\nOstwert,Nordwert", "EPSG:32632"),
        ("x (EPSG:25832),y (EPSG:25832)", "EPSG:25832"),
    ],
)
def test_a_header_may_name_the_frame(write, head, crs):
    assert wl.read_layout(write(f"{head}\n423974,6151447\n424033,6150889")).crs == crs


def test_an_open_ring_of_as_many_corners_as_the_limit(write):
    ring = np.round(5000 * np.exp(2j * np.pi * np.arange(MOST_VERTICES) / MOST_VERTICES), 4)
    assert wl.read_site(write(table("x,y", ring.real, ring.imag))).area_km2 == approx(25 * np.pi)


def test_a_setback_is_exact_for_a_square_and_a_circle():
    square = wl.Site(shapely.box(0, 0, 1000, 1000), "EPSG:25832").set_back(100)
    assert (square.area_km2, square.crs) == (approx(0.64), "EPSG:25832")
    assert wl.Site.circle(1000, (5, 6)).set_back(150).disc == (5, 6, 850)
    for site in (square, wl.Site.circle(400)):
        with pytest.raises(wl.InputError, match="setback of 400 m leaves no room.* 400 m"):
            site.set_back(400)
    with pytest.raises(wl.InputError, match="setback must be at least 0"):
        square.set_back(-1)


@pytest.mark.parametrize("seed", range(5))
def test_a_setback_keeps_its_distance_and_wastes_little(seed):
    random = np.random.default_rng(seed)
    star = random.uniform(900, 2000, 40) * np.exp(2j * np.pi * np.arange(40) / 40)
    site = wl.Site.polygon(np.column_stack([star.real, star.imag]), [random.uniform(-400, 400, (3, 2))])
    x, y = random.uniform(-2000, 2000, (2, 5000))
    clear_m = np.where(site.distance_outside_m(x, y) == 0, site.geometry.boundary.distance(shapely.points(x, y)), 0)
    inner = site.set_back(150)
    assert inner.geometry.distance(site.geometry.boundary) >= 150 - 1e-6
    assert (inner.distance_outside_m(x, y)[clear_m > 151] == 0).all()
