"""IEA Wind Task 37 and the searches, beside PyWake, TopFarm and mealpy, and beside the search of windlib 0.1.0."""

import statistics
import tempfile
from collections.abc import Callable, Iterator
from contextlib import chdir
from functools import partial
from typing import Any

import numba
import shapely

import windlib as wl
from windlib.problems.benchmarks import benchmark, example_layout
from windlib.search.optimize import Optimized, search_problem
from windlib.search.problem import Problem
from windlib.speed import horns_rev
from windlib.speed.timing import Race, agreement, clock, seconds, timed

SEEDS = range(5)
CANDIDATES, POPULATION = 5000, 50
EXPECTED_COST = 1e-4  # TopFarm divides the objective by this; at its default of 1, SLSQP is slower and ends lower


def _search(case: Problem, evaluations: int | None = None, **options: Any) -> Optimized:
    """By the public call."""
    given: dict[str, Any] = {"spacing_m": case.spacing_m, "wake": case.wake, "max_evaluations": evaluations}
    return wl.optimize_layout(case.site, case.turbine, case.climate, case.turbines, **given, **options)


def iea37() -> Iterator[Race]:
    from py_wake.literature.iea37_case_study1 import IEA37CaseStudy1

    case, layout, moves = benchmark("iea37_64"), example_layout("iea37_64"), 200_000
    ours = partial(wl.annual_energy, layout, case.turbine, case.climate, case.wake, threads=1)
    anneal, model = partial(search_problem, case, moves, algorithm="anneal", jobs=1), IEA37CaseStudy1(64)
    results = [
        agreement("IEA Task 37", energy.net_mwh, 1000 * model.aep(energy.layout.x_m, energy.layout.y_m))
        for energy in (ours(), anneal().energy)
    ]
    peer_s, full_s, anneal_s = seconds(partial(model.aep, layout.x_m, layout.y_m), lambda: ours().net_mwh, anneal)
    yield Race("IEA Task 37, 64 turbines, one evaluation", "PyWake", peer_s, full_s, result=results[0])
    yield Race("IEA Task 37, 64 turbines, one candidate move", "PyWake", peer_s, anneal_s / moves, result=results[1])


def _slsqp(iterations: int) -> tuple[wl.Layout, float, float]:
    """Where TopFarm ends from the example layout, with gradients by autograd: layout, MWh and seconds."""
    from py_wake.literature.iea37_case_study1 import IEA37CaseStudy1
    from topfarm import TopFarmProblem
    from topfarm.constraint_components.boundary import CircleBoundaryConstraint
    from topfarm.constraint_components.spacing import SpacingConstraint
    from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent
    from topfarm.easy_drivers import EasyScipyOptimizeDriver

    example = example_layout("iea37_64")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):  # OpenMDAO writes reports where it runs
        problem = TopFarmProblem(
            {"x": example.x_m, "y": example.y_m},
            PyWakeAEPCostModelComponent(IEA37CaseStudy1(64), 64),
            driver=EasyScipyOptimizeDriver("SLSQP", maxiter=iterations, disp=False),
            constraints=[CircleBoundaryConstraint([0, 0], 3000), SpacingConstraint(260)],
            expected_cost=EXPECTED_COST,
        )
        (cost, state, _), spent_s = timed(problem.optimize)
        return wl.Layout(state["x"], state["y"]), -1000 * cost, spent_s


def _seconds_to_reach(search: Callable[[int], Optimized], net_mwh: float) -> float:
    """Doubles the budget until a search ends above `net_mwh`. Every try counts."""
    start = clock()
    for doublings in range(14):
        if search(1000 << doublings).energy.net_mwh >= net_mwh:
            return clock() - start
    raise RuntimeError(f"no search reached {net_mwh:,.0f} MWh")


def topfarm() -> Iterator[Race]:
    case = benchmark("iea37_64")
    _slsqp(1), _search(case, 1000, jobs=1)
    layout, net_mwh, peer_s = _slsqp(200)
    agreement("TopFarm's layout", case.energy(layout).net_mwh, net_mwh)
    ours_s = statistics.median(_seconds_to_reach(partial(_search, case, seed=seed, jobs=1), net_mwh) for seed in SEEDS)
    result = f"At least its {net_mwh:,.0f} MWh"
    yield Race("IEA Task 37, 64 turbines, a search", "TopFarm, SLSQP", peer_s, ours_s, result=result)


def large_search(turbines: int = 400, side_m: float = 7600) -> Iterator[Race]:
    """The algorithm "anneal", with its default budget, is the whole search of 0.1.0."""
    site, (_, turbine, climate) = wl.Site(shapely.box(0, 0, side_m, side_m)), horns_rev.farm()
    problem = Problem(site, turbine, climate, wl.Gaussian(), 160.0, (turbines, turbines), (70.0, 70.0))
    released = partial(search_problem, problem, algorithm="anneal", jobs=2)
    ours = partial(_search, problem, jobs=2)
    ours(20_000), released(1000)
    (new, default_s), (old, peer_s) = timed(ours), timed(released)
    old_mwh, new_mwh = old.energy.net_mwh, new.energy.net_mwh
    reach_s, race = _seconds_to_reach(ours, old_mwh), partial(Race, peer="Search of 0.1.0", peer_s=peer_s)
    yield race(f"{turbines} turbines, a search", two_threads_s=reach_s, result=f"At least its {old_mwh:,.0f} MWh")
    yield race(f"{turbines} turbines, a default search", two_threads_s=default_s, result=f"{new_mwh:,.0f} MWh")


def _mealpy_gbo(objective: Callable[..., float], size: int) -> None:
    from mealpy import GBO, FloatVar

    problem = {"obj_func": objective, "bounds": FloatVar([-100] * size, [100] * size), "minmax": "min", "log_to": None}
    GBO.OriginalGBO(epoch=CANDIDATES // POPULATION - 1, pop_size=POPULATION).solve(problem, seed=1)


def gbo() -> Iterator[Race]:
    sphere = numba.njit(lambda x: (x * x).sum())
    for size in (4, 30):
        ours = partial(wl.minimize, sphere, [(-100, 100)] * size, "gbo", CANDIDATES, 1, population=POPULATION)
        theirs = partial(_mealpy_gbo, sphere, size)
        ours(), theirs()
        peer_s, ours_s = (each / CANDIDATES for each in seconds(theirs, ours))
        yield Race(f"GBO, one candidate, {size} variables", "mealpy", peer_s, ours_s)
