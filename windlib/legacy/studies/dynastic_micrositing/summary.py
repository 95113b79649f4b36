"""The micrositing study in words. Every number comes from the results, and every other statement is guarded."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from windlib.studies.dynastic_micrositing.evidence import least_loss_kw, power_leads, quoted_kw, upper_bounds_kw
from windlib.studies.dynastic_micrositing.headlines import (
    BEATS,
    FULL_SITE,
    FUNCTIONS,
    INTERVALS,
    OUR_BUDGET,
    POWER,
    VIABLE,
)
from windlib.studies.dynastic_micrositing.readings import LEAD_PERCENT, ONE_TURBINE
from windlib.studies.dynastic_micrositing.study import LONG_TURBINES, PAPER_BUDGET, RECORD_COUNTS, Study
from windlib.studies.frames import pick
from windlib.studies.headlines import DEPENDS, DIFFERS, REPRODUCED, Headline
from windlib.studies.outputs import guarded

from windlib.problems.micrositing.cases import MODELS, UNWAKED_KW
from windlib.runs.statistics import Lead

ASK = """Which rotor radius, and which rule for adding wakes, did the program use? What does one member of the
population encode, and what does a worker change? Were the GA's and DE's figures computed with the same wake model as
DOA's? Can the layout of 100 turbines be shared, so that it can be scored again?"""


def _named(findings: Sequence[Headline], claim: str) -> Headline:
    return next(headline for headline in findings if headline.claim == claim)


def _tally(headline: Headline) -> str:
    undecided = len(headline.readings) - len(headline.decided)
    return f"{headline.holds_in} of {len(headline.readings)} readings" + f" ({undecided} undecided)" * bool(undecided)


def _listed(values: pd.Series, form: str = ",.0f") -> str:
    *others, last = (format(value, form) for value in values)
    return f"{', '.join(others)} and {last}" if others else last


def _span(values: pd.Series, form: str = "+.1f") -> str:
    return f"{values.min():{form}}% to {values.max():{form}}%"


def _moves_that_win(findings: Sequence[Headline]) -> set[str]:
    return {move for claim in BEATS.values() for move in _named(findings, claim).decided.query("holds")["move"]}


def _long_leads(study: Study) -> pd.DataFrame:
    return pick(power_leads(study.paper_budget_seeds), move=ONE_TURBINE)


def answer(study: Study, findings: Sequence[Headline]) -> str:
    most, found = upper_bounds_kw().loc[100], study.best_found["power_kw"].iloc[-1]
    cannot = guarded(
        f"Under the paper's stated model, no layout of 100 turbines yields the published {quoted_kw()[100]:,.0f} kW",
        _named(findings, POWER).verdict == DIFFERS,
    )
    ga, de = (_named(findings, claim).readings for claim in BEATS.values())
    loses = _moves_that_win(findings) == {ONE_TURBINE}
    ga, de = (pick(each, move=ONE_TURBINE, budget=OUR_BUDGET)["holds"] for each in (ga, de))
    close = f", with {ga.isna().sum()} too close to call" * bool(ga.isna().any())
    at_budget = " ".join(
        f"At the full budget and {LONG_TURBINES} turbines its lead over the GA is {row.value:+.1f}%"
        + (", inconclusively." if Lead(row.value, row.low, row.high).better(LEAD_PERCENT) is None else ".")
        for row in _long_leads(study).itertuples()
    )
    share = 100 * study.settings.seed_evaluations / PAPER_BUDGET
    return f"""{cannot}: we prove at most {most["mesh"]:,.0f} on its mesh ({most["any wind"]:,.0f} in any wind), and
    find {found:,.0f}. {guarded("DOA's rank turns on an unstated detail: moving all turbines, it never wins.", loses)}
    Moving one, at {share:g}% of the paper's budget, it beats differential evolution in {de.eq(True).sum()} of {len(de)}
    readings and a genetic algorithm (GA) in {ga.eq(True).sum()}{close}. {at_budget}"""


def evidence(study: Study) -> str:
    counts = list(RECORD_COUNTS)
    most, theirs, small = upper_bounds_kw().loc[counts], quoted_kw()[counts], quoted_kw()[[18, 19]]
    below, losses = most.lt(theirs, axis=0), small.index * UNWAKED_KW - small
    diagonal_kw = study.diagonal["power_kw"].iloc[0]
    reach = {
        "The bounds stay below the published powers for turbines anywhere in the square, in any wind within 20° of a "
        "side.": below[["anywhere", "within 20°"]].all(axis=None),
        "In any wind at all the proof holds for 61 and 100 turbines, but not for 54; there our search in a diagonal "
        f"wind finds {diagonal_kw:,.0f} kW.": below["any wind"].tolist() == [False, True, True],
        "With a rotor half the stated size it holds for 100 only.": (
            below["mesh, small rotor"].tolist() == [False, False, True]
        ),
        f"The small farms point the same way. A wake is all or nothing, and the weakest costs {least_loss_kw():.1f} "
        f"kW, yet the published farms of 18 and 19 turbines lose only {_listed(losses, '.2f')} kW.": (
            losses.between(0, least_loss_kw(), inclusive="neither").all()
        ),
    }
    return f"""Cut the site into strips along the wind, ignore wakes between strips, and take each remaining wake at
    its narrowest and weakest. Every step can only raise the power, and what is left can be searched exhaustively. For
    {_listed(pd.Series(counts))} turbines on the paper's mesh this gives at most {_listed(most["mesh"])} kW, against the
    published {_listed(theirs)}. The best layouts that we find give
    {_listed(study.best_found.set_index("turbines")["power_kw"][counts])}. {_checked(reach)}"""


def _checked(sentences: dict[str, object]) -> str:
    return " ".join(guarded(sentence, holds) for sentence, holds in sentences.items())


def readings(study: Study, findings: Sequence[Headline]) -> str:
    leads, seeds = power_leads(study.crossed), study.crossed.groupby(["encoding", "variant"])["repeat"].nunique()
    one, (ga, de) = leads["move"] == ONE_TURBINE, (leads["rival"] == rival for rival in BEATS)
    medians = study.crossed.groupby(["algorithm", "encoding", "variant", "turbines"])["power_kw"].median()
    strongest = medians.groupby(level=[0, 1, 2]).sum().groupby(level=0).max()
    at_budget = " ".join(
        f"At the paper's full budget and {LONG_TURBINES} turbines, the strongest DOA's lead over the strongest "
        f"{row.rival} is {row.value:+.1f}% (95% interval {row.low:+.1f} to {row.high:+.1f})."
        for row in _long_leads(study).itertuples()
    )
    spreads = {choice: np.ptp(leads.groupby(choice)["value"].mean()) for choice in ("move", "encoding", "operator")}
    return f"""We cross three moves of a worker, two encodings and three variants of each rival, with {seeds.min()}
    seeds and {study.settings.seed_evaluations:,} evaluations a run; DOA's best prospect against a GA was then given
    {seeds.max()} seeds. A win needs a lead in power of {LEAD_PERCENT:g}% and a 95% interval above zero.
    {guarded("The worker's move matters most.", spreads["move"] == max(spreads.values()))}
    If it shifts every turbine, DOA's lead is {_span(leads[ga & ~one]["value"])} over the GA, and
    {_span(leads[de & ~one]["value"])} over DE. If it shifts one, these become {_span(leads[ga & one]["value"])} and
    {_span(leads[de & one]["value"])}, by the encoding and the rival's operators. With each algorithm at its strongest,
    DOA's lead is {strongest["doa"] / strongest["ga"] - 1:+.1%} over the GA and
    {strongest["doa"] / strongest["de"] - 1:+.1%} over DE. {at_budget} With 100 turbines it beats both rivals in
    {_tally(_named(findings, FULL_SITE))}, and on the two test functions in {_tally(_named(findings, FUNCTIONS))}.
    These compare the algorithms as described, and not the authors' programs."""


def best_case(study: Study, candidates: pd.DataFrame) -> str:
    first, second = (candidates.loc[candidates[fit].idxmin()] for fit in ("small_farms_kw", "and_54_kw"))
    control = pick(study.seeded, reading=second["reading"], algorithm="random", turbines=100)["power_kw"]
    gap = abs(control.median() / quoted_kw()[100] - 1)
    weak = f"This speaks for a model and not for DOA: under it, random search comes within {gap:.1%} at 100."
    return f"""Among {len(candidates)} pairings of a wake model and a worker's move, the six powers quoted for 18 to 26
    turbines are best fitted with {_model(first["reading"])}. That predicts 100 turbines with an error of
    {first["percent_at_100"]:+.1f}%. Fitting 54 turbines too picks {_model(second["reading"])}, which predicts 61 and
    100 with errors of {second["percent_at_61"]:+.1f}% and {second["percent_at_100"]:+.1f}%. We had seen all these
    numbers, so neither test is blind. {guarded(weak, gap < 0.03) if len(control) else ""} Wakes without the root are
    not physical, and no verdict rests on them."""


def _model(reading: str) -> str:
    radius_m, combine = MODELS[reading]
    return f"a {radius_m:g} m rotor radius and {'the' if combine == 'rss' else 'no'} root in the sum of wakes"


def real_wakes(gains: pd.DataFrame, costs: pd.DataFrame) -> str:
    """The columns of `costs` are the paper's model, then real wakes; the last two differ only in turbulence."""
    paper, *_, land, sea = costs.columns
    best, weak = (pick(gains, layout=name).set_index("turbines")[costs.columns] for name in ("best found", "DOA, box"))
    ahead, cheapest = 100 * ((100 + best) / (100 + weak) - 1), costs.idxmin()
    return f"""In the paper's model our best layouts beat random ones by {_span(best[paper], ".0f")}. Scored by
    Niayifar's model ({land} in direction), without optimising again, that is {_span(best[land], ".0f")}; with
    {sea.split(",")[0]}, {_span(best[sea], ".0f")}. Their lead over the weakest DOA's layouts,
    {_span(ahead[paper], ".0f")}, becomes {_span(ahead[land], "+.0f")}. The cheapest
    number of turbines goes from {cheapest[paper]} to {cheapest[land]}, or {cheapest[sea]} in the calmer air."""


def believe(findings: Sequence[Headline]) -> str:
    verdicts = {headline.claim: headline.verdict for headline in findings}
    sentences: dict[str, object] = {
        "Do not use the published powers and costs of the large farms as benchmarks for the stated model: no layout "
        "on its mesh reaches them.": verdicts[POWER] == DIFFERS,
        "The t-tests are computed correctly, but they compare single runs, with the rivals' taken from other papers.": (
            verdicts[INTERVALS] == REPRODUCED
        ),
        "DOA can be a sound optimiser for layouts if a worker moves one turbine at a time. Whether it then comes "
        "first depends on the encoding and the rivals' operators, so the paper does not establish a general ranking.": (
            verdicts[VIABLE] == DEPENDS and _moves_that_win(findings) == {ONE_TURBINE}
        ),
    }
    return _checked(sentences)
