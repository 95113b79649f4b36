"""The winds that can stand in for the paper's, which it gives only as pictures."""

import calendar
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windlib.errors import Floats, InputError, assume
from windlib.model.climate import WEIBULL_EDGES_MS, weibull_bins
from windlib.paths import DATA

MONTHS = tuple(calendar.month_abbr[1:])
HURGHADA_CALM = 0.022  # the share of hours that the Weibull fits leave out
SLICES = 100
DIGITS = 6  # a wind names its stored runs, so it must not depend on a CPU's rounding


@dataclass(frozen=True, eq=False)
class SeasonalWind:
    """For each of some equally long periods (rows), the weight of each speed (column).

    With a `bin_width_ms` the speeds are the middles of bins; without, they are exact.
    """

    label: str
    height_m: float
    periods: tuple[str, ...]
    speeds_ms: Floats
    weights: Floats
    bin_width_ms: float = 0.0

    @classmethod
    def monthly(cls, label: str, height_m: float, means_ms: Floats) -> "SeasonalWind":
        known = np.isfinite(means_ms)
        periods = tuple(month for month, has_data in zip(MONTHS, known, strict=True) if has_data)
        if not known.all():
            assume(f"{label} covers only {', '.join(periods)}; these months stand for the whole year")
        return cls(label, height_m, periods, means_ms[known].round(DIGITS), np.eye(known.sum()))

    @property
    def means_ms(self) -> Floats:
        return (self.weights * self.speeds_ms).sum(axis=1)

    @property
    def peak_ms(self) -> float:
        """The speed that the limit applies to: the mean of the windiest period, for a distribution too."""
        return round(float(self.means_ms.max()), DIGITS)

    @cached_property
    def sampled(self) -> tuple[Floats, Floats]:
        """Speeds and their shares of the year, with each bin cut into slices. Calms make up the rest."""
        slices = SLICES if self.bin_width_ms else 1
        speeds = self.speeds_ms[:, None] + self.bin_width_ms * ((np.arange(slices) + 0.5) / slices - 0.5)
        shares = self.weights.mean(axis=0).repeat(slices) / slices
        return np.maximum(speeds.ravel(), 0)[shares > 0], shares[shares > 0]

    def quantile_ms(self, share: float) -> Floats:
        below = 1 - self.weights.sum(axis=1, keepdims=True) + self.weights.cumsum(axis=1)
        return np.array([np.interp(share, row, self.speeds_ms + self.bin_width_ms / 2) for row in below])


def hurghada_means() -> SeasonalWind:
    table = pd.read_csv(DATA / "wind" / "hurghada_monthly.csv")
    return SeasonalWind.monthly("Hurghada monthly means", table["height_m"][0], table["speed_ms"].to_numpy())


def hurghada_weibull() -> SeasonalWind:
    table = pd.read_csv(DATA / "wind" / "hurghada_monthly.csv")
    edges = WEIBULL_EDGES_MS[WEIBULL_EDGES_MS <= 24]
    bins = weibull_bins(table["weibull_a_ms"].to_numpy(), table["weibull_k"].to_numpy(), edges)
    weights = (bins * (1 - HURGHADA_CALM)).round(DIGITS + 2)
    return SeasonalWind("Hurghada monthly Weibull", table["height_m"][0], MONTHS, edges[:-1] + 0.25, weights, 0.5)


def wind_from_file(path: Path, height_m: float | None, **reading: Any) -> SeasonalWind:
    """Monthly means where the file has dates; otherwise its distribution, as one period."""

    from windlib.readers.wind.climate import read_climate, read_monthly_wind  # slow, and only a user's file needs it

    def height(in_file: float | None) -> float:
        if not (known := height_m or in_file):
            raise InputError(f"{path.name} does not say at what height the wind was measured; set wind_height_m")
        return known

    try:
        means_ms, in_file = read_monthly_wind(path, **reading)
    except InputError as no_months:
        try:
            climate = read_climate(path, **reading)
        except InputError as no_distribution:
            both = dict.fromkeys(map(str, (no_months, no_distribution)))
            raise InputError("; and as a distribution: ".join(both)) from None
        assume(f"{no_months}; using its distribution over the whole year instead")
        steps = np.diff(climate.speeds_ms)
        width = float(np.median(steps)) if len(steps) > 4 and np.allclose(steps[1:], steps[1]) else 0.0
        weights = climate.probability.sum(axis=0, keepdims=True).round(DIGITS + 2)
        return SeasonalWind(path.name, height(climate.height_m), ("Year",), climate.speeds_ms, weights, width)
    return SeasonalWind.monthly(path.name, height(in_file), means_ms)
