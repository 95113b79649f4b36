"""The searches' results beside the published ones: tables and verdicts."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from windlib.studies.base_study import BaseStudy
from windlib.studies.benchmarks.problems import CLASSIC
from windlib.studies.benchmarks.settings import ALLOWANCE, Settings, command_for
from windlib.studies.headlines import Claim, Tolerance, compared, judged, under
from windlib.studies.released_runs import kept_runs

from windlib.errors import Floats
from windlib.model.energy import MWH_PER_KW
from windlib.model.layout import Layout
from windlib.problems import benchmarks
from windlib.problems.benchmark_cases import STUDY, Benchmark
from windlib.problems.benchmarks import GECCO, benchmark, example_layout, lead_percent
from windlib.problems.benchmarks import public_record as record
from windlib.problems.benchmarks import published_values as published
from windlib.problems.layout_case import best_of, layout_of
from windlib.problems.mosetti.records import mosetti_a_proof
from windlib.runs.experiment import get_runs
from windlib.runs.task import Run, Task

SAME_MODEL = {
    "iea37": Tolerance(1e-7, "the example's coordinates are published to 0.1 mm"),
    "iea740": Tolerance(3e-6, "the energy is published to 10 MWh"),
    "gecco2015": Tolerance(1e-6, "the evaluator writes two thirds as 0.666667"),
}
MARMIDIS = (32, 16_395)  # turbines and kW in case (a), as commonly quoted
FINDERS = {"search": "search", "anneal": "annealer alone"}


def is_energy(name: str) -> bool:
    return name.startswith("iea")


def unit(name: str) -> str:
    return "MWh" if is_energy(name) else "score" if name in GECCO else "cost per kW"


def in_units(name: str, scores: ArrayLike) -> Floats:
    return MWH_PER_KW / np.asarray(scores) if is_energy(name) else np.asarray(scores)


def gain_percent(name: str, score: float) -> float:
    return lead_percent(name, float(in_units(name, score)))


def outcome(name: str, score: float) -> str:
    return benchmarks.outcome(name, float(in_units(name, score)))


def turned_energy_mwh(name: str, layout: Layout, turn_deg: float) -> float:
    """The energy when every wind direction is turned clockwise by this much."""
    problem = benchmark(name)
    climate = replace(problem.climate, directions_deg=problem.climate.directions_deg + turn_deg)
    return replace(problem, climate=climate).energy(layout).net_mwh


def fine_energy_mwh(name: str, layout: Layout) -> float:
    """With each direction spread over 1° steps. GECCO's rose is turned instead, to keep its way of integrating."""
    if name in GECCO:
        return float(np.mean([turned_energy_mwh(name, layout, turn) for turn in range(-7, 8)]))
    return Benchmark(name, fine_rose=True).problem.energy(layout).net_mwh


class Study(BaseStudy):
    name = STUDY

    def plan(self) -> dict[str, list[Task]]:
        return {"benchmarks": self.settings.tasks()}


@dataclass(frozen=True)
class Results:
    """`runs` are this rebuild's; `kept` are the records, which are only scored again."""

    names: tuple[str, ...]
    runs: list[Run]
    kept: list[Run]

    @classmethod
    def of(cls, settings: Settings) -> "Results":
        return cls(settings.benchmarks, get_runs(STUDY, settings.tasks(), "benchmarks"), kept_runs(STUDY))

    def own(self, name: str, fine_rose: bool = False) -> list[Run]:
        case = Benchmark.named(name + "_fine" * fine_rose)
        return [run for run in self.runs if run.task.case == case and not _within_allowance(run)]

    def long(self, name: str) -> list[Run]:
        return [run for run in self.kept if run.task.case == Benchmark.named(name) and run.task.algorithm in FINDERS]

    def best(self, name: str) -> Run:
        return best_of(self.own(name) + self.long(name))

    def best_layout(self, name: str) -> Layout:
        return layout_of(self.best(name))

    def median_score(self, name: str) -> float:
        return float(np.median([run.score for run in self.own(name)]))

    def records(self) -> pd.DataFrame:
        rows = []
        for name in self.names:
            best, median = self.best(name), self.median_score(name)
            rows.append(
                {
                    "benchmark": name,
                    "unit": unit(name),
                    "best_in_a_paper": published(name).get("paper", [np.nan])[0],
                    "public_record": record(name)[0],
                    "evaluations": self.own(name)[0].task.budget,
                    "our_median": float(in_units(name, median)),
                    "median_outcome": outcome(name, median),
                    "our_best": float(in_units(name, best.score)),
                    "best_evaluations": best.task.budget,
                    "best_outcome": outcome(name, best.score),
                    "best_beats_record_percent": round(gain_percent(name, best.score), 3) + 0.0,
                }
            )
        return pd.DataFrame(rows)

    def long_searches(self) -> pd.DataFrame:
        rows = []
        for name in self.names:
            for algorithm, finder in FINDERS.items():
                if runs := [run for run in self.long(name) if run.task.algorithm == algorithm]:
                    task, score = (best := best_of(runs)).task, float(in_units(name, best.score))
                    rows.append((name, finder, len(runs), task.budget, score, command_for(task)))
        return pd.DataFrame(rows, columns=["benchmark", "found_by", "searches_kept", "evaluations", "best", "command"])

    def effort(self) -> pd.DataFrame:
        """For GECCO: how far above the record (or below it, if negative) each budget's median ends."""
        rows = []
        for name in filter(GECCO.__contains__, self.names):
            few = [run for run in self.runs if run.task.case == Benchmark(name) and _within_allowance(run)]
            for runs in (few, self.own(name)):
                score, count = float(np.median([run.score for run in runs])), len(best_of(runs).design)
                rows.append((name, runs[0].task.budget, count, 1000 * score, round(-gain_percent(name, score), 3)))
        return pd.DataFrame(
            rows, columns=["benchmark", "evaluations", "turbines", "score_x_1000", "over_record_percent"]
        )

    def fine_rose(self) -> pd.DataFrame:
        rows = []
        for name in filter((*CLASSIC, *GECCO).__contains__, self.names):
            layouts = {"our best": self.best_layout(name)}
            if is_energy(name):
                layouts = {"example": example_layout(name), **layouts}
            if self.own(name, fine_rose=True):
                layouts["searched on the 1° rose"] = self.best_layout(f"{name}_fine")
            for which, layout in layouts.items():
                own, fine = benchmark(name).energy(layout).net_mwh, fine_energy_mwh(name, layout)
                rows.append((name, which, len(layout), own, fine, round(100 * (fine / own - 1), 2) + 0.0))
        columns = ["benchmark", "layout", "turbines", "own_rose_mwh", "one_degree_rose_mwh", "change_percent"]
        return pd.DataFrame(rows, columns=columns)

    def claims(self) -> list[Claim]:
        checks = [_check_claim(name) for name in self.names if "example" in published(name)]
        checks += [_marmidis_claim()] if "mosetti_a" in self.names else []
        rebuilt = [_record_claim(name, self.own(name)) for name in self.names]
        kept = [_record_claim(name, self.long(name), "kept ") for name in self.names if self.long(name)]
        return [
            *under("Our models give the published values", checks),
            *under("This rebuild's searches reach the records", rebuilt),
            *under("The kept searches reach the records", kept),
        ]


def _within_allowance(run: Run) -> bool:
    return run.task.budget == ALLOWANCE


def _check_claim(name: str) -> Claim:
    (value, source), problem, layout = published(name)["example"], benchmark(name), example_layout(name)
    # Not `problem.score`: some examples stand a little outside their own boundary.
    score = problem.cost(len(layout), problem.hub_heights_m[0], problem.energy(layout).mean_power_kw)
    ours, what = float(in_units(name, score)), "energy" if is_energy(name) else "score"
    claim = f"{name}: the example layout's {what}"
    return compared(claim, source, value, ours, unit(name), SAME_MODEL[name.split("_")[0]])


def _record_claim(name: str, runs: list[Run], kind: str = "") -> Claim:
    """The claim is ours, so a miss counts against our search and not against the record."""
    (value, source), best = record(name), best_of(runs).score
    reached = sum(outcome(name, run.score) != "missed" for run in runs)
    reason = f"Reached by {reached} of {len(runs)}, at the digits published."
    if not reached:
        reason = f"Missed by {-gain_percent(name, best):.2g}%, in the best of {len(runs)}."
    claim = f"{name}: our {kind}search reaches the record"
    return judged(claim, source, value, float(in_units(name, best)), unit(name), reached > 0, reason)


def _marmidis_claim() -> Claim:
    turbines, power_kw = MARMIDIS
    most_kw = float(mosetti_a_proof().power_kw[turbines - 1])
    claim, where = f"mosetti_a: the power of {turbines} turbines", "Marmidis et al. (2008), as commonly quoted"
    reason = f"By enumeration, no {turbines} turbines make more than {most_kw:,.0f} kW in this model."
    return judged(claim, where, power_kw, most_kw, "kW", most_kw >= power_kw, reason)
