"""A chain on a grid's fixed points: the papers' annealer, with what a user's grid needs beyond it."""

import math
from dataclasses import replace

import numpy as np

from windlib.errors import InputError, Integers
from windlib.model.layout import Layout
from windlib.search.grid_anneal import anneal_from, anneal_grid, filled, pack
from windlib.search.grid_moves import accept, propose
from windlib.search.grid_table import GridTable, free_keys, grid_of, layout_at
from windlib.search.problem import Problem, nearest_tower, priced

LONGEST_ANNEAL = 250_000  # evaluations; an annealing on a grid cannot be stopped part of the way
SWEEPS = 500  # across a grid that is too full for a random start
TOWER_PASSES = 3


class GridChain:
    """The best of several annealings. The first is short, so that there is soon a layout to return."""

    def __init__(self, problem: Problem, table: GridTable, budget: int, rng: np.random.Generator) -> None:
        self.problem, self.table, self.budget, self.rng = problem, table, budget, rng
        self.evaluations, self.stop, self.grid, self.towers = 0, False, grid_of(problem), problem.towers()
        self.history: list[tuple[int, float]] = []

    def run(self) -> None:
        tries = TOWER_PASSES * self.problem.turbines[1] * len(self.towers) if len(self.towers) > 1 else 0
        budget = self.budget - min(tries, self.budget // 4)
        first, parts = math.ceil(budget / 100), math.ceil(budget / LONGEST_ANNEAL)
        for size in filter(None, [first, *((budget - first + part) // parts for part in range(parts))]):
            if self.stop:
                return
            try:
                layout, evaluations, history = anneal_grid(self.problem, size, self.rng, self.table)
            except InputError:  # its own starts jammed
                start = self._packed(), np.full(self.problem.turbines[0], float(self.problem.hub_heights_m[0]))
                keys, heights, evaluations, history = anneal_from(self.problem, self.table, *start, size, self.rng)
                layout = layout_at(self.grid, keys, heights)
            better = history[history[:, 1] < (self.history[-1][1] if self.history else np.inf)]
            if len(better):
                self._best = layout
            self.history += [(self.evaluations + int(count), score) for count, score in better]
            self.evaluations += evaluations
        if tries:
            self._choose_towers()

    def layout(self) -> Layout:
        heights = [nearest_tower(self.towers, height) for height in self._best.heights_m(0)]
        return replace(self._best, hub_height_m=np.array(heights))

    def _packed(self) -> Integers:
        """The fullest of many sweeps across the grid, ever more ragged, that take each point with room."""
        keys, rng, fewest = free_keys(self.grid), np.random.default_rng(0), self.problem.turbines[0]
        points, most = np.array(np.divmod(keys, self.table.stride)), 0
        for raggedness in np.linspace(0, self.problem.spacing_m / self.grid.pitch_m, SWEEPS):
            order = np.argsort(rng.normal(size=2) @ points + rng.normal(0, raggedness, len(keys)))
            if len(taken := pack(self.table, keys[order], fewest)) == fewest:
                return taken
            most = max(most, len(taken))
        raise self.problem.unpacked(most)

    def _choose_towers(self) -> None:
        """The annealer's heights are any in the range. From the nearest towers, each turbine tries every other."""
        layout, table = self.layout(), self.table
        column, row = np.rint((np.array([layout.x_m, layout.y_m]) - self.grid.origin_m) / self.grid.pitch_m).astype(int)
        keys = column * table.stride + row
        farm, scores = filled(self.problem, table, keys, layout.heights_m(0))
        score, tries = scores[-1], list(np.ndindex(TOWER_PASSES, len(keys), len(self.towers)))
        for _, slot, tower in tries[: self.budget - self.evaluations]:
            move = slot, keys[slot], self.towers[tower]
            heights = farm.heights.sum() - farm.heights[slot] + self.towers[tower]
            trial = priced(table.prices, len(keys), heights, farm.shares.sum() + propose(table, farm, *move))
            self.evaluations += 1
            if trial < score:
                accept(table, farm, *move)
                score = trial
        self._best = replace(layout, hub_height_m=farm.heights[: len(keys)])
