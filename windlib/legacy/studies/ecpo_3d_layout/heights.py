"""Splitting the gain from free hub heights into taller towers and mixed heights."""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
import pandas as pd
from windlib.studies.ecpo_3d_layout.study import Study

from windlib.model.cost import Lcoe
from windlib.model.layout import Layout
from windlib.problems.layout3d.cases import SCALE
from windlib.problems.layout_case import layout_of
from windlib.search.problem import Problem
from windlib.studies.layout3d.study import best_uniform


def raised_together(problem: Problem, layout: Layout) -> tuple[float, float]:
    low_m, high_m = problem.hub_heights_m
    if problem.climate.shear and problem.cost(1, low_m, 1.0) == problem.cost(1, high_m, 1.0):
        low_m = high_m  # height brings wind and costs nothing
    return best_uniform(lambda height: problem.score(Layout(layout.x_m, layout.y_m, height)), low_m, high_m)


def _split(runs: pd.DataFrame) -> pd.DataFrame:
    """The best uniform height is found by raising the best low layout."""
    lows, mixes = (runs[runs["hubs"] == hubs].reset_index(drop=True) for hubs in ("low", "mixed"))
    rows = []
    for low, mixed in zip(lows["run"], mixes["run"], strict=True):
        height_m, uniform = raised_together(mixed.task.case.problem, layout_of(low))
        rows.append(
            {
                "low_score_e4": SCALE * low.score,
                "uniform_height_m": height_m,
                "uniform_score_e4": SCALE * uniform,
                "mixed_score_e4": SCALE * mixed.score,
                "taller_gain_pct": round(100 * (1 - uniform / low.score), 2) + 0.0,
                "mixing_gain_pct": round(100 * (uniform - mixed.score) / low.score, 2) + 0.0,
            }
        )
    return lows.loc[:, :"tower_cost"].join(pd.DataFrame(rows))


def paper_cases(study: Study) -> pd.DataFrame:
    return _split(study.table("height gain"))


def planning_map(study: Study) -> pd.DataFrame:
    """A dense farm on the open square site, across shears and spacings, in the chosen reading and the usual model."""
    return _split(study.table("height map"))


def _mixing(runs: pd.DataFrame, power_kw: Callable[[Layout], float]) -> Iterator[dict[str, float]]:
    """At one shear and spacing, the heights annealed for every tower cost and a chequerboard all compete."""
    layouts, problems = [layout_of(run) for run in runs["run"]], [run.task.case.problem for run in runs["run"]]
    (low, high), pitch_m, x, y = problems[0].hub_heights_m, problems[0].site.pitch_m, layouts[0].x_m, layouts[0].y_m
    layouts.append(Layout(x, y, np.where((x // pitch_m + y // pitch_m) % 2, high, low)))
    mixes = [(each.heights_m(low).mean(), power_kw(each)) for each in layouts if np.ptp(each.heights_m(low))]
    level_kw = cache(lambda height: power_kw(Layout(x, y, height)))

    def priced(cost: Lcoe) -> dict[str, float]:
        height_m, uniform = best_uniform(lambda height: cost(len(x), height, level_kw(height)), low, high)
        mixed = min([uniform, *(cost(len(x), *mix) for mix in mixes)])
        found = {"uniform_height_m": height_m, "mixing_gain_pct": round(100 * (1 - mixed / uniform), 2)}
        return {"tower_pct_per_m": 100 * cost.tower_cost_per_m} | found

    return (priced(problem.cost) for problem in problems)


def mixing_under(study: Study, power_kw: Callable[..., float]) -> pd.DataFrame:
    """What mixed heights save on a full square site, by the model `power_kw(layout, shear)`."""
    return pd.DataFrame(
        {"shear": shear, "spacing_m": spacing_m} | row
        for (shear, spacing_m), runs in study.table("heights in a blurred wind").groupby(["shear", "spacing_m"])
        for row in _mixing(runs, partial(power_kw, shear=shear))
    )
