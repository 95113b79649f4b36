"""Programs written against a release keep working, and what it stored keeps opening. No fixture is ever made again."""

import json
from pathlib import Path

import pytest
from windlib.studies.outputs import Outputs

import windlib as wl
from windlib.optimizers.minimize import METHODS
from windlib.pipeline.verify import check_runs
from windlib.runs.store import read_records
from windlib.runs.task import Task, perform

FIXTURES = Path(__file__).parent / "fixtures"
NOTEBOOKS = sorted(FIXTURES.glob("release_*/notebooks/*.json"))
RUNS = sorted(FIXTURES.glob("release_*/runs.jsonl.gz"))  # one of each kind of case, reading and algorithm


@pytest.mark.filterwarnings("ignore::windlib.AssumptionWarning")
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_a_released_notebook_runs(path, tmp_path, tmp_path_factory, monkeypatch):
    figures, names = [], {}
    monkeypatch.setenv("WINDLIB_RUNS", str(tmp_path_factory.getbasetemp() / "runs that the releases share"))
    monkeypatch.setattr(Outputs, "figure", lambda self, name, figure, caption: figures.append(figure))
    monkeypatch.chdir(tmp_path)
    for cell in json.loads(path.read_bytes()):
        exec(cell["source"], names)
        if "parameters" in cell["tags"]:
            names["profile"] = "quick"
    assert figures and all(figure.axes for figure in figures)
    if "release_0_1_0" in path.parts:
        names["explore"](**{widget.description: widget.value for widget in names["explore"].widget.kwargs_widgets})


def test_the_plant_and_layout_files_of_0_2_0_open_and_agree():
    release = FIXTURES / "release_0_2_0"
    plant, table = wl.read_plant(release / "plant.yaml"), wl.read_layout(release / "layout.csv")
    assert len(plant.layout) == len(table) == len(wl.read_layout(release / "layout.geojson")) == 24
    assert plant.layout.x_m - plant.layout.x_m[0] == pytest.approx(table.x_m - table.x_m[0], abs=0.1)


@pytest.mark.parametrize("path", RUNS, ids=lambda path: path.parent.name)
def test_a_releases_runs_open_and_earn_their_scores(path):
    count, faults = check_runs(path)
    assert count > 30 and faults == []


@pytest.mark.parametrize("path", RUNS, ids=lambda path: path.parent.name)
def test_a_released_task_still_means_the_same_search(path):
    """Only the start of each is repeated, since rounding can turn a long search on another processor."""
    check_runs(path)  # registers the kinds of case
    records = [record for record in read_records(path) if record["settings"]["budget"] <= 20_000]
    records = [record for record in records if record["settings"]["algorithm"] in METHODS]
    assert len(records) > 10
    for record in records:
        history = perform(Task.from_settings(record["settings"])).history
        early = [row for row in record["history"] if row[0] <= 300]
        assert history[: len(early)].ravel().tolist() == pytest.approx(sum(early, []), rel=1e-6), record["settings"]
