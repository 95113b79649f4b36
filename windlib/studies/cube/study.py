"""The wind-cube notebook's parameters, and the runs that it asks for."""

from dataclasses import astuple, dataclass, replace
from functools import cached_property
from itertools import product

import pandas as pd

from windlib.errors import check_number, check_whole
from windlib.model.cube import Bounds, Cube
from windlib.notebook.settings import FROM_PROFILE, BaseSettings
from windlib.plots.style import label
from windlib.problems.cube.cases import BOUNDS, TURBINES, Procedure, Sizing, energies
from windlib.problems.cube.exact import exact, gain_range
from windlib.problems.cube.problem import choose_wind
from windlib.problems.cube.wind import SeasonalWind
from windlib.runs.task import Task
from windlib.studies.study import BaseStudy, Planned, repeated, where

VARIANTS = {"gbo": "code", "tsa": "code", "choa": "mended", "random": ""}  # those of the numbered tables
CONTESTANTS = ("gbo", "tsa", "choa")
TIE = "0.0001"  # in the numbered tables, runs this close in LEGP compete on volume
POOL = 4  # GBO gets this many times the paper's runs, to show how far a table of them varies
SHORT_BUDGET, SHORT_REPEATS = 600, 5  # for contests whose runs end early: their budget, and how many times the repeats
DESCRIBED = [*Cube._fields, "volume_m3", "legp", "peak_throat_ms"]


@dataclass(frozen=True)
class Settings(BaseSettings):
    wind: str | tuple[float, ...] = "recovered"
    wind_height_m: float | None = None
    speed_column: str | None = None
    speed_unit: str | None = None
    date_order: str | None = None
    runs: int = 30
    experiments: int = FROM_PROFILE
    evaluations: int = FROM_PROFILE
    population: int = 30
    speed_limit: float = 0.8
    site_shear: float = 0.2
    bounds_6kw: Bounds | None = None
    bounds_30kw: Bounds | None = None

    by_profile = {"experiments": (2, 20, 100), "evaluations": (1500, 30_000, 30_000)}

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole("runs", self.runs, 1)
        check_whole("population", self.population, 4, self.evaluations)
        check_number("speed_limit", self.speed_limit, 0.1, 1)
        check_number("site_shear", self.site_shear, 0, 1)
        for case in self.cases.values():
            gain_range(case)

    @cached_property
    def chosen_wind(self) -> SeasonalWind:
        reading = {name: getattr(self, name) for name in ("speed_column", "speed_unit", "date_order")}
        return choose_wind(self.wind, self.wind_height_m, **reading)

    @cached_property
    def cases(self) -> dict[str, Sizing]:
        """Each turbine's problem as stated: both keep to the speed limit."""
        given = dict(zip(TURBINES, (self.bounds_6kw, self.bounds_30kw), strict=True))
        bounds = {name: BOUNDS[name] if own is None else own for name, own in given.items()}
        return {name: Sizing.of(TURBINES[name], bounds[name], self.chosen_wind, self.speed_limit) for name in TURBINES}


def describe(case: Sizing, cube: Cube) -> dict[str, float]:
    sizes = {"volume_m3": cube.volume_m3, "legp": case.legp(cube), "peak_throat_ms": case.peak_throat_ms(cube)}
    return cube._asdict() | sizes


class Study(BaseStudy):
    """A problem of the reader's own has nothing to recover, so its `recovered` cases are the `stated` ones."""

    notebook = "wind_cube"
    title = "Wind cube, by GBO"
    Settings = Settings

    def __init__(self, settings: BaseSettings | None = None) -> None:
        super().__init__(settings)
        self.wind: SeasonalWind = self.settings.chosen_wind
        self.stated: dict[str, Sizing] = self.settings.cases
        self.is_papers_problem = self.stated == Settings().cases
        self.recovered = dict(self.stated)
        if self.is_papers_problem:
            # Within Table 2 no cube takes this wind to cut-off, so a limit of 1 is no limit.
            self.recovered["6 kW"] = replace(self.stated["6 kW"], speed_limit=1.0)
        self.pool = self.settings.runs * (1 if self.settings.profile == "quick" else POOL)
        self.cases = {"recovered": self.recovered, "stated": self.stated}

    @cached_property
    def optima(self) -> dict[str, Cube]:
        return {turbine: exact(case) for turbine, case in self.stated.items()}

    def headline(self) -> dict[str, float]:
        cube = self.optima["30 kW"]
        year = energies(TURBINES["30 kW"], cube, self.wind)
        return {
            "30 kW turbine with the best cube (MWh a year)": year.model_kwh / 1000,
            "The same under Betz's limit (MWh a year)": year.betz_kwh / 1000,
            "The same without the cube (MWh a year)": year.bare_kwh / 1000,
            "Volume of that cube (m³)": cube.volume_m3,
        }

    def _task(self, case: Sizing, algorithm: str, variant: str, budget: int) -> Task:
        options = {"population": self.settings.population, "variant": variant} if variant else {}
        return Task(case, algorithm, budget, self.settings.seed, options=options)

    def _variants(self, algorithm: str) -> list[str]:
        variants = self.options(label(algorithm)) if algorithm in CONTESTANTS else [""]
        if algorithm == "gbo" and self.settings.population < 5:  # the printed GBO needs four distinct peers
            return [VARIANTS["gbo"]]
        return variants

    def contest_budget(self, turbine: str) -> int:
        """The paper's 6 kW runs reach a LEGP of zero within a few generations, and nothing later can beat that."""
        if turbine == "6 kW" and self.is_papers_problem and self.settings.profile != "full":
            return min(self.settings.evaluations, SHORT_BUDGET)
        return self.settings.evaluations

    def plan(self) -> dict[str, list[Planned]]:
        s, tables, budgets, contests = self.settings, [], [], []
        for setting, turbine, (algorithm, usual) in product(self.cases, TURBINES, VARIANTS.items()):
            case, labels = self.cases[setting][turbine], {"setting": setting, "turbine": turbine}
            count = self.pool if (setting, algorithm) == ("recovered", "gbo") else s.runs
            tables += repeated(self._task(case, algorithm, usual, s.evaluations), range(count), **labels, variant=usual)
            procedure = Procedure(*astuple(case), searches=s.runs)  # type: ignore[misc]
            budget = self.contest_budget(turbine)
            count = s.experiments * SHORT_REPEATS if budget < s.evaluations else s.experiments
            for variant in self._variants(algorithm) if setting == "stated" else [usual]:
                task = self._task(procedure, algorithm, variant, s.runs * budget)
                contests += repeated(task, range(count), **labels, variant=variant)
        lengths = sorted({max(s.evaluations // part, s.population) for part in (50, 5, 1)})
        for variant, budget in product(self._variants("gbo"), lengths):
            task = self._task(self.stated["30 kW"], "gbo", variant, budget)
            budgets += repeated(task, range(self.pool), turbine="30 kW", variant=variant)
        return {"tables": tables, "budgets": budgets, "contests": contests}

    def excess_legps(self, runs: pd.DataFrame) -> pd.Series:
        """How far each run on the stated problem ends above the exact optimum."""
        least = {turbine: case.legp(self.optima[turbine]) for turbine, case in self.stated.items()}
        return runs["score"] - runs["turbine"].map(least)

    @cached_property
    def designs(self) -> pd.DataFrame:
        """A row for each single run. A failed run, which met no design within the speed limit, has no numbers."""
        runs = self.runs("tables")
        rows = [describe(run.task.case, Cube(*run.design.tolist())) if run.design.size else {} for run in runs["run"]]
        return runs.drop(columns=["run", "score"]).join(pd.DataFrame(rows, columns=DESCRIBED, dtype=float))

    @cached_property
    def chosen(self) -> pd.DataFrame:
        """The paper's procedure on those runs: the least volume among the runs that tie on the least LEGP."""
        keys = ["setting", "turbine", "algorithm"]
        runs = self.designs[self.designs["repeat"] < self.settings.runs].dropna()
        tied = runs[runs["legp"] <= runs.groupby(keys)["legp"].transform("min") + float(TIE)]
        return tied.sort_values("volume_m3", kind="stable").drop_duplicates(keys)

    def design(self, turbine: str) -> tuple[str, Cube]:
        """The design that the figures draw, and its name."""
        rows = where(self.chosen, setting="recovered", turbine=turbine, algorithm="gbo")
        if rows.empty:
            return "exact optimum (GBO failed)", self.optima[turbine]
        return "our GBO design", Cube(*rows.iloc[0][list(Cube._fields)])

    @cached_property
    def contests(self) -> pd.DataFrame:
        """The volume chosen in each repeat of the whole procedure, for each meaning of a tie in LEGP."""
        ties, rows = {tie: 1.0 if tie == "any" else float(tie) for tie in self.options("tie")}, []
        for row in self.runs("contests").to_dict("records"):
            run = row.pop("run")
            cubes = [Cube(*design) for design in run.design.reshape(-1, len(Cube._fields)).tolist()]
            results = [(cube.volume_m3, run.task.case.legp(cube)) for cube in cubes]
            for tie, width in ties.items():
                tied = [volume for volume, legp in results if legp <= run.score + width]
                rows.append(row | {"tie": tie, "volume_m3": min(tied, default=float("nan"))})
        return pd.DataFrame(rows)

    def setting(self, turbine: str) -> str:
        """For a caption."""
        s, wind = self.settings, self.wind
        if not self.is_papers_problem:
            limit_ms = s.speed_limit * TURBINES[turbine].cut_off_ms
            problem = f"Your setting: {wind.label}, at {wind.height_m:g} m, and a speed limit of {limit_ms:g} m/s."
        elif turbine == "6 kW":
            problem = "Recovered setting: a wind fitted to the paper's tables, and no speed limit."
        else:
            problem = "Recovered setting: a wind fitted to the paper's tables, and the stated limit of 20 m/s."
        return f"{problem} A run has {s.evaluations:,} evaluations and {s.population} agents."
