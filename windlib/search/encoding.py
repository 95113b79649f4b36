"""A layout as a bounded function, for optimisers that know nothing of wind. `mesh.py` has two more.

With any encoding, minimise `objective(x, *args)` within `bounds`, and ask for `layout(x)`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windlib.compiled import kernel
from windlib.errors import Floats, InputError, Integers
from windlib.model.layout import Layout
from windlib.search.area import Area
from windlib.search.grid_table import GridTable, farm_power, free_keys, grid_of, layout_at
from windlib.search.moves import Standing, Winds, empty_farm, erect
from windlib.search.problem import Problem, priced
from windlib.search.rules import Rules, push_apart

REPAIR_SWEEPS = np.int64(200)
GOLDEN_RATIO = (1 + 5**0.5) / 2
HEIGHT_BITS = 6  # for a binary algorithm


@kernel
def area_score(x: Floats, rules: Rules, winds: Winds, farm: Standing) -> float:
    """Turbines are first moved onto the site and pushed apart. Where that fails, the score is infinite."""
    for turbine in range(rules.most):
        farm.x[turbine], farm.y[turbine], farm.height[turbine] = x[2 * turbine], x[2 * turbine + 1], rules.lowest
    if not push_apart(rules, farm.x, farm.y, REPAIR_SWEEPS):
        return np.inf
    return priced(rules.prices, rules.most, rules.most * rules.lowest, erect(winds, farm, rules.most))


class AreaEncoding:
    """An x and a y for each of a fixed number of like turbines. `args` holds work space, so a search needs its own."""

    objective = staticmethod(area_score)

    def __init__(self, problem: Problem) -> None:
        self.area = Area(problem)
        rules, winds, region = self.area.rules, self.area.winds, self.area.rules.region
        self.args = rules, winds, empty_farm(winds, rules.most)
        self.bounds = [(-region.half_width, region.half_width), (-region.half_height, region.half_height)] * rules.most

    def layout(self, x: Floats) -> Layout:
        area_score(np.array(x, dtype=float), *self.args)
        farm = self.args[2]
        return self.area.placed(np.array([farm.x, farm.y, farm.height]))


class Cells(NamedTuple):
    keys: Integers
    fewest: int
    most: int
    flags: int  # how many leading variables choose cells; with none, every cell is used
    height: float  # of every hub, when no variables follow the flags


@kernel
def decode(x: Floats, cells: Cells) -> tuple[Integers, Floats]:
    """The cells whose number is above one half, or as near as the count allows: the largest numbers win."""
    used = np.empty(len(cells.keys), np.bool_)
    for cell in range(len(used)):
        used[cell] = cells.flags == 0 or x[cell] > 0.5
    count = min(max(used.sum(), cells.fewest), cells.most)
    if count != used.sum():
        for rank, cell in enumerate(np.argsort(x[: cells.flags], kind="mergesort")):
            used[cell] = rank >= cells.flags - count
    keys, heights, turbine = np.empty(count, np.int64), np.empty(count), 0
    for cell in range(len(used)):
        if used[cell]:
            keys[turbine] = cells.keys[cell]
            heights[turbine] = x[cells.flags + cell] if len(x) > cells.flags else cells.height
            turbine += 1
    return keys, heights


@kernel
def cell_score(x: Floats, table: GridTable, cells: Cells) -> float:
    keys, heights = decode(x, cells)
    return priced(table.prices, len(keys), heights.sum(), farm_power(table, keys, heights))


@dataclass(frozen=True, eq=False)
class CellEncoding:
    """Hidayat et al.'s: for each free cell, a number that says whether it is used, and a hub height.

    Every x decodes to a feasible layout.
    """

    problem: Problem
    table: GridTable
    cells: Cells
    hubs: int  # how many variables follow the flags

    objective = staticmethod(cell_score)

    @classmethod
    def bundled(cls, problem: Problem, table: GridTable, free_heights: bool = True) -> "CellEncoding":
        if table.clash.sum() > 1:
            raise InputError("choosing cells needs a grid whose pitch is at least the spacing")
        keys = free_keys(grid_of(problem))
        # Ties go to the later variable. Scattering the cells keeps tied turbines from crowding one side.
        keys = keys[np.argsort(np.arange(len(keys)) * GOLDEN_RATIO % 1)]
        (fewest, most), (lowest, highest) = problem.turbines, problem.hub_heights_m
        cells = Cells(keys, int(fewest), int(most), len(keys), float(lowest))
        return cls(problem, table, cells, len(keys) if free_heights and highest > lowest else 0)

    def heights_for(self, x: Floats) -> "CellEncoding":
        """The second stage of an unbundled search: the hub heights of the cells that x chose."""
        keys = decode(x, self.cells)[0]
        return CellEncoding(self.problem, self.table, self.cells._replace(keys=keys, flags=0), len(keys))

    @property
    def args(self) -> tuple[GridTable, Cells]:
        return self.table, self.cells

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [(0.0, 1.0)] * self.cells.flags + [self.problem.hub_heights_m] * self.hubs

    @property
    def bits(self) -> list[int]:
        return [1] * self.cells.flags + [HEIGHT_BITS] * self.hubs

    def layout(self, x: Floats) -> Layout:
        keys, heights = decode(np.array(x, dtype=float), self.cells)
        return layout_at(grid_of(self.problem), np.sort(keys), heights[np.argsort(keys)])
