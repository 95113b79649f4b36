"""The layout problems of Hidayat et al. (2022), as stated and as recovered: as a stored case, and for any optimiser."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from windlib.errors import Floats, InputError, check_choice, check_number, check_whole, finite_array
from windlib.model.climate import Climate, ScaledWeibull, weibull_bins
from windlib.model.cost import CompetitionScore, Lcoe
from windlib.model.curve import NO_CUT_OUT_MS, Curve
from windlib.model.layout import Layout
from windlib.model.site import Grid
from windlib.model.turbine import Turbine
from windlib.model.wake import Jensen
from windlib.paths import DATA
from windlib.problems.layout_case import LayoutCase, search_encoding
from windlib.runs.task import Outcome, frozen
from windlib.search.encoding import CellEncoding, cell_score
from windlib.search.problem import Problem

SITES = {"A": (10, 10), "B": (5, 20), "C": (4, 25), "D": (2, 50)}  # cells east–west and north–south
REFERENCE_HEIGHT_M, TOWER_COST_PER_M, EXPANSION = 50.0, 1 / 200, 0.075
SCALE = 1e4  # the paper prints scores times this
BLURRED_STEP_DEG = 3.0
OPEN_COUNTRY_SHEAR = 0.14
TURBINE = Turbine(
    diameter_m=77.0,
    hub_height_m=REFERENCE_HEIGHT_M,
    power_kw=Curve.table([3.5, 14, 14, NO_CUT_OUT_MS], [140.86 * 3.5 - 500, 140.86 * 14 - 500, 1500, 1500]),
    thrust=0.8,
)
RADIUS_M = TURBINE.diameter_m / 2
SPACING_M = 5 * RADIUS_M  # the text's five radii; Eq. 9's five diameters would not allow 89 turbines
# As printed: a substation for every 4 turbines, and one year's operation counted with the capital.
EQUATION_4 = Lcoe(turbine_cost=750_000 + 20_000, turbines_per_substation=4, operation_cost_per_year=0)
MODELS: dict[str, tuple[Jensen, CompetitionScore | Lcoe]] = {
    "competition": (Jensen(EXPANSION, "hub", upstream=True), CompetitionScore()),
    "stated": (Jensen(EXPANSION, "area", "linear"), EQUATION_4),
    "overlap": (Jensen(EXPANSION), CompetitionScore()),  # that of the recovered 3D cases
    "linear": (Jensen(EXPANSION, "area", "linear"), CompetitionScore()),
    "usual": (Jensen(EXPANSION), Lcoe()),  # not the paper's, but what a planner would use
}


def model_of(reading: str, hub_heights_m: Any) -> str:
    """The recovered setting has one wake model for hubs of one height, and another for free heights."""
    check_choice("reading", reading, ("recovered", *MODELS))
    if reading != "recovered":
        return reading
    is_level = isinstance(hub_heights_m, tuple) and hub_heights_m[:1] == hub_heights_m[1:]
    return "competition" if is_level else "overlap"


def shear_of(reading: str, shear: float | None) -> float:
    if shear is not None:
        return shear
    return 0.0 if reading == "recovered" else OPEN_COUNTRY_SHEAR


def windflo_climate(theta_deg: Floats, scale_ms: Floats, shape: Floats, omega: Floats, shear: float) -> Climate:
    """WindFLO's sector θ blows towards θ + 7.5°, counter-clockwise from east."""
    edges = np.append(np.arange(3.5, 14.1, 0.5), np.inf)
    probability = omega[:, None] * weibull_bins(scale_ms, shape, edges)
    directions, speeds = (262.5 - theta_deg) % 360, edges[:-1] + 0.25
    return ScaledWeibull(
        directions, speeds, probability, REFERENCE_HEIGHT_M, shear, scale_ms=scale_ms, shape=shape, edges_ms=edges
    )


@cache
def _rose() -> Floats:
    rose = pd.read_csv(DATA / "wind" / "windflo_scenario_0.csv")
    return rose[["theta_deg", "weibull_a_ms", "weibull_k", "probability"]].to_numpy(float).T


@lru_cache(maxsize=64)
def wind(shear: float) -> Climate:
    theta_deg, scale_ms, shape, omega = _rose()
    return windflo_climate(theta_deg, scale_ms, shape, omega, shear)


@lru_cache(maxsize=64)
def blurred_wind(shear: float, uncertainty_deg: float) -> Climate:
    """The same rose as a table of speeds, spread across its sectors and blurred by a normal error in direction."""
    theta_deg, scale_ms, shape, omega = _rose()
    edges, fine = np.arange(0.0, 31.0), np.arange(0.0, 360.0, BLURRED_STEP_DEG)
    apart = (fine[:, None] - (262.5 - theta_deg) + 180) % 360 - 180
    half_sector = 180 / len(theta_deg)
    share = ndtr((apart + half_sector) / uncertainty_deg) - ndtr((apart - half_sector) / uncertainty_deg)
    probability = (share / share.sum(axis=0) * omega / omega.sum()) @ weibull_bins(scale_ms, shape, edges)
    return Climate(fine, edges[:-1] + 0.5, probability, REFERENCE_HEIGHT_M, shear)


@dataclass(frozen=True)
class FarmCase(LayoutCase):
    """`turbines` of 0 leaves the count free. `tower_cost` applies Eq. 5, or a multiple of it.

    With an `uncertainty_deg`, the wind comes from every direction and not only from the 24 sectors' centres.
    """

    reading: str = "competition"
    site: str = "A"
    turbines: int = 0
    hub_heights_m: tuple[float, float] = (50.0, 80.0)
    tower_cost: float = False
    shear: float = OPEN_COUNTRY_SHEAR
    pitch_m: float = 200.0
    obstacles: tuple[tuple[float, ...], ...] = ()
    uncertainty_deg: float = 0.0
    kind = "ecpo-farm"
    search_code = "search/grid_*.py"

    @property
    def problem(self) -> Problem:
        check_choice("reading", self.reading, MODELS)
        grid = Grid(*SITES[self.site], self.pitch_m, self.pitch_m / 2, self.obstacles)
        wake, cost = MODELS[self.reading]
        return Problem(
            site=grid,
            turbine=TURBINE,
            climate=blurred_wind(self.shear, self.uncertainty_deg) if self.uncertainty_deg else wind(self.shear),
            wake=wake,
            spacing_m=SPACING_M,
            turbines=(self.turbines, self.turbines) if self.turbines else (1, int(grid.free().sum())),
            hub_heights_m=self.hub_heights_m,
            cost=replace(cost, tower_cost_per_m=TOWER_COST_PER_M * self.tower_cost),
        )

    def check(self) -> None:
        """For values that a user typed."""
        check_choice("site", self.site, SITES)
        check_whole("turbines", self.turbines)
        check_number("shear", self.shear, 0, 1)
        if not isinstance(self.tower_cost, bool):
            check_number("tower_cost (a multiple of Eq. 5's)", self.tower_cost, 0, 10)
        check_number("pitch_m (at least the spacing)", self.pitch_m, SPACING_M)
        check_number("uncertainty_deg", self.uncertainty_deg, 0, 45)
        if not isinstance(self.hub_heights_m, tuple) or len(self.hub_heights_m) != 2:
            raise InputError(f"hub_heights_m must be [lowest, highest], not {self.hub_heights_m!r}")
        for height in self.hub_heights_m:
            check_number(f"a hub height (the rotor's radius is {RADIUS_M:g} m)", height, RADIUS_M, 300)
        if not isinstance(self.obstacles, tuple):
            raise InputError(f"obstacles must be a list of [x_min, y_min, x_max, y_max], not {self.obstacles!r}")
        try:
            _ = self.problem
        except InputError as error:
            raise InputError(f"on site {self.site}, {error}") from None

    def power_kw(self, design: Floats, score: float) -> float:
        """The mean power behind a score, which saves evaluating the farm again."""
        cost, count, height_m = self.problem.cost, len(design), float(design[:, 2].mean())
        bonus = cost(count, height_m, np.inf)
        return (cost(count, height_m, 1.0) - bonus) / (score - bonus)

    def encoding(self, free_heights: bool = True) -> CellEncoding:
        return CellEncoding.bundled(self.problem, self.table, free_heights)

    def solve(
        self, algorithm: str, budget: int, rng: np.random.Generator, unbundled: bool = False, **options: Any
    ) -> Outcome:
        """An `unbundled` search chooses the cells with half the budget, and then their heights."""
        if algorithm == "anneal" or not unbundled:
            return super().solve(algorithm, budget, rng, **options)
        cells = self.encoding(free_heights=False)
        found = search_encoding(cells, algorithm, budget // 2, rng, **options)
        heights = cells.heights_for(found.x)
        raised = search_encoding(heights, algorithm, budget - found.nfev, rng, **options)
        history = np.vstack([found.history, raised.history[raised.history[:, 1] < found.fun] + [found.nfev, 0]])
        layout = heights.layout(raised.x) if raised.fun < found.fun else cells.layout(found.x)
        return self.outcome(layout, found.nfev + raised.nfev, history)


class Layout3dProblem:
    """Which cells of a site hold a turbine, and how tall each is (Hidayat et al. 2022).

    A point x has a number from 0 to 1 for each free cell, then, unless the two `hub_heights_m` are equal, a hub height
    for each. A cell is used when its number is above one half; with a count of `turbines`, the largest numbers win.
    Scores are multiplied by 10,000, as the paper prints them, and lower is better.

    `site` is "A" to "D". `reading` chooses the wakes and the score:

    - "recovered" gives the paper's tables: "competition" if the two `hub_heights_m` are equal, otherwise "overlap".
      Table 5 has `turbines=29`.
    - "competition": the WindFLO competition's score, and a turbine is waked if its hub is in the cone.
    - "overlap": that score, and a wake counts by the share of the rotor that it covers. "linear" adds such wakes up.
    - "stated": the paper's equations. "usual": rotor overlap and a true cost per kWh.

    `shear` is 0 for "recovered" and 0.14 for the others, unless given. `tower_cost` applies Eq. 5, or a multiple of it.
    An obstacle is (x_min, y_min, x_max, y_max) in metres. With `uncertainty_deg`, the wind is a table over all
    directions, blurred by a normal error of that size, and suits any wake model.
    """

    def __init__(
        self,
        site: str = "A",
        turbines: int | None = None,
        *,
        hub_heights_m: Sequence[float] = (50, 80),
        shear: float | None = None,
        obstacles: Sequence[Sequence[float]] = (),
        reading: str = "competition",
        tower_cost: float = False,
        pitch_m: float = 200,
        uncertainty_deg: float = 0,
    ) -> None:
        count, heights = 0 if turbines is None else turbines, frozen(hub_heights_m)
        model, shear = model_of(reading, heights), shear_of(reading, shear)
        self._case = FarmCase(
            model, site, count, heights, tower_cost, shear, pitch_m, frozen(obstacles), uncertainty_deg
        )
        self._case.check()
        self._problem = problem = self._case.problem
        self.grid, self.turbine, self.climate, self.wake = problem.site, problem.turbine, problem.climate, problem.wake

    @cached_property
    def _encoding(self) -> CellEncoding:
        return self._case.encoding()

    @cached_property
    def _box(self) -> Floats:
        return np.array(self._encoding.bounds, dtype=float).T

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return self._encoding.bounds

    def _checked(self, x: ArrayLike) -> Floats:
        point, (low, high) = finite_array("x", x), self._box
        if len(point) != len(low):
            raise InputError(f"x must have {len(low)} numbers, one for each of the bounds, not {len(point)}")
        if (outside := (point < low - 1e-9) | (point > high + 1e-9)).any():
            at = outside.argmax()
            raise InputError(f"x[{at}] is {point[at]:g}, outside its bounds of {low[at]:g} to {high[at]:g}")
        return point.clip(low, high)

    def __call__(self, x: ArrayLike) -> float:
        """The score as a search sees it, from lookup tables. Report `score(decode(x))`."""
        return SCALE * cell_score(self._checked(x), *self._encoding.args)

    def decode(self, x: ArrayLike) -> Layout:
        return self._encoding.layout(self._checked(x))

    def score(self, layout: Layout, power_kw: float | None = None) -> float:
        """By the full model, which refuses an infeasible layout; or for a mean power from a model of your own."""
        if power_kw is None:
            return SCALE * self._problem.score(layout)
        mean_height_m = float(layout.heights_m(self.turbine.hub_height_m).mean())
        return SCALE * self._problem.cost(len(layout), mean_height_m, power_kw)
