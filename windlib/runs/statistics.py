"""Tests and intervals, from scipy.stats. Samples that do not differ give p = 1, never NaN."""

from collections.abc import Hashable, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy  # loads the slow `scipy.stats` on first use
from numpy.typing import ArrayLike

from windlib.errors import Floats, InputError

SIGNIFICANCE = 0.05
TIE_DIGITS = 11  # equal layouts listed in another order differ by rounding, which must not count as a win


class TTest(NamedTuple):
    mean: float
    deviation: float
    standard_error: float
    lower: float
    upper: float
    t: float
    degrees_of_freedom: int
    p: float


def t_test_from_summary(mean: float, deviation: float, size: int) -> TTest:
    """Student's two-sided test that a mean is zero, with its 95% interval."""
    if size < 2:
        raise InputError(f"a t-test needs at least two values, not {size}")
    error = deviation / np.sqrt(size)
    t = mean / error if error else np.copysign(np.inf, mean) if mean else 0.0
    half = scipy.stats.t.ppf(1 - SIGNIFICANCE / 2, size - 1) * error
    return TTest(mean, deviation, error, mean - half, mean + half, t, size - 1, 2 * scipy.stats.t.sf(abs(t), size - 1))


def without_rounding(values: ArrayLike) -> Floats:
    return np.array([float(f"{value:.{TIE_DIGITS}g}") for value in np.ravel(values)])


def paired_t_test(first: ArrayLike, second: ArrayLike) -> TTest:
    differences = without_rounding(first) - without_rounding(second)
    deviation = differences.std(ddof=1) if len(differences) > 1 else 0.0
    return t_test_from_summary(differences.mean(), deviation, len(differences))


def holm(p_values: ArrayLike) -> Floats:
    """Holm's (1979) step-down adjustment for a family of tests."""
    p = np.asarray(p_values, dtype=float)
    order = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return adjusted


def rank_tests(scores: Mapping[Hashable, ArrayLike], focus: Hashable | None = None) -> pd.DataFrame:
    """Mann–Whitney tests of `focus` against each other sample, or of all pairs. Lower scores are better.

    The rows are one family for Holm's correction. `a12` is Vargha and Delaney's effect size: the chance that a
    run of `first` beats a run of `second`, a tie counting half.
    """
    samples = {name: without_rounding(values) for name, values in scores.items()}
    pairs = combinations(samples, 2) if focus is None else [(focus, name) for name in samples if name != focus]
    rows = []
    for first, second in pairs:
        ours, theirs = samples[first], samples[second]
        a12, p = 0.5, 1.0
        if np.ptp(np.concatenate([ours, theirs])) > 0:
            test = scipy.stats.mannwhitneyu(theirs, ours)
            a12, p = test.statistic / (len(ours) * len(theirs)), test.pvalue
        rows.append((first, second, np.median(ours), np.median(theirs), a12, p))
    return _corrected(pd.DataFrame(rows, columns=["first", "second", "first_median", "second_median", "a12", "p"]))


def _corrected(table: pd.DataFrame) -> pd.DataFrame:
    p_holm, side = holm(table["p"]), np.where(table["a12"] > 0.5, "better", "worse")
    return table.assign(p_holm=p_holm, outcome=np.where(p_holm < SIGNIFICANCE, side, "no difference"))


def could_differ(first_size: int, second_size: int, family: int) -> bool:
    """Whether a Mann–Whitney test in a `family` of so many would pass if one sample won every pairing."""
    runs = np.arange(first_size + second_size)
    return bool(scipy.stats.mannwhitneyu(runs[:first_size], runs[first_size:]).pvalue * family < SIGNIFICANCE)


def friedman_ranks(scores: pd.DataFrame, control: Hashable | None = None) -> pd.DataFrame:
    """Friedman's test of the columns over the rows, and then of each against the `control` or the best ranked.

    Lower scores are better. The second tests are the z tests of Demšar (2006, section 3.2.2), with Holm's correction.
    """
    (rows, columns), middle = scores.shape, (scores.shape[1] + 1) / 2
    ranks = scipy.stats.rankdata(without_rounding(scores.to_numpy()).reshape(scores.shape), axis=1)
    mean = pd.Series(ranks.mean(axis=0), scores.columns).sort_values(kind="stable")
    scatter = ((ranks - middle) ** 2).sum()  # smaller with ties, which corrects for them
    chi_squared = (columns - 1) * rows**2 * ((mean - middle) ** 2).sum() / scatter if scatter else 0.0
    friedman_p = scipy.stats.chi2.sf(chi_squared, columns - 1) if scatter else 1.0

    control = mean.index[0] if control is None else control
    error = np.sqrt(columns * (columns + 1) / (6 * rows))
    z = (mean.drop(control) - mean[control]) / error
    p = 2 * scipy.stats.norm.sf(abs(z))
    tests = pd.DataFrame({"z": z, "p": p, "p_holm": holm(p)})
    differs = (tests["p_holm"] < SIGNIFICANCE) & (friedman_p < SIGNIFICANCE)
    least_p = max(2 * scipy.stats.norm.sf((columns - 1) / error) * len(z), scipy.stats.chi2.sf(rows * len(z), len(z)))
    otherwise = "no difference" if least_p < SIGNIFICANCE else "too few problems"
    tests["outcome"] = np.where(differs, np.where(z > 0, "worse", "better"), otherwise)
    table = mean.to_frame("mean_rank").join(tests).fillna({"outcome": "control"})
    return table.assign(chi_squared=chi_squared, friedman_p=friedman_p)


class Lead(NamedTuple):
    """How far one sample of runs is ahead of another, in per cent, with a 95% interval.

    A difference counts only if it is both clear of chance and larger than a margin, which says what would matter.
    """

    value: float
    low: float
    high: float

    def better(self, margin: float) -> bool | None:
        """True if ahead by the margin and surely ahead; False if surely short of the margin; else undecided."""
        if self.value >= margin and self.low > 0:
            return True
        return False if self.high < margin else None

    def same(self, margin: float) -> bool | None:
        """True if surely within the margin; False if surely apart, by the margin; else undecided."""
        if -margin < self.low and self.high < margin:
            return True
        return False if abs(self.value) >= margin and self.low * self.high > 0 else None


def lead(first: ArrayLike, second: ArrayLike, higher_is_better: bool = False) -> Lead:
    """Hodges and Lehmann's shift between independent runs, as a share of the second's median.

    The interval inverts the Mann–Whitney test. With too few runs for any test to succeed, it is unbounded.
    """
    ours, theirs = without_rounding(first), without_rounding(second)
    gaps = np.subtract.outer(ours, theirs).ravel() * (1 if higher_is_better else -1)
    gaps = np.sort(100 * gaps / abs(np.median(theirs)))
    spread = np.sqrt(len(gaps) * (len(ours) + len(theirs) + 1) / 12)
    outside = int(np.floor(len(gaps) / 2 - 0.5 - scipy.stats.norm.ppf(1 - SIGNIFICANCE / 2) * spread))
    low, high = (gaps[outside], gaps[-1 - outside]) if outside >= 0 else (-np.inf, np.inf)
    return Lead(float(np.median(gaps)), float(low), float(high))
