"""Growing a farm on a grid: each new turbine is optimised alone, and then stays."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from windlib.compiled import kernel
from windlib.errors import Floats
from windlib.model.layout import Layout
from windlib.optimizers.minimize import minimize
from windlib.problems.layout_case import LayoutCase
from windlib.problems.micrositing.cases import MOST_TURBINES, farm_problem, farm_table
from windlib.runs.task import Outcome
from windlib.search.grid_moves import GridFarm, accept, propose
from windlib.search.grid_table import GridTable, grid_of, layout_at
from windlib.search.problem import Problem


@kernel
def _power_lost(x: Floats, table: GridTable, farm: GridFarm, room: np.ndarray, slot: int, height: float) -> float:
    column, row = int(x[0] + 0.5), int(x[1] + 0.5)
    return -propose(table, farm, slot, column * table.stride + row, height) if room[column, row] else np.inf


def grow(
    problem: Problem, table: GridTable, method: str, budget: int, rng: np.random.Generator, **options: Any
) -> tuple[Layout, int, Floats]:
    """Adds turbines, with `budget` evaluations each, until the count is reached or no point has room."""
    grid, height = grid_of(problem), float(problem.hub_heights_m[0])
    farm = GridFarm.empty(table, problem.turbines[1])
    room, bounds = grid.free(), [(-0.49, grid.columns - 0.51), (-0.49, grid.rows - 0.51)]
    columns, rows = np.indices(room.shape)
    keys, history = np.asarray(columns * table.stride + rows), []
    for slot in range(problem.turbines[1]):
        if not room.any():
            break
        found = minimize(_power_lost, bounds, method, budget, rng, args=(table, farm, room, slot, height), **options)
        # A search that missed the last few free points takes one at random, so that only a true jam ends the run.
        key = keys[int(found.x[0] + 0.5), int(found.x[1] + 0.5)] if found.success else rng.choice(keys[room])
        propose(table, farm, slot, key, height)
        accept(table, farm, slot, key, height)
        room &= ~table.clash[table.centre + keys - key]
        history.append(((slot + 1) * budget, problem.cost(slot + 1, height, farm.shares.sum())))
    count = len(history)
    return layout_at(grid, farm.keys[:count], farm.heights[:count]), count * budget, np.array(history)


@dataclass(frozen=True)
class OneAtATime(LayoutCase):
    """Turbines added to a fixed layout until none fits, with an equal share of the budget for each of 100."""

    reading: str
    kind = "micrositing-one-at-a-time"
    search_code = "search/grid_*.py"

    @property
    def problem(self) -> Problem:
        return farm_problem(self.reading)

    def solve(self, algorithm: str, budget: int, rng: np.random.Generator, **options: Any) -> Outcome:
        each = budget // MOST_TURBINES
        return self.outcome(*grow(self.problem, farm_table(self.reading), algorithm, each, rng, **options))
