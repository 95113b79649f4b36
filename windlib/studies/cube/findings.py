"""The published numbers beside ours, and the paper's claims with their two answers."""

from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windlib.plots.style import label
from windlib.problems.cube import fitting
from windlib.problems.cube.cases import TURBINES
from windlib.problems.cube.fitting import LIMIT_MS, published_cube, quoted, recover, recovered_wind
from windlib.problems.published import published
from windlib.studies.claims import Claim, Number, Trial, against_rivals
from windlib.studies.cube import tables
from windlib.studies.cube.study import CONTESTANTS, TIE, VARIANTS, Settings, Study
from windlib.studies.cube.tables import RECOVERED
from windlib.studies.study import where

TWENTY = 20
MARGIN_PERCENT = 1.0  # of a volume, an energy or a fluctuation: less would change no designer's decision
SAME_SIZE = 0.2  # a number within a fifth of the published one comes out roughly
CAPS = {"none": "paper_model", "Betz": "betz_capped"}


def among(quantity: str, theirs: float, ours: ArrayLike, unit: str) -> Number:
    """Ours is the median of a sample. Theirs comes out if it lies within the middle 95%."""
    low, median, high = pd.Series(ours, dtype=float).quantile([0.025, 0.5, 0.975]).round(2)
    within = high - median if theirs > median else median - low
    return Number(quantity, round(theirs, 2), median, within, SAME_SIZE, unit=unit)


def wind_numbers() -> dict[str, Number]:
    """Each is compared to the digits that the paper's printed designs allow."""
    small, large = Settings().cases.values()
    legps, gains = quoted()["legp"], quoted()["energy_gain"]
    small_cube, large_cube = map(published_cube, TURBINES)
    lossless = TURBINES["6 kW"].rated_ms / recovered_wind().speeds_ms.min()
    fitted = {
        "Table 5's speed gain": (recover().gain, large.gain_limit, 1e-5),
        "Table 3's least speed gain": (fitting.least_published_gain(), lossless, 1e-5),
        "6 kW LEGP": (legps["6 kW"], small.legp(small_cube), 1e-6),
        "30 kW LEGP": (legps["30 kW"], large.legp(large_cube), 1e-6),
        "30 kW energy gain": (gains["30 kW"], large.energy_gain(large_cube), 1e-3),
    }
    numbers = [Number(name, *values, fitted=True) for name, values in fitted.items()]
    numbers.append(Number("6 kW energy gain", gains["6 kW"], small.energy_gain(small_cube), 1e-3, SAME_SIZE))
    return {number.quantity: number for number in numbers}


def spread_numbers(study: Study) -> list[Number]:
    """Tables 3 and 5 as samples, each against 1,000 tables of 30 rows drawn from our own runs."""
    numbers: list[Number] = []
    for turbine, table in zip(TURBINES, ("Table 3", "Table 5"), strict=True):
        pool = where(study.designs, setting="recovered", turbine=turbine, algorithm="gbo").dropna()
        if pool.empty or not study.is_papers_problem:
            continue
        theirs = pd.DataFrame(fitting.published_runs(turbine))
        theirs["volume_m3"] = theirs["r1_m"] * theirs["r2_m"] * theirs["hub_height_m"]
        theirs["peak_throat_ms"] = [study.stated[turbine].peak_throat_ms(cube) for cube in fitting.cubes(theirs)]
        measures: list[tuple[str, str, Callable, str]] = [
            ("mean volume", "volume_m3", np.mean, "m³"),
            ("deviation of the volumes", "volume_m3", np.std, "m³"),
        ]
        if turbine == "6 kW":
            measures.append(("mean peak throat speed", "peak_throat_ms", np.mean, "m/s"))
            measures.append(("rows over 20 m/s", "peak_throat_ms", lambda ms, axis: (ms > LIMIT_MS).sum(axis), "rows"))
        draws = np.random.default_rng(0).integers(len(pool), size=(1000, len(theirs)))
        for name, column, measure, unit in measures:
            ours = measure(pool[column].to_numpy()[draws], axis=1)
            numbers.append(among(f"{table}'s {name}", float(measure(theirs[column].to_numpy(), axis=0)), ours, unit))
    return numbers


def _published_volumes(turbine: str) -> pd.Series:
    rows = where(published("wind_cube_designs"), turbine=turbine)
    return rows[rows["run"].isna()].set_index("algorithm")["volume_m3"]


def contest_numbers(study: Study, tie: str = TIE) -> tuple[list[Number], list[Number]]:
    """GBO's best volumes in Tables 4 and 6, and its leads there, against our repeats of the procedure."""
    if not study.is_papers_problem:  # runs on a problem of the reader's own say nothing about the published ones
        return [], []
    volumes, leads = [], []
    for turbine in TURBINES:
        rows, theirs = where(study.contests, setting="recovered", turbine=turbine, tie=tie), _published_volumes(turbine)
        ours = {name: where(rows, algorithm=name, variant=VARIANTS[name])["volume_m3"].to_numpy() for name in VARIANTS}
        volumes.append(among(f"GBO's smallest {turbine} cube", theirs["gbo"], ours["gbo"], "m³"))
        for rival in CONTESTANTS[1:]:
            our_leads = 100 * (1 - np.divide.outer(ours["gbo"], ours[rival]).ravel())
            their_lead = 100 * (1 - theirs["gbo"] / theirs[rival])
            leads.append(among(f"GBO's lead over {label(rival)}, {turbine}", their_lead, our_leads, "%"))
    return volumes, leads


def numbers(study: Study) -> list[Number]:
    volumes, leads = contest_numbers(study)
    return [*wind_numbers().values(), *spread_numbers(study), *volumes, *leads]


def _gain_trials(gains: pd.DataFrame, least: float) -> list[Trial]:
    trials = []
    for ((wind, design), rows), cap in product(gains.groupby(["wind", "design"], sort=False), CAPS):
        lesser = rows[f"{CAPS[cap]}_gain"].min()
        trials.append(Trial({"wind": wind, "design": design, "cap": cap}, lesser, lesser > least))
    return trials


def more_energy(gains: pd.DataFrame) -> Claim:
    trials = _gain_trials(where(gains, design="least LEGP"), 1 + MARGIN_PERCENT / 100)
    return Claim(
        "The cube raises the energy",
        "Section 5",
        "A cube sized for the wind does so on every wind that we tried, if the funnel itself loses nothing.",
        all(trial.holds for trial in trials),
        [wind_numbers()[f"{turbine} LEGP"] for turbine in TURBINES],
        trials,
        "arithmetic",
        "energy with the cube over energy without, the lesser of the two turbines",
        f"Both exact optima gain more than {MARGIN_PERCENT:g}%.",
    )


def twenty_times(gains: pd.DataFrame) -> Claim:
    trials = _gain_trials(gains, TWENTY)
    holding = {(trial.setting["wind"], trial.setting["cap"]) for trial in trials if trial.holds}
    return Claim(
        "It gives over twenty times the energy",
        "Abstract",
        "It takes a very calm wind, and within what physics allows the smaller turbine falls short even there.",
        holding == {(RECOVERED, "none")},
        [wind_numbers()[f"{turbine} energy gain"] for turbine in TURBINES],
        trials,
        "arithmetic",
        "energy with the cube over energy without, the lesser of the two turbines",
        f"Both turbines gain more than {TWENTY} times.",
    )


def steadier(gains: pd.DataFrame) -> Claim:
    trials, sized = [], where(gains, design="least LEGP")
    for (wind, rows), cap, kind in product(sized.groupby("wind", sort=False), CAPS, Study.options("fluctuation")):
        ratios = rows[f"{CAPS[cap]}_deviation_kw"] / rows["without_cube_deviation_kw"]
        if kind == "relative":
            ratios = ratios / rows[f"{CAPS[cap]}_gain"]
        setting = {"wind": wind, "cap": cap, "fluctuation": kind}
        trials.append(Trial(setting, ratios.max(), ratios.max() < 1 - MARGIN_PERCENT / 100))
    failing = {trial.setting["fluctuation"] for trial in trials if not trial.holds}
    return Claim(
        "It makes the power fluctuate less",
        "Abstract",
        "The swings shrink as a share of the mean power, but can grow in kilowatts.",
        failing == {"absolute"},
        trials=trials,
        basis="arithmetic",
        measure="fluctuation with the cube over fluctuation without, the greater of the two turbines",
        rule=f"The standard deviation of the power falls by {MARGIN_PERCENT:g}% for both exact optima.",
    )


def savings_percent(shear: str = "free") -> dict[str, float]:
    """How much smaller a cube can be than the published one, with the same power in every wind."""
    return {
        name: 100 * (1 - tables.same_gain(name, shear).volume_m3 / published_cube(name).volume_m3) for name in TURBINES
    }


def optimal(savings: dict[str, dict[str, float]], volumes: list[Number]) -> Claim:
    trials = [
        Trial({"turbine": turbine, "shear": shear}, saving, saving < MARGIN_PERCENT)
        for shear, by_turbine in savings.items()
        for turbine, saving in by_turbine.items()
    ]
    least, most = sorted(savings["free"].values())
    return Claim(
        "The published cubes are the optimum",
        "Abstract",
        f"Cubes that are {least:.0f}% and {most:.0f}% smaller give exactly the same power.",
        least >= MARGIN_PERCENT,
        volumes,
        trials,
        "proof",
        "volume saved by another design with the same speed gain (%)",
        f"No design within Table 2 has the same speed gain and is {MARGIN_PERCENT:g}% smaller.",
    )


def effective(excess: pd.DataFrame, spreads: list[Number]) -> Claim:
    worst = excess.groupby(["turbine", "variant"], sort=False)["excess"].max()
    trials = [Trial({"turbine": key[0], "GBO": key[1]}, gap, gap <= float(TIE)) for key, gap in worst.items()]
    return Claim(
        "GBO minimises the lost energy",
        "Abstract; Section 5",
        "Every run ends within an hour's energy a year of the exact answer.",
        all(trial.holds for trial in trials),
        spreads,
        trials,
        "runs",
        "LEGP above the exact optimum, in the worst run",
        f"Every run ends within {TIE} of the least LEGP, which is under an hour of rated power in a year.",
    )


def beats_rivals(contests: pd.DataFrame, leads: list[Number]) -> Claim:
    trials, names = [], [label(name) for name in CONTESTANTS]
    for turbine, rows in contests.dropna().groupby("turbine", sort=False):
        theirs = _published_volumes(str(turbine))
        margin = 100 * (1 - theirs["gbo"] / theirs.drop("gbo").min()) / 2
        variants = [where(rows, algorithm=name)["variant"].unique() for name in CONTESTANTS]
        for mix in product(*variants):
            entrants = [where(rows, algorithm=name, variant=own) for name, own in zip(CONTESTANTS, mix, strict=True)]
            runs = pd.concat(entrants).assign(**dict(zip(names, mix, strict=True)))
            trials += against_rivals(runs, "gbo", margin, ["turbine", "tie", *names], "volume_m3")
    winning = {(trial.setting["turbine"], trial.setting["tie"]) for trial in trials if trial.holds}
    return Claim(
        "GBO finds smaller cubes than its rivals",
        "Sections 1 and 4",
        "None searches for size. GBO wins only for 30 kW, and only if runs must tie on energy to nine decimals.",
        winning == {("30 kW", "1e-9")},
        leads,
        trials,
        "runs",
        "GBO's lead in volume over the closer rival (%)",
        "Over repeats of the whole procedure GBO leads both rivals by half its least published lead, with a 95% "
        "interval above zero. It fails if an interval lies below that margin. The intervals are not corrected for "
        "their number.",
    )


def claims(study: Study) -> list[Claim]:
    gains = tables.paper_gains()
    small = where(study.runs("tables"), setting="stated", turbine="6 kW", algorithm="gbo")
    runs = pd.concat([small, where(study.runs("budgets"), budget=study.settings.evaluations)])
    excess = runs.assign(excess=study.excess_legps(runs).round(10).abs())
    volumes, leads = contest_numbers(study)
    return [
        more_energy(gains),
        twenty_times(gains),
        steadier(gains),
        effective(excess, spread_numbers(study)),
        optimal({shear: savings_percent(shear) for shear in study.options("shear")}, volumes),
        beats_rivals(where(study.contests, setting="stated"), leads),
    ]
