"""The site commands lose no file, drop no option and reuse no stale run."""

import gzip
import hashlib
import itertools
import json
import sys
from unittest.mock import Mock

import numpy as np
import pytest
import shapely
from pytest import approx

import windlib as wl
from windlib.cli import main
from windlib.runs.experiment import verified
from windlib.runs.task import Task
from windlib.your_site import report
from windlib.your_site.cases import SiteCase, run_study
from windlib.your_site.settings import Settings

SQUARE = "x_m,y_m\n0,0\n1500,0\n1500,1500\n0,1500\n"
TURBINE = "diameter_m,80\nhub_height_m,80\nspeed_ms,power_kw,thrust_coefficient\n0,0,0.75\n25,2500,0.75\n"
WIND = "direction_deg,speed_ms,probability\n270,10,1\n"
links = pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")


@pytest.fixture(autouse=True)
def no_figures(monkeypatch, tmp_path):
    monkeypatch.setattr(report, "report_html", lambda study: f"<p>{study.verdict}</p>")
    monkeypatch.setenv("WINDLIB_RUNS", str(tmp_path / "runs"))


@pytest.fixture
def farm(write):
    return ["--wind", write(WIND, "wind.csv"), "--turbine", write(TURBINE, "turbine.csv")]


@pytest.fixture
def optimize(command, write, farm, tmp_path):
    def optimize(*options, boundary=None):
        search = ["--boundary", boundary or write(SQUARE, "lease.csv"), "--turbines", 3, "--evaluations", 200]
        return " ".join(command("optimize", *search, *farm, "--out", tmp_path, *options)["assumed"])

    return optimize


def save_plant(write, name, heights_m=(80, 80), crs=None, origin=(0, 0)):
    x, y = origin
    site = wl.Site(shapely.box(x, y, x + 1500, y + 1500), crs)
    layout = wl.Layout(x + 300 * np.arange(len(heights_m)), np.full(len(heights_m), y), heights_m, crs)
    climate, path = wl.Climate.single(270, 8, height_m=80, shear=0.2), write("", name)
    wl.write_plant(path, wl.Plant(wl.read_turbine(write(TURBINE, "turbine.csv")), climate, wl.Jensen(), site, layout))
    return path


def test_the_users_files_are_set_aside_and_our_own_are_replaced_quietly(optimize, write, tmp_path):
    names = ("layout.csv", "plant.yaml", "turbines.csv", "report.html", ".windlib-optimize.json")
    for name in names:
        write(f"my {name}", name)
    assert "kept as layout.kept-1.csv" in optimize()
    kept = {path.read_text() for path in tmp_path.glob("*kept-1*")}
    assert kept == {f"my {name}" for name in names}

    assert "kept" not in optimize("--seed", 2, "--spacing", "5D")
    edited = (tmp_path / "layout.csv").read_text() + "# moved T2\n"
    write(edited, "layout.csv")
    assert optimize().count("kept as") == 1
    assert (tmp_path / "layout.kept-2.csv").read_text() == edited
    assert (tmp_path / "layout.kept-1.csv").read_text() == "my layout.csv"


@links
def test_links_and_what_they_lead_to_survive(optimize, write, tmp_path):
    (tmp_path / "lease.csv").symlink_to(write(SQUARE, "layout.csv"))
    (tmp_path / "report.html").symlink_to(write("mine", "notes.html"))
    (tmp_path / "plant.yaml").symlink_to(tmp_path / "nowhere")
    assert "layout.csv was an input" in optimize(boundary=tmp_path / "lease.csv")
    assert (tmp_path / "layout.kept-1.csv").read_text() == SQUARE
    assert (tmp_path / "notes.html").read_text() == (tmp_path / "report.kept-1.html").read_text() == "mine"
    assert (tmp_path / "plant.kept-1.yaml").is_symlink() and not (tmp_path / "nowhere").exists()


def split_plant(write, included):
    """A plant whose site is in a file of its own."""
    head, _, rest = save_plant(write, "system.yaml").read_text().partition("site:\n")
    site, _, rest = rest.partition("wind_farm:\n")
    return write(f"{head}site: !include {included}\nwind_farm:\n{rest}", "system.yaml"), write(site, included)


def test_an_included_input_survives(command, write, tmp_path):
    system, included = split_plant(write, "plant.yaml")
    before = included.read_text()
    found = command("optimize", "--plant", system, "--evaluations", 200, "--out", tmp_path)
    assert (tmp_path / "plant.kept-1.yaml").read_text() == before
    assert any("included, put plant.kept-1.yaml" in line for line in found["assumed"])


def test_a_change_to_an_included_file_starts_a_new_search(write, monkeypatch):
    system, included = split_plant(write, "site.yaml")
    settings, solve, searches = Settings(plant_file=system, evaluations=200), SiteCase.solve, []
    monkeypatch.setattr(SiteCase, "solve", lambda *arguments: searches.append(1) or solve(*arguments))
    run_study(settings)
    run_study(settings)
    assert len(searches) == 1
    write(included.read_text().replace("270.0", "180.0"), "site.yaml")
    run_study(settings)
    assert len(searches) == 2


def first_release_record(plant, design, power_kw):
    """A run as windlib 0.1.0 stored it."""
    choices = json.dumps({"plant_file": str(plant)}, separators=(",", ":"))
    case = {"kind": "your_site", "choices": choices, "digest": hashlib.sha256(plant.read_bytes()).hexdigest()[:16]}
    settings = {"algorithm": "anneal", "budget": 200, "case": case, "options": {}, "repeat": 0, "seed": 1}
    score = 1 / power_kw
    return {"settings": settings, "design": design, "score": score, "evaluations": 200, "history": [[200, score]]}


@pytest.mark.parametrize(("heights_m", "crs"), [((80, 80), None), ((80, 140), None), ((80, 80), "EPSG:25833")])
def test_a_run_of_the_first_release_opens_and_scores_but_does_not_pass_for_todays(write, tmp_path, heights_m, crs):
    x, y = (-30_000, 6_730_000) if crs else (0, 0)  # near Bergen, where this frame's north is 8° off
    plant = save_plant(write, "system.yaml", heights_m, crs, (x, y))
    record = first_release_record(plant, [[x, y, 80], [x + 400, y, 80]], 800 * (1 + 7 / 9))  # a deficit of 2/9
    verified(Task.from_settings(record["settings"]), record)
    (tmp_path / "runs").mkdir()
    lines = f'{{"format":"windlib-runs","version":1}}\n{json.dumps(record)}\n'
    write(gzip.compress(lines.encode()), "runs/your_site.jsonl.gz")
    assert run_study(Settings(plant_file=plant, evaluations=200)).best.wake_loss < 0.1


def test_a_run_of_the_second_release_is_scored_in_its_exact_directions(write):
    rose = "direction_deg,speed_ms,probability\n" + "".join(f"{90 * n},10,0.25\n" for n in range(4))
    texts = {"boundary_file": SQUARE, "wind_file": rose, "turbine_file": TURBINE}
    choices = json.dumps({name: str(write(text, f"{name}.csv")) for name, text in texts.items()} | {"turbines": [2, 2]})
    then, now = (SiteCase(choices, "", revision).score(np.array([[0.0, 0, 80], [400, 0, 80]])) for revision in (2, 3))
    assert 1 / then == approx(2000 - 1000 * 2 / 9 / 2)  # half of the time, one turbine loses 2/9
    assert 1 / now > 1950


def results_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("stop", [OSError(28, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize("after", range(3))
def test_a_stop_while_writing_leaves_the_earlier_run_whole(tmp_path, monkeypatch, stop, after):
    results, writes = report.ResultsFolder(tmp_path / "out", []), itertools.count()
    results.write({"layout.csv": "old", "layout.geojson": "old", "plant.yaml": "old"})
    before = results_in(results.path)

    def write_whole(path, content):
        if next(writes) == after:
            raise stop
        path.write_text(content)

    monkeypatch.setattr(report, "write_whole", write_whole)
    with pytest.raises(type(stop)):
        results.write({"layout.csv": "new", "plant.yaml": "new"})
    assert results_in(results.path) == before
    results.write({"layout.csv": "new", "plant.yaml": "new"})
    assert sorted(results_in(results.path)) == [report.LEDGER, "layout.csv", "plant.yaml"]


def test_a_stop_while_the_report_is_drawn_keeps_the_new_layout_alone(command, write, farm, tmp_path, monkeypatch):
    search = ["optimize", "--boundary", write(SQUARE), *farm, "--evaluations", 200, "--out", tmp_path / "out"]
    command(*search, "--turbines", 3)
    monkeypatch.setattr(report, "report_html", Mock(side_effect=KeyboardInterrupt))
    assert main([*map(str, search), "--turbines", "2"]) == 130
    assert sorted(results_in(tmp_path / "out")) == [report.LEDGER, "layout.csv"]
    assert len(wl.read_layout(tmp_path / "out/layout.csv")) == 2


@pytest.mark.parametrize("turbines", [4, 8])
def test_a_plants_hub_heights_are_kept(command, write, tmp_path, turbines):
    plant = save_plant(write, "system.yaml", (80, 140, 140, 140))
    found = command("optimize", "--plant", plant, "--turbines", turbines, "--evaluations", 2000, "--out", tmp_path)
    heights_m = sorted(wl.read_plant(tmp_path / "plant.yaml").layout.hub_height_m)
    assert heights_m == sorted([80, 140, 140, 140] * (turbines // 4))
    assert found["gross_mwh"] == approx(turbines / 4 * 8.76 * 800 * (1 + 3 * (140 / 80) ** 0.2))
    assert any("hub heights (80 to 140 m)" in line for line in found["assumed"])


@pytest.mark.parametrize("flag", ["--layout", "--wind", "--plant"])
def test_a_second_file_of_one_kind_is_refused(command, flag):
    assert f"{flag} takes one file, but was given a.csv and b.csv" in command(
        "aep", flag, "a.csv", flag, "b.csv", fails=True
    )


def test_of_a_repeated_value_the_last_counts_with_a_warning(command, write, farm):
    repeats = ["--wake-expansion", 0.1, "--wake-expansion", 0, "--cost", "fixed_cost=1", "--cost", "fixed_cost=2"]
    found = command("aep", "--layout", write("x_m,y_m\n0,0\n400,0"), *farm, *repeats)
    assert found["wake_loss"] == approx(0.25)  # a wake that never widens halves the second turbine's wind
    assert [line for line in found["assumed"] if "more than once" in line] == [
        "--wake-expansion is given more than once; using 0.0, not 0.1",
        "the cost fixed_cost is given more than once; using 2, not 1",
    ]


@pytest.mark.parametrize(("costs", "warned"), [([], True), (["--cost", "fixed_cost=1e7"], False)])
def test_the_least_cost_of_a_range_of_counts_needs_a_shared_cost(optimize, costs, warned):
    assert ("--cost fixed_cost=" in optimize("--objective", "lcoe", "--turbines", "1:40", *costs)) == warned
