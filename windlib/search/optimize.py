"""The layout search that users call: its checks, its defaults, and the full model's last word."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import joblib
import numpy as np
from tqdm import tqdm

from windlib.errors import Floats, InputError, check_choice, check_number, check_positive, check_whole, finite_array
from windlib.model.climate import Climate
from windlib.model.cost import Cost, Lcoe, inverse_power
from windlib.model.energy import DEFAULT_WAKE, Energy
from windlib.model.farm import Neighbours
from windlib.model.layout import Layout
from windlib.model.site import Grid, Site
from windlib.model.turbine import Turbine
from windlib.model.wake import Wake
from windlib.search.area import Area
from windlib.search.area_chain import AreaChain
from windlib.search.grid_table import tabulate
from windlib.search.point_chain import GridChain
from windlib.search.problem import Problem
from windlib.search.rules import room_for
from windlib.search.staged_chain import StagedChain

OBJECTIVES: dict[str, Cost] = {"aep": inverse_power, "lcoe": Lcoe()}
SPACING_DIAMETERS = 3
MOST_TURBINES, TALLEST_M = 1000, 1000
MARGIN_M = 0.1  # without it, a search under a hub test leaves turbines a hair's breadth outside the wakes
EVALUATIONS_PER_TURBINE = 30_000
MOST_DEFAULT_EVALUATIONS = 1_500_000
LARGE_FARM = 100 * 360  # turbines × directions, beyond which the default budget falls
LARGE_FARM_EVALUATIONS = 500_000
ALGORITHMS = {"search": StagedChain, "anneal": AreaChain}  # on a Site

# While a chain's `run` works, another thread may read its `evaluations`, `history` and `layout()`, and set `stop`.
Chain = AreaChain | GridChain


@dataclass(frozen=True, eq=False)
class Optimized:
    """`energy` and `score` are the full model's. The score is the cost minimised: for "aep", 1 / mean power in kW.

    `history` has rows of (evaluations, best score) as the search's own quick model saw them.
    """

    layout: Layout
    energy: Energy
    score: float
    evaluations: int
    history: Floats
    interrupted: bool = False

    def __repr__(self) -> str:
        return f"Optimized({self.energy}, evaluations={self.evaluations}, interrupted={self.interrupted})"


def optimize_layout(
    site: Site | Grid,
    turbine: Turbine,
    climate: Climate,
    turbines: int | tuple[int, int],
    *,
    hub_heights_m: float | tuple[float, float] | None = None,
    spacing_m: float | None = None,
    objective: str | Cost = "aep",
    wake: Wake = DEFAULT_WAKE,
    max_evaluations: int | None = None,
    chains: int = 2,
    seed: int | np.random.Generator | None = 0,
    jobs: int | None = None,
    progress: bool = False,
    neighbours: Neighbours | None = (),
    setback_m: float = 0.0,
    hub_height_choices_m: Sequence[float] | None = None,
    start: Layout | None = None,
) -> Optimized:
    """The best feasible layout found from many lattices, by gradient steps and annealing.

    `turbines` and `hub_heights_m` are each one value or (least, most); heights from a range are whole metres or its
    ends. `hub_height_choices_m` lists the heights instead. `spacing_m` defaults to three rotor diameters.
    `objective` is "aep", "lcoe" or a cost such as `Lcoe(...)`. The independent `chains` share
    `max_evaluations` (up to 1.5 million) and run on `jobs` threads (all cores), whose number never changes the
    result. Ctrl-C returns the best layout so far, marked `interrupted`.

    `neighbours` are (layout, turbine or types) that already stand: they cast wakes and are kept `spacing_m` away,
    and their own energy is not part of the objective. `setback_m` is kept from the boundary and from exclusions.
    On a Site, the positions in `start` join the layouts that the search starts from.
    """
    problem = build_problem(
        site,
        turbine,
        climate,
        turbines,
        hub_heights_m=hub_heights_m,
        hub_height_choices_m=hub_height_choices_m,
        spacing_m=spacing_m,
        objective=objective,
        wake=wake,
        neighbours=neighbours,
        setback_m=setback_m,
        start=start,
    )
    return search_problem(problem, max_evaluations, chains=chains, seed=seed, jobs=jobs, progress=progress)


def build_problem(
    site: Site | Grid,
    turbine: Turbine,
    climate: Climate,
    turbines: int | tuple[int, int] | None,
    *,
    hub_heights_m: float | tuple[float, float] | None = None,
    hub_height_choices_m: Sequence[float] | None = None,
    spacing_m: float | None = None,
    objective: str | Cost = "aep",
    wake: Wake = DEFAULT_WAKE,
    neighbours: Neighbours | None = (),
    setback_m: float = 0.0,
    start: Layout | None = None,
) -> Problem:
    """A user's problem, checked, from the arguments of `optimize_layout`. Without `turbines`, `start` is counted."""
    for name, value, kind in (
        ("site", site, Site | Grid),
        ("turbine", turbine, Turbine),
        ("climate", climate, Climate),
        ("wake", wake, Wake),
    ):
        if not isinstance(value, kind):
            raise InputError(f"{name} must be a windlib {name}, not a {type(value).__name__}")
    if not isinstance(start, Layout | None):
        raise InputError(f"start must be a windlib layout, not a {type(start).__name__}")
    if not callable(objective) or isinstance(objective, type):
        check_choice("objective", objective, OBJECTIVES)
        objective = OBJECTIVES[str(objective)]
    spacing_m = SPACING_DIAMETERS * turbine.diameter_m if spacing_m is None else spacing_m
    check_positive("the spacing", spacing_m)
    if isinstance(site, Site):
        site = site.set_back(setback_m)
    elif setback_m or start:
        raise InputError("a setback or a start needs a Site; on a Grid, leave points out with obstacles")
    if turbines is None and start:
        turbines = len(start)
        check_whole("the number of turbines", turbines, 1, MOST_TURBINES)
    counts = _range("turbines", turbines)
    if isinstance(site, Grid):
        check_whole("the number of turbines on this grid", counts[1], 1, max(site.free().sum(), 10 * MOST_TURBINES))
    heights, towers = _heights(turbine, hub_heights_m, hub_height_choices_m)
    return Problem(
        site, turbine, climate, wake, spacing_m, counts, heights, objective, neighbours or (), towers, MARGIN_M, start
    )


def _heights(turbine: Turbine, span_m: Any, choices_m: Any) -> tuple[tuple[float, float], tuple[float, ...]]:
    """The range of hub heights, and the towers in it that can be bought."""
    if span_m is None and choices_m is None:
        return (turbine.hub_height_m, turbine.hub_height_m), ()
    if span_m is not None and choices_m is not None:
        raise InputError("give a range of hub heights or a list of them, not both")
    given = _range("hub_heights_m", span_m) if choices_m is None else finite_array("the hub heights", choices_m)
    for height in given:
        check_number("a hub height", height, 0, TALLEST_M)
        if height < turbine.diameter_m / 2:
            raise InputError(f"a {turbine.diameter_m:g} m rotor on a {height:g} m hub would strike the ground")
    if choices_m is not None:
        return (float(min(given)), float(max(given))), tuple(np.unique(given).tolist())
    lowest, highest = given
    return (lowest, highest), tuple(np.union1d(given, np.arange(math.ceil(lowest), highest)).tolist())


def default_evaluations(problem: Problem, algorithm: str = "search") -> int:
    """Fewer for a large farm in a fine rose, where a move is dear and gradient steps do most of the work."""
    count = problem.turbines[1]
    usual = min(EVALUATIONS_PER_TURBINE * count, MOST_DEFAULT_EVALUATIONS)
    if algorithm == "anneal" or isinstance(problem.site, Grid):
        return usual
    count = min(count, room_for(problem.site, problem.spacing_m))
    affordable = MOST_DEFAULT_EVALUATIONS * LARGE_FARM / (count * max(len(problem.climate.windy_rows), 1))
    return min(usual, max(round(affordable), LARGE_FARM_EVALUATIONS))


def search_problem(
    problem: Problem,
    max_evaluations: int | None = None,
    *,
    algorithm: str = "search",
    chains: int = 2,
    seed: int | np.random.Generator | None = 0,
    jobs: int | None = None,
    progress: bool = False,
) -> Optimized:
    """`optimize_layout`, under the names that stored runs use: "search" is all of it, and "anneal" its annealer."""
    check_choice("algorithm", algorithm, ALGORITHMS)
    _check_cost(problem)
    if max_evaluations is None:
        max_evaluations = default_evaluations(problem, algorithm)
    jobs = joblib.cpu_count() if jobs is None else jobs
    for name, count in (("max_evaluations", max_evaluations), ("chains", chains), ("jobs", jobs)):
        check_whole(name, count, 1)
    if seed is not None and not isinstance(seed, np.random.Generator):
        check_whole("seed", seed)

    chains = min(chains, max_evaluations)
    budgets = [(max_evaluations + chain) // chains for chain in range(chains)]
    shares = zip(budgets, np.random.default_rng(seed).spawn(chains), strict=True)
    if isinstance(problem.site, Grid):
        table = tabulate(problem)
        searches: list[Chain] = [GridChain(problem, table, *share) for share in shares]
    else:
        area = Area(problem)
        searches = [ALGORITHMS[algorithm](area, *share) for share in shares]
    with tqdm(total=max_evaluations, disable=not progress, unit=" layouts", unit_scale=True) as bar:
        interrupted = _run_chains(searches, jobs, bar)
    layouts = [search.layout() for search in searches if search.history]
    if not layouts:  # stopped before there was any to return
        raise KeyboardInterrupt
    scores = [problem.score(layout) for layout in layouts]
    best, history = layouts[np.argmin(scores)], _merged_history(searches)
    evaluations = sum(search.evaluations for search in searches)
    return Optimized(best, problem.energy(best), min(scores), evaluations, history, interrupted)


def _run_chains(chains: Sequence[Chain], jobs: int, bar: tqdm) -> bool:
    """Says whether Ctrl-C cut them short. They run in threads, which leaves this one free to hear it."""
    pool = ThreadPoolExecutor(jobs)
    try:
        pending = {pool.submit(chain.run) for chain in chains}
        while pending:
            done, pending = wait(pending, timeout=0.1)
            for future in done:
                future.result()
            bar.update(sum(chain.evaluations for chain in chains) - bar.n)
    except KeyboardInterrupt:
        return True
    finally:
        for chain in chains:
            chain.stop = True
        pool.shutdown(wait=False, cancel_futures=True)
    return False


def _merged_history(chains: Sequence[Chain]) -> Floats:
    """As if the chains had taken turns, one evaluation each."""
    rows = np.array(sorted(row for chain in chains for row in chain.history))
    spent = np.minimum(rows[:, :1], [chain.evaluations for chain in chains]).sum(axis=1)
    best = np.minimum.accumulate(rows[:, 1])
    return np.column_stack([spent, best])[np.append(True, np.diff(best) < 0)]


def _check_cost(problem: Problem) -> None:
    """A search holds the cost as a table, and would silently minimise something else if it had another form."""
    cost, count, (low, high) = problem.cost, problem.turbines[0], problem.hub_heights_m
    power_kw = 0.37 * count * problem.turbine.rated_power_kw
    bonus, base = cost(count, low, math.inf), cost(count, low, 1.0)
    tabled = (base - bonus + (cost(count, low + 1, 1.0) - base) * (high - low)) / power_kw + bonus
    if not math.isclose(tabled, cost(count, high, power_kw), rel_tol=1e-6):
        raise InputError(
            "a cost(turbines, mean_hub_height_m, power_kw) must have the form (a + b × height) / power + c, "
            "where a, b and c depend on the number of turbines alone"
        )


def _range(name: str, given: Any) -> tuple[Any, Any]:
    ends = list(given) if isinstance(given, tuple | list | np.ndarray) else [given, given]
    if len(ends) != 2:
        raise InputError(f"{name} must be one value or (least, most), not {given!r}")
    return ends[0], ends[1]
