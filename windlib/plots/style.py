"""One look for every figure: a colour and marker per algorithm, and hollow marks for published values."""

import io
import re
from typing import Any

import matplotlib as mpl
import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from PIL import Image

from windlib.errors import InputError, check_number

SCREEN_DPI, MM_PER_INCH = 120, 25.4

# Okabe and Ito's colour-blind-safe palette, with darker colours from Paul Tol's.
BLUE, ORANGE, GREEN, RED, PINK, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
WINE, INDIGO, OLIVE, TEAL, SAND = "#882255", "#332288", "#999933", "#44AA99", "#8C6D31"
NAVY, GREY, BLACK = "#004488", "#8A8A8A", "#111111"

ALGORITHMS = {
    "gbo": ("GBO", WINE, "o"),
    "tsa": ("TSA", OLIVE, "s"),
    "choa": ("ChOA", TEAL, "^"),
    "ecpo1": ("ECPO1", SKY, "v"),
    "ecpo2": ("ECPO2", BLUE, "o"),
    "ecpo3": ("ECPO3", INDIGO, "<"),
    "bpso": ("BPSO", PINK, "D"),
    "abc": ("ABC", SAND, "P"),
    "ga": ("GA", ORANGE, "s"),
    "doa": ("DOA", NAVY, "o"),
    "de": ("DE", GREEN, "^"),
    "random": ("Random", GREY, "x"),
    "anneal": ("Annealer", BLACK, "*"),
}
PUBLISHED: dict[str, Any] = {
    "markerfacecolor": "none",
    "linestyle": "none",
    "markersize": 7,
    "markeredgewidth": 1.2,
}
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PINK, SKY]),
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # embedded outlines, where journals refuse the usual Type 3
}


def label(algorithm: str) -> str:
    return ALGORITHMS[algorithm][0] if algorithm in ALGORITHMS else algorithm


def colour(algorithm: str) -> str:
    return ALGORITHMS[algorithm][1] if algorithm in ALGORITHMS else "#EE3377"


def marker(algorithm: str) -> str:
    return ALGORITHMS[algorithm][2] if algorithm in ALGORITHMS else "X"


def blank_figure(width: float = 8.0, height: float = 3.6) -> Figure:
    """Made without pyplot, so that it needs no screen and never has to be closed. Sizes are in inches."""
    mpl.style.use(["default", STYLE])  # not the user's matplotlibrc, which would change our results
    return Figure(figsize=(width, height), layout="constrained")


def panels(
    rows: int = 1, columns: int = 1, width: float = 8.0, height: float = 3.6, **shared: Any
) -> tuple[Figure, Any]:
    figure = blank_figure(width, height)
    return figure, figure.subplots(rows, columns, **shared)


def shared_legend(figure: Figure, columns: int = 8) -> None:
    """One legend under all panels, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)


def png_bytes(figure: Figure, dpi: float = SCREEN_DPI, zoom: float = 1) -> bytes:
    """With a 256-colour palette, which looks the same at a third of the size."""
    figure.set_dpi(dpi * zoom)
    canvas, small = FigureCanvasAgg(figure), io.BytesIO()
    canvas.draw()  # savefig would draw twice
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    picture.save(small, format="png", dpi=(dpi, dpi))
    return small.getvalue()


def print_size(text: str | None) -> dict[str, float]:
    """The arguments of `figure_files` for a text such as "90,600"."""
    if not text:
        return {}
    try:
        width_mm, dpi = map(float, text.split(","))
    except ValueError:
        raise InputError(f"a print size is a width in mm and a resolution in dpi, as 90,600; not {text!r}") from None
    check_number("the width in mm", width_mm, 50, 400)
    check_number("the resolution in dpi", dpi, 50, 1200)
    return {"width_mm": width_mm, "dpi": dpi}


class _Zoom(Artist):
    """Scales all that a PDF draws after it. Laying a figure out again at another size would make its labels collide."""

    zorder = -np.inf

    def __init__(self, factor: float) -> None:
        super().__init__()
        self.factor = factor

    def draw(self, renderer: Any) -> None:
        from matplotlib.backends.backend_pdf import Op  # slow to import, and an open notebook writes no PDF

        if hasattr(renderer, "file"):
            renderer.file.output(self.factor, 0, 0, self.factor, 0, 0, Op.concat_matrix)


def _pdf_bytes(figure: Figure) -> bytes:
    pdf = io.BytesIO()
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None, "Creator": None, "Producer": None})
    return pdf.getvalue()


def _zoomed_pdf_bytes(figure: Figure, zoom: float) -> bytes:
    artist = figure.add_artist(_Zoom(zoom))
    pdf = _pdf_bytes(figure)
    artist.remove()
    width_pt, height_pt = 72 * zoom * figure.get_size_inches()
    page = f"/MediaBox[0 0 {width_pt:.1f} {np.ceil(height_pt):.0f}]".encode()
    # Padded to the old length, since a PDF finds its parts by their offsets.
    return re.sub(rb"/MediaBox \[.*?\]\s", lambda old: page.ljust(len(old[0])), pdf, count=1)


def figure_files(
    figure: Figure, png: bytes | None = None, width_mm: float | None = None, dpi: float | None = None
) -> dict[str, bytes]:
    """The PNG and the PDF, by suffix. `png` is the picture for the screen, if it has been drawn already."""
    zoom = (width_mm + 1e-6) / MM_PER_INCH / figure.get_figwidth() if width_mm else 1  # or a pixel is rounded off
    if width_mm or dpi or not png:
        png = png_bytes(figure, dpi or SCREEN_DPI, zoom)
    return {"png": png, "pdf": _zoomed_pdf_bytes(figure, zoom) if width_mm else _pdf_bytes(figure)}
