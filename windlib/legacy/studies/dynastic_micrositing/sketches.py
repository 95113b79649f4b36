"""Figures 1 to 6 of the micrositing paper: maps drawn from the model's own geometry."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Rectangle

from windlib.errors import Floats
from windlib.model.layout import Layout
from windlib.plots.farm import DEFICIT_LABEL, draw_turbines, draw_wakes
from windlib.plots.style import BLACK, GREY, ORANGE, colour, panels, shared_legend
from windlib.problems.layout_case import layout_of
from windlib.studies.micrositing.figures import (
    SITE_VIEW,
    cascade,
    clash,
    nine_turbines,
    single_wake,
    wake_map,
    waked_turbine,
)

__all__ = ["cascade", "clash", "dynasty", "layouts", "nine_turbines", "single_wake", "wake_map", "waked_turbine"]


def draw_map(axes: Axes, layout: Layout, problem: Any, view: tuple[float, ...] = SITE_VIEW) -> AxesImage:
    shading = draw_wakes(axes, layout, problem.turbine, problem.climate, problem.wake, view, most=0.8)
    draw_turbines(axes, layout, s=13, c=ORANGE)
    axes.set(xlabel="east (m)", ylabel="north (m)")
    axes.grid(False)
    return shading


def layouts(rows: list[dict], columns: int = 3) -> Figure:
    """One map for each row of results."""
    lines = -(-len(rows) // columns)
    figure, axes = panels(lines, columns, 8.6, 2.75 * lines + 0.2, sharex=True, sharey=True, squeeze=False)
    for panel, row in zip(axes.flat, rows, strict=False):
        shading = draw_map(panel, layout_of(row["run"]), row["run"].task.case.problem)
        panel.set_title(f"{row['run'].task.case.reading}, N = {row['turbines']}: {row['power_kw']:,.0f} kW")
        panel.label_outer()
    figure.colorbar(shading, ax=axes, label=DEFICIT_LABEL, shrink=0.7)
    return figure


def dynasty(f: Callable[[Floats], Floats], shown: dict[int, Floats], rulers: int, workers: int, reach: float) -> Figure:
    """Populations on the unit square, by generation: the rulers first, then the workers, then the explorers."""
    figure, axes = panels(1, len(shown), 8.6, 3.4, sharex=True, sharey=True)
    grid = np.array(np.meshgrid(*[np.linspace(0, 1, 60)] * 2))
    for panel, (generation, points) in zip(axes, shown.items(), strict=True):
        panel.contour(*grid, np.log1p(f(grid)), 8, colors="#CCCCCC", linewidths=0.7)
        panel.plot(*points[rulers + workers :].T, "x", color=GREY, label="explorers")
        panel.plot(*points[rulers : rulers + workers].T, ".", color=colour("doa"), label="workers")
        panel.plot(*points[:rulers].T, "*", color=ORANGE, mec=BLACK, mew=0.5, markersize=11, label="rulers")
        panel.add_patch(
            Rectangle(points[0] - reach, 2 * reach, 2 * reach, fill=False, ls="--", label="the king's reach")
        )
        panel.set(xlim=(0, 1), ylim=(0, 1), aspect="equal", xlabel="first variable (share of its range)")
        panel.set_title(f"generation {generation}: best {f(points[0]):.2g}")
        panel.grid(False)
    axes[0].set_ylabel("second variable")
    shared_legend(figure)
    return figure
