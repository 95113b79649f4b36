"""The run store and `get_runs`: seeds, damage, and a folder that cannot be written."""

import errno
import gzip
import json
import random
from pathlib import Path

import numpy as np
import pytest
from tiny import study
from tiny.study import Bowl, Settings
from windlib.studies.released_runs import kept_runs

from windlib import AssumptionWarning, InputError
from windlib.files import write_whole
from windlib.kernel_cache import NotCompiled
from windlib.runs import experiment, forecast
from windlib.runs.cluster import compute
from windlib.runs.experiment import get_runs
from windlib.runs.revision import digest_of
from windlib.runs.store import HEADER, Store, by_key, read_records, write_records
from windlib.runs.task import Task, perform

VERSION_1 = Path(__file__).parent / "fixtures" / "store_v1.jsonl.gz"  # never regenerate: old stores must stay readable
TASKS = Settings().tasks()
RECORDS = [perform(task).record() for task in TASKS]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDLIB_RUNS", str(tmp_path))
    monkeypatch.setenv("TINY_LOG", str(tmp_path / "solved"))
    (tmp_path / "solved").touch()
    return tmp_path


def solved(folder):
    return len((folder / "solved").read_text().splitlines())


def in_a_new_process(tasks=TASKS):
    experiment._store.cache_clear()
    return [run.record() for run in get_runs("bowl", tasks)]


def test_results_depend_on_the_seed_and_not_on_the_workers():
    def designs(seed, jobs):
        return {run.task.repeat: tuple(run.design) for run in compute(Settings(seed=seed).tasks(), jobs)}

    assert designs(1, jobs=1) == designs(1, jobs=4)
    assert len({*designs(1, jobs=4).values(), *designs(2, jobs=4).values()}) == 16


def test_each_run_is_computed_once_and_returned_in_order(folder):
    assert in_a_new_process(TASKS[:3] + TASKS[:1]) == RECORDS[:3] + RECORDS[:1]
    assert in_a_new_process(TASKS[::-1]) == RECORDS[::-1]
    assert solved(folder) == 8


def test_a_version_1_store_opens_and_its_seeds_still_give_its_runs(folder):
    (folder / "bowl.jsonl.gz").write_bytes(VERSION_1.read_bytes())
    assert in_a_new_process() == RECORDS
    assert solved(folder) == 0


def test_the_file_does_not_depend_on_the_order_of_finishing(tmp_path):
    write_records(tmp_path / "a.gz", RECORDS)
    write_records(tmp_path / "b.gz", RECORDS[::-1])
    assert (tmp_path / "a.gz").read_bytes() == (tmp_path / "b.gz").read_bytes()
    header, *lines = gzip.decompress((tmp_path / "a.gz").read_bytes()).splitlines()
    assert json.loads(header) == {"format": "windlib-runs", "version": 1}
    assert list(map(json.loads, lines)) == RECORDS


def test_a_newer_version_is_refused_by_name(folder):
    (folder / "bowl.jsonl.gz").write_bytes(gzip.compress(b'{"format":"windlib-runs","version":7}\n'))
    with pytest.raises(InputError, match="bowl.jsonl.gz has run-store version 7"):
        in_a_new_process()


def test_a_changed_model_is_an_error_for_a_published_run_but_not_for_an_explored_one(folder, monkeypatch):
    in_a_new_process()
    monkeypatch.setattr(study, "CURVATURE", 1.000001)
    assert in_a_new_process()[0]["score"] == pytest.approx(1.000001 * RECORDS[0]["score"], rel=1e-12)
    write_records(folder / "bowl.jsonl.gz", RECORDS)
    with pytest.raises(InputError, match="now scores.*reproduce.sh"):
        in_a_new_process()


@pytest.mark.parametrize("design", [[2, 0], [[0.1], 0.2], ["a", "b"]])
def test_an_impossible_stored_design_is_refused(folder, design):
    write_records(folder / "bowl.jsonl.gz", [RECORDS[0] | {"design": design}])
    with pytest.raises(InputError, match="not feasible"):
        in_a_new_process()


def test_a_store_cut_or_damaged_anywhere_never_gives_a_wrong_run(tmp_path):
    whole, path, rng = VERSION_1.read_bytes(), tmp_path / "bowl.jsonl.gz", random.Random(1)
    cuts = [whole[:length] for length in range(len(whole))]
    flips = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in rng.sample(range(10, len(whole)), 200)]
    salvaged = set()
    for content in [*cuts, *flips, whole + whole, gzip.compress(b"a,b\n1,2\n"), b"version https://git-lfs"]:
        path.write_bytes(content)
        with pytest.raises(InputError, match="bowl.jsonl.gz"):
            read_records(path)
        with pytest.warns(AssumptionWarning, match="computed again"):
            records = list(read_records(path, salvage=True))
        assert all(record | {"revision": RECORDS[0]["revision"]} in RECORDS for record in records)
        salvaged.add(len(records))
    assert salvaged == set(range(9))


def test_a_journal_cut_anywhere_keeps_its_whole_runs(folder):
    store = Store(folder, "bowl")
    for record in RECORDS[:2]:
        store.add(record)
    (journal,) = folder.glob("journal/*")
    whole = journal.read_bytes()
    for length in range(len(whole) + 1):
        journal.write_bytes(whole[:length])
        assert list(Store(folder, "bowl").records.values()) == RECORDS[: max(whole[:length].count(b"\n") - 1, 0)]


def test_two_writers_at_once_lose_nothing(folder):
    writers = [Store(folder, "bowl"), Store(folder, "bowl")]
    for number, record in enumerate(RECORDS):
        writers[number % 2].add(record)
    assert Store(folder, "bowl").records == by_key(RECORDS)


def test_a_write_that_fails_halfway_does_not_spoil_the_next_run(folder, monkeypatch):
    def fill_up(path, mode):
        with open(path, mode) as file:  # noqa: PTH123
            file.write(b'{"design":[0.')
        raise OSError(errno.ENOSPC, "No space left on device")

    store = Store(folder, "bowl")
    store.add(RECORDS[0])
    with monkeypatch.context() as patch, pytest.raises(OSError):
        patch.setattr(Path, "open", fill_up)
        store.add(RECORDS[1])
    store.add(RECORDS[2])
    assert Store(folder, "bowl").records == by_key([RECORDS[0], RECORDS[2]])


def test_a_failed_write_leaves_the_earlier_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_whole(tmp_path / "table.csv", "earlier")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match="table.csv"):
        write_whole(tmp_path / "table.csv", "later")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"table.csv": "earlier"}


def test_exploring_works_where_nothing_can_be_written(folder, monkeypatch):
    (folder / "runs").mkdir()
    (folder / "runs/journal").touch()  # in the way even for root, whom permissions do not stop
    monkeypatch.delenv("WINDLIB_RUNS")
    monkeypatch.setattr(experiment, "DATA", folder)
    with pytest.warns(AssumptionWarning, match="WINDLIB_RUNS"):
        assert in_a_new_process() == RECORDS
    get_runs("bowl", TASKS)
    assert solved(folder) == 8


def test_an_interrupt_keeps_the_finished_runs(folder, monkeypatch, recwarn):
    def interrupt(bar, *_):
        if len(Store(folder, "bowl").records) == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(experiment.tqdm, "update", interrupt)
    with pytest.raises(KeyboardInterrupt):
        in_a_new_process()
    assert len(Store(folder, "bowl").records) == 3
    assert not recwarn.list


def test_records_are_scored_again_and_never_patched_up(tmp_path, monkeypatch):
    monkeypatch.setattr(experiment, "RECORDS", tmp_path)
    assert kept_runs("bowl") == []
    write_records(tmp_path / "bowl.jsonl.gz", RECORDS)
    assert [run.record() for run in kept_runs("bowl")] == RECORDS
    write_records(tmp_path / "bowl.jsonl.gz", [RECORDS[0] | {"score": 0.5}, RECORDS[1]])
    before = (tmp_path / "bowl.jsonl.gz").read_bytes()
    with pytest.warns(AssumptionWarning, match="1 of the 2 records .* no longer apply.*now scores"):
        assert [run.record() for run in kept_runs("bowl")] == [RECORDS[1]]
    assert (tmp_path / "bowl.jsonl.gz").read_bytes() == before
    (tmp_path / "bowl.jsonl.gz").write_bytes(gzip.compress(HEADER.encode())[:-3])
    with pytest.raises(InputError, match="cut short"):
        kept_runs("bowl")


def test_one_run_has_one_key_however_its_numbers_are_spelled():
    assert Task(Bowl(1.0), "random", np.int64(20), 1).key == Task(Bowl(1), "random", 20, 1).key
    assert Task.from_settings(TASKS[3].settings) == TASKS[3]
    with pytest.raises(InputError, match="does not know.*no_such_case"):
        Task.from_settings(TASKS[0].settings | {"case": {"kind": "no_such_case"}})


def test_an_edited_algorithm_is_never_given_old_runs(folder, monkeypatch):
    write_records(folder / "bowl.jsonl.gz", RECORDS[:4])
    in_a_new_process()
    monkeypatch.setattr(Bowl, "code_revision", lambda self, algorithm: "edited")
    assert {record["revision"] for record in in_a_new_process()} == {"edited"}
    assert solved(folder) == 4 + 8
    (folder / "bowl.jsonl.gz").write_bytes(VERSION_1.read_bytes())  # names no revision
    monkeypatch.setattr(Bowl, "code_revision", lambda self, algorithm: "edited again")
    in_a_new_process()
    assert solved(folder) == 4 + 8 + 8


def test_a_revision_follows_the_code_and_not_its_words_or_layout():
    code = "def step(x):\n    return 2 * x"
    assert digest_of(code) == digest_of('import os\ndef step(x):\n    "Twice."\n    return (2*x)  # why')
    assert len({digest_of(code.replace(*edit)) for edit in [("", ""), ("2", "3"), ("*", "+"), ("* x", "* y")]}) == 4


def test_the_forecast_never_waits_for_the_compiler(monkeypatch):
    def uncompiled(task, budget):
        raise NotCompiled

    monkeypatch.setattr(forecast, "_seconds", uncompiled)
    assert forecast.seconds_for([Task(Bowl(), "random", 1000, 1)], 2) == 1000 * forecast.UNTRIED_SECONDS_EACH


def test_the_forecast_scales_a_trial_to_the_whole_budget(monkeypatch):
    monkeypatch.setattr(forecast, "_seconds", lambda task, budget: 0.5 + 1e-4 * budget)
    tasks = [Task(Bowl(), "random", 100_000, 1, repeat) for repeat in range(4)]
    assert forecast.seconds_for(tasks, jobs=2) == pytest.approx(4 * 10.5 / 2)
