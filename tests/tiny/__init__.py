"""A copy of the package with two tiny notebooks in place of the real ones, driven as a user would drive it."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
from forked import run_forked
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import windlib
from windlib.runs.store import Store

PARAMETERS = 'profile = "default"\nseed = 1\ncentre = 0.3\nrepeats = None\nnote = ""'
RUNS = """import os
from pathlib import Path
from windlib.runs.experiment import get_runs
from windlib.studies.NAME import Settings
runs = get_runs("NAME", Settings(profile, seed, centre, repeats, note).tasks(), "bowls")
print(f"{runs[0].score:.6f}")"""
FILES = """folder = Path(os.environ.get("WINDLIB_FIGURES", "nowhere")) / "NAME"
if folder.exists():
    text = Path(note).read_text() if note else ""
    (folder / f"scores_{len(runs)}.csv").write_text("".join(f"{run.score}\\n" for run in runs) + text)
exec(os.environ.get("TINY_CODE_NAME", ""))
len(runs)"""
SECOND = """from windlib.studies.first import Settings, Study as First
class Study(First):
    notebook = "second"
"""


def notebook(name):
    cells = [
        new_markdown_cell(f"# The {name} bowl"),
        new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]}),
        new_code_cell(RUNS.replace("NAME", name)),
        new_code_cell(FILES.replace("NAME", name)),
        new_code_cell("raise SystemError('sliders need a person')", metadata={"tags": ["explore", "nbval-skip"]}),
    ]
    return new_notebook(cells=cells, metadata={"kernelspec": {"name": "python3", "display_name": "Python 3"}})


def contents(folder):
    """Every output under a folder, by path."""
    paths = [path for part in ("figures", "notebooks", "data") for path in (folder / part).rglob("*")]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths if path.is_file()}


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


class Project:
    def __init__(self, root):
        self.root = root

    @classmethod
    def create(cls, root):
        package = Path(windlib.__file__).parent
        shutil.copytree(package, root / "windlib", ignore=shutil.ignore_patterns("kernels"))
        for study in [*(root / "windlib/studies").glob("*/"), root / "windlib/legacy"]:
            shutil.rmtree(study)
        (root / "notebooks").mkdir()
        (root / "data/published").mkdir(parents=True)
        (root / "data/published/bowl.csv").write_text("least\n0.01\n")
        for name in ("first", "second"):
            (root / "windlib/studies" / name).mkdir()
            shutil.copy(Path(__file__).with_name("study.py"), root / "windlib/studies" / name / "__init__.py")
            nbformat.write(notebook(name), root / "notebooks" / f"{name}.ipynb")
        (root / "windlib/studies/second/__init__.py").write_text(SECOND)
        return cls(root)

    def copy(self, root):
        return Project(shutil.copytree(self.root, root))

    def _environment(self, variables):
        return os.environ | {"PYTHONPATH": str(self.root)} | {key: str(value) for key, value in variables.items()}

    def start(self, *arguments, module="windlib", cwd=None, limit=None, **variables):
        environment = self._environment(variables)
        command = [sys.executable, "-P", "-m", module, *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, cwd=cwd or self.root, env=environment, preexec_fn=limit, **pipes)

    def run_afresh(self, *arguments, status=0, **options):
        """In a new interpreter, for a test of how a process starts or ends."""
        with self.start(*arguments, **options) as process:
            output, errors = process.communicate(timeout=300)
        assert process.returncode == status, output + errors
        return subprocess.CompletedProcess(arguments, status, output, errors)

    def run(self, *arguments, status=0, cwd=None, **variables):
        words = [str(argument) for argument in arguments]
        ended, output, errors = run_forked(words, cwd or self.root, self._environment(variables), seconds=300)
        assert ended == status, output + errors
        return subprocess.CompletedProcess(arguments, status, output, errors)

    def finished_runs(self, name):
        """Those that an unpublished rebuild holds."""
        return {key for folder in self.root.glob(f".windlib/runs/{name}/*/") for key in Store(folder, name).records}
