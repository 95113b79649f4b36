"""What we say of the 3D layout paper."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import windlib as wl
from windlib.paths import ROOT
from windlib.problems.layout3d.cases import SITES, FarmCase
from windlib.problems.layout_case import layout_of
from windlib.runs.task import Task, perform
from windlib.search.grid_anneal import anneal_grid
from windlib.studies.claims import against_rivals
from windlib.studies.layout3d import Study, findings, recovery, sketches, tables
from windlib.studies.layout3d.study import (
    ALGORITHMS,
    BLOCK,
    CANDIDATES,
    COLUMNS,
    OTHER_OPTIONS,
    RECOVERED,
    STEADY,
    Settings,
    best_count,
    best_uniform,
    saving,
)


@pytest.fixture(autouse=True)
def own_store(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("WINDLIB_RUNS", str(tmp_path_factory.getbasetemp() / "layout3d-runs"))


def test_the_competition_formula_explains_the_tables_and_equation_4_does_not():
    table = recovery.objective()
    assert len(table) == 24 and table["competition_error"].abs().max() < 2e-4
    assert table["equation_4_error"].abs().median() > 0.1


def test_a_score_implies_the_published_energy():
    assert 15 * recovery.unwaked_kw() == pytest.approx(7315.38, abs=0.01)  # the scenario's own wake-free energy
    for row in recovery.printed_tables().query("table == 1").itertuples():
        energy = recovery.efficiency(row.score_e4, int(row.turbines)) / 100 * row.turbines * 7315.38
        assert energy / 1e6 == pytest.approx(row.power_mw, abs=6e-5)


def test_without_shear_table_5_is_impossible_for_30_turbines_and_possible_for_29():
    scores = recovery.printed_tables().query("table == 5")["score_e4"]
    assert (recovery.efficiency(scores, 30) > 100).all() and (recovery.efficiency(scores, 29) < 100).all()


def test_a_search_for_at_most_30_turbines_takes_29():
    problem = replace(FarmCase("overlap", shear=0).problem, turbines=(1, 30))
    assert len(anneal_grid(problem, 3000, np.random.default_rng(1))[0]) == best_count(30) == 29
    assert [best_count(most) for most in (1, 20, 45, 60)] == [1, 20, 45, 59]


def test_the_headline_gains_are_those_of_the_abstract():
    falls = recovery.falls(recovery.printed_tables())["fall"]
    assert [round(falls[name]) for name in ("free", "over stalled", "narrow")] == [7, 3, 8]
    assert falls["fixed, best"] == pytest.approx(100 * (1 - 41.679 / 42.0764))


@pytest.mark.parametrize("column", [(1, "A", 4), *((5, site, 4) for site in SITES)])
def test_even_short_searches_give_the_energy_of_the_fixed_counts(column):
    case = Settings().farm(*column)
    scores = [1e4 * perform(Task(case, name, 1500, 1)).score for name in STEADY]
    assert abs(recovery.error_percent(pd.DataFrame({"algorithm": STEADY, "score_e4": scores}), column)) < 1.5


def test_the_records_give_the_energy_of_the_free_counts_at_any_budget():
    errors = recovery.budgets(Study()).set_index(["evaluations", "case"])["error_pct"].abs()
    assert len(errors) == 8 and errors[:, 1].max() < 1.5 and errors[:, 3].max() < 5


def test_the_candidate_that_we_chose_is_the_setting_of_the_tables():
    assert all(CANDIDATES[RECOVERED].farm(*column) == Settings().farm(*column) for column in COLUMNS)
    assert Settings(reading="competition").farm(5, "A", 4) == FarmCase(turbines=30)  # as released
    assert [Settings(reading="stated", shear=shear).farm(1, "A", 3).shear for shear in (None, 0)] == [0.14, 0]


def test_the_obstacle_blocks_ten_cells_of_every_site():
    assert {(~FarmCase(site=site, obstacles=BLOCK).problem.site.free()).sum() for site in SITES} == {10}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_shorter_search_is_the_start_of_a_longer_one(algorithm):
    case, options = FarmCase(turbines=30), OTHER_OPTIONS[algorithm]
    long, short = (perform(Task(case, algorithm, budget, 1, 0, options)) for budget in (1204, 301))
    assert long.best_after(np.array([301]))[0] == pytest.approx(short.score, rel=1e-4)
    energy = long.task.case.problem.energy(layout_of(long))
    assert case.power_kw(long.design, long.score) == pytest.approx(energy.mean_power_kw, rel=1e-10)


def test_the_contest_is_kept_whole_and_even_and_only_for_its_own_parameters():
    kept = Study().runs("contest")
    assert kept.groupby(["setting", "case", "algorithm", "variant"]).size().tolist() == [10] * 48
    assert {run.task.budget for run in kept["run"]} == {20_000}
    assert Study(Settings(population=40)).runs("contest").empty
    assert tables.contestants(Study(Settings(obstacles=BLOCK))).empty


def test_the_verdict_on_ecpo_can_come_out_either_way():
    runs, choices = tables.contestants(Study()), ["setting", "case", "budget"]
    for factor, outcome in ((0.2, True), (5, False)):
        changed = runs.assign(score=runs["score"] * np.where(runs["algorithm"] == "ECPO", factor, 1))
        assert {trial.holds for trial in against_rivals(changed, "ECPO", findings.MARGIN, choices)} == {outcome}


@pytest.mark.parametrize(
    ("low", "high", "holds"), [(6.6, 6.7, True), (11, 12, True), (6.4, 6.6, None), (6, 6.4, False)]
)
def test_a_gain_supports_a_claim_if_it_rounds_to_it_or_more(low, high, holds):
    index = pd.MultiIndex.from_product([["stated, shear 0", "stated, shear 0.14"], ["step"], ["crowded"]])
    gains = pd.DataFrame({"gain": low, "low": low, "high": high}, index)
    assert [trial.holds for trial in findings.stated_trials(gains, "step", "crowded", 7)] == [holds] * 2


def test_scores_that_were_costs_would_pass_as_costs():
    table = recovery.objective()
    claim = findings.costs_claim(table)
    assert (claim.numbers_answer, claim.conclusion) == ("yes", "false")
    costs = table.assign(published_score_e4=8 / table["published_power_mw"], competition_error=0.1)
    claim = findings.costs_claim(costs)
    assert (claim.numbers_answer, claim.conclusion) == ("no", "holds")


def test_one_height_gains_exactly_nothing():
    study = Study(Settings("quick", hub_heights_m=(50, 50), anneal_evaluations=100))
    assert set(study.headline().values()) == {0}


@pytest.mark.parametrize("tower_cost", [0, 0.8, 1, 2])
def test_the_best_single_height_is_that_of_a_full_scan(tower_cost):
    case = FarmCase(turbines=30, tower_cost=tower_cost, shear=0.16)
    layout = layout_of(perform(Task(case, "random", 1, 1)))

    def score_at(height_m):
        return case.problem.score(wl.Layout(layout.x_m, layout.y_m, height_m))

    assert best_uniform(score_at, 50, 80)[1] == pytest.approx(min(map(score_at, range(50, 81))), rel=1e-5)


@pytest.mark.parametrize("turbulence", [0.06, 0.10])
def test_a_chequerboard_pays_only_when_crowded_at_sea_as_on_land(turbulence):
    saved = {}
    for pitch_m in (200, 500):
        problem = FarmCase("usual", tower_cost=True, pitch_m=pitch_m, uncertainty_deg=3.0).problem
        east, north = problem.site.position_m(np.indices((10, 10)).reshape(2, -1))
        saved[pitch_m] = saving(problem, wl.Layout(east, north, 50), pitch_m, turbulence)["mixing_gain_pct"]
    assert saved[200] > 1 and saved[500] < 0.5


@pytest.mark.parametrize(("from_deg", "heading"), [(0, (0, -1)), (90, (-1, 0))])
def test_the_arrow_points_where_the_wind_blows(from_deg, heading):
    arrow = sketches.wakes_in_wind(wl.Layout([900], [900]), wl.Jensen(), from_deg).axes[0].texts[0]
    assert np.subtract(arrow.xy, arrow.xyann) / 600 == pytest.approx(heading)


def test_the_saved_layouts_are_feasible():
    for case in (1, 2, 3, 4):
        rows = pd.read_csv(ROOT / "figures" / "ecpo_3d_layout" / "layouts" / f"best_A_case{case}.csv").to_numpy()
        published = recovery.printed_tables().query("table == 1 and case == @case")["score_e4"]
        assert 1e4 * Settings().farm(1, "A", case).score(rows) < published.max()


def test_only_the_options_that_remain_possible_are_run():
    assert Study.options("shear in the tables") == ["0"] and Study.options("turbines in Table 5") == ["29"]
    assert len(Study.options("3D wakes in the tables")) == 4
    assert all(len(Study.options(choice)) == 2 for choice in ("ECPO", "BPSO inertia", "ABC limit", "GA index"))


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"hub_heights_m": [80, 50]}, "hub heights are in the wrong order"),
        ({"hub_heights_m": 60}, "must be .lowest, highest."),
        ({"turbines": 101}, "101 turbines do not fit in the 100 free cells"),
        ({"obstacles": [[0, 0, 2000, 1600]]}, "on site A, 30 turbines do not fit in the 20 free cells"),
        ({"obstacles": [[0, 0, 2000, 2000]]}, "cover the whole site"),
        ({"obstacles": [0, 0, 500, 500]}, "an obstacle is"),
        ({"reading": "usual"}, "reading must be one of"),
        ({"shear": -1}, "shear must be between"),
    ],
)
def test_bad_parameters_are_named(parameters, message):
    with pytest.raises(wl.InputError, match=message):
        Settings(**parameters)
