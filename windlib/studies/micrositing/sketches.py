"""Figures 1 to 5 of the micrositing paper: maps drawn from the model's own geometry."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Rectangle

from windlib.model.climate import Climate
from windlib.model.energy import turbine_speeds
from windlib.model.layout import Layout
from windlib.model.turbine import Turbine
from windlib.model.wake import Wake
from windlib.plots.farm import DEFICIT_LABEL, draw_single_wake, draw_turbines, draw_wakes
from windlib.plots.style import BLACK, GREEN, ORANGE, RED, panels
from windlib.problems.micrositing.cases import POWER_KW, SPACING_M, farm_problem

# Our own example, numbered so that 3 clashes with 1, 7 stands behind 1, and 9 behind 4 and 2.
EXAMPLE = {
    1: (300, 1700),
    2: (1100, 1780),
    3: (420, 1600),
    4: (1120, 1200),
    5: (1720, 1560),
    6: (760, 960),
    7: (260, 1000),
    8: (1560, 700),
    9: (1080, 520),
}
SITE_VIEW = (-100, -100, 2080, 2080)


def draw_map(axes: Axes, layout: Layout, problem: Any, view: tuple[float, ...] = SITE_VIEW) -> AxesImage:
    shading = draw_wakes(axes, layout, problem.turbine, problem.climate, problem.wake, view, most=0.8)
    draw_turbines(axes, layout, s=13, c=ORANGE)
    axes.set(xlabel="east (m)", ylabel="north (m)")
    axes.grid(False)
    return shading


def single_wake() -> Figure:
    figure, axes = panels(height=3.0)
    draw_single_wake(axes, farm_problem("stated").turbine, farm_problem("stated").wake)
    return figure


def _example(numbers: list[int], view: tuple[float, ...], with_power: bool) -> Figure:
    figure, axes = panels(width=5.6, height=4.6)
    layout, problem = Layout(*np.transpose([EXAMPLE[number] for number in numbers])), farm_problem("stated")
    figure.colorbar(draw_map(axes, layout, problem, view), label=DEFICIT_LABEL)
    for number, speed in zip(
        numbers, turbine_speeds(layout, problem.turbine, problem.climate, problem.wake), strict=True
    ):
        text = f"{number}: {speed:.2f} m/s, {POWER_KW(speed):.0f} kW" if with_power else str(number)
        axes.annotate(text, EXAMPLE[number], (34 if with_power else 5, 4), textcoords="offset points")
    axes.set_title("wind from the north")
    return figure


def nine_turbines() -> Figure:
    return _example(list(EXAMPLE), SITE_VIEW, with_power=False)


def waked_turbine() -> Figure:
    return _example([1, 7], (0, 800, 1000, 1800), with_power=True)


def cascade() -> Figure:
    return _example([2, 4, 9], (600, 300, 2200, 1900), with_power=True)


def clash() -> Figure:
    figure, axes = panels(width=5.6, height=4.2)
    x, y = EXAMPLE[1]
    axes.add_patch(Rectangle((x - SPACING_M, y - SPACING_M), 2 * SPACING_M, 2 * SPACING_M, fc=RED, alpha=0.12))
    points = {"1": ((x, y), BLACK), "3: too near": (EXAMPLE[3], RED), "allowed": ((x + 200, y + 100), GREEN)}
    for text, (place, ink) in points.items():
        axes.plot(*place, "o", color=ink, markersize=7)
        axes.annotate(text, place, (7, 4), textcoords="offset points")
    axes.set(aspect="equal", xlim=(x - 260, x + 340), ylim=(y - 240, y + 240), xlabel="east (m)", ylabel="north (m)")
    axes.set_title(f"no second turbine within {SPACING_M:g} m both east and north")
    return figure


def wake_map(layout: Layout, turbine: Turbine, climate: Climate, wake: Wake, title: str) -> Figure:
    figure, axes = panels(width=5.6, height=4.6)
    model = SimpleNamespace(turbine=turbine, climate=climate, wake=wake)
    figure.colorbar(draw_map(axes, layout, model), label=DEFICIT_LABEL)
    axes.set_title(title)
    return figure
