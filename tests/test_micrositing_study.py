"""What we say of the micrositing paper: its published numbers, the plan of runs, and that each answer can change."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from windlib.studies.dynastic_micrositing.evidence import least_loss_kw

import windlib as wl
from windlib.paths import ROOT
from windlib.problems.micrositing.cases import UNWAKED_KW, Micrositing, easom, farm_table, rosenbrock
from windlib.problems.published import published
from windlib.runs.statistics import t_test_from_summary
from windlib.studies.micrositing import Settings, Study, findings, recovery, tables
from windlib.studies.micrositing.proof import quoted_kw, upper_bounds_kw
from windlib.studies.micrositing.study import (
    LONG_SEEDS,
    MARGIN_PERCENT,
    PAPER_BUDGET,
    VARIANTS,
    farm_cost,
    ga_formula,
    quoted_loss_kw,
)

FIGURES = ROOT / "figures" / Study.notebook


def test_the_published_t_tests_follow_from_their_summaries():
    theirs = published("dynastic_table_3")
    ours = pd.DataFrame([t_test_from_summary(row.mean, row.deviation, 100) for row in theirs.itertuples()])
    assert ours["t"].round(3).tolist() == theirs["t"].tolist() and (ours["p"] < 0.0005).all()
    for column in ("lower", "upper"):
        assert ours[column][:2].tolist() == pytest.approx(theirs[column][:2].tolist(), abs=1e-5)
        # The paper cuts the cost intervals off at their last digit instead of rounding them.
        assert [f"{value:.9e}"[:7] for value in ours[column][2:]] == [
            f"{value:.4e}"[:7] for value in theirs[column][2:]
        ]


def test_no_wake_on_the_stated_site_is_as_weak_as_the_published_losses():
    on_mesh_kw = UNWAKED_KW * (1 - (1 - np.sqrt(farm_table("stated").terms[:, 0].min())) ** 3)
    assert 0 < quoted_loss_kw()[18] < quoted_loss_kw()[19] < least_loss_kw() < on_mesh_kw


def test_the_cost_formula_fits_all_quoted_costs_but_one():
    rows = published("dynastic_quoted").dropna()
    misfits = (farm_cost(rows["turbines"]) / rows["power_kw"] - rows["cost_per_kw"]).abs() >= 1e-7
    assert rows[misfits][["algorithm", "turbines"]].values.tolist() == [["doa", 54]]


def test_the_test_functions_have_their_known_minima():
    assert (rosenbrock(np.ones(2)), rosenbrock(np.zeros(2)), easom(np.full(2, np.pi))) == (0, 1, -1)
    assert easom(np.array([np.pi, np.pi + 1])) == pytest.approx(-np.cos(1) / np.e)


def test_the_formula_gives_the_papers_ga_column_and_is_never_called_a_run():
    formula = Study().formula.set_index("turbines")
    assert ga_formula() == (19, pytest.approx(16.32 / 518.4))
    assert (formula["power_kw"] - quoted_kw("ga")).abs().max() < 0.1 and formula["cost_per_kw"].idxmin() == 54
    assert set(formula["origin"]) == {"fitted formula"}
    answers = [number.answer for number in recovery.formula_numbers(Study())]
    assert (answers.count("fitted"), answers.count("yes")) == (2, 11)


def test_the_margin_is_no_wider_than_any_lead_that_the_paper_prints_for_a_large_farm():
    leads = pd.concat([100 * (quoted_kw() / quoted_kw(rival) - 1).loc[54:] for rival in ("ga", "de")])
    assert MARGIN_PERCENT <= leads.min() < 0.22


def test_the_misfit_is_a_factor_either_way():
    assert [recovery.misfit(factor * quoted_loss_kw()) for factor in (1, 3, 0.5)] == pytest.approx([1, 3, 2])


def test_our_paired_tests_are_scipys():
    rng, counts = np.random.default_rng(0), np.arange(1, 101)
    powers = {name: 500 * counts + rng.normal(0, 50, 100) for name in ("doa", "de", "ga")}
    farms = pd.DataFrame(powers).assign(turbines=counts).melt("turbines", var_name="algorithm", value_name="power_kw")
    ours = tables.paired_tests(farms.assign(cost_per_kw=1 / farms["power_kw"])).iloc[1]
    theirs = stats.ttest_rel(powers["doa"], powers["ga"])
    assert (ours["t"], ours["lower"], ours["upper"]) == pytest.approx((theirs.statistic, *theirs.confidence_interval()))


@pytest.mark.parametrize(("count", "at_least_kw"), [(54, 24_000), (100, 30_600)])
def test_the_saved_layouts(count, at_least_kw):
    problem = Micrositing("stated", count).problem
    layout = wl.Layout(*pd.read_csv(FIGURES / "layouts" / f"best_stated_{count}.csv").to_numpy().T)
    problem.score(layout)
    assert problem.energy(layout).mean_power_kw >= at_least_kw


def test_the_whole_contest_at_the_papers_budget_is_on_record_and_decided():
    for seed in (1, 2):
        contest = Study(Settings(seed=seed)).long_contest
        assert len(contest) == 2 * sum(LONG_SEEDS.values())
    assert {run.evaluations for run in contest["run"]} == {PAPER_BUDGET}
    for move in Study.options("move"):
        leads = tables.leads(contest, move)
        assert (leads["high"][leads["rival"].str.match("GA|DE")] < MARGIN_PERCENT).all()


@pytest.mark.parametrize("change", [{"radius": 0.03}, {"wind_deg": 45}, {"wind_ms": 8}, {"turbines": 26}])
def test_kept_runs_do_not_answer_another_question(change):
    assert Study(Settings(**change)).long_contest.empty


def test_the_full_profile_computes_the_papers_budget_and_still_recovers_its_own():
    study = Study(Settings("full"))
    budgets = {group: {task.budget for _, task in planned} for group, planned in study.planned.items()}
    assert budgets["every N"] == budgets["paper's budget"] == {PAPER_BUDGET} and budgets["recovered"] == {10_000}


def test_every_option_is_a_variant_and_each_algorithm_has_as_many():
    counts = Study.choices()["choice"].value_counts()
    assert counts["move"] == counts["GA"] == counts["DE"]
    assert set(Study.choices().query("choice in ['move', 'GA', 'DE']")["option"]) == set(VARIANTS) - {"random"}


class Invented(Study):
    """Results made to order: DOA's are `advantage` times as good as every rival's."""

    def __init__(self, advantage):
        super().__init__(Settings("quick", seeds=8))
        self.advantage = advantage

    def runs(self, group):
        table = pd.DataFrame([labels for labels, _ in self.planned[group]]).assign(run=None)
        merit = np.where(table.get("algorithm") == "doa", self.advantage, 1.0)
        merit = merit * np.random.default_rng(0).normal(1, 1e-4, len(table))
        if group == "functions":
            return table.assign(score=1e-3 / merit)
        return table.assign(score=farm_cost(table["turbines"]) / (300 * table["turbines"] * merit))


@pytest.mark.parametrize(
    ("advantage", "expected"),
    [(1.05, ["holds"] * 4), (0.9, ["false"] * 4), (0.99, ["false", "false", "holds", "false"])],
)
def test_the_conclusions_follow_the_runs(advantage, expected):
    assert [claim.conclusion for claim in findings.claims(Invented(advantage))[1:]] == expected


def test_the_numbers_follow_the_runs_and_the_proof_follows_the_bound(monkeypatch):
    claims = findings.claims(Invented(1.05))
    assert [claim.numbers_answer for claim in claims[:4]] == ["no"] * 4 and claims[0].conclusion == "false"
    monkeypatch.setattr(findings, "upper_bounds_kw", lambda: 2 * upper_bounds_kw())
    assert findings.claims(Invented(1.05))[0].conclusion == "not shown"
    reached = findings.claims(Invented(49_900 / 30_000))[0]
    assert (reached.numbers_answer, reached.conclusion) == ("fitted", "holds")


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"workers": 0.6}, "must sum to 1"),
        ({"population": 10}, "too small to hold a ruler"),
        ({"turbines": 101}, "between 1 and 100"),
        ({"seeds": "many"}, "must be a whole number"),
        ({"width_m": 10}, "width_m"),
        ({"wind_ms": 40}, "wind_ms"),
        ({"wind_deg": "north"}, "wind_deg"),
    ],
)
def test_bad_parameters_are_named(parameters, message):
    with pytest.raises(wl.InputError, match=message):
        Settings(**parameters)
