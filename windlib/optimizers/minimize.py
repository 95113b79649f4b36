"""One call for every algorithm."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult

from windlib.errors import Floats, InputError, check_choice, check_whole, finite_array
from windlib.optimizers import bee_colony, bpso, choa, de, doa, ecpo, ga, gbo, random_search, tsa
from windlib.optimizers.bridge import run_search
from windlib.optimizers.ledger import Ledger

METHODS: dict[str, tuple[Callable[..., tuple], Any]] = {
    "gbo": (gbo.options, gbo.search),
    "tsa": (tsa.options, tsa.search),
    "choa": (choa.options, choa.search),
    "ecpo1": (partial(ecpo.options, 1), ecpo.search),
    "ecpo2": (partial(ecpo.options, 2), ecpo.search),
    "ecpo3": (partial(ecpo.options, 3), ecpo.search),
    "bpso": (bpso.options, bpso.search),
    "abc": (bee_colony.options, bee_colony.search),
    "ga": (ga.options, ga.search),
    "doa": (doa.options, doa.search),
    "de": (de.options, de.search),
    "random": (random_search.options, random_search.search),
}
OPTION_NAMES = {method: list(inspect.signature(options).parameters)[1:] for method, (options, _) in METHODS.items()}


def checked_bounds(name: str, bounds: Any) -> Floats:
    """A (low, high) row for each variable, from such pairs or from an object with `lb` and `ub`, as SciPy's."""
    box = finite_array(name, np.column_stack([bounds.lb, bounds.ub]) if hasattr(bounds, "lb") else bounds, 2)
    if box.shape[1] != 2 or (box[:, 0] > box[:, 1]).any():
        raise InputError(f"{name} must be a (low, high) pair for each variable, with low not above high")
    return box


def trial_points(x: ArrayLike, low: Floats, high: Floats) -> Floats:
    """A point, or a population with a point in each row, clipped to the bounds."""
    try:
        dimensions = 2 if np.ndim(x) >= 2 else 1
    except ValueError:  # ragged, which `finite_array` explains
        dimensions = 1
    points = finite_array("a trial point", x, dimensions)
    if points.shape[-1] != len(low):
        raise InputError(f"a trial point needs {len(low)} values, one for each bound, not {points.shape[-1]}")
    return np.minimum(np.maximum(points, low), high)


def minimize(
    f: Callable[..., float],
    bounds: ArrayLike | Bounds,
    method: str = "gbo",
    max_evaluations: int = 5000,
    seed: int | np.random.SeedSequence | np.random.Generator | None = None,
    *,
    args: tuple = (),
    **options: Any,
) -> OptimizeResult:
    """Minimises f(x, *args) within `bounds`, a (low, high) pair for each variable.

    f is called exactly `max_evaluations` times, always within the bounds; NaN counts as infinity. A numba
    function runs without the interpreter. The result has `x`, `fun`, `nfev`, and `history`: a row of
    (evaluations, best value) at each improvement.
    """
    check_choice("method", method, METHODS)
    check_whole("max_evaluations", max_evaluations, 1)
    if not callable(f):
        raise InputError(f"f must be a function, not {f!r}")
    if unknown := sorted(set(options) - set(OPTION_NAMES[method])):
        raise InputError(f"{method} has no option {unknown[0]!r}; it has {', '.join(OPTION_NAMES[method]) or 'none'}")
    box = checked_bounds("bounds", bounds)

    checked, search = METHODS[method]
    ledger = Ledger.open(box[:, 0].copy(), box[:, 1].copy(), int(max_evaluations))
    run_search(search, f, tuple(args), ledger, np.random.default_rng(seed), *checked(len(box), **options))
    evaluations, rows = ledger.counts.tolist()
    history = ledger.history[:rows].copy()
    found = bool(history[-1, 1] < np.inf)
    message = "The budget is spent." if found else "No point had a finite value."
    return OptimizeResult(
        x=ledger.best, fun=float(history[-1, 1]), nfev=evaluations, history=history, success=found, message=message
    )
