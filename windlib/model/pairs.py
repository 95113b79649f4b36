"""Which turbines wake which along one wind axis, and how much. A wind and its opposite share the same pairs."""

import math
from typing import NamedTuple

import numpy as np

from windlib.compiled import inline_kernel, lean_kernel
from windlib.errors import Floats
from windlib.model.farm import Farm
from windlib.model.wake.base import Pair, WakeConstants, centre_deficit, footprint, reaches, summand

BLOCK = 16  # pairs are tested in whole blocks, so that no vector loop ends in a scalar one
ONE = np.uint64(1)  # unsigned indices spare numba's test for negative ones


class Pairs(NamedTuple):
    """Turbines go by rank, from upwind to downwind. A wave is a run of ranks none of which wakes another.

    A pair belongs to the wave of its downwind turbine. A wave's ranks and pairs run up to the next wave's first.
    """

    order: np.ndarray  # [rank]: the turbine's place in the layout
    reached: np.ndarray  # work space
    wave_start: np.ndarray  # [wave]: its first rank
    first_pair: np.ndarray  # [wave]
    upwind: np.ndarray  # [pair]: a rank
    downwind: np.ndarray
    along: Floats  # [rank]
    across: Floats
    height: Floats
    free_wind: Floats
    stretch: Floats
    downstream: Floats  # from here on, [pair]; lengths are stretched by the upwind turbine's factor
    offset_squared: Floats
    rotor_radius: Floats
    dilution: Floats
    weight: Floats

    @classmethod
    def room_for(cls, turbines: int) -> "Pairs":
        """Room for every pair; only the part that is used ever takes up memory."""
        most = turbines * (turbines - 1) // 2 + 1
        ranks = np.arange(turbines, dtype=np.uint32), np.empty(turbines + BLOCK, np.bool_)
        waves, ends = np.zeros((2, turbines + 1), np.uint64), np.empty((2, most), np.uint32)
        return cls(*ranks, *waves, *ends, *np.zeros((5, turbines + BLOCK)), *np.empty((5, most)))


@inline_kernel
def wind_axes(direction_deg: float) -> tuple[float, float]:
    """The east and north parts of a unit step downwind."""
    angle = math.radians(direction_deg)
    return -math.sin(angle), -math.cos(angle)


@inline_kernel
def _rank(pairs: Pairs, x: Floats, y: Floats, east: float, north: float) -> None:
    """An insertion sort, since the last axis's order is nearly right. Ties go by place, whatever that order was."""
    order, along = pairs.order, pairs.along
    for rank in range(len(x)):
        turbine, place = order[rank], np.uint64(rank)
        distance = x[turbine] * east + y[turbine] * north
        while place > 0 and (along[place - ONE], order[place - ONE]) > (distance, turbine):
            along[place], order[place] = along[place - ONE], order[place - ONE]
            place -= ONE
        along[place], order[place] = distance, turbine


@lean_kernel
def find_pairs(pairs: Pairs, farm: Farm, direction_deg: float) -> int:
    """Fills all but `dilution` and `weight`, and returns the number of waves."""
    east, north = wind_axes(direction_deg)
    wake, x, y = farm.wake, farm.x, farm.y
    _rank(pairs, x, y, east, north)
    along, across, height = pairs.along, pairs.across, pairs.height
    for rank in range(len(x)):
        turbine = pairs.order[rank]
        across[rank], height[rank] = x[turbine] * north - y[turbine] * east, farm.height[turbine]
        pairs.free_wind[rank], pairs.stretch[rank] = farm.free_wind[turbine], farm.stretch[turbine]
    found, waves = np.uint64(0), 0
    for rank in range(len(x)):
        here, aside, up = along[rank], across[rank], height[rank]
        for other in range((rank + BLOCK - 1) // BLOCK * BLOCK):
            offset_squared = (aside - across[other]) ** 2 + (up - height[other]) ** 2
            pairs.reached[other] = reaches(wake, here - along[other], offset_squared, wake.rotor_radius)
        before = found
        for other in range(rank):  # no branch, which would often be mispredicted
            pairs.upwind[found] = other
            found += np.uint64(pairs.reached[other])
        if found > before and pairs.upwind[found - ONE] >= pairs.wave_start[waves]:
            waves += 1
            pairs.wave_start[waves], pairs.first_pair[waves] = rank, before
        radius = wake.rotor_radius / pairs.stretch[rank]
        for pair in range(before, found):
            source, pairs.downwind[pair] = pairs.upwind[pair], rank
            stretch = pairs.stretch[source]
            pairs.downstream[pair], pairs.rotor_radius[pair] = (here - along[source]) * stretch, radius * stretch
            pairs.offset_squared[pair] = ((aside - across[source]) ** 2 + (up - height[source]) ** 2) * stretch**2
    pairs.wave_start[waves + 1], pairs.first_pair[waves + 1] = len(x), found
    return waves + 1


@lean_kernel
def find_footprints(pairs: Pairs, wake: WakeConstants, found: int) -> None:
    """The pairs were found for the largest rotor, so a smaller one's wake may turn out to miss."""
    for pair in range(found):
        geometry = pairs.downstream[pair], pairs.offset_squared[pair], pairs.rotor_radius[pair]
        pairs.dilution[pair], weight = footprint(wake, *geometry)
        pairs.weight[pair] = weight if reaches(wake, *geometry) else 0.0


@inline_kernel
def pair_at(pairs: Pairs, pair: int, columns: int, backwards: bool) -> Pair:
    source, target = pairs.upwind[pair], pairs.downwind[pair]
    if backwards:
        source, target = target, source
    return Pair(
        source * columns,
        target * columns,
        pairs.downstream[pair],
        pairs.offset_squared[pair],
        pairs.rotor_radius[pair],
        pairs.free_wind[source] / pairs.free_wind[target],
        pairs.dilution[pair],
        pairs.weight[pair],
    )


@inline_kernel
def pair_term(wake: WakeConstants, thrust: float, downstream: float, offset_squared: float) -> float:
    """What one pairwise wake adds to the sum at a rotor like its source."""
    if not reaches(wake, downstream, offset_squared, wake.rotor_radius):
        return 0.0
    dilution, weight = footprint(wake, downstream, offset_squared, wake.rotor_radius)
    return summand(wake, weight * centre_deficit(dilution * thrust))


@lean_kernel
def pair_terms(wake: WakeConstants, thrust: float, downstream: Floats, offset_squared: Floats, terms: Floats) -> None:
    """Fills `terms` with many at once, in a loop that vectorises."""
    for index in range(len(terms)):
        terms[index] = pair_term(wake, thrust, downstream[index], offset_squared[index])
