"""`windlib lab`: JupyterLab on the notebooks, where the kernel `python3` is this environment's."""

import os
import shutil
import subprocess
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from windlib.paths import INSTALLED, NOTEBOOKS, ROOT
from windlib.pipeline.plan import available, study_type
from windlib.runs.task import perform


def editable_notebooks() -> Path:
    """An installed package's notebooks are copied out. Copies that the user already has are left as they are."""
    if not INSTALLED:
        return NOTEBOOKS
    folder = Path.cwd() / "windlib-notebooks"
    folder.mkdir(exist_ok=True)
    for notebook in NOTEBOOKS.glob("*.ipynb"):
        if not (folder / notebook.name).exists():
            shutil.copyfile(notebook, folder / notebook.name)
    return folder


def run(options: Namespace) -> NoReturn:
    flags = [
        f"--ServerApp.root_dir={Path.cwd() if INSTALLED else ROOT}",
        f"--LabApp.default_url=/lab/tree/{editable_notebooks().name}",
        "--ServerApp.kernel_spec_manager_class=windlib.pipeline.kernel.ThisEnvironment",
        "--ServerApp.allow_root=True",  # as in most containers; the server is on loopback and asks for its token
    ]
    if options.no_browser:
        flags.append("--no-browser")
    if options.port is not None:
        flags.append(f"--port={options.port}")
    subprocess.Popen([sys.executable, "-P", "-m", __name__])  # compiles while the user reads
    os.execv(sys.executable, [sys.executable, "-P", "-m", "jupyterlab", *flags])


if __name__ == "__main__":  # compiles the kernels that the notebooks need, by the start of one run of each kind
    os.nice(10)
    for study in map(study_type, available()):
        if hasattr(study, "plan"):
            groups = study(study.Settings(profile="quick")).planned.values()
            kinds = {(task.case.kind, task.algorithm): task for group in groups for _, task in group}
            for task in kinds.values():
                perform(replace(task, budget=min(task.budget, 300)))
