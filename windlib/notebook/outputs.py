"""Shows each result in the notebook and, when WINDLIB_FIGURES names a folder, writes it there too.

`windlib reproduce` sets that variable. Without it nothing is written, so exploring never changes a result.
"""

import json
import os
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import Image, display
from matplotlib.figure import Figure

from windlib.errors import AssumptionWarning
from windlib.files import write_whole
from windlib.model.layout import Layout
from windlib.plots.style import figure_files, png_bytes, print_size
from windlib.plots.tables import Columns, latex, printed


def heading(name: str) -> str:
    """figure_07_power gives "Figure 7"; what the paper does not have is "Extra"."""
    kind, number = name.split("_")[:2]
    return f"{kind.title()} {int(number)}" if number.isdigit() else kind.title()


def as_markdown(text: str) -> str:
    return text.translate({ord(mark): "\\" + mark for mark in "\\`*_[]<>$|"})


def show_text(text: str, title: str = "") -> None:
    markdown = f"**{title}.** {as_markdown(text)}" if title else as_markdown(text)
    display({"text/markdown": markdown, "text/plain": f"{title}. {text}" if title else text}, raw=True)


def show_table(table: pd.DataFrame, columns: Columns | None = None) -> None:
    shown = printed(table, columns)
    with pd.option_context("display.max_colwidth", None):
        html = shown.to_html(index=False, border=0, classes="tex2jax_ignore mathjax_ignore")
        display({"text/html": html, "text/plain": shown.to_string(index=False)}, raw=True)


@contextmanager
def assumptions_shown() -> Iterator[None]:
    """Shows warnings as text, since a saved notebook keeps no warnings and they would name a machine's paths."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AssumptionWarning)
        yield
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        show_text(message, "Assumed")


class Outputs:
    """The results of one notebook. Captions are plain text."""

    def __init__(self, notebook: str) -> None:
        root = os.environ.get("WINDLIB_FIGURES")
        self.folder = Path(root) / notebook if root else None
        self._notes: dict[str, dict[str, Any]] = defaultdict(dict)

    def write(self, name: str, content: bytes | str) -> None:
        if self.folder:
            write_whole(self.folder / name, content)

    def note(self, kind: str, name: str, value: Any) -> None:
        """An entry of KIND.json, for the report, the article and the README to quote."""
        self._notes[kind][name] = value
        self.write(f"{kind}.json", json.dumps(self._notes[kind], indent=1, ensure_ascii=False) + "\n")

    def csv(self, name: str, table: pd.DataFrame, digits: str | None = "%.10g") -> None:
        self.write(f"{name}.csv", table.to_csv(index=False, float_format=digits, lineterminator="\n"))

    def _caption(self, name: str, caption: str) -> None:
        self.note("captions", name, caption)
        show_text(caption, "" if name.startswith("extra_") else heading(name))

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        png = png_bytes(figure)
        display(Image(png, alt=caption))
        self._caption(name, caption)
        if self.folder:
            size = print_size(os.environ.get("WINDLIB_PRINT_SIZE"))
            for suffix, content in figure_files(figure, png, **size).items():
                self.write(f"{name}.{suffix}", content)

    def table(self, name: str, table: pd.DataFrame, caption: str, shown: pd.DataFrame | None = None) -> None:
        """Programs get `table`, as CSV. People get `shown`, made by `printed`, here, in LaTeX and in the report."""
        shown = printed(table) if shown is None else shown
        self._caption(name, caption)
        show_table(shown)
        if self.folder:
            self.csv(name, table)
            self.write(f"{name}.tex", latex(shown, caption))
            self.note("tables", name, [list(shown), *shown.to_numpy().tolist()])

    def layout(self, name: str, layout: Layout, hub_height_m: float) -> None:
        """Written to full precision, so that it is still feasible when read back."""
        columns = {"x_m": layout.x_m, "y_m": layout.y_m, "hub_height_m": layout.heights_m(hub_height_m)}
        self.csv(f"layouts/{name}", pd.DataFrame(columns), digits=None)
