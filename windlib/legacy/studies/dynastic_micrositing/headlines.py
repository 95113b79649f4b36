"""The claims of the micrositing paper's abstract and conclusions, under every reading. None uses the fitted model."""

import math

import numpy as np
import pandas as pd
from scipy import stats
from windlib.studies.dynastic_micrositing import tables
from windlib.studies.dynastic_micrositing.evidence import function_leads, power_leads, quoted_kw, upper_bounds_kw
from windlib.studies.dynastic_micrositing.readings import LEAD_PERCENT, NEARER_FACTOR, VIABLE_PERCENT, options_of
from windlib.studies.dynastic_micrositing.study import CROSSED_COUNTS, LONG_TURBINES, PAPER_BUDGET, Study
from windlib.studies.frames import pick
from windlib.studies.headlines import Headline

from windlib.problems.micrositing.cases import MOST_TURBINES
from windlib.problems.published import published
from windlib.runs.statistics import SIGNIFICANCE, Lead

POWER = "DOA's layout of 100 turbines yields the power reported"
BEATS = {rival: f"DOA yields more power at less cost than {rival}" for rival in ("GA", "DE")}
FULL_SITE = "With 100 turbines, DOA beats both GA and DE"
VIABLE = "DOA is as viable as GA and DE"
INTERVALS = "The reported gains are significant by the paper's own t-test"
FUNCTIONS = "DOA is more accurate than GA and DE on two test functions"
EARLIER = "DOA beats four earlier studies"
OUR_BUDGET = "ours"


def _better(leads: pd.DataFrame, margin: float) -> pd.DataFrame:
    return leads.assign(holds=[Lead(*row).better(margin) for row in leads[["value", "low", "high"]].to_numpy()])


def _power(study: Study) -> Headline:
    theirs, most = quoted_kw()[MOST_TURBINES], upper_bounds_kw().loc[MOST_TURBINES, options_of("site")]
    reached = study.best_found["power_kw"].iloc[-1] >= theirs
    holds = [False if bound < theirs else True if reached else None for bound in most]
    readings = pd.DataFrame({"site": most.index, "value": most.to_numpy(), "holds": holds})
    rule = "It fails where a proven upper bound on the power of any layout lies below the published power."
    return Headline(POWER, "Section 5", "proof", readings, "upper bound (kW)", (theirs, math.inf), rule, theirs)


def _rankings(study: Study) -> list[Headline]:
    leads, counts = power_leads(study.crossed), ", ".join(map(str, CROSSED_COUNTS))
    measure, accepted = f"DOA's lead in power, summed over N = {counts} (%)", (LEAD_PERCENT, math.inf)
    rule = (
        f"DOA must lead by {LEAD_PERCENT:g}%, just under the paper's smaller lead, with a 95% interval above "
        "zero; it fails if the interval ends below that margin. At a fixed N, cost ranks as power does. "
        f"Runs have {study.settings.seed_evaluations:,} evaluations. Only the GA was also met at the paper's "
        f"{PAPER_BUDGET:,}, and only at N = {LONG_TURBINES}."
    )
    means = pick(published("dynastic_table_2"), quantity="power").set_index("algorithm")["mean"]
    found, budgets = [], leads.assign(budget=OUR_BUDGET)
    if len(long := power_leads(study.paper_budget_seeds)):
        budgets = pd.concat([budgets, long.assign(budget=f"the paper's, at N = {LONG_TURBINES}")], ignore_index=True)
    for rival, claim in BEATS.items():
        own = (
            _better(pick(budgets, rival=rival), LEAD_PERCENT).drop(columns="rival").rename(columns={"operator": rival})
        )
        theirs = 100 * (means["doa"] / means[rival.lower()] - 1)
        found.append(Headline(claim, "Abstract", "runs", own, measure, accepted, rule, theirs))

    # One row is a reading of all three algorithms, and DOA has to beat the stronger rival.
    full = _better(power_leads(pick(study.crossed, turbines=MOST_TURBINES)), LEAD_PERCENT)
    measure_full = "DOA's lead in power over the stronger rival (%)"
    found.append(Headline(FULL_SITE, "Section 5", "runs", _against_both(full), measure_full, accepted, rule))

    near = [
        True if row.low > -VIABLE_PERCENT else False if row.high < -VIABLE_PERCENT else None
        for row in leads.itertuples()
    ]
    rule = (
        f"The whole 95% interval must lie above −{VIABLE_PERCENT:g}%, about the gap between the paper's DOA and GA; "
        "it fails if all of it lies below."
    )
    both = _against_both(leads.assign(holds=near))
    return [*found, Headline(VIABLE, "Abstract", "runs", both, measure_full, (-VIABLE_PERCENT, math.inf), rule)]


def _against_both(leads: pd.DataFrame) -> pd.DataFrame:
    """A row for each pairing of a GA with a DE. It fails if either comparison does, and holds if both do."""
    shared = [name for name in leads if name not in ("rival", "operator", "value", "low", "high", "holds")]
    both = pick(leads, rival="GA").merge(pick(leads, rival="DE"), on=shared, suffixes=("", "_de"))
    least = {name: np.minimum(both[name], both[f"{name}_de"]) for name in ("value", "low", "high")}
    pairs = zip(both["holds"], both["holds_de"], strict=True)
    holds = [False if False in pair else None if None in pair else True for pair in pairs]
    return both[shared].assign(GA=both["operator"], DE=both["operator_de"], **least, holds=holds)


def _intervals() -> Headline:
    again, theirs = tables.published_t_tests(), published("dynastic_table_3")
    agrees = ((again["t"] - theirs["t"]).abs() <= 0.0005) & (again["p"] < SIGNIFICANCE)
    readings = pd.DataFrame({"value": [again["t"].abs().min()], "holds": [bool(agrees.all())]})
    rule = (
        "All four t-values must follow from the printed means and deviations, to the last digit, with p below 0.05. "
        "This checks the arithmetic alone: the test pairs 100 different problems, each run once."
    )
    critical = stats.t.isf(SIGNIFICANCE / 2, theirs["degrees_of_freedom"].min())
    return Headline(
        INTERVALS,
        "Abstract",
        "arithmetic",
        readings,
        "least of the four |t|",
        (critical, math.inf),
        rule,
        theirs["t"].abs().min(),
    )


def _functions(study: Study) -> Headline:
    margin = math.log10(NEARER_FACTOR)
    each = _against_both(_better(function_leads(study.crossed_functions), margin))
    # The claim is of both functions, so a reading stands or falls with the one on which DOA does worse.
    groups = each.groupby(["move", "range", "GA", "DE"], sort=False)
    holds = groups["holds"].agg(lambda own: False if False in list(own) else None if None in list(own) else True)
    readings = groups[["value", "low", "high"]].min().assign(holds=holds).reset_index()
    rule = (
        f"On both functions DOA must end {NEARER_FACTOR:g} times nearer the minimum than either rival, with a 95% "
        f"interval over seeds. Distances under {tables.AT_MINIMUM:g} are rounding, and count as equal."
    )
    measure = "DOA's least lead, in powers of ten of the distance above the minimum"
    return Headline(FUNCTIONS, "Section 5", "runs", readings, measure, (margin, math.inf), rule)


def _earlier(study: Study) -> Headline:
    theirs = published("earlier_studies").set_index("turbines")["power_kw"]
    ours = pick(study.series, algorithm="doa").query("reading != 'fitted'").set_index("turbines")
    gaps = {move: 100 * (own["power_kw"] / theirs - 1).min() for move, own in ours.groupby("variant")}
    readings = pd.DataFrame({"move": list(gaps), "value": list(gaps.values()), "holds": None})
    rule = "The paper does not print their results. Those commonly quoted are unchecked, and for a rotor half the size."
    return Headline(
        EARLIER, "Section 5", "runs", readings, "DOA's least lead over a quoted power (%)", (0, math.inf), rule
    )


def headlines(study: Study) -> list[Headline]:
    return [_power(study), *_rankings(study), _intervals(), _functions(study), _earlier(study)]
