"""At a fixed thrust, wakes leave the same share of any wind, so one speed serves for a whole table of them."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from windlib.errors import Floats
from windlib.model.climate import Climate
from windlib.model.curve import Curve
from windlib.model.energy import annual_energy
from windlib.model.layout import Layout
from windlib.model.wake import Wake
from windlib.problems.layout3d.cases import REFERENCE_HEIGHT_M, TURBINE

ANEMOMETER = replace(TURBINE, power_kw=Curve.table([0, 100], [0, 100]))  # its "power" is its wind speed
Numbers = tuple[float, ...]


@lru_cache(maxsize=256)
def _inflows(places: tuple[Numbers, ...], directions: Numbers, shear: float, turbulence: float, wake: Wake) -> Floats:
    evenly = np.full((len(directions), 1), 1 / len(directions))
    steady = Climate(np.array(directions), np.ones(1), evenly, REFERENCE_HEIGHT_M, shear, turbulence=turbulence)
    return annual_energy(Layout(places[0], places[1], places[2]), ANEMOMETER, steady, wake, threads=1).per_direction_kw


def mean_power_kw(layout: Layout, climate: Climate, wake: Wake) -> float:
    """What `annual_energy` gives for the paper's turbine. Raising all hubs together changes no wake, so is reused."""
    heights = layout.heights_m(REFERENCE_HEIGHT_M)
    reference_m, shear = climate.profile(heights, REFERENCE_HEIGHT_M)
    lowest, inflow_shear = (heights.min(), 0.0) if np.ptp(heights) == 0 else (REFERENCE_HEIGHT_M, shear)
    places = tuple(map(tuple, (layout.x_m, layout.y_m, heights - lowest + REFERENCE_HEIGHT_M)))
    left = _inflows(places, tuple(climate.directions_deg), inflow_shear, climate.turbulence, wake)
    speeds = left[..., None] * (lowest / reference_m) ** shear * climate.speeds_ms
    return float(np.einsum("dv,dtv->", climate.probability, TURBINE.power_kw(speeds)))
