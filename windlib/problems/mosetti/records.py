"""The best layouts that we have found, for every count and convention. Those of case (a) are proved the best."""

import csv
from functools import cache
from typing import NamedTuple

import numpy as np

from windlib.errors import Floats, check_whole
from windlib.model.cost import mosetti_cost
from windlib.model.layout import Layout
from windlib.problems.mosetti.model import (
    CELLS,
    EXPANSION,
    FOLDER,
    HUB_M,
    PITCH_M,
    SIDE,
    START_RADIUS_M,
    Cells,
    Convention,
    as_layout,
    convention,
    from_rows,
    wakes,
)

LAYOUTS = FOLDER / "best_layouts.csv"
CLAIMED = range(15, 46)  # the counts of nearly all published results, where we searched hardest


class Proof(NamedTuple):
    widest_wake_m: float  # from its axis, at the far end of the site
    patterns: int
    power_kw: Floats  # [turbines − 1]: the most that any layout of so many makes
    cost: Floats
    cells: Cells  # [turbines − 1, cell]: a layout that makes it

    @property
    def turbines(self) -> int:
        return int(self.cost.argmin()) + 1


@cache
def mosetti_a_proof(radius: str = "expanded") -> Proof:
    """No wake reaches the next column, so each column can be solved alone."""
    column = wakes(convention("a", radius), SIDE, 1)
    widest_m = START_RADIUS_M[radius] + EXPANSION * PITCH_M * (SIDE - 1)
    assert widest_m < PITCH_M

    patterns = (np.arange(2**SIDE)[:, None] >> np.arange(SIDE) & 1).astype(bool)
    best = [max(patterns[patterns.sum(axis=1) == count], key=column.power_kw) for count in range(SIDE + 1)]
    column_kw = np.array([column.power_kw(pattern) for pattern in best])
    # Each further turbine adds less to a column than the last, so the columns are best filled evenly.
    assert (np.diff(column_kw, 2) <= 0).all()
    shares = (np.arange(1, CELLS + 1)[:, None] + np.arange(SIDE)) // SIDE  # [turbines − 1, column]
    power_kw = column_kw[shares].sum(axis=1)
    cost = [mosetti_cost(count, HUB_M, power) for count, power in enumerate(power_kw, 1)]
    cells = np.array(best)[shares].transpose(0, 2, 1).reshape(CELLS, CELLS)
    return Proof(widest_m, len(patterns), power_kw, np.array(cost), cells)


class Best(NamedTuple):
    turbines: int
    power_kw: float
    fitness: float
    cells: Cells
    source: str

    @property
    def layout(self) -> Layout:
        return as_layout(self.cells)


@cache
def _stored() -> dict[tuple[str, int], str]:
    with LAYOUTS.open(encoding="utf-8") as file:
        return {(row["convention"], int(row["turbines"])): row["rows"] for row in csv.DictReader(file)}


@cache
def best_found(chosen: Convention, turbines: int) -> Best:
    if chosen.case == "a":
        cells, source = mosetti_a_proof(chosen.radius).cells[turbines - 1], "windlib's enumeration"
    else:
        cells, source = from_rows(_stored()[chosen.name, turbines].split()), "windlib's annealer"
    power_kw = wakes(chosen).power_kw(cells)
    return Best(turbines, power_kw, mosetti_cost(turbines, HUB_M, power_kw), cells, source)


def best_known(case: str, radius: str = "expanded", rose: str = "feng_shen", turbines: int | None = None) -> Best:
    """Our best layout of so many turbines; without a number, the one of least cost per kW."""
    chosen = convention(case, radius, rose)
    if turbines is None:
        return min((best_found(chosen, count) for count in range(1, CELLS + 1)), key=lambda best: best.fitness)
    check_whole("the number of turbines", turbines, 1, CELLS)
    return best_found(chosen, turbines)
