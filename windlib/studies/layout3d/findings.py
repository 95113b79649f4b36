"""The paper's claims, and our findings in words."""

import pandas as pd

from windlib.problems.layout3d.cases import TURBINE
from windlib.studies.claims import Claim, Number, Trial, against_rivals, reaches
from windlib.studies.layout3d import recovery, tables
from windlib.studies.layout3d.study import AS_IN_TABLES, ONE_MODEL, RECOVERED, RUNNERS_UP, TOWERS_PAID, Study
from windlib.studies.study import where

POWER_ROUNDING = 0.00005  # half of Table 2's last digit
MARGIN = 0.1  # per cent of the score: a third of the smaller lead that Table 1 gives ECPO over its nearest rival
CLOSEST = ("own", *RUNNERS_UP)


def stated_trials(gains: pd.DataFrame, step: str, count: str, claimed: float) -> list[Trial]:
    """A gain supports the claim if it rounds to the claimed whole per cent, or more, in every pair of runs."""
    trials = []
    for shear in Study.options("shear in the stated problem"):
        gain, low, high = gains.loc[(f"stated, shear {shear}", step, count)]
        trials.append(Trial({"shear": shear}, gain, reaches(claimed - 0.5, low, high), low, high))
    return trials


def costs_claim(table: pd.DataFrame) -> Claim:
    numbers = []
    for row in table.itertuples():
        theirs, name = row.published_score_e4, f"Table 1, case {row.case}: {row.algorithm.upper()}"
        rounding = theirs * POWER_ROUNDING / row.published_power_mw
        numbers.append(Number(name, theirs, theirs * (1 + row.competition_error), rounding, unit="score"))
    alike = table[table["case"] == 2]
    costs = alike["published_score_e4"] * alike["published_power_mw"]
    spread, rounding = costs.max() / costs.min() - 1, 2 * POWER_ROUNDING / alike["published_power_mw"].min()
    return Claim(
        "Its scores are costs of energy",
        "Abstract; Section VI",
        "They are a programming contest's score, which adds a bonus for size and charges nothing for taller towers.",
        all(number.answer == "yes" for number in numbers),
        numbers,
        [Trial({}, 100 * spread, spread <= rounding)],
        "arithmetic",
        "spread of score × power over the six 2D farms of 30 turbines (%)",
        "Farms of 30 equal turbines cost the same, so score × power must be equal within Table 2's rounding.",
    )


def _contest(study: Study) -> list[Trial]:
    return against_rivals(tables.contestants(study), "ECPO", MARGIN, ["setting", "case", "budget"])


def claims(study: Study) -> list[Claim]:
    gains = recovery.gains(study)
    free = stated_trials(study.gains, TOWERS_PAID, "crowded", 7)
    fixed = stated_trials(study.gains, TOWERS_PAID, "fixed", 3)
    narrow = stated_trials(study.gains, "narrow site", "crowded", 8)
    contest = _contest(study)
    rule = "The annealer's gain on the stated problem must round to the claimed per cent, or more."
    crowded = "We keep the paper's 89 turbines: Eq. 4 as printed would build three or fewer, with no wakes to avoid."
    measure = "fall in the stated cost per kWh (%)"
    return [
        costs_claim(recovery.objective()),
        Claim(
            "Mixing saves 7% with 89 turbines",
            "Abstract; Section VI",
            f"""The stated equations, whose wakes are much harsher than those behind the tables, give
            {free[0].value:.0f}% if the wind is the same at all heights, and {free[-1].value:.0f}% with usual shear.""",
            True,
            [gains["free"]],
            free,
            measure=measure,
            rule=f"{rule} {crowded}",
        ),
        Claim(
            "Mixing saves 3% with 30 turbines",
            "Abstract; Section VI",
            f"""The 3% is measured from a search that stalled, which ours does not. The paper's best results differ by
            {gains["fixed, best"].published:.1f}%, and its equations give no saving.""",
            max(trial.high for trial in fixed) < 0.5 and recovery.stalled_score() > recovery.random_score(study),
            [gains["over stalled"], gains["fixed"]],
            fixed,
            measure=measure,
            rule=rule,
        ),
        Claim(
            "A narrow site beats a square by 8%",
            "Section VI",
            f"""A strip across the wind puts far fewer turbines behind one another; under the stated, harsher wakes it
            saves {min(trial.value for trial in narrow):.0f}%.""",
            all(trial.holds for trial in narrow),
            [gains["narrow"]],
            narrow,
            measure=measure,
            rule=f"{rule} {crowded}",
        ),
        Claim(
            "ECPO beats three rivals",
            "Abstract; Section VI",
            "Once each rival has the better of two common settings, it never clearly leads, and mostly trails one.",
            not any(trial.holds for trial in contest) and 2 * sum(trial.high < 0 for trial in contest) > len(contest),
            [gains["over ga"], gains["over bpso"]],
            contest,
            measure="ECPO's lead over its nearest rival (% of the score)",
            rule=f"At a free count, ECPO's best variant must lead each rival's better one by {MARGIN}%, and surely so.",
        ),
    ]


def recovered(study: Study) -> None:
    errors = recovery.candidates(study)
    worst, others = errors.groupby("candidate")["tolerances"].max(), errors[errors["candidate"].isin(RUNNERS_UP)]
    misses = {key: 100 * abs(each.recovered / each.published - 1) for key, each in recovery.energies(study).items()}
    study.say(
        "recovery",
        f"""The tables point to no shear, rotor overlap in the 3D cases and 29 turbines in Table 5. Chosen on the square
        site alone, that setting predicts the energy on the other three within
        {max(misses[4, site, 3] for site in "BCD"):.1f}% in Table 4 and {max(misses[5, site, 4] for site in "BCD"):.1f}%
        in Table 5, for the mean of ECPO and the GA. Three other wake rules come close, with no error above
        {others["error_pct"].abs().max():.1f}%. All four have no shear, and in all four mixed heights cut the losses to
        wakes.""",
        worst[RECOVERED] <= min(1, worst["Diamond"], worst["Stretched cone"]) and others["tolerances"].max() < 1.5,
        "What the tables point to",
    )


def unexplained(study: Study) -> None:
    bpso = where(recovery.reach(study), algorithm="BPSO")
    short = bpso[[RECOVERED, *RUNNERS_UP]].rsub(bpso["published"], axis=0).max()
    study.say(
        "unexplained",
        f"""The recovered setting does not explain BPSO's 3D results, which have up to {short[RECOVERED]:.0f} points of
        efficiency more than our annealer finds. Under the diamond and the stretched cone, the annealer just reaches
        them. That favours those two rules. We keep overlap because it is the paper's own, and fits ECPO and the GA
        better at our budget. Nothing here explains why BPSO stops at 59 and 72 turbines, ABC's energy in case 3, or
        ECPO's three equal scores in case 2.""",
        short[RECOVERED] > 1 and short[["Diamond", "Stretched cone"]].abs().max() < 0.5,
        "What stays unexplained",
    )


def gains(study: Study) -> None:
    paper, gain = recovery.gains(study), study.gains["gain"].unstack("model")[list(CLOSEST)]
    alone, paid, fixed = gain.loc[ONE_MODEL, "crowded"], gain.loc[TOWERS_PAID, "crowded"], gain.loc[ONE_MODEL, "fixed"]
    both = gain.loc[(AS_IN_TABLES, "crowded"), "own"]
    study.say(
        "gain_free",
        f"""The 7% compares ECPO's best 3D score with its best 2D score, at a free count: {paper["free"].published:.1f}%
        in Table 1. Our runs of ECPO give {paper["free"].recovered:.1f}%, and our annealer {both:.1f}%. But in the
        recovered setting, 2D and 3D have different wake models. With overlap for both, heights earn
        {alone["own"]:.1f}%, and {paid["own"]:.1f}% once taller towers are paid for. Under the diamond and the stretched
        cone, heights earn the whole gain and more, up to {alone.max():.1f}%. So the tables do not settle how much of
        the 7% is owed to heights.""",
        alone["own"] < both < alone[["Diamond", "Stretched cone"]].min(),
        "The 7%",
    )
    study.say(
        "gain_fixed",
        f"""The 3% compares ECPO's best 3D score for 30 turbines with a 2D score at which all three of its strategies
        stopped, and which a random search beats. Table 1's gain over that stalled run is
        {paper["over stalled"].published:.1f}%, and ours {paper["over stalled"].recovered:.1f}%. Against our
        own 2D runs of ECPO we get {paper["fixed"].recovered:z.1f}%. With one wake model, the four closest rules give
        {fixed.min():z.1f} to {fixed.max():z.1f}%, and next to nothing once taller towers are paid for.""",
        recovery.stalled_score() > recovery.random_score(study) and gain.loc[TOWERS_PAID, "fixed"].max() < 0.25,
        "The 3%",
    )


def answer(study: Study) -> None:
    most = study.mixing.groupby("spacing_m")["mixing_gain_pct"].max()
    close, middle, wide = most.index / TURBINE.diameter_m
    only_crowded = most.iloc[0] > 1 and most.iloc[-1] < 0.5
    fits = where(recovery.candidates(study), candidate=RECOVERED)["tolerances"].max() <= 1
    wins = any(trial.holds for trial in _contest(study))
    study.say(
        "mixing",
        f"""Only where turbines are crowded. With realistic wakes and the paper's tower cost, the most that we saved
        over the best single height was {most.iloc[0]:.1f}% of the cost per kWh at {close:.1f} rotor diameters apart,
        {most.iloc[1]:.1f}% at {middle:.1f} and {most.iloc[-1]:.1f}% at {wide:.1f}. A better search might find a little
        more.""",
        only_crowded,
        "When mixed heights pay",
    )
    study.record(
        fits and only_crowded and not wins,
        answer=f"""The paper finds that mixing tower heights cuts a farm's cost of energy by 7%, using electric charged
        particles optimisation (ECPO). Its tables mostly come out if that cost is a programming contest's score, with
        taller towers free and the same wind at all heights. It may also have changed wake models between the farms that
        it compares. With realistic wakes and tower costs, mixing pays only in crowded farms: up to {most.iloc[0]:.0f}%
        at {close:.1f} rotor diameters apart, almost nothing at {wide:.1f}. ECPO never clearly beats its rivals.""",
        abstract="""A study of mixed tower heights appears to have used a contest's score, no wind shear, and in one
        table 29 turbines where it states 30.""",
        lesson=f"""The 7% gain from mixed heights is a gain in a contest's score, on a very crowded site, with taller
        towers free of charge. With realistic wakes and tower costs we saved up to {most.iloc[0]:.0f}% there, and almost
        nothing at wide spacing.""",
    )
