"""The findings in plain words. Each sentence comes with a test of what it says."""

import numpy as np

from windlib.model.energy import HOURS_PER_YEAR
from windlib.problems.cube import fitting
from windlib.problems.cube.cases import TURBINES
from windlib.studies.cube import findings, tables
from windlib.studies.cube.findings import MARGIN_PERCENT, TWENTY
from windlib.studies.cube.study import TIE, Study
from windlib.studies.cube.tables import HOURS, HOURS_HIGH, RECOVERED
from windlib.studies.study import where


def recovery(study: Study) -> None:
    found, (likeliest, low, high) = fitting.recover(), fitting.table_3_height_m()
    speeds_ms = fitting.recovered_wind().speeds_ms
    over = sum(cube.gain(found.height_m) > found.gain for cube in fitting.published_runs("6 kW"))
    study.say(
        "wind",
        f"""The tables point to a wind measured at {found.height_m:g} m, which runs from {speeds_ms.min():.2f} m/s in
        the calmest month to {speeds_ms.max():.2f} m/s in the windiest. Table 3 checks that height: taken as random
        draws, its rows make {likeliest:g} m likeliest, and allow {low:g} to {high:g} m. In that wind, {over} of its
        30 designs pass the stated limit of 20 m/s, so we infer that the 6 kW search had no limit.""",
        low <= found.height_m <= high and over > 0,
        "The recovered setting",
    )
    shares = where(tables.precision(study), variant="code").set_index("evaluations")["reached"]
    study.say(
        "predictions",
        f"""Reaching Table 5's LEGP to all nine decimals takes about {shares.index[-1]:,} evaluations a run:
        {shares.iloc[-1]:.0%} of our runs then do, and hardly any do on a fifth of that budget. With nothing more
        fitted, our runs come close to the mean and the spread of the volumes in Tables 3 and 5, and to the number of
        rows over the limit.""",
        shares.iloc[-1] > 0.8
        and shares.iloc[:-1].max() < 0.1
        and all(number.answer in ("yes", "roughly") for number in findings.spread_numbers(study)),
        "What it predicts",
    )


def unexplained(study: Study) -> None:
    theirs, most = fitting.quoted()["energy_gain"]["6 kW"], fitting.most_6kw_gain()
    height_m, gain, legp = fitting.own_6kw_height(fitting.recovered_wind())
    study.say(
        "both_gains",
        f"""A wind that gives the 30 kW results can give the 6 kW turbine at most {most:.2f} times the energy, and the
        paper has {theirs:.2f}. A reference height of about {height_m:.0f} m for that turbine alone would allow both,
        but nothing confirms it.""",
        most < theirs and abs(gain - theirs) < 0.01 and legp == 0,
        "The two energy gains",
    )
    case = study.stated["30 kW"]
    their_legp = case.legp(fitting.published_cube("30 kW", "tsa"))
    best_legps = where(study.contests, setting="stated", turbine="30 kW", algorithm="tsa")["score"]
    loose, strict = ({lead.answer for lead in findings.contest_numbers(study, tie)[1]} for tie in (TIE, "1e-9"))
    study.say(
        "rivals",
        """In Table 6 the rivals' cubes are larger than ours usually are. GBO's published leads would come out if each
        algorithm had kept only its runs of least LEGP, to nine decimals. But TSA's published design loses more energy
        than any that this rule picks for us, so no one rule explains the table.""",
        "no" in loose and strict == {"yes"} and their_legp > best_legps.max(),
        "The rivals",
    )


def energy(study: Study) -> None:
    cube, rating = fitting.published_cube("6 kW"), TURBINES["6 kW"]
    free_ms = rating.rated_ms / (cube.r1_m / cube.r2_m) ** 2
    inlet_kw = float(cube.inlet_power_kw(np.array(free_ms)))
    gains = tables.paper_gains()
    small, large = where(gains, wind=RECOVERED, design="published")["betz_capped_gain"]
    study.say(
        "physics",
        f"""The model takes more power from the air than the air brings. The published 6 kW design reaches its rating
        in a free wind of {free_ms:.1f} m/s at its hub, when only {inlet_kw:.1f} kW crosses its inlet. Under Betz's
        limit the two published gains fall to {small:.0f} and {large:.0f} times, on the recovered wind.""",
        inlet_kw < rating.rated_power_kw and small < TWENTY,
        "Physics",
    )
    small, large = where(gains, wind=HOURS, design="least LEGP")["paper_model_gain"]
    ceiling = where(gains[gains["wind"] != RECOVERED], turbine="6 kW")["gain_ceiling"].max()
    high = where(gains, wind=HOURS_HIGH, design="least LEGP")["paper_model_gain"].max()
    most = gains[gains["wind"] != RECOVERED]["paper_model_gain"].max()
    study.say(
        "site",
        f"""A twentyfold gain needs a bare turbine that is almost idle, and at Hurghada it is not. On Weibull fits to
        the site's typical year, cubes sized for that wind give {small:.1f} and {large:.1f} times the energy in the
        paper's own model. If the record was taken at 47 m and not 10, they give up to {high:.1f}. Steady monthly means
        in place of a varying wind give more still: at 47 m, the 30 kW cube gives {most:.0f} times. But on none of
        these can a 6 kW cube pass {np.ceil(10 * ceiling) / 10:.1f} times, even at rated power all year.""",
        max(small, large, ceiling) < TWENTY,
        "The site",
    )
    as_printed = where(gains, wind=HOURS, design="published")
    small, large = as_printed["as_printed_gain"]
    mean_kw = as_printed["as_printed_kwh"].iloc[0] / HOURS_PER_YEAR
    study.say(
        "repair",
        f"""This verdict depends on our repair of Eq. 4. As printed, it gives the published designs {small:.0f} and
        {large:.0f} times the energy on those Weibull fits, but only by running the turbines far above their rated
        power. Table 3's LEGPs of zero show that the paper did not compute it so.""",
        min(small, large) > TWENTY and mean_kw > 2 * rating.rated_power_kw,
        "Our repair",
    )


def contest(study: Study) -> None:
    contests = where(study.contests, setting="stated")
    claim = findings.beats_rivals(contests, [])
    most_precise = where(contests, turbine="30 kW").groupby("algorithm")["score"].median().idxmin()
    others = [trial for trial in claim.trials if trial.setting["tie"] != "1e-9"]
    study.say(
        "contest",
        """GBO finds the least LEGP most precisely, but that does not make its cube the smallest. It wins only for the
        30 kW turbine, and only if runs must tie on LEGP to nine decimals, which leaves its rivals fewer runs to
        choose from. Under the looser rules a rival's cube is usually smaller.""",
        claim.borne_out and all(trial.value < 0 for trial in others) and most_precise == "gbo",
        "The contest",
    )


def answer(study: Study) -> None:
    """For the README and the article."""
    gains, (least, most) = tables.paper_gains(), sorted(findings.savings_percent().values())
    calm = where(gains, wind=RECOVERED, design="published")
    sized = where(gains, design="least LEGP")
    real = sized["paper_model_gain"][sized["wind"].isin([HOURS, HOURS_HIGH])]
    idle = (calm["without_cube_kwh"] < calm["paper_model_kwh"] / TWENTY).all()
    too_much = (calm["betz_capped_kwh"] < calm["paper_model_kwh"]).all()
    far_less, span = real.max() < TWENTY / 2, f"{real.min():.0f} to {real.max():.1f}"
    wins = [bool(trial.holds) for trial in findings.beats_rivals(where(study.contests, setting="stated"), []).trials]
    study.record(
        idle and too_much and far_less and least >= MARGIN_PERCENT and 4 * sum(wins) < len(wins),
        answer=f"""The paper sizes a funnel, or wind cube, for a small turbine with the gradient-based optimiser (GBO),
        and reports over twenty times the energy. We get that too, in a wind fitted to its tables: so calm that the bare
        turbine hardly runs. But its model takes more power than the air brings. The site's typical, varying winds give
        {span} times, depending on how high they were measured. GBO minimises lost energy, not size: funnels
        {least:.0f} to {most:.0f}% smaller give the same power, and rival optimisers usually do as well.""",
        abstract=f"""A wind funnel's tables reveal a very calm wind; the site's typical winds give {span} times the
        energy, not over twenty.""",
        lesson="""The funnel's twentyfold gain is right for its model, but belongs to a wind in which the bare turbine
        is almost idle. It is no guide to what a funnel would add at a real site.""",
    )
    study.record(
        MARGIN_PERCENT <= least <= most < 10,
        optimum=f"""The published cubes are near the optimum, but not at it: cubes {least:.0f}% and {most:.0f}% smaller
        give the same power in every wind.""",
    )
