"""The runs that the micrositing notebook asks for."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import product

import pandas as pd
from windlib.studies.base_study import BaseStudy, tidy
from windlib.studies.dynastic_micrositing.growth import OneAtATime
from windlib.studies.dynastic_micrositing.readings import ONE_TURBINE, options_of, variant_of, variant_options, variants
from windlib.studies.dynastic_micrositing.settings import PAPER_BUDGET
from windlib.studies.frames import pick
from windlib.studies.released_runs import kept_runs

from windlib.model.cost import mosetti_cost
from windlib.problems.layout_case import best_of
from windlib.problems.micrositing.cases import (
    FUNCTIONS,
    MODELS,
    MOST_TURBINES,
    UNWAKED_KW,
    AnalyticFunction,
    Micrositing,
)
from windlib.problems.published import published
from windlib.runs.task import Case, Run, Task
from windlib.search.mesh import ENCODINGS

NAME = "dynastic_micrositing"
READINGS = ("stated", "fitted")  # the models that every table and figure shows
ALGORITHMS = ("doa", "ga", "de")
COUNTS = range(1, MOST_TURBINES + 1)
RECORD_COUNTS, RECORD_REPEATS, RECORD_EFFORT = (54, 61, 100), 4, 10  # the annealer's longer searches
CROSSED_COUNTS, CROSSED_SEEDS = (26, 54, 100), 8
LONG_TURBINES = 54  # at the paper's budget: the variants that lead there at the default one, and DOA's first
LONG_VARIANTS = (("doa", "box"), ("doa", ONE_TURBINE), ("ga", "uniform"))
# Eight seeds left the reading most favourable to DOA against a GA undecided, so it has three times as many.
CLOSE_VARIANTS, CLOSE_FACTOR = (("doa", ONE_TURBINE), ("ga", "blend")), 3
STATED_ONE = "stated, one turbine"  # the stated model again, with a DOA whose workers move one turbine
SENSITIVITY_TURBINES, SENSITIVITY_REPEATS = 54, 5
RATIOS = [
    (0.05, 0.95, 0.0),
    (0.05, 0.75, 0.2),
    (0.01, 0.59, 0.4),
    (0.05, 0.55, 0.4),
    (0.2, 0.6, 0.2),
    (0.05, 0.25, 0.7),
]
RADII = (0.01, 0.03, 0.1, 0.4, 0.8)
SENSITIVITY = pd.DataFrame(
    [("ratios", *ratios, 0.4, "box") for ratios in RATIOS]
    + [("radius", 0.05, 0.55, 0.4, radius, shape) for shape in ("box", "ball") for radius in RADII],
    columns=["varied", "rulers", "workers", "explorers", "radius", "neighbourhood"],
)


def results(runs: Iterable[Run]) -> pd.DataFrame:
    """A row for each run on the mesh. Its score has just been checked against the full model, and gives its power."""
    rows = []
    for run in runs:
        task, count, case = run.task, len(run.design), run.task.settings["case"]
        power_kw = mosetti_cost(count, 0, 1) / run.score
        named = case["reading"], case.get("encoded", "coordinates"), task.algorithm
        result = power_kw, run.score, power_kw / (count * UNWAKED_KW), run
        rows.append((*named, variant_of(task.algorithm, task.options), count, task.repeat, *result))
    names = ["reading", "encoding", "algorithm", "variant", "turbines", "repeat"]
    return pd.DataFrame(rows, columns=[*names, "power_kw", "cost_per_kw", "efficiency", "run"])


def _cases(counts: Iterable[int]) -> list[Case]:
    return [Micrositing(reading, count) for reading, count in product(READINGS, counts)]


class Study(BaseStudy):
    """Each property fetches its runs when first used."""

    name = NAME

    def _tasks(self, cases: list[Case], algorithms: Iterable[str], budget: int, repeats: Iterable[int]) -> list[Task]:
        s, chosen = self.settings, product(cases, algorithms, repeats)
        return [Task(case, name, budget, s.seed, k, s.options(name)) for case, name, k in chosen]

    def _variants(
        self, cases: list[Case], chosen: Iterable[tuple[str, str]], budget: int, repeats: Iterable[int]
    ) -> list[Task]:
        s, tasks = self.settings, []
        for case, (name, variant), k in product(cases, chosen, repeats):
            together = ENCODINGS[case.encoded].together if isinstance(case, Micrositing) else 1
            tasks.append(Task(case, name, budget, s.seed, k, s.options(name) | variant_options(variant, together)))
        return tasks

    def plan(self) -> dict[str, list[Task]]:
        s, tasks, varied = self.settings, self._tasks, self._variants
        budget, seeds, annealing = s.seed_evaluations, range(1, s.seeds + 1), s.anneal_evaluations
        stated: list[Case] = [Micrositing("stated", count) for count in COUNTS]
        crossed: list[Case] = [Micrositing("stated", *each) for each in product(CROSSED_COUNTS, options_of("encoding"))]
        quoted = pick(published("dynastic_quoted"), algorithm="doa")["turbines"].tolist()
        candidates: list[Case] = [Micrositing(*each) for each in product(MODELS, quoted)]
        ranges: list[Case] = [AnalyticFunction(*each) for each in product(FUNCTIONS, options_of("range"))]
        functions: list[Case] = [AnalyticFunction(name) for name in FUNCTIONS]
        growing: list[Case] = [OneAtATime(reading) for reading in READINGS]
        diagonal: list[Case] = [Micrositing("stated", count, wind_deg=45) for count in RECORD_COUNTS[:2]]
        longer = RECORD_EFFORT * annealing, range(1, RECORD_REPEATS + 1)
        first = min(s.seeds, CROSSED_SEEDS)
        close: list[Case] = [stated[count - 1] for count in CROSSED_COUNTS]
        long_seeds = seeds if s.profile == "full" else []
        sensitivity = product(SENSITIVITY.drop(columns="varied").to_dict("records"), seeds[:SENSITIVITY_REPEATS])
        return {
            "every N": tasks(_cases(COUNTS), ALGORITHMS, s.evaluations, [0]),
            "every N, one turbine": varied(stated, [("doa", ONE_TURBINE)], s.evaluations, [0]),
            "seeds": tasks(_cases(s.turbines), (*ALGORITHMS, "random", "anneal"), budget, seeds),
            "readings": varied(crossed, variants(), budget, seeds[:first]),
            "closest reading": varied(close, CLOSE_VARIANTS, budget, range(first + 1, CLOSE_FACTOR * first + 1)),
            "paper's budget": varied([stated[LONG_TURBINES - 1]], LONG_VARIANTS, PAPER_BUDGET, long_seeds),
            "best case": varied(candidates, [("doa", move) for move in options_of("move")], s.evaluations, [0]),
            "annealer": tasks(_cases(COUNTS), ["anneal"], annealing, [0]),
            "longer anneals": tasks(_cases(RECORD_COUNTS), ["anneal"], *longer),
            "diagonal wind": tasks(diagonal, ["anneal"], longer[0], [1]),
            "one at a time": tasks(growing, ALGORITHMS, max(budget, MOST_TURBINES), range(s.seeds // 2)),
            "functions": tasks(functions, (*ALGORITHMS, "random"), s.evaluations, range(3 * s.seeds)),
            "functions' readings": varied(ranges, variants(), s.evaluations, range(s.seeds)),
            "sensitivity": [
                Task(stated[SENSITIVITY_TURBINES - 1], "doa", budget, s.seed, k - 1, each) for each, k in sensitivity
            ],
        }

    @cached_property
    def series(self) -> pd.DataFrame:
        """One run for each N, as in the paper. GA's and DE's stated runs serve as rivals to both of DOA's moves."""
        table = results(self.stored("every N"))
        stated = pick(table, reading="stated")
        again = pd.concat([results(self.stored("every N, one turbine")), stated[stated["algorithm"] != "doa"]])
        return pd.concat([stated, again.assign(reading=STATED_ONE), pick(table, reading="fitted")], ignore_index=True)

    @cached_property
    def _kept(self) -> pd.DataFrame:
        runs = (run for run in kept_runs(NAME) if isinstance(run.task.case, Micrositing))
        return results(run for run in runs if run.task.budget == PAPER_BUDGET and run.task.algorithm in ALGORITHMS)

    @cached_property
    def paper_budget_series(self) -> pd.DataFrame:
        """The series of each algorithm's first variant at the paper's budget, from a kept `--full` run."""
        table = pick(self._kept, repeat=0, encoding="coordinates")
        table = table[table["reading"].isin(READINGS) & ~table["variant"].isin(options_of("move")[1:])]
        return table.drop_duplicates(["reading", "algorithm", "turbines"])

    @cached_property
    def paper_budget_seeds(self) -> pd.DataFrame:
        """DOA against GA's strongest variant at the paper's budget, from kept runs."""
        own = self._kept[self._kept["repeat"].between(1, 10) & (self._kept["turbines"] == LONG_TURBINES)]
        return own[own["variant"].isin([variant for _, variant in LONG_VARIANTS])]

    @cached_property
    def seeded(self) -> pd.DataFrame:
        """Repeats on the same problems, independent of the series."""
        return results(self.stored("seeds"))

    @cached_property
    def crossed(self) -> pd.DataFrame:
        """Every variant of every algorithm on both encodings, under the stated model."""
        return results(self.stored("readings") + self.stored("closest reading"))

    @cached_property
    def candidates(self) -> pd.DataFrame:
        """DOA with every move under every model, at the counts for which the paper quotes a power."""
        return results(self.stored("best case"))

    @cached_property
    def annealed(self) -> pd.DataFrame:
        """The annealer's best for each N."""
        by_case = defaultdict(list)
        for run in self.stored("annealer") + self.stored("longer anneals"):
            by_case[run.task.case].append(run)
        return results(map(best_of, by_case.values()))

    @cached_property
    def best_found(self) -> pd.DataFrame:
        """The best layout of any algorithm for each N, under the stated model."""
        table = pd.concat([self.annealed, self.series, self.seeded, self.crossed], ignore_index=True)
        table = table[table["reading"].isin(["stated", STATED_ONE])]
        return table.loc[table["power_kw"].round(5).groupby(table["turbines"]).idxmax()].reset_index(drop=True)

    @cached_property
    def diagonal(self) -> pd.DataFrame:
        """The annealer's layouts for a wind along the site's diagonal."""
        return results(self.stored("diagonal wind"))

    @cached_property
    def one_at_a_time(self) -> pd.DataFrame:
        return results(self.stored("one at a time"))

    @cached_property
    def functions(self) -> dict[str, list[Run]]:
        return {
            name: [run for run in self.stored("functions") if run.task.case == AnalyticFunction(name)]
            for name in FUNCTIONS
        }

    @cached_property
    def crossed_functions(self) -> pd.DataFrame:
        """The distance above the minimum, for every variant on both ranges."""
        table = tidy(self.stored("functions' readings"))
        table["variant"] = [variant_of(run.task.algorithm, run.task.options) for run in table["run"]]
        return table.rename(columns={"name": "function", "extent": "range", "score": "distance"})

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """DOA with the paper's Table 1 parameters, changing the ratios or the radius."""
        powers = results(self.stored("sensitivity"))["power_kw"].to_numpy()
        return SENSITIVITY.loc[SENSITIVITY.index.repeat(len(powers) // len(SENSITIVITY))].assign(power_kw=powers)
