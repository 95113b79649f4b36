"""Runs on a Dask cluster that the tests start on loopback."""

import os
import signal
import socket
from pathlib import Path

import pytest
from tiny.study import Settings

from windlib import AssumptionWarning, InputError, arena
from windlib.cli import main
from windlib.runs import cluster
from windlib.runs.cluster import compute
from windlib.runs.task import perform

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def workers(tmp_path_factory):
    log = tmp_path_factory.mktemp("cluster") / "solved"
    variables = {"TINY_LOG": str(log), "TINY_SECONDS": "0.004", "PYTHONPATH": str(Path(__file__).parent)}
    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, env=variables, **local) as started:
        yield started.scheduler_address, log


def in_order(runs):
    return sorted((run.record() for run in runs), key=lambda record: record["settings"]["repeat"])


@pytest.mark.parametrize("killed", [False, True], ids=["unbroken", "worker killed"])
def test_a_cluster_gives_the_local_results(workers, monkeypatch, killed):
    address, log = workers
    log.write_text("")
    tasks = Settings(repeats=300).tasks()
    monkeypatch.setenv("WINDLIB_SCHEDULER", address)
    finishing = compute(tasks)
    runs = [next(finishing) for _ in range(30)]
    if killed:
        started = log.read_text().split()
        assert len(started) < len(tasks)
        os.kill(int(started[0]), signal.SIGKILL)
    assert in_order([*runs, *finishing]) == in_order(map(perform, tasks))
    solvers = set(log.read_text().split())
    assert len(solvers) >= 2 and str(os.getpid()) not in solvers


def test_the_arena_sends_a_users_code_to_the_cluster(workers, monkeypatch, tmp_path):
    def slope(x):
        return x[0] + x[1]

    def mine(f, bounds, budget, rng):
        (tmp_path / f"pid{os.getpid()}").touch()
        f(rng.random((budget, 2)))

    slope.bounds = [(0, 1)] * 2
    guests, terms = {"mine": mine, "broken": lambda *_: 1 / 0}, {"rivals": "pso", "max_evaluations": 60, "repeats": 3}
    monkeypatch.setenv("WINDLIB_SCHEDULER", workers[0])
    with pytest.warns(AssumptionWarning, match="broken failed on slope"):
        there = arena(guests, slope, store=tmp_path / "there", **terms)
    assert list(tmp_path.glob("pid*")) and not (tmp_path / f"pid{os.getpid()}").exists()
    assert there.summary().equals(arena({"mine": mine}, slope, jobs=1, **terms).summary())


def test_a_worker_with_another_version_is_refused(workers, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "99.0")
    with pytest.raises(InputError, match="runs are for windlib 99.0"):
        list(cluster.compute_on_cluster(Settings().tasks(), workers[0]))


def test_an_unreachable_scheduler_is_one_line_before_any_work(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert main(["reproduce", "wind_cube", "--scheduler", address, "--out", str(tmp_path)]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert f"cannot reach a Dask scheduler at {address}" in message
    assert not list(tmp_path.iterdir())
