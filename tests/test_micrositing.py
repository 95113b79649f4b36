"""The micrositing bounds against brute force, and the problem in its stated and recovered settings."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from windlib.studies.dynastic_micrositing.evidence import least_loss_kw

import windlib as wl
from windlib.model.cost import mosetti_cost
from windlib.model.site import check_feasible
from windlib.paths import ROOT
from windlib.problems.micrositing.bounds import Cone, free_loss, least_loss, mesh_loss, shared_out
from windlib.problems.micrositing.cases import UNWAKED_KW, WideSite, farm_problem
from windlib.runs.task import Task, perform
from windlib.studies.micrositing.proof import cone_of, quoted_kw, upper_bounds_kw


def brute_force_losses(reading, columns, rows, pitch_m, wind_deg=0):
    """The least loss of 0, 1, 2, ... turbines over every feasible layout, with each wake from the full model."""
    model, wind = farm_problem(reading), wl.Climate.single(wind_deg, 12)
    east, north = np.indices((columns, rows)).reshape(2, -1)
    offsets = np.zeros((2 * columns - 1, 2 * rows - 1))  # negative offsets index from the end
    for dx, dy in product(range(1 - columns, columns), range(1 - rows, rows)):
        if dx or dy:
            pair = wl.Layout([0, dx * pitch_m], [0, dy * pitch_m])
            energy = wl.annual_energy(pair, model.turbine, wind, model.wake)
            offsets[dx, dy] = (1 - np.cbrt(energy.per_turbine_mwh[0] / energy.per_turbine_gross_mwh[0])) ** 2
    dx, dy = east - east[:, None], north - north[:, None]
    squares, may_follow = offsets[dx, dy], np.triu(np.maximum(abs(dx), abs(dy)) * pitch_m >= 199)
    layouts, losses = np.arange(len(east))[:, None], [0.0]
    while len(layouts):
        felt = sum(squares[layouts, layouts[:, [k]]] for k in range(layouts.shape[1]))
        losses.append((1 - (1 - np.sqrt(felt)) ** 3).sum(axis=1).min())
        layout, point = np.nonzero(may_follow[layouts].all(axis=1))
        layouts = np.column_stack([layouts[layout], point])
    return np.array(losses)


@pytest.mark.parametrize("reading", ["stated", "small rotor"])
@pytest.mark.parametrize(
    ("columns", "rows", "pitch_m"), [(10, 30, 20), (4, 20, 50), (6, 9, 67), (2, 18, 100), (5, 7, 100)]
)
def test_no_layout_of_a_small_mesh_beats_its_bound(reading, columns, rows, pitch_m):
    exact = brute_force_losses(reading, columns, rows, pitch_m)
    for lanes in range(1, -(-199 // pitch_m) + 1):
        bound = mesh_loss(cone_of(reading), lanes, columns, rows, pitch_m, len(exact))
        assert (bound[:-1] <= exact + 1e-9).all()
    assert bound[-1] == np.inf  # the widest strips also know how many turbines fit


def test_the_bound_is_exact_where_nothing_is_relaxed():
    assert mesh_loss(cone_of(), 1, 1, 10, 200, 10) == pytest.approx(brute_force_losses("stated", 1, 10, 200), abs=1e-9)


@pytest.mark.parametrize("wind_deg", [0, 7.3, 20, 45, 118])
def test_no_layout_of_a_small_square_beats_the_bound_for_its_wind(wind_deg):
    exact = brute_force_losses("stated", 4, 4, 199.0, wind_deg)
    bound = free_loss(cone_of(), 597, 16, min(int(np.ceil(wind_deg)), 45))
    assert (bound <= exact + 1e-9).all() and (bound[-1] > 0 or wind_deg > 20)


@pytest.mark.parametrize("seed", range(6))
def test_branch_and_bound_misses_nothing(seed):
    rows, lanes = 6, 3 + seed % 2
    rng = np.random.default_rng(seed)
    squares = rng.random((rows, lanes)) ** 2 / 8 * (rng.random((rows, lanes)) < 0.8)
    plans = np.array(list(product(range(-1, lanes), repeat=rows)))
    taken, lost = plans >= 0, np.zeros(len(plans))
    for row in range(1, rows):
        felt = sum(taken[:, k] * squares[row - k, abs(plans[:, row] - plans[:, k]) % lanes] for k in range(row))
        lost += taken[:, row] * (1 - (1 - np.sqrt(felt)) ** 3)
    for count in range(1, rows + 1):
        assert least_loss(squares, count) == pytest.approx(lost[taken.sum(axis=1) == count].min())


def test_turbines_are_shared_among_strips_for_the_least_loss():
    assert shared_out([np.array([0, 5, 6.0]), np.array([0, 1, 9.0])], 5).tolist() == [0, 1, 6, 7, 15, np.inf]


def test_the_bounds_exclude_the_published_powers_and_no_layout_found():
    bounds, theirs = upper_bounds_kw(), quoted_kw()
    assert (bounds.loc[[54, 61, 100], ["mesh", "anywhere", "within 20°"]].max(axis=1) < theirs[[54, 61, 100]]).all()
    assert bounds["mesh"][100] < 39_000 and (bounds["any wind"][[61, 100]] < theirs[[61, 100]]).all()
    found = pd.read_csv(ROOT / "figures/dynastic_micrositing/extra_bounds.csv", index_col="turbines")
    assert found["upper_bound_kw"].to_numpy() == pytest.approx(bounds["mesh"].to_numpy())
    assert (found["best_found_kw"] <= bounds.drop(columns="mesh, small rotor").min(axis=1) + 1e-5).all()


def test_the_weakest_wake_lies_along_the_diagonal():
    model = farm_problem("stated", 45)
    corners = model.energy(wl.Layout([0, 2000], [0, 2000]))
    assert least_loss_kw() == pytest.approx(2 * UNWAKED_KW - corners.mean_power_kw)


def test_a_bound_refuses_a_model_that_it_does_not_cover():
    model = farm_problem("fitted")
    with pytest.raises(wl.InputError, match="proved only for"):
        Cone.of(model.turbine, model.wake, 199)


@pytest.mark.parametrize(
    ("encoding", "wind_deg"), [("coordinates", 0), ("blocks", 0), ("coordinates", 37), ("blocks", 270)]
)
@pytest.mark.parametrize("count", [1, 54, 100])
def test_any_vector_is_feasible_and_scores_as_the_full_model_does(encoding, wind_deg, count):
    problem, rng = wl.MicrositingProblem(count, encoding=encoding, wind_deg=wind_deg), np.random.default_rng(count)
    low, high = np.transpose(problem.bounds)
    for x in (low, high, np.where(rng.random(len(low)) < 0.5, low, high), *rng.uniform(low, high, (5, len(low)))):
        check_feasible(problem.decode(x), problem.site, 199, (count, count))
        assert problem(x) == pytest.approx(mosetti_cost(count, 60, problem.power_kw(x)), rel=1e-6)


def test_the_block_encoding_can_express_any_layout():
    layout = wl.MicrositingProblem(61).decode(np.random.default_rng(0).uniform(0, 100, 122))
    x = np.zeros((10, 10, 3))
    for east, north in zip(layout.x_m, layout.y_m, strict=True):
        x[int(north // 200), int(east // 200)] = 1, (east % 200 + 10) / 200, (north % 200 + 10) / 200
    again = wl.MicrositingProblem(61, encoding="blocks").decode(x.ravel())
    assert (again.x_m == layout.x_m).all() and (again.y_m == layout.y_m).all()


@pytest.mark.parametrize(
    ("x", "message"), [([1, 2, 3], "must hold 2 numbers"), ([5, 1500], "between 0 and 100"), ([1, np.nan], "finite")]
)
def test_a_bad_vector_is_named(x, message):
    with pytest.raises(wl.InputError, match=message):
        wl.MicrositingProblem(1)(x)


@pytest.mark.parametrize("seed", range(12))
def test_the_wide_sites_kernel_agrees_with_the_full_model(seed):
    rng = np.random.default_rng(seed)
    count, width_m, wind_deg = int(rng.integers(1, 101)), 1000 * rng.integers(4, 21), 90 * (seed % 4) + seed // 8 * 17.3
    site = WideSite(
        count, width_m, [20, 40][seed % 2], [1, 1, 100][seed % 3], ["rss", "linear"][seed // 6], wind_deg, 9
    )
    x = rng.uniform(*np.transpose(site.bounds))
    x[0] = width_m  # the bound itself is on the site
    assert site.objective(x, *site.args) == pytest.approx(site.problem.score(site.layout(x)), rel=1e-9)


def test_turbines_that_clash_are_paid_for_but_give_no_power():
    problem = wl.MicrositingProblem(3, reading="recovered")
    clashing, apart = [1000, 5000, 1198, 5198, 1000, 1000], [1000, 5000, 1199, 5198, 9000, 1000]
    assert problem.decode(clashing).y_m.tolist() == [1000] and problem.power_kw(clashing) == pytest.approx(518.4)
    assert problem(clashing) == pytest.approx(3 * problem(apart)) and problem.power_kw(apart) == pytest.approx(1555.2)
    assert 1e20 < problem([0] * 6) < np.inf
    with pytest.raises(wl.InputError, match="all 3 turbines clash"):
        problem.decode([0] * 6)


def test_a_wake_of_2_km_behind_the_recovered_rotor_costs_the_step_in_the_papers_ga_figures():
    loss_kw = 2 * 518.4 - wl.MicrositingProblem(2, reading="recovered").power_kw([500, 0, 500, 2000])
    assert loss_kw == pytest.approx(20 * 518.4 - quoted_kw("ga")[20], rel=0.03)


def test_a_run_on_the_wide_site_keeps_its_meaning_in_the_store():
    run = perform(Task(WideSite(60, 4000), "doa", 200, 1))
    again = Task.from_settings(run.record()["settings"]).case
    assert len(run.design) < 60 and again.score(run.design) == pytest.approx(run.history[-1, 1], rel=1e-7)


@pytest.mark.parametrize("reading", ["stated", "recovered"])
def test_power_grows_as_the_cube_of_the_winds_speed_and_turns_with_its_direction(reading):
    usual, slow, east = (wl.MicrositingProblem(2, reading, **wind) for wind in ({}, {"wind_ms": 8}, {"wind_deg": 90}))
    in_line = np.array([0.5, 0.1, 0.5, 0.9]) * usual.bounds[0][1]
    assert slow.power_kw(in_line) == pytest.approx(usual.power_kw(in_line) * (8 / 12) ** 3)
    assert slow(in_line) == pytest.approx(usual(in_line) * (12 / 8) ** 3, rel=1e-6)
    assert usual.power_kw(in_line) < 1036 < east.power_kw(in_line) and east(in_line) < usual(in_line)


@pytest.mark.parametrize("name", ["climate", "wind_deg", "wind_ms", "turbine", "wake", "turbines", "width_m"])
def test_a_change_that_a_problem_would_ignore_is_refused(name):
    problem = wl.MicrositingProblem(2)
    problem.label = "mine"
    with pytest.raises(wl.InputError, match=f"{name} cannot be set"):
        setattr(problem, name, 8)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"reading": "usual"}, "must be one of stated, .*recovered"),
        ({"width_m": 5000}, 'needs reading="recovered"'),
        ({"reading": "recovered", "width_m": 10}, "between 2000 and"),
        ({"reading": "recovered", "encoding": "blocks"}, "one of coordinates"),
        ({"reading": "recovered", "turbines": 101}, "between 1 and 100"),
        ({"wind_ms": 0}, "speed, must be between 1 and 24"),
        ({"wind_deg": -5}, "direction, must be between 0 and 360"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(wl.InputError, match=message):
        wl.MicrositingProblem(**arguments)
