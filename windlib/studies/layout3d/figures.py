"""The 3D-layout paper's charts, and ours beyond it."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windlib.plots.search import draw_convergence
from windlib.plots.style import BLACK, BLUE, GREEN, GREY, PUBLISHED, RED, colour, label, panels, shared_legend
from windlib.problems.layout3d.cases import SCALE, SITES, TURBINE
from windlib.studies.layout3d import recovery, tables
from windlib.studies.layout3d.study import AS_IN_TABLES, ONE_MODEL, RUNNERS_UP, Study

CASES = {1: "2D, free count", 2: "2D, fixed count", 3: "3D, free count", 4: "3D, fixed count"}


def _axis_title(study: Study, column: str) -> str:
    if column == "power_mw":
        return "mean power (MW)"
    return "cost (0.0001 $/kWh)" if study.settings.reading == "stated" else "score (× 0.0001)"


def _draw_bars(axes: Axes, bars: dict[str, float], shades: list[str] | str) -> None:
    axes.bar(list(bars), list(bars.values()), 0.6, color=shades)
    for place, value in enumerate(bars.values()):
        axes.annotate(f"{value:z.1f}%", (place, value), (0, 3), textcoords="offset points", ha="center", weight="bold")
    axes.grid(False)


def key(study: Study) -> Figure:
    figure, (paper, real) = panels(1, 2, 7.0, 3.0, sharey=True)
    gain = study.gains["gain"].xs("crowded", level="count")
    bars = {
        "published": recovery.gains(study)["free"].published,
        f"our {study.settings.reading}\nsetting": gain["own", AS_IN_TABLES],
        "one wake model\nfor both farms": gain["own", ONE_MODEL],
    }
    _draw_bars(paper, bars, [GREY, BLUE, BLUE])
    highest = max(gain[name, ONE_MODEL] for name in RUNNERS_UP)
    if highest > gain["own", ONE_MODEL] + 1:  # or there is no room to say so
        paper.bar(2, highest, 0.6, fill=False, edgecolor=BLUE, linestyle=":")
        paper.text(
            2, highest, f"{highest:.1f}% in another\nmodel that fits", ha="center", va="bottom", color=BLUE, size=8
        )
    paper.set(title="The paper's own score", ylabel="gain from mixed heights (%)")
    most = study.mixing.groupby("spacing_m")["mixing_gain_pct"].max()
    _draw_bars(real, {f"{spacing / TURBINE.diameter_m:.1f}": saved for spacing, saved in most.items()}, GREEN)
    real.set(title="Cost per kWh, with realistic wakes\nand tower costs (best found)")
    real.set_xlabel("turbine spacing (rotor diameters)")
    paper.margins(y=0.18)
    return figure


def fit(study: Study) -> Figure:
    figure, axes = panels(width=7.4, height=3.2)
    numbers = recovery.energies(study)
    places = np.arange(len(numbers)) + np.arange(len(numbers)) // 4
    ours, fitted = np.array([(each.recovered, each.fitted) for each in numbers.values()]).T
    axes.plot(places, [each.published for each in numbers.values()], "o", color=BLACK, label="published", **PUBLISHED)
    axes.plot(places[fitted == 1], ours[fitted == 1], "s", color=GREY, label="ours, fitted")
    axes.plot(places[fitted == 0], ours[fitted == 0], "o", color=BLUE, label="ours, predicted")
    axes.set_xticks(places, [recovery.name_of(column).split(", ")[1] for column in numbers], fontsize=8)
    titles = ["\nTable 1: the square site", "\nTable 4: free count", "\nTable 5: fixed count"]
    axes.set_xticks([1.5, 6.5, 11.5], titles, minor=True)
    axes.tick_params(axis="x", which="minor", length=0, pad=9)
    axes.set_ylabel("efficiency (%)")
    axes.grid(False, axis="x")
    shared_legend(figure)
    return figure


def _draw_algorithms(axes: Axes, rows: pd.DataFrame, column: str, places: np.ndarray, theirs: pd.Series) -> None:
    shades = rows["algorithm"].map(colour).tolist()
    axes.vlines(places, rows[f"lowest_{column}"], rows[f"highest_{column}"], shades, alpha=0.5)
    axes.scatter(places, rows[f"median_{column}"], 22, shades, zorder=3)
    axes.plot([], [], "o-", color=GREY, label="our median, and range of runs")
    if theirs.notna().any():
        axes.plot(places, theirs, "o", color=BLACK, label="published", **PUBLISHED)
    axes.grid(False, axis="x")


def power_by_algorithm(study: Study, cases: tuple[int, int]) -> Figure:
    figure, axes = panels(1, 2, height=3.0, sharey=True)
    table = tables.summary(study, 1, "power_mw")
    for panel, case in zip(axes, cases, strict=True):
        rows = table[table["case"] == case]
        places = np.arange(len(rows))
        _draw_algorithms(panel, rows, "power_mw", places, rows["published_power_mw"] / recovery.PRINTED_PER_MW)
        panel.set_xticks(places, rows["algorithm"].map(label))
        panel.set_title(f"case {case}: {CASES[case]}")
    axes[0].set_ylabel(_axis_title(study, "power_mw"))
    shared_legend(figure)
    return figure


def by_site(study: Study, column: str) -> Figure:
    figure, axes = panels(1, 2, 9.0, 3.4)
    for panel, case in zip(axes, (3, 4), strict=True):
        rows = tables.summary(study, case + 1, column)
        places = np.arange(len(rows)) + 2 * (np.arange(len(rows)) // 6)
        theirs = rows[f"published_{column}"]
        _draw_algorithms(panel, rows, column, places, theirs[:0] if study.settings.reading == "stated" else theirs)
        panel.set_xticks(2.5 + 8 * np.arange(len(SITES)), [f"site {site}" for site in SITES])
        panel.set(title=f"case {case}: {CASES[case]}", ylabel=_axis_title(study, column))
    for name in rows["algorithm"].unique():
        panel.plot([], [], "o", color=colour(name), label=label(name))
    shared_legend(figure)
    return figure


def by_count(study: Study, column: str) -> Figure:
    """`column` is "efficiency" or "score_e4"."""
    figure, axes = panels(width=6.6, height=3.2)
    runs = study.runs("counts")
    runs["efficiency"] = 100 * 1000 * runs["power_mw"] / (runs["turbines"] * recovery.unwaked_kw())
    if column == "score_e4":  # the bonus of the smallest farms would flatten the rest
        runs = runs[runs["turbines"] >= runs["turbines"].max() / 4]
    for name, shade, mark in (("2D", RED, "s-"), ("3D", BLUE, "o-")):
        rows = runs[runs["layout"] == name]
        axes.plot(rows["turbines"], rows[column], mark, color=shade, label=name)
    if column == "efficiency":
        axes.plot([100], [70], "s", color=RED, label="paper's text, 2D", **PUBLISHED)
        axes.plot([100, 100], [90, 95], "o", color=BLUE, label="paper's text, 3D", **PUBLISHED)
        axes.set_ylabel("efficiency (%)")
    else:
        axes.set_ylabel(_axis_title(study, column))
    axes.set_xlabel("turbines")
    shared_legend(figure)
    return figure


def search_history(study: Study, case: int) -> Figure:
    figure, axes = panels(width=7.0, height=3.2)
    runs = study.runs("tables").query("table == 1 and case == @case")["run"]
    draw_convergence(axes, list(runs), SCALE, first=min(study.settings.population, study.settings.evaluations))
    axes.set(ylabel=f"best {_axis_title(study, 'score_e4')}", title=f"site A, case {case}: {CASES[case]}")
    figure.legend(loc="outside right center")
    return figure


def mixed_heights(mixing: pd.DataFrame) -> Figure:
    figure, axes = panels(width=6.6, height=3.0)
    for spacing_m, rows in mixing.groupby("spacing_m"):
        name = f"{spacing_m} m apart ({spacing_m / TURBINE.diameter_m:.1f} rotor diameters)"
        axes.plot(rows["shear"], rows["mixing_gain_pct"], "o-", label=name)
    axes.set(xlabel="shear exponent", ylabel="saving in cost per kWh (%)", xticks=rows["shear"])
    axes.set_title("What mixed heights save over the best single height")
    shared_legend(figure, columns=2)
    return figure
