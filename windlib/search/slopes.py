"""Gradient steps, which move every turbine at once."""

import math
from collections.abc import Callable

import numpy as np

from windlib.compiled import lean_kernel
from windlib.errors import Floats
from windlib.search.moves import Standing, Winds, find_wakes
from windlib.search.problem import power_share
from windlib.search.rules import Rules, push_apart

PROBE_M = 0.05
PART_DIRECTIONS = 90  # a step sees about this many; momentum averages over the parts of a finer rose
MOMENTUM, MEMORY = 0.9, 0.95  # of the slope, and of its square
REPAIR_SWEEPS = 50


def rose_parts(directions_deg: Floats) -> list[np.ndarray]:
    """Which directions are in each of a fine rose's interleaved parts. Opposite winds stay together."""
    axes, axis = np.unique(np.round(directions_deg % 180, 9), return_inverse=True)
    count = max(2 * len(axes) // PART_DIRECTIONS, 1)
    return [axis % count == part for part in (*range(0, count, 2), *range(1, count, 2))]


def climb(rules: Rules, points: Floats, slopes_at: Callable[[Floats], Floats], steps: int, stride: float) -> Floats:
    """Adam's steps (Kingma and Ba 2015), scaled for each turbine and shrinking to nothing. Each ends feasible.

    The first `stride` is in mean distances between turbines.
    """
    count = points.shape[1]
    mean, square, stride_m = np.zeros((2, count)), np.zeros(count), stride * math.sqrt(rules.region.area / count)
    for step in range(steps):
        slopes, trial = slopes_at(points), points.copy()
        mean = MOMENTUM * mean + (1 - MOMENTUM) * slopes
        square = MEMORY * square + (1 - MEMORY) * (slopes**2).sum(axis=0)
        trial[:2] += stride_m * (1 - step / steps) * mean / np.sqrt(square / (1 - MEMORY ** (step + 1)) + 1e-24)
        if push_apart(rules, trial[0], trial[1], REPAIR_SWEEPS):
            points = trial
    return points


@lean_kernel
def fill_slopes(winds: Winds, farm: Standing, count: int, slopes: Floats) -> None:
    """kW for each metre east (row 0) and north (row 1), in a farm just erected, whose sums this spoils.

    Each turbine's wake terms are probed at three points around it, so a wake model needs no derivative of its own.
    """
    worth, response = farm.share, winds.response  # of a unit more in a turbine's sum of terms
    for turbine in range(count):
        for row in range(worth.shape[1]):
            total, free = farm.total[turbine, row], farm.free[turbine]
            more = 1e-3 * total + 1e-12
            worth[turbine, row] = (power_share(response, row, free, total + more) - worth[turbine, row]) / more
    slopes[:], pair = 0.0, farm.free  # which is work space from here on
    for turbine in range(count):
        x, y = farm.x[turbine], farm.y[turbine]
        for probe in range(3):
            east, north = math.cos(probe * math.tau / 3), math.sin(probe * math.tau / 3)
            farm.x[turbine], farm.y[turbine] = x + PROBE_M * east, y + PROBE_M * north
            east, north, power = east / (1.5 * PROBE_M), north / (1.5 * PROBE_M), 0.0
            pair[:turbine] = 0.0
            for index in range(find_wakes(winds, farm, turbine)):
                other, wind = farm.other[index], farm.wind[index]
                given = worth[other, np.uint32(wind ^ 1)] * farm.term[index]
                pair[other] += given + worth[turbine, wind] * farm.term[index]
                power += given
            for other in range(turbine):
                slopes[0, other] -= pair[other] * east
                slopes[1, other] -= pair[other] * north
            for row in range(worth.shape[1]):
                power += worth[turbine, row] * farm.total[turbine, row]
            slopes[0, turbine] += power * east
            slopes[1, turbine] += power * north
        farm.x[turbine], farm.y[turbine] = x, y
