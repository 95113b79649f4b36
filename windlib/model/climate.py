"""How often the wind blows from each direction at each speed."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from windlib.errors import SERIOUS, Floats, InputError, Integers, assume, check_number, finite_array
from windlib.model.curve import NO_CUT_OUT_MS, Curve
from windlib.model.turbine import check_size

DEFAULT_SHEAR = 0.14
MOST_TURBULENCE = 0.5  # well above any site's mean
ROUNDING = 0.011  # a rose printed in whole per cent can sum to 99 or 101
WEIBULL_EDGES_MS = np.arange(0, 40.1, 0.5)
LARGE_TABLE = 1_000_000  # directions × speeds; a larger table that is mostly empty is kept as a list
DIRECTIONS_AT_ONCE = 16


def as_probability(frequencies: ArrayLike, rescale: bool = False) -> Floats:
    """Reads fractions or per cent. A shortfall beyond rounding is calm, unless `rescale` is set."""
    values = finite_array("frequencies", frequencies, max(np.ndim(frequencies), 1))
    total = values.sum()
    if values.min() < 0 or total == 0:
        raise InputError("frequencies must not be negative, or all zero")
    whole = 100 if total > 2 else 1
    if rescale or abs(total / whole - 1) <= ROUNDING:
        return values / total
    how = "pass rescale=True (--rescale) to scale them to 100%"
    if total > whole:
        raise InputError(f"frequencies sum to {total:g}, which is neither 1 nor 100; correct them, or {how}")
    missing = f"the missing {whole - total:.4g} counts as calm"
    assume(f"frequencies sum to {total:g} of {whole}; {missing}. Instead, {how}", SERIOUS)
    return values / whole


def weibull_bins(scale_ms: Floats, shape: Floats, edges_ms: Floats) -> Floats:
    """The chance of each speed bin, along a new last axis: differences of exp(−(v/A)^k)."""
    return -np.diff(np.exp(-((edges_ms / scale_ms[..., None]) ** shape[..., None])), axis=-1)


def _spread_sectors(centres_deg: Floats, step_deg: float) -> tuple[Floats, Floats]:
    """Fine directions, and the share of each sector (column) that falls in each (row)."""
    check_number("direction step", step_deg, 0.1, 90)
    ordered = np.sort(centres_deg)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    # Uneven centres are either a full rose, rounded, or a rose with its empty sectors left out.
    width = 360 / len(gaps) if gaps.max() < 1.5 * gaps.min() else gaps.min()
    fine, step = np.linspace(0, 360, round(360 / step_deg), endpoint=False, retstep=True)
    apart = np.abs((fine[:, None] - centres_deg + 180) % 360 - 180)
    overlap = np.clip((width + step) / 2 - apart, 0, min(width, float(step)))
    return fine, overlap / overlap.sum(axis=0)


@dataclass(frozen=True, eq=False)
class Climate:
    """`probability[i, j]` of wind from `directions_deg[i]` at `speeds_ms[j]`; the rest of the time is calm.

    The speeds hold at `height_m` (None: at the turbine's hub), and follow a power law with exponent `shear`.
    `turbulence` is the ambient streamwise intensity, as a fraction; only some wake models need it.
    """

    directions_deg: Floats
    speeds_ms: Floats
    probability: Floats
    height_m: float | None = None
    shear: float | None = None
    turbulence: float | None = None

    def __post_init__(self) -> None:
        for name, dimensions in (("directions_deg", 1), ("speeds_ms", 1), ("probability", 2)):
            vars(self)[name] = finite_array(name, getattr(self, name), dimensions)
        if self.probability.shape != (len(self.directions_deg), len(self.speeds_ms)):
            raise InputError("probability needs a row for each direction and a column for each speed")
        check_number("the lowest probability", self.probability.min(), 0)
        check_number("the sum of the probabilities", self.probability.sum(), 0, 1 + ROUNDING)
        self._check_wind()

    def _check_wind(self) -> None:
        check_number("the lowest wind speed", self.speeds_ms.min(), 0)
        check_number("the highest wind speed", self.speeds_ms.max(), 0, NO_CUT_OUT_MS)
        if self.height_m is not None:
            check_size("the wind's height", self.height_m)
        if self.shear is not None:
            check_number("the shear exponent", self.shear, -1, 1)
        if self.turbulence is not None:
            check_number("the turbulence (a fraction: 0.07 for 7%)", self.turbulence, 0, MOST_TURBULENCE)

    @classmethod
    def single(cls, direction_deg: float, speed_ms: float, **profile: Any) -> "Climate":
        """One steady wind. In every constructor, `profile` is `height_m`, `shear` and `turbulence`."""
        return cls.table([direction_deg], [speed_ms], [1.0], **profile)

    @classmethod
    def table(
        cls,
        directions_deg: ArrayLike,
        speeds_ms: ArrayLike,
        probability: ArrayLike,
        *,
        rescale: bool = False,
        **profile: Any,
    ) -> "Climate":
        """Rows of (direction, speed, probability), evaluated at exactly those points."""
        columns = _columns(directions_deg=directions_deg, speeds_ms=speeds_ms, probability=probability)
        directions, row = np.unique(columns[0] % 360, return_inverse=True)
        speeds, column = np.unique(columns[1], return_inverse=True)
        chances = as_probability(columns[2], rescale)
        if len(directions) * len(speeds) > max(LARGE_TABLE, 10 * len(chances)):
            return Scattered(directions, speeds, rows=row, columns=column, chances=chances, **profile)
        grid = np.zeros((len(directions), len(speeds)))
        np.add.at(grid, (row, column), chances)
        return cls(directions, speeds, grid, **profile)

    @classmethod
    def weibull(
        cls,
        directions_deg: ArrayLike,
        weibull_a_ms: ArrayLike,
        weibull_k: ArrayLike,
        probability: ArrayLike,
        *,
        step_deg: float | None = 1.0,
        rescale: bool = False,
        **profile: Any,
    ) -> "Climate":
        """One Weibull distribution per sector, in 0.5 m/s bins. `step_deg=None` keeps the sector centres."""
        centres, scale, shape, frequency = _columns(
            directions_deg=directions_deg,
            weibull_a_ms=weibull_a_ms,
            weibull_k=weibull_k,
            probability=probability,
        )
        blows = frequency > 0
        if (scale[blows] <= 0).any() or (shape[blows] <= 0).any():
            raise InputError("Weibull A and k must be above zero in every sector with wind")
        bins = weibull_bins(np.where(blows, scale, 1), np.where(blows, shape, 1), WEIBULL_EDGES_MS)
        speeds = (WEIBULL_EDGES_MS[1:] + WEIBULL_EDGES_MS[:-1]) / 2
        sectors = cls(centres, speeds, as_probability(frequency, rescale)[:, None] * bins, **profile)
        return sectors if step_deg is None else sectors.spread(step_deg)

    def spread(self, step_deg: float = 1.0) -> "Climate":
        """Takes each direction as a sector's centre and spreads its wind evenly over finer steps."""
        centres, sector = np.unique(self.directions_deg % 360, return_inverse=True)
        if len(centres) == 1:  # a lone direction has no width to spread over
            return self
        fine, share = _spread_sectors(centres, step_deg)
        probability = np.einsum("fs,sv->fv", share[:, sector], self.probability)
        return Climate(fine, self.speeds_ms, probability, self.height_m, self.shear, self.turbulence)

    def with_turbulence(self, turbulence: float | None) -> "Climate":
        return replace(self, turbulence=turbulence)

    @property
    def direction_chances(self) -> Floats:
        return self.probability.sum(axis=1)

    @property
    def speed_chances(self) -> Floats:
        return self.probability.sum(axis=0)

    @property
    def mean_speed_ms(self) -> float:
        """At `height_m`, with calms counted."""
        return float((self.probability * self.speeds_ms).sum())

    @cached_property
    def windy_rows(self) -> Integers:
        """The directions that have wind, each next to its opposite, with which it shares its geometry."""
        rows = np.argsort(self.directions_deg % 180)
        return rows[self.direction_chances[rows] > 0]

    def profile(self, hub_heights_m: Floats, turbine_height_m: float) -> tuple[float, float]:
        """The reference height and the shear exponent for these hubs. Any assumption is announced."""
        reference = float(self.height_m or turbine_height_m)
        if self.shear is not None:
            return reference, float(self.shear)
        if (hub_heights_m == reference).all():
            return reference, 0.0
        if self.height_m is None:
            if np.ptp(hub_heights_m) > 0:
                assume("hubs differ but the wind has no height or shear, so all get the same wind; set both")
            return reference, 0.0
        assume(
            f"the wind is given at {reference:g} m, away from the hubs; assuming a shear of {DEFAULT_SHEAR}", SERIOUS
        )
        return reference, DEFAULT_SHEAR

    def mean_power_kw(self, power_kw: Curve, factors: Floats) -> Floats:
        """Each direction's (row's) share of the mean power, with all speeds scaled by each factor (column)."""
        return np.einsum("dv,fv->df", self.probability, power_kw(factors[:, None] * self.speeds_ms))

    def unwaked_power_kw(self, power_kw: Curve, factors: Floats) -> Floats:
        """The sum of `mean_power_kw` over directions."""
        return (power_kw(factors[:, None] * self.speeds_ms) * self.speed_chances).sum(axis=1)


@dataclass(frozen=True, eq=False)
class ScaledWeibull(Climate):
    """WindFLO's integration (Wilson et al. 2018): wakes shrink the Weibull scale, and the bins stay put."""

    scale_ms: Floats = field(kw_only=True)
    shape: Floats = field(kw_only=True)
    edges_ms: Floats = field(kw_only=True)

    def mean_power_kw(self, power_kw: Curve, factors: Floats) -> Floats:
        """Here `factors` may also have a row for each direction."""
        unwaked = weibull_bins(self.scale_ms, self.shape, self.edges_ms).sum(axis=1)
        frequency = self.probability.sum(axis=1) / unwaked
        scale = self.scale_ms[:, None] * np.maximum(factors, 1e-9)
        bins = weibull_bins(scale, self.shape[:, None], self.edges_ms)
        return frequency[:, None] * (bins * power_kw(self.speeds_ms)).sum(axis=-1)

    def unwaked_power_kw(self, power_kw: Curve, factors: Floats) -> Floats:
        return self.mean_power_kw(power_kw, factors).sum(axis=0)


@dataclass(frozen=True, eq=False)
class Scattered(Climate):
    """Winds that lie on no grid, such as unrounded hours. Each has a row, a column and a chance.

    Their table would grow with the square of their number, so `probability` is only built if someone asks for it.
    """

    probability: Floats = field(init=False, repr=False)
    rows: Integers = field(kw_only=True)
    columns: Integers = field(kw_only=True)
    chances: Floats = field(kw_only=True)

    def __post_init__(self) -> None:
        self._check_wind()

    def __getattr__(self, name: str) -> Floats:
        if name != "probability":
            raise AttributeError(name)
        table = vars(self)[name] = np.zeros((len(self.directions_deg), len(self.speeds_ms)))
        np.add.at(table, (self.rows, self.columns), self.chances)
        return table

    @property
    def direction_chances(self) -> Floats:
        return np.bincount(self.rows, self.chances).astype(float)

    @property
    def speed_chances(self) -> Floats:
        return np.bincount(self.columns, self.chances).astype(float)

    @property
    def mean_speed_ms(self) -> float:
        return float((self.speed_chances * self.speeds_ms).sum())

    def mean_power_kw(self, power_kw: Curve, factors: Floats) -> Floats:
        speeds = self.speeds_ms[self.columns]
        return np.column_stack([np.bincount(self.rows, self.chances * power_kw(each * speeds)) for each in factors])

    def pieces(self) -> Iterator[tuple[Integers, Floats, Floats]]:
        """A few rows at a time: those rows, their speeds, and a table of those speeds with only those rows filled."""
        count, order = len(self.directions_deg), np.argsort(self.rows, kind="stable")
        starts = np.arange(DIRECTIONS_AT_ONCE, count, DIRECTIONS_AT_ONCE)
        for winds in np.split(order, np.searchsorted(self.rows[order], starts)):
            rows = np.unique(self.rows[winds])
            used, column = np.unique(self.columns[winds], return_inverse=True)
            table = np.empty((count, len(used)))
            table[rows] = 0
            np.add.at(table, (self.rows[winds], column), self.chances[winds])
            yield rows, self.speeds_ms[used], table


def _columns(**named: ArrayLike) -> list[Floats]:
    columns = [finite_array(name, values) for name, values in named.items()]
    if len({len(column) for column in columns}) > 1:
        raise InputError(f"{', '.join(named)} must have the same length")
    return columns
