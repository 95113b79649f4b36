"""How well each guess at the authors' program fits their numbers, and what the best one predicts."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windlib.plots.style import label
from windlib.plots.tables import printed
from windlib.problems.micrositing.cases import UNWAKED_KW
from windlib.problems.published import published
from windlib.studies.claims import Number
from windlib.studies.micrositing.proof import quoted_kw
from windlib.studies.micrositing.study import COUNTS, Study, ga_formula, quoted_loss_kw
from windlib.studies.micrositing.tables import PAIRS, QUANTITIES, UNITS, seeded_tests, wind

# A published loss is one run's, and ours vary by about half between seeds. A statistic of 100 runs varies far less.
ROUGHLY_ONE_RUN, ROUGHLY_STATISTIC = 0.5, 0.25
NO_LOSS_KW = 0.1  # stands for a loss of nothing in a ratio


def published_mean_loss_kw() -> pd.Series:
    """From Table 2, by algorithm."""
    means_kw = published("dynastic_table_2").set_index(["quantity", "algorithm"])["mean"]["power"]
    return UNWAKED_KW * np.mean(COUNTS) - means_kw


def misfit(loss_kw: pd.Series) -> float:
    """The median factor between these losses, by N, and the nine that the paper quotes for DOA."""
    ratios = loss_kw.clip(lower=NO_LOSS_KW) / quoted_loss_kw()
    return float(np.maximum(ratios, 1 / ratios).median())


def candidates(study: Study) -> pd.DataFrame:
    """A row for each guess: its median loss at each quoted N, its misfit, and a finalist's mean losses."""
    losses = study.farms("candidates").pivot_table("loss_kw", "setting", "turbines", "median", sort=False)
    means = study.farms("finalists").pivot_table("loss_kw", "setting", "algorithm")
    return losses.assign(misfit=losses.apply(misfit, axis="columns")).join(means)


def show_candidates(study: Study) -> None:
    theirs = pd.concat([quoted_loss_kw(), published_mean_loss_kw()[["de", "doa"]]])
    table = pd.concat([theirs.to_frame("Published").T, candidates(study)]).reset_index(names="setting")
    names = {count: f"loss_{count}_kw" for count in quoted_kw().index} | {"doa": "doa_mean_kw", "de": "de_mean_kw"}
    columns: dict = {"setting": "Setting", 18: ("N = 18", ",.1f"), 26: ("26", ",.1f"), 54: ("54", ",.0f")}
    columns |= {100: ("100", ",.0f"), "misfit": ("Misfit", ",.2f")}
    columns |= {"doa": ("DOA's mean", ",.0f"), "de": ("DE's mean", ",.0f")}
    s = study.settings
    caption = (
        f"Wake losses in kW under each guess at the authors' program: DOA's with N turbines, at the median of our "
        f"seeds ({s.seeds // 2}). The misfit is the median factor from the nine published losses, and 1 is perfect. "
        "The means are over N = 1 to 100, for one seed. Unless a row says otherwise, the rotor's radius is 20 m, wakes "
        f"add as a root-sum-square, the wind is {wind(s)} and a run has {s.recovery_evaluations:,} evaluations."
    )
    study.table("extra_candidates", table.rename(columns=names), caption, printed(table, columns))


def _over_seeds(quantity: str, theirs: float, ours: ArrayLike, roughly: float, fitted: bool, unit: str) -> Number:
    values = np.asarray(ours)
    return Number(quantity, theirs, float(np.median(values)), 2 * float(values.std()), roughly, fitted, unit)


def loss_numbers(study: Study, algorithm: str) -> dict[int, Number]:
    by_count = study.farms("recovered").groupby(["algorithm", "turbines"])["loss_kw"]
    numbers = {}
    for count, theirs in quoted_loss_kw(algorithm).items():
        name, ours = f"{label(algorithm)}'s wake loss, N = {count}", by_count.get_group((algorithm, count))
        numbers[count] = _over_seeds(name, theirs, ours, ROUGHLY_ONE_RUN, algorithm == "doa", "kW")
    return numbers


def mean_loss_numbers(study: Study) -> list[Number]:
    ours, theirs = study.farms("recovered").pivot_table("loss_kw", "repeat", "algorithm"), published_mean_loss_kw()
    return [
        _over_seeds(f"{label(name)}'s mean wake loss", theirs[name], ours[name], ROUGHLY_STATISTIC, True, "kW")
        for name in ("doa", "de")
    ]


def formula_numbers(study: Study) -> list[Number]:
    ours, row = study.formula.set_index("turbines"), ga_formula()[0]
    numbers = []
    for count, theirs in quoted_kw("ga").items():
        name, fitted = f"GA's power by the formula, N = {count}", count in (row, row + 1)
        numbers.append(Number(name, theirs, ours["power_kw"][count], 0.1, fitted=fitted, unit="kW"))
    for theirs in published("dynastic_table_2").query("algorithm == 'ga'").itertuples():
        column, (unit, factor) = QUANTITIES[theirs.quantity], UNITS[theirs.quantity]
        for name, value in {"mean": ours[column].mean(), "deviation": ours[column].std()}.items():
            pair = factor * getattr(theirs, name), factor * value
            numbers.append(Number(f"GA's {theirs.quantity} by the formula, {name}", *pair, 0.1, unit=unit))
    return numbers


def table_3_numbers(study: Study, rival: str) -> list[Number]:
    """A mean difference in power follows from the mean losses, so it counts as fitted."""
    tests, numbers = seeded_tests(study, "doa").groupby(["quantity", "pair"]), []
    table = published("dynastic_table_3")
    for theirs in table[table["pair"].map(PAIRS) == rival].itertuples():
        ours = tests.get_group((theirs.quantity, theirs.pair))
        for name in ("mean", "deviation", "t"):
            unit, factor = ("", 1) if name == "t" else UNITS[theirs.quantity]
            title, fitted = f"DOA's {theirs.quantity} less {label(rival)}'s, {name}", (name, unit) == ("mean", "kW")
            values = factor * getattr(theirs, name), factor * ours[name]
            numbers.append(_over_seeds(title, *values, ROUGHLY_STATISTIC, fitted, unit))
    return numbers


def show_numbers(study: Study) -> None:
    numbers = [*loss_numbers(study, "doa").values(), *loss_numbers(study, "de").values(), *mean_loss_numbers(study)]
    numbers += [*table_3_numbers(study, "ga"), *table_3_numbers(study, "de"), *formula_numbers(study)]
    s = study.settings
    study.recovery(
        numbers,
        f"Published numbers beside those of the recovered setting: a {s.width_m / 1000:g} km square, a rotor radius of "
        f"20 m, {s.recovery_evaluations:,} evaluations and a wind of {wind(s)}. Ours are medians over our seeds "
        f"({s.seeds // 2}); the GA's are from a formula, and no run. A fitted number was used to choose the setting. "
        "We had seen the predicted ones too, so none of this is blind.",
    )
