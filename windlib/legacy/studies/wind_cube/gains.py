"""How much a cube multiplies the energy: for a given design, and at the most."""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from windlib.studies.wind_cube.readings import options, winds

from windlib.errors import Floats
from windlib.model.cube import BETZ_LIMIT, Cube
from windlib.model.energy import HOURS_PER_YEAR
from windlib.problems.cube import fitting
from windlib.problems.cube.cases import BOUNDS, TURBINES, Sizing, gain_ceiling
from windlib.problems.cube.exact import WIDER, exact
from windlib.problems.cube.fitting import most_6kw_gain as most_6kw_gain
from windlib.problems.cube.fitting import published_cube, stand_in
from windlib.problems.cube.fitting import quoted as quoted
from windlib.problems.cube.wind import SeasonalWind

GRID, ZOOMS = 17, 5
UNIT_CUBE = Cube(1, 1, 1, 0)


class Yield(NamedTuple):
    """A turbine of Table 1 on a wind, with or without Betz's cap at the cube's inlet."""

    turbine: str
    wind: SeasonalWind
    capped: bool

    @property
    def case(self) -> Sizing:
        return Sizing.of(TURBINES[self.turbine], BOUNDS[self.turbine], self.wind)

    def powers_kw(self, r1_m: Floats | float, area_ratio: Floats | float, lift: float) -> tuple[Floats, Floats]:
        """Without and with the cube, at each of the wind's speeds. Columns of designs give rows of powers."""
        curve, free = TURBINES[self.turbine].curve, lift * self.wind.sampled[0]
        power = curve(area_ratio * free)
        if self.capped:
            power = np.minimum(power, BETZ_LIMIT * r1_m**2 * UNIT_CUBE.inlet_power_kw(free))
        return curve(free), power

    def describe(self, cube: Cube) -> dict[str, float]:
        shares, lift = self.wind.sampled[1], cube.free_wind(self.wind.height_m)
        powers = np.array(self.powers_kw(cube.r1_m, (cube.r1_m / cube.r2_m) ** 2, lift))
        means = powers @ shares
        bare_kw, cube_kw = np.sqrt(np.maximum(powers**2 @ shares - means**2, 0)).round(6)
        energies = dict(zip(("without_cube_kwh", "with_cube_kwh"), HOURS_PER_YEAR * means, strict=True))
        deviations = {"deviation_without_kw": bare_kw, "deviation_with_kw": cube_kw}
        return cube._asdict() | energies | {"energy_gain": means[1] / means[0]} | deviations

    def _corners(self) -> Floats:
        """The hub height and shear that lift the wind least, and those that lift it most."""
        corners = sorted(product(*BOUNDS[self.turbine][2:]), key=lambda at: (at[0] / self.wind.height_m) ** at[1])
        return np.array([corners[0], corners[-1]], dtype=float)

    def gain_ceiling(self) -> float:
        return gain_ceiling(self.case)

    def most_gain(self) -> Cube:
        """Within Table 2 and the speed limit, on ever finer grids.

        Only the lift from height and the area ratio matter, since the widest inlet for a ratio is never worse.
        """
        (r1_low, r1_high), (r2_low, r2_high) = BOUNDS[self.turbine][:2]
        (lowest, highest), limit, shares = self._corners(), self.case.gain_limit, self.wind.sampled[1]
        narrowest, widest = max(r1_low / r2_high, 1 + WIDER) ** 2, (r1_high / r2_low) ** 2
        centre, found = np.full(2, 0.5), []
        for zoom in range(ZOOMS):
            ups, widths = np.clip(centre[:, None] + np.linspace(-0.5, 0.5, GRID) / 4**zoom, 0, 1)
            for up in np.unique(ups):
                hub, shear = (lowest + up * (highest - lowest)).tolist()
                lift = (hub / self.wind.height_m) ** shear
                if narrowest * lift <= limit:
                    ratios = narrowest + widths * (min(widest, limit / lift) - narrowest)
                    inlets = np.minimum(r1_high, r2_high * np.sqrt(ratios))
                    bare, boosted = self.powers_kw(inlets[:, None], ratios[:, None], lift)
                    gains = (boosted @ shares / (bare @ shares)).round(10)  # so that ties fall alike on every CPU
                    i = int(gains.argmax())
                    cube = Cube(float(inlets[i]), float(inlets[i] / np.sqrt(ratios[i])), hub, shear)
                    found.append((gains[i], (up, widths[i]), cube))
            _, place, best = max(found)
            centre = np.array(place)
        return best


@cache
def across_readings() -> pd.DataFrame:
    """A row for each turbine, wind, height, cap and design."""
    rows = []
    for turbine, (wind, height), cap in product(TURBINES, winds(), options("cap")):
        setting = Yield(turbine, winds()[wind, height], cap == "Betz")
        designs = {"published": published_cube(turbine), "least LEGP": _sized(turbine, wind, height)}
        designs["most gain"] = setting.most_gain()
        reading = {"turbine": turbine, "wind": wind, "height": height, "cap": cap}
        ceiling = {"gain_ceiling": setting.gain_ceiling()}
        rows += [reading | {"design": name} | setting.describe(designs[name]) | ceiling for name in options("design")]
    return pd.DataFrame(rows)


@cache
def _sized(turbine: str, wind: str, height: str) -> Cube:
    return exact(Yield(turbine, winds()[wind, height], False).case)


def own_6kw_height() -> tuple[float, float, float]:
    return fitting.own_6kw_height(stand_in())
