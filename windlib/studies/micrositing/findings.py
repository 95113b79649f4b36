"""The paper's claims with their two answers, and what we say of them."""

from itertools import product

import numpy as np
import pandas as pd

from windlib.problems.published import published
from windlib.runs.statistics import SIGNIFICANCE
from windlib.studies.claims import Claim, Trial, against_rivals, all_hold, reaches
from windlib.studies.micrositing import recovery
from windlib.studies.micrositing.figures import AT_MINIMUM
from windlib.studies.micrositing.proof import quoted_kw, upper_bounds_kw
from windlib.studies.micrositing.study import (
    MARGIN_PERCENT,
    ONE_TURBINE,
    PAPER_BUDGET,
    RECOVERED,
    Study,
    quoted_loss_kw,
)
from windlib.studies.micrositing.tables import leads, seeded_tests

VIABLE_PERCENT = 2.0  # just under the gap between the paper's DOA and GA, which its abstract calls equally viable


def _against(study: Study, runs: pd.DataFrame, rivals: list[str], margin: float, choices: list[str]) -> list[Trial]:
    """Each of DOA's possible moves against the strongest of these variants. A higher `merit` is better."""
    trials = []
    for move in study.options("move"):
        own = runs[runs["variant"].isin([move, *rivals])]
        own = own.assign(algorithm=own["variant"], move=move)
        trials += against_rivals(own, move, margin, [*choices, "move"], "merit", higher_is_better=True)
    return trials


def contests(study: Study, *rivals: str) -> list[Trial]:
    """On the stated site, at both budgets. At a fixed N, cost ranks as power does."""
    groups = [study.long_contest, study.farms("variants")]
    runs = pd.concat(filter(len, groups), ignore_index=True).rename(columns={"power_kw": "merit"})
    variants = [variant for rival in rivals for variant in study.options(rival)]
    return _against(study, runs, variants, MARGIN_PERCENT, ["budget", "encoding", "turbines"])


def _power(study: Study) -> Claim:
    theirs, bounds = quoted_kw()[100], upper_bounds_kw().loc[100, study.options("site")]
    found = study.best_found["power_kw"][100]
    trials = [Trial({"site": site}, most, reaches(theirs, found, most)) for site, most in bounds.items()]
    return Claim(
        f"100 turbines yield {theirs:,.0f} kW",
        "Section 5",
        f"The proved limit on the paper's 2 km mesh is {bounds['mesh']:,.0f} kW, and no other placing or wind "
        f"direction allows more than {bounds.max():,.0f}.",
        bounds.max() < theirs,
        [recovery.loss_numbers(study, "doa")[100]],
        trials,
        "proof",
        "upper bound (kW)",
        "It fails where a proved upper bound on the power of any layout lies below the published power.",
    )


def _behind(trials: list[Trial]) -> str:
    """The range of DOA's shortfall at the paper's budget."""
    gaps = pd.Series([-trial.value for trial in trials if trial.setting["budget"] == PAPER_BUDGET], dtype=float)
    return f"{gaps.min():.0f} to {gaps.max():.0f}%"


def _loses_at_length(trials: list[Trial]) -> bool:
    long = [trial for trial in trials if trial.setting["budget"] == PAPER_BUDGET]
    return bool(long) and all(trial.high < 0 for trial in long)


def _rankings(study: Study) -> list[Claim]:
    ga, de, both = contests(study, "GA"), contests(study, "DE"), contests(study, "GA", "DE")
    measure = "DOA's lead in power over the strongest variant (%)"
    rule = (
        f"DOA must lead every variant by {MARGIN_PERCENT:g}%, just under the least lead that the paper prints, with a "
        "95% interval above zero. It fails if an interval ends below that margin."
    )
    lead = recovery.table_3_numbers(study, "de")[0]
    viable = [trial._replace(holds=reaches(-VIABLE_PERCENT, trial.low, trial.high)) for trial in both]
    return [
        Claim(
            "DOA beats a genetic algorithm",
            "Abstract",
            "The paper's GA figures follow a formula; run on the stated site at the paper's budget, DOA trails a GA "
            f"by {_behind(ga)}.",
            _loses_at_length(ga),
            recovery.table_3_numbers(study, "ga"),
            ga,
            measure=measure,
            rule=rule,
        ),
        Claim(
            "DOA beats differential evolution",
            "Abstract",
            f"On the recovered site our median seed leads by {lead.recovered:.0f} kW, not {lead.published:.0f}. On the "
            f"stated site DOA trails by {_behind(de)} at the paper's budget, and seldom leads at a shorter one.",
            _loses_at_length(de) and lead.recovered > 0 and 4 * sum(trial.value > 0 for trial in de) < len(de),
            recovery.table_3_numbers(study, "de"),
            de,
            measure=measure,
            rule=rule,
        ),
        Claim(
            "DOA comes close to both rivals",
            "Abstract",
            f"On the stated site it always falls more than {VIABLE_PERCENT:g}% short of the stronger rival.",
            all(trial.value < -VIABLE_PERCENT for trial in both),
            recovery.mean_loss_numbers(study),
            viable,
            measure=measure,
            rule=f"It holds if the 95% interval lies above −{VIABLE_PERCENT:g}%, and fails if it lies below.",
        ),
    ]


def _accuracy(study: Study) -> Claim:
    runs = study.runs("functions")
    runs["merit"] = 100 - np.log10(runs["score"].clip(lower=AT_MINIMUM))  # a per cent of this is about a power of ten
    each = _against(study, runs, [*study.options("GA"), *study.options("DE")], 0, ["range", "function"])
    trials = []
    for extent, move in product(study.options("range"), study.options("move")):
        setting = {"range": extent, "move": move}
        own = [trial for trial in each if setting.items() <= trial.setting.items()]
        worst = min(own, key=lambda trial: trial.value)
        trials.append(worst._replace(setting=setting, holds=all_hold(trial.holds for trial in own)))
    return Claim(
        "DOA wins on two test functions",
        "Section 5",
        "Its steps never shrink, so it cannot home in, and a rival ends at least a thousand times nearer the minimum.",
        all(trial.value < -3 for trial in trials),
        trials=trials,
        measure="DOA's least lead, roughly in powers of ten of the distance above the minimum",
        rule="On both functions DOA must end nearer the minimum than every variant, with a 95% interval above zero.",
    )


def claims(study: Study) -> list[Claim]:
    return [_power(study), *_rankings(study), _accuracy(study)]


def say_recovery(study: Study) -> None:
    table, theirs = recovery.candidates(study), recovery.published_mean_loss_kw()
    best, stated = table.loc[RECOVERED], table.iloc[0]
    errors = (table[["doa", "de"]] / theirs[["doa", "de"]] - 1).abs().max(axis="columns", skipna=False)
    longer = table.loc["10 km, ten times the budget"]
    study.say(
        "recovery",
        f"""The best fit is a site 10 km wide, with a rotor radius of 20 m and 10,000 evaluations in all. It gives the
        nine losses within a factor of {best["misfit"]:.2f} at the median, where the stated setting is out by a factor
        of {stated["misfit"]:.0f}. Several other candidates fit those nine about as well, but of the five that we ran
        for every N it comes nearest to the mean losses. With the first seed it has {best["doa"]:.0f} kW for DOA and
        {best["de"]:.0f} for DE, where the paper has {theirs["doa"]:.0f} and {theirs["de"]:.0f}. The budget is the least
        certain part: ten times as much also fits the nine losses, and we take the number that Table 1 gives for the
        iterations.""",
        errors.idxmin() == RECOVERED and errors.count() == 5 and max(best["misfit"], longer["misfit"]) < 2,
        "The fit",
    )
    formula = recovery.formula_numbers(study)
    worst_kw = max(abs(number.published - number.recovered) for number in formula[: len(quoted_kw("ga"))])
    study.record(
        all(number.answer != "no" for number in formula),
        formula=f"""The formula gives all nine quoted powers of the GA within {worst_kw:.2f} kW, and the means and
        deviations of the paper's Table 2. It has no site and no search in it. So we infer that the paper's test against
        the GA compares two different models, and not two algorithms.""",
    )


def say_unexplained(study: Study) -> None:
    odd, de = recovery.loss_numbers(study, "doa")[25], recovery.loss_numbers(study, "de")[100]
    long = study.farms("smallest farm")["loss_kw"]
    study.say(
        "unexplained",
        f"""With 25 turbines the paper's DOA loses {odd.published:.0f} kW, where ours loses {odd.recovered:.0f}. With
        100, its DE loses {de.published:,.0f} kW and ours {de.recovered:,.0f}. Table 1 implies a million evaluations,
        but with those we lose {long.median():.1f} kW on 18 turbines, where the paper loses
        {quoted_loss_kw()[18]:.1f}. The paper says that it discards layouts with a clash, while we only switch those
        turbines off. So this is a close approximation, and not the authors' program.""",
        odd.answer == "no" and long.median() < quoted_loss_kw()[18] / 2,
        "What stays unexplained",
    )


def _passes(tests: pd.DataFrame) -> bool:
    """Every test is significant, and in DOA's favour."""
    ahead = np.where(tests["quantity"] == "power", tests["t"] > 0, tests["t"] < 0)
    return bool(ahead.all() and (tests["p"] < SIGNIFICANCE).all())


def say_t_tests(study: Study) -> None:
    usual, at_random = seeded_tests(study, "doa"), seeded_tests(study, "random")
    ours, blind, theirs = (
        tests.query("quantity == 'power'").groupby("pair")["t"].median()
        for tests in (usual, at_random, published("dynastic_table_3"))
    )
    leads_kw = usual.query("quantity == 'power' and pair == 'DOA-DEA'")["mean"]
    study.say(
        "t_tests",
        f"""The paper's four t-tests are significant on the recovered site too, with every seed. For power, the median
        seed gives t = {ours["DOA-GA"]:.1f} against the GA and {ours["DOA-DEA"]:.1f} against DE, where the paper has
        {theirs["DOA-GA"]:.1f} and {theirs["DOA-DEA"]:.1f}. But random search in DOA's place passes them as well, with
        {blind["DOA-GA"]:.1f} and {blind["DOA-DEA"]:.1f}. So passing them does not show that DOA searches well.
        DOA's mean lead over DE varies with the seed, from {leads_kw.min():.0f} to {leads_kw.max():.0f} kW. The table
        shows the first seed, and we judge the claim by the median, {leads_kw.median():.0f} kW.""",
        _passes(usual) and _passes(at_random),
    )


def say_bound(study: Study, weakest_kw: float, most_kw: float) -> None:
    """The two numbers are those of the notebook's short proof."""
    bounds, theirs = upper_bounds_kw().loc[100], quoted_kw()[100]
    strips = f"That is {weakest_kw:.1f} kW, so 100 turbines yield at most {most_kw:,.0f} kW, not {theirs:,.0f}."
    study.record(bounds["anywhere"] <= most_kw < theirs, strips=strips)
    study.say(
        "bound",
        f"""On the paper's mesh, 100 turbines cannot yield more than {bounds["mesh"]:,.0f} kW. Placed anywhere in the
        square, in a wind from any one direction, they cannot yield more than {bounds["any wind"]:,.0f} kW. Halving
        the rotor on the mesh allows {bounds["mesh, small rotor"]:,.0f} kW. All are below the published
        {theirs:,.0f} kW. The best layout that we found gives {study.best_found["power_kw"][100]:,.0f} kW.""",
        bounds.max() < theirs,
    )


def _long_leads(study: Study, move: str, rival: str) -> pd.DataFrame:
    """At the paper's budget, over the variants whose names begin with `rival`."""
    table = leads(study.long_contest, move)
    return table[table["rival"].str.startswith(rival)]


def say_contest(study: Study) -> None:
    ga, de = contests(study, "GA"), contests(study, "DE")
    blind = _long_leads(study, "box", "Random")["value"]
    over_ga, over_de = (_long_leads(study, ONE_TURBINE, rival) for rival in ("GA", "DE"))
    clears_wakes = (recovery.candidates(study).loc["10 km, one turbine moves", [18, 19, 20]] == 0).all()
    study.say(
        "contest",
        f"""On the stated site, at the paper's million evaluations, DOA loses to both rivals with 54 turbines and with
        100. It yields {_behind(ga)} less power than the stronger GA, and {_behind(de)} less than DE. With its usual
        move it is at most {blind.max():.0f}% ahead of random search, because a worker moves every turbine far at once.
        That can be mended. If a worker moves only one turbine, DOA leads DE by about {over_de["value"].min():.0f}%,
        and is at worst {-over_ga["value"].min():.0f}% behind a GA. But that DOA is ours: on the recovered site it
        clears the small farms of wakes, which the paper's does not.""",
        _loses_at_length(ga + de) and (over_de["low"] > 0).all() and clears_wakes,
    )


def say_answer(study: Study) -> None:
    """The texts that the README and the article quote."""
    too_high = upper_bounds_kw().loc[100].max() < quoted_kw()[100]
    fits = recovery.candidates(study)["misfit"][RECOVERED] < 2
    random_passes = _passes(seeded_tests(study, "random"))
    loses = _loses_at_length(contests(study, "GA") + contests(study, "DE"))
    can_win = any(trial.holds for trial in contests(study, "DE"))
    study.record(
        too_high and fits and random_passes and loses and can_win,
        answer=f"""The paper says that its dynastic optimisation algorithm (DOA) places turbines on a 2 km square
        better than two standard methods. But 100 turbines there shade each other too much to give its
        {quoted_kw()[100] / 1000:.0f} MW. We infer a site about 10 km wide, with rotors half the size. There, random
        layouts pass the paper's statistical tests as well as DOA does. On the 2 km site, searching as long as the paper
        says, DOA loses to both methods. In shorter searches it occasionally beats one, differential evolution.""",
        abstract="""A turbine-placing study's powers are impossible on its stated 2 km site, but fit one about 10 km
        wide, where random search passes its significance tests.""",
        lesson="""The micrositing paper's numbers are close to what its algorithm gives, but on a site so wide that
        wakes hardly matter. They do not show that it searches well: random layouts do as well there, and on the stated
        site both rivals do better.""",
    )
