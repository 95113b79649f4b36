"""The wind-cube paper's problem, for any optimiser."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from windlib.errors import InputError, check_choice, check_number, check_positive, finite_array
from windlib.model.cube import AIR_DENSITY, Bounds, Cube
from windlib.problems.cube.cases import BOUNDS, TURBINES, Energies, Sizing, energies, objective
from windlib.problems.cube.exact import exact, gain_range
from windlib.problems.cube.fitting import recovered_wind, stand_in
from windlib.problems.cube.wind import MONTHS, SeasonalWind, hurghada_means, hurghada_weibull, wind_from_file
from windlib.runs.task import frozen

WINDS: dict[str, Callable[[], SeasonalWind]] = {
    "recovered": recovered_wind,
    "fitted": stand_in,
    "hurghada": hurghada_means,
    "hurghada-weibull": hurghada_weibull,
}
USUAL_HUB_M = 45.0  # the middle of Table 2's range; of a mast's sensors, the nearest is read


def choose_wind(wind: Any, height_m: float | None = None, **reading: Any) -> SeasonalWind:
    """One of `WINDS`, a file, or twelve monthly means."""
    if height_m is not None:
        check_positive("wind_height_m", height_m)
    if isinstance(wind, str) and wind in WINDS:
        named = WINDS[wind]()
        return replace(named, height_m=height_m or named.height_m)
    if isinstance(wind, str | Path):
        if not Path(wind).is_file():
            raise InputError(f"wind must be one of {', '.join(WINDS)}, or a wind file; not {wind!r}")
        return wind_from_file(Path(wind), height_m, hub_height_m=USUAL_HUB_M, **reading)
    means_ms = finite_array("wind", wind)
    if len(means_ms) != len(MONTHS) or means_ms.min() < 0:
        raise InputError(f"a wind given as numbers is twelve monthly means of zero or more, not {wind!r}")
    if height_m is None:
        raise InputError("monthly means need the height at which they were measured; set wind_height_m")
    return SeasonalWind.monthly("your monthly means", height_m, means_ms)


class CubeProblem:
    """Size a wind cube (Ismaeel et al. 2022). A design x is (R1, R2, h2, α), and `problem(x)` is its LEGP.

    A design that passes `gain_limit`, or whose inlet is no wider than its throat, scores 2e9 or more. `wind` is
    "recovered", "fitted", "hurghada", "hurghada-weibull", a file, or twelve monthly means. It blows at `speeds_ms` for
    `shares` of the year, at `wind_height_m`. `rating` is the turbine's row of Table 1.
    """

    def __init__(
        self,
        turbine: str = "30 kW",
        wind: str | Path | ArrayLike = "fitted",
        wind_height_m: float | None = None,
        speed_limit: float = 0.8,
        bounds: Bounds | None = None,
    ) -> None:
        check_choice("turbine", turbine, TURBINES)
        check_number("speed_limit", speed_limit, 0.1, 1)
        self._wind = chosen = choose_wind(wind, wind_height_m)
        self.rating, self.air_density_kg_m3 = TURBINES[turbine], AIR_DENSITY
        self.bounds = BOUNDS[turbine] if bounds is None else frozen(bounds)
        self._case = Sizing.of(self.rating, self.bounds, chosen, speed_limit)
        gain_range(self._case)
        self.speeds_ms, self.shares = chosen.sampled
        self.wind_height_m, self.gain_limit = float(chosen.height_m), self._case.gain_limit

    def decode(self, x: ArrayLike) -> Cube:
        """The design, with `r1_m`, `r2_m`, `hub_height_m`, `shear` and `volume_m3`."""
        design = finite_array("a design", x)
        if len(design) != len(Cube._fields) or design[:3].min() <= 0:
            raise InputError(f"a design is R1, R2 and h2, all above zero, and then α; not {design.tolist()}")
        return Cube(*design.tolist())

    def __call__(self, x: ArrayLike) -> float:
        return float(objective(np.array(self.decode(x)), *self._case.arguments))

    def check(self, x: ArrayLike) -> Cube:
        """As `decode`, but refuses a design outside the bounds or over the speed limit."""
        cube = self.decode(x)
        self._case.score(np.array(cube))
        return cube

    def energies(self, x: ArrayLike) -> Energies:
        """A year's `bare_kwh` without the cube, `model_kwh` with it, and `betz_kwh` with it under Betz's limit."""
        return energies(self.rating, self.decode(x), self._wind)

    def optimum(self) -> Cube:
        """The exact answer: the least volume among the designs with the least LEGP."""
        return exact(self._case)
