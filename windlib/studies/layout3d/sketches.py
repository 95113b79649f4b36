"""The 3D-layout paper's drawings and maps."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from windlib.model.climate import Climate
from windlib.model.energy import annual_energy, turbine_speeds
from windlib.model.layout import Layout
from windlib.model.wake import Jensen
from windlib.plots.farm import draw_rose, draw_single_wake, draw_site, draw_turbines, draw_wakes
from windlib.plots.style import BLACK, BLUE, GREY, RED, SKY, blank_figure, label, panels
from windlib.problems.layout3d.cases import RADIUS_M, TURBINE, wind
from windlib.problems.layout_case import layout_of

STRIP_M = 10_000
STEPS = (
    "Site, wind, turbine, limits",
    "Draw a population: for each cell, a number in [0, 1] and a hub height",
    "Decode the bundle into cells and heights",
    "Wakes, energy, cost: the score",
    "Rank, and keep the best in the archive",
    "Budget spent?",
    "Best layout and hub heights",
)


def wake_effect(wakes: dict[str, Jensen], hub_heights_m: tuple[float, float]) -> Figure:
    """The last wake from above; then, for each wake, what a low and a tall rotor feel of it."""
    figure, (above, *fronts) = panels(1, 1 + len(wakes), 9.4, 2.7, width_ratios=[2.0, *[1] * len(wakes)])
    (low, high), aside_m, behind_m = hub_heights_m, 48, 200
    name, wake = list(wakes.items())[-1]
    draw_single_wake(above, TURBINE, wake, start_m=-560 if wake.upstream else -200)
    above.set_title(f"{name}, from above")
    for axes, (name, wake) in zip(fronts, wakes.items(), strict=True):
        axes.add_patch(Circle((0, low), RADIUS_M + wake.expansion * behind_m, color=SKY, alpha=0.45, linewidth=0))
        for across_m, height_m in ((-aside_m, low), (aside_m, high)):
            pair = Layout([0, behind_m], [0, across_m], [low, height_m])
            left = turbine_speeds(pair, TURBINE, Climate.single(270, 1, height_m=low, shear=0), wake)[1]
            axes.add_patch(Circle((across_m, height_m), RADIUS_M, fill=False, color=GREY))
            axes.plot([across_m, across_m], [0, height_m], color=BLACK, marker="o", markevery=[1], linewidth=1)
            axes.text(across_m, high + RADIUS_M + 6, f"{1 - left:.0%} slower", ha="center")
        axes.text(0, low - 35, "wake", color=BLUE, ha="center")
        axes.set(aspect="equal", xlim=(-95, 95), ylim=(0, high + 62), xlabel="across (m)", ylabel="height (m)")
        rule = "only the hub counts" if wake.overlap == "hub" else "overlap counts"
        axes.set_title(f"{name}, {behind_m} m behind:\n{rule}")
        axes.grid(False)
    return figure


def wakes_in_wind(layout: Layout, wake: Jensen, wind_from_deg: float) -> Figure:
    """A square farm in a steady wind of 9 m/s."""
    steady = Climate.single(wind_from_deg, 9, height_m=TURBINE.hub_height_m, shear=0)
    figure, axes = panels(width=5.6, height=4.3)
    shading = draw_wakes(axes, layout, TURBINE, steady, wake, (0, 0, 2000, 2000), most=0.6)
    draw_turbines(axes, layout, c="white")
    upwind = np.array([np.sin(np.radians(wind_from_deg)), np.cos(np.radians(wind_from_deg))])
    arrow = {"arrowstyle": "-|>", "color": RED, "linewidth": 2.5, "mutation_scale": 20}
    words = {"color": RED, "ha": "center", "va": "center", "bbox": {"facecolor": "white", "edgecolor": RED}}
    axes.annotate("wind", tuple(1000 + 200 * upwind), tuple(1000 + 800 * upwind), arrowprops=arrow, **words)
    figure.colorbar(shading, label="speed deficit (%)")
    loss = annual_energy(layout, TURBINE, steady, wake).wake_loss
    axes.set(xlabel="east (m)", ylabel="north (m)", title=f"wakes cost {loss:.0%} of the power")
    axes.grid(False)
    return figure


def flow_chart() -> Figure:
    figure, axes = panels(width=7.0, height=4.2)
    axes.set(xlim=(-1.1, 1.4), ylim=(-6.4, 0.4))
    axes.axis("off")
    box = {"boxstyle": "round,pad=0.45", "facecolor": "#E8F3FA", "edgecolor": BLUE}
    boxes = [axes.text(0, -row, text, ha="center", va="center", bbox=box) for row, text in enumerate(STEPS)]
    boxes.append(axes.text(1.05, -3.5, "Interact, clip,\ndiversify", ha="center", va="center", bbox=box))
    figure.draw_without_rendering()
    links = [(row, row + 1, "arc3") for row in range(len(STEPS) - 1)]
    for start, end, path in [*links, (5, 7, "angle,angleA=0,angleB=90"), (7, 2, "angle,angleA=90,angleB=0")]:
        ends = {"patchA": boxes[start].get_bbox_patch(), "patchB": boxes[end].get_bbox_patch()}
        arrow = {"arrowstyle": "->", "connectionstyle": path, **ends}
        axes.annotate("", boxes[end].get_position(), boxes[start].get_position(), arrowprops=arrow)
    axes.text(0.04, -5.55, "yes")
    axes.text(0.6, -4.9, "no")
    return figure


def _title(row: Any) -> str:
    return (
        f"site {row.site}, case {row.case}: {label(row.algorithm)}\n{row.turbines} turbines, score {row.score_e4:.2f}"
    )


def _strips(rows: pd.DataFrame, shades: dict[str, Any]) -> Figure:
    """Long sites on their sides at one scale, two to a line where they fit."""
    figure, axes = panels(width=9.0, height=2.9)
    left, top = 0.0, 0.0
    for row in rows.itertuples():
        grid, layout = row.run.task.case.problem.site, layout_of(row.run)
        wide, long = grid.columns * grid.pitch_m, grid.rows * grid.pitch_m
        if left + long > STRIP_M:
            left, top = 0.0, axes.dataLim.y1 + 750
        axes.add_patch(Rectangle((left, top), long, wide, fill=False, edgecolor=GREY))
        east, north = grid.position_m(np.nonzero(~grid.free()))
        axes.plot(left + north, top + east, "x", color=GREY)
        dots = draw_turbines(axes, Layout(left + layout.y_m, top + layout.x_m), s=42, c=layout.hub_height_m, **shades)
        axes.text(left, top - 70, _title(row).replace("\n", ", "), va="bottom")
        left += long + 1000
    foot, arrow = axes.dataLim.y1 + 350, {"arrowstyle": "->"}
    axes.annotate("north", (1300, foot), (0, foot), va="center", arrowprops=arrow)
    axes.annotate(
        "prevailing wind, from the east", (4500, foot - 300), (4500, foot + 250), ha="center", arrowprops=arrow
    )
    axes.plot([STRIP_M - 1000, STRIP_M], [foot, foot], color=BLACK)
    axes.text(STRIP_M - 1080, foot, "1 km", ha="right", va="center")
    axes.set(aspect="equal", xlim=(-50, STRIP_M + 50), ylim=(foot + 300, -350))
    axes.axis("off")
    figure.colorbar(dots, ax=axes, label="hub height (m)", shrink=0.75, pad=0.02)
    return figure


def layouts(rows: pd.DataFrame, hub_heights_m: tuple[float, float]) -> Figure:
    """One map for each row of results, all at one scale. Square sites get the wind rose beside them."""
    count = len(rows)
    shades: dict[str, Any] = {"cmap": "viridis", "vmin": hub_heights_m[0], "vmax": hub_heights_m[1]}
    if (rows["site"] != "A").any():
        return _strips(rows, shades)
    figure = blank_figure(min(3.0 * count + 3.8, 12.0), 4.2 if count < 3 else 3.0)
    cells = figure.add_gridspec(1, count + 1, width_ratios=[1] * count + [0.55 if count < 3 else 0.7])
    maps = [figure.add_subplot(cells[0, i]) for i in range(count)]
    for axes, row in zip(maps, rows.itertuples(), strict=True):
        layout = layout_of(row.run)
        draw_site(axes, row.run.task.case.problem.site)
        dots = draw_turbines(axes, layout, s=70 if count < 3 else 30, c=layout.hub_height_m, **shades)
        axes.set_title(_title(row))
        if axes is not maps[0]:
            axes.set(ylabel="", yticklabels=[])
    figure.colorbar(dots, ax=maps, label="hub height (m)", shrink=0.7)
    draw_rose(figure.add_subplot(cells[0, count], projection="polar"), wind(0.0))
    return figure
