"""docs/contributing.md, followed to the letter: a new paper, and a new wake model."""

import json
import re
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from tiny import Project

from windlib.paths import ROOT

GUIDE = (ROOT / "docs/contributing.md").read_text(encoding="utf-8")
MODULE, PARAMETERS, CELL = re.findall(r"^```py\n(.*?)^```", GUIDE, re.MULTILINE | re.DOTALL)[-3:]


@pytest.fixture
def project(tmp_path):
    project = Project.create(tmp_path)
    (tmp_path / "windlib/studies/valley.py").write_text(MODULE)
    (tmp_path / "data/published/valley.csv").write_text("least\n0.0\n")
    cells = [
        new_markdown_cell("", metadata={"tags": ["answer"]}),
        new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]}),
        new_code_cell(CELL),
    ]
    nbformat.write(new_notebook(cells=cells), tmp_path / "notebooks/valley.ipynb")
    return project


def test_a_new_paper_appears_unasked_and_a_sentence_gone_false_stops_its_rebuild(project):
    project.run("reproduce", "valley")
    page = (project.root / "figures/index.html").read_text()
    assert "A valley, by DE" in page and ">holds<" in page and ">yes<" in page
    assert "**Answer.** DE finds" in (project.root / "notebooks/valley.ipynb").read_text()
    assert b"A valley, by DE" in (project.root / "figures/article.pdf").read_bytes()  # among its bookmarks
    assert "data/published/valley.csv" in (project.root / "figures/outputs.csv").read_text()

    (project.root / "data/published/valley.csv").write_text("least\n-1.0\n")
    assert "do not bear out: DE finds" in project.run("reproduce", "valley", "--resume", status=1).stderr
    assert (project.root / "figures/index.html").read_text() == page


def test_a_new_wake_model_takes_one_file_and_one_line_and_gets_a_report(project):
    wakes = project.root / "windlib/model/wake"
    shutil.copy(ROOT / "tests/tiny/toy_wake.py", wakes / "toy.py")
    with (wakes / "__init__.py").open("a") as file:
        file.write("from windlib.model.wake.toy import Toy\n")
    inputs = {
        "boundary": "x_m,y_m\n0,0\n1200,0\n1200,1200\n0,1200\n",
        "wind": "direction_deg,speed_ms,probability\n270,10,1\n",
        "turbine": "diameter_m,80\nhub_height_m,80\nspeed_ms,power_kw,thrust_coefficient\n0,0,0.75\n25,2500,0.75\n",
        "layout": "x_m,y_m\n0,0\n900,0\n0,600\n900,620\n",
    }
    for name, text in inputs.items():
        (project.root / f"{name}.csv").write_text(text)
    options = [*(f"--{name}={name}.csv" for name in inputs), "--wake=toy", "--evaluations=50", "--out=out", "--json"]
    uncompiled = project.run_afresh("optimize", *options, NUMBA_DISABLE_JIT=1)  # a new model compiles every kernel
    found = json.loads(uncompiled.stdout)

    on_axis, half_a_radius_off = 1 - 0.5, 1 - 0.5 * 0.75  # of the free wind; the deficit is 1 − √(1 − 0.75)
    assert found["wake_models"][0]["your_layout_mwh"] == pytest.approx(8760 * (2 + on_axis + half_a_radius_off))
    assert [row["wake"] for row in found["wake_models"][:2]] == ["toy", "jensen"]
    assert "Toy, expansion 0" in (project.root / "out/report.html").read_text(encoding="utf-8")
    assert "plant.yaml" not in found["files"] and "there is no plant.yaml" in " ".join(found["assumed"])
