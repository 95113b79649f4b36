"""The 3D-layout notebook's parameters, and the runs that it asks for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial

from windlib.errors import check_choice, check_whole
from windlib.model.layout import Layout
from windlib.model.wake import Niayifar
from windlib.notebook.settings import FROM_PROFILE, BaseSettings
from windlib.problems.layout3d.cases import MODELS, SCALE, SITES, FarmCase, model_of, shear_of
from windlib.problems.layout3d.fixed_thrust import mean_power_kw
from windlib.problems.layout3d.rules import RuleCase
from windlib.problems.layout_case import layout_of
from windlib.runs.task import Task
from windlib.search.problem import Problem
from windlib.studies.study import BaseStudy, Planned, repeated

ECPO, RIVALS = ("ecpo1", "ecpo2", "ecpo3"), ("bpso", "abc", "ga")
ALGORITHMS = (*ECPO, *RIVALS)
STEADY = (*ECPO, "ga")  # these agree with one another in the paper, so their mean shows the problem and not the search
Column = tuple[int, str, int]
KEY = ["table", "site", "case"]  # Tables 2 and 3 describe the farms of Table 1
COLUMNS = (
    [(1, "A", case) for case in (1, 2, 3, 4)] + [(4, site, 3) for site in SITES] + [(5, site, 4) for site in SITES]
)
FITTED = [(1, "A", 1), (1, "A", 3), (1, "A", 4), (5, "A", 4)]
CROWDED = 89  # the count of the paper's best farms
FEW_SEEDS = 3  # for the stated problem's tables, the candidates and the annealer
MIXING_SHEARS, MIXING_PITCHES_M, UNCERTAINTY_DEG = (0.0, 0.07, 0.14, 0.21), (200, 300, 500), 3.0
TURBULENCE = 0.10  # as over open land; the paper gives none
OTHER_OPTIONS: dict[str, dict[str, Any]] = dict.fromkeys(ECPO, {"grow": True})
OTHER_OPTIONS |= {"bpso": {"inertia": 0.9}, "abc": {"limit": 100}, "ga": {"distribution_index": 2.0}}
RECOVERED = "Overlap (recovered)"
RUNNERS_UP = {"Cone times overlap": "cone_times_overlap", "Stretched cone": "stretched_cone", "Diamond": "diamond"}
AS_IN_TABLES, ONE_MODEL, TOWERS_PAID = "as in the tables", "one wake model", "towers paid for"


def lowered(case: FarmCase) -> FarmCase:
    return replace(case, hub_heights_m=(case.hub_heights_m[0], case.hub_heights_m[0]))


class Candidate(NamedTuple):
    """A setting that might have made the tables."""

    raised: FarmCase
    level: FarmCase = lowered(FarmCase(shear=0))
    table_5_turbines: int = 29

    def farm(self, table: int, site: str, case: int) -> FarmCase:
        turbines = self.table_5_turbines if table == 5 else 30
        return replace(self.level if case <= 2 else self.raised, site=site, turbines=0 if case % 2 else turbines)


OVERLAP, BLOCK = FarmCase("overlap", shear=0), ((0, 400, 400, 1400),)
CANDIDATES = {
    RECOVERED: Candidate(OVERLAP),
    **{name: Candidate(RuleCase(shear=0, rule=rule)) for name, rule in RUNNERS_UP.items()},
    "Overlap, in 2D too": Candidate(OVERLAP, lowered(OVERLAP)),
    "Overlap, with an obstacle": Candidate(
        replace(OVERLAP, obstacles=BLOCK), lowered(FarmCase(shear=0, obstacles=BLOCK))
    ),
    "Overlap, shear 0.05": Candidate(replace(OVERLAP, shear=0.05)),
    "Overlaps added up (Eq. 2)": Candidate(replace(OVERLAP, reading="linear")),
    "Cone": Candidate(FarmCase(shear=0)),
    "Cone, shear 0.18, 30 in Table 5": Candidate(FarmCase(shear=0.18), table_5_turbines=30),
}


def best_count(most: int) -> int:
    """The count that would score best without wakes. Just past a substation's step, it is the last before that."""
    score = MODELS["competition"][1]
    return min(range(1, most + 1), key=lambda count: score(count, 50, 488 * count))  # kW of an unwaked turbine


def best_uniform(score_at: Callable[[float], float], low_m: float, high_m: float) -> tuple[float, float]:
    """The best single height, to about a metre, and its score. The score is smooth, so a cubic says where."""
    scores = {height: score_at(height) for height in dict.fromkeys(np.linspace(low_m, high_m, 4))}
    if high_m > low_m:
        heights = np.linspace(low_m, high_m, 31)
        likely = heights[Polynomial.fit(list(scores), list(scores.values()), 3)(heights).argmin()]
        if likely not in scores:
            scores[likely] = score_at(likely)
    return min(scores.items(), key=lambda item: item[1])


def saving(problem: Problem, annealed: Layout, pitch_m: float, turbulence: float = TURBULENCE) -> dict[str, float]:
    """The better of the annealed heights and a chequerboard, against the best single height.

    The wakes have been checked against measured farms, and the cost is a true one per kWh.
    """
    (low, high), x, y = problem.hub_heights_m, annealed.x_m, annealed.y_m
    climate = problem.climate.with_turbulence(turbulence)

    def cost(hubs_m: float | np.ndarray) -> float:
        return problem.cost(len(x), float(np.mean(hubs_m)), mean_power_kw(Layout(x, y, hubs_m), climate, Niayifar()))

    height_m, level = best_uniform(cost, low, high)
    chequerboard = np.where((x // pitch_m + y // pitch_m) % 2, high, low)
    mixed = min(level, cost(chequerboard), cost(annealed.heights_m(low)))
    return {"uniform_height_m": height_m, "mixing_gain_pct": round(100 * (1 - mixed / level), 2)}


@dataclass(frozen=True)
class Settings(BaseSettings):
    reading: str = "recovered"
    evaluations: int = FROM_PROFILE
    seeds: int = FROM_PROFILE
    population: int = 50
    turbines: int = 30
    hub_heights_m: tuple[float, float] = (50, 80)
    shear: float | None = None
    obstacles: tuple[tuple[float, ...], ...] = ()
    anneal_evaluations: int = FROM_PROFILE

    by_profile = {"evaluations": (300, 5000, 5000), "seeds": (1, 10, 30), "anneal_evaluations": (500, 40_000, 500_000)}

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("reading", self.reading, ("recovered", "competition", "stated"))
        check_whole("population", self.population, 4)
        check_whole("turbines", self.turbines, 1)
        for site in SITES:
            self.farm(1, site, 4).check()

    def farm(self, table: int, site: str, case: int) -> FarmCase:
        """The paper's cases: 1 and 2 at the lowest height, 3 and 4 at free heights; 2 and 4 with a fixed count."""
        heights = self.hub_heights_m if case > 2 else (self.hub_heights_m[0], self.hub_heights_m[0])
        count = best_count(self.turbines) if table == 5 and self.reading == "recovered" else self.turbines
        model, shear = model_of(self.reading, heights), shear_of(self.reading, self.shear)
        return FarmCase(model, site, 0 if case % 2 else count, heights, model == "stated", shear, 200, self.obstacles)


class Study(BaseStudy):
    notebook = "ecpo_3d_layout"
    title = "3D layout, by ECPO"
    Settings = Settings
    kept = ("contest",)

    def plan(self) -> dict[str, list[Planned]]:
        own, few = self.settings, min(self.settings.seeds, FEW_SEEDS)
        usual, stated = replace(own.usual(), seed=own.seed), replace(own, reading="stated")
        candidates = [
            (labels | {"candidate": name}, task)
            for name, candidate in CANDIDATES.items()
            for labels, task in _searches(usual, few, [*FITTED, (4, "D", 3), (5, "D", 4)], STEADY, candidate)
        ]
        return {
            "tables": _searches(own, own.seeds),
            "stated": _searches(stated, few),
            "recovered": _searches(usual, own.seeds),
            "candidates": candidates,
            "control": _searches(usual, few, [(1, "A", 2)], ["random"]),
            "reach": list(self._reach()),
            "gains": list(self._gains(few)),
            "counts": list(self._counts()),
            "mixing": list(self._mixing()),
            "contest": list(self._contest()),
        }

    def _anneal(self, case: FarmCase, divisor: int = 1) -> Task:
        return Task(case, "anneal", max(self.settings.anneal_evaluations // divisor, 1), self.settings.seed)

    def _reach(self) -> Iterator[Planned]:
        """Can any layout have the energy of the rivals' best 3D entries? Each is annealed at its own count."""
        entries = [(1, "A", 3, "abc", 66), (1, "A", 3, "bpso", 72), (1, "A", 4, "bpso", 30)]
        entries += [(5, site, 4, "bpso", 29) for site in "BCD"]
        for name, (table, site, case, algorithm, count) in product((RECOVERED, *RUNNERS_UP), entries):
            labels = {"candidate": name, "table": table, "site": site, "case": case, "algorithm": algorithm}
            yield labels, self._anneal(replace(CANDIDATES[name].raised, site=site, turbines=count))

    @cached_property
    def crowded(self) -> int:
        """The paper's best count, or as many as the obstacles leave room for."""
        return min(CROWDED, *(self.settings.farm(4, site, 3).problem.turbines[1] for site in "AD"))

    def _comparisons(self) -> Iterator[tuple[str, str, FarmCase, FarmCase]]:
        """A model, a step, the baseline and what is compared with it."""
        level, raised = self.settings.farm(1, "A", 1), self.settings.farm(1, "A", 3)
        models = {"own": raised}
        for name, rule in RUNNERS_UP.items():
            models[name] = RuleCase(**vars(raised) | {"reading": "competition"}, rule=rule)
        yield "own", AS_IN_TABLES, level, raised
        for name, case in models.items():
            free = replace(case, tower_cost=False)
            yield name, ONE_MODEL, lowered(free), free
            yield name, TOWERS_PAID, replace(lowered(case), tower_cost=True), replace(case, tower_cost=True)
        for shear in self.options("shear in the stated problem"):
            stated = replace(raised, reading="stated", tower_cost=True, shear=float(shear))
            yield f"stated, shear {shear}", TOWERS_PAID, lowered(stated), stated
            yield f"stated, shear {shear}", "narrow site", stated, replace(stated, site="D")

    def _gains(self, seeds: int) -> Iterator[Planned]:
        counts = {"crowded": self.crowded, "fixed": self.settings.turbines}
        for (model, step, *pair), (count, turbines) in product(self._comparisons(), counts.items()):
            for side, case in zip(("before", "after"), pair, strict=True):
                task = self._anneal(replace(case, turbines=turbines))
                yield from repeated(task, range(seeds), model=model, step=step, count=count, side=side)

    def _counts(self) -> Iterator[Planned]:
        """Site A at fixed counts, including those on either side of a substation's step."""
        room = self.settings.farm(1, "A", 1).problem.turbines[1]
        counts = sorted(count for count in {*range(10, 100, 10), 29, 59, 89, room} if count <= room)
        for (name, case), count in product({"2D": 1, "3D": 3}.items(), counts):
            yield {"layout": name}, self._anneal(replace(self.settings.farm(1, "A", case), turbines=count), divisor=2)

    def _mixing(self) -> Iterator[Planned]:
        """Every cell is filled, so only heights are searched, with overlapping top-hat wakes as the stand-in."""
        full = FarmCase("usual", "A", 100, self.settings.hub_heights_m, True, uncertainty_deg=UNCERTAINTY_DEG)
        for shear, pitch_m in product(MIXING_SHEARS, MIXING_PITCHES_M):
            case = replace(full, shear=shear, pitch_m=pitch_m)
            yield {"shear": shear, "spacing_m": pitch_m}, self._anneal(case, divisor=4)

    def _contest(self) -> Iterator[Planned]:
        """Every algorithm in two variants. The seed is that of the records; a shorter run is the start of these."""
        own = self.settings
        budget = own.evaluations * max(map(int, self.options("budget")))
        for reading, case, name in product(dict.fromkeys([own.reading, "stated"]), (1, 3), ALGORITHMS):
            farm = replace(own, reading=reading).farm(1, "A", case)
            for variant, options in {"first": {}, "second": OTHER_OPTIONS[name]}.items():
                task = Task(farm, name, budget, BaseSettings.seed, options={"population": own.population} | options)
                yield from repeated(task, range(own.seeds), setting=reading, case=case, variant=variant)

    def runs(self, group: str) -> pd.DataFrame:
        """Adds each run's score as the paper prints it, its turbines and its mean power."""
        table = super().runs(group)
        return table.assign(
            score_e4=SCALE * table["score"],
            turbines=[len(run.design) for run in table["run"]],
            power_mw=[run.task.case.power_kw(run.design, run.score) / 1000 for run in table["run"]],
        )

    @cached_property
    def gains(self) -> pd.DataFrame:
        """The fall in the annealer's best score, in per cent, and the least and most over pairs of its runs."""
        scores = self.runs("gains").groupby(["model", "step", "count", "side"], sort=False)["score"]
        best, worst = scores.min().unstack(), scores.max().unstack()
        ratios = {
            "gain": best["after"] / best["before"],
            "low": worst["after"] / best["before"],
            "high": best["after"] / worst["before"],
        }
        return (100 * (1 - pd.DataFrame(ratios))).round(6) + 0.0

    @cached_property
    def mixing(self) -> pd.DataFrame:
        """What mixed heights save at each shear and spacing, in realistic wakes."""
        rows = []
        for shear, pitch_m, run in self.runs("mixing")[["shear", "spacing_m", "run"]].itertuples(index=False):
            problem = run.task.case.problem
            setting = {"shear": shear, "spacing_m": pitch_m, "tower_pct_per_m": 100 * problem.cost.tower_cost_per_m}
            rows.append(setting | saving(problem, layout_of(run), pitch_m) | {"turbulence": TURBULENCE})
        return pd.DataFrame(rows)

    def headline(self) -> dict[str, float]:
        gain = self.gains["gain"]
        return {
            "Gain from free heights on a crowded site, as in the tables (%)": gain["own", AS_IN_TABLES, "crowded"],
            "The same with one wake model and free towers (%)": gain["own", ONE_MODEL, "crowded"],
            "The same with taller towers paid for (%)": gain["own", TOWERS_PAID, "crowded"],
            "Gain at the fixed count, as in the tables (%)": gain["own", AS_IN_TABLES, "fixed"],
        }


def _searches(
    settings: Settings,
    seeds: int,
    columns: Sequence[Column] = COLUMNS,
    algorithms: Sequence[str] = ALGORITHMS,
    candidate: Candidate | None = None,
) -> list[Planned]:
    planned = []
    for (table, site, case), name in product(columns, algorithms):
        farm = (candidate or settings).farm(table, site, case)
        options = {} if name == "random" else {"population": settings.population}
        task = Task(farm, name, settings.evaluations, settings.seed, options=options)
        planned += repeated(task, range(seeds), table=table, site=site, case=case)
    return planned
