"""Getting runs: from the store where they exist, computed across cores or a cluster where they do not.

The notebooks hold no paths or machine settings. Those come from the environment, as docs/reproducing.md lists:
WINDLIB_RUNS, WINDLIB_EARLIER_RUNS, WINDLIB_JOBS, WINDLIB_SCHEDULER and WINDLIB_PROGRESS.
"""

import math
import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from functools import cache
from pathlib import Path

from tqdm import tqdm

from windlib.errors import InputError, assume
from windlib.paths import DATA
from windlib.runs.cluster import compute, default_jobs
from windlib.runs.forecast import announcement, seconds_for
from windlib.runs.store import Record, Store
from windlib.runs.task import Run, Task
from windlib.watched import in_notebook, watched

RESCORE_TOLERANCE = 1e-9  # rounding differs between CPUs by about 1e-15; a changed model differs by far more
NAMED_RUNS = 5  # of one file; after a change to the model, thousands differ
RECORDS = DATA / "runs" / "records"


def verified(task: Task, record: Record) -> Run:
    """A stored run, once its design has been checked for feasibility and scored again."""
    try:
        run = Run.from_record(task, record)
        score = task.case.score(run.design)
    except (ValueError, TypeError, IndexError) as error:  # InputError, or a design of the wrong shape
        fault = f"is not feasible ({error})"
    else:
        if math.isclose(score, run.score, rel_tol=RESCORE_TOLERANCE, abs_tol=1e-14):
            return run
        fault = f"was stored with the score {run.score!r} but now scores {float(score)!r}"
    raise InputError(f"the run {task.key} {fault}")


def verify_all(records: Iterable[Record]) -> tuple[list[Run], list[str]]:
    """The runs that still hold, and what is wrong with each of the others."""
    runs, faults = [], []
    for record in records:
        try:
            runs.append(verified(Task.from_settings(record["settings"]), record))
        except InputError as error:
            faults.append(str(error))
    return runs, faults


def _progress(label: str, total: int) -> tqdm:
    """Where nobody watches, the bar bypasses the notebook. A log file gets few updates."""
    unattended = in_notebook() and not watched()
    if os.environ.get("WINDLIB_PROGRESS") != "terminal" and not unattended:
        return tqdm(desc=label, total=total, unit="run", mininterval=1)
    interval = 0.5 if os.isatty(2) else 30
    pace = {"mininterval": interval, "maxinterval": interval, "miniters": 1}
    return tqdm(desc=f"  {label}", total=total, unit="run", file=sys.__stderr__, **pace)


@cache
def _store(folder: Path, study: str) -> Store:
    return Store(folder, study)


def _save(store: Store, run: Run) -> None:
    try:
        store.add(run.record())
    except OSError as error:
        if os.environ.get("WINDLIB_RUNS") or store.folder != DATA / "runs":
            raise
        assume(
            f"new runs last only until Python exits ({store.folder}: {error.strerror}); set WINDLIB_RUNS to a folder"
        )


def _current(records: dict[str, Record], task: Task) -> Record | None:
    record = records.get(task.key)
    return record if record and task.made(record) else None


def _published(store: Store, task: Task) -> Run | None:
    """Scores one run of each case again, which shows a changed model. `windlib verify` scores them all."""
    if not (record := _current(store.published, task)):
        return None
    run = Run.from_record(task, record) if task.case in store.checked else verified(task, record)
    store.checked.add(task.case)
    return run


def _if_it_holds(records: dict[str, Record], task: Task) -> Run | None:
    with suppress(InputError):
        if record := _current(records, task):
            return verified(task, record)
    return None


def _stored(store: Store, task: Task) -> Run | None:
    """A published run must still hold. Any other is only a saving of time, and is passed over if it does not."""
    try:
        run = _published(store, task) or _if_it_holds(store.journalled, task)
    except InputError as error:
        raise InputError(f"{error}. If the model has changed, recompute with ./reproduce.sh") from None
    folder = os.environ.get("WINDLIB_EARLIER_RUNS")
    if not run and folder and (run := _if_it_holds(_store(Path(folder), store.study).published, task)):
        _save(store, run)
    return run


def own_store(study: str) -> Store:
    return _store(Path(os.environ.get("WINDLIB_RUNS") or DATA / "runs"), study)


_announced: set[str] = set()


def _announce(missing: Sequence[Task]) -> float:
    seconds = seconds_for(missing, default_jobs())
    print(announcement(len(missing), seconds), flush=True)
    _announced.update(task.key for task in missing)
    return seconds


def announce(study: str, tasks: Iterable[Task]) -> float:
    """Says how many of these runs are missing and how long they take, and returns that in seconds. Scores none."""
    store, distinct = own_store(study), {task.key: task for task in tasks}.values()
    missing = [task for task in distinct if not (_current(store.published, task) or _current(store.journalled, task))]
    return _announce(missing) if missing else 0.0


def get_runs(study: str | Store, tasks: Iterable[Task], label: str = "runs", jobs: int | None = None) -> list[Run]:
    """One run for each task, in the tasks' order. `study` is the name of the notebook that asks, or any store."""
    tasks, store = list(tasks), own_store(study) if isinstance(study, str) else study
    distinct = {task.key: task for task in tasks}
    runs = {key: run for key, task in distinct.items() if (run := _stored(store, task))}
    missing = [task for key, task in distinct.items() if key not in runs]
    if missing:
        timed = [task for task in missing if not task.in_python]  # a forecast makes trial runs, here
        if watched() and not _announced.issuperset(task.key for task in timed):
            _announce(timed)
        missing.sort(key=lambda task: -task.budget)  # long runs first, so that no core idles at the end
        with _progress(label, len(missing)) as bar, closing(compute(missing, jobs)) as finished:
            for run in finished:
                if not run.fault:
                    _save(store, run)
                runs[run.task.key] = run
                bar.update()
    return [runs[task.key] for task in tasks]


def kept_run(study: str, task: Task) -> Run | None:
    """The record of exactly this task, if there is one that today's algorithm and model still give."""
    store = _store(RECORDS, study)
    with suppress(InputError):
        return _published(store, task)
    return None
