"""The micrositing paper's figures, and our key picture. Each `show_` function hands its figures to the study."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from windlib.model.climate import Climate
from windlib.model.cost import mosetti_cost
from windlib.model.energy import turbine_speeds
from windlib.model.layout import Layout
from windlib.model.turbine import Turbine
from windlib.model.wake import Wake
from windlib.plots.farm import DEFICIT_LABEL, draw_single_wake, draw_turbines, draw_wakes
from windlib.plots.search import draw_convergence
from windlib.plots.style import BLACK, GREEN, GREY, ORANGE, PUBLISHED, RED, colour, label, marker, panels, shared_legend
from windlib.problems.layout_case import layout_of
from windlib.problems.micrositing.cases import FUNCTIONS, SPACING_M, UNWAKED_KW, farm_problem
from windlib.problems.published import published
from windlib.studies.micrositing.proof import SIDE_M, quoted_kw, upper_bounds_kw
from windlib.studies.micrositing.study import Study, farm_cost
from windlib.studies.micrositing.tables import FORMULA, PAIRS, QUANTITIES, RANDOM, setting, wind
from windlib.studies.study import where

READINGS = ("recovered", "stated")
AT_MINIMUM = 1e-12  # nearer than this, a test function's value is rounding
HOLLOW = "Hollow marks are published, or follow from published powers."
# Each column's axis label, and the factor that brings it to that unit.
AXES = {
    "power_kw": ("power (MW)", 1e-3),
    "cost_per_kw": ("cost per kW (× 0.001)", 1e3),
    "efficiency": ("efficiency (%)", 100),
    "turbines": ("turbines", 1),
}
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


def wake_map(
    layout: Layout, turbine: Turbine, climate: Climate, wake: Wake, title: str, view: tuple[float, ...] = SITE_VIEW
) -> Figure:
    figure, axes = panels(width=5.6, height=4.6)
    figure.colorbar(draw_wakes(axes, layout, turbine, climate, wake, view, most=0.8), label=DEFICIT_LABEL)
    draw_turbines(axes, layout, s=13, c=ORANGE)
    axes.set(xlabel="east (m)", ylabel="north (m)", title=title)
    axes.grid(False)
    return figure


def single_wake() -> Figure:
    figure, axes = panels(height=3.0)
    draw_single_wake(axes, farm_problem("stated").turbine, farm_problem("stated").wake)
    return figure


def _example(numbers: list[int], view: tuple[float, ...], with_power: bool) -> Figure:
    layout, problem = Layout(*np.transpose([EXAMPLE[number] for number in numbers])), farm_problem("stated")
    farm = layout, problem.turbine, problem.climate, problem.wake
    figure = wake_map(*farm, "wind from the north", view)
    for number, speed in zip(numbers, turbine_speeds(*farm), strict=True):
        text = f"{number}: {speed:.2f} m/s, {problem.turbine.power_kw(speed):.0f} kW" if with_power else str(number)
        figure.axes[0].annotate(text, EXAMPLE[number], (34 if with_power else 5, 4), textcoords="offset points")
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


def _quoted() -> pd.DataFrame:
    rows = published("dynastic_quoted")
    return rows.assign(
        cost_per_kw=rows["cost_per_kw"].fillna(farm_cost(rows["turbines"]) / rows["power_kw"]),
        efficiency=rows["power_kw"] / (rows["turbines"] * UNWAKED_KW),
    )


def _by_count(farms: pd.DataFrame, column: str) -> pd.DataFrame:
    return AXES[column][1] * farms.pivot(index="turbines", columns="algorithm", values=column)


def show_key(study: Study) -> None:
    """The two sites to scale, and what 100 turbines give on each."""
    figure, (sites, bars) = panels(1, 2, 7.0, 3.0, width_ratios=(1.25, 1))
    runs = where(study.series, algorithm="doa", turbines=100).set_index("reading")
    width_m = study.settings.width_m
    names = {"stated": "the paper's\ntext:", "recovered": "its numbers point to:"}
    if "width_m" in study.settings.changes():
        names["recovered"] = "your site:"
    for reading, west_m, side_m in (("stated", 0, SIDE_M), ("recovered", SIDE_M + 0.3 * width_m, width_m)):
        layout = layout_of(runs["run"][reading])
        sites.add_patch(Rectangle((west_m, 0), side_m, side_m, fc="#F2F2F2", ec=GREY))
        sites.plot(west_m + layout.x_m, layout.y_m, "o", color=colour("doa"), markersize=1.8, mew=0)
        sites.text(west_m + side_m / 2, side_m + 0.03 * width_m, f"{names[reading]} {side_m / 1000:g} km", ha="center")
    sites.set(aspect="equal", ylim=(-0.02 * width_m, 1.12 * width_m))
    sites.set_axis_off()
    rows = {
        "published": (quoted_kw()[100], ORANGE),
        f"our DOA on {width_m / 1000:g} km": (runs["power_kw"]["recovered"], colour("doa")),
        "proved limit on 2 km, in its wind": (upper_bounds_kw()["mesh"][100], GREY),
        "our DOA on 2 km": (runs["power_kw"]["stated"], colour("doa")),
    }
    for place, (name, (power_kw, ink)) in enumerate(rows.items()):
        bars.barh(-place, power_kw, 0.42, color=ink)
        bars.text(0, 0.28 - place, f"{name}: {power_kw / 1000:.1f} MW")
    bars.set(title="Power of 100 turbines", ylim=(-3.4, 0.7))
    bars.set_axis_off()
    caption = (
        "The stated and the recovered site to scale, each with the dynastic algorithm's layout of 100 turbines. Our "
        f"runs have {study.settings.evaluations:,} evaluations and a wind of {wind(study.settings)}. The rotor's "
        "radius is 40 m on the stated site and 20 m on the recovered one. The limit is for the paper's wind and its "
        "mesh of allowed points."
    )
    study.figure("extra_key", figure, caption)


def show_layouts(study: Study) -> None:
    figure, axes = panels(2, 6, 8.6, 3.5)
    for row, reading in zip(axes, READINGS, strict=True):
        runs = where(study.series, reading=reading, algorithm="doa").set_index("turbines")
        side_m = study.settings.width_m if reading == "recovered" else SIDE_M
        for panel, count in zip(row, (1, 25, 50, 54, 75, 100), strict=True):
            panel.add_patch(Rectangle((0, 0), side_m, side_m, fc="#F2F2F2", ec=GREY))
            draw_turbines(panel, layout_of(runs["run"][count]), s=5, c=colour("doa"), linewidths=0)
            panel.set_title(f"{reading}, N = {count}\n{runs['power_kw'][count]:,.0f} kW", fontsize=8.5)
            panel.set_aspect("equal")
            panel.set_axis_off()
    caption = f"DOA's layouts, each optimised anew. North is up, and the rows differ in scale. {setting(study)}"
    study.figure("figure_06_layouts", figure, caption)


def _two_settings(study: Study, column: str, ylabel: str) -> tuple[Any, list[tuple[Axes, pd.DataFrame, dict]]]:
    """A panel for each setting, with its results by N and each algorithm's style of line."""
    figure, axes = panels(1, 2, 8.0, 3.0)
    sides = []
    for panel, (reading, farms) in zip(axes, study.series.groupby("reading"), strict=True):
        styles = {name: {"color": colour(name), "label": label(name), "lw": 1.1} for name in ("doa", "de", "ga")}
        if reading == "recovered":
            styles["ga"] |= {"label": "GA, fitted formula", "linestyle": "--"}
        panel.set(title=reading, xlabel="turbines", ylabel=ylabel)
        sides.append((panel, _by_count(farms, column), styles))
    return figure, sides


def show_series(study: Study) -> None:
    for name, column, subject in (
        ("figure_07_power", "power_kw", "Power"),
        ("figure_08_cost", "cost_per_kw", "Cost per kW"),
        ("figure_09_efficiency", "efficiency", "Power as a share of that without wakes"),
    ):
        figure, sides = _two_settings(study, column, AXES[column][0])
        for panel, ours, styles in sides:
            for algorithm, style in styles.items():
                panel.plot(ours[algorithm], **style)
            theirs = _by_count(_quoted(), column)["doa"]
            panel.plot(theirs, "o", color=colour("doa"), label="DOA, published", **PUBLISHED)
        if column == "power_kw" and study.settings.wind == study.settings.usual().wind:
            sides[1][0].plot(upper_bounds_kw()["mesh"] / 1000, color=BLACK, linewidth=0.9, label="proved limit")
        shared_legend(figure)
        study.figure(name, figure, f"{subject}. {setting(study)} {FORMULA} {HOLLOW}")


def show_leads(study: Study) -> None:
    for column, sign, name in (("power_kw", 1, "figure_10_power_gain"), ("cost_per_kw", -1, "figure_11_cost_saving")):
        figure, sides = _two_settings(study, column, f"DOA's lead in\n{AXES[column][0]}")
        theirs = _by_count(_quoted(), column)
        for panel, ours, styles in sides:
            panel.axhline(0, color=BLACK, linewidth=0.8)
            for rival in PAIRS.values():
                panel.plot(sign * (ours["doa"] - ours[rival]), **styles[rival])
                gaps, text = sign * (theirs["doa"] - theirs[rival]), f"{label(rival)}, published"
                panel.plot(gaps, marker(rival), color=colour(rival), label=text, **PUBLISHED)
        shared_legend(figure)
        caption = f"DOA's lead over each rival. Above zero, DOA is ahead. {setting(study)} {FORMULA} {HOLLOW}"
        study.figure(name, figure, caption)


def _draw_dots(axes: Axes, ours: pd.DataFrame, theirs: pd.DataFrame, column: str) -> None:
    """A lane for each source, and in it a mark for each algorithm."""
    lanes = {"published": theirs} | {reading: where(ours, reading=reading) for reading in READINGS}
    for place, rows in enumerate(lanes.values()):
        for shift, algorithm in zip((-0.25, 0, 0.25), ("doa", "de", "ga"), strict=True):
            own = where(rows, algorithm=algorithm)
            style = {"markersize": 6, "label": label(algorithm)} if place else PUBLISHED
            values, heights = AXES[column][1] * own[column], [place + shift] * len(own)
            axes.plot(values, heights, marker(algorithm), color=colour(algorithm), **style)
    axes.set_yticks(range(len(lanes)), list(lanes))
    axes.set(xlabel=AXES[column][0], ylim=(len(lanes) - 0.5, -0.5))
    axes.margins(x=0.1)


def show_optimal_points(study: Study) -> None:
    series = study.series
    cheapest = series.loc[series["cost_per_kw"].round(14).groupby([series["reading"], series["algorithm"]]).idxmin()]
    named = _quoted().merge(pd.DataFrame({"algorithm": ["doa", "ga"], "turbines": [61, 54]}))  # as in section 3.2
    figure, (power, counts) = panels(1, 2, 7.0, 2.2, sharey=True)
    _draw_dots(power, cheapest, named, "power_kw")
    _draw_dots(counts, cheapest, named, "turbines")
    shared_legend(figure)
    caption = f"The farm with the least cost per kW, for each method. {setting(study)} {FORMULA} {HOLLOW}"
    study.figure("figure_12_optimal_points", figure, caption)


def show_earlier_studies(study: Study) -> None:
    for number, (name, count, power_kw) in enumerate(published("earlier_studies").itertuples(index=False), 13):
        figure, axes = panels(1, 2, 7.0, 2.0, sharey=True)
        values = {"power_kw": power_kw, "cost_per_kw": mosetti_cost(count, 0, power_kw)}
        for panel, (column, value) in zip(axes, values.items(), strict=True):
            _draw_dots(panel, where(study.series, turbines=count), where(_quoted(), turbines=count), column)
            panel.axvline(AXES[column][1] * value, color=BLACK, linestyle=":", label=name)
        shared_legend(figure)
        caption = (
            f"{count} turbines, beside the result commonly quoted for {name}, which we have not checked. It is for a "
            f"2 km site with a radius of 20 m, and so is neither setting's problem. {setting(study)} {FORMULA}"
        )
        study.figure(f"figure_{number}_{name.lower()}", figure, caption)


def _draw_intervals(axes: Axes, tests: pd.DataFrame, scale: Any) -> None:
    tests = tests.assign(centre=scale * tests["mean"], half=scale * (tests["upper"] - tests["mean"]))
    names = []
    for place, row in enumerate(tests.itertuples()):
        rival, style = PAIRS[row.pair], PUBLISHED if row.source == "published" else {"markersize": 5}
        axes.errorbar(row.centre, place, xerr=row.half, fmt=marker(rival), color=colour(rival), capsize=3, **style)
        names.append(f"less {label(rival)}: {row.source.replace(RANDOM, 'random search')}")
    axes.set_yticks(range(len(names)), names)
    axes.axvline(0, color=BLACK, linewidth=0.8)
    axes.set_ylim(len(names) - 0.5, -0.5)


def show_intervals(study: Study, tests: pd.DataFrame) -> None:
    rest = f"{setting(study)} {FORMULA} Random search takes DOA's place there. The intervals forecast nothing."
    both, sides = panels(1, 2, 8.0, 2.6, sharey=True)
    means = published("dynastic_table_2").query("algorithm == 'doa'").set_index("quantity")["mean"]
    for number, side, (quantity, column) in zip((17, 18), sides, QUANTITIES.items(), strict=True):
        figure, axes = panels(width=6.6, height=2.6)
        own = where(tests, quantity=quantity)
        _draw_intervals(axes, own, AXES[column][1])
        axes.set_xlabel(f"mean difference in {AXES[column][0]}")
        caption = f"DOA's {quantity} less each rival's, with the 95% interval of Table 3. {rest}"
        study.figure(f"figure_{number}_{quantity}_intervals", figure, caption)
        _draw_intervals(side, own, 100 / means[quantity])
        side.set_xlabel(f"difference in {quantity} (%)")
    study.figure("figure_19_all_intervals", both, f"Table 3's intervals, as shares of DOA's published mean. {rest}")


def show_functions(study: Study) -> None:
    s, runs = study.settings, study.runs("functions").query("range == 'wide' and variant in ['box', 'SBX', 'rand 0.9']")
    for number, (name, (_, ranges, _)) in enumerate(FUNCTIONS.items(), 20):
        figure, axes = panels(width=6.0, height=2.8)
        own = runs["run"][runs["function"] == name].tolist()
        draw_convergence(axes, own, first=min(s.population, s.evaluations), floor=AT_MINIMUM)
        axes.set(yscale="log", ylabel="distance above the minimum")
        axes.minorticks_off()
        shared_legend(figure)
        low, high = ranges["wide"]
        caption = (
            f"{name}'s function from {low:g} to {high:g}, a range that the paper does not give: the median and middle "
            f"half of {s.seeds} seeds. A generation is about {s.population} evaluations. The floor is rounding."
        )
        study.figure(f"figure_{number}_{name.lower()}", figure, caption)
