import json
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

import windlib as wl
from windlib.cli import main
from windlib.model.site import check_feasible
from windlib.paths import DATA
from windlib.search.problem import Problem
from windlib.your_site.cases import SiteCase, run_study
from windlib.your_site.comparisons import regular_grid
from windlib.your_site.settings import Settings

EXAMPLE = DATA / "example"
FARM = ["--wind", EXAMPLE / "hurghada.csv", "--turbine", EXAMPLE / "turbine.csv"]
LEASE = ["--boundary", EXAMPLE / "lease.geojson", "--exclude", EXAMPLE / "exclusion.geojson", *FARM]
SQUARE = "x_m,y_m\n0,0\n500,0\n500,500\n0,500\n"


@pytest.fixture
def base_case(write):
    """Options for an 80 m rotor at 80 m, with a thrust of 0.75, that makes 100 kW for each m/s."""

    def options(wind="270,10,1", curve="0,0\n25,2500"):
        wind = write(f"direction_deg,speed_ms,probability\n{wind}\n", "wind.csv")
        turbine = write(f"speed_ms,power_kw\n{curve}\n", "turbine.csv")
        return ["--wind", wind, "--turbine", turbine, "--diameter", 80, "--hub-height", 80, "--thrust", 0.75]

    return options


@pytest.mark.parametrize(
    ("layout", "wind", "options", "speeds"),
    [
        ("x_m,y_m\n0,0\n400,0", "270,10,1", [], (10, 7.7778)),  # a deficit of 2/9
        ("x_m,y_m\n0,0\n400,0", "90,10,100", [], (7.7778, 10)),
        ("x_m,y_m\n0,0\n400,0", "-90,10,1", ["--wake-expansion", 0], (10, 5)),
        ("x_m,y_m\n0,0\n60,0", "180,10,1", [], (10, 10)),
        ("x_m,y_m\n500000,6150000\n500400,6150000", "270,10,1", [], (10, 7.7778)),
        ("x_m,y_m,hub_height_m\n0,0,80\n400,0,140", "270,10,1", ["--shear", 0], (10, 9.0479)),
        ("x,y,hub\n0,0,100\n400,0,60", "0,8,1", ["--wind-height", 10, "--shear", 0.14], (11.0431, 10.2809)),
    ],
)
def test_aep_gives_each_turbines_energy_in_input_order(command, write, base_case, layout, wind, options, speeds):
    found = command("aep", "--layout", write(layout), *base_case(wind), *options)
    assert np.array(found["per_turbine_mwh"]) / 876 == approx(speeds, abs=1e-4)
    assert found["wake_loss"] == approx(1 - found["net_mwh"] / found["gross_mwh"])


@pytest.mark.parametrize("wind", ["0,12,0.1\n0,6,0.9", "0,6,0.9\n0,12,0.1"])
def test_energy_and_cost_of_one_turbine(command, write, base_case, wind):
    costs = {"turbine_cost": 1e6, "fixed_cost": 2e5, "operation_cost_per_year": 3e4, "discount_rate": 0}
    options = [f"--cost={name}={value}" for name, value in costs.items()]
    found = command("aep", "--layout", write("x_m,y_m\n0,0"), *base_case(wind, "6,300\n12,2000"), *options)
    assert (found["net_mwh"], found["capacity_factor"]) == approx((4117.2, 0.235))
    tower = 1 + (80 - 50) / 200
    assert found["lcoe_per_kwh"] == approx((1.2e6 * tower / 20 + 3e4) / 4_117_200)
    assert found["per_turbine"][0]["lcoe_per_kwh"] == approx(found["lcoe_per_kwh"])


def test_a_farm_without_wind_has_no_lcoe(command, write, base_case):
    found = command("aep", "--layout", write("x_m,y_m\n0,0"), *base_case("0,0,1"))
    assert (found["net_mwh"], found["lcoe_per_kwh"]) == (0, None)


def test_aep_says_what_it_read_and_assumed(capsys):
    assert main(["aep", "--layout", str(EXAMPLE / "layout.csv"), *map(str, FARM)]) == 0
    out, err = capsys.readouterr()
    assert "hurghada.csv: mean wind 5.89 m/s at 10 m" in out  # the mean of the station's 8760 hours
    assert "capacity_factor" in out
    assert err.count("assuming a shear of 0.14") == 1


@pytest.mark.parametrize(
    ("name", "kind", "key", "value"),
    [
        ("hurghada.csv", "wind", "height_m", 10),
        ("turbine.csv", "turbine", "rated_power_kw", 3000),
        ("layout.csv", "layout", "turbines", 12),
        ("lease.geojson", "boundary", "area_km2", 14.03),
    ],
)
def test_inspect_tells_the_kinds_apart(command, name, kind, key, value):
    found = command("inspect", EXAMPLE / name)
    assert (found["kind"], found[key]) == (kind, approx(value, rel=1e-3))


def test_inspect_says_when_points_could_be_either(command, write):
    assert "--kind boundary" in command("inspect", write(SQUARE))["assumed"][0]
    assert command("inspect", write(SQUARE), "--kind", "boundary")["area_km2"] == 0.25
    assert command("inspect", write(SQUARE + "0,0\n"))["area_km2"] == 0.25
    assert command("inspect", write("speed_ms,power_kw\n4,0\n9,900"))["diameter_m"] is None


def test_optimize_writes_one_feasible_layout_in_every_format(command, tmp_path):
    search = ["--turbines", "6:9", "--hub-heights", "80:140", "--spacing", "4D", "--objective", "lcoe"]
    search += ["--cost", "tower_cost_per_m=0.002", "--evaluations", 4000]
    found = command("optimize", *LEASE, *search, "--out", tmp_path)
    site = wl.read_site(EXAMPLE / "lease.geojson", exclude=EXAMPLE / "exclusion.geojson")
    check_feasible(wl.read_layout(tmp_path / "layout.csv"), site, 480, (6, 9), (80, 140))
    assert found["gain_over_grid"] > 0
    for files in (["--layout", tmp_path / "layout.csv", *FARM], ["--plant", tmp_path / "plant.yaml"]):
        assert command("aep", *files)["per_turbine_mwh"] == approx(found["per_turbine_mwh"], rel=1e-8)
    assert command("aep", "--layout", tmp_path / "layout.geojson", *FARM)["net_mwh"] == approx(found["net_mwh"], 1e-4)
    degrees = shapely.points(pd.read_csv(tmp_path / "layout.csv")[["longitude", "latitude"]])
    assert shapely.distance(shapely.from_geojson((EXAMPLE / "lease.geojson").read_text()), degrees).max() < 1e-5
    assert "would overwrite" in command("optimize", "--plant", tmp_path / "plant.yaml", "--out", tmp_path, fails=True)


def test_names_stay_text_in_the_report_and_map_coordinates_stay_the_users(command, write, base_case, tmp_path):
    boundary = write("x,y\n500000,6150000\n502000,6150000\n502000,6152000\n", "<b>lease&.csv")
    command("optimize", "--boundary", boundary, *base_case(), "--turbines", 3, "--evaluations", 500, "--out", tmp_path)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;lease&amp;.csv" in report and "<b>" not in report
    assert report.count("data:image/png") == 4
    assert pd.read_csv(tmp_path / "layout.csv")["y_m"].min() >= 6_150_000 - 1e-6
    assert not (tmp_path / "layout.geojson").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_keeps_the_best_layout_so_far(tmp_path):
    arguments = ["optimize", *LEASE, "--turbines", 10, "--evaluations", 10**9, "--out", tmp_path, "--json"]
    code = (
        "import signal, sys; from windlib.cli import main; signal.signal(2, signal.default_int_handler); exit(main())"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code, *map(str, arguments)], **pipes) as process:
        try:
            next(line for line in process.stderr if "k/1.00G" in line or "M/1.00G" in line)
            process.send_signal(signal.SIGINT)
            out, _ = process.communicate(timeout=120)
        finally:
            process.kill()
    assert (process.returncode, json.loads(out)["interrupted"]) == (130, True)
    assert len(wl.read_layout(tmp_path / "layout.csv")) == 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--turbines", 10, "--spacing", 400], "fit"),
        ([], "--turbines N"),
        (["--turbines", "9:3"], "9 is above 3"),
        (["--turbines", "many"], "MIN:MAX"),
        (["--turbines", 0], "between 1 and"),
        (["--turbines", 2, "--spacing", "far"], "like 3D"),
        (["--turbines", 2, "--hub-heights", "20:90"], "strike the ground"),
        (["--turbines", 2, "--shear", "nan"], "finite"),
        (["--turbines", 2, "--wake", "park"], "jensen, gaussian"),
        (["--turbines", 2, "--cost", "price=3"], "turbine_cost"),
        (["--turbines", 2, "--exclude", "absent.csv"], "absent.csv: no such file"),
        (["--turbines", 2, "--crs", "EPSG:0"], "not a known map frame"),
        (["--turbines", 2, "--hub-heights", "65,tall"], "like 65,90,110"),
        (["--turbines", 2, "--hub-heights", "20,90"], "strike the ground"),
        (["--turbines", 2, "--cost", "reference_height_m=1000"], "would cost nothing or less"),
        (["--turbines", 2, "--seed", -1], "seed must be at least 0"),
        (["--turbines", 2, "--jobs", 0], "--jobs must be at least 1"),
    ],
)
def test_bad_input_exits_with_two_and_writes_no_layout(command, write, base_case, tmp_path, options, message):
    assert message in command(
        "optimize", "--boundary", write(SQUARE), *base_case(), *options, "--out", tmp_path, fails=True
    )
    assert not (tmp_path / "layout.csv").exists()


def test_an_empty_folder_name_and_too_large_a_layout_are_refused(command, write, base_case, tmp_path):
    search = ["optimize", "--boundary", write(SQUARE), *base_case()]
    assert "--out needs the name of a folder" in command(*search, "--turbines", 2, "--out", "", fails=True)
    crowd = write("x_m,y_m\n" + "".join(f"{300 * n},0\n" for n in range(1001)), "crowd.csv")
    for count in (["--turbines", 1001], ["--layout", crowd]):
        assert "turbines must be between 1 and 1000, not 1001" in command(
            *search, *count, "--out", tmp_path, fails=True
        )


def test_a_command_never_falls_back_on_the_example(command):
    assert "--wind and --turbine" in command("aep", "--layout", EXAMPLE / "layout.csv", fails=True)


def test_the_regular_grid_fills_a_square_to_its_corners():
    site, turbine = wl.Site(shapely.box(0, 0, 1000, 1000)), wl.read_turbine(EXAMPLE / "turbine.csv")
    problem = Problem(site, turbine, wl.Climate.single(20, 8), wl.Jensen(), 500, (9, 9), (100, 100))
    grid = regular_grid(problem, 9, 100)
    assert sorted(zip(grid.x_m, grid.y_m, strict=True)) == [(x, y) for x in (0, 500, 1000) for y in (0, 500, 1000)]
    assert regular_grid(problem, 10, 100) is None


def test_the_notebooks_run_is_stored_until_a_file_changes(write, tmp_path, monkeypatch):
    monkeypatch.setenv("WINDLIB_RUNS", str(tmp_path / "runs"))
    settings = Settings(boundary_file=write(SQUARE), turbines=2, evaluations=300)
    first = run_study(settings)
    assert first.inputs.site.area_km2 == 0.25  # without the example's exclusion zone
    assert "the bundled example stands in for wind_file and turbine_file" in first.remarks.assumed
    with monkeypatch.context() as patch:
        patch.setattr(SiteCase, "solve", None)
        assert run_study(settings).best.net_mwh == first.best.net_mwh
    write(SQUARE.replace("500", "-900"))
    assert run_study(settings).best.layout.x_m.max() <= 1e-6
