import math

import numba
import numpy as np
import pytest
from scipy import stats
from scipy.optimize import Bounds

import windlib as wl
from windlib.optimizers import bpso, choa, de, doa, ecpo, ga, gbo, tsa
from windlib.optimizers.ledger import HISTORY_ROWS, Ledger
from windlib.optimizers.minimize import METHODS

OPTIMUM = np.array([7.3, -2.9, 14.1])
BOX = [(1, 9), (-4, 6), (12, 30)]  # neither the centre nor the origin is the optimum


def bowl(x):
    return ((x - OPTIMUM) ** 2).sum()


def traced(function, bounds, method, budget, **options):
    points = []
    result = wl.minimize(lambda x: points.append(x) or function(x), bounds, method, budget, seed=1, **options)
    return result, np.array(points)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("budget", [1, 7, 1003])
def test_stays_in_bounds_and_spends_exactly_the_budget(method, budget):
    result, points = traced(np.sum, [(0, 10), (0, 10), (4, 4)], method, budget)
    assert len(points) == result.nfev == budget
    assert points.min() >= 0 and points.max() <= 10 and (points[:, 2] == 4).all()
    running = np.minimum.accumulate(points.sum(axis=1))
    assert result.fun == running[-1] == result.x.sum()
    assert result.history[:, 1].tolist() == sorted(set(running), reverse=True)
    assert (running[result.history[:, 0].astype(int) - 1] == result.history[:, 1]).all()


@pytest.mark.parametrize("method", METHODS)
def test_repeats_from_a_seed(method):
    first, again, other = (wl.minimize(bowl, BOX, method, 400, seed) for seed in (1, 1, 2))
    assert (first.history == again.history).all() and (first.x != other.x).any()


@pytest.mark.parametrize("method", [method for method in METHODS if method != "random"])
def test_beats_random_search_off_centre(method):
    ours, control = ([wl.minimize(bowl, BOX, m, 4000, seed).fun for seed in range(25)] for m in (method, "random"))
    assert stats.mannwhitneyu(ours, control, alternative="less").pvalue < 0.05


@pytest.mark.parametrize("method", ["gbo", "ecpo1", "ecpo2", "ecpo3", "abc", "ga", "de"])
def test_converges_off_centre(method):
    assert wl.minimize(bowl, BOX, method, 10_000, seed=0).x == pytest.approx(OPTIMUM, abs=0.02)


def test_compiled_and_python_objectives_give_the_same_run():
    def shifted(x, centre):
        return (x[0] - centre) ** 2 + x[1] * x[1]

    runs = [wl.minimize(f, Bounds([-1, -1], [5, 2]), seed=3, args=(2.5,)) for f in (shifted, numba.njit(shifted))]
    assert (runs[0].x == runs[1].x).all() and runs[0].x[0] == pytest.approx(2.5)


def test_one_compiled_search_serves_any_arguments_and_passes_on_an_error():
    @numba.njit
    def weighted(x, flip, name, centre, weights):
        if x[0] > 100:
            raise ValueError("too far")
        return (-1 if flip else 1) * len(name) * weights[1] * (x[0] - centre[::2].sum()) ** 2

    args = (True, "four", np.arange(4.0), (np.int8(1), -0.5))
    compiled, plain = (wl.minimize(f, [(0, 9)], "de", 900, seed=1, args=args) for f in (weighted, weighted.py_func))
    assert compiled.fun == plain.fun and compiled.x[0] == pytest.approx(0 + 2, abs=1e-3)
    with pytest.raises(ValueError, match="too far"):
        wl.minimize(weighted, [(101, 102)], "de", args=args)
    assert len(METHODS["de"][1].signatures) == 1


def test_awkward_objectives():
    def overwrites(x):
        value, x[:] = bowl(x), 0
        return value

    assert wl.minimize(overwrites, BOX, seed=1).fun == wl.minimize(bowl, BOX, seed=1).fun
    assert wl.minimize(numba.njit(lambda x: int(x[0])), [(2, 9)], "random", 200, seed=1).fun == 2
    with pytest.raises(ZeroDivisionError):
        wl.minimize(lambda x: 1 / 0, BOX)


@pytest.mark.parametrize("method", METHODS)
def test_nan_counts_as_infinity(method):
    assert 3 <= wl.minimize(lambda x: x[0] if x[0] >= 3 else math.nan, [(0, 10)], method, 500, 1).fun < 4
    assert not wl.minimize(lambda x: math.nan, [(0, 10)], method, 300, 1).success


def test_a_long_history_is_thinned_but_keeps_both_ends():
    falling = iter(range(0, -(10**6), -1))
    history = wl.minimize(lambda x: next(falling), BOX, "random", 3 * HISTORY_ROWS).history
    assert history[0].tolist() == [1, 0] and history[-1, 0] == 3 * HISTORY_ROWS
    assert (history[:, 1] == 1 - history[:, 0]).all() and (np.diff(history[:, 0]) > 0).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "pso"}, "method must be one of"),
        ({"bounds": [(2, 1)]}, "low not above high"),
        ({"bounds": [(0, math.inf)]}, "must be finite"),
        ({"max_evaluations": 0}, "at least 1"),
        ({"populaton": 9}, "no option 'populaton'"),
        ({"method": "doa", "rulers": 0.2}, "must sum to 1, not 1.15"),
        ({"method": "doa", "population": 19}, "too small to hold a ruler"),
        ({"method": "doa", "together": 2}, "3 variables cannot be split"),
        ({"method": "ga", "crossover": 0.9}, "crossover must be one of"),
        ({"method": "ecpo2", "group": 60}, "group must be between"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(wl.InputError, match=message):
        wl.minimize(**({"f": bowl, "bounds": BOX} | arguments))


def test_gbo_schedule():
    # Worked by hand from Eqs. 10 and 11 of Ismaeel et al. (2022).
    assert [gbo.step_scale(t) for t in (0.0, 0.5, 0.65, 1.0)] == pytest.approx(
        [0.9986, 0.5323, 0.6985, 0.138], abs=6e-5
    )


@pytest.mark.parametrize(
    ("strategy", "expected"),
    [(1, [0, -1, 0.5, 0, 0.5, 1]), (2, [-1, 0.5, 1.5]), (3, [0, -1, 0.5, 0, 0.5, 1, -1.5, -0.5, -0.5])],
)
def test_ecpo_interaction_by_hand(strategy, expected):
    children = np.empty((ecpo.brood_size(strategy, 3), 1))
    ecpo.interact(strategy, np.array([[1.0], [2.0], [4.0]]), np.zeros(1), 0.5, children)
    assert children.ravel().tolist() == expected


def test_tsa_agents_follow_the_one_before():
    # From 0 with the food at 1 a spot is 1 + A, and A = (U + U - 2U)/S has variance (1/2)(1 + 1/4 + 1/9)/3.
    rng, swarms = np.random.default_rng(0), np.zeros((6000, 2, 1))
    for swarm in swarms:
        tsa.swim(rng, swarm, np.ones(1))
    assert swarms.mean() == pytest.approx(1, abs=0.02)
    assert swarms.var(axis=0).ravel() == pytest.approx(np.array([1, 0.5]) * 49 / 216, rel=0.1)


def test_choa_ends_on_the_mean_of_its_leaders():
    points = np.full((3, 1), 40.0)
    choa.hunt(np.random.default_rng(0), points, np.array([[1.0], [2.0], [3.0], [10.0]]), 1.0)
    assert (points == 4).all()


def test_bpso_bits_follow_the_sigmoid_of_a_capped_velocity():
    swarm, velocity = np.zeros((1, 20_000)), np.full((1, 20_000), 9.0)
    bpso.fly(np.random.default_rng(0), swarm, velocity, swarm.copy(), 0, (1.0, 2.0, 1.0))
    assert swarm.mean() == pytest.approx(1 / (1 + math.exp(-1)), abs=0.01)
    assert bpso.decode(np.array([[1.0, 1, 0, 1]]), np.array([1, 3]), np.zeros(2), np.full(2, 7.0)).tolist() == [[7, 5]]


def test_abc_changes_one_variable_of_each_source_in_turn():
    _, points = traced(bowl, BOX, "abc", 20, population=20)
    assert ((points[10:] != points[:10]).sum(axis=1) == 1).all()


def test_abc_abandons_a_stale_source():
    def all_new(limit):
        _, points = traced(lambda x: 1.0, BOX, "abc", 200, population=4, limit=limit)
        return sum(not (points[:i] == points[i]).any() for i in range(2, 200))

    assert all_new(limit=1000) == 0 < all_new(limit=3)


def test_ga_crossover_keeps_the_mean_of_its_parents():
    ranked = np.array([np.full(2000, 0.4), np.full(2000, 0.6)])
    rng = np.random.default_rng(0)
    broods = [ga.breed(rng, ranked, np.zeros(2000), np.ones(2000), 1 / 21) for _ in range(30)]
    mixed = next(brood for brood in broods if np.median(brood.sum(axis=0)) == pytest.approx(1))
    assert np.isclose(mixed.sum(axis=0), 1).mean() > 0.995  # all but the mutations, at one gene a child
    assert np.isin(mixed[0], [0.4, 0.6]).mean() == pytest.approx(0.5, abs=0.04)


def test_de_mutant_comes_from_three_other_members():
    points = np.array([[1.0], [10.0], [100.0], [1000.0]])
    rng = np.random.default_rng(0)
    assert {de.trials(rng, points, 0.5, 0.0)[0, 0] for _ in range(200)} == {-440, 460, -395, 595, 955, 1045}


@pytest.mark.parametrize(("ball", "norm"), [(False, np.inf), (True, 2)])
def test_doa_workers_stay_near_their_nearest_ruler(ball, norm):
    ranked = np.array([[2.0, 20], [8, 80]] + [[3, 30]] * 500 + [[9, 60]] * 500 + [[0, 0]] * 500)
    ledger = Ledger.open(np.zeros(2), np.array([10.0, 100]), 1)
    moved = doa.subjects(ledger, np.random.default_rng(0), ranked, 2, 1000, 0.1, ball)
    reach = np.linalg.norm((moved[:1000] - ranked[:2].repeat(500, axis=0)) / ledger.upper, norm, axis=1)
    assert 0.098 < reach.max() <= 0.1
    assert stats.kstest(moved[1000:, 1] / 100, "uniform").pvalue > 0.001
    assert doa.options(2)[:3] == (100, 5, 55)


def test_a_doa_worker_can_move_one_group_of_its_rulers_variables():
    _, points = traced(lambda x: 1.0, [(0, 10)] * 6, "doa", 155, rulers=0.01, workers=0.59, radius=0.1, together=2)
    steps = (points[100:] - points[0]).reshape(-1, 3, 2)
    moved = (steps != 0).all(axis=2)
    assert (moved.sum(axis=1) == 1).all() and (steps[~moved] == 0).all() and moved.any(axis=0).all()
    assert 0.9 < abs(steps).max() <= 1


def test_ga_swaps_or_blends_genes():
    ranked, rng = np.array([np.full(4000, 0.4), np.full(4000, 0.6)]), np.random.default_rng(0)

    def child(crossover):
        broods = (ga.breed(rng, ranked, np.zeros(4000), np.ones(4000), 1 / 21, crossover) for _ in range(30))
        return next(brood[0] for brood in broods if brood[0].std() > 0.05)

    swapped = child(ga.UNIFORM)
    assert [(swapped == gene).mean() for gene in (0.4, 0.6)] == pytest.approx([0.5, 0.5], abs=0.03)
    assert stats.kstest(child(ga.BLEND), "uniform", (0.3, 0.4)).pvalue > 0.001  # half the gap beyond either parent


def test_de_can_start_every_mutant_from_the_best():
    _, points = traced(bowl, BOX, "de", 20, population=10, weight=0, crossover=1, base="best")
    assert (points[10:] == min(points[:10], key=bowl)).all()
