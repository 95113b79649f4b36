"""KML, shapefiles, GeoPackages and turbine registers."""

import gzip
import io
import sys
import zipfile

import numpy as np
import pyproj
import pytest
import shapely
from pytest import approx

from windlib import InputError, read_layout, read_site
from windlib.readers import source
from windlib.readers.remarks import collected

LEASE, POND = shapely.box(8, 54, 8.02, 54.01), shapely.box(8.005, 54.002, 8.01, 54.006)
POINTS = [shapely.Point(8.001, 54.001), shapely.Point(8.015, 54.008)]
EARTH = pyproj.Geod(ellps="WGS84")
LEASE_KM2, POND_KM2 = (EARTH.geometry_area_perimeter(area)[0] / 1e6 for area in (LEASE, POND))
APART_M = EARTH.inv(8.001, 54.001, 8.015, 54.008)[2]


def apart_m(layout):
    return np.hypot(np.diff(layout.x_m), np.diff(layout.y_m)).item()


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def corners(geometry, comma=","):
    text = "\n\t".join(f"{x}{comma}{y}{comma}0" for x, y in shapely.get_coordinates(geometry))
    return f"<coordinates>{text}</coordinates>"


def polygon(area, *holes, comma=","):
    rings = [("outer", area), *(("inner", hole) for hole in holes)]
    inside = (
        f"<{side}BoundaryIs><LinearRing>{corners(ring, comma)}</LinearRing></{side}BoundaryIs>" for side, ring in rings
    )
    return f"<Polygon>{''.join(inside)}</Polygon>"


def point(place):
    return f"<Point>{corners(place)}</Point>"


def mark(name, *parts, tag="Placemark"):
    return f"<{tag}><name>{name}</name>{''.join(parts)}</{tag}>"


def folder(name, *parts):
    return mark(name, *parts, tag="Folder")


def kml(*parts):
    return (
        f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(parts)}</Document></kml>'
    )


@pytest.mark.parametrize(
    "content",
    [
        mark("A", polygon(LEASE, POND)),
        mark("A", f"<MultiGeometry>{polygon(LEASE, POND, comma=', ')}</MultiGeometry>"),
        mark("A", polygon(LEASE)) + mark("Exclusion 1", polygon(POND)),
        folder("Site and exclusions", mark("A", polygon(LEASE)), folder("No-go areas", mark("Pond", polygon(POND)))),
    ],
    ids=range(4),
)
def test_a_kml_boundary_with_a_hole_however_drawn_or_packed(write, content):
    text = kml(content)
    packed = {"a.KML": text, "a.xml": text, "b.kml": text.encode("utf-16"), "a.kml.gz": gzip.compress(text.encode())}
    for name, data in (packed | {"a.kmz": zipped({"doc.kml": text, "files/icon.png": "x"})}).items():
        assert read_site(write(data, name)).area_km2 == approx(LEASE_KM2 - POND_KM2, rel=1e-4)


@pytest.mark.parametrize(
    "columns",
    [
        '<ExtendedData><Data name="Hub height"><value>{} m</value></Data>'
        '<Data name="model"><value>{}</value></Data></ExtendedData>',
        '<ExtendedData><SchemaData><SimpleData name="t_hh">{}</SimpleData>'
        '<SimpleData name="t_model">{}</SimpleData></SchemaData></ExtendedData>',
        "<description><![CDATA[<table><tr><td>HUB_HT</td><td>{}</td></tr>"
        "<tr><th>Type</th> <td>{}</td></tr></table>]]></description>",
    ],
    ids=range(3),
)
def test_kml_turbines_keep_their_hubs_and_models_and_lose_the_mast(write, said, columns):
    turbines = (mark(f"T{i}", columns.format(80 + 20 * i, "AB"[i]), point(place)) for i, place in enumerate(POINTS))
    text = kml(
        mark("Lease", polygon(LEASE)), folder("WTG", *turbines), folder("Met masts", mark("M", point(POND.centroid)))
    )
    layout = read_layout(write(text, "farm.kml"))
    assert (layout.names, list(layout.hub_height_m), layout.types) == (("T0", "T1"), [80, 100], ("A", "B"))
    assert apart_m(layout) == approx(APART_M, rel=1e-6)
    assert said() == "farm.kml: the points of layer 'Met masts' are left out, as no turbines"


def test_a_point_above_the_ground_may_be_a_hub(write, said):
    raised = "<Point><altitudeMode>relativeToGround</altitudeMode><coordinates>8,54,90</coordinates></Point>"
    assert read_layout(write(kml(mark("T", raised)), "a.kml")).hub_height_m is None
    assert "'height' (90) is left out: if it holds hub heights" in said()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.kml", kml("<NetworkLink><Link><href>other.kml</href></Link></NetworkLink>"), "holds only a link"),
        ("a.kml", kml(), "no points, lines or polygons"),
        ("a.xml", kml(), "no points, lines or polygons"),
        ("a.kml", kml(mark("A", "<Polygon/>")), "feature 1"),
        ("a.kml", kml(mark("A", "<Point><coordinates>8,01,54,02</coordinates></Point>")), "a decimal point"),
        ("a.kml", kml(mark("A", polygon(LEASE)))[:-9], "not valid XML"),
        ("a.kml", '<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities are refused"),
        ("a.gpkg", "<OGRVRTDataSource/>", "not what a .gpkg file holds"),
        ("a.zip", zipped({"a.shp": "<OGRVRTDataSource/>"}), "not what a .shp file holds"),
    ],
    ids=range(9),
)
def test_a_faulty_map_is_named(write, name, content, message):
    with pytest.raises(InputError, match=message):
        read_site(write(content, name))


def test_limits_count_unpacked_bytes(write, monkeypatch):
    monkeypatch.setitem(source.MOST_MEGABYTES, "map", 1)
    for name in ("doc.kml", "a.dbf"):
        with pytest.raises(InputError, match="when unpacked"):
            read_site(write(zipped({"b.kml": kml(), name: " " * 2_000_000}), "small.kmz"))


@pytest.fixture
def save(tmp_path):
    """Through GDAL, as a GIS would."""
    pyogrio = pytest.importorskip("pyogrio")

    def save(name, geometries, crs, layer=None, /, **columns):
        project = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
        binary = shapely.to_wkb(shapely.transform(geometries, project, interleaved=False))
        cells = [np.array(cells, object if isinstance(cells[0], str) else float) for cells in columns.values()]
        kind = geometries[0].geom_type
        pyogrio.raw.write(tmp_path / name, binary, cells, list(columns), layer=layer, geometry_type=kind, crs=crs)
        return tmp_path / name

    return save


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:25832", "EPSG:31467", "+proj=utm +zone=32 +datum=WGS84 +units=ft"])
@pytest.mark.parametrize("suffix", [".shp", ".gpkg"])
def test_layers_in_any_frame_alone_or_zipped(save, write, suffix, crs):
    path = save(f"turbines{suffix}", POINTS, crs, name=["Süd", "08"], hub_ft=[250, 300], wtg_type=["A", "B"])
    parts = {f"gis/{part.name.upper()}": part.read_bytes() for part in path.parent.glob("turbines.*")}
    for layout in (read_layout(path), read_layout(write(zipped(parts), "all.zip"))):
        assert (layout.names, layout.types) == (("Süd", "08"), ("A", "B"))
        assert [apart_m(layout), *layout.hub_height_m] == approx([APART_M, 76.2, 91.44], rel=5e-4)
    assert read_site(save(f"site{suffix}", [LEASE - POND], crs)).area_km2 == approx(LEASE_KM2 - POND_KM2, rel=1e-3)


def test_a_geopackage_holds_a_whole_project(save, said):
    save("project.gpkg", [LEASE], "EPSG:25832", "lease")
    save("project.gpkg", [POND], "EPSG:4326", "exclusion_zones")
    save("project.gpkg", [shapely.box(8.1, 54, 8.2, 54.1)], "EPSG:4326", "forest")
    path = save("project.gpkg", POINTS, "EPSG:3857", "turbines", hub_height=[np.nan, np.nan])
    assert read_site(path, parcels=["lease"]).area_km2 == approx(LEASE_KM2 - POND_KM2, rel=1e-3)
    layout = read_layout(path)
    assert (apart_m(layout), layout.hub_height_m, said()) == (approx(APART_M, rel=5e-4), None, "")
    read_site(path)
    assert "joins the layers 'lease', 'forest'" in said()


def test_a_shapefile_tells_of_its_parts(save, said, monkeypatch):
    path = save("site.shp", [LEASE], "EPSG:25832")
    with collected() as remarks:
        read_site(path)
    assert {".shp", ".shx", ".dbf", ".prj"} <= {file.suffix for file in remarks.files}
    path.with_suffix(".prj").unlink()
    assert (read_site(path).crs, read_site(path, crs="EPSG:25832").crs) == (None, "EPSG:25832")
    assert "there is no 'site.prj'" in said()
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(InputError, match="cut short"):
        read_site(path)
    path.with_suffix(".shx").unlink()
    with pytest.raises(InputError, match="'site.shx' is missing"):
        read_site(path)
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match="the extra 'maps'"):
        read_site(path)


@pytest.mark.parametrize(
    "header",
    [
        "case_id,t_model,t_hh,xlong,ylat",
        "Turbine.identifier,Model,Hub.height.(m),Longitude,Latitude",
        "EinheitMastrNummer,Typenbezeichnung,Nabenhoehe,Laengengrad,Breitengrad",
        "Name,Typ,Nabenhöhe der Windenergieanlage,Koordinate: Längengrad (WGS84),Koordinate: Breitengrad (WGS84)",
        "Møllenummer (GSRN),Typebetegnelse,Navhøjde (m),lon,lat",
        "ref,model,height:hub,@lon,@lat",
        "WTG,WTG type,HH [m],Lon_DD,Lat_DD",
    ],
)
def test_a_register_gives_names_models_and_hubs(write, said, header):
    layout = read_layout(write(f"{header}\n01,V90-2.0,80,8.001,54.001\n02,E-82,108.4,8.015,54.008\n"))
    assert (layout.names, layout.types, list(layout.hub_height_m)) == (("01", "02"), ("V90-2.0", "E-82"), [80, 108.4])
    assert (apart_m(layout), said()) == (approx(APART_M, rel=1e-6), "")


@pytest.mark.parametrize(
    "column",
    ["t_rd", "Rated power (kW)", "Rotordurchmesser", "Tip height", "z", "Status", "yaw", "weight", "Manufacturer"],
)
def test_a_column_that_would_change_the_energy_is_named(write, said, column):
    assert (
        len(read_layout(write(f"x,y,{column},owner,capacity_factor\n0,0,70,A,0.3\n500,0,all,B,0.4\n0,900,7,B,0.4")))
        == 3
    )
    assert said().startswith(f"input.csv: column '{column}' (70, all, 7) is left out")
    assert "\n" not in said()


def test_a_register_with_gaps(write, said):
    assert read_layout(write("xlong,ylat,t_hh\n8,54,-9999\n8.1,54,NA")).hub_height_m is None
    assert read_layout(write("x,y,type,model\n0,0,onshore,V90\n500,0,onshore,\n,,onshore,V80")).types == (
        "V90",
        "unknown",
    )
    assert "no type for 1 of 2" in said()
    assert "1 row(s) without coordinates, the first on line 4" in said()
    with pytest.raises(InputError, match="line 3, column 't_hh'"):
        read_layout(write("xlong,ylat,t_hh\n8,54,80\n8.1,54,-9999"))


def test_the_canadian_register(shared):
    layout = read_layout(shared / "samples/turbine_register/summerview.csv")
    assert [layout.types.count(name) for name in ("V80/1800", "V90/3000")] == [39, 22]  # as its source says
    assert set(layout.hub_height_m) == {65, 80}
