"""The pipeline's parts: parameter values, publishing, and the report."""

import json
import re
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest
from PIL import Image
from tiny import contents

from windlib import AssumptionWarning, InputError
from windlib.files import write_whole
from windlib.pipeline import manifest
from windlib.pipeline.checksums import checksum, files_in
from windlib.pipeline.manifest import INDEX, MANIFEST
from windlib.pipeline.plan import parse_value
from windlib.pipeline.report import report
from windlib.pipeline.results import Result
from windlib.pipeline.workspace import Workspace
from windlib.runs.store import Store, write_records


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("3", int, 3),
        ("1e4", int | None, 10000),
        ("-0.5", float, -0.5),
        ("false", bool, False),
        ("None", int | None, None),
        ("[1,2]", tuple[int, ...], [1, 2]),
        ("2", tuple[int, ...], [2]),
        ("2", int | tuple[int, int], 2),
        ("[[1, 2], [3, 4]]", tuple[tuple[float, ...], ...], [[1, 2], [3, 4]]),
        ("gbo, de", tuple[str, ...], ["gbo", "de"]),
        ("[gbo]", tuple[str, ...], ["gbo"]),
        ("007", str, "007"),
        ("1.10", tuple[str, ...] | None, ["1.10"]),
        ("['1.10', '2']", tuple[str, ...] | None, ["1.10", "2"]),
        ("my, wind.csv", str | None, "my, wind.csv"),
        ("a.csv,b.csv", str | tuple[str, ...] | None, ["a.csv", "b.csv"]),
        ('{"a": 1, "b": 2}', dict | None, {"a": 1, "b": 2}),
    ],
)
def test_a_value_takes_its_parameters_type(text, kind, value):
    assert repr(parse_value(text, kind)) == repr(value)


def stage(workspace, files):
    for name, text in files.items():
        write_whole(workspace.stage / name, text)
    entries = {"bowl": {"sha256": {name: checksum(workspace.stage / name) for name in files_in(workspace.stage)}}}
    write_whole(workspace.stage / INDEX, str(files))
    write_whole(workspace.stage / MANIFEST, manifest.to_text(entries, {INDEX: checksum(workspace.stage / INDEX)}, {}))


def publish(root, files, before_publishing=lambda: None):
    workspace = Workspace(root)
    with workspace.locked():
        stage(workspace, files)
        before_publishing()
        workspace.publish()


@pytest.mark.parametrize("renames", range(5))
def test_publishing_that_stops_at_any_rename_is_finished_by_the_next_rebuild(tmp_path, monkeypatch, renames):
    old = {"figures/bowl/a.csv": "old", "figures/bowl/gone.csv": "old", "notebooks/bowl.ipynb": "old"}
    new = {"figures/bowl/a.csv": "new", "figures/bowl/b.csv": "new", "notebooks/bowl.ipynb": "new"}
    publish(tmp_path / "unbroken", new)
    publish(tmp_path / "broken", old)
    allowed = iter([Path.replace] * renames)

    def replace(path, target):
        for real in allowed:
            return real(path, target)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        publish(tmp_path / "broken", new, lambda: patch.setattr(Path, "replace", replace))
    with Workspace(tmp_path / "broken").locked():
        assert contents(tmp_path / "broken") == contents(tmp_path / "unbroken")


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")
def test_publishing_keeps_a_link_even_if_it_leads_nowhere(tmp_path):
    (tmp_path / "notes.csv").symlink_to(tmp_path / "unmounted")
    with pytest.warns(AssumptionWarning, match="kept as notes.kept-1.csv"):
        publish(tmp_path, {"notes.csv": "new"})
    assert (tmp_path / "notes.kept-1.csv").is_symlink() and (tmp_path / "notes.csv").read_text() == "new"


def test_publishing_sets_aside_all_that_is_not_our_own_unedited_output(tmp_path):
    folder, names = tmp_path / "figures/bowl", ["same", "edited", "input", "outdated"]
    write_whole(tmp_path / INDEX, "my page")
    with pytest.warns(AssumptionWarning, match="kept as index.kept-1.html"):
        publish(tmp_path, {f"figures/bowl/{name}.csv": "old" for name in names})
    for name in ("edited", "outdated", "mine"):
        (folder / f"{name}.csv").write_text(f"my {name}")
    workspace = Workspace(tmp_path)
    with pytest.warns(AssumptionWarning), workspace.locked():
        stage(workspace, {f"figures/bowl/{name}.csv": "new" for name in ("same", "edited", "input", "mine")})
        workspace.publish(inputs={folder / "input.csv"})
    kept = {path.name.split(".")[0]: path.read_text() for path in tmp_path.rglob("*.kept-*")}
    assert kept == {"index": "my page", "input": "old"} | {
        name: f"my {name}" for name in ("edited", "outdated", "mine")
    }
    assert {path.read_text() for path in folder.iterdir() if ".kept-" not in path.name} == {"new"}


def test_starting_again_keeps_an_interrupted_rebuilds_runs_where_it_says(tmp_path):
    record = {"settings": {}, "design": [], "score": 0, "evaluations": 1, "history": []}
    Store(Workspace(tmp_path).new_runs("bowl"), "bowl").add(record)
    with pytest.warns(AssumptionWarning, match="--resume --out .*interrupted-1"):
        assert Workspace(tmp_path).prepare_runs("bowl", resume=False) == {}
    assert list(Workspace(tmp_path / "results/interrupted-1").prepare_runs("bowl", resume=True).values()) == [record]


def test_resuming_a_rebuild_from_nothing_does_not_adopt_the_published_runs(tmp_path):
    def record(repeat):
        return {"settings": {"repeat": repeat}, "design": [], "score": 0, "evaluations": 1, "history": []}

    write_records(tmp_path / "data/runs/bowl.jsonl.gz", [record(0), record(1)])
    assert len(Workspace(tmp_path).prepare_runs("bowl", resume=True)) == 2
    interrupted = Workspace(tmp_path)
    assert interrupted.prepare_runs("bowl", resume=False) == {}
    Store(interrupted.new_runs("bowl"), "bowl").add(record(0))
    for _ in range(2):
        assert list(Workspace(tmp_path).prepare_runs("bowl", resume=True).values()) == [record(0)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"format_version": 1, "sha', "damaged"),
        ('{"format_version": 2}', "manifest version 2"),
        ('{"format_version": 1, "sha256": {"../thesis.tex": ""}, "notebooks": {}}', "outside"),
    ],
)
def test_an_unusable_manifest_is_refused(tmp_path, content, cause):
    write_whole(tmp_path / MANIFEST, content)
    with pytest.raises(InputError, match=cause):
        manifest.read_manifest(tmp_path)


def test_the_report_is_ordered_offline_and_keeps_text_as_text(tmp_path):
    folder, markup = tmp_path / "bowl", "<script>alert(1)</script>"
    names = ["extra_z", "figure_10_b", "table_2_t", "extra_a", "figure_02_a", "extra_key"]
    write_whole(folder / "captions.json", json.dumps(dict.fromkeys(names, markup)))
    write_whole(folder / "tables.json", json.dumps({"table_2_t": [["name", "net (MWh)"], [markup, "1,234.57"]]}))
    write_whole(folder / "findings.csv", f"claim,where,numbers,conclusion,why\n{markup},,roughly,false,{markup}\n")
    write_whole(folder / "prose.json", json.dumps({"answer": markup}))
    write_whole(folder / "layouts/best #1.csv", "")
    for name in set(names) - {"table_2_t"}:
        Image.new("RGB", (4, 3)).save(folder / f"{name}.png")
    entry = {"title": markup, "profile": "quick", "seed": 1, "overridden": ["note"], "parameters": {"note": markup}}
    page = report([Result("bowl", entry, folder)])
    ordered = ["extra_key", "table_2_t", "figure_02_a", "figure_10_b", "extra_z", "extra_a"]
    assert re.findall('<figure id="bowl-(.*?)"', page) == ordered
    assert "net (MWh)" in page and page.count('href="bowl/layouts/best%20%231.csv"') == 1
    assert "<script" not in page and "http" not in page
    assert ">false<" in page and '"number">1,234.57' in page and "Quick profile" in page
    assert all((tmp_path / unquote(link)).exists() for link in re.findall('(?:src|href)="(bowl/.*?)"', page))
