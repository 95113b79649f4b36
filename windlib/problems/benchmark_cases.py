"""Every benchmark as a stored case, and as the public object that `wl.benchmark` gives."""

import math
import threading
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import pdist

from windlib.errors import Floats, InputError, assume, check_choice, check_number, finite_array
from windlib.model.energy import MWH_PER_KW
from windlib.model.layout import Layout
from windlib.model.site import Grid, Site
from windlib.optimizers.minimize import trial_points
from windlib.problems import benchmarks
from windlib.problems.benchmarks import FINE, GECCO, MOSETTI, NAMES, gecco_cells
from windlib.problems.layout3d.cases import SCALE, FarmCase
from windlib.problems.layout_case import LayoutCase, best_of, layout_of
from windlib.problems.micrositing.cases import Micrositing
from windlib.problems.mosetti.model import convention
from windlib.problems.mosetti.records import best_known as best_on_mosettis_grid
from windlib.runs.experiment import RECORDS
from windlib.runs.store import SUFFIX, Record, read_records
from windlib.runs.task import Outcome, Run, Task
from windlib.search.encoding import AreaEncoding, CellEncoding
from windlib.search.grid_table import tabulate
from windlib.search.optimize import ALGORITHMS, search_problem
from windlib.search.problem import Problem

STUDY = "benchmarks"
ROUNDING_M = 1e-3  # of published coordinates


@dataclass(frozen=True)
class Benchmark(LayoutCase):
    """The fields are the arguments of `benchmarks.benchmark`."""

    name: str
    fine_rose: bool = False
    radius: str = "expanded"
    rose: str = "feng_shen"
    kind = "benchmark"

    @classmethod
    def named(cls, name: str) -> "Benchmark":
        return cls(name.removesuffix("_fine"), name.endswith("_fine"))

    @property
    def problem(self) -> Problem:
        return benchmarks.benchmark(self.name, self.fine_rose, self.radius, self.rose)

    def encoding(self) -> AreaEncoding | CellEncoding:
        problem = gecco_cells(GECCO.index(self.name)) if self.name in GECCO else self.problem
        on_grid = isinstance(problem.site, Grid)
        return CellEncoding.bundled(problem, tabulate(problem)) if on_grid else AreaEncoding(problem)

    def solve(self, algorithm: str, budget: int, rng: np.random.Generator, **options: Any) -> Outcome:
        if algorithm in ALGORITHMS:
            best = search_problem(self.problem, budget, algorithm=algorithm, seed=rng, jobs=1)
            return self.outcome(best.layout, best.evaluations, best.history)
        return super().solve(algorithm, budget, rng, **options)


ArenaCase = Benchmark | FarmCase | Micrositing
ARENA_PROBLEMS: dict[str, ArenaCase] = {
    **{name: Benchmark.named(name) for name in NAMES},
    "ecpo_case_1": FarmCase(hub_heights_m=(50.0, 50.0)),
    "ecpo_case_2": FarmCase(hub_heights_m=(50.0, 50.0), turbines=30),
    "ecpo_case_3": FarmCase(),
    "ecpo_case_4": FarmCase(turbines=30),
    **{f"micrositing_{count}": Micrositing("stated", count) for count in (26, 54, 61, 100)},
}


@lru_cache(maxsize=32)
def _encoding(case: ArenaCase, thread: int) -> tuple[Any, Floats, Floats]:
    """One for each thread, since an encoding may hold work space. With it come the lower and upper bounds."""
    encoding = case.encoding()
    low, high = np.array(encoding.bounds, dtype=float).T
    return encoding, low, high


@cache
def _records() -> list[Record]:
    return list(read_records(RECORDS / f"{STUDY}{SUFFIX}"))


def recorded_runs(case: ArenaCase) -> list[Run]:
    """The long searches on record, with the scores that they were stored with."""
    settings = Task(case, "", 0, 0).settings["case"]
    own = [record for record in _records() if record["settings"]["case"] == settings]
    return [Run.from_record(Task.from_settings(record["settings"]), record) for record in own]


class BestKnown(float):
    """A number in the benchmark's unit, with the `layout` that scores it and that layout's `source`."""

    source: str
    layout: Layout
    evaluations: float  # of the run that found it; NaN if it was no single run

    @property
    def value(self) -> float:
        return float(self)


@dataclass(frozen=True)
class BenchmarkProblem:
    """Minimise `problem(x)` within `problem.bounds`, and report `problem.score(problem.decode(x))`.

    docs/benchmarks.md states each model and encoding. The object is small, and can be sent to another process.
    """

    name: str
    case: ArenaCase

    @property
    def model(self) -> Problem:
        """With its `site`, `turbine`, `climate`, `wake` and `spacing_m`."""
        return self.case.problem

    @property
    def higher_is_better(self) -> bool:
        """Of `score` and `best_known`. `problem(x)` is always to be minimised."""
        return self.name.startswith("iea")

    @property
    def unit(self) -> str:
        if isinstance(self.case, FarmCase):
            return "score × 10,000"
        if self.higher_is_better:
            return "MWh"
        return "score" if self.name in GECCO else "cost per kW"

    def in_unit(self, scores: Any) -> Any:
        """From the scale of stored runs and of the arena's `f`, on which an energy is 1 / mean power in kW."""
        if self.higher_is_better:
            return MWH_PER_KW / scores
        return SCALE * scores if isinstance(self.case, FarmCase) else scores

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return list(_encoding(self.case, threading.get_ident())[0].bounds)

    def __call__(self, x: ArrayLike) -> Any:
        """The score as a search sees it, negated if it is an energy. A population, in rows, gives an array."""
        encoding, low, high = _encoding(self.case, threading.get_ident())
        points = trial_points(x, low, high)
        scores = np.array([encoding.objective(point, *encoding.args) for point in np.atleast_2d(points)])
        values = -self.in_unit(scores) if self.higher_is_better else self.in_unit(scores)
        return values if points.ndim == 2 else float(values[0])

    def decode(self, x: ArrayLike) -> Layout:
        encoding, low, high = _encoding(self.case, threading.get_ident())
        return encoding.layout(trial_points(finite_array("x", x), low, high))

    def score(self, layout: Layout, tolerance_m: float = 0.1) -> float:
        """In `unit`, by the full model. It refuses a layout that breaks the rules.

        Published coordinates are rounded, so on an open site the boundary and the spacing give by `tolerance_m`.
        """
        if not isinstance(layout, Layout):
            raise InputError(f"score takes a wl.Layout, such as decode(x) gives; not a {type(layout).__name__}")
        check_number("tolerance_m", tolerance_m, 0)
        problem = self.model
        if isinstance(problem.site, Site):
            closest_m = pdist(np.column_stack([layout.x_m, layout.y_m])).min(initial=np.inf)
            outside_m = problem.site.distance_outside_m(layout.x_m, layout.y_m).max()
            breach_m = max(outside_m, problem.spacing_m - closest_m)
            if 0 < breach_m <= tolerance_m:
                problem = replace(problem, site=Site(problem.site.geometry.envelope.buffer(breach_m + 1)), spacing_m=0)
                if breach_m > ROUNDING_M:
                    assume(f"the layout breaks the boundary or the spacing by {breach_m:.2g} m, taken as rounding")
        return float(self.in_unit(problem.score(layout)))

    @property
    def best_known(self) -> BestKnown:
        """Our best layout, scored afresh. None is behind the public record, which its `source` also gives."""
        case = self.case
        if isinstance(case, Benchmark) and case.name in MOSETTI:
            found = best_on_mosettis_grid(case.name, case.radius, case.rose)
            layout, source, evaluations = found.layout, found.source, math.nan
        else:
            run = best_of(recorded_runs(case))
            layout, evaluations = layout_of(run), run.task.budget
            source = f"windlib's own search, of {evaluations:,} evaluations"
        if self.name in NAMES and self.name not in FINE:
            record = benchmarks.public_record(self.name)
            source += f". The public record is {record.value:,.10g}: {record.source}"
        best = BestKnown(self.score(layout))
        best.source, best.layout, best.evaluations = source, layout, evaluations
        return best


def benchmark_names() -> list[str]:
    return list(ARENA_PROBLEMS)


def benchmark(name: str, *, radius: str | None = None, rose: str | None = None) -> BenchmarkProblem:
    """One of `benchmark_names()`.

    In Mosetti's cases a wake starts at the "expanded" `radius` or at the "rotor"'s. The `rose` of case (c) is
    "feng_shen", "turner" or "biswas". The first of each is the default.
    """
    check_choice("a benchmark", name, ARENA_PROBLEMS)
    if radius is not None and name not in MOSETTI:
        raise InputError(f"only Mosetti's cases have a choice of radius, and {name} has none")
    if rose is not None and name != "mosetti_c":
        raise InputError(f"only mosetti_c has a choice of rose, and {name} has none")
    changes = [option for option in (radius, rose) if option not in (None, Benchmark.radius, Benchmark.rose)]
    case = ARENA_PROBLEMS[name]
    if name in MOSETTI:
        radius, rose = Benchmark.radius if radius is None else radius, Benchmark.rose if rose is None else rose
        convention(name, radius, rose)
        case = Benchmark(name, radius=radius, rose=rose)
    return BenchmarkProblem("_".join([name, *map(str, changes)]), case)
