"""The notebook's parameters, and the runs that they ask for."""

from dataclasses import dataclass

from windlib.contest.contest import BUILT_IN, DEFAULT_PROBLEMS, chosen
from windlib.errors import check_choice
from windlib.notebook.settings import FROM_PROFILE, BaseSettings
from windlib.problems.benchmark_cases import ARENA_PROBLEMS, Benchmark
from windlib.problems.benchmarks import CASE_1, FINE, GECCO, GOOD_FARMS
from windlib.runs.task import Task
from windlib.search.optimize import ALGORITHMS

NAMES = (*GOOD_FARMS, *GECCO, *CASE_1, "mosetti_a", "mosetti_b")
# Evaluations in one search at an effort of 100%: the only setting that differs between benchmarks.
BUDGETS = {
    **dict.fromkeys(NAMES, 1_000_000),
    **dict.fromkeys((*FINE, "iea37_case4"), 500_000),
    "iea740": 1_500_000,
    "iea37_16": 2_000_000,
}
ALLOWANCE = 2000  # the evaluations that an entrant of GECCO 2015 had for each scenario
QUICK_RIVALS = ("anneal", "random")  # each algorithm is compiled for each problem, which outlasts a quick run


@dataclass(frozen=True)
class Settings(BaseSettings):
    benchmarks: tuple[str, ...] = NAMES
    repeats: int = FROM_PROFILE
    effort_percent: int = FROM_PROFILE
    arena_problems: tuple[str, ...] = DEFAULT_PROBLEMS
    arena_rivals: tuple[str, ...] = FROM_PROFILE
    arena_repeats: int = FROM_PROFILE
    arena_evaluations: int = FROM_PROFILE
    algorithm: str = "search"

    by_profile = {
        "repeats": (1, 1, 5),
        "effort_percent": (1, 100, 1000),
        "arena_repeats": (3, 10, 30),
        "arena_evaluations": (300, 5000, 20_000),
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("algorithm", self.algorithm, ALGORITHMS)
        vars(self)["benchmarks"] = chosen("benchmark", self.benchmarks, NAMES)
        vars(self)["arena_problems"] = chosen("arena problem", self.arena_problems, ARENA_PROBLEMS)
        usual = QUICK_RIVALS if self.profile == "quick" else BUILT_IN
        vars(self)["arena_rivals"] = (
            usual if self.arena_rivals is None else chosen("rival", self.arena_rivals, BUILT_IN)
        )

    def tasks(self) -> list[Task]:
        """A search of case 1 brings one on its fine rose, and one of GECCO brings one within the allowance."""
        names = dict.fromkeys([*self.benchmarks, *(f"{name}_fine" for name in self.benchmarks if name in CASE_1)])
        budgets = [(name, BUDGETS[name] * self.effort_percent // 100) for name in names]
        budgets += [(name, ALLOWANCE) for name in names if name in GECCO]
        return [
            Task(Benchmark.named(name), self._algorithm(name), budget, self.seed, repeat)
            for name, budget in budgets
            for repeat in range(self.repeats)
        ]

    def _algorithm(self, name: str) -> str:
        return "anneal" if name.startswith("mosetti") else self.algorithm  # on a grid, the two are one


def command_for(task: Task) -> str:
    """The command whose last repeat is this run."""
    assert isinstance(task.case, Benchmark)
    name = f"{task.case.name}_fine" if task.case.fine_rose else task.case.name
    given = {"benchmarks": name, "effort_percent": 100 * task.budget // BUDGETS[name], "repeats": task.repeat + 1}
    given |= {"seed": task.seed, "algorithm": task.algorithm}
    options = " ".join(f"-p {key} {value}" for key, value in given.items())
    return f"./reproduce.sh benchmarks {options} --out results/long"
