"""The notebook's parameters, the ways to run each algorithm, and the contest at the paper's own budget."""

from dataclasses import dataclass
from typing import Any

from windlib.errors import InputError, check_whole
from windlib.notebook.settings import FROM_PROFILE, BaseSettings
from windlib.optimizers import de, doa
from windlib.problems.micrositing.cases import MOST_TURBINES, RECOVERED_WIDTH_M, WIND_MS, WideSite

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
OPTION_NAMES = {
    "doa": ("population", "rulers", "workers", "explorers", "radius"),
    "ga": ("population",),
    "de": ("population",),
    "random": (),
}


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
