"""What can be recovered about the paper's wind from its results. Everything here is fitted, not regenerated."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize

from windlib.errors import Floats
from windlib.model.cube import Cube, legp_at
from windlib.problems.cube.cases import BOUNDS, TURBINES, Sizing
from windlib.problems.cube.wind import MONTHS, SeasonalWind
from windlib.problems.published import published

LIMIT_MS = 0.8 * TURBINES["30 kW"].cut_off_ms
SEASON = (np.cos(2 * np.pi * (np.arange(1, 13) - 6) / 12) + 1) / 2  # from 1 in June to 0 in December


class Recovered(NamedTuple):
    fitted_height_m: float
    height_m: float
    gain: float
    residual: float
    peak_ms: float


def cubes(rows: pd.DataFrame) -> list[Cube]:
    return [Cube(*row) for row in rows[list(Cube._fields)].to_numpy().tolist()]


def published_cube(turbine: str, algorithm: str = "gbo") -> Cube:
    """An algorithm's best design, from Table 4 or 6."""
    rows = published("wind_cube_designs")
    return cubes(rows[(rows["turbine"] == turbine) & rows["run"].isna() & (rows["algorithm"] == algorithm)])[0]


def published_runs(turbine: str) -> list[Cube]:
    """GBO's thirty designs, from Table 3 or 5."""
    rows = published("wind_cube_designs")
    return cubes(rows[(rows["turbine"] == turbine) & rows["run"].notna()])


def quoted() -> pd.DataFrame:
    """Each turbine's published LEGP and energy gain."""
    return published("wind_cube_quoted").set_index("turbine")


@cache
def recover() -> Recovered:
    """Table 5's runs share one LEGP, so one gain: ln(gain at h1 = 1 m) = ln g + α ln h1 is a line in α."""
    designs = published_runs("30 kW")
    slope, _ = np.polyfit([cube.shear for cube in designs], np.log([cube.gain(1.0) for cube in designs]), 1)
    height_m = float(np.exp(slope).round())
    gains = np.array([cube.gain(height_m) for cube in designs])
    return Recovered(float(np.exp(slope)), height_m, gains.mean(), gains.std() / gains.mean(), LIMIT_MS / gains.mean())


def _seasonal_ms(lowest_ms: float, sharpness: float) -> Floats:
    return lowest_ms + (recover().peak_ms - lowest_ms) * SEASON**sharpness


def _fit(season_ms: Callable[..., Floats], start: list[float], bounds: tuple, at_limit: bool) -> Floats:
    """The parameters of a season that give the 30 kW design its published energy gain and LEGP.

    With `at_limit`, that LEGP is asked of the strongest cube that the speed limit allows.
    """
    large, cube = quoted().loc["30 kW"], published_cube("30 kW")

    def misfit(parameters: Floats) -> list[float]:
        wind = SeasonalWind("", recover().height_m, MONTHS, season_ms(*parameters), np.eye(12))
        case = Sizing.of(TURBINES["30 kW"], BOUNDS["30 kW"], wind)
        legp = legp_at(case.duty, case.gain_limit) if at_limit else case.legp(cube)
        return [legp / large["legp"] - 1, case.energy_gain(cube) / large["energy_gain"] - 1]

    return optimize.least_squares(misfit, start, bounds=bounds, xtol=1e-14, ftol=1e-14, gtol=1e-14).x


@cache
def stand_in_parameters() -> list[float]:
    """The lowest month and the sharpness of a June peak."""
    return _fit(_seasonal_ms, [3.5, 1.0], ([0, 0.1], [5, 10]), at_limit=False).tolist()


def stand_in() -> SeasonalWind:
    """The wind called "fitted". It ignores Table 3, and its calmest month is too windy for that table."""
    return SeasonalWind.monthly("fitted stand-in", recover().height_m, _seasonal_ms(*stand_in_parameters()))


def least_published_gain() -> float:
    return min(cube.gain(recover().height_m) for cube in published_runs("6 kW"))


@cache
def recovered_wind() -> SeasonalWind:
    """Table 5 gives the windiest month. In the calmest, Table 3's weakest cube just reaches rated speed.

    Two exponents bend the season between these, to give the 30 kW LEGP and energy gain. The shape itself is our guess.
    """
    peak_ms = round(recover().peak_ms, 6)
    calmest_ms = math.ceil(1e6 * TURBINES["6 kW"].rated_ms / least_published_gain()) / 1e6

    def season_ms(inner: float, outer: float) -> Floats:
        return calmest_ms + (peak_ms - calmest_ms) * (1 - (1 - SEASON**inner) ** outer)

    exponents = _fit(season_ms, [0.6, 1.0], (0.1, 10), at_limit=True)
    speeds_ms = season_ms(*exponents).round(9)  # enough for the LEGP's nine decimals
    return SeasonalWind("recovered wind", recover().height_m, MONTHS, speeds_ms, np.eye(12))


def table_3_height_m() -> tuple[float, float, float]:
    """The reference height that Table 3 alone makes likeliest, with its 95% interval.

    If its rows are uniform draws from the designs above some gain, the likelihood is that region's size to the -30.
    """
    designs, ((r1_low, r1_high), *others) = published_runs("6 kW"), BOUNDS["6 kW"]
    middles = (np.arange(24) + 0.5) / 24
    r2_m, hub_m, shear = np.meshgrid(*(low + (high - low) * middles for low, high in others), sparse=True)
    heights_m, likelihoods = np.arange(10.0, 121), []
    for height_m in heights_m:
        least_gain = min(cube.gain(height_m) for cube in designs)
        least_r1_m = r2_m * np.sqrt(least_gain / (hub_m / height_m) ** shear)
        size = np.mean(r1_high - least_r1_m.clip(r1_low, r1_high))
        likelihoods.append(-len(designs) * math.log(size))
    likely = heights_m[np.array(likelihoods) >= max(likelihoods) + math.log(0.05)]  # the rule for an edge
    return float(heights_m[np.argmax(likelihoods)]), float(likely[0]), float(likely[-1])


def most_6kw_gain() -> float:
    """What any wind at Table 5's height can give the 6 kW design, if it gives the 30 kW one its LEGP and gain.

    The two share a cut-in speed, and the 6 kW hub is lifted more. So at every speed its bare v³ − vci³ is at least
    the other's times the cube of the ratio of lifts. A LEGP of zero keeps the free wind below either rated speed.
    """
    height_m, large = recover().height_m, quoted().loc["30 kW"]
    lifts = [published_cube(name).free_wind(height_m) for name in TURBINES]
    spans = [rating.rated_ms**3 - rating.cut_in_ms**3 for rating in TURBINES.values()]
    return float(large["energy_gain"] / (1 - large["legp"]) * spans[0] / spans[1] * (lifts[1] / lifts[0]) ** 3)


def own_6kw_height(wind: SeasonalWind) -> tuple[float, float, float]:
    """The reference height at which a wind comes nearest the published 6 kW gain; that gain; and its LEGP."""
    cube, target = published_cube("6 kW"), quoted()["energy_gain"]["6 kW"]

    def case(height_m: float) -> Sizing:
        return Sizing.of(TURBINES["6 kW"], BOUNDS["6 kW"], replace(wind, height_m=height_m))

    found = optimize.minimize_scalar(lambda height_m: abs(case(height_m).energy_gain(cube) - target), bounds=(10, 100))
    height_m = round(float(found.x), 2)
    return height_m, case(height_m).energy_gain(cube), case(height_m).legp(cube)
