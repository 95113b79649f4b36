"""The search on open sites: its moves against the full model, its geometry against shapely, and its results."""

import _thread
import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest
import shapely

import windlib as wl
from windlib.model.cost import mosetti_cost
from windlib.model.site import check_feasible
from windlib.search import moves
from windlib.search.area_chain import AreaChain
from windlib.search.problem import Problem
from windlib.search.rules import build_region, nearest_allowed

TURBINE = wl.Turbine(80, 80, wl.Curve.cubic(2000, 0, 12, 60), 0.75)
WEST = wl.Climate.single(270, 10)
ROSE = wl.Climate.table([0, 75, 160, 255, 300], [9, 10, 8, 11, 7], [0.1, 0.2, 0.1, 0.4, 0.2], height_m=80, shear=0.2)
ELL = [(0, 0), (1000, 0), (1000, 400), (400, 400), (400, 1000), (0, 1000)]
WAKES = [
    wl.Gaussian(),
    wl.Gaussian(0.06, "linear"),
    wl.Jensen(),
    wl.Jensen(0.0),
    wl.Jensen(0.3, "hub", "squares", expanded_cone=True),
    wl.Jensen(0.075, "hub", upstream=True),
]


def square(side, corner=(0, 0)):
    return wl.Site.polygon(np.array([(0, 0), (side, 0), (side, side), (0, side)]) + corner)


def parcels():
    return wl.Site.polygon(ELL, holes=[[(100, 100), (300, 100), (300, 300), (100, 300)]]).joined(square(300, (1500, 0)))


def search(site, turbines, climate=ROSE, **options):
    return wl.optimize_layout(site, TURBINE, climate, turbines, **({"max_evaluations": 6000, "jobs": 1} | options))


@pytest.mark.parametrize("wake", WAKES, ids=repr)
@pytest.mark.parametrize("seed", range(4))
def test_moving_one_turbine_at_a_time_agrees_with_the_full_evaluation(wake, seed):
    rng = np.random.default_rng(seed)
    directions = [rng.uniform(-400, 400, 9), np.arange(0, 360, 3.0), [-1e-13, 180, 360, 0], [123.0]][seed]
    probability = rng.dirichlet(np.ones(3 * len(directions))).reshape(-1, 3)
    climate = wl.Climate(directions, [5, 8, 10], probability, 50, 0.14)
    problem = Problem(square(1500), TURBINE, climate, wake, 1, (12, 12), (60, 140))
    winds = moves.index_winds(problem.response())
    farm = moves.empty_farm(winds, 12)
    low, high = [0, 0, 60], [1500, 1500, 140]
    farm.x[:], farm.y[:], farm.height[:] = rng.uniform(low, high, (12, 3)).T
    power = moves.erect(winds, farm, 12)

    def full(count):
        return problem.energy(wl.Layout(farm.x[:count], farm.y[:count], farm.height[:count])).mean_power_kw

    for _ in range(25):
        moves.swap(farm, rng.integers(12), 11)
        power += moves.change(winds, farm, 11, -1.0, True)
        assert power == pytest.approx(full(11), rel=1e-5)  # the error of the power table and of the Gaussian's tail
        for keep in (False, True):
            farm.x[11], farm.y[11], farm.height[11] = rng.uniform(low, high)
            gain = moves.change(winds, farm, 11, 1.0, keep)
            assert power + gain == pytest.approx(full(12), rel=1e-5)
        power += gain


@pytest.mark.parametrize("corners", [ELL, ELL[::-1], [*ELL, ELL[0]]])
def test_the_notch_of_an_l_is_outside(corners):
    region, origin = build_region(wl.Site.polygon(corners))
    assert nearest_allowed(region, *(np.array([200.0, 800.0]) - origin)) + origin == pytest.approx([200, 800])
    assert np.hypot(*(nearest_allowed(region, *(600 - origin)) + origin - 600)) == pytest.approx(200)


def star():
    angles, radii = np.linspace(0, 2 * np.pi, 300, endpoint=False), np.random.default_rng(1).uniform(300, 900, 300)
    return wl.Site.polygon(np.column_stack([5e5 + radii * np.cos(angles), 6e6 + radii * np.sin(angles)]))


@pytest.mark.parametrize("site", [parcels(), star(), square(800), wl.Site.circle(500, (40, 70))])
def test_the_nearest_allowed_point_is_shapelys(site):
    region, origin = build_region(site)
    half = np.array([region.half_width, region.half_height])
    on_round_numbers = list(itertools.product(np.linspace(-1, 1, 37), repeat=2))
    points = half * np.vstack([np.random.default_rng(0).uniform(-1.1, 1.1, (2000, 2)), on_round_numbers])
    moved = np.array([nearest_allowed(region, *point) for point in points])
    assert site.distance_outside_m(*(moved + origin).T).max() < 1e-8
    assert np.hypot(*(moved - points).T) == pytest.approx(site.distance_outside_m(*(points + origin).T), abs=1e-8)


@pytest.mark.parametrize("wake", [wl.Jensen(), wl.Gaussian()], ids=repr)
@pytest.mark.parametrize("site", [wl.Site.polygon(ELL), parcels(), star(), wl.Site.circle(500)])
def test_a_result_is_feasible_and_scored_by_the_full_model(site, wake):
    best = search(site, 11, wake=wake, hub_heights_m=(70, 110))
    check_feasible(best.layout, site, 3 * 80, (11, 11), (70, 110))
    assert best.energy.net_mwh == wl.annual_energy(best.layout, TURBINE, ROSE, wake).net_mwh
    assert best.score == pytest.approx(1 / best.energy.mean_power_kw)
    assert best.history[-1, 1] == pytest.approx(best.score, rel=1e-5)
    assert (np.diff(best.history[:, 0]) >= 0).all() and (np.diff(best.history[:, 1]) < 0).all()
    assert (best.evaluations, best.interrupted) == (6000, False)


def test_it_matches_brute_force_on_a_strip():
    strip, wake, places = (
        wl.Site.polygon([(0, 0), (1200, 0), (1200, 1e-3), (0, 1e-3)]),
        wl.Gaussian(),
        range(0, 1201, 80),
    )
    layouts = (wl.Layout(x, np.zeros(4)) for x in itertools.combinations(places, 4))
    most = max(wl.annual_energy(layout, TURBINE, WEST, wake).net_mwh for layout in layouts)
    assert most <= search(strip, 4, WEST, wake=wake, spacing_m=80).energy.net_mwh < 1.005 * most


def test_where_wakes_can_be_avoided_they_are():
    assert search(square(1000), 8, WEST).energy.wake_loss == pytest.approx(0, abs=1e-12)


def test_the_count_and_the_heights_follow_the_cost():
    # A dear substation at 6 turbines makes 5 the cheapest. The wind pays for a tall tower only if that is cheap.
    cost = wl.Lcoe(fixed_cost=5e6, substation_cost=1e9, turbines_per_substation=6, tower_cost_per_m=1e-4)
    wind, free = replace(WEST, height_m=150, shear=0.1), {"hub_heights_m": (60, 100)}
    assert search(square(3000), (2, 10**9), wind, objective=cost, **free).layout.hub_height_m == pytest.approx(
        [100] * 5
    )
    dear = search(square(3000), (2, 9), wind, objective=replace(cost, tower_cost_per_m=0.05), **free)
    assert dear.layout.hub_height_m == pytest.approx([60] * 5)


def test_a_map_frame_changes_nothing_but_the_frame():
    shift = np.array([499_500, 6_150_000])  # centred on the zone's meridian, where y is true north
    near, far = search(wl.Site.polygon(ELL), 7), search(wl.Site.polygon(ELL + shift, crs="EPSG:32632"), 7)
    assert far.layout.crs == "EPSG:32632"
    assert far.layout.y_m - shift[1] == pytest.approx(near.layout.y_m, abs=1e-6)
    assert far.energy.net_mwh == pytest.approx(near.energy.net_mwh, rel=1e-9)


def test_turning_the_site_with_the_wind_reaches_the_same_energy():
    site, options = wl.Site.polygon(ELL), {"wake": wl.Gaussian(), "max_evaluations": 50_000}
    turned = wl.Site(shapely.affinity.rotate(site.geometry, -37))
    other = search(turned, 8, replace(ROSE, directions_deg=ROSE.directions_deg + 37), **options)
    assert other.energy.net_mwh == pytest.approx(search(site, 8, **options).energy.net_mwh, rel=1e-3)


@pytest.mark.parametrize("site", [parcels(), wl.Grid(8, 8, 240.0)])
def test_the_seed_fixes_the_result_for_any_number_of_jobs(site):
    one, three = (search(site, 9, chains=4, seed=1, jobs=jobs) for jobs in (1, 3))
    assert np.array_equal(one.layout.x_m, three.layout.x_m) and np.array_equal(one.history, three.history)
    assert not np.array_equal(one.layout.x_m, search(site, 9, chains=4, seed=2).layout.x_m)


@pytest.mark.parametrize("budget", [1, 2, 3, 17, 101, 1003])
@pytest.mark.parametrize("site", [parcels(), wl.Grid(5, 5, 240.0)])
def test_the_budget_is_kept(site, budget):
    best = search(site, (3, 9), max_evaluations=budget, objective=mosetti_cost)
    assert 1 <= best.history[-1, 0] <= best.evaluations <= budget


@pytest.mark.parametrize("asked", [10, 5, (6, 8), 10**7])
def test_too_many_turbines_is_an_error_that_says_how_many_fit(asked):
    with pytest.raises(wl.InputError, match="the most that did fit was 4"):  # five need a side of 400 √2
        search(square(500), asked, spacing_m=400)


@pytest.mark.parametrize(
    ("site", "turbines"), [(square(800), 9), (square(566), 5), (wl.Site.circle(400), 7), (square(1), 1)]
)
def test_the_tightest_known_packings_are_found(site, turbines):
    check_feasible(search(site, turbines, spacing_m=400).layout, site, 400, (turbines, turbines))


@pytest.mark.parametrize(("side", "turbines"), [(1080, 16), (1630, 30), (1440, 25)])
@pytest.mark.parametrize("turn_deg", [0, 31])
def test_rows_that_just_fit_are_found(side, turbines, turn_deg):
    site = wl.Site(shapely.affinity.rotate(square(side, (5e5, 6e6)).geometry, turn_deg))
    check_feasible(search(site, turbines, spacing_m=360, max_evaluations=200).layout, site, 360, (turbines, turbines))


def test_a_start_that_fits_is_never_refused_and_sets_the_count():
    start = wl.Layout(*np.random.default_rng(3).uniform(0, 9000, (2, 12)))
    plots = wl.Site(shapely.union_all(shapely.buffer(shapely.points(start.x_m, start.y_m), 1.0)))
    best = search(plots, None, start=start, spacing_m=100, max_evaluations=1, chains=1)
    assert best.layout.x_m == pytest.approx(start.x_m)


@pytest.mark.parametrize("seed", range(6))
def test_a_zigzag_is_found_on_a_narrow_grid(seed):
    assert len(search(wl.Grid(3, 7, 100), 4, seed=seed, max_evaluations=300).layout) == 4


def test_a_grid_that_we_fail_to_pack_is_not_called_too_small():
    with pytest.raises(wl.InputError, match="found no way .* the most that did fit was 4"):
        search(wl.Grid(3, 7, 100), 5)


@pytest.mark.parametrize("site", [square(700), wl.Grid(4, 4, 240.0)])
def test_hub_heights_are_towers_that_can_be_bought(site):
    cost = wl.Lcoe(tower_cost_per_m=0.004)
    ranged = search(site, 8, objective=cost, hub_heights_m=[64.5, 140.25]).layout.hub_height_m
    assert set(ranged) <= {64.5, *range(65, 141), 140.25}
    listed = search(site, 8, objective=cost, hub_height_choices_m=[140.5, 65, 90.5]).layout.hub_height_m
    assert set(listed) <= {65, 90.5, 140.5}


def test_the_towers_on_a_grid_are_those_of_brute_force():
    towers, wind = (50, 70, 150), replace(WEST, height_m=80, shear=0.01)
    layouts = (wl.Layout([0, 240, 480], [0, 0, 0], heights) for heights in itertools.product(towers, repeat=3))
    most = max(wl.annual_energy(layout, TURBINE, wind).net_mwh for layout in layouts)
    assert search(wl.Grid(3, 1, 240.0), 3, wind, hub_height_choices_m=towers).energy.net_mwh == pytest.approx(most)


def test_under_a_hub_test_no_layout_hinges_on_a_millimetre():
    wake, rng = wl.Jensen(0.05, "hub"), np.random.default_rng(0)
    rose = wl.Climate.table(np.arange(0, 360, 10), np.full(36, 9), np.full(36, 1 / 36))
    best = search(square(1500), 16, rose, wake=wake, max_evaluations=60_000)
    for turns in rng.uniform(0, 2 * np.pi, (10, 16)):
        moved = wl.Layout(best.layout.x_m + 1e-3 * np.cos(turns), best.layout.y_m + 1e-3 * np.sin(turns))
        assert wl.annual_energy(moved, TURBINE, rose, wake).net_mwh == pytest.approx(best.energy.net_mwh, rel=1e-5)


def test_ctrl_c_returns_the_best_so_far(monkeypatch):
    anneal, once = AreaChain._anneal, threading.Lock()

    def interrupt_first(*arguments):
        if once.acquire(blocking=False):
            _thread.interrupt_main()
        return anneal(*arguments)

    monkeypatch.setattr(AreaChain, "_anneal", interrupt_first)
    monkeypatch.setattr("windlib.search.area_chain.LATTICE_SHARE", 1e-6)
    best = search(parcels(), 9, max_evaluations=10**9)
    assert best.interrupted and best.evaluations < 10**8
    check_feasible(best.layout, parcels(), 240, (9, 9))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"turbines": 0}, "number of turbines"),
        ({"turbines": 2.5}, "whole number"),
        ({"turbines": (9, 3)}, "wrong order"),
        ({"turbines": (1, 2, 3)}, "least, most"),
        ({"hub_heights_m": (90, 60)}, "wrong order"),
        ({"hub_heights_m": (1, 2)}, "strike the ground"),
        ({"hub_heights_m": (80, 1e12)}, "hub height"),
        ({"hub_height_choices_m": [30, 80]}, "strike the ground"),
        ({"hub_height_choices_m": []}, "hub heights"),
        ({"hub_height_choices_m": [80], "hub_heights_m": 80}, "not both"),
        ({"turbines": None, "start": wl.Layout(np.arange(1001), np.zeros(1001))}, "between 1 and 1000"),
        ({"turbines": None}, "number of turbines"),
        ({"start": [(0, 0)]}, "start must be a windlib layout"),
        ({"site": wl.Grid(5, 5, 240.0), "turbines": (1, 10**7)}, "on this grid"),
        ({"spacing_m": 0}, "spacing"),
        ({"spacing_m": "3D"}, "spacing"),
        ({"objective": "power"}, "aep, lcoe"),
        ({"objective": wl.Lcoe}, "objective"),
        ({"objective": lambda turbines, height, power: -power}, "form"),
        ({"objective": lambda turbines, height, power: height**2 / power, "hub_heights_m": (60, 90)}, "form"),
        ({"wake": "jensen"}, "wake"),
        ({"max_evaluations": 0}, "max_evaluations"),
        ({"jobs": 0}, "jobs"),
        ({"seed": -1}, "seed"),
        ({"climate": wl.Climate.single(0, 0)}, "no power"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(wl.InputError, match=message):
        search(**({"site": square(1000), "turbines": 3, "neighbours": None} | options))
