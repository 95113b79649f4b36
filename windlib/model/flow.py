"""The full evaluation: every turbine's inflow, with thrust taken from each one's own wind."""

import numpy as np

from windlib.compiled import inline_kernel, kernel, lean_kernel
from windlib.errors import Floats, Integers
from windlib.model.curve import BINS, bin_of, look_up
from windlib.model.farm import Farm
from windlib.model.pairs import Pairs, find_footprints, find_pairs, pair_at, pair_terms, wind_axes
from windlib.model.rose import Rose
from windlib.model.wake import WakeConstants, speed_fraction
from windlib.model.wake.base import Flow, Pair, add_wake, footprint, reaches, shed

UNTURNED = np.nan, np.int64(0)  # `last` for a first `march`; numba would compile it once more for a literal 0


@inline_kernel
def _axis_of(farm: Farm, direction_deg: float) -> tuple[float, bool]:
    """The axis to find pairs along, and whether the wind blows against it. Unequal rotors share no geometry."""
    if farm.unequal:
        return direction_deg, False
    return direction_deg % 180, direction_deg // 180 % 2 == 1


@lean_kernel
def _turn(farm: Farm, pairs: Pairs, flow: Flow, axis_deg: float) -> int:
    """Does the work that a wind and its opposite share, and returns the number of waves."""
    waves, columns = find_pairs(pairs, farm, axis_deg), np.uint64(len(flow.speeds))
    for rank in range(np.uint64(len(farm.x))):
        free, first_bin = pairs.free_wind[rank], farm.kind[pairs.order[rank]] * BINS
        for column in range(columns):
            flow.free[rank * columns + column] = flow.speeds[column] * free
            flow.first_bin[rank * columns + column] = first_bin
    return waves


@inline_kernel
def _settle(farm: Farm, flow: Flow, start: int, stop: int) -> None:
    """Once all wakes on these cells are summed: their inflow, and from that their power, thrust and own wakes."""
    wake = farm.wake
    for cell in range(start, stop):
        flow.inflow[cell] = flow.free[cell] * speed_fraction(wake, flow.total[cell])
        flow.bins[cell] = flow.first_bin[cell] + bin_of(flow.inflow[cell])
    cells = slice(start, stop)
    look_up(farm.curves, flow.inflow[cells], flow.bins[cells], flow.power[cells], flow.source[cells])
    shed(wake, flow, start, stop)


@lean_kernel
def march(farm: Farm, pairs: Pairs, flow: Flow, direction_deg: float, last: tuple) -> tuple:
    """Goes down the wind, so that each turbine's thrust is known before its wake is needed.

    `last` is the axis and the number of waves in `pairs`. Returns them anew, and whether the wind blew backwards.
    """
    (axis_deg, backwards), waves = _axis_of(farm, direction_deg), last[1]
    if axis_deg != last[0]:
        waves = _turn(farm, pairs, flow, axis_deg)
        find_footprints(pairs, farm.wake, np.int64(pairs.first_pair[waves]))
    columns = np.uint64(len(flow.speeds))
    flow.total[:] = 0.0
    for table in range(len(flow.own)):
        flow.own[table][:] = 0.0
    for step in range(waves):
        wave = waves - 1 - step if backwards else step
        _settle(farm, flow, pairs.wave_start[wave] * columns, pairs.wave_start[wave + 1] * columns)
        wave += not backwards  # pairs are filed by their downwind turbine: the next wave's targets, or this's sources
        if wave < waves:
            for pair in range(pairs.first_pair[wave], pairs.first_pair[wave + 1]):
                add_wake(farm.wake, flow, pair_at(pairs, pair, columns, backwards))
    return (axis_deg, waves), backwards


@lean_kernel
def weigh(pairs: Pairs, flow: Flow, cells: Floats, rose: Rose, row: int, means: Floats) -> None:
    """Fills means[turbine] with probability × `cells`, summed over speeds. The first is NaN if the guard fails."""
    count, columns, lowest = np.uint64(len(means)), np.uint64(len(flow.speeds)), np.inf
    chances = rose.probability[row]
    for rank in range(count):
        mean = 0.0
        for column in range(np.uint64(len(chances))):
            mean += chances[column] * cells[rank * columns + column]
        means[pairs.order[rank]] = mean
        lowest = min(lowest, flow.inflow[rank * columns + np.uint64(rose.guard)])
    if lowest < rose.floor:
        means[0] = np.nan


@lean_kernel
def fill_table(farm: Farm, pairs: Pairs, flow: Flow, cells: Floats, rose: Rose, rows: Integers, table: Floats) -> None:
    """Fills `rows` of table[direction, turbine] by `weigh`. `cells` is one of the tables of `flow`."""
    last = UNTURNED
    for row in rows:
        last, _ = march(farm, pairs, flow, rose.directions_deg[row], last)
        weigh(pairs, flow, cells, rose, row, table[row])


@lean_kernel
def fill_table_at_fixed_thrust(
    farm: Farm, pairs: Pairs, flow: Flow, cells: Floats, rose: Rose, rows: Integers, table: Floats, thrust: float
) -> None:
    """The same for one turbine type with one thrust and a pairwise wake, where one sum serves every speed."""
    wake, count, columns = farm.wake, np.uint64(len(farm.x)), np.uint64(len(flow.speeds))
    axis_deg, found, terms, upstream_terms = np.nan, np.int64(0), pairs.weight, pairs.dilution
    for row in rows:
        next_axis_deg, backwards = _axis_of(farm, rose.directions_deg[row])
        if next_axis_deg != axis_deg:
            axis_deg = next_axis_deg
            found = np.int64(pairs.first_pair[_turn(farm, pairs, flow, axis_deg)])
            pair_terms(wake, thrust, pairs.downstream, pairs.offset_squared, terms[:found])
            if wake.upstream:
                for pair in range(found):
                    pairs.downstream[pair] *= -1
                pair_terms(wake, thrust, pairs.downstream, pairs.offset_squared, upstream_terms[:found])
        sources, targets = (pairs.downwind, pairs.upwind) if backwards else (pairs.upwind, pairs.downwind)
        flow.total[:count] = 0.0
        for pair in range(found):
            flow.total[targets[pair]] += terms[pair]
            if wake.upstream:
                flow.total[sources[pair]] += upstream_terms[pair]
        for rank in range(count):
            fraction = speed_fraction(wake, flow.total[rank])
            for cell in range(rank * columns, rank * columns + columns):
                flow.inflow[cell] = flow.free[cell] * fraction
                flow.bins[cell] = bin_of(flow.inflow[cell])
        look_up(farm.curves, flow.inflow, flow.bins, flow.power, flow.source)
        weigh(pairs, flow, cells, rose, row, table[row])


@inline_kernel
def _add_at_point(wake: WakeConstants, flow: Flow, rank: int, downstream: float, aside: float, ratio: float) -> None:
    if reaches(wake, downstream, aside, 0.0):
        dilution, weight = footprint(wake, downstream, aside, 0.0)
        spare = np.uint64(len(flow.total) - 1)
        add_wake(wake, flow, Pair(np.uint64(rank), spare, downstream, aside, 0.0, ratio, dilution, weight))


@kernel
def fill_field(farm: Farm, pairs: Pairs, flow: Flow, direction_deg: float, x: Floats, y: Floats, left: Floats) -> None:
    """The share of the free wind left at each point, at the mean hub height. `flow` has one speed and a spare cell."""
    march(farm, pairs, flow, direction_deg, UNTURNED)
    (east, north), height, free_wind = wind_axes(direction_deg), farm.height.mean(), farm.free_wind.mean()
    for point in range(len(x)):
        flow.total[-1] = 0.0
        for rank, turbine in enumerate(pairs.order):
            dx, dy, stretch = x[point] - farm.x[turbine], y[point] - farm.y[turbine], farm.stretch[turbine]
            offset_squared = ((dx * north - dy * east) ** 2 + (height - farm.height[turbine]) ** 2) * stretch**2
            downstream, free_ratio = (dx * east + dy * north) * stretch, farm.free_wind[turbine] / free_wind
            _add_at_point(farm.wake, flow, rank, downstream, offset_squared, free_ratio)
        left[point] = speed_fraction(farm.wake, flow.total[-1])
