"""The article and the README's findings, from the committed results."""

import json
import shutil

import pytest

from windlib import AssumptionWarning
from windlib.notebook.outputs import as_markdown
from windlib.paths import ROOT
from windlib.pipeline.article import article
from windlib.pipeline.manifest import ARTICLE, read_manifest
from windlib.pipeline.report import BLOCK, findings, update_readme
from windlib.pipeline.results import Result, departures, read_table
from windlib.studies.study import UNSUPPORTED

PAPERS = ("wind_cube", "ecpo_3d_layout", "dynastic_micrositing")


@pytest.fixture(scope="module")
def archived():
    entries = read_manifest(ROOT)["notebooks"]
    return {name: Result(name, entry, ROOT / "figures" / name) for name, entry in entries.items()}


def with_answer(archived, folder, text):
    cube = archived["wind_cube"]
    shutil.copytree(cube.folder, folder)
    (folder / "prose.json").write_text(json.dumps(cube.prose | {"answer": text}))
    return archived | {"wind_cube": Result("wind_cube", cube.entry, folder)}


def test_the_committed_results_are_the_archived_ones_and_the_readme_quotes_them(archived):
    assert departures([*archived.values()]) == []
    assert BLOCK.search((ROOT / "README.md").read_text(encoding="utf-8"))[2] == findings([*archived.values()])


def test_the_article_repeats_and_has_a_journals_length(archived):
    pytest.importorskip("typst", reason="needs the extra `article`")
    pdf = article([*archived.values()], [])
    assert pdf == article([*archived.values()], [])
    assert b"CreationDate" not in pdf
    for document in (pdf, (ROOT / ARTICLE).read_bytes()):
        assert 8 <= document.count(b"/Type/Page/") + document.count(b"/Type /Page\n") <= 14


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"profile": "quick"}, "quick profile"), ({"overridden": ["seed"]}, "seed = 1"), ({"edited": ["seed"]}, "edited")],
)
def test_other_settings_are_not_the_archived_result(archived, change, cause):
    other = Result("wind_cube", archived["wind_cube"].entry | change, archived["wind_cube"].folder)
    assert other.changes() and cause in departures([*(archived | {"wind_cube": other}).values()])[0]


def test_a_sentence_that_has_gone_false_is_caught(archived, tmp_path):
    other = with_answer(archived, tmp_path / "cube", f"{UNSUPPORTED} GBO leads.]")
    assert other["wind_cube"].unsupported() == ["GBO leads."] and departures([*other.values()])


def test_the_readme_changes_only_between_its_markers_and_an_edit_there_is_kept(archived, tmp_path):
    page, other = (
        shutil.copy(ROOT / "README.md", tmp_path / "README.md"),
        with_answer(archived, tmp_path / "c", "*New*"),
    )
    update_readme(page, [*other.values()])
    assert r"\*New\*" in page.read_text() and not list(tmp_path.glob("*.kept-*"))
    page.write_text(page.read_text().replace("New", "My words"))
    with pytest.warns(AssumptionWarning, match="README.kept-1.md"):
        update_readme(page, [*archived.values()])
    assert page.read_bytes() == (ROOT / "README.md").read_bytes()
    assert "My words" in (tmp_path / "README.kept-1.md").read_text()


@pytest.mark.parametrize("name", PAPERS)
def test_each_conclusion_is_that_of_its_trials_and_each_number_has_a_claim(archived, name):
    trials = read_table(archived[name].folder / "extra_readings.csv")
    assert 1 <= len(archived[name].findings) <= 8
    for row in archived[name].findings:
        outcomes = {each["holds"] for each in trials if each["claim"] == row["claim"]}
        expected = {(): "untestable", ("yes",): "reproduced", ("no",): "differs"}
        assert row["verdict"] == expected.get(tuple(outcomes), "depends")
        assert (row["conclusion"] in ("holds", "partly")) == ("yes" in outcomes)
    headlines = {row["headline"] for row in read_table(archived[name].folder / "claims.csv")}
    assert headlines <= {row["claim"] for row in archived[name].findings}


@pytest.mark.parametrize("name", PAPERS)
def test_a_notebook_opens_with_the_answer_of_its_results(archived, name):
    cells = json.loads((ROOT / "notebooks" / f"{name}.ipynb").read_bytes())["cells"]
    tags = [tag for cell in cells for tag in cell["metadata"].get("tags", [""])]
    assert tags.index("answer") < tags.index("parameters")
    assert as_markdown(archived[name].prose["answer"]) in "".join(cells[tags.index("answer")]["source"])


@pytest.mark.parametrize("name", PAPERS)
def test_a_recovery_fits_a_minority_of_the_numbers(archived, name):
    roles = [row["role"] for row in read_table(archived[name].folder / "extra_recovery.csv")]
    assert roles.count("fitted") < roles.count("predicted")
