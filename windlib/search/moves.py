"""The per-move evaluation: what one turbine adds to a farm, from the few wakes that it gives and takes.

With thrust fixed, A's wake on B in one wind equals B's on A in the opposite wind, and only winds close to the line
from A to B have one at all. So a move costs a few terms for each other turbine, however many speeds there are.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from windlib.compiled import inline_kernel, lean_kernel
from windlib.errors import Floats
from windlib.model.elementary import angle_of
from windlib.model.pairs import pair_terms
from windlib.search.problem import Response, free_wind, power_share

BINS_PER_RADIAN = 512
TURN = 2 * math.pi
ONE = np.uint64(1)  # unsigned indices spare numba's test for negative ones
KEEP, TRY = np.True_, np.False_  # for `change`, which numba would compile once more for each of Python's


class Winds(NamedTuple):
    """A `Response` whose rows 2i and 2i + 1 are opposite winds, with an index of them by angle."""

    response: Response
    first: np.ndarray  # [bin of angle from −2π]: the first entry of the next three arrays at or past it
    row: np.ndarray  # in order of the angle of the downwind vector, over three turns
    east: Floats
    north: Floats
    reach: float  # a wake ends at reach + spread × distance downwind from its axis
    spread: float
    neighbours: Floats  # rows of x, y, hub height, rotor size over ours, and thrust; they give wakes and take none


class Standing(NamedTuple):
    """The turbines that stand so far, and work space. How many stand is passed beside it."""

    x: Floats
    y: Floats
    height: Floats
    free: Floats
    total: Floats  # [turbine, wind]: the sum of the wake terms
    share: Floats  # [turbine, wind]: of the mean power
    window: np.ndarray  # [first or last, turbine]: bins of angle
    other: np.ndarray  # from here on, one entry for each wake between a newcomer and another turbine
    wind: np.ndarray
    downstream: Floats
    offset_squared: Floats
    term: Floats


def index_winds(response: Response, neighbours: Floats | None = None) -> Winds:
    axes, axis = np.unique(np.round(response.directions_deg % 360, 9) % 180, return_inverse=True)
    directions = (axes[:, None] + [0, 180]).ravel()
    power = np.zeros((len(directions), response.power.shape[1]))
    np.add.at(power, 2 * axis + (np.round(response.directions_deg % 360, 9) % 360 >= 180), response.power)
    angles = np.radians((270 - directions) % 360)
    order = np.argsort(angles)
    around = (angles[order] + TURN * np.arange(-1, 2)[:, None]).ravel()
    first = np.searchsorted(around, np.arange(int(2 * TURN * BINS_PER_RADIAN) + 2) / BINS_PER_RADIAN - TURN)
    reach, spread = response.wake.cone()
    return Winds(
        response._replace(power=power, directions_deg=directions),
        first.astype(np.uint32),
        np.tile(order, 3).astype(np.uint32),
        np.cos(around),
        np.sin(around),
        reach,
        spread,
        np.zeros((0, 5)) if neighbours is None else neighbours,
    )


def empty_farm(winds: Winds, most: int) -> Standing:
    rows = len(winds.response.power)
    x, y, height, free = np.zeros((4, most))
    total, share = np.zeros((2, most, rows))
    other, wind = np.zeros((2, most * rows), np.uint32)
    window = np.zeros((2, most), np.uint32)
    return Standing(x, y, height, free, total, share, window, other, wind, *np.zeros((3, most * rows)))


@inline_kernel
def _window(winds: Winds, dx: float, dy: float) -> tuple[np.int32, np.int32]:
    """The first and last bins of angle in which a wake can cross this gap."""
    sine = winds.reach / math.sqrt(dx * dx + dy * dy)
    half = min(winds.spread + sine + 0.571 * sine**3, math.pi / 2)  # at least atan(spread) + asin(sine)
    bearing = angle_of(dx, dy) + TURN
    return np.int32((bearing - half) * BINS_PER_RADIAN), np.int32((bearing + half) * BINS_PER_RADIAN + 1)


@inline_kernel
def _list_winds(winds: Winds, farm: Standing, found: np.uint64, other: int, dx: float, dy: float, dz: float) -> Any:
    """Adds an entry for each wind in this other turbine's window, and returns how many entries there then are."""
    start, stop = winds.first[farm.window[0, other]], winds.first[farm.window[1, other]]
    if winds.response.wake.upstream and (dx * dx + dy * dy) * winds.spread**2 < winds.reach**2 * (1 + winds.spread**2):
        start, stop = np.uint32(0), np.uint32(farm.total.shape[1])  # within reach of the cone's apex
    while start < stop:
        east, north = winds.east[start], winds.north[start]
        farm.other[found], farm.wind[found] = other, winds.row[start]
        farm.downstream[found] = dx * east + dy * north
        farm.offset_squared[found] = (dx * north - dy * east) ** 2 + dz * dz
        found, start = found + ONE, np.uint32(start + ONE)
    return found


@inline_kernel
def _sum_terms(winds: Winds, farm: Standing, found: np.uint64, thrust: float, count: int) -> None:
    pair_terms(winds.response.wake, thrust, farm.downstream, farm.offset_squared, farm.term[:found])
    for index in range(found):
        farm.total[count, farm.wind[index]] += farm.term[index]


@lean_kernel
def find_wakes(winds: Winds, farm: Standing, count: int) -> np.int64:
    """Lists the wakes that the first `count` turbines put on the next one, and sums them in its `total`."""
    x, y, height, fixed = farm.x[count], farm.y[count], farm.height[count], winds.neighbours
    farm.total[count] = 0.0
    for one in range(len(fixed)):  # a wake scales with its rotor, so a larger one is as ours would be from nearer
        size = fixed[one, 3]
        dx, dy, dz = (x - fixed[one, 0]) / size, (y - fixed[one, 1]) / size, (height - fixed[one, 2]) / size
        farm.window[0, 0], farm.window[1, 0] = _window(winds, dx, dy)
        _sum_terms(winds, farm, _list_winds(winds, farm, np.uint64(0), np.int64(0), dx, dy, dz), fixed[one, 4], count)
    for other in range(count):
        farm.window[0, other], farm.window[1, other] = _window(winds, x - farm.x[other], y - farm.y[other])
    found = np.uint64(0)
    for other in range(count):
        dx, dy, dz = x - farm.x[other], y - farm.y[other], height - farm.height[other]
        found = _list_winds(winds, farm, found, other, dx, dy, dz)
    _sum_terms(winds, farm, found, winds.response.thrust, count)
    return np.int64(found)


@lean_kernel
def change(winds: Winds, farm: Standing, count: int, sign: float, keep: bool) -> float:
    """The change in mean power as turbine number `count` joins those before it (sign 1) or leaves them (−1)."""
    response, power = winds.response, 0.0
    for index in range(find_wakes(winds, farm, count)):
        other, wind = farm.other[index], np.uint32(farm.wind[index] ^ 1)
        total = farm.total[other, wind] + sign * farm.term[index]
        share = power_share(response, wind, farm.free[other], total)
        power += share - farm.share[other, wind]
        if keep:
            farm.total[other, wind], farm.share[other, wind] = total, share
    free = farm.free[count] = free_wind(response, farm.height[count]) if response.shear else 1.0
    for row in range(farm.total.shape[1]):
        farm.share[count, row] = power_share(response, row, free, farm.total[count, row])
        power += sign * farm.share[count, row]
    return power


@lean_kernel
def erect(winds: Winds, farm: Standing, count: int) -> float:
    """Builds the sums afresh for the first `count` turbines, and returns their mean power."""
    power = 0.0
    for turbine in range(count):
        power += change(winds, farm, turbine, 1.0, KEEP)
    return power


def load(winds: Winds, farm: Standing, points: Floats) -> tuple[int, float]:
    """Erects turbines at these rows of x, y and hub height, and returns their number and mean power."""
    count = points.shape[1]
    farm.x[:count], farm.y[:count], farm.height[:count] = points
    return count, erect(winds, farm, count)


@lean_kernel
def swap(farm: Standing, first: int, second: int) -> None:
    for values in (farm.x, farm.y, farm.height, farm.free):
        values[first], values[second] = values[second], values[first]
    for table in (farm.total, farm.share):
        for row in range(table.shape[1]):
            table[first, row], table[second, row] = table[second, row], table[first, row]
