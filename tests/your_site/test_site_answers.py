"""The three questions of a report: how many and how tall, whether the gain is real, and whether it can be sent on."""

import shutil

import nbformat
import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

import windlib as wl
from windlib.paths import NOTEBOOKS
from windlib.pipeline.plan import parse_value
from windlib.your_site import figures, notebook, report
from windlib.your_site.cases import run_study
from windlib.your_site.problem import sector_count
from windlib.your_site.settings import Settings

SQUARE = "x_m,y_m\n0,0\n1200,0\n1200,1200\n0,1200\n"
TURBINE = "diameter_m,80\nhub_height_m,80\nspeed_ms,power_kw,thrust_coefficient\n0,0,0.75\n25,2500,0.75\n"
WEST = "direction_deg,speed_ms,probability\n270,10,1\n"
ROSE = "direction_deg,speed_ms,probability\n" + "".join(f"{30 * n},10,{1 / 12}\n" for n in range(12))


@pytest.fixture(autouse=True)
def own_store(monkeypatch, tmp_path):
    monkeypatch.setenv("WINDLIB_RUNS", str(tmp_path / "runs"))


@pytest.fixture
def files(write):
    def files(wind=WEST, boundary=SQUARE):
        texts = {"boundary": boundary, "wind": wind, "turbine": TURBINE}
        return {f"{name}_file": write(text, f"{name}.csv") for name, text in texts.items()}

    return files


@pytest.fixture
def optimize(command, files, tmp_path, monkeypatch):
    def optimize(*options, drawn=False, **texts):
        if not drawn:
            monkeypatch.setattr(report, "report_html", lambda proposal: proposal.verdict)
        named = [f"--{name.removesuffix('_file')}={path}" for name, path in files(**texts).items()]
        return command("optimize", *named, "--evaluations", 4000, "--out", tmp_path / "out", *options)

    return optimize


@pytest.mark.parametrize(
    ("directions", "count"),
    [
        (np.arange(15, 360, 30), 12),
        (np.rint(22.5 * np.arange(16)), 16),
        ([0, 30, 60, 210, 240, 270], 12),
        (np.arange(0, 360, 10), 36),
        (np.arange(360), None),
        ([90, 270], None),
        ([260, 265, 270, 275], None),
        ([0, 77, 200, 311], None),
    ],
)
def test_which_directions_stand_for_sectors(directions, count):
    assert sector_count(wl.Climate(directions, [8], np.full((len(directions), 1), 1 / len(directions)))) == count


def test_no_turbine_hides_between_the_directions_of_a_table_unless_asked_to(optimize, command, files, tmp_path):
    exact, spread = (optimize("--turbines", 12, *flag, wind=ROSE) for flag in (["--exact-directions"], []))
    # In an even wind, turning it changes nothing; the gain of hiding goes once the wind fills its sectors.
    assert [row["optimised_mwh"] for row in spread["checks"] if "turned" in row["check"]] == approx(
        [spread["net_mwh"]] * 2
    )
    assert exact["net_mwh"] > spread["net_mwh"] > exact["checks"][-1]["optimised_mwh"]
    assert "exactly 12 directions" in " ".join(exact["caveats"]) and "exactly" not in " ".join(spread["caveats"])

    farm = ["--wind", files(ROSE)["wind_file"], "--turbine", files(ROSE)["turbine_file"]]
    both = command("aep", "--layout", tmp_path / "out/layout.csv", *farm)
    assert (both["sectors"], both["spread_net_mwh"]) == (12, approx(spread["net_mwh"]))
    assert both["net_mwh"] != approx(spread["net_mwh"], rel=1e-3)


@pytest.mark.parametrize("points", [8, 12, 16, 36])
def test_a_series_rounded_to_compass_points_leaves_no_gap_to_hide_in(files, points):
    rng = np.random.default_rng(points)
    winds = zip(8 * rng.weibull(2, 2000), np.rint(rng.integers(points, size=2000) * 360 / points), strict=True)
    series = "speed_ms,direction_deg\n" + "".join(f"{speed:.1f},{direction}\n" for speed, direction in winds)
    assert len(run_study(Settings(**files(series), turbines=2, evaluations=50)).problem.climate.windy_rows) == 360


def test_the_gain_over_ones_own_layout_comes_first_with_its_range(optimize, write, tmp_path):
    found = optimize("--layout", write("x_m,y_m\n0,0\n400,0\n"))
    assert found["gain_over_layout"] == approx(2 / (1 + 7 / 9) - 1)  # in line, the second turbine loses 2/9
    assert (tmp_path / "out/report.html").read_text().startswith("The new layout yields 12.50% more energy than your")
    gains = [row["gain_over_layout"] for row in found["checks"]]
    assert found["gain_range"] == [min(gains), max(gains)] and len(set(gains)) > 5


def test_a_better_layout_that_breaks_the_rules_is_called_both(optimize, write, tmp_path):
    abreast = write("x_m,y_m\n0,0\n0,100\n0,-700\n")
    found = optimize("--layout", abreast, boundary="x_m,y_m\n0,0\n900,0\n900,1\n0,1\n")
    assert (tmp_path / "out/report.html").read_text().startswith("Your layout is better")
    for words in ("your layout is better", "turbine 3 is 700 m outside", "100 m apart, under the spacing of 240 m"):
        assert words in " ".join(found["caveats"])


@pytest.mark.parametrize(("substation", "count", "warned"), [([], 29, True), (["--cost=substation_cost=0"], 34, False)])
def test_a_default_cost_that_decides_the_count_is_named(optimize, substation, count, warned):
    strip = "x_m,y_m\n0,0\n1,0\n1,20000\n0,20000\n"  # across the wind, so that more turbines are always cheaper
    found = optimize("--objective=lcoe", "--turbines=25:34", "--cost=fixed_cost=1e7", *substation, boundary=strip)
    curve = pd.DataFrame(found["cost_curves"]["turbines"]).set_index("turbines")
    assert found["turbines"] == curve["lcoe_per_kwh"].idxmin() == count
    assert curve["net_mwh"].tolist() == approx(8760 * np.arange(25, 35))
    assert curve["lcoe_per_kwh"][count] == approx(found["lcoe_per_kwh"])
    assert any("decides the count: substation_cost" in line for line in found["caveats"]) == warned


def test_heights_come_from_the_list_and_a_mix_stands_beside_the_best_single_height(optimize, tmp_path):
    line, air = "x_m,y_m\n0,0\n240,0\n240,1\n0,1\n", ["--shear", 0.1, "--wind-height", 80]
    found = optimize("--turbines", 2, "--hub-heights", "50,160,55", *air, boundary=line, drawn=True)
    free_mwh = {height: 8760 * (height / 80) ** 0.1 for height in (50, 55, 160)}
    in_line = 2 - 0.5 / (1 + 0.05 * 240 / 40) ** 2
    assert sorted(row["hub_height_m"] for row in found["per_turbine"]) == [55, 160]  # clear of each other's wake
    curve = {row["hub_height_m"]: row["net_mwh"] for row in found["cost_curves"]["hub_height_m"]}
    assert curve == approx({height: in_line * mwh for height, mwh in free_mwh.items()}, rel=1e-3)
    assert found["best_single_height"]["net_mwh"] == approx(in_line * free_mwh[160], rel=1e-3)
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "than the best single height, 160 m" in page and page.count("data:image/png") == 5


def test_a_mixed_farm_has_one_energy_and_its_map_shows_all_as_given(files, write):
    own = write("x_m,y_m,type\n" + "".join(f"{400 * n},0,{name}\n" for n, name in enumerate(["turbine", "=1+1"] * 2)))
    types = (files()["turbine_file"], write(TURBINE.replace("2500", "900").replace("m,80\ns", "m,60\ns"), "=1+1.csv"))
    bog = write("x_m,y_m\n-300,400\n300,400\n300,800\n-300,800\n", "bog.csv")
    given = files() | {"turbine_file": types, "layout_file": own, "exclude_file": bog}
    proposal = run_study(Settings(**given, evaluations=2000))
    search, result, *_ = figures.convergence(proposal).axes[0].lines
    assert search.get_ydata()[-1] == result.get_ydata()[0] == approx(proposal.best.net_mwh / 1000)

    axes = figures.layout(proposal).axes[0]
    drawn = {patch.get_label().strip(): shapely.Polygon(patch.get_path().vertices) for patch in axes.patches}
    assert drawn["lease"].equals(shapely.box(0, 0, 1200, 1200)) and drawn["bog"].equals(
        shapely.box(-300, 400, 300, 800)
    )
    assert [text.get_text() for text in axes.texts] == [
        f"{number} ({height:g})" for number, height in enumerate(proposal.best.hub_heights_m, 1)
    ]
    written = report.result_files(proposal)
    for name in ("layout.csv", "turbines.csv"):
        assert ", =1+1" in written[name] and ",=" not in written[name]


def test_a_grave_assumption_stands_beside_the_headline(files):
    week = "time,speed_ms,direction_deg\n" + "".join(f"2024-01-0{n + 1} 12:00,{5 + n},{50 * n}\n" for n in range(7))
    caveats = run_study(Settings(**files(week), turbines=2, evaluations=50, wind_height_m=10)).caveats
    assert all(words in " ".join(caveats) for words in ("under a year", "assuming a shear of 0.14"))


def test_the_report_shows_every_column_on_a_phone_and_on_a4(files, write):
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs Chromium")
    given = files(boundary="x_m,y_m\n500000,6150000\n502000,6150000\n502000,6152000\n") | {"crs": "EPSG:25832"}
    own = write("x_m,y_m\n500500,6150100\n501500,6150100\n")
    html = report.report_html(run_study(Settings(**given, layout_file=own, site_name="<Ridge>", evaluations=200)))
    right_edge = "Math.max(...[...document.querySelectorAll('td, img')].map(e => e.getBoundingClientRect().right))"
    with playwright.sync_playwright() as tool:
        flags = ["--no-sandbox", "--disable-gpu", "--disable-background-networking"]
        page = tool.chromium.launch(executable_path=chromium, args=flags).new_page()
        page.set_content(html)
        assert page.inner_text("h1") == "Site report: <Ridge>"
        for media, width in (("screen", 390), ("print", 680)):  # A4 within its margins is 180 mm wide
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate(right_edge) <= width


def test_the_notebook_has_every_setting_and_links_to_its_files(files, tmp_path, monkeypatch):
    cells, parameters, shown = nbformat.read(NOTEBOOKS / "your_site.ipynb", as_version=4).cells, {}, []
    exec(next(cell.source for cell in cells if "parameters" in cell.metadata.get("tags", ())), {}, parameters)
    assert parameters.keys() == vars(Settings()).keys()
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("WINDLIB_FIGURES", raising=False)
    monkeypatch.setattr(report, "report_html", lambda proposal: "")
    monkeypatch.setattr(notebook, "display", lambda bundle, raw: shown.append(bundle["text/html"]))
    notebook.Study.open(parameters | files() | {"turbines": 2, "evaluations": 200}).save()
    for name in ("layout.csv", "plant.yaml", "turbines.csv", "report.html"):
        assert f'href="results/your_site/{name}"' in shown[0] and (tmp_path / "results/your_site" / name).is_file()


def test_heights_given_to_a_rebuild_reach_the_notebook_as_a_list():
    assert parse_value("80,110,140") == [80, 110, 140]
    assert Settings(hub_heights_m=[80, 110, 140]).hub_height_choices_m == (80, 110, 140)
    assert Settings(hub_heights_m=[80, 140]).hub_height_choices_m is None  # a range, as it always was


def test_the_notebooks_errors_are_one_line_that_names_a_parameter(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bare = write(TURBINE.replace("hub_height_m,80\n", ""))
    for given, words in ((bare, "hub_height_m"), ("data/turbine.csv", f"in the folder {tmp_path} (turbine_file)")):
        with pytest.raises(wl.InputError) as error:
            notebook.Study.open({"turbine_file": given})
        (line,) = error.value._render_traceback_()
        assert words in line and " --" not in line
