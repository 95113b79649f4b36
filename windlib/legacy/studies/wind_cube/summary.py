"""The wind-cube findings in words, with every number taken from the results."""

import numpy as np
import pandas as pd
from windlib.studies.frames import labelled, pick
from windlib.studies.headlines import DIFFERS, REPRODUCED, Headline
from windlib.studies.outputs import guarded
from windlib.studies.wind_cube import gains, tables
from windlib.studies.wind_cube.headlines import TWENTY
from windlib.studies.wind_cube.ranking import closest_to_table_6
from windlib.studies.wind_cube.readings import HOURS, LEAD_MARGIN_PCT, MEANS, STAND_IN, winds
from windlib.studies.wind_cube.study import Study

from windlib.model.energy import HOURS_PER_YEAR
from windlib.problems.cube.cases import TURBINES
from windlib.problems.cube.fitting import published_cube, recover, stand_in
from windlib.runs.statistics import Lead


def _gain(**reading: str) -> pd.Series:
    return pick(gains.across_readings(), **reading)["energy_gain"]


def _saving_pct(study: Study, turbine: str, shear: str = "free") -> float:
    rows = study.headlines[f"optimum {turbine}"].readings
    return pick(rows, shear=shear, height=f"{recover().height_m:g} m", volume="R1·R2·h2")["value"].item()


def _contests(study: Study) -> pd.DataFrame:
    return pd.concat(study.headlines[f"ranking {turbine}"].readings for turbine in TURBINES)


def _tally(study: Study) -> tuple[int, int, int]:
    """The readings in which GBO beats both rivals, those in which it surely does not, and the rest."""
    holds = _contests(study)["holds"]
    return int(holds.eq(True).sum()), int(holds.eq(False).sum()), int(holds.isna().sum())


def _optimal(study: Study) -> list[Headline]:
    return [study.headlines[f"optimum {turbine}"] for turbine in TURBINES]


def answer(study: Study) -> str:
    modelled = _gain(wind=STAND_IN, cap="none", design="published").min()
    won, lost, undecided = _tally(study)
    twenty = "The twentyfold gain appears on a weak wind that we fitted to the paper; its own is unpublished."
    return f"""
        {guarded(twenty, modelled > TWENTY)} On Hurghada's hourly winds no allowed cube gives over
        {_gain(wind=HOURS, height="10 m").max():.1f} times the energy, or {_gain(wind=HOURS, height="47 m").max():.1f}
        if they were measured at 47 m, not 10; on monthly means, up to {_gain(wind=MEANS).max():.0f}.
        {guarded("The published designs are not optimal:", all(each.verdict == DIFFERS for each in _optimal(study)))}
        cubes {_saving_pct(study, "6 kW"):.0f}% and {_saving_pct(study, "30 kW"):.0f}% smaller do as well on any wind.
        GBO's cube is smaller than both rivals' under {won} readings of the paper, and not under {lost};
        {undecided} are undecided.
    """


def evidence(study: Study) -> str:
    cube, rating, large = published_cube("6 kW"), TURBINES["6 kW"], published_cube("30 kW")
    free_ms = rating.rated_ms * (cube.r2_m / cube.r1_m) ** 2
    rows = pick(gains.across_readings(), wind=STAND_IN, cap="none", design="published", turbine="30 kW")
    idle_pct = 100 * rows["without_cube_kwh"].item() / (HOURS_PER_YEAR * TURBINES["30 kW"].rated_power_kw)
    ceiling = pick(gains.across_readings(), wind=HOURS)["gain_ceiling"].max()
    inlet_kw = float(cube.inlet_power_kw(np.array(free_ms)))
    return f"""
        The paper's objective and speed limit depend on a design only through one number, the ratio of throat speed
        to measured speed. The least volume for a given ratio has a closed form: the narrowest throat on the lowest
        hub. With the reference height of {recover().height_m:g} m that Table 5 implies, that saves
        {_saving_pct(study, "30 kW"):.1f}% of the published {large.volume_m3:,.0f} m³ for the 30 kW turbine and
        {_saving_pct(study, "6 kW"):.1f}% of {cube.volume_m3:,.0f} m³ for the 6 kW one, whatever the wind.
        With the shear held at its published value, the savings are {_saving_pct(study, "30 kW", "fixed"):.1f}% and
        {_saving_pct(study, "6 kW", "fixed"):.1f}%.
        A large energy gain needs an almost idle bare turbine: the paper's figures put the 30 kW one at
        {idle_pct:.1f}% of its rating. On Hurghada's hourly winds even rated power all year would multiply the energy
        by at most {ceiling:.1f}. Maximising over all allowed designs gives {_gain(wind=HOURS).max():.1f}, or
        {_gain(wind=HOURS, cap="Betz").max():.1f} under Betz's limit, with the wind taken at its more favourable
        height. {guarded("The model also yields more power than the air brings:", inlet_kw < rating.rated_power_kw)}
        the 6 kW design reaches its rating in a wind of {free_ms:.1f} m/s, when {inlet_kw:.2f} kW crosses its inlet.
    """


def readings(study: Study) -> str:
    twenty, contests = study.headlines["twenty"], _contests(study)
    holding = twenty.readings[twenty.readings["holds"]]
    only_there = len(holding) and set(holding["wind"]) == {STAND_IN} and set(holding["cap"]) == {"none"}
    steadier = study.headlines["steadier"].readings.groupby("fluctuation")["holds"].agg(["sum", "size"])
    wins, losses = (contests[contests["holds"].eq(outcome)] for outcome in (True, False))
    level = sum(Lead(*row).same(LEAD_MARGIN_PCT) is True for row in losses[list(Lead._fields)].to_numpy())
    strict = int((wins["tie"] == "1e-9").sum())
    ranking = (
        f"Of the {len(wins)} readings in which GBO beats both rivals, {strict} let only runs that agree to nine "
        "decimals compete on volume. "
        + guarded(
            "That rewards precision: a search that converges has more runs to choose from.", 2 * strict > len(wins)
        )
        if len(wins)
        else "GBO beats both rivals in none of the readings that were run."
    )
    return f"""
        {guarded("Twenty times the energy, for both turbines, needs the fitted wind and no Betz limit.", only_there)}
        On Hurghada's monthly means the best designs reach {_gain(wind=MEANS, turbine="6 kW").max():.1f} times (6 kW)
        and {_gain(wind=MEANS, turbine="30 kW").max():.1f} (30 kW). With one reference height for both turbines, the
        published 30 kW results allow the 6 kW design a gain of at most {gains.most_6kw_gain():.1f} on any wind,
        against the published {gains.quoted()["energy_gain"]["6 kW"]:.1f}; a height of its own, of
        {gains.own_6kw_height()[0]:.0f} m, would explain that. Power fluctuates less relative to its mean in
        {steadier.loc["relative", "sum"]} of {steadier.loc["relative", "size"]} readings, and less in kilowatts in
        {steadier.loc["absolute", "sum"]}. The contest between algorithms was run under {len(contests)} readings of
        turbine, wind, height, budget, ties and each algorithm's rules, with {study.repeats["repeat"].nunique()}
        repeats of the whole procedure at most. As in the paper, no algorithm sees the volume, yet only volume is
        compared, so a rival can win while it loses more energy. {ranking} Of the {len(losses)} in which it surely
        does not win, {level} show no difference from the deciding rival, to within {LEAD_MARGIN_PCT:g}%.
    """


def best_case(study: Study) -> str:
    table, closest = tables.best_case(study), labelled(closest_to_table_6(study.repeats))
    predicted = pick(table, role="predicted").set_index("quantity")
    volumes, gain = table.dropna(), predicted.loc["energy gain"]
    inside = volumes["published"].between(volumes["least"], volumes["most"]).groupby(volumes["role"]).sum()
    wins = _contests(study).query(f"wind == '{STAND_IN}' and holds == True").nlargest(1, "value")
    strongest = "".join(
        f"On this wind GBO's largest sure lead is {row.value:.0f}%, "
        f"at {row.budget:,} evaluations and a tie of {row.tie}."
        for row in wins.itertuples()
    )
    return f"""
        We fitted a height and a seasonal wind to the 30 kW results, and chose the reading whose volumes come nearest
        Table 6: {closest["budget"].iloc[0]:,} evaluations a run, with a tie of {closest["tie"].iloc[0]} in LEGP, the
        share of rated energy lost. Of Table 6's three volumes, {inside["fitted"]} then lie within the range of our
        repeats. With no further fitting, this predicts for the 6 kW turbine a LEGP of
        {predicted.loc["LEGP", "ours"]:.2g} (published: {predicted.loc["LEGP", "published"]:g}), an energy gain of
        {gain["ours"]:.1f} (published: {gain["published"]:.1f}), and ranges that hold {inside["predicted"]} of Table
        4's three volumes.
        {guarded("So the tables are much what the paper's procedure gives.", inside.sum() > len(volumes) / 2)}
        {strongest}
    """


def believe(study: Study) -> str:
    sized = _gain(wind=HOURS, design="least LEGP", cap="Betz")
    helps = study.headlines["more"].verdict == REPRODUCED
    excess = tables.precision(study).pivot_table("excess_legp", "budget", "algorithm", "min")
    precise = "On the fitted wind GBO converges more precisely than its rivals,"
    won, lost, _ = _tally(study)
    means_ms = stand_in().means_ms.mean(), winds()[MEANS, "10 m"].means_ms.mean()
    return f"""
        {guarded("In the paper's model a cube sized for its wind does raise the energy.", helps)} On Hurghada's hourly
        winds and within Betz's limit, the exact optima give {sized.min():.1f} to {sized.max():.1f} times, before any
        loss in the funnel. Do not carry the twentyfold figure to a site: our fit to it has a mean wind of
        {means_ms[0]:.1f} m/s with no gusts, where Hurghada's record has {means_ms[1]:.1f}. Size a cube by the closed
        form, with your site's own shear.
        {guarded(precise, excess.idxmin(axis=1).eq("GBO").all())}
        {guarded("but it seldom ends with the smallest cube.", 2 * won < lost)}
    """


def ask() -> str:
    return """
        Which wind series was used, at what time step, and from what height was it scaled for each turbine?
        Was the limit of 80% of cut-off applied to the 6 kW runs?
        What population and number of iterations were used, and which code for TSA and ChOA?
        How were TSA's and ChOA's designs chosen from their runs, and what LEGP did they reach?
    """
