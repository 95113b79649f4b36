"""Other ways in which a difference in hub height could have entered the wakes, for comparison with the recovered one.

A rule gives the share of a Jensen wake that a rotor feels when it stands `behind`, `aside` and `above` its source.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from windlib.errors import Floats
from windlib.model.layout import Layout
from windlib.model.site import check_feasible
from windlib.problems.layout3d.cases import EXPANSION, RADIUS_M, TURBINE, FarmCase
from windlib.search.grid_table import LEVELS_PER_M, QUANTUM, GridTable, grid_of, tabulate

Rule = Callable[[Floats, Floats, Floats], Floats]
STRETCH = 1.8  # fitted; the other rules have no free number


def cone(behind: Floats, aside: Floats, above: Floats) -> Floats:
    return (np.hypot(aside, above) < RADIUS_M + EXPANSION * behind).astype(float)


def covered_share(wake_m: Floats, apart_m: Floats) -> Floats:
    """Of a rotor, by a wake of at least its own radius."""
    apart_m = np.maximum(apart_m, 1e-9)
    own = np.arccos(np.clip((apart_m**2 + RADIUS_M**2 - wake_m**2) / (2 * apart_m * RADIUS_M), -1, 1))
    other = np.arccos(np.clip((apart_m**2 + wake_m**2 - RADIUS_M**2) / (2 * apart_m * wake_m), -1, 1))
    segments = RADIUS_M**2 * (own - np.sin(2 * own) / 2) + wake_m**2 * (other - np.sin(2 * other) / 2)
    return segments / (np.pi * RADIUS_M**2)


def cone_times_overlap(behind: Floats, aside: Floats, above: Floats) -> Floats:
    return cone(behind, aside, above) * covered_share(RADIUS_M + EXPANSION * abs(behind), np.hypot(aside, above))


def stretched_cone(behind: Floats, aside: Floats, above: Floats) -> Floats:
    return cone(behind, aside, STRETCH * above)


def diamond(behind: Floats, aside: Floats, above: Floats) -> Floats:
    return (abs(aside) + abs(above) < RADIUS_M + EXPANSION * behind).astype(float)


RULES: dict[str, Rule] = {rule.__name__: rule for rule in (cone, cone_times_overlap, stretched_cone, diamond)}


def _squared_deficit(rule: str, behind: Floats, aside: Floats, above: Floats) -> Floats:
    at_rotor = 1 - np.sqrt(1 - TURBINE.fixed_thrust("a wake rule"))
    return (RULES[rule](behind, aside, above) * at_rotor / (1 + EXPANSION * abs(behind) / RADIUS_M) ** 2) ** 2


def _in_cone(east: Floats, north: Floats, directions_deg: Floats) -> tuple[np.ndarray, np.ndarray, Floats, Floats]:
    """Each offset and direction with a wake at equal heights, and how far behind and aside that is."""
    sine, cosine = np.sin(np.radians(directions_deg)), np.cos(np.radians(directions_deg))
    behind, aside = -np.outer(east, sine) - np.outer(north, cosine), np.outer(east, cosine) - np.outer(north, sine)
    waked = (abs(aside) < RADIUS_M + EXPANSION * behind) & (np.hypot(east, north) > 0)[:, None]
    offset, direction = np.nonzero(waked)
    return offset, direction, behind[waked], aside[waked]


@dataclass(frozen=True)
class RuleCase(FarmCase):
    """The competition's problem with one of `RULES`. `score` and the searches know the rule; `problem` does not."""

    rule: str = "cone"
    kind = "ecpo-rule"

    @property
    @lru_cache(maxsize=16)  # noqa: B019
    def table(self) -> GridTable:
        """No rule reaches beyond the competition's cone, so only the terms of its table change."""
        table, grid = tabulate(self.problem), grid_of(self.problem)
        columns, rows = np.indices((2 * grid.columns - 1, 2 * grid.rows - 1), float).reshape(2, -1)
        east, north = grid.pitch_m * (columns - grid.columns + 1), grid.pitch_m * (rows - grid.rows + 1)
        _, _, behind, aside = _in_cone(east, north, table.response.directions_deg)
        above = np.arange(table.terms.shape[1]) / LEVELS_PER_M
        terms = _squared_deficit(self.rule, behind[:, None], aside[:, None], above)
        return table._replace(terms=np.rint(terms / QUANTUM) * QUANTUM)

    def score(self, design: Floats) -> float:
        problem, count = self.problem, len(design)
        check_feasible(Layout(*design.T), problem.site, problem.spacing_m, problem.turbines, problem.hub_heights_m)
        climate = problem.climate
        east, north, above = (design[:, None] - design).reshape(-1, 3).T
        pair, direction, behind, aside = _in_cone(east, north, climate.directions_deg)
        totals = np.zeros((len(climate.directions_deg), count))
        np.add.at(totals, (direction, pair // count), _squared_deficit(self.rule, behind, aside, above[pair]))
        speeds = (design[:, 2] / TURBINE.hub_height_m) ** self.shear * (1 - np.sqrt(totals))
        return problem.cost(count, design[:, 2].mean(), climate.mean_power_kw(TURBINE.power_kw, speeds).sum())
