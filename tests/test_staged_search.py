"""What the search adds to its annealer: screened lattices, gradient steps, neighbours, setbacks and true north."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import windlib as wl
from windlib.model.cost import CompetitionScore
from windlib.model.north import north_on_map_deg
from windlib.model.site import check_feasible
from windlib.search import anneal, moves
from windlib.search.lattices import lay_lattice, screen, trim
from windlib.search.optimize import default_evaluations, search_problem
from windlib.search.problem import Problem, step_ends
from windlib.search.rules import build_rules
from windlib.search.slopes import fill_slopes, rose_parts
from windlib.speed.hub_cases import TUNING, hub_case

TURBINE = wl.Turbine(80, 80, wl.Curve.cubic(2000, 0, 12, 60), 0.75)
LARGER = wl.Turbine(120, 95, wl.Curve.cubic(4500, 0, 12, 60), 0.6)
WEST = wl.Climate.single(270, 10, height_m=80, shear=0.1)
FINE = wl.Climate.table([0, 90, 180, 270], [9, 7, 8, 10], [0.2, 0.1, 0.3, 0.4], height_m=80, shear=0.1).spread()
NEIGHBOURS = [(wl.Layout([-400, -300, 1900], [300, 900, 500]), LARGER), (wl.Layout([700], [-350]), TURBINE)]


def square(side, corner=(0, 0), crs=None):
    return wl.Site.polygon(np.array([(0, 0), (side, 0), (side, side), (0, side)]) + corner, crs=crs)


def search(site, turbines, climate, **options):
    return wl.optimize_layout(site, TURBINE, climate, turbines, **({"max_evaluations": 6000, "jobs": 1} | options))


def erected(problem, count, seed=0):
    winds = moves.index_winds(problem.response(), problem.standing())
    farm = moves.empty_farm(winds, count)
    farm.x[:], farm.y[:], farm.height[:] = *np.random.default_rng(seed).uniform(0, 1500, (2, count)), 80
    return winds, farm, moves.erect(winds, farm, count)


@pytest.mark.parametrize("wake", [wl.Gaussian(), wl.Jensen(overlap="hub")], ids=repr)
def test_the_quick_model_feels_neighbours_of_another_size_as_the_full_one_does(wake):
    problem = Problem(square(1500), TURBINE, FINE, wake, 1, (6, 6), (80, 80), neighbours=NEIGHBOURS)
    _, farm, power_kw = erected(problem, 6)
    energy = problem.energy(wl.Layout(farm.x, farm.y))
    assert energy.loss_to_neighbours_mwh > 0.005 * energy.net_mwh
    assert power_kw == pytest.approx(energy.mean_power_kw, rel=1e-5)


def test_the_quick_models_slopes_are_the_full_models_gradient():
    problem = Problem(square(1500), TURBINE, FINE, wl.Gaussian(), 1, (9, 9), (80, 80), neighbours=NEIGHBOURS)
    (winds, farm, _), slopes = erected(problem, 9), np.empty((2, 9))
    exact = np.array(wl.energy_gradient(wl.Layout(farm.x, farm.y), TURBINE, FINE, wl.Gaussian(), neighbours=NEIGHBOURS))
    fill_slopes(winds, farm, 9, slopes)
    assert 8.76 * slopes == pytest.approx(exact, abs=0.01 * np.abs(exact).max())


def test_a_roses_parts_cover_it_once_and_keep_opposite_winds_together():
    parts = np.array(rose_parts(np.arange(360.0)))
    assert len(parts) == 4 and (parts.sum(axis=0) == 1).all() and (parts[:, :180] == parts[:, 180:]).all()


def test_gradient_steps_beat_annealing_alone_on_a_short_budget():
    problem = Problem(square(2600), TURBINE, FINE, wl.Gaussian(), 160, (50, 50), (80, 80))
    new, old = (search_problem(problem, 12_000, algorithm=name, chains=1) for name in ("search", "anneal"))
    assert new.energy.net_mwh > old.energy.net_mwh and new.evaluations == 12_000


def test_a_screened_lattice_beats_nine_in_ten_random_ones():
    rose = wl.Climate.table(np.arange(0, 360, 30), np.full(12, 9), np.full(12, 1 / 12))
    problem = Problem(square(4000), TURBINE, rose, wl.Jensen(), 160, (80, 80), (80, 80))
    (rules, _), (winds, farm, _), rng = build_rules(problem), erected(problem, 80), np.random.default_rng(0)

    def power_kw(genes):
        return moves.erect(winds, farm, lay_lattice(rules, genes, 80, farm.x, farm.y, False))

    drawn = rng.random((100, 8))
    drawn[:, 3] = 0.2
    assert power_kw(screen(rules, winds, farm, drawn[0], 1000, rng)) > np.quantile([*map(power_kw, drawn)], 0.9)


def crowded_hub_case():
    return replace(hub_case(TUNING[0]), site=square(2000), turbines=(20, 20))


def test_the_table_of_pairs_holds_the_full_models_loss_of_two_turbines():
    problem = replace(crowded_hub_case(), turbine=TURBINE, hub_heights_m=(80, 80), wake_margin_m=0)
    (rules, _), (winds, farm, _), cell = build_rules(problem), erected(problem, 2), 50.0
    losses = anneal.pair_losses(rules, winds, farm, 0.0, cell)
    alone_kw, waked = problem.energy(wl.Layout([0], [0])).mean_power_kw, 0
    farm.x[0] = farm.y[0] = 0.0
    for x, y in cell * np.random.default_rng(0).integers(10, 41, (30, 2)) * [1, -1]:
        lost_kw = 2 * alone_kw - problem.energy(wl.Layout([0, x], [0, y])).mean_power_kw
        assert anneal.rough_loss((losses, cell), farm, 1, x, y) == pytest.approx(lost_kw, rel=1e-3, abs=1e-6)
        waked += lost_kw > 0.1
    assert waked > 10 and anneal.rough_loss((losses, cell), farm, 1, 100.0, 0.0) == np.inf


def test_the_sieve_beats_the_rounds_that_it_replaces(monkeypatch):
    def runs():
        return [search_problem(crowded_hub_case(), 120_000, chains=1, seed=seed) for seed in range(3)]

    sifted = runs()
    monkeypatch.setattr("windlib.search.staged_chain.SIEVE_MOVES", np.inf)
    assert sum(best.energy.net_mwh for best in sifted) > sum(best.energy.net_mwh for best in runs())
    assert {best.evaluations for best in sifted} == {120_000}


@pytest.mark.parametrize("site", [wl.Site.circle(700), square(1500).without(square(700, (400, 400)))])
def test_the_sieve_keeps_the_rules_and_its_own_sums_beside_neighbours(site):
    climate, wake = replace(hub_case(TUNING[0]).climate, height_m=80, shear=0.1), wl.Jensen(overlap="hub")
    best = search(site, 8, climate, wake=wake, neighbours=NEIGHBOURS, max_evaluations=50_000, chains=1)
    check_feasible(best.layout, site, 240, (8, 8))
    assert best.history[-1, 1] == pytest.approx(best.score, rel=1e-4)


def test_trimming_takes_the_turbine_that_brute_force_would():
    problem = Problem(square(1500), TURBINE, FINE, wl.Jensen(), 1, (4, 4), (80, 80))
    winds, farm, power_kw = erected(problem, 4, seed=3)
    without = [problem.energy(wl.Layout(np.delete(farm.x, n), np.delete(farm.y, n))).mean_power_kw for n in range(4)]
    assert trim(winds, farm, 4, power_kw, 3) == pytest.approx(max(without), rel=1e-5)


@pytest.mark.parametrize(
    ("cost", "ends"),
    [(CompetitionScore(), [29, 59, 89]), (wl.Lcoe(turbines_per_substation=40), [39, 79]), (wl.Lcoe(1e6, 0), [])],
)
def test_a_costs_steps_are_found(cost, ends):
    problem = Problem(square(9000), TURBINE, WEST, wl.Jensen(), 160, (1, 100), (80, 80), cost)
    assert step_ends(problem.prices()).tolist() == ends


@pytest.mark.parametrize("budget", [1, 7, 150, 2500])
@pytest.mark.parametrize("turbines", [8, (3, 30)])
def test_the_budget_is_kept_with_gradient_steps_and_trimming(turbines, budget):
    cost = wl.Lcoe(fixed_cost=1e7, turbines_per_substation=5)
    best = search(square(1500), turbines, FINE, wake=wl.Gaussian(), objective=cost, max_evaluations=budget)
    assert 1 <= best.evaluations <= budget


def test_new_turbines_keep_clear_of_neighbours_and_out_of_their_wakes():
    standing = wl.Layout([-300, -300, 500], [200, 800, 500])
    best = search(square(1000), 3, WEST, neighbours=[(standing, LARGER)])
    apart = np.hypot(best.layout.x_m[:, None] - standing.x_m, best.layout.y_m[:, None] - standing.y_m)
    assert apart.min() >= 240 and best.energy.wake_loss == pytest.approx(0, abs=1e-9) and best.energy.neighbours == 3


def test_a_layout_beside_a_neighbour_is_refused():
    problem = Problem(square(1500), TURBINE, WEST, wl.Jensen(), 400, (1, 1), (80, 80), neighbours=NEIGHBOURS)
    with pytest.raises(wl.InputError, match="350.0+ m from a neighbour"):
        problem.score(wl.Layout([700], [0]))


def test_the_setback_holds_from_the_boundary_and_from_a_hole():
    site = square(1500).without(square(300, (600, 600)))
    layout = search(site, 10, FINE, setback_m=120).layout
    assert 120 <= shapely.distance(site.geometry.boundary, shapely.points(layout.x_m, layout.y_m)).min() < 121


@pytest.mark.parametrize(
    ("site", "options", "message"),
    [
        (square(500), {"setback_m": 300}, "leaves no room"),
        (square(500), {"setback_m": -1}, "setback"),
        (square(100), {"neighbours": [(wl.Layout([50], [50]), TURBINE)]}, "neighbours leave no room"),
        (square(500), {"neighbours": [wl.Layout([50], [50])]}, "pairs"),
        (wl.Grid(5, 5, 240.0), {"neighbours": NEIGHBOURS}, "need a Site"),
        (wl.Grid(5, 5, 240.0), {"setback_m": 10}, "needs a Site"),
    ],
)
def test_bad_neighbours_and_setbacks_name_their_cause(site, options, message):
    with pytest.raises(wl.InputError, match=message):
        search(site, 1, WEST, **options)


def test_true_north_is_applied_once():
    corner, wake = (750_000, 7_500_000), wl.Gaussian()
    site = square(700, corner, "EPSG:32632")
    best = search(site, 8, WEST, wake=wake)
    turn_deg = north_on_map_deg(site.crs, best.layout.x_m, best.layout.y_m)
    by_hand = replace(WEST, directions_deg=WEST.directions_deg + turn_deg)
    plain = wl.annual_energy(wl.Layout(best.layout.x_m, best.layout.y_m), TURBINE, by_hand, wake)
    assert abs(turn_deg) > 5 and best.energy.net_mwh == pytest.approx(plain.net_mwh, rel=1e-6)
    assert best.history[-1, 1] == pytest.approx(best.score, rel=1e-4)


def test_a_search_with_niayifars_wake_ends_highest_by_that_wake():
    site, climate = square(1200), FINE.with_turbulence(0.07)
    wakes = wl.Niayifar(), wl.Gaussian(), wl.Jensen()
    layouts = [search(site, 12, climate, wake=wake, max_evaluations=40_000).layout for wake in wakes]
    own, *others = (wl.annual_energy(layout, TURBINE, climate, wl.Niayifar()).net_mwh for layout in layouts)
    assert own >= max(others)


def test_only_a_large_farm_in_a_fine_rose_gets_a_smaller_default_budget():
    def budget(turbines, climate):
        return default_evaluations(Problem(square(2e4), TURBINE, climate, wl.Jensen(), 160, (1, turbines), (80, 80)))

    assert [budget(10, FINE), budget(100, FINE), budget(1000, WEST)] == [300_000, 1_500_000, 1_500_000]
    assert [budget(200, FINE), budget(1000, FINE)] == [750_000, 500_000]
