"""A stored case whose design is a layout, and the searches that serve any such case."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from windlib.errors import Floats
from windlib.model.layout import Layout
from windlib.model.site import Grid
from windlib.optimizers.minimize import minimize
from windlib.runs.task import Case, Outcome, Run
from windlib.search.encoding import CellEncoding
from windlib.search.grid_anneal import anneal_grid
from windlib.search.grid_table import GridTable, tabulate
from windlib.search.problem import Problem


def search_encoding(code: Any, algorithm: str, budget: int, rng: np.random.Generator, **options: Any) -> OptimizeResult:
    if algorithm == "bpso" and isinstance(code, CellEncoding):
        options.setdefault("bits", code.bits)
    return minimize(code.objective, code.bounds, algorithm, budget, rng, args=code.args, **options)


@dataclass(frozen=True)
class LayoutCase(Case):
    """The design is rows of (x, y, hub height) in metres."""

    @property
    @abstractmethod
    def problem(self) -> Problem: ...

    @property
    @lru_cache(maxsize=16)  # noqa: B019 (a case is a value, and equal ones share their table)
    def table(self) -> GridTable:
        return tabulate(self.problem)

    def encoding(self) -> Any:
        """For a method of `minimize`: an `objective(x, *args)` within `bounds`, and the `layout(x)` of a point."""
        raise NotImplementedError

    def solve(self, algorithm: str, budget: int, rng: np.random.Generator, **options: Any) -> Outcome:
        if algorithm == "anneal" and isinstance(self.problem.site, Grid):
            return self.outcome(*anneal_grid(self.problem, budget, rng, self.table))
        code = self.encoding()
        found = search_encoding(code, algorithm, budget, rng, **options)
        return self.outcome(code.layout(found.x), found.nfev, found.history)

    def outcome(self, layout: Layout, evaluations: int, history: Floats) -> Outcome:
        heights = layout.heights_m(self.problem.turbine.hub_height_m)
        return Outcome(np.column_stack([layout.x_m, layout.y_m, heights]), evaluations, history)

    def score(self, design: Floats) -> float:
        return self.problem.score(Layout(*design.T))


def layout_of(run: Run) -> Layout:
    return Layout(*run.design.T)


def best_of(runs: list[Run]) -> Run:
    """The first of the best, with scores compared to 11 digits so that rounding cannot decide."""
    return min(runs, key=lambda run: float(f"{run.score:.11g}"))
