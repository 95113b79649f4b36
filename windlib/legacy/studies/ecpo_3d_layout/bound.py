"""The least score that any layout on a grid could have, whatever its hub heights and the obstacles.

Three relaxations, each of which can only add power: every hub gets the wind of the greatest height; every wake is as
weak as the greatest difference in height could make it; and a turbine feels only the wakes from a window of nearby
rows. What is left is solved exactly, row by row, by dynamic programming. Thrust must be constant, and mean power must
not fall as the wind rises.
"""

from bisect import bisect_left
from functools import cache
from itertools import product

import numpy as np

from windlib.compiled import kernel
from windlib.errors import Floats, InputError, Integers
from windlib.model.pairs import pair_term
from windlib.model.wake import speed_fraction
from windlib.problems.layout3d.cases import SCALE, FarmCase
from windlib.search.grid_table import grid_of
from windlib.search.problem import Problem

WINDOW_CELLS = 16  # the work doubles with each


@kernel
def _most_power(row_power: Floats, counts: Integers, window_rows: int, rows: int, ahead: int, most: int) -> Floats:
    """A window is a binary number with its newest row in the lowest bits. Rows beyond the site are empty."""
    patterns = len(counts)
    states = patterns ** (window_rows - 1)
    best = np.full((states, most + 1), -np.inf)
    best[0, 0] = 0.0
    for row in range(rows + ahead):
        after = np.full((states, most + 1), -np.inf)
        for window in range(0, len(row_power), 1 if row < rows else patterns):
            before, target, gain = (
                best[window // patterns],
                after[window % states, counts[window % patterns] :],
                row_power[window],
            )
            for count in range(len(target)):
                target[count] = max(target[count], before[count] + gain)
        best = after
    return best


class Relaxation:
    """Of one problem's grid, wakes and heights. Shear is given later, since the wakes do not depend on it."""

    def __init__(self, problem: Problem, window_cells: int = WINDOW_CELLS) -> None:
        self.problem, self.grid = problem, grid_of(problem)
        self.window_rows = min(max(window_cells // self.grid.columns, 1), 2 * self.grid.rows - 1)
        self.ahead = (self.window_rows - 1) // 2  # rows to the north; the wind is more often from the south
        self._wakes = self._surest_wakes()

    def _surest_wakes(self) -> list[tuple[int, Integers, Floats]]:
        """For each direction and cell of the middle row: each set of cells that can wake it, and the speed left."""
        problem, columns, found = self.problem, self.grid.columns, []
        wake, thrust = problem.wake.constants(problem.turbine), problem.turbine.fixed_thrust("the bound")
        rise_m, cells = float(np.ptp(problem.hub_heights_m)), np.arange(self.window_rows * columns)
        for column, (direction, angle) in product(
            range(columns), enumerate(np.radians(problem.climate.directions_deg))
        ):
            own = self.ahead * columns + column
            east, north = self.grid.pitch_m * np.array([column - cells % columns, cells // columns - self.ahead])
            behind, aside = -east * np.sin(angle) - north * np.cos(angle), east * np.cos(angle) - north * np.sin(angle)
            sets, totals = np.array([1 << own]), np.zeros(1)
            for cell in cells[cells != own]:
                if term := pair_term(wake, thrust, behind[cell], aside[cell] ** 2 + rise_m**2):
                    sets, totals = np.append(sets, sets | 1 << cell), np.append(totals, totals + term)
            found.append((direction, sets, np.array([speed_fraction(wake, total) for total in totals])))
        return found

    def most_power_kw(self, shear: float, most: int) -> Floats:
        """For each count of turbines from 0 to `most`."""
        problem, climate = self.problem, self.problem.climate
        free = max(
            (height / (climate.height_m or problem.turbine.hub_height_m)) ** shear for height in problem.hub_heights_m
        )
        speeds = np.unique(np.concatenate([np.linspace(0, 1, 41), *(left for *_, left in self._wakes)]))
        shares = climate.mean_power_kw(problem.turbine.power_kw, free * speeds)
        if (np.diff(shares) < -1e-9).any():
            raise InputError("the bound needs a turbine whose mean power does not fall as the wind rises")
        windows = np.arange(1 << self.window_rows * self.grid.columns)
        row_power = np.zeros(len(windows))
        for direction, sets, left in self._wakes:
            mask = sets[-1]
            share = np.zeros(mask + 1)  # and it stays zero where the cell itself is empty
            share[sets] = shares[direction, np.searchsorted(speeds, left)]
            row_power += share[windows & mask]
        counts = np.bitwise_count(windows[: 1 << self.grid.columns]).astype(np.int64)
        return _most_power(row_power, counts, self.window_rows, self.grid.rows, self.ahead, most).max(axis=0)

    def least_score(self, shear: float) -> float:
        fewest, most = self.problem.turbines
        power, cost, heights = self.most_power_kw(shear, most), self.problem.cost, self.problem.hub_heights_m
        return min(cost(count, height, power[count]) for count in range(fewest, most + 1) for height in heights)


@cache
def _paper_site(site: str, turbines: int) -> Relaxation:
    cells = 12 if site == "D" else WINDOW_CELLS  # there, more rows add little but time
    return Relaxation(FarmCase(site=site, turbines=turbines).problem, cells)


@cache
def least_score_e4(site: str, turbines: int, shear: float) -> float:
    """On one of the paper's sites, by the objective of its tables. `turbines` of 0 is any number."""
    return SCALE * _paper_site(site, turbines).least_score(shear)


def least_shear(site: str, turbines: int, score_e4: float) -> float:
    """A shear at and below which no layout has this score, the greatest to three decimals. NaN if there is none."""
    ruled_out = bisect_left(range(255), True, key=lambda step: least_score_e4(site, turbines, step / 1000) <= score_e4)
    return (ruled_out - 1) / 1000 if ruled_out else np.nan
