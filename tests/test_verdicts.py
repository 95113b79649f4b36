"""A claim's two answers, and comparisons with a margin."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from windlib.runs.statistics import Lead, lead
from windlib.studies.claims import Claim, Number, Trial, against_rivals, all_hold, findings_table


def finding(**evidence):
    return findings_table([Claim("A claim", "Abstract", "A reason.", True, **evidence)]).iloc[0]


@pytest.mark.parametrize(
    ("outcomes", "conclusion", "verdict", "depends_on"),
    [
        ([True, np.True_], "holds", "reproduced", ""),
        ([True, False], "partly", "depends", "wind"),
        ([True, None], "partly", "depends", "wind"),
        ([False, None], "not shown", "depends", "wind"),
        ([None, None], "not shown", "depends", ""),
        ([False, np.False_], "false", "differs", ""),
        ([], "cannot tell", "untestable", ""),
    ],
)
def test_a_conclusion_follows_from_its_trials(outcomes, conclusion, verdict, depends_on):
    row = finding(trials=[Trial({"wind": wind, "height": 47}, 0.0, holds) for wind, holds in enumerate(outcomes)])
    assert list(row.index[:7]) == ["claim", "where", "verdict", "basis", "holds_in", "readings", "depends_on"]
    assert (row["conclusion"], row["verdict"], row["depends_on"]) == (conclusion, verdict, depends_on)
    assert (row["holds_in"], row["readings"]) == (outcomes.count(True), len(outcomes))


@pytest.mark.parametrize(
    ("values", "answer"),
    [
        ([(100.4, False)], "yes"),
        ([(100.4, False), (95, False)], "roughly"),
        ([(100.4, False), (89, False)], "no"),
        ([(100, True)], "fitted"),
        ([(100, True), (100.4, False)], "yes"),
        ([(50, True)], "no"),
        ([(np.nan, False)], "cannot tell"),
        ([], "cannot tell"),
    ],
)
def test_the_worst_number_decides_and_a_fitted_one_is_no_evidence(values, answer):
    numbers = [Number("power", 100, ours, within=0.5, roughly=0.1, fitted=fitted) for ours, fitted in values]
    assert finding(numbers=numbers)["numbers"] == answer


def test_one_failure_outweighs_any_doubt():
    assert [all_hold(each) for each in ([True, True], [True, None], [None, np.False_])] == [True, None, False]


def test_an_algorithm_must_beat_every_rival():
    scores = {("calm", "new"): 90, ("calm", "ga"): 100, ("calm", "de"): 95}
    scores |= {("gale", "new"): 90, ("gale", "ga"): 100, ("gale", "de"): 80}
    rows = [(*labels, score + repeat / 100) for labels, score in scores.items() for repeat in range(6)]
    calm, gale = against_rivals(pd.DataFrame(rows, columns=["wind", "algorithm", "score"]), "new", 1, ["wind"])
    assert (calm.setting, calm.holds, gale.holds) == ({"wind": "calm"}, True, False)
    assert (calm.value, gale.value) == pytest.approx((100 * 5 / 95, -12.5), rel=1e-3)


def test_the_interval_excludes_zero_just_when_scipys_test_rejects():
    rng, outcomes = np.random.default_rng(1), set()
    for _ in range(200):
        first, second = rng.normal(99, 1, rng.integers(4, 15)), rng.normal(100, 1, rng.integers(4, 15))
        found = lead(first, second)
        rejects = stats.mannwhitneyu(first, second, method="asymptotic").pvalue < 0.05
        assert (found.low * found.high > 0) == rejects
        outcomes.add(bool(rejects))
    assert outcomes == {True, False}


def test_a_lead_has_the_sign_and_size_of_the_shift():
    assert lead([90] * 5, [100] * 5) == (10, 10, 10)
    assert lead([90] * 5, [100] * 5, higher_is_better=True).value == -10
    assert lead([1, 2], [3, 4])[1:] == (-np.inf, np.inf)


@pytest.mark.parametrize(
    ("found", "better", "same"),
    [
        (Lead(2, 0.5, 3), True, False),
        (Lead(0.07, 0.05, 0.09), False, True),
        (Lead(2, -1, 5), None, None),
        (Lead(-3, -4, -2), False, False),
    ],
)
def test_better_and_same_need_both_a_test_and_a_margin(found, better, same):
    assert (found.better(1), found.same(1)) == (better, same)
