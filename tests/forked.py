"""Runs `windlib` in a fork of a process that has imported its dependencies, which take longer than a tiny command.

This file must not import windlib, since each fork imports the copy that it is given.
"""

import multiprocessing
import os
import runpy
import sys
import tempfile
from pathlib import Path

SERVER = multiprocessing.get_context("forkserver")
SERVER.set_forkserver_preload(
    ["IPython.display", "joblib", "matplotlib.figure", "numba", "pandas", "papermill", "scipy.optimize", "shapely"]
)


def _command(arguments, cwd, environment, logs):
    for descriptor, log in enumerate(logs, start=1):
        os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND | os.O_CREAT), descriptor)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    sys.path.insert(0, environment["PYTHONPATH"])
    sys.argv[1:] = arguments
    runpy.run_module("windlib", run_name="__main__")


def run_forked(arguments, cwd, environment, seconds):
    """The exit status, the standard output and the standard error."""
    with tempfile.TemporaryDirectory() as folder:
        logs = [Path(folder, "output"), Path(folder, "errors")]
        process = SERVER.Process(target=_command, args=(arguments, cwd, environment, logs))
        process.start()
        try:
            process.join(seconds)
        finally:
            process.kill()
        return process.exitcode, *(log.read_text() for log in logs)
