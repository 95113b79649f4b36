"""Our runs against the published tables, on the energy that each score implies."""

from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from windlib.model.cost import WINDFLO_ENERGY_PER_KW, CompetitionScore
from windlib.problems.layout3d.cases import EQUATION_4, REFERENCE_HEIGHT_M, SCALE, TURBINE, wind
from windlib.problems.published import published
from windlib.studies.claims import Number
from windlib.studies.layout3d.study import COLUMNS, CROWDED, ECPO, FITTED, KEY, STEADY, Column, Study

PRINTED_PER_MW = WINDFLO_ENERGY_PER_KW / 1000  # Table 2's "MW" is the competition's energy over a million
GROUPS = {"ECPO and GA": STEADY, "BPSO": ("bpso",), "ABC": ("abc",)}


@cache
def unwaked_kw() -> float:
    return float(wind(0.0).unwaked_power_kw(TURBINE.power_kw, np.ones(1))[0])


@cache
def printed_tables() -> pd.DataFrame:
    """A row for each score of Tables 1, 4 and 5. Those of Table 1 also have a power and a count."""
    square, sites = published("ecpo_tables_1_to_3"), published("ecpo_tables_4_and_5")
    return pd.concat([square.assign(table=1, site="A"), sites.assign(table=sites["case"] + 1)], ignore_index=True)


def efficiency(score_e4: Any, turbines: int) -> Any:
    """The energy that so many turbines need for this score, in per cent of what they would make without wakes."""
    bonus = 0.1 / turbines
    cost = CompetitionScore()(turbines, REFERENCE_HEIGHT_M, 1.0) - bonus
    return 100 * cost / (score_e4 / SCALE - bonus) / (turbines * unwaked_kw())


def turbines_of(column: Column) -> int:
    """Tables 4 and 5 print no counts. One count serves for the paper's scores and ours, so equal scores agree."""
    table, _, case = column
    if case % 2:
        return CROWDED
    return 29 if table == 5 else 30


def tolerance(column: Column) -> float:
    """About a fifth of what wakes cost on the square site: a quarter of the energy if crowded, else 7%."""
    return 0.05 if turbines_of(column) == CROWDED else 0.015


def name_of(column: Column) -> str:
    table, site, case = column
    return f"Table 1, case {case}" if table == 1 else f"Table {table}, site {site}"


def _spread(sample: Any) -> float:
    """Two standard deviations, from the median deviation, since a few runs stall at 59 turbines."""
    return 2 * 1.4826 * float(np.median(abs(sample - np.median(sample))))


def _mean_efficiency(rows: pd.DataFrame, column: Column, algorithms: tuple[str, ...]) -> tuple[float, float]:
    """The mean of these algorithms' medians, and two deviations of such a mean of single runs."""
    values, names = efficiency(rows["score_e4"].to_numpy(), turbines_of(column)), rows["algorithm"].to_numpy()
    samples = [values[names == name] for name in algorithms]
    spread = np.hypot.reduce([_spread(sample) for sample in samples]) / len(samples)
    return float(np.mean([np.median(sample) for sample in samples])), spread


@cache
def published_efficiency(column: Column, algorithms: tuple[str, ...] = STEADY) -> float:
    return _mean_efficiency(printed_tables().groupby(KEY).get_group(column), column, algorithms)[0]


def error_percent(rows: pd.DataFrame, column: Column) -> float:
    return 100 * (_mean_efficiency(rows, column, STEADY)[0] / published_efficiency(column) - 1)


def objective() -> pd.DataFrame:
    """Each score of Table 1 from its published power and count, by the competition's formula and by Eq. 4."""
    table = published("ecpo_tables_1_to_3")
    farms = [(row.turbines, REFERENCE_HEIGHT_M, 1000 * row.power_mw / PRINTED_PER_MW) for row in table.itertuples()]
    competition = SCALE * np.array([CompetitionScore()(*farm) for farm in farms]) / table["score_e4"]
    stated = np.array([EQUATION_4(*farm) for farm in farms]) / table["score_e4"]
    stated /= np.exp(np.log(stated).mean())  # any one factor, in case only its units are at fault
    table = table.assign(
        competition_error=(competition - 1).round(6),
        equation_4_error=(stated - 1).round(6),
        bonus_share=(0.1 * SCALE / table["turbines"] / table["score_e4"]).round(2),
    )
    return table.rename(columns={name: f"published_{name}" for name in ("score_e4", "power_mw", "turbines")})


def candidates(study: Study) -> pd.DataFrame:
    """A row for each candidate and column of the paper's tables."""
    rows = []
    for (name, *key), runs in study.runs("candidates").groupby(["candidate", *KEY], sort=False):
        column = tuple(key)
        error = error_percent(runs, column)
        role = "fitted" if column in FITTED else "predicted"
        rows.append((name, name_of(column), role, error, abs(error) / (100 * tolerance(column))))
    return pd.DataFrame(rows, columns=["candidate", "quantity", "role", "error_pct", "tolerances"])


def reach(study: Study) -> pd.DataFrame:
    """The efficiency of the rivals' best 3D entries, and the annealer's under each of the closest rules."""
    theirs, rows = printed_tables().set_index([*KEY, "algorithm"])["score_e4"], []
    for (table, site, case, algorithm), runs in study.runs("reach").groupby([*KEY, "algorithm"], sort=False):
        count = runs["turbines"].iloc[0]
        row = {"quantity": name_of((table, site, case)), "algorithm": algorithm.upper(), "turbines": count}
        row["published"] = efficiency(theirs[table, site, case, algorithm], count)
        rows.append(row | dict(zip(runs["candidate"], efficiency(runs["score_e4"], count), strict=True)))
    return pd.DataFrame(rows)


def random_score(study: Study) -> float:
    """The worst of the random searches in case 2."""
    return study.runs("control")["score_e4"].max()


def budgets(study: Study) -> pd.DataFrame:
    """The errors of the contest's runs, had they stopped sooner."""
    runs, rows = study.runs("contest"), []
    runs = runs[(runs["setting"] == "recovered") & (runs["variant"] == "first")]
    for case, group in runs.groupby("case"):
        for budget in group["run"].iloc[0].task.budget * np.array([1 / 8, 1 / 4, 1 / 2, 1]):
            scores = [SCALE * float(run.best_after(np.ceil(budget))) for run in group["run"]]
            rows.append((int(budget), case, error_percent(group.assign(score_e4=scores), (1, "A", case))))
    return pd.DataFrame(rows, columns=["evaluations", "case", "error_pct"])


def energies(study: Study, group: str = "ECPO and GA") -> dict[Column, Number]:
    columns, algorithms, numbers = study.runs("recovered").groupby(KEY), GROUPS[group], {}
    for column in COLUMNS:
        ours, spread = _mean_efficiency(columns.get_group(column), column, algorithms)
        fitted = algorithms == STEADY and column in FITTED
        theirs, quantity = published_efficiency(column, algorithms), f"{name_of(column)}: {group}"
        numbers[column] = Number(quantity, theirs, ours, spread, tolerance(column), fitted, "% efficiency")
    return numbers


def counts(study: Study) -> list[Number]:
    ours, theirs, numbers = study.runs("recovered"), printed_tables(), []
    for case, (group, algorithms) in product((1, 3), GROUPS.items()):
        wanted = f"table == 1 and case == {case} and algorithm in {algorithms}"
        found, count = ours.query(wanted)["turbines"], theirs.query(wanted)["turbines"].median()
        quantity = f"Table 3, case {case}: {group}"
        numbers.append(Number(quantity, count, found.median(), _spread(found), 0.05, unit="turbines"))
    return numbers


@cache
def stalled_score() -> float:
    """The one value that all three ECPO strategies have in case 2."""
    return printed_tables().query("case == 2 and algorithm in @ECPO")["score_e4"].min()


def falls(scores: pd.DataFrame) -> pd.DataFrame:
    """The paper's comparisons from one run of each algorithm: each one's `quantity`, and its `fall` in per cent."""
    by_column = scores.set_index([*KEY, "algorithm"])["score_e4"].unstack()
    square = by_column.loc[1].loc["A"]  # by case
    ecpo, best = square[list(ECPO)].min(axis=1), square.min(axis=1)
    steady = by_column[list(STEADY)].mean(axis=1)
    ratios = {
        "free": ("Free count: 3D over 2D, best ECPO", ecpo[3] / ecpo[1]),
        "over stalled": ("30 turbines: 3D over the published 2D ECPO", ecpo[4] / stalled_score()),
        "fixed": ("30 turbines: 3D over 2D, best ECPO", ecpo[4] / ecpo[2]),
        "fixed, best": ("30 turbines: 3D over 2D, best of all", best[4] / best[2]),
        "narrow": ("Free count: site D over A, ECPO and GA", steady[4, "D", 3] / steady[4, "A", 3]),
        "over ga": ("Case 3: best ECPO over GA", ecpo[3] / square["ga"][3]),
        "over bpso": ("Case 3: best ECPO over BPSO", ecpo[3] / square["bpso"][3]),
    }
    table = pd.DataFrame(ratios.values(), list(ratios), ["quantity", "ratio"])
    return table.assign(fall=100 * (1 - table["ratio"]))


def gains(study: Study) -> dict[str, Number]:
    """Ours is the median over seeds. The two headline gains rest on fitted numbers, so count as fitted."""
    ours = pd.DataFrame([falls(runs)["fall"] for _, runs in study.runs("recovered").groupby("repeat")])
    numbers = {}
    for name, quantity, _, theirs in falls(printed_tables()).itertuples():
        spread = max(0.5, _spread(ours[name]))  # it prints whole per cent
        fitted = name in ("free", "over stalled")
        numbers[name] = Number(quantity, theirs, ours[name].median(), spread, 0.25, fitted, "% of score")
    return numbers


def numbers(study: Study) -> list[Number]:
    found = [number for group in GROUPS for number in energies(study, group).values()]
    found += [*counts(study), *gains(study).values()]
    return [each._replace(published=round(each.published, 2), recovered=round(each.recovered, 2)) for each in found]
