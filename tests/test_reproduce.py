"""`windlib reproduce`, `verify` and `keep`, run as commands on the tiny project."""

import json
import resource
import signal

import pandas as pd
import pytest
from tiny import Project, contents, wait_until

from windlib.runs.store import read_records, write_records


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """After one default rebuild, in a hostile home: `python3` is registered as a kernel that cannot start."""
    project = Project.create(tmp_path_factory.mktemp("built") / "a {tiny} project")
    home = tmp_path_factory.mktemp("jupyter")
    (home / "kernels/python3").mkdir(parents=True)
    (home / "kernels/python3/kernel.json").write_text('{"argv": ["false"], "display_name": "x", "language": "python"}')
    (home / "tqdm.py").write_text("raise ImportError")
    (home / "start.py").write_text("print = None")
    hostile = {"JUPYTER_PATH": home, "PYTHONSTARTUP": home / "start.py"}
    project.first_run = project.run_afresh("reproduce", "--jobs", 1, cwd=home, **hostile)
    return project


@pytest.fixture
def project(built, tmp_path):
    return built.copy(tmp_path / "a copy")


def test_a_rebuild_writes_clean_notebooks_and_says_where(built):
    assert str(built.root / "figures/index.html") in built.first_run.stdout.splitlines()[-1]
    assert "8/8" in built.first_run.stderr
    text = (built.root / "notebooks/first.ipynb").read_text()
    assert not [word for word in ("papermill", "injected", "stderr", "8/8", "tiny} project") if word in text]
    cells = json.loads(text)["cells"]
    assert [cell.get("execution_count") for cell in cells] == [None, 1, 2, 3, None]
    assert "sliders" in "".join(cells[-1]["source"])
    entry = json.loads((built.root / "figures/manifest.json").read_text())["notebooks"]["first"]
    assert (entry["profile"], entry["seed"], entry["parameters"]["repeats"], entry["runs"]) == ("default", 1, 8, 8)
    assert {"numpy", "numba"} <= entry["packages"].keys()


def test_nbval_passes_until_a_model_constant_changes(project):
    nbval = ["--nbval", "--nbval-current-env", "notebooks/first.ipynb"]
    assert "3 passed, 1 skipped" in project.run_afresh(*nbval, module="pytest").stdout
    source = project.root / "windlib/studies/first/__init__.py"
    source.write_text(source.read_text().replace("CURVATURE = 1.0", "CURVATURE = 1.001"))
    assert "now scores" in project.run_afresh(*nbval, module="pytest", status=1).stdout


def test_rebuilding_one_notebook_recomputes_it_to_the_same_bytes_and_keeps_the_rest(built, project, tmp_path):
    write_records(project.root / "data/runs/records/first.jsonl.gz", [])
    before = contents(project.root)
    project.run("reproduce", "notebooks/first.ipynb", "--jobs", 4, TINY_LOG=tmp_path / "solved")
    assert len((tmp_path / "solved").read_text().split()) == 8
    after = contents(project.root)
    assert b"records/first.jsonl.gz" in after.pop("figures/manifest.json") and before.pop("figures/manifest.json")
    assert after == before


def test_other_settings_never_touch_the_projects_results_and_can_be_kept(built, project, tmp_path):
    (tmp_path / "my note.txt").write_text("from the caller's folder")
    project.run("reproduce", "first", "--full", "-p", "note", "my note.txt", cwd=tmp_path)
    assert contents(project.root) == contents(built.root)
    out = project.root / "results/full-custom"
    assert "caller's folder" in (out / "figures/first/scores_12.csv").read_text()
    assert "my note.txt" in (out / "notebooks/first.ipynb").read_text()

    assert "12 runs added" in project.run("keep", out).stdout
    assert "and 28 runs" in project.run("verify").stdout

    (out / "figures/first/mine.txt").write_text("the user's")
    assert "3 runs (3 from before)" in project.run("reproduce", "first", "--quick", "--resume", "--out", out).stdout
    assert sorted(path.name for path in (out / "figures/first").iterdir()) == ["mine.txt", "scores_3.csv"]
    assert len(read_records(out / "data/runs/first.jsonl.gz")) == 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-p center 0.5", "did you mean centre?"),
        ("-p centre 7", "centre must be between 0 and 1"),
        ("third", "choose from first, second"),
        ("--quick --full", "not allowed with"),
        ("--sweep centre 0.1,0.2", "the name of one notebook"),
        ("first --sweep centre 0.1,7", "centre must be between 0 and 1"),
        ("first --sweep centre 0.1", "two values or more"),
        ("--print-size 90mm", "as 90,600"),
        ("--jobs 0", "--jobs must be at least 1"),
        ("--quick --out figures", "a project's own files"),
    ],
)
def test_a_mistake_is_one_line_before_any_work(built, arguments, cause):
    result = built.run("reproduce", *arguments.split(), status=2)
    assert (result.stdout, len(result.stderr.splitlines())) == ("", 1)
    assert cause in result.stderr
    assert not (built.root / "results").exists()


def test_a_failure_in_the_last_notebook_publishes_nothing(built, project):
    result = project.run("reproduce", status=1, TINY_CODE_first="print('changed')", TINY_CODE_second="1 / 0")
    assert "ZeroDivisionError" in result.stderr and "second failed in cell [3]" in result.stderr
    assert contents(project.root) == contents(built.root)


def test_quick_notebooks_run_side_by_side_and_a_failure_stops_them_all(project):
    wait = "import time\nwhile not Path('started').exists(): time.sleep(0.02)\n"
    code = {
        "TINY_CODE_first": wait + "1 / 0",
        "TINY_CODE_second": "Path('started').touch(); import time; time.sleep(999)",
    }
    errors = project.run("reproduce", "--quick", "--jobs", 2, status=1, **code).stderr
    assert errors.endswith("first failed in cell [4]\n") and "died" not in errors
    assert not contents(project.root / "results/quick")


def test_a_notebook_edited_during_the_rebuild_is_not_overwritten(project):
    edit = "Path('notebooks/first.ipynb').write_text('my edit')"
    assert "was edited" in project.run("reproduce", "first", status=2, TINY_CODE_first=edit).stderr
    assert (project.root / "notebooks/first.ipynb").read_text() == "my edit"


def test_a_full_disk_a_kill_and_ctrl_c_lose_nothing(built, project, tmp_path):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (900, 900))

    def stop_after_another_run(how, *, rival=False):
        seen = set(project.root.glob(".windlib/runs/first/attempt-*"))
        with project.start("reproduce", "first", "--resume", "--jobs", 1, TINY_SECONDS=1) as process:
            wait_until(lambda: set(project.root.glob(".windlib/runs/first/attempt-*")) - seen)
            if rival:
                process.send_signal(signal.SIGSTOP)
                assert "another rebuild" in project.run("reproduce", "first", status=2).stderr
            process.send_signal(how)
            errors = process.communicate(timeout=60)[1]
        assert contents(project.root) == contents(built.root)
        return process.returncode, errors

    result = project.run_afresh("reproduce", "first", "--jobs", 1, status=2, limit=fill_disk)
    assert "too large" in result.stderr and "Traceback" not in result.stderr
    assert contents(project.root) == contents(built.root)
    status, errors = stop_after_another_run(signal.SIGINT)
    assert status == 130 and "Traceback" not in errors
    assert stop_after_another_run(signal.SIGKILL, rival=True)[0] == -signal.SIGKILL

    finished = len(project.finished_runs("first"))
    assert finished > 0
    (tmp_path / "solved").touch()
    project.run("reproduce", "first", "--resume", TINY_LOG=tmp_path / "solved")
    assert len((tmp_path / "solved").read_text().split()) == 8 - finished
    assert contents(project.root) == contents(built.root)


def test_verify_names_what_differs_and_resume_mends_a_truncated_store(built, project):
    runs = project.root / "data/runs"
    (runs / "first.jsonl.gz").write_bytes((runs / "first.jsonl.gz").read_bytes()[:-200])
    first, second, *others = read_records(runs / "second.jsonl.gz")
    write_records(runs / "second.jsonl.gz", [first | {"score": 0.5}, second | {"revision": "old"}, *others])
    (project.root / "figures/first/scores_8.csv").unlink()
    (project.root / "figures/second/scores_8.csv").write_text("0\n")
    report = project.run("verify", status=1).stdout
    for fault in (
        "first.jsonl.gz is cut short",
        "score 0.5 but now",
        "8.csv is missing",
        "second/scores_8.csv differs",
    ):
        assert fault in report
    resumed = project.run("reproduce", "--resume")
    assert "kept as scores_8.kept-1.csv" in resumed.stderr and "second: 8 runs (6 from before)" in resumed.stdout
    mended = contents(project.root)
    assert mended.pop("figures/second/scores_8.kept-1.csv") == b"0\n"
    assert mended.pop("data/runs/first.kept-1.jsonl.gz") and mended.pop("data/runs/second.kept-1.jsonl.gz")
    assert mended == contents(built.root)


def test_after_a_change_to_the_model_a_rebuild_names_the_records_and_goes_on_but_verify_fails(project):
    project.run("keep", project.root, "first")
    records = (project.root / "data/runs/records/first.jsonl.gz").read_bytes()
    source = project.root / "windlib/studies/first/__init__.py"
    source.write_text(source.read_text().replace("CURVATURE = 1.0", "CURVATURE = 1.001"))
    code = "from windlib.studies.first import Study; Study.kept = ['bowls']; assert Study().runs('bowls').empty"
    assert "8 of the 8 records" in project.run("reproduce", "first", TINY_CODE_first=code).stderr
    assert (project.root / "data/runs/records/first.jsonl.gz").read_bytes() == records
    assert "records/first.jsonl.gz: the run" in project.run("verify", status=1).stdout


def test_verify_covers_the_data_and_the_records_but_not_the_code_of_a_checkout(project):
    project.run("keep", project.root, "first")
    with (project.root / "windlib/studies/first/__init__.py").open("a") as source:
        source.write("# a remark\n")
    assert "all agree" in project.run("verify").stdout
    (project.root / "data/published/bowl.csv").write_text("least\n0.02\n")
    (project.root / "data/runs/records/first.jsonl.gz").unlink()
    report = project.run("verify", status=1).stdout
    assert "data/published/bowl.csv differs" in report and "records/first.jsonl.gz is missing" in report


def test_a_manifest_of_an_earlier_release_still_verifies(project):
    path = project.root / "figures/manifest.json"
    manifest = json.loads(path.read_text())
    del manifest["data"], manifest["notebooks"]["first"]["inputs"], manifest["notebooks"]["second"]["inputs"]
    path.write_text(json.dumps(manifest))
    assert "all agree" in project.run("verify").stdout


def test_a_sweep_computes_shared_runs_once_and_resumes(project, tmp_path):
    code = "from windlib.studies.first import Study; Study(Settings(repeats=repeats)).finish()"
    sweep = ["reproduce", "first", "--sweep", "repeats", "2,5", "--resume"]
    for _ in range(2):
        project.run(*sweep, TINY_CODE_first=code, TINY_LOG=tmp_path / "solved")
        assert len((tmp_path / "solved").read_text().split()) == 5
    out = project.root / "results/default-sweep-repeats"
    table, scores = (
        pd.read_csv(out / "sweep.csv"),
        pd.read_csv(out / "repeats=5/figures/first/scores_5.csv", header=None),
    )
    assert table["repeats"].tolist() == [2, 5] and (out / "sweep.png").exists()
    assert table["Least score"].tolist() == pytest.approx([scores[0][:2].min(), scores[0].min()])
