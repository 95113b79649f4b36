"""Searches on a grid, against the full model and brute force."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from windlib.studies.dynastic_micrositing.growth import OneAtATime

import windlib as wl
from windlib.model.site import check_feasible
from windlib.problems.layout3d.cases import FarmCase
from windlib.problems.micrositing.cases import MESH, Micrositing
from windlib.search.grid_anneal import anneal_grid
from windlib.search.grid_moves import NOWHERE, GridFarm, accept, propose
from windlib.search.grid_table import farm_power, free_keys, layout_at, tabulate

LOOKUP = 1e-6  # the error of interpolating power between speed factors


@pytest.mark.parametrize("reading", ["competition", "stated", "usual"])
def test_moves_agree_with_the_full_model(reading):
    problem, rng = FarmCase(reading, "C", 12).problem, np.random.default_rng(0)
    table, keys = tabulate(problem), free_keys(problem.site)[:60]
    farm, power = GridFarm.empty(table, 12), 0.0
    for step in range(150):
        slot, height = rng.integers(12), 50 + rng.integers(61) / 2
        key = (
            NOWHERE if step > 30 and rng.random() < 0.2 else rng.choice(np.setdiff1d(keys, np.delete(farm.keys, slot)))
        )
        gain = propose(table, farm, slot, key, height)
        if step == 0 or rng.random() < 0.6:  # a refused proposal must leave no trace
            accept(table, farm, slot, key, height)
            power += gain
        standing = farm.keys[farm.keys != NOWHERE], farm.heights[farm.keys != NOWHERE]
        assert power == pytest.approx(problem.energy(layout_at(problem.site, *standing)).mean_power_kw, rel=LOOKUP)
        assert farm_power(table, *standing) == pytest.approx(power, rel=1e-12)


def test_the_annealer_finds_the_brute_force_optimum():
    problem = replace(FarmCase("competition", hub_heights_m=(50, 50)).problem, site=wl.Grid(3, 3, 200), turbines=(2, 8))
    problem = replace(problem, cost=wl.Lcoe(fixed_cost=3e6, turbines_per_substation=7))
    keys = free_keys(problem.site)
    every = (np.array(chosen) for count in range(2, 9) for chosen in combinations(keys, count))
    least = min(problem.score(layout_at(problem.site, chosen, np.full(len(chosen), 50))) for chosen in every)
    for seed in range(5):
        layout, evaluations, history = anneal_grid(problem, 3000, np.random.default_rng(seed))
        assert problem.score(layout) == pytest.approx(least) and evaluations == 3000
        assert history[-1, 1] == pytest.approx(least, rel=LOOKUP) and (np.diff(history[:, 1]) < 0).all()


def test_the_best_chain_is_no_worse_than_every_mix_of_two_heights():
    problem = replace(FarmCase("usual", tower_cost=True).problem, site=wl.Grid(5, 1, 200), turbines=(5, 5))
    least = min(
        problem.score(layout_at(problem.site, free_keys(problem.site), np.array(h)))
        for h in product((50, 80), repeat=5)
    )
    chains = [anneal_grid(problem, 5000, np.random.default_rng(seed))[0] for seed in range(8)]
    assert min(map(problem.score, chains)) <= least * (1 + 1e-4)


def test_a_locked_layout_ends_the_search_and_too_many_turbines_are_refused():
    problem = replace(FarmCase(hub_heights_m=(50, 50)).problem, site=wl.Grid(2, 2, 200), turbines=(4, 4))
    assert anneal_grid(problem, 1000, np.random.default_rng(0))[1] == 1
    with pytest.raises(wl.InputError, match="do not fit; only 1 did"):
        anneal_grid(replace(problem, spacing_m=300), 1000, np.random.default_rng(0))


@pytest.mark.parametrize("count", [0, 30])
def test_any_cell_vector_is_a_feasible_layout(count):
    case, rng = FarmCase(turbines=count, obstacles=((600, 600, 1000, 1400),)), np.random.default_rng(0)
    code = case.encoding()
    low, high = np.transpose(code.bounds)
    assert len(low) == 2 * 92
    for x in [low, high, *rng.uniform(low, high, (20, len(low)))]:
        assert code.objective(x, *code.args) == pytest.approx(case.problem.score(code.layout(x)), rel=1e-3)


def test_a_search_gains_nothing_from_the_rounding_of_heights():
    case = FarmCase(turbines=89, tower_cost=True)  # its best hubs sit just clear of the edges of cones
    design, _, history = case.solve("anneal", 30_000, np.random.default_rng(0))
    assert history[-1, 1] * (1 - 1e-3) < case.score(design) < history[-1, 1] * (1 + LOOKUP)


def test_any_mesh_vector_is_a_feasible_layout_and_decodes_to_itself():
    rng = np.random.default_rng(0)
    for count, reading in zip(range(1, 101), ["stated", "fitted"] * 50, strict=True):
        case = Micrositing(reading, count)
        code = case.encoding()
        for x in (rng.uniform(0, 100, 2 * count), rng.choice([0.0, 100.0], 2 * count)):
            layout = code.layout(x)
            assert code.objective(x, *code.args) == pytest.approx(case.problem.score(layout), rel=LOOKUP)
            again = code.layout(np.column_stack([layout.x_m, layout.y_m]).ravel() / 20)
            assert (again.x_m == layout.x_m).all() and (again.y_m == layout.y_m).all()


def test_the_mesh_encoding_can_express_a_layout_made_elsewhere():
    case = Micrositing("stated", 80)
    design = case.solve("anneal", 2000, np.random.default_rng(0)).design
    layout = case.encoding().layout(design[:, :2].ravel() / 20)
    assert (np.column_stack([layout.x_m, layout.y_m]) == design[:, :2]).all()


def test_growth_stops_only_when_no_point_has_room():
    design = OneAtATime("stated").solve("random", 2000, np.random.default_rng(0)).design
    check_feasible(wl.Layout(*design.T), MESH, 199)
    points = MESH.position_m(np.indices((100, 100)).reshape(2, -1).T)
    assert abs(points[:, None] - design[:, :2]).max(axis=2).min(axis=1).max() < 199
