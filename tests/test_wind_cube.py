import json
import re
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats
from windlib.studies.wind_cube import readings as released
from windlib.studies.wind_cube import study as released_study

import windlib as wl
from windlib.model.cube import Cube
from windlib.optimizers import choa, tsa
from windlib.paths import DATA, NOTEBOOKS
from windlib.problems.cube import fitting
from windlib.problems.cube.cases import BOUNDS, TURBINES, Procedure, Rating, Sizing, energies, gain_ceiling, powers_kw
from windlib.problems.cube.exact import exact
from windlib.problems.cube.fitting import published_cube, published_runs, recover
from windlib.problems.cube.problem import WINDS, choose_wind
from windlib.problems.cube.wind import SeasonalWind, hurghada_weibull
from windlib.runs.experiment import RECORDS
from windlib.runs.store import by_key, read_records
from windlib.runs.task import Task, perform
from windlib.studies.cube import Settings, Study, figures, findings, prose, tables
from windlib.studies.study import where


@pytest.fixture
def small_study(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDLIB_RUNS", str(tmp_path))
    monkeypatch.setenv("WINDLIB_JOBS", "1")
    counts = {"profile": "quick", "runs": 3, "experiments": 1, "evaluations": 120}
    return lambda **changes: Study(Settings(**counts | changes))


def test_table_5_gives_the_height_and_the_peak():
    found = recover()
    assert found.fitted_height_m == pytest.approx(47, abs=0.001) and found.residual < 2e-6
    assert found.peak_ms == pytest.approx(5.857778, abs=1e-6)


def test_the_stand_in_meets_what_it_was_fitted_to():
    case, cube = Settings(wind="fitted").cases["30 kW"], published_cube("30 kW")
    assert (case.legp(cube), case.energy_gain(cube)) == pytest.approx((0.079240007, 55.7317), rel=1e-6)


def test_the_recovered_wind_gives_table_3_and_the_nine_decimals_of_table_5():
    small, large = Settings().cases.values()
    weakest = min(published_runs("6 kW"), key=lambda cube: cube.gain(47))
    assert [small.legp(cube) for cube in published_runs("6 kW")] == [0] * 30
    assert small.legp(weakest._replace(r1_m=0.9999 * weakest.r1_m)) > 0
    assert sum(small.peak_throat_ms(cube) > 20 for cube in published_runs("6 kW")) == 9
    assert round(large.legp(exact(large)), 9) == 0.079240007
    assert large.energy_gain(published_cube("30 kW")) == pytest.approx(55.7317, rel=1e-6)


def test_the_fitted_wind_and_the_public_default_keep_their_meaning():
    assert wl.CubeProblem().speeds_ms.min() == pytest.approx(3.43798, abs=1e-5)  # as in 0.2.0


def test_the_papers_numbers_exclude_what_the_list_of_choices_says():
    small, designs = published_cube("6 kW"), published_runs("6 kW")
    problem = wl.CubeProblem("6 kW", "fitted", speed_limit=1)
    draws = np.random.default_rng(0).uniform(*np.transpose(problem.bounds), size=(600, 4))
    lossless = np.array([Cube(*x).gain(47) for x in draws if problem(x) == 0])
    assert np.mean(lossless < fitting.least_published_gain()) > 0.5
    assert recover().gain * choose_wind("hurghada").peak_ms > 20
    assert all(case.legp(exact(case)) > 0.1 for case in Settings(wind="hurghada-weibull").cases.values())
    assert np.ptp([cube.gain(10) for cube in published_runs("30 kW")]) > 0.5
    assert all(powers_kw(TURBINES["6 kW"], cube, np.array([3.6])).printed > 6 for cube in designs)
    year = wl.CubeProblem("6 kW", "recovered").energies(small)
    assert year.betz_kwh < 0.6 * year.model_kwh


def test_the_tables_volumes_are_r1_r2_h2():
    rows = fitting.published("wind_cube_designs")
    assert [cube.volume_m3 for cube in fitting.cubes(rows)] == pytest.approx(rows["volume_m3"].tolist(), rel=1e-6)


def test_table_3_finds_the_height_at_which_a_sample_was_drawn(monkeypatch):
    draws = [Cube(*x) for x in np.random.default_rng(0).uniform(*np.transpose(BOUNDS["6 kW"]), size=(3000, 4))]
    monkeypatch.setattr(fitting, "published_runs", lambda _: [cube for cube in draws if cube.gain(80) > 2.9][:200])
    _, low, high = fitting.table_3_height_m()
    assert 70 < low <= 80 <= high < 90


@pytest.mark.parametrize("turbine", TURBINES)
def test_the_optimum_keeps_the_rules_of_its_own_problem(turbine):
    assert wl.CubeProblem("6 kW", "hurghada")(wl.CubeProblem("6 kW", "hurghada").optimum()) == 0
    rng = np.random.default_rng(0)
    own = [(rng.uniform(rng.uniform(2, 5), 6, 12), rng.uniform(15, 80), rng.uniform(0.7, 1)) for _ in range(6)]
    for wind, height_m, limit in [*((name, None, 0.8) for name in WINDS), *own]:
        problem = wl.CubeProblem(turbine, wind, height_m, limit)
        legp = problem(problem.check(problem.optimum()))
        assert legp == 0 or 1e-9 < legp < 1


@pytest.mark.parametrize("wind", ["fitted", "recovered"])
def test_exact_optima_by_hand(wind):
    # The smallest throat and hub, the least shear, and the inlet that then gives the needed gain.
    cases, lift = Settings(wind=wind).cases, (30 / 47) ** 0.14
    for name, r2, gain in (("30 kW", 5.55, 3.4142638), ("6 kW", 3.1, 9.8 / min(cases["6 kW"].speeds_ms))):
        assert exact(cases[name]) == pytest.approx((r2 * (gain / lift) ** 0.5, r2, 30, 0.14))
    assert exact(cases["30 kW"]).volume_m3 == pytest.approx(1761.993, abs=0.001)


@pytest.mark.parametrize("seed", range(12))
def test_exact_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    rating = Rating(10, 3, rng.uniform(2, 4), rng.uniform(9, 14), 25)
    means, height_m = rng.uniform(rng.uniform(1, 5), 6, 12), rng.choice([10, 40, 80])
    bounds = ((rng.uniform(3.2, 4), rng.uniform(5, 8)), (3, 3.6), (20, 70), (0.1, rng.uniform(0.1, 0.6)))
    case = Sizing.of(rating, bounds, SeasonalWind.monthly("", height_m, means))
    best = exact(case)
    case.score(np.array(best))

    r1, r2, hub, shear = np.meshgrid(
        *(np.linspace(*pair, steps) for pair, steps in zip(bounds, (150, 7, 21, 4), strict=True))
    )
    throat = ((r1 / r2) ** 2 * (hub / height_m) ** shear)[..., None] * means
    legp = 1 - np.clip((throat**3 - rating.cut_in_ms**3) / (rating.rated_ms**3 - rating.cut_in_ms**3), 0, 1).mean(
        axis=-1
    )
    allowed, volume = (throat.max(axis=-1) <= 20) & (r1 > r2), r1 * r2 * hub
    assert case.legp(best) <= legp[allowed].min() + 1e-6
    for ceiling in np.quantile(legp[allowed], [0.05, 0.5]) + 1e-6:
        least = volume[allowed & (legp <= ceiling)].min()
        assert 0.95 * least <= exact(case, ceiling).volume_m3 <= least * (1 + 1e-6)


def test_a_distribution_loses_its_gusts_to_cut_off():
    wind, rating = hurghada_weibull(), TURBINES["30 kW"]
    june = replace(wind, periods=("Jun",), weights=wind.weights[5:6])
    case, density = Sizing.of(rating, BOUNDS["30 kW"], june), stats.weibull_min(2.95, scale=8.25)
    expected = integrate.quad(lambda v: rating.curve(2.5 * v) * density.pdf(v), 0, 10, points=[1.44, 5.36])[0]
    assert case.energy_kwh(2.5) == pytest.approx(8760 * 0.978 * expected, rel=1e-3)
    best = exact(case)
    assert case.peak_throat_ms(best) < 19
    assert all(case.legp(best._replace(r1_m=best.r1_m * step)) > case.legp(best) for step in (0.99, 1.01))


@pytest.mark.parametrize("wind", ["fitted", "hurghada-weibull"])
def test_the_trade_off_runs_down_to_the_smallest_design(wind):
    case = Settings(wind=wind).cases["6 kW"]
    ceilings = np.linspace(case.legp(exact(case)), case.legp(exact(case, 1.0)), 6)
    volumes = pd.Series([exact(case, ceiling).volume_m3 for ceiling in ceilings])
    # The least inlet and hub, with the narrowest throat that the bounds and the speed limit allow.
    throat_m = max(3.1, 4.96 * (case.peak_ms * (30 / case.wind_height_m) ** 0.14 / 20) ** 0.5)
    assert volumes.round(6).is_monotonic_decreasing and volumes.iloc[-1] == pytest.approx(4.96 * throat_m * 30)


def test_a_users_wind_file(tmp_path):
    path = tmp_path / "wind.csv"
    path.write_text("month,speed_ms\n" + "".join(f"{month},{3 + month / 5}\n" for month in range(1, 13)))
    with pytest.raises(wl.InputError, match="set wind_height_m"):
        Settings(wind=str(path))
    assert Settings(wind=str(path), wind_height_m=30).chosen_wind.peak_ms == 5.4

    path.write_text("direction_deg,weibull_a_ms,weibull_k,probability\n0,6,2,0.5\n180,6,2,0.5\n")
    with pytest.warns(wl.AssumptionWarning, match="distribution over the whole year"):
        peak_ms = Settings(wind=str(path), wind_height_m=30).chosen_wind.peak_ms
    assert peak_ms == pytest.approx(stats.weibull_min(2, scale=6).mean(), rel=1e-4)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Cube(3.1, 3.2, 30, 0.14).check(BOUNDS["6 kW"]), "must be wider than the throat"),
        (lambda: Cube(5.5, 3.2, 61, 0.14).check(BOUNDS["6 kW"]), "hub_height_m must be between 30 and 60"),
        (lambda: Settings().cases["30 kW"].score(np.array([15, 5.6, 30, 0.14])), "over the limit of 20"),
        (lambda: Settings(wind="hurghada", speed_limit=0.5), "no design meets the speed limit"),
        (lambda: Settings(bounds_6kw=[[2, 3], [3, 4], [30, 60], [0.1, 0.2]]), "no inlet"),
        (lambda: Settings(bounds_6kw=[5, 6]), "pair for each of"),
        (lambda: Settings(wind="cairo"), "wind must be one of"),
        (lambda: Settings(wind=7), "twelve monthly means"),
        (lambda: wl.CubeProblem().check([10, 5.3, 30, 0.14]), "r2_m must be between 5.55 and 5.95"),
        (lambda: wl.CubeProblem().check([15, 5.6, 30, 0.14]), "over the limit of 20"),
        (lambda: wl.CubeProblem("5 kW"), "turbine must be one of 6 kW, 30 kW"),
        (lambda: wl.CubeProblem(wind=[5] * 11, wind_height_m=10), "twelve monthly means"),
        (lambda: wl.CubeProblem(wind=[5] * 12), "set wind_height_m"),
        (lambda: wl.CubeProblem(wind=[30] * 12, wind_height_m=10), "no design meets the speed limit"),
        (lambda: wl.CubeProblem(speed_limit=80), "speed_limit must be between"),
        (lambda: wl.CubeProblem()([10, 5.6, 30]), "a design is R1, R2 and h2"),
        (lambda: wl.CubeProblem()([10, 0, 30, 0.2]), "all above zero"),
        (lambda: wl.minimize(sum, [(0, 1)], "choa", variant="paper"), "variant must be one of mended, code"),
        (lambda: wl.minimize(sum, [(0, 1)], "gbo", variant="paper", population=4), "population must be at least 5"),
    ],
)
def test_bad_designs_and_winds_are_named(attempt, message):
    with pytest.raises(wl.InputError, match=message):
        attempt()


def test_the_public_problem_suits_scipy():
    problem = wl.CubeProblem("30 kW")
    assert problem(published_cube("30 kW")._replace(r1_m=10.68477)) == pytest.approx(0.079240007, abs=1e-5)
    assert problem([15, 5.6, 30, 0.14]) > 1e9
    found = optimize.differential_evolution(problem, problem.bounds, seed=0, maxiter=60, tol=0, polish=False)
    assert found.fun == pytest.approx(0.07924, abs=1e-3)
    assert problem.decode(found.x).volume_m3 > 0.999 * problem.optimum().volume_m3


@pytest.mark.parametrize("turbine", TURBINES)
@pytest.mark.parametrize("name", WINDS)
def test_no_sampled_design_passes_the_ceiling_and_the_two_energies_agree(turbine, name):
    wind = choose_wind(name)
    case = Sizing.of(TURBINES[turbine], BOUNDS[turbine], wind)
    # Designs beyond the bounds are pulled back onto them, so that the edges are sampled too.
    low, high = np.transpose(case.bounds)
    designs = (low + (high - low) * np.random.default_rng(0).uniform(-0.4, 1.4, (100, 4))).clip(low, high)
    gains = [case.energy_gain(Cube(*design)) for design in designs]
    assert 0.5 * gain_ceiling(case) < max(gains) <= gain_ceiling(case) * (1 + 1e-9)
    year = energies(TURBINES[turbine], Cube(*designs[0]), wind)
    assert year.model_kwh / year.bare_kwh == pytest.approx(gains[0], rel=2e-3)


def test_the_capped_gain_against_integration():
    # A design within Table 2 that gives more than any which the paper or its LEGP would choose.
    cube, rating = Cube(8.05, 5.91, 30, 0.14), TURBINES["30 kW"]
    months = pd.read_csv(DATA / "wind/hurghada_monthly.csv")
    speeds = np.arange(0.0005, 24, 0.001)
    density = stats.weibull_min(months["weibull_k"], scale=months["weibull_a_ms"]).pdf(speeds[:, None]).mean(axis=1)
    free = speeds * 3**0.14
    power = np.minimum(rating.curve(free * (8.05 / 5.91) ** 2), 16 / 27 * 0.5 * 1.225 * np.pi * 8.05**2 * free**3 / 1e3)
    year = wl.CubeProblem("30 kW", "hurghada-weibull").energies(cube)
    ours = year.betz_kwh / year.bare_kwh
    assert ours == pytest.approx(power @ density / (rating.curve(free) @ density), rel=0.005)
    assert ours == pytest.approx(3.03, abs=0.01)


def test_the_bound_on_the_6_kw_gain_against_a_linear_programme_over_all_winds():
    small, large = (published_cube(name) for name in TURBINES)
    speeds = np.linspace(9.8 / small.gain(47), 24.999 / small.gain(47), 600)  # where the 6 kW LEGP is zero
    curve = TURBINES["30 kW"].curve
    rows = [np.ones(600), curve(speeds * large.gain(47)) / 30, curve(speeds * large.free_wind(47)) / 30]
    bare = TURBINES["6 kW"].curve(speeds * small.free_wind(47)) / 6
    calmest = optimize.linprog(bare, A_eq=rows, b_eq=[1, 1 - 0.079240007, (1 - 0.079240007) / 55.7317])
    assert 0.98 * fitting.most_6kw_gain() < 1 / calmest.fun <= fitting.most_6kw_gain() < 23.8123


def test_the_procedure_keeps_what_every_meaning_of_a_tie_would_choose(small_study):
    study = small_study(runs=10, evaluations=300)
    labels = {"setting": "stated", "turbine": "30 kW", "algorithm": "tsa", "variant": "code"}
    run, sizing = where(study.runs("contests"), **labels)["run"].item(), study.stated["30 kW"]
    rng = run.task.rng()
    cubes = [Cube(*sizing.solve("tsa", 300, rng, **run.task.options).design) for _ in range(10)]
    least = min(map(sizing.legp, cubes))
    assert (run.score, run.evaluations) == (pytest.approx(least), 3000)
    chosen = where(study.contests, **labels).set_index("tie")["volume_m3"]
    for tie, width in (("1e-9", 1e-9), ("0.0001", 1e-4), ("any", 1)):
        assert chosen[tie] == min(cube.volume_m3 for cube in cubes if sizing.legp(cube) <= least + width)


@pytest.mark.parametrize("kind", [Sizing, Procedure])
def test_a_run_that_finds_nothing_within_the_limit_is_a_failed_run(kind):
    case = kind.of(TURBINES["30 kW"], ((14, 15), *BOUNDS["30 kW"][1:]), hurghada_weibull())
    run = perform(Task(case, "tsa", 20, 1))
    assert (run.score, run.evaluations, run.design.size) == (1, 20, 0)


def every_table(study):
    """The table, the caption and the printed table that the study is handed, by name."""
    made = {}
    study.table = lambda name, *parts: made.update({name: parts})
    for name in TURBINES:
        tables.show_gbo_runs(study, name)
        tables.show_best_designs(study, name)
    for show in (tables.show_budgets, tables.show_optimum, tables.show_contests, tables.show_gains):
        show(study)
    assert len(made) == 8
    return made


@pytest.mark.parametrize(
    "changes",
    [
        {"wind": "hurghada-weibull", "speed_limit": 0.7, "runs": 1, "evaluations": 4, "population": 4},  # runs fail
        {"wind": (2.0,) * 12, "wind_height_m": 60},  # the bare turbine never starts
        {"runs": 1, "evaluations": 4, "population": 4, "site_shear": 1},
    ],
)
def test_degenerate_settings_give_tables_without_nonsense(changes, small_study):
    study = small_study(**changes)
    made = every_table(study)
    for name, (_, caption, shown) in made.items():
        assert not re.search(r"\b(nan|inf)\b", caption + shown.to_csv()), name
    assert np.isfinite(list(study.headline().values())).all()
    assert len(findings.claims(study)) == 6 and findings.numbers(study) and figures.clues(study).axes
    for say in (prose.recovery, prose.unexplained, prose.contest):
        say(study)
    if "speed_limit" in changes:
        assert study.designs["legp"].isna().any() and "failed" in made["table_3_gbo_runs_6kw"][1]


def test_only_the_papers_own_6_kw_problem_goes_without_the_limit(small_study):
    def fastest(study, setting):
        return where(study.designs, setting=setting, turbine="6 kW")["peak_throat_ms"].max()

    study = small_study()
    assert fastest(study, "stated") <= 20 < fastest(study, "recovered")
    assert fastest(small_study(speed_limit=0.7), "recovered") <= 17.5
    assert fastest(small_study(wind="fitted"), "recovered") <= 20


def test_ones_own_wind_is_capped_and_named(small_study):
    means_ms = (4.0, 5.0) * 6
    study = small_study(wind=means_ms, wind_height_m=30)
    made = every_table(study)
    row = where(made["extra_betz_gain"][0], wind="your setting", turbine="30 kW", design="least LEGP")
    problem = wl.CubeProblem("30 kW", means_ms, 30)
    year = problem.energies(problem.optimum())
    assert row["betz_capped_gain"].item() == pytest.approx(year.betz_kwh / year.bare_kwh)
    assert year.betz_kwh < year.model_kwh
    assert all("recovered setting" not in caption.lower() for _, caption, _ in made.values())


def test_the_headline_follows_the_limit_and_the_wind():
    changes = [{"speed_limit": 0.6}, {"speed_limit": 0.7}, {}, {"speed_limit": 0.9}, {"wind": "hurghada"}]
    headlines = pd.DataFrame(Study(Settings(**change)).headline() for change in changes).round(3)
    assert headlines.iloc[:4, 0].is_monotonic_increasing and headlines.iloc[:, [0, 1, 3]].nunique().min() == 5


def test_the_parameters_cell_is_the_settings_and_has_those_of_0_2_0():
    cells = json.loads((NOTEBOOKS / "wind_cube.ipynb").read_bytes())["cells"]
    (source,) = ("".join(cell["source"]) for cell in cells if cell["metadata"].get("tags") == ["parameters"])
    exec(source, {}, values := {})
    assert values == {field.name: field.default for field in fields(Settings)}
    assert Settings(**values).changes() == {}
    assert set(values) >= {field.name for field in fields(released_study.Settings)}


def test_the_verdicts_on_energy_follow_the_gains():
    gains = tables.paper_gains()
    claims = (findings.more_energy, findings.twenty_times, findings.steadier)
    assert [claim(gains).conclusion for claim in claims] == ["holds", "partly", "partly"]
    assert all(claim(gains).borne_out for claim in claims)
    for gain, deviation_kw, conclusion in ((30, 0, "holds"), (1, 100, "false")):
        other = gains.assign(paper_model_gain=gain, betz_capped_gain=gain)
        other = other.assign(paper_model_deviation_kw=deviation_kw, betz_capped_deviation_kw=deviation_kw)
        assert [claim(other).conclusion for claim in claims] == [conclusion] * 3
        assert not findings.twenty_times(other).borne_out


def test_the_verdicts_on_the_optimum_follow_the_savings_and_the_runs():
    savings = findings.savings_percent()
    assert savings["30 kW"] == pytest.approx(100 * (1 - 1761.993 / 1848.381), abs=1e-3)
    assert findings.optimal({"free": savings}, []).conclusion == "false"
    assert findings.optimal({"free": dict.fromkeys(TURBINES, 0.1)}, []).conclusion == "holds"
    for excess, conclusion in ((1e-6, "holds"), (1e-3, "false")):
        runs = pd.DataFrame({"turbine": "30 kW", "variant": "code", "excess": [0, excess]})
        assert findings.effective(runs, []).conclusion == conclusion


@pytest.mark.parametrize(
    ("theirs", "answer"), [(100, "yes"), (109, "yes"), (115, "roughly"), (85, "roughly"), (150, "no")]
)
def test_a_published_number_comes_out_within_the_spread_of_runs(theirs, answer):
    assert findings.among("", theirs, np.linspace(90, 110, 101), "").answer == answer


@pytest.mark.parametrize(
    ("tsa_m3", "choa_m3", "conclusion"),
    [(110, 105, "holds"), (110, 95, "false"), (100, 95, "false"), (110, 100, "not shown")],
)
def test_gbo_must_beat_both_rivals(tsa_m3, choa_m3, conclusion):
    contests = pd.DataFrame(
        {"turbine": "30 kW", "tie": "any", "algorithm": name, "variant": variant, "volume_m3": volume + noise}
        for name, volume in (("gbo", 100), ("tsa", tsa_m3), ("choa", choa_m3))
        for variant in "ab"
        for noise in np.linspace(-2, 2, 12)
    )
    claim = findings.beats_rivals(contests, [])
    assert (claim.conclusion, len(claim.trials)) == (conclusion, 8)


def test_the_records_hold_every_contest_that_the_released_notebook_reads():
    left_out = set(released.contests("full")) - set(released.contests("default"))
    tasks = [task for each in left_out for task in released.contest_tasks(each, 1, released.REPEATS)]
    assert {task.key for task in tasks} == set(by_key(read_records(RECORDS / "wind_cube.jsonl.gz")))


def test_choa_as_released_by_hand():
    # 3 takes the lead and 2 displaces it; 5 and then 4 come second; the tie, 4, is ignored; 6 comes third.
    values = np.array([3.0, 2, 5, 4, 4, 6])
    points, leaders, scores = 10 * values[:, None], np.zeros((4, 1)), np.full(4, np.inf)
    choa.hunt_as_released(np.random.default_rng(0), points, values, leaders, scores, 1.0)
    assert leaders.ravel().tolist() == [20, 40, 60, 0]
    assert points == pytest.approx((20 + 40 + 60 + 60) / 4)  # at the end the spots are the leaders themselves


def test_tsa_as_printed_shrinks_towards_the_origin():
    # The jet is as likely to either side, so from the food itself the mean step is to 2 / (2 + U), or 2 ln 1.5.
    points = np.ones((20_000, 1))
    tsa.swim_as_printed(np.random.default_rng(0), points, np.ones(1))
    assert points.mean() == pytest.approx(2 * np.log(1.5), abs=0.005)


@pytest.mark.parametrize(("method", "variant"), [("gbo", "paper"), ("tsa", "paper"), ("choa", "code")])
def test_each_variant_is_another_search_and_beats_chance(method, variant):
    def search(method, **options):
        return wl.minimize(lambda x: ((x - 1) ** 2).sum(), [(-5, 5)] * 4, method, 3000, 0, **options).fun

    assert search(method) != search(method, variant=variant) < search("random")
