"""What a user brings to the arena, as the tasks and cases that the studies use: an optimiser, or a problem."""

import math
import random
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from windlib.contest.code import Code
from windlib.errors import Floats, InputError, check_number
from windlib.optimizers.minimize import METHODS, checked_bounds, minimize, trial_points
from windlib.problems.layout_case import LayoutCase
from windlib.runs.task import Case, Outcome, Task, frozen


class BudgetSpent(BaseException):
    """Ends an entrant's search. Like Ctrl-C, it passes through `except Exception`."""


def refereed(optimiser: Code, encoding: Any, budget: int, rng: np.random.Generator, options: dict[str, Any]) -> Outcome:
    """Runs an entrant on a function that counts the points and keeps the best itself. The design is that point."""
    low, high = np.array(encoding.bounds, dtype=float).T
    objective, args = encoding.objective, encoding.args
    calls, best, least, history = 0, low, math.inf, []

    def f(x: ArrayLike) -> Any:  # as a local function, it cannot be copied or sent where no one counts
        if calls == budget:
            raise BudgetSpent
        points = trial_points(x, low, high)
        return value_at(points) if points.ndim == 1 else np.array([value_at(point) for point in points])

    def value_at(point: Floats) -> float:
        nonlocal calls, best, least
        if calls == budget:
            raise BudgetSpent
        value = float(objective(point, *args))
        calls += 1
        if value < least:
            best, least = point, value
            history.append((calls, value))
        return value

    with suppress(BudgetSpent):
        optimiser(f, list(encoding.bounds), budget, rng, **options)
    return Outcome(best, calls, np.array(history))


@dataclass(frozen=True)
class OwnCase(Case):
    """A user's function, whose design is the point itself. Only the program that made such a run can score it."""

    name: str
    bounds: tuple[tuple[float, float], ...]
    function: Code = field(compare=False)

    kind = "own-problem"

    def encoding(self) -> Any:
        return SimpleNamespace(objective=self.score, args=(), bounds=self.bounds)

    def solve(self, algorithm: str, budget: int, rng: np.random.Generator, **options: Any) -> Outcome:
        found = minimize(self.score, self.bounds, algorithm, budget, rng, **options)
        if not found.success:
            raise InputError("no point had a finite value")
        return Outcome(found.x, found.nfev, found.history)

    def score(self, design: Floats) -> float:
        value = np.asarray(self.function(design.copy()), dtype=float)
        if value.size != 1:
            raise InputError(f"the problem must return one number, not {value.size}")
        return value.item() if math.isfinite(value.item()) else math.inf


class OwnProblem:
    """Any callable with `bounds`, seen as the arena sees a benchmark. It may have `unit` and `best_known`."""

    higher_is_better = False

    def __init__(self, name: str, problem: Any) -> None:
        box = checked_bounds(f"the bounds of {name}", problem.bounds)
        self.name, self.unit, self.bounds = name, str(getattr(problem, "unit", "")), box.tolist()
        self.best_known = getattr(problem, "best_known", None)
        if self.best_known is not None:
            check_number(f"the best_known of {name}", self.best_known)
        self.case = OwnCase(name, frozen(self.bounds), Code(problem))

    def in_unit(self, scores: Any) -> Any:
        return scores


@contextmanager
def _global_seeds(rng: np.random.Generator) -> Iterator[None]:
    """Much published code draws from the global generators. Seeded for each run, it repeats in any process."""
    states = np.random.get_state(), random.getstate()  # noqa: NPY002
    (seed,) = rng.bit_generator.seed_seq.generate_state(1).tolist()
    np.random.seed(seed)  # noqa: NPY002
    random.seed(seed)
    try:
        yield
    finally:
        np.random.set_state(states[0])  # noqa: NPY002
        random.setstate(states[1])


@dataclass(frozen=True)
class PythonTask(Task):
    """A run of an `optimiser` in Python or, without one, of a built-in method on a user's own problem."""

    optimiser: Code | None = None
    in_python = True

    @property
    def codes(self) -> list[Code]:
        return [code for code in (self.optimiser, getattr(self.case, "function", None)) if code]

    def code_revision(self) -> str:
        built_in = [self.case.code_revision(self.algorithm)] if not self.optimiser and self.algorithm in METHODS else []
        return "-".join([*built_in, *(code.fingerprint for code in self.codes)])

    def solve(self) -> Outcome:
        with _global_seeds(self.rng()):
            if not self.optimiser:
                return super().solve()
            encoding = self.case.encoding()  # type: ignore[attr-defined]
            found = refereed(self.optimiser, encoding, self.budget, self.rng(), self.options)
        if not found.history.size:
            raise InputError(f"{self.algorithm} never called f at a point with a finite value")
        if isinstance(self.case, LayoutCase):
            return self.case.outcome(encoding.layout(found.design), found.evaluations, found.history)
        return found
