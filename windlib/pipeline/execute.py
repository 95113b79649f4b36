"""Executing one notebook with papermill, and stripping the result of all that varies from run to run."""

import logging
import os
import re
import sys
import tempfile
from pathlib import Path
from subprocess import Popen
from threading import Event, Thread
from typing import Any, cast

import nbformat
import papermill
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from papermill.exceptions import PapermillExecutionError

from windlib.errors import InputError
from windlib.notebook.outputs import as_markdown
from windlib.paths import INSTALLED, ROOT
from windlib.pipeline.kernel import DISPLAY_NAME, NAME, ThisEnvironment
from windlib.pipeline.plan import NotebookError, Plan
from windlib.pipeline.results import read_notes
from windlib.studies.study import WITHHELD

METADATA = {
    "kernelspec": {"display_name": DISPLAY_NAME, "language": "python", "name": NAME},
    "language_info": {"name": "python"},
}
HEADLESS = (
    "--InteractiveShellApp.ignore_cwd=True",  # with -P, so that no file in the caller's folder shadows a package
    "--IPKernelApp.capture_fd_output=False",  # so that a progress bar can reach the terminal
    "--IPKernelApp.log_level=ERROR",
    "--IPKernelApp.extra_extensions=windlib.pipeline.kernel",
    "--HistoryManager.enabled=False",
)
ONE_LINE_ERRORS = ("InputError", "OSError", "FileNotFoundError", "PermissionError", "IsADirectoryError")


def _has_tag(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", ())


def _steady(outputs: list[NotebookNode], count: int) -> list[NotebookNode]:
    """Without standard error, which went to the terminal, and with printed text joined however it arrived."""
    kept: list[NotebookNode] = []
    for output in outputs:
        if output.output_type == "execute_result":
            output.execution_count = count
        if output.output_type != "stream":
            kept.append(output)
        elif output.name == "stdout" and kept and kept[-1].output_type == "stream":
            kept[-1].text += output.text
        elif output.name == "stdout":
            kept.append(output)
    return kept


def _cleaned(cells: list[NotebookNode]) -> str:
    count = 0
    for number, cell in enumerate(cells, start=1):
        cell.id, cell.source = f"cell-{number}", cell.metadata.get("skipped", cell.source)
        cell.metadata = {"tags": cell.metadata["tags"]} if cell.metadata.get("tags") else {}
        if cell.cell_type == "code" and _has_tag(cell, "explore"):
            cell.execution_count, cell.outputs = None, []
        elif cell.cell_type == "code":
            count += 1
            cell.execution_count, cell.outputs = count, _steady(cell.outputs, count)
    return nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata=METADATA)) + "\n"


def _kill_when(stop: Event, kernel: Popen) -> None:
    stop.wait()
    kernel.kill()


def _run(notebook: NotebookNode, parameters: dict[str, Any], variables: dict[str, str], stop: Event) -> NotebookNode:
    environment = {name: value for name, value in os.environ.items() if not name.startswith("WINDLIB_")} | variables
    environment["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # or an older ipykernel's debugger warns at each start
    environment.pop("PYTHONSTARTUP", None)  # IPython would run it
    if not INSTALLED:  # the kernel must import this checkout, even if another copy is installed
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))

    class Kernel(AsyncKernelManager):
        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            self.kernel_spec_manager = ThisEnvironment()
            await super().start_kernel(**options, env=environment)
            Thread(target=_kill_when, args=(stop, cast(Any, self.provisioner).process), daemon=True).start()

    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # what it would log, `execute` raises
    kernel = {"kernel_manager_class": Kernel, "extra_arguments": list(HEADLESS), "shutdown_kernel": "immediate"}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        environment["IPYTHONDIR"] = profile  # free of the user's start-up files
        return papermill.execute_notebook(
            notebook, None, parameters, kernel_name=NAME, progress_bar=False, stderr_file=sys.stderr, **kernel
        )


def execute(plan: Plan, variables: dict[str, str], stop: Event) -> str:
    """The executed notebook. Overridden parameters stay in it as a cell, so that it tells the truth about itself."""
    notebook = nbformat.reads(plan.source.decode(), as_version=4)
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        if _has_tag(cell, "explore"):  # sliders wait for a person
            cell.metadata["skipped"], cell.source = cell.source, ""
    try:
        cells = _run(notebook, plan.overrides, variables, stop).cells
    except DeadKernelError:
        raise NotebookError(f"{plan.name}: the kernel died, perhaps for lack of memory") from None
    except PapermillExecutionError as error:
        if error.ename in ONE_LINE_ERRORS:
            raise InputError(f"{plan.name}: {error.evalue}") from None
        traceback = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
        raise NotebookError(f"{traceback}\n{plan.name} failed in cell [{error.exec_count}]") from None
    answer = read_notes(Path(variables["WINDLIB_FIGURES"]) / plan.name, "prose").get("answer", WITHHELD)
    for cell in cells:
        if _has_tag(cell, "answer") and answer != WITHHELD:
            cell.source = f"**Answer.** {as_markdown(answer)}"
    return _cleaned(cells)
