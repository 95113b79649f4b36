"""Computing runs: on this machine's cores, or on a Dask cluster, which repeats a lost worker's runs."""

import math
import os
import signal
import threading
import time
import warnings
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from dataclasses import replace
from typing import Any

import joblib
from joblib.externals.loky import ProcessPoolExecutor

from windlib.errors import InputError
from windlib.runs.task import Run, Task, attempt
from windlib.version import __version__

CONNECT_SECONDS = 5
BATCH_EVALUATIONS = 100_000  # short runs travel together, since Dask spends milliseconds on each message
FEWEST_BATCHES = 256  # but never so many together that a large cluster idles
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
DIED = "its process died, as after a crash in compiled code or for lack of memory"


def default_jobs() -> int:
    jobs = os.environ.get("WINDLIB_JOBS") or str(joblib.cpu_count())
    if not jobs.isdecimal() or int(jobs) < 1:
        raise InputError(f"WINDLIB_JOBS must be a whole number of at least 1, not {jobs!r}")
    return int(jobs)


def _serve(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere a parent's number outlives it
        threading.Thread(target=watch, daemon=True).start()


def _compute_here(tasks: Sequence[Task], jobs: int) -> Iterator[Run]:
    """Threads suffice for the kernels, which release the GIL.

    A thread that meets a search in Python starts a process of its own, so that a crash costs one run, and names it.
    """
    processes: dict[int, ProcessPoolExecutor] = {}

    def make_run(task: Task) -> Run:
        if jobs == 1 or not task.in_python:
            return attempt(task)
        thread = threading.get_ident()
        if thread not in processes:
            processes[thread] = ProcessPoolExecutor(1, initializer=_serve, initargs=(os.getpid(),), env=ONE_THREAD)
        try:
            return replace(processes[thread].submit(attempt, task).result(), task=task)
        except BrokenExecutor:
            del processes[thread]
            return Run.failed(task, DIED)

    parallel = joblib.Parallel(jobs, "threading", return_as="generator_unordered", batch_size=1)
    runs = parallel(map(joblib.delayed(make_run), tasks))
    try:
        for run in runs:  # noqa: UP028 (`yield from` would close `runs` outside the filter below)
            yield run
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib complains of the tasks that Ctrl-C cancels
            runs.close()
        for process in list(processes.values()):
            process.shutdown(kill_workers=True)


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask, which is not installed: pip install distributed") from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _batches(tasks: Sequence[Task]) -> list[list[Task]]:
    longest = math.ceil(len(tasks) / FEWEST_BATCHES)
    batches: list[list[Task]] = []
    for task in tasks:
        if not batches or len(batches[-1]) == longest or sum(t.budget for t in batches[-1]) >= BATCH_EVALUATIONS:
            batches.append([])
        batches[-1].append(task)
    return batches


def _perform_batch(tasks: tuple[Task, ...], version: str) -> list[Run]:
    if version != __version__:
        raise InputError(f"a Dask worker has windlib {__version__}, but the runs are for windlib {version}")
    return [attempt(task) for task in tasks]


def compute_on_cluster(tasks: Sequence[Task], address: str) -> Iterator[Run]:
    with connect(address) as client:
        from distributed import KilledWorker, as_completed

        batches = [tuple(batch) for batch in _batches([task for task in tasks if not task.in_python])]
        batches += [(task,) for task in tasks if task.in_python]  # alone, so that a crash takes no other run with it
        futures = client.map(_perform_batch, batches, version=__version__, pure=False)
        batch_of = {future.key: batch for future, batch in zip(futures, batches, strict=True)}
        try:
            for future, runs in as_completed(futures, loop=client.loop, with_results=True, raise_errors=False):
                batch = batch_of[future.key]
                if isinstance(runs, list):
                    yield from (replace(run, task=task) for task, run in zip(batch, runs, strict=True))
                    continue
                error = runs if isinstance(runs, BaseException) else runs[1]
                if not (isinstance(error, KilledWorker) and batch[0].in_python):
                    raise error
                yield Run.failed(batch[0], DIED)
        except (CancelledError, KilledWorker) as error:
            raise InputError(f"the Dask cluster at {address} gave up: {error}") from None


def compute(tasks: Sequence[Task], jobs: int | None = None) -> Generator[Run, None, None]:
    """Runs in the order they finish. With `jobs` given as 1, all are made in this thread, even given a cluster."""
    if jobs != 1 and (address := os.environ.get("WINDLIB_SCHEDULER")):
        yield from compute_on_cluster(tasks, address)
    else:
        yield from _compute_here(tasks, jobs or default_jobs())
