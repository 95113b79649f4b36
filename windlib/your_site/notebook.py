"""All that the notebook `your_site` imports."""

import html
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

import pandas as pd
from IPython.display import display

from windlib.errors import InputError
from windlib.notebook.outputs import Outputs, show_text
from windlib.notebook.widgets import explore
from windlib.readers.options import with_parameters
from windlib.readers.remarks import collected
from windlib.your_site import figures, results
from windlib.your_site.cases import run_study
from windlib.your_site.options import FLAGS
from windlib.your_site.report import ResultsFolder, result_files
from windlib.your_site.settings import Settings

__all__ = ["Study", "explore", "figures", "results"]


def _show(title: str, lines: list[str]) -> None:
    for line in lines:
        show_text(with_parameters(line, FLAGS), title)


@contextmanager
def _errors_in_one_line() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as cause:
        error = InputError(with_parameters(str(cause), FLAGS))
        vars(error)["_render_traceback_"] = lambda: [f"InputError: {error}"]  # IPython shows this instead
        raise error from None


class Study(Outputs):
    notebook, title = "your_site", "Your own site"
    Settings = Settings

    def __init__(self, settings: Any) -> None:
        super().__init__(self.notebook)
        self.result = run_study(settings)

    @classmethod
    def open(cls, variables: dict[str, Any]) -> Self:
        """Reads the files that the notebook's parameters name, and searches or finds the stored search."""
        with _errors_in_one_line():
            return cls(Settings.from_notebook(variables))

    def show_answer(self) -> None:
        result = self.result
        show_text(result.verdict, "Result")
        _show("Take care", result.caveats)
        self.note("headline", "Turbines", len(result.best.layout))
        self.note("headline", "Net energy (MWh a year)", round(result.best.net_mwh, 1))
        self.note("headline", "Cost per kWh", round(result.lcoe(result.best), 6))

    def show_size(self) -> None:
        fixed = "The count and the height are fixed here. For their costs, give turbines or hub_heights_m a range."
        show_text(self.result.size or fixed)
        if self.result.curves:
            self.draw("cost")

    def show_remarks(self) -> None:
        _show("Assumed", [line for line in self.result.remarks.assumed if line not in self.result.caveats])
        _show("Read", self.result.remarks.read)

    def draw(self, name: str, *arguments: float) -> None:
        self.figure(f"extra_{name}", getattr(figures, name)(self.result, *arguments), figures.CAPTIONS[name])

    def tabulate(self, name: str, table: pd.DataFrame, caption: str) -> None:
        self.table(f"extra_{name}", results.for_spreadsheet(table.round(6)), caption, results.worded(table))

    def save(self) -> None:
        """Writes the files of `windlib optimize`, and links to them. A rebuild keeps them with its figures."""
        chosen = self.result.settings.results_folder
        folder = Path(chosen or f"results/{self.notebook}").expanduser()
        with _errors_in_one_line(), collected(quiet=True) as remarks:
            files = result_files(self.result)
            if chosen or not self.folder:
                ResultsFolder(folder, self.result.remarks.files).write(files)
            else:
                folder = Path("../figures", self.notebook)
        for name, content in files.items():
            self.write(name, content)
        self.layout("optimised", self.result.best.layout, self.result.inputs.turbine.hub_height_m)
        _show("Note", remarks.assumed)
        address = quote(Path(os.path.relpath(folder)).as_posix())
        links = ", ".join(f'<a href="{address}/{name}" download="{name}">{name}</a>' for name in files)
        shown = f"<p>In the folder <code>{html.escape(str(folder))}</code>: {links}</p>"
        display({"text/html": shown, "text/plain": f"In the folder {folder}: {', '.join(files)}"}, raw=True)
