"""The notebook's figures."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from windlib.studies.benchmarks.problems import CLASSIC
from windlib.studies.benchmarks.results import Results, gain_percent, is_energy, record, turned_energy_mwh

from windlib.plots.style import BLACK, GREY, ORANGE, PUBLISHED, RED, panels, shared_legend
from windlib.problems.benchmarks import example_layout
from windlib.problems.mosetti.records import mosetti_a_proof
from windlib.studies.public_benchmarks import figures as maps
from windlib.studies.public_benchmarks.figures import wakes


def _panel_each(names: Sequence[str], height: float) -> tuple[Figure, list[tuple[str, Any]]]:
    columns = min(len(names), 3)
    rows = math.ceil(len(names) / columns)
    figure, grid = panels(rows, columns, width=max(3.3 * columns, 5), height=height * rows + 0.3, squeeze=False)
    for axes in grid.flat[len(names) :]:
        axes.remove()
    return figure, list(zip(names, grid.flat, strict=False))


def layouts(results: Results, names: Sequence[str] | None = None) -> Figure:
    return maps.layouts({name: results.best_layout(name) for name in names or results.names})


def convergence(results: Results) -> Figure:
    """By the search's quick model, shifted to end at the full model's score."""
    figure, each = _panel_each(results.names, 2.2)
    for name, axes in each:
        for run in results.own(name):
            counts, scores = np.vstack([run.history, [run.evaluations, run.history[-1, 1]]]).T
            gains = [gain_percent(name, score) for score in scores * run.score / scores[-1]]
            axes.step(counts, gains, where="post", color=BLACK, lw=0.9, label="one search")
        axes.axhline(0, color=RED, linestyle="--", label="record")
        ends = [0.0, *(gain_percent(name, run.score) for run in results.own(name))]
        margin = max(np.ptp(ends), 1.0)
        axes.set_ylim(min(ends) - margin, max(ends) + 0.15 * margin)
        axes.set(title=name, xscale="log", xlabel="evaluations", ylabel="lead over the record (%)")
    shared_legend(figure)
    return figure


def hiding(results: Results, names: Sequence[str] | None = None) -> Figure:
    figure, each = _panel_each(names or results.names, 2.7)
    turns = np.linspace(-11.25, 11.25, 61)
    for name, axes in each:
        shown = [("our best", results.best_layout(name), BLACK)]
        if results.own(name, fine_rose=True):
            shown += [("searched on the 1° rose", results.best_layout(f"{name}_fine"), ORANGE)]
        shown += [("example", example_layout(name), GREY)] if name in CLASSIC and is_energy(name) else []
        for which, layout, colour in shown:
            energies = [turned_energy_mwh(name, layout, turn) / 1000 for turn in turns]
            axes.plot(turns, energies, color=colour, label=which)
        axes.set(title=name, xlabel="wind rose turned by (°)", ylabel="energy (GWh)")
    shared_legend(figure)
    return figure


def enumeration() -> Figure:
    proof, (figure, axes) = mosetti_a_proof(), panels(width=6, height=3.2)
    axes.plot(np.arange(1, len(proof.cost) + 1), proof.cost, color=BLACK, label="least possible")
    axes.plot(30, record("mosetti_a")[0], "o", color=RED, label="Grady et al.", **PUBLISHED)
    axes.set(xlabel="turbines", ylabel="cost per kW")
    axes.legend()
    return figure
