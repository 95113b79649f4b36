"""The sizing problem of Ismaeel et al. (2022): Tables 1 and 2, Eq. 5, the speed limit, and a year's energy."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple, Self

import numpy as np

from windlib.compiled import kernel
from windlib.errors import Floats, InputError
from windlib.model.cube import (
    BETZ_LIMIT,
    ROUNDING,
    Bounds,
    Cube,
    Duty,
    check_bounds,
    legp_at,
    mean_power_kw,
    speed_gain,
)
from windlib.model.curve import Curve
from windlib.model.energy import HOURS_PER_YEAR
from windlib.optimizers.minimize import minimize
from windlib.problems.cube.wind import SeasonalWind
from windlib.runs.task import Case, Outcome

REFUSED = 1e9  # above any volume, so that a design that breaks a rule never beats one that keeps them


class Rating(NamedTuple):
    rated_power_kw: float
    rotor_radius_m: float
    cut_in_ms: float
    rated_ms: float
    cut_off_ms: float

    @property
    def curve(self) -> Curve:
        return Curve.cubic(self.rated_power_kw, self.cut_in_ms, self.rated_ms, self.cut_off_ms)


TURBINES = {"6 kW": Rating(6, 3.05, 3.6, 9.8, 25), "30 kW": Rating(30, 5.5, 3.6, 13.4, 25)}
BOUNDS: dict[str, Bounds] = {
    "6 kW": ((4.96, 6), (3.1, 3.5), (30, 60), (0.14, 0.25)),
    "30 kW": ((6.5, 15), (5.55, 5.95), (30, 60), (0.14, 0.25)),
}


@kernel
def objective(x: Floats, duty: Duty, wind_height: float, gain_limit: float, legp_ceiling: float) -> float:
    """LEGP; or, with a ceiling of zero or more, the volume among designs whose LEGP is under it."""
    gain = speed_gain(x[0], x[1], x[2], x[3], wind_height)
    if gain > gain_limit or x[0] <= x[1]:
        return REFUSED * (2 + max(gain / gain_limit - 1, 0.0) + max(x[1] - x[0], 0.0))
    legp = legp_at(duty, gain)
    if legp_ceiling < 0:
        return legp
    return x[0] * x[1] * x[2] if legp <= legp_ceiling else REFUSED * (1 + legp - legp_ceiling)


@dataclass(frozen=True)
class Sizing(Case):
    """Minimise LEGP as the paper does, or with a `legp_ceiling` minimise the volume under it."""

    rating: tuple[float, ...]
    bounds: Bounds
    wind_height_m: float
    speeds_ms: tuple[float, ...]
    weights: tuple[float, ...]  # summed over the periods
    periods: int
    bin_width_ms: float
    peak_ms: float
    speed_limit: float = 0.8  # of the cut-off speed
    legp_ceiling: float = -1.0
    kind = "cube-sizing"

    @classmethod
    def of(cls, rating: Rating, bounds: Bounds, wind: SeasonalWind, speed_limit: float = 0.8) -> Self:
        check_bounds(bounds)
        if wind.peak_ms <= 0:
            raise InputError(f"{wind.label} has no wind at all")
        speeds, weights = tuple(wind.speeds_ms.tolist()), tuple(wind.weights.sum(axis=0).round(8).tolist())
        described = (wind.height_m, speeds, weights, len(wind.periods), wind.bin_width_ms, wind.peak_ms)
        return cls(rating, bounds, *described, speed_limit)

    @cached_property
    def duty(self) -> Duty:
        curve, weights = Rating(*self.rating).curve, np.array(self.weights) / self.periods
        speeds = np.array(self.speeds_ms, dtype=float)
        return Duty(curve.lookup, curve.speeds_ms, float(self.rating[0]), speeds, weights, float(self.bin_width_ms))

    @property
    def gain_limit(self) -> float:
        return self.speed_limit * Rating(*self.rating).cut_off_ms / self.peak_ms

    def legp(self, cube: Cube) -> float:
        return legp_at(self.duty, cube.gain(self.wind_height_m))

    def peak_throat_ms(self, cube: Cube) -> float:
        return cube.gain(self.wind_height_m) * self.peak_ms

    def energy_kwh(self, gain: float) -> float:
        return HOURS_PER_YEAR * mean_power_kw(self.duty, gain)

    def energy_gain(self, cube: Cube) -> float:
        """Energy with the cube over energy without it, at the same height and shear."""
        bare = self.energy_kwh(cube.free_wind(self.wind_height_m))
        return self.energy_kwh(cube.gain(self.wind_height_m)) / bare if bare else np.inf

    @property
    def arguments(self) -> tuple:
        """What `objective` takes after the design."""
        return self.duty, float(self.wind_height_m), self.gain_limit, float(self.legp_ceiling)

    def solve(self, algorithm: str, budget: int, rng: np.random.Generator, **options: Any) -> Outcome:
        found = minimize(objective, self.bounds, algorithm, budget, rng, args=self.arguments, **options)
        feasible = found.fun < 2 * REFUSED
        return Outcome(found.x if feasible else np.empty(0), found.nfev, found.history)

    def score(self, design: Floats) -> float:
        """A failed run, which met no design within the rules, has an empty design and the worst score."""
        if not design.size:
            return 1.0 if self.legp_ceiling < 0 else REFUSED
        cube = Cube(*design.tolist())
        cube.check(self.bounds)
        throat_ms, limit_ms = self.peak_throat_ms(cube), self.gain_limit * self.peak_ms
        if throat_ms > limit_ms * (1 + ROUNDING):
            raise InputError(f"the design's peak throat speed is {throat_ms:.6g} m/s, over the limit of {limit_ms:g}")
        return self.legp(cube) if self.legp_ceiling < 0 else cube.volume_m3


@dataclass(frozen=True)
class Procedure(Sizing):
    """The paper's whole procedure as one run: `searches` searches for the least LEGP, which share the budget.

    Its design lists the results that no other beats in both LEGP and volume. Whatever is counted as a tie in LEGP,
    the paper's choice is among these.
    """

    searches: int = 30
    kind = "cube-procedure"

    def solve(self, algorithm: str, budget: int, rng: np.random.Generator, **options: Any) -> Outcome:
        each = max(budget // self.searches, 1)
        found = [
            minimize(objective, self.bounds, algorithm, each, rng, args=self.arguments, **options)
            for _ in range(min(budget, self.searches))
        ]
        front: list[Floats] = []
        for result in sorted(found, key=lambda result: (result.fun, result.x[:3].prod())):
            if result.fun < REFUSED and (not front or result.x[:3].prod() < front[-1][:3].prod()):
                front.append(result.x)
        spent = each * len(found)
        return Outcome(np.ravel(front), spent, np.array([[spent, min(result.fun for result in found)]]))

    def score(self, design: Floats) -> float:
        """The least LEGP; 1 if no search kept to the speed limit."""
        return min((Sizing.score(self, row) for row in design.reshape(-1, len(Cube._fields))), default=1.0)


class Powers(NamedTuple):
    """In kW, at each speed of the free wind."""

    bare: Floats  # the same turbine on the same tower, without the cube
    model: Floats  # Eq. 4, with cut-in, rated and cut-off speeds tested at the throat
    betz: Floats  # the same, but never over 16/27 of what the free wind carries across the inlet
    printed: Floats  # Eq. 4 as printed, which tests those speeds at the inlet


class Energies(NamedTuple):
    """A year's energy without the cube, with it in the paper's model, and with it under Betz's limit."""

    bare_kwh: float
    model_kwh: float
    betz_kwh: float


def powers_kw(rating: Rating, cube: Cube, free_ms: Floats) -> Powers:
    throat_ms = free_ms * (cube.r1_m / cube.r2_m) ** 2
    bare, model = rating.curve(free_ms), rating.curve(throat_ms)
    ramp = (throat_ms**3 - rating.cut_in_ms**3) / (rating.rated_ms**3 - rating.cut_in_ms**3)
    on_ramp = (rating.cut_in_ms <= free_ms) & (free_ms <= rating.rated_ms)
    printed = np.where(on_ramp, rating.rated_power_kw * ramp, bare)
    return Powers(bare, model, np.minimum(model, BETZ_LIMIT * cube.inlet_power_kw(free_ms)), printed)


def through_year(rating: Rating, cube: Cube, wind: SeasonalWind) -> tuple[Floats, Floats]:
    """The mean and the standard deviation, in kW, of each of the `Powers`."""
    speeds_ms, shares = wind.sampled
    powers = np.array(powers_kw(rating, cube, speeds_ms * cube.free_wind(wind.height_m)))
    means = powers @ shares
    return means, np.sqrt(np.maximum(powers**2 @ shares - means**2, 0))


def energies(rating: Rating, cube: Cube, wind: SeasonalWind) -> Energies:
    means_kw, _ = through_year(rating, cube, wind)
    return Energies(*(HOURS_PER_YEAR * means_kw[:3]).tolist())


def gain_ceiling(case: Sizing) -> float:
    """No design passes this energy gain: rated power all year, over the least that the bare turbine gives."""
    lifts = [(hub_m / case.wind_height_m) ** shear for hub_m, shear in product(*case.bounds[2:])]
    bare_kwh = min(map(case.energy_kwh, np.linspace(min(lifts), max(lifts), 101)))
    return HOURS_PER_YEAR * case.rating[0] / bare_kwh if bare_kwh else np.nan
