"""Several types, neighbours, a setback, air density and every wake model, through the commands."""

import numpy as np
import pyproj
import pytest
import shapely
from pytest import approx

import windlib as wl
from windlib.cli import build_parser
from windlib.commands.site import settings_from
from windlib.paths import DATA

EXAMPLE = DATA / "example"
PAIR = "x_m,y_m\n0,0\n400,0\n"
MWH_PER_MS = 876  # of a turbine that makes 100 kW for each m/s


def curve(rated_kw, diameter_m=80):
    size = f"diameter_m,{diameter_m}\nhub_height_m,80\n"
    return f"{size}speed_ms,power_kw,thrust_coefficient\n0,0,0.75\n25,{rated_kw},0.75\n"


@pytest.fixture
def aep(command, write):
    """At 10 m/s from the west, a turbine 400 m behind an 80 m rotor sees 7/9 of the wind."""

    def aep(layout, *options, **how):
        wind = write("direction_deg,speed_ms,probability\n270,10,1\n", "wind.csv")
        files = ["--layout", write(layout, "farm.csv"), "--wind", wind, "--turbine", write(curve(2500), "Big-80.csv")]
        return command("aep", *files, *options, **how)

    return aep


@pytest.mark.parametrize(("column", "big"), [("type", "Big-80"), ("model", "big/80")])
def test_each_position_takes_the_type_that_it_names(aep, write, column, big):
    found = aep(f"x_m,y_m,{column}\n400,0,Small\n0,0,{big}\n", "--turbine", write(curve(1250, 60), "small.csv"))
    assert found["per_turbine_mwh"] == approx(MWH_PER_MS * np.array([10 * 7 / 9 / 2, 10]))
    assert [row["type"] for row in found["per_turbine"]] == ["small", "Big-80"]
    assert found["capacity_factor"] == approx(found["net_mwh"] / 8.76 / 3750)


def test_no_type_and_no_turbine_is_dropped_silently(aep, write):
    mixed, small = "x_m,y_m,model\n0,0,V80\n400,0,E70\n", ["--turbine", write(curve(1250), "e70.csv")]
    assert "'V80', 'E70', but all are computed as 'Big-80'" in " ".join(aep(mixed)["assumed"])
    assert "type 'V80' is unknown; the names and file stems are 'Big-80', 'e70'" in aep(mixed, *small, fails=True)
    assert "no turbine is of the type 'e70'" in " ".join(aep(PAIR, *small)["assumed"])


def test_with_several_types_an_option_only_fills_gaps(aep, write):
    bare = write("speed_ms,power_kw\n0,0\n25,1250\n", "bare.csv")
    gaps = ["--diameter", 60, "--hub-height", 80, "--thrust", 0.3]
    found = aep("x_m,y_m,type\n0,0,Big-80\n400,0,bare\n", "--turbine", bare, *gaps)
    assert found["per_turbine_mwh"][1] == approx(MWH_PER_MS * 10 * 7 / 9 / 2)


def test_neighbours_cast_and_suffer_wakes_and_are_reported_apart(aep, write):
    ahead, behind = write("x_m,y_m\n-400,0\n", "ahead.csv"), write("x_m,y_m\n400,2000\n", "behind.csv")
    found = aep("x_m,y_m\n0,0\n0,2000\n", "--neighbours", ahead, "--neighbours", behind)
    free, lost = 10 * MWH_PER_MS, 10 * MWH_PER_MS * 2 / 9
    assert found["per_turbine_mwh"] == approx([free - lost, free])
    assert (found["net_mwh"], found["neighbours_mwh"]) == approx((2 * free - lost, 2 * free - lost))
    assert (found["loss_to_neighbours_mwh"], found["neighbours_loss_mwh"]) == approx((lost, lost))


def test_neighbours_are_moved_into_the_farms_frame(aep, write):
    longitude, latitude, _ = pyproj.Geod(ellps="WGS84").fwd(8.052, 55.5, 270, 400)  # nearer to 8.0° than to 8.1°
    degrees = write(f"longitude,latitude\n{longitude},{latitude}\n", "degrees.csv")
    x, y = pyproj.Transformer.from_crs(4326, 25832, always_xy=True).transform(longitude, latitude)
    metres, farm = write(f"x_m,y_m\n{x},{y}\n", "metres.csv"), "longitude,latitude\n8.052,55.5\n"
    for options in ([degrees], [metres, "--crs", "EPSG:25832"]):
        assert aep(farm, "--neighbours", *options)["wake_loss"] == approx(2 / 9, abs=1e-3)
    assert "give this file's map frame with --crs" in aep(farm, "--neighbours", metres, fails=True)
    assert "the farm has none" in aep(PAIR, "--neighbours", degrees, fails=True)


def test_thin_air_lowers_the_power_as_iec_61400_12_says(command):
    farm = [
        "--layout",
        EXAMPLE / "layout.csv",
        "--wind",
        EXAMPLE / "hurghada.csv",
        "--turbine",
        EXAMPLE / "turbine.csv",
    ]
    slower = 10 * (1.225 / 1.0) ** (1 / 3 / 0.14)  # the same wind from this height is (ρ/ρ₀)^⅓ as fast at the hub
    thin, calm = command("aep", *farm, "--air-density", 1.0), command("aep", *farm, "--wind-height", slower)
    assert thin["gross_mwh"] == approx(calm["gross_mwh"], rel=2e-3)  # only the cut-out differs


def test_turbulence_is_never_assumed_and_makes_wakes_recover(aep):
    assert "--turbulence" in aep(PAIR, "--wake", "niayifar", fails=True)
    calm, rough = (aep(PAIR, "--wake", "niayifar", "--turbulence", value)["wake_loss"] for value in (0.05, 0.15))
    assert calm > rough > 0
    assert "does not depend on --turbulence" in " ".join(aep(PAIR, "--turbulence", 0.1)["assumed"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--turbulence", 7], "0.07 for 7%"),
        (["--air-density", 1150], "kg/m³"),
        (["--point", "north"], "LAT,LON"),
        (["--point", "120,30"], "latitude, which comes first"),
        (["--roughness", -1], "roughness_m must be between"),
        (["--neighbours", "absent.csv"], "absent.csv: no such file"),
    ],
)
def test_a_bad_value_is_named(aep, options, message):
    assert message in aep(PAIR, *options, fails=True)


def test_a_southern_point_is_not_taken_for_a_flag():
    assert settings_from(build_parser().parse_args(["aep", "--point", "-33.9,18.4"])).point == (-33.9, 18.4)


def test_an_extension_keeps_its_distances_and_is_scored_under_every_wake(command, write, tmp_path):
    standing = write("x_m,y_m,type\n150,150,older_turbine\n1350,1350,older_turbine\n", "standing.csv")
    farm = ["--wind", EXAMPLE / "hurghada.csv", "--neighbours", standing]
    farm += ["--turbine", EXAMPLE / "turbine.csv", "--turbine", EXAMPLE / "older_turbine.csv"]
    lease = write("x_m,y_m\n0,0\n1500,0\n1500,1500\n0,1500\n", "lease.csv")
    search = ["optimize", "--boundary", lease, *farm, "--turbines", 7, "--evaluations", 2000, "--out", tmp_path]
    assert "leaves no room" in command(*search, "--setback", "7D", fails=True)
    found = command(*search, "--setback", "1D")

    layout = wl.read_layout(tmp_path / "layout.csv")
    towers = shapely.multipoints(np.column_stack([layout.x_m, layout.y_m]))
    assert towers.distance(shapely.box(0, 0, 1500, 1500).boundary) > 120 - 1e-6
    assert towers.distance(shapely.multipoints([(150, 150), (1350, 1350)])) > 360 - 1e-6
    models = found["wake_models"]
    assert [(row["wake"], row["turbulence_assumed"]) for row in models] == [
        ("jensen", False),
        ("gaussian", False),
        ("niayifar", True),
        ("niayifar", True),
    ]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for row in models:
        wake = ["--wake", row["wake"], *(["--turbulence", row["turbulence"]] if row["turbulence"] else [])]
        assert command("aep", "--layout", tmp_path / "layout.csv", *farm, *wake)["net_mwh"] == approx(
            row["optimised_mwh"]
        )
        assert f"{row['optimised_mwh']:,.1f}" in page and f"{row['regular_grid_mwh']:,.1f}" in page
    assert "0.06 (assumed)" in page and f"{found['neighbours_loss_mwh']:,.1f}" in page


def test_a_plant_of_two_types_keeps_them(command, write, tmp_path):
    types = tuple(wl.read_turbine(EXAMPLE / name) for name in ("turbine.csv", "older_turbine.csv"))
    layout = wl.Layout([0, 400, 800], [0, 0, 0], types=["turbine", "older_turbine", "older_turbine"])
    wind, site = wl.Climate.single(270, 8, height_m=100, shear=0.1), wl.Site(shapely.box(0, 0, 1000, 1000))
    wl.write_plant(tmp_path / "system.yaml", wl.Plant(types, wind, wl.Jensen(), site, layout))
    before = command("aep", "--plant", tmp_path / "system.yaml")
    found = command("optimize", "--plant", tmp_path / "system.yaml", "--evaluations", 1000, "--out", tmp_path)
    assert found["net_mwh"] == approx(before["gross_mwh"])  # three turbines fit abreast
    assert command("aep", "--plant", tmp_path / "plant.yaml")["per_turbine_mwh"] == approx(found["per_turbine_mwh"])


def test_a_layout_gives_a_search_its_count_and_mix_and_the_large_turbine_the_free_wind(command, write, tmp_path):
    strip = write("x_m,y_m\n0,0\n400,0\n400,1\n0,1\n", "strip.csv")
    files = ["--turbine", write(curve(1250), "small.csv"), "--turbine", write(curve(2500), "big.csv")]
    files += ["--wind", write("direction_deg,speed_ms,probability\n270,10,1\n", "wind.csv"), "--boundary", strip]
    own = write("x_m,y_m,type\n0,0,small\n400,0,big\n", "own.csv")
    found = command("optimize", *files, "--layout", own, "--spacing", 399.99, "--evaluations", 500, "--out", tmp_path)
    assert found["net_mwh"] == approx(MWH_PER_MS * (10 + 5 * 7 / 9), rel=1e-4)
    assert found["wake_models"][0]["your_layout_mwh"] == approx(MWH_PER_MS * (5 + 10 * 7 / 9))


def test_a_plants_neighbours_breathe_the_plants_air(command, write, tmp_path):
    thin = wl.read_turbine(EXAMPLE / "turbine.csv", air_density=1.0)
    site, wind = wl.Site(shapely.box(0, 0, 1000, 1000)), wl.Climate.single(270, 8, shear=0)
    wl.write_plant(tmp_path / "system.yaml", wl.Plant(thin, wind, wl.Jensen(), site, wl.Layout([0], [0])))
    beside = ["--neighbours", write("x_m,y_m,type\n0,900,old\n"), "--turbine", write(curve(2500), "old.csv")]
    found = command("aep", "--plant", tmp_path / "system.yaml", *beside)
    assert found["neighbours_mwh"] == approx(MWH_PER_MS * 8 * (1 / 1.225) ** (1 / 3))
