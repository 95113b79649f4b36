"""Each claim's measure under every reading of the paper: a row for each, with a column for each choice."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from windlib.studies.ecpo_3d_layout import tables
from windlib.studies.ecpo_3d_layout.choices import CHOICE_OF, ECPO, MARGIN, budgets, longest_budget, options
from windlib.studies.ecpo_3d_layout.heights import raised_together
from windlib.studies.ecpo_3d_layout.study import WAYS, Study
from windlib.studies.frames import pick

from windlib.model.cost import Lcoe
from windlib.model.layout import Layout
from windlib.problems.layout3d.cases import REFERENCE_HEIGHT_M, SCALE
from windlib.problems.layout_case import layout_of
from windlib.problems.published import published
from windlib.runs.statistics import Lead, lead
from windlib.runs.task import Run

MODEL = ["objective", "shear", "obstacles"]
COUNTS = {"free": (1, 3), "fixed": (2, 4)}  # the 2D and the 3D case


def cost_formulas() -> pd.DataFrame:
    """The largest error of Eqs. 4 and 6 on the 2D cells, where Eq. 5 has no part, after the best common factor."""
    cells, rows = published("ecpo_tables_1_to_3").query("case <= 2"), []
    for every, operation in product(options("substation every"), options("operation")):
        once: dict[str, Any] = {"turbine_cost": 770_000, "operation_cost_per_year": 0} if operation == "once" else {}
        cost = Lcoe(turbines_per_substation=int(every), **once)
        ratio = [cost(cell.turbines, REFERENCE_HEIGHT_M, cell.power_mw) / cell.score_e4 for cell in cells.itertuples()]
        error = (max(ratio) - min(ratio)) / (max(ratio) + min(ratio))
        holds = error <= tables.POWER_ROUNDING / cells["power_mw"].min()
        rows.append({"substation every": every, "operation": operation, "value": 100 * error, "holds": holds})
    return pd.DataFrame(rows)


def _best_and_uniform(run: Run, *others: Run) -> tuple[float, float]:
    """The run's score, or less if levelling its hubs or those of the others does better; and the best level score."""
    problem, layouts = run.task.case.problem, [layout_of(each) for each in (run, *others)]  # type: ignore[attr-defined]
    if problem.turbines[0] == 1 and len(layouts[0]) < 4:  # with no economy of scale, one unwaked turbine is best
        layouts = [Layout(layouts[0].x_m[:1], layouts[0].y_m[:1])]
    uniform = min(raised_together(problem, layout)[1] for layout in layouts)
    return min(run.score, uniform), uniform


@cache
def gains(study: Study) -> pd.DataFrame:
    """From the annealer, in per cent: 3D over 2D, mixed heights over the best single one, and site D over site A."""
    rows = []
    for model, runs in study.table("readings").groupby(MODEL, sort=False):
        found = dict(zip(zip(runs["site"], runs["case"], strict=True), runs["run"], strict=True))
        for count, (flat, raised) in COUNTS.items():
            best, uniform = _best_and_uniform(found["A", raised], found["A", flat])
            low = found["A", raised].task.case.score(found["A", flat].design)
            pairs = {"3D": (best, low), "mixing": (best, uniform)}
            if count == "free":
                narrow = found["D", raised]
                pairs["narrow"] = (narrow.score if len(narrow.design) > 3 else _best_and_uniform(narrow)[0], best)
            for gain, (after, before) in pairs.items():
                rows.append((*model, count, gain, round(100 * (1 - after / before), 4) + 0.0))
    return pd.DataFrame(rows, columns=[*MODEL, "count", "gain", "value"])


def all_hold(outcomes: Iterable[bool | None]) -> bool | None:
    found = set(outcomes)
    return False if False in found else None if None in found else True


def _scores_after(runs: pd.DataFrame, budget: int) -> dict[Any, Any]:
    """No algorithm here knows its budget, so a shorter search is the start of a longer one."""
    samples: dict[Any, Any] = {}
    for key, run in zip(zip(runs["algorithm"], runs["variant"], strict=True), runs["run"], strict=True):
        if run.task.budget >= budget:
            score = run.score if run.task.budget == budget else run.best_after(np.array([budget]))[0]
            samples.setdefault(key, []).append(SCALE * score)
    return samples


def _duels(samples: dict[Any, Any], champions: Sequence[str]) -> Iterable[dict[str, Any]]:
    """Under each mix of variants that was run, the best champion's lead over each of the other algorithms."""
    ahead = cache(lambda first, second: lead(samples[first], samples[second]))
    choices = list(dict.fromkeys(CHOICE_OF.values()))
    for chosen in product(*map(options, choices)):
        reading = dict(zip(choices, chosen, strict=True))
        field = [(name, reading[choice]) for name, choice in CHOICE_OF.items()]
        if all(each in samples for each in field):
            best = min((each for each in field if each[0] in champions), key=lambda each: np.median(samples[each]))
            leads = {each[0]: ahead(best, each) for each in field if each[0] not in champions}
            nearest = min(leads, key=leads.__getitem__)
            holds = all_hold(each.better(MARGIN) for each in leads.values())
            yield reading | leads[nearest]._asdict() | {"holds": holds, "champion": best[0], "nearest": nearest}


@cache
def contest(study: Study, champions: tuple[str, ...], where: str) -> pd.DataFrame:
    """`where` is a query on site and case."""
    rows, by = [], ["site", "case", "shear", "obstacles"]
    usual = budgets(study.settings.evaluations)
    # The longest runs share their seeds with the others, so the two are never pooled.
    groups = [(study.table("variants"), budget) for budget in usual]
    if len(study.longest_variants) and longest_budget() not in usual:
        groups.append((study.longest_variants, longest_budget()))
    for table, budget in groups:
        for scenario, runs in table.query(where).groupby(by, sort=False):
            named = dict(zip(by, scenario, strict=True)) | {"budget": budget}
            rows += [named | duel for duel in _duels(_scores_after(runs, budget), champions)]
    return pd.DataFrame(rows)


def narrowing_by_search(study: Study) -> pd.DataFrame:
    """Site D's lead over site A as ECPO finds it, since a search that stops short need not stop equally short."""
    rows, runs = [], study.table("variants").query("case == 3")
    runs = runs[runs["algorithm"].isin(ECPO)]
    for ((shear, obstacles), both), budget in product(runs.groupby(MODEL[1:]), budgets(study.settings.evaluations)):
        narrow, square = (_scores_after(pick(both, site=site), budget) for site in "DA")
        for (algorithm, variant), scores in narrow.items():
            model = dict(zip(MODEL, (study.settings.reading, shear, obstacles), strict=True))
            search = {"search": f"{algorithm.upper()}, {variant}", "budget": budget}
            rows.append(search | model | lead(scores, square[algorithm, variant])._asdict())
    return pd.DataFrame(rows)


def halving(study: Study) -> pd.DataFrame:
    """The bundled search's lead over two stages, less the lead that each meaning of the claim needs."""
    rows = []
    for (case, algorithm), runs in study.table("bundling").groupby(["case", "algorithm"], sort=False):
        bundled, *staged = (pick(runs, way=way)["score_e4"] for way in WAYS)
        equal, twice = (lead(bundled, scores) for scores in staged)
        matches, beats = Lead(*np.add(twice, MARGIN)), Lead(*np.subtract(equal, MARGIN))
        outcomes = [
            (matches, matches.better(0)),
            (min(matches, beats), all_hold([matches.better(0), equal.better(MARGIN)])),
        ]
        for meaning, (spare, holds) in zip(options("half the time"), outcomes, strict=True):
            rows.append(
                {"half the time": meaning, "case": case, "algorithm": algorithm, **spare._asdict(), "holds": holds}
            )
    return pd.DataFrame(rows)
