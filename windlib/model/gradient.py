"""How a farm's energy changes as its turbines move: the full evaluation, then the chain rule back up the wind."""

import numpy as np

from windlib.compiled import inline_kernel, lean_kernel
from windlib.errors import Floats, InputError, Integers
from windlib.model.climate import Climate, ScaledWeibull
from windlib.model.curve import slopes_at
from windlib.model.energy import MWH_PER_KW
from windlib.model.farm import Farm, Neighbours, Types, build_farm
from windlib.model.flow import UNTURNED, march, weigh
from windlib.model.layout import Layout
from windlib.model.north import in_frame
from windlib.model.pairs import Pairs, pair_at, wind_axes
from windlib.model.rose import Rose, evaluate_winds
from windlib.model.turbine import Turbine
from windlib.model.wake import WAKES, Wake
from windlib.model.wake.base import Flow, pull_shed, pull_wake, speed_fraction_slope


@inline_kernel
def _pull_settle(farm: Farm, flow: Flow, slope: Flow, start: int, stop: int) -> None:
    """From the slopes by these cells' power and wakes, that by the sum of the wakes on them."""
    pull_shed(farm.wake, flow, slope, start, stop)
    for cell in range(start, stop):
        power_slope, thrust_slope = slopes_at(farm.curves, flow.inflow[cell], flow.bins[cell])
        by_thrust = slope.source[cell] if flow.source[cell] < 1 else 0.0
        slope.inflow[cell] = slope.power[cell] * power_slope + by_thrust * thrust_slope
    for cell in range(start, stop):
        slope.total[cell] += slope.inflow[cell] * flow.free[cell] * speed_fraction_slope(farm.wake, flow.total[cell])


@inline_kernel
def _pull_geometry(pairs: Pairs, pair: int, by_geometry: Floats, by_place: Floats) -> None:
    """Adds a pair's slopes to by_place[along or across, turbine]."""
    by_downstream, by_offset_squared = 0.0, 0.0
    for column in range(by_geometry.shape[1]):
        by_downstream += by_geometry[0, column]
        by_offset_squared += by_geometry[1, column]
    upwind, downwind = pairs.upwind[pair], pairs.downwind[pair]
    stretch, aside = pairs.stretch[upwind], pairs.across[downwind] - pairs.across[upwind]
    for axis, value in enumerate((by_downstream * stretch, by_offset_squared * 2 * aside * stretch**2)):
        by_place[axis, pairs.order[downwind]] += value
        by_place[axis, pairs.order[upwind]] -= value


@lean_kernel
def _fill_slopes(
    farm: Farm,
    own: int,
    pairs: Pairs,
    flow: Flow,
    slope: Flow,
    by_geometry: Floats,
    rose: Rose,
    rows: Integers,
    table: Floats,
) -> None:
    """Fills table[direction, :, turbine] with its share of the mean power, and the slopes east and north.

    The slopes are those of the power of the first `own` turbines.
    """
    last, columns = UNTURNED, np.uint64(len(flow.speeds))
    for row in rows:
        last, backwards = march(farm, pairs, flow, rose.directions_deg[row], last)
        table[row] = 0.0
        weigh(pairs, flow, flow.power, rose, row, table[row, 0])
        slope.power[:], slope.total[:], slope.source[:], slope.own[:] = 0.0, 0.0, 0.0, 0.0
        for rank in range(np.uint64(len(farm.x))):
            for column in range(np.uint64(len(rose.speeds) if pairs.order[rank] < own else 0)):
                slope.power[rank * columns + column] = rose.probability[row, column]
        (axis_deg, waves), by_place = last, table[row, 1:]
        for step in range(waves):
            wave = step if backwards else waves - 1 - step
            _pull_settle(farm, flow, slope, pairs.wave_start[wave] * columns, pairs.wave_start[wave + 1] * columns)
            wave += backwards
            if wave < waves:
                for pair in range(pairs.first_pair[wave], pairs.first_pair[wave + 1]):
                    if pull_wake(farm.wake, flow, slope, pair_at(pairs, pair, columns, backwards), by_geometry):
                        _pull_geometry(pairs, pair, by_geometry, by_place)
        east, north = wind_axes(axis_deg)
        for turbine in range(len(farm.x)):
            along, across = by_place[0, turbine], by_place[1, turbine]
            by_place[0, turbine], by_place[1, turbine] = along * east + across * north, along * north - across * east


def slope_table(farm: Farm, own: int, types: list[Turbine], wind: Climate, wake: Wake, threads: int | None) -> Floats:
    """That of `_fill_slopes`, for all winds."""
    count = len(farm.x)
    table = np.zeros((len(wind.directions_deg), 3, count))

    def evaluate(rose: Rose, rows: Integers) -> None:
        flow, slope = (Flow.room_for(count, rose.speeds, wake.own_tables) for _ in range(2))
        room = Pairs.room_for(count), flow, slope, np.empty((2, len(flow.speeds)))
        _fill_slopes(farm, own, *room, rose, rows, table)

    evaluate_winds(evaluate, table[:, 0], farm, types, wind, wake, threads)
    return table


def energy_gradient(
    layout: Layout,
    turbine: Types,
    climate: Climate,
    wake: Wake,
    *,
    neighbours: Neighbours = (),
    threads: int | None = None,
) -> tuple[Floats, Floats]:
    """How `annual_energy(...).net_mwh` changes as each turbine moves east (x) and north (y), in MWh a year a metre.

    It is analytic, and needs a smooth wake. It does not see steps, such as that in a thrust curve at cut-in.
    """
    farm, types = build_farm(layout, turbine, climate, wake, neighbours)
    if not wake.smooth:
        smooth = " or ".join(f"{kind.__name__}()" for kind in WAKES.values() if kind.smooth)
        raise InputError(f"the {type(wake).__name__} wake has sharp edges, and so no useful gradient; use {smooth}")
    if isinstance(climate, ScaledWeibull):
        raise InputError("a scaled Weibull climate has no gradient; use Climate.weibull")
    wind, own = in_frame(climate, layout.crs, layout.x_m, layout.y_m), len(layout)
    east, north = slope_table(farm, own, types, wind, wake, threads)[:, 1:, :own].sum(axis=0) * MWH_PER_KW
    return east, north
