"""The micrositing notebook's parameters, and the runs that it asks for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from windlib.errors import InputError, check_whole
from windlib.model.cost import mosetti_cost
from windlib.model.layout import Layout
from windlib.notebook.settings import FROM_PROFILE, BaseSettings
from windlib.optimizers import de, doa
from windlib.problems.layout_case import layout_of
from windlib.problems.micrositing.cases import (
    FUNCTIONS,
    MOST_TURBINES,
    POWER_KW,
    RECOVERED_WIDTH_M,
    UNWAKED_KW,
    WIND_MS,
    AnalyticFunction,
    Micrositing,
    WideSite,
)
from windlib.runs.task import Case, Task
from windlib.studies.micrositing.proof import quoted_kw
from windlib.studies.study import BaseStudy, Planned, repeated, where

PAPER_BUDGET = 100 * 10_000  # Table 1's population times its iterations
RECOVERED_BUDGET = 10_000
ONE_TURBINE = "one turbine"
# Each variant's algorithm, and its options. The first of each algorithm is the usual one.
VARIANTS: dict[str, tuple[str, dict[str, Any]]] = {
    "box": ("doa", {}),
    "ball": ("doa", {"neighbourhood": "ball"}),
    ONE_TURBINE: ("doa", {"together": 2}),
    "SBX": ("ga", {}),
    "uniform": ("ga", {"crossover": "uniform", "distribution_index": 0}),
    "blend": ("ga", {"crossover": "blend"}),
    "rand 0.9": ("de", {}),
    "rand 0.1": ("de", {"crossover": 0.1}),
    "best 0.7": ("de", {"base": "best", "weight": 0.75, "crossover": 0.7}),
    "random": ("random", {}),
}
# Fixed before any result was read. Random search is only a control, and enters no verdict.
LONG_COUNTS = (54, 100)
LONG_SEEDS = {"box": 10, "ball": 10, ONE_TURBINE: 10, "SBX": 10, "uniform": 10, "rand 0.9": 10, "random": 5}
MARGIN_PERCENT = 0.2  # the least lead that the paper prints: 0.21% over DE, with 100 turbines
DOA_OPTIONS = ("population", "rulers", "workers", "explorers", "radius")
OPTION_NAMES = {"doa": DOA_OPTIONS, "ga": ("population",), "de": ("population",), "random": ()}
COUNTS = range(1, MOST_TURBINES + 1)
LARGE_FARMS = (54, 61, 100)  # of those whose power the paper quotes
USUAL = {"recovered": ("box", "rand 0.9", "random"), "stated": ("box", "rand 0.9", "SBX")}  # the variants of a series


class Candidate(NamedTuple):
    """A guess at the authors' program. A finalist is run for every N, and the others only for those quoted."""

    site: WideSite | Micrositing
    effort: float = 1  # times the recovered budget
    move: str = "box"
    finalist: bool = False


RECOVERED = "10 km"
CANDIDATES = {
    "2 km, radius 40 m (stated)": Candidate(Micrositing("stated", 1)),
    "2 km": Candidate(Micrositing("small rotor", 1)),
    "2 km, no root in the sum": Candidate(Micrositing("fitted", 1), finalist=True),
    "5 km": Candidate(WideSite(1, 5000)),
    "7 km": Candidate(WideSite(1, 7000)),
    RECOVERED: Candidate(WideSite(1), finalist=True),
    "10 km, mesh of 100 m": Candidate(WideSite(1, pitch_m=100), finalist=True),
    "10 km, radius 40 m": Candidate(WideSite(1, radius_m=40)),
    "10 km, wakes added": Candidate(WideSite(1, combine="linear")),
    "10 km, a tenth of the budget": Candidate(WideSite(1), effort=0.1),
    "10 km, ten times the budget": Candidate(WideSite(1), effort=10),
    "10 km, one turbine moves": Candidate(WideSite(1), move=ONE_TURBINE),
    "14 km": Candidate(WideSite(1, 14_000)),
    "20 km, radius 40 m": Candidate(WideSite(1, 20_000, 40), finalist=True),
    "20 km, radius 40 m, mesh of 200 m, wakes added": Candidate(WideSite(1, 20_000, 40, 200, "linear"), finalist=True),
}


def quoted_loss_kw(algorithm: str = "doa") -> pd.Series:
    power_kw = quoted_kw(algorithm)
    return UNWAKED_KW * power_kw.index.to_series() - power_kw


def ga_formula() -> tuple[int, float]:
    """The turbines in a row, and the share of the power that each further row loses, from two quoted powers."""
    loss_kw = quoted_loss_kw("ga").round(2)
    row = int(loss_kw[loss_kw == 0].index.max())
    return row, loss_kw[row + 1] / UNWAKED_KW


@dataclass(frozen=True)
class Settings(BaseSettings):
    evaluations: int = FROM_PROFILE
    population: int = 100
    rulers: float = 0.05
    workers: float = 0.55
    explorers: float = 0.4
    radius: float = 0.4
    turbines: tuple[int, ...] = LONG_COUNTS
    seeds: int = FROM_PROFILE
    seed_evaluations: int = FROM_PROFILE
    anneal_evaluations: int = FROM_PROFILE
    wind_ms: float = WIND_MS
    wind_deg: float = 0
    width_m: float = RECOVERED_WIDTH_M

    by_profile = {
        "evaluations": (200, RECOVERED_BUDGET, PAPER_BUDGET),
        "seeds": (2, 10, 10),
        "seed_evaluations": (200, RECOVERED_BUDGET, RECOVERED_BUDGET),
        "anneal_evaluations": (1000, 2_000_000, 2_000_000),
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        doa.options(2, **self.options("box"))
        de.options(2, **self.options("rand 0.9"))
        check_whole("seeds", self.seeds, 2)
        WideSite(1, self.width_m, **self.wind)
        counts = self.turbines if isinstance(self.turbines, tuple) else (self.turbines,)
        if not counts:
            raise InputError("turbines must list at least one count")
        for count in counts:
            check_whole("turbines (the site holds 100)", count, 1, MOST_TURBINES)
        vars(self)["turbines"] = tuple(dict.fromkeys(counts))

    @property
    def wind(self) -> dict[str, Any]:
        return {"wind_deg": self.wind_deg, "wind_ms": self.wind_ms}

    @property
    def recovery_evaluations(self) -> int:
        """The budget is part of what is recovered, so the full profile's million does not replace it."""
        return min(self.evaluations, RECOVERED_BUDGET)

    def options(self, variant: str) -> dict[str, Any]:
        algorithm, own = VARIANTS[variant]
        return {name: getattr(self, name) for name in OPTION_NAMES[algorithm]} | own


class Study(BaseStudy):
    notebook = "dynastic_micrositing"
    title = "Micrositing, by DOA"
    Settings = Settings
    kept = ("paper's budget",)

    def _runs(
        self, cases: Iterable[Case], variants: Iterable[str], budget: int, repeats: Sequence[int], **labels: Any
    ) -> list[Planned]:
        planned = []
        for case, variant in product(cases, variants):
            task = Task(case, VARIANTS[variant][0], budget, self.settings.seed, options=self.settings.options(variant))
            planned += repeated(task, repeats, **labels, turbines=getattr(case, "turbines", 0), variant=variant)
        return planned

    def _sites(self, site: WideSite | Micrositing, counts: Iterable[int]) -> list[WideSite | Micrositing]:
        return [replace(site, turbines=count, **self.settings.wind) for count in counts]

    def _recovery_plan(self) -> dict[str, list[Planned]]:
        budget, repeats = self.settings.recovery_evaluations, range(self.settings.seeds // 2)
        site = WideSite(1, self.settings.width_m)
        candidates, finalists = [], []
        for name, guess in CANDIDATES.items():
            quoted = self._sites(guess.site, quoted_kw().index)
            candidates += self._runs(quoted, [guess.move], int(np.ceil(guess.effort * budget)), repeats, setting=name)
            if guess.finalist:
                finalists += self._runs(self._sites(guess.site, COUNTS), ["box", "rand 0.9"], budget, [0], setting=name)
        smallest = self._sites(site, quoted_kw().index[:1])
        return {
            "candidates": candidates,
            "finalists": finalists,
            "recovered": self._runs(self._sites(site, COUNTS), USUAL["recovered"], budget, repeats),
            "smallest farm": self._runs(smallest, ["box"], budget * PAPER_BUDGET // RECOVERED_BUDGET, repeats),
        }

    def _long_plan(self) -> list[Planned]:
        """The records were made with the first seed, and answer the same question for any other."""
        planned, sites = [], self._sites(Micrositing("stated", 1), self.settings.turbines)
        for variant, seeds in LONG_SEEDS.items():
            planned += self._runs(sites, [variant], PAPER_BUDGET, range(1, seeds + 1), encoding="coordinates")
        if self.settings.profile == "full":
            return planned
        return [(labels, replace(task, seed=Settings.seed)) for labels, task in planned]

    def plan(self) -> dict[str, list[Planned]]:
        s, stated = self.settings, Micrositing("stated", 1)
        seeds, possible = range(1, s.seeds + 1), [*self.options("move"), *self.options("GA"), *self.options("DE")]
        series, variants, functions, annealer = [], [], [], []
        settings: dict[str, WideSite | Micrositing] = {"recovered": WideSite(1, s.width_m), "stated": stated}
        for reading, site in settings.items():
            series += self._runs(self._sites(site, COUNTS), USUAL[reading], s.evaluations, [0], reading=reading)
        for encoding in self.options("encoding"):
            sites = self._sites(replace(stated, encoded=encoding), s.turbines)
            variants += self._runs(sites, [*possible, "random"], s.seed_evaluations, seeds, encoding=encoding)
        for name, extent in product(FUNCTIONS, self.options("range")):
            cases = [AnalyticFunction(name, extent)]
            functions += self._runs(cases, [*possible, "random"], s.evaluations, seeds, function=name, range=extent)
        for case in self._sites(stated, LARGE_FARMS):
            annealer += repeated(Task(case, "anneal", s.anneal_evaluations, s.seed), [1], turbines=case.turbines)
        groups = {"every N": series, "variants": variants, "functions": functions, "annealer": annealer}
        return groups | self._recovery_plan() | {"paper's budget": self._long_plan()}

    @cached_property
    def unwaked_kw(self) -> float:
        return float(POWER_KW(self.settings.wind_ms))

    def _with_power(self, table: pd.DataFrame, power_kw: pd.Series) -> pd.DataFrame:
        unwaked_kw = self.unwaked_kw * table["turbines"]
        return table.assign(
            power_kw=power_kw,
            cost_per_kw=farm_cost(table["turbines"]) / power_kw,
            efficiency=power_kw / unwaked_kw,
            loss_kw=(unwaked_kw - power_kw).round(6),
        )

    def farms(self, group: str) -> pd.DataFrame:
        """A group's runs, with each one's power, cost per kW, efficiency and wake loss."""
        runs = self.runs(group)
        return self._with_power(runs, farm_cost(runs["turbines"]) / runs["score"])

    @cached_property
    def formula(self) -> pd.DataFrame:
        """The paper's GA column for every N. It is a formula fitted to two of its numbers, and no run."""
        row, share = ga_formula()
        table = pd.DataFrame({"turbines": COUNTS}).assign(reading="recovered", algorithm="ga", origin="fitted formula")
        each_kw = self.unwaked_kw * (1 - share) ** ((table["turbines"] - 1) // row)
        return self._with_power(table, each_kw.cumsum())

    @cached_property
    def series(self) -> pd.DataFrame:
        """One result for each setting, algorithm and N, as in the paper."""
        table = pd.concat([self.farms("every N").assign(origin="run"), self.formula])
        return table.sort_values("reading", kind="stable", ignore_index=True)

    @cached_property
    def long_contest(self) -> pd.DataFrame:
        """The runs at the paper's budget, on the farms for which every one is at hand."""
        farms = self.farms("paper's budget")
        held = farms["turbines"].value_counts()
        return farms[farms["turbines"].isin(held.index[held == sum(LONG_SEEDS.values())])]

    @cached_property
    def best_found(self) -> pd.DataFrame:
        """The best layout of any of our runs on the stated site, by N."""
        others = [self.farms(group) for group in ("annealer", "variants", "paper's budget")]
        table = pd.concat([where(self.series, reading="stated"), *filter(len, others)], ignore_index=True)
        return table.loc[table["power_kw"].round(5).groupby(table["turbines"]).idxmax()].set_index("turbines")

    def best_layout(self, turbines: int) -> Layout:
        return layout_of(self.best_found["run"][turbines])

    def headline(self) -> dict[str, float]:
        mean_kw = self.series.groupby(["reading", "algorithm"])["loss_kw"].mean()
        full_kw = where(self.series, turbines=100, algorithm="doa").set_index("reading")["power_kw"]
        return {
            "DOA's power with 100 turbines, wide site (kW)": full_kw["recovered"],
            "DOA's power with 100 turbines, stated site (kW)": full_kw["stated"],
            "DOA's mean wake loss, wide site (kW)": mean_kw["recovered", "doa"],
            "DOA's mean lead over the GA, stated site (kW)": mean_kw["stated", "ga"] - mean_kw["stated", "doa"],
        }


def farm_cost(turbines: pd.Series) -> pd.Series:
    return turbines.map(lambda count: mosetti_cost(count, 0, 1)).astype(float)
