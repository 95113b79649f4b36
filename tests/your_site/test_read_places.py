import numpy as np
import pyproj
import pytest
from pytest import approx

from windlib import InputError, read_layout, read_site
from windlib.readers import source
from windlib.readers.maps import frames, places

L_SHAPE = [(0, 0), (1000, 0), (1000, 400), (400, 400), (400, 1000), (0, 1000)]
HOLE = [(100, 100), (300, 100), (300, 300), (100, 300)]
PARCEL = [(2000, 0), (2500, 0), (2500, 500), (2000, 500)]
DEGREES = [(8.10, 55.50), (8.15, 55.50), (8.15, 55.53), (8.10, 55.53)]
EARTH = pyproj.Geod(ellps="WGS84")


def rows(points, prefix=""):
    return "".join(f"{prefix}{x},{y}\n" for x, y in points)


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": features, **members}


def inside(site, *points):
    return list(site.distance_outside_m(*np.transpose(points)) == 0)


@pytest.mark.parametrize("ring", [L_SHAPE, L_SHAPE[::-1], [*L_SHAPE, L_SHAPE[0]]])
@pytest.mark.parametrize("head", ["x_m,y_m\n", "Lease 4\n\n EASTING , NORTHING\n", ""])
def test_a_concave_boundary_in_either_winding_open_or_closed(write, ring, head):
    site = read_site(write(head + rows(ring)))
    assert (inside(site, (600, 600), (200, 800)), site.area_km2) == ([False, True], approx(0.64))


@pytest.mark.parametrize(
    "content",
    [
        collection(feature("MultiPolygon", [[L_SHAPE, HOLE], [PARCEL]])),
        collection(*(feature("Polygon", [r]) for r in (L_SHAPE, PARCEL)), feature("Polygon", [HOLE], type="exclusion")),
        "parcel,x,y\n" + rows(L_SHAPE, "A,") + rows(PARCEL, "B,") + rows(HOLE, "hole,"),
        f"West\nx,y\n{rows(L_SHAPE)}\nEast\nx,y\n{rows(PARCEL)}\nExclusion zone\nx,y\n{rows(HOLE)}",
    ],
)
def test_parcels_and_holes(write, content):
    site = read_site(write(content))
    assert inside(site, (600, 600), (200, 800), (200, 200), (2200, 200)) == [False, True, False, True]
    assert site.area_km2 == approx(0.85)


@pytest.mark.parametrize("between", ["\n", "0,0\n"])
def test_an_empty_row_or_a_closed_ring_parts_two_outlines(write, between):
    assert read_site(write(f"x,y\n{rows(L_SHAPE)}{between}{rows(PARCEL)}")).area_km2 == approx(0.89)


def test_an_outline_inside_another_is_pointed_out_and_can_be_chosen(write, said):
    path = write("parcel,x,y\n" + rows(L_SHAPE, "outer,") + rows(HOLE, "inner,"))
    assert read_site(path).area_km2 == approx(0.64)
    assert "2 ('inner') lies inside a larger one" in said()
    assert read_site(path, parcels=["Inner"]).area_km2 == approx(0.04)


def test_exclusion_zones_are_taken_out_or_reported_as_missing_the_site(write, said):
    boundary, hole, away = (write("x,y\n" + rows(r), f"{i}.csv") for i, r in enumerate((L_SHAPE, HOLE, PARCEL)))
    assert read_site(boundary, exclude=[hole, away]).area_km2 == approx(0.6)
    assert said() == "2.csv: the exclusion zones lie outside the boundary, and so exclude nothing"
    with pytest.raises(InputError, match="no area left"):
        read_site(hole, exclude=boundary)
    with pytest.raises(InputError, match="--crs"):
        read_site(boundary, exclude=write(feature("Polygon", [DEGREES])))


def test_a_distant_exclusion_zone_never_lands_on_the_site(write):
    distant = write(feature("Polygon", [[(x + 40, y) for x, y in DEGREES]]), "distant.geojson")
    with pytest.raises(InputError, match="too far from the boundary"):
        read_site(write(feature("Polygon", [DEGREES])), exclude=distant)


def test_degrees_are_projected_with_true_lengths_and_true_north(write):
    layout = read_layout(write("lat,lon\n" + rows(point[::-1] for point in DEGREES)))
    azimuth, _, length = EARTH.inv(*DEGREES[0], *DEGREES[2])
    east, north = layout.x_m[2] - layout.x_m[0], layout.y_m[2] - layout.y_m[0]
    assert np.hypot(east, north) == approx(length, rel=1e-6)
    assert np.degrees(np.arctan2(east, north)) == approx(azimuth, abs=0.05)


@pytest.mark.parametrize(("code", "tolerance"), [(4326, 1e-5), (25832, 1e-3), (3857, 1e-5)])
def test_an_area_is_true_in_any_frame(write, code, tolerance):
    ring = list(pyproj.Transformer.from_crs(4326, code, always_xy=True).itransform(DEGREES))
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    site = read_site(write(collection(feature("Polygon", [ring]), crs=crs)))
    assert site.area_km2 == approx(EARTH.polygon_area_perimeter(*np.transpose(DEGREES))[0] / 1e6, rel=tolerance)


def test_a_site_may_cross_the_date_line(write):
    ring = [(179.99, -17), (-179.99, -17), (-179.99, -16.98), (179.99, -16.98)]
    true_km2 = EARTH.polygon_area_perimeter(*np.transpose(ring))[0] / 1e6
    assert read_site(write(feature("Polygon", [ring]))).area_km2 == approx(true_km2, rel=1e-5)


def test_degrees_are_never_read_as_metres(write):
    path = write("x,y\n" + rows(DEGREES))
    for read in (read_layout, read_site):
        with pytest.raises(InputError, match="look like degrees.*--crs EPSG:4326"):
            read(path)
    assert np.ptp(read_layout(path, crs="EPSG:4326").y_m) == approx(3340, abs=5)


def test_names_heights_and_grouped_digits(write):
    layout = read_layout(
        write("Turbine;X [km];Northing;Hub height (ft)\n#1;423,974;6.151.447,5;100\n#2;0,5;6151000;200")
    )
    assert layout.names == ("#1", "#2")
    assert [*layout.x_m, *layout.y_m, *layout.hub_height_m] == approx([423974, 500, 6151447.5, 6151000, 30.48, 60.96])


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (read_layout, "name,x,y,hub\nA,0,0,80\nB,400,0,80\nC,0,0,100", r"1 \(A\) and 3 \(C\) stand at the same spot"),
        (read_layout, "x,y\n0,0\n#N/A,400\n", "line 3, column 'x'"),
        (read_layout, "x,y\n0,0\n400,\n", "line 3, column 'y': the cell is empty"),
        (read_layout, "x,y\n423974,6151447\n424033,615088\n", "mistyped"),
        (read_layout, "longitude,latitude\n41,-170\n42,-170\n", "swapped"),
        (read_layout, "x,y\n0,0\n5000000,0\n", "span 5000 km"),
        (read_layout, "longitude,latitude\n0,1\n90,1\n175,1\n", "span much of the Earth.*not a map"),
        (read_layout, feature("Polygon", [DEGREES]), "no points"),
        (read_layout, feature("Point", [8.1, None]), "feature 1: its coordinates"),
        (read_layout, "x,y\n" + rows((i, 0) for i in range(places.MOST_TURBINES + 1)), "limit of 5,000"),
        (read_site, "x,y\n0,0\n900,900\n900,0\n0,900\n", "Self-intersection"),
        (read_site, "x,y\n0,0\n900,900\n", "three or more"),
        (read_site, feature("Point", DEGREES[0]), "no polygon"),
        (read_site, '{"a":' + "[" * 100_000, "levels of nesting"),
        (read_site, '{"type": ', "not valid JSON"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_fault_is_named(write, read, content, message):
    with pytest.raises(InputError, match=f"^input.csv: .*{message}"):
        read(write(content))


def test_size_and_vertex_limits(write, monkeypatch):
    monkeypatch.setattr(frames, "MOST_VERTICES", 5)
    with pytest.raises(InputError, match="6 vertices"):
        read_site(write("x,y\n" + rows(L_SHAPE)))
    with (path := write("", "huge.geojson")).open("wb") as file:
        file.truncate(2 * source.MOST_MEGABYTES["json"] * source.MEGABYTE)
    with pytest.raises(InputError, match="100 megabytes"):
        read_site(path)
