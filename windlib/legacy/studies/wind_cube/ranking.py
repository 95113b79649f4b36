"""GBO against its rivals, under each reading of the paper's procedure."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd
from windlib.studies.wind_cube.readings import CONTESTANTS, LEAD_MARGIN_PCT, STAND_IN, Contest, options

from windlib.model.cube import Cube
from windlib.problems.published import published
from windlib.runs.statistics import Lead, lead
from windlib.runs.task import Run

SETTING = [*Contest._fields, "tie"]


def chosen_designs(runs: Iterable[tuple[Contest, Run]]) -> pd.DataFrame:
    """A row for each repeat of the procedure and each meaning of a tie in LEGP."""
    rows, ties = [], {tie: np.inf if tie == "any" else float(tie) for tie in options("tie")}
    for contest, run in runs:
        task, cubes = run.task, [Cube(*row) for row in run.design.reshape(-1, len(Cube._fields)).tolist()]
        results = [(cube.volume_m3, task.case.legp(cube)) for cube in cubes]  # type: ignore[attr-defined]
        for tie, width in ties.items() if results else ():
            choice = min(result for result in results if result[1] <= run.score + width)
            rows.append((*contest, tie, task.algorithm, task.options["variant"], task.repeat, *choice))
    return pd.DataFrame(rows, columns=[*SETTING, "algorithm", "variant", "repeat", "volume_m3", "legp"])


def leads(chosen: pd.DataFrame) -> pd.DataFrame:
    """By how much GBO's cube is the smaller, in per cent, for each variant of it and of each rival."""
    rows = []
    for setting, group in chosen.groupby(SETTING, sort=False):
        volumes: dict = {key: own.to_numpy() for key, own in group.groupby(["algorithm", "variant"])["volume_m3"]}
        for gbo, rival in product(options("GBO"), list(CONTESTANTS)[1:]):
            for variant in options(rival):
                ours, theirs = volumes.get(("gbo", gbo)), volumes.get((CONTESTANTS[rival], variant))
                ahead = Lead(np.nan, -np.inf, np.inf) if ours is None or theirs is None else lead(ours, theirs)
                rows.append((*setting, gbo, rival, variant, *np.round(ahead, 4) + 0.0, ahead.better(LEAD_MARGIN_PCT)))
    return pd.DataFrame(rows, columns=[*SETTING, "GBO", "rival", "variant", *Lead._fields, "holds"])


def against_both(pairs: pd.DataFrame) -> pd.DataFrame:
    """Each reading with GBO's smaller lead. The claim holds if GBO beats both rivals, and fails if it fails on one."""
    rows = []
    for _, group in pairs.groupby([*SETTING, "GBO"], sort=False):
        records = group.to_dict("records")
        for tsa, choa in product(*([row for row in records if row["rival"] == name] for name in ("TSA", "ChOA"))):
            outcomes = {tsa["holds"], choa["holds"]}
            holds = False if False in outcomes else None if None in outcomes else True
            closer = min(tsa, choa, key=lambda row: (row["holds"] is not holds, row["value"]))
            rows.append(closer | {"TSA": tsa["variant"], "ChOA": choa["variant"], "holds": holds})
    return pd.DataFrame(rows)[[*SETTING, *CONTESTANTS, *Lead._fields, "holds"]]


def published_volumes() -> pd.Series:
    """Tables 4 and 6, by turbine and algorithm."""
    return published("wind_cube_designs").query("run.isna()").set_index(["turbine", "algorithm"])["volume_m3"]


def closest_to_table_6(chosen: pd.DataFrame) -> pd.DataFrame:
    """On the stand-in, the budget, tie and variants whose median volumes are nearest Table 6: a row an algorithm."""
    own = chosen[(chosen["wind"] == STAND_IN) & (chosen["turbine"] == "30 kW")]
    medians = own.groupby(["budget", "tie", "algorithm", "variant"], sort=False)["volume_m3"].median().reset_index()
    medians["misfit"] = (medians["volume_m3"] / medians["algorithm"].map(published_volumes()["30 kW"]) - 1).abs()
    best = medians.loc[medians.groupby(["budget", "tie", "algorithm"], sort=False)["misfit"].idxmin()]
    total = best.groupby(["budget", "tie"])["misfit"].transform("sum")
    return best[total == total.min()].head(len(CONTESTANTS))
