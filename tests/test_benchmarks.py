"""The benchmarks against their published values, the stored records, the study, and the engine's fast paths."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.spatial.distance import pdist

import windlib as wl
from windlib.model.elementary import angle_of, decay
from windlib.model.pairs import pair_term
from windlib.model.wake import speed_fraction
from windlib.paths import DATA
from windlib.problems.benchmark_cases import Benchmark
from windlib.problems.benchmarks import GECCO, NAMES, benchmark, example_layout, iea_740_points, outcome
from windlib.problems.mosetti.records import best_known, mosetti_a_proof
from windlib.runs.task import Task, perform
from windlib.studies.public_benchmarks import Settings, Study, records
from windlib.studies.public_benchmarks.study import BUDGETS, Best

# Baker et al. (2019) and Thomas et al. (2023)
EXAMPLE_MWH = {"iea37_16": 366_941.571, "iea37_36": 737_883.099, "iea37_64": 1_294_974.298, "iea37_case4": 2_851_096.41}


@pytest.fixture(autouse=True)
def own_store(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDLIB_RUNS", str(tmp_path))


@pytest.mark.parametrize(("name", "net_mwh"), EXAMPLE_MWH.items())
def test_the_example_layouts_make_their_published_energy(name, net_mwh):
    assert benchmark(name).energy(example_layout(name)).net_mwh == pytest.approx(net_mwh, rel=1e-7)


def test_the_740_mw_plants_layouts_make_their_published_energy():
    for part, net_mwh in (("regular", 3_385_510), ("irregular", 3_429_630)):  # Kainz et al. (2024), to 10 MWh
        assert benchmark("iea740").energy(iea_740_points(part)).net_mwh == pytest.approx(net_mwh, abs=5)


def test_the_gecco_scenarios_give_the_scores_of_the_organisers_evaluator():
    layout = wl.Layout(*np.transpose([(400 * i, 450 * j) for i in range(3) for j in range(10)]))
    for scenario, score in {0: 0.00436290064343, 1: 0.00409914471654, 3: 0.00389698995255, 4: 0.00419955441651}.items():
        assert benchmark(GECCO[scenario]).score(layout) == pytest.approx(score, rel=2e-7)
    with pytest.raises(wl.InputError, match="outside the site"):
        benchmark(GECCO[2]).score(layout)


@pytest.mark.parametrize("scenario", range(5))
def test_the_gecco_layouts_keep_the_competitions_rules_with_no_tolerance(scenario):
    layout = wl.benchmark(GECCO[scenario]).best_known.layout
    x, y = layout.x_m, layout.y_m
    parts = pd.read_csv(DATA / "benchmarks/gecco2015_sites.csv").query(f"scenario == {scenario}")
    site, *obstacles = parts.iloc[:, 2:].to_numpy()
    assert x.min() >= 0 and y.min() >= 0 and x.max() <= site[2] and y.max() <= site[3]
    assert not any(
        ((west < x) & (x < east) & (south < y) & (y < north)).any() for west, south, east, north in obstacles
    )
    assert pdist(np.column_stack([x, y])).min() >= 308


def test_every_published_case_1_layout_makes_its_published_energy(shared):
    folder = shared / "reference/iea37/cs1"
    files = [*folder.glob("iea37-ex*.yaml"), *folder.glob("iea37-cs1-results/*.yaml")]
    assert len(files) == 39
    for path in files:
        given = yaml.safe_load(path.read_text())["definitions"]
        layout = wl.Layout(given["position"]["items"]["xc"], given["position"]["items"]["yc"])
        published = given["plant_energy"]["properties"]["annual_energy_production"]["default"]
        assert benchmark(f"iea37_{len(layout)}").energy(layout).net_mwh == pytest.approx(published, rel=1e-7), path.name


def test_enumeration_proves_gradys_layout_and_the_search_finds_it():
    proof, problem = mosetti_a_proof(), benchmark("mosetti_a")
    grady = wl.Layout(*(100 + 200 * np.array([(column, row) for column in range(10) for row in (9, 4, 0)]).T))
    assert problem.energy(grady).mean_power_kw == pytest.approx(14_310, rel=2e-4)  # as commonly quoted
    assert (proof.turbines, proof.cost.min()) == (30, pytest.approx(problem.score(grady), rel=1e-12))
    assert perform(Task(Benchmark("mosetti_a"), "anneal", 10**6, 1)).score == pytest.approx(proof.cost.min(), rel=1e-9)


@pytest.mark.parametrize(
    ("name", "winner_mwh"), [("iea37_16", 418_924), ("iea37_36", 863_676), ("iea37_64", 1_513_311)]
)
@pytest.mark.parametrize("algorithm", ["anneal", "search"])
def test_a_short_search_beats_the_published_winner(name, winner_mwh, algorithm):
    assert wl.benchmark(name).in_unit(perform(Task(Benchmark(name), algorithm, 200_000, 1)).score) > winner_mwh


def test_a_short_gecco_search_beats_the_annealer():
    run = perform(Task(Benchmark("gecco2015_4"), "search", 100_000, 1))
    assert run.score < 1.157607e-3  # what 0.1.0 reached with three times the moves


@pytest.mark.parametrize("scenario", range(5))
def test_the_best_gecco_layouts_stop_just_short_of_another_substation(scenario):
    layout = wl.benchmark(GECCO[scenario]).best_known.layout
    assert len(layout) % 30 == 29


def test_the_kept_searches_still_beat_the_records():
    floors_mwh = {"iea37_16": 424_131.9, "iea37_36": 885_182.8, "iea37_64": 1_560_360, "iea37_case4": 2_915_807}
    for name, floor_mwh in (floors_mwh | {"iea740": 3_442_300}).items():
        assert wl.benchmark(name).best_known > floor_mwh
    assert all(outcome(name, wl.benchmark(name).best_known) != "missed" for name in NAMES)


@pytest.mark.parametrize("name", wl.benchmark_names())
def test_every_benchmark_is_a_public_object(name):
    problem = pickle.loads(pickle.dumps(wl.benchmark(name)))
    points = np.random.default_rng(0).uniform(*np.transpose(problem.bounds), size=(2, len(problem.bounds)))
    sign = -1 if problem.unit == "MWh" else 1
    values, best = problem(points), pickle.loads(pickle.dumps(problem.best_known))
    assert values.tolist() == [problem(point) for point in points]
    assert sign * values[0] == pytest.approx(problem.score(problem.decode(points[0]), tolerance_m=0), rel=0.01)
    assert sign * best < values.min() and best.value == problem.score(best.layout, tolerance_m=0) and best.source
    assert len(pickle.dumps(problem)) < 20_000  # its lookup tables stay behind


def test_the_papers_cases_score_as_their_own_problems_do():
    for name, own in [("ecpo_case_3", wl.Layout3dProblem()), ("micrositing_54", wl.MicrositingProblem(54))]:
        point = np.random.default_rng(0).uniform(*np.transpose(own.bounds))
        assert wl.benchmark(name)(point) == pytest.approx(own(point), rel=1e-12)


def test_mosettis_options_give_the_check_values():
    """The exact optimum of (a), 30 turbines, makes 14,311.7 or 14,800.9 kW, by the radius."""
    cost = 30 * (2 / 3 + math.exp(-0.00174 * 30**2) / 3)
    for radius, power_kw in [(None, 14_311.7), ("rotor", 14_800.9)]:
        problem = wl.benchmark("mosetti_a", radius=radius)
        assert cost / problem.score(best_known("a", radius or "expanded", turbines=30).layout) == pytest.approx(
            power_kw, abs=0.05
        )
    layout = wl.benchmark("mosetti_c").best_known.layout
    assert (
        len({wl.benchmark("mosetti_c", rose=rose).score(layout) for rose in (None, "feng_shen", "turner", "biswas")})
        == 3
    )


def test_threads_can_share_a_benchmark():
    problem = wl.benchmark("iea37_64")
    points = np.random.default_rng(0).uniform(-3000, 3000, (60, 128))
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(problem, points)) == problem(points).tolist()


def test_a_score_forgives_rounding_and_no_more():
    problem, rings = wl.benchmark("iea37_16"), example_layout("iea37_16")

    def widened(metres):
        return wl.Layout(rings.x_m * (1 + metres / 1300), rings.y_m * (1 + metres / 1300))

    assert problem.score(widened(1e-4)) == pytest.approx(EXAMPLE_MWH["iea37_16"], rel=1e-7)
    with pytest.warns(wl.AssumptionWarning, match="by 0.05 m"):
        problem.score(widened(0.05))
    for layout, tolerance_m in [(widened(0.2), 0.1), (widened(1e-4), 0)]:
        with pytest.raises(wl.InputError, match="outside the site"):
            problem.score(layout, tolerance_m)
    with pytest.raises(wl.InputError, match="15 turbines"):
        problem.score(wl.Layout(widened(1e-4).x_m[1:], widened(1e-4).y_m[1:]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wl.benchmark("horns_rev"), "must be one of"),
        (lambda: wl.benchmark("iea37_16", radius="rotor"), "only Mosetti's"),
        (lambda: wl.benchmark("mosetti_b", rose="turner"), "only mosetti_c"),
        (lambda: wl.benchmark("mosetti_b", radius=20), "expanded, rotor"),
        (lambda: wl.benchmark("mosetti_b")([0.5]), "needs 100 values"),
        (lambda: wl.benchmark("mosetti_b")([[0.5], [1, 2]]), "must be numbers"),
        (lambda: wl.benchmark("mosetti_b").score([0.5] * 100), "takes a wl.Layout"),
    ],
)
def test_a_benchmark_explains_a_fault(call, message):
    with pytest.raises(wl.InputError, match=message):
        call()


def test_a_miss_is_reported_as_missed_whatever_a_kept_search_reached(monkeypatch):
    monkeypatch.setitem(BUDGETS, "iea37_64", 10)
    study = Study(Settings(benchmarks=["iea37_64"], algorithm="anneal", effort_percent=100))
    assert records.claims(study)["verdict"].tolist() == ["reproduced", "differs", "reproduced"]
    assert records.table(study)[["median_outcome", "best_outcome"]].values.tolist() == [["missed", "beaten"]]
    assert benchmark("iea37_64").energy(study.best["iea37_64"].layout).net_mwh > 1_560_000


def test_a_search_that_beats_the_kept_ones_becomes_our_best():
    study = Study(Settings("quick", benchmarks=["iea37_16", "mosetti_a"]))
    study.known = {"iea37_16": Best(1.0, None, 0), "mosetti_a": Best(1.0, None, 0)}
    assert [best.value for best in study.best.values()] == [study.values(name)[0] for name in study.best]


def test_a_metre_matters_only_where_wakes_have_sharp_edges():
    for name, least, most in [("iea37_16", -0.02, 0.02), ("gecco2015_1", 0.2, 3)]:
        best = wl.benchmark(name).best_known
        assert least < 100 * (records.moved_value(name, best.layout) / best - 1) < most


def test_a_long_search_of_one_benchmark_brings_no_other():
    settings = Settings(benchmarks=["iea740"], effort_percent=1000)
    assert settings.usual() == settings and replace(settings, algorithm="anneal").usual() == settings


@pytest.mark.parametrize("given", [{"benchmarks": ["iea37"]}, {"benchmarks": []}, {"arena_rivals": 3}, {"repeats": 0}])
def test_bad_settings_are_refused(given):
    with pytest.raises(wl.InputError):
        Settings(**given)


def test_the_vectorisable_functions_match_the_c_library():
    rng = np.random.default_rng(0)
    for x in rng.uniform(0, 30, 500):
        assert decay(x) == pytest.approx(math.exp(-x), abs=1e-14)
    for x, y in [*rng.normal(size=(500, 2)), (0.0, 0.0), (-1.0, 0.0), (0.0, -2.0), (3.0, 3.0)]:
        assert angle_of(x, y) == pytest.approx(math.atan2(y, x), abs=2e-15)


def plain_power_kw(layout, turbine, wake, direction_deg, speed):
    """Every pair, one wind, no sharing and no tables."""
    east, north = -math.sin(math.radians(direction_deg)), -math.cos(math.radians(direction_deg))
    along, across = layout.x_m * east + layout.y_m * north, layout.x_m * north - layout.y_m * east
    constants, inflow = wake.constants(turbine), np.full(len(layout), speed)
    for target in np.argsort(along):
        offsets = (across[target] - across) ** 2 + (layout.hub_height_m[target] - layout.hub_height_m) ** 2
        thrusts = turbine.thrust_curve(inflow)
        terms = map(pair_term, [constants] * len(layout), thrusts, along[target] - along, offsets)
        inflow[target] = speed * speed_fraction(constants, sum(t for source, t in enumerate(terms) if source != target))
    return turbine.power_kw(inflow)


@pytest.mark.parametrize("seed", range(12))
def test_the_engine_matches_a_plain_loop_on_any_number_of_threads(seed):
    rng = np.random.default_rng(seed)
    power = (
        wl.Curve.cubic(2000, 3, 12, 25) if seed % 2 else wl.Curve.table([3, 3.01, 3.02, 11, 20], [0, 5, 30, 2e3, 1e3])
    )
    turbine = wl.Turbine(80, 80, power, wl.Curve.table([2.5, 7.7, 25], [0.95, 0.8, 0.1]) if seed % 3 else 0.8)
    wake = wl.Gaussian() if seed < 4 else wl.Jensen(0.1, combine=("rss", "linear")[seed // 8], upstream=seed % 6 == 0)
    layout = wl.Layout(*rng.uniform([0, 0, 60], [900, 900, 120], (14, 3)).T)
    climate = wl.Climate(
        [10, 190, -90, 450, 33.3], [3.015, 21, 9, 70], rng.dirichlet(np.ones(20)).reshape(5, 4), shear=0
    )
    expected = sum(
        chance * plain_power_kw(layout, turbine, wake, climate.directions_deg[row], climate.speeds_ms[column])
        for (row, column), chance in np.ndenumerate(climate.probability)
    )
    one, *others = (wl.annual_energy(layout, turbine, climate, wake, threads=n).per_turbine_mwh for n in (1, 2, 9))
    assert one == pytest.approx(8.76 * expected, rel=1e-11)
    assert all(np.array_equal(one, other) for other in others)
