"""On a grid, a wake depends only on the offset between two points, so all of them fit in one table."""

from typing import NamedTuple

import numpy as np

from windlib.compiled import inline_kernel, kernel
from windlib.errors import Floats, InputError, Integers
from windlib.model.layout import Layout
from windlib.model.pairs import pair_term, wind_axes
from windlib.model.site import TOLERANCE_M, Grid
from windlib.search.problem import Problem, Response, free_wind, power_share

LEVELS_PER_M = 2  # a search sees height differences in half metres
QUANTUM = 2.0**-44  # terms are whole multiples of this, so adding one and taking it away leaves no trace
MOST_OFFSETS = 50_000_000  # offsets × directions


class GridTable(NamedTuple):
    """A point's key is column × stride + row, so the difference of two keys names their offset."""

    stride: int
    centre: int  # the index of the zero offset
    first: Integers  # the entries of offset k are first[k] to first[k + 1]
    direction: Integers
    terms: Floats  # [entry, level of height difference]
    clash: np.ndarray  # whether an offset breaks the spacing
    response: Response
    prices: Floats


@kernel
def _terms(response: Response, east_m: Floats, north_m: Floats, directions: Integers, level: int) -> Floats:
    terms = np.empty(len(directions))
    for i, direction in enumerate(directions):
        east, north = wind_axes(response.directions_deg[direction])
        offset_squared = (east_m[i] * north - north_m[i] * east) ** 2 + (level / LEVELS_PER_M) ** 2
        terms[i] = pair_term(response.wake, response.thrust, east_m[i] * east + north_m[i] * north, offset_squared)
    return terms


def grid_of(problem: Problem) -> Grid:
    if not isinstance(problem.site, Grid):
        raise InputError("this search needs a Grid site")
    return problem.site


def tabulate(problem: Problem) -> GridTable:
    grid, response = grid_of(problem), problem.response(steps=4096)
    shape, directions = (2 * grid.columns - 1, 2 * grid.rows - 1), len(response.directions_deg)
    if shape[0] * shape[1] * directions > MOST_OFFSETS:
        raise InputError(f"a {grid.columns} × {grid.rows} grid with {directions} directions is too large; use a Site")
    east, north = (np.indices(shape).reshape(2, -1) - [[grid.columns - 1], [grid.rows - 1]]) * float(grid.pitch_m)
    apart = np.maximum(abs(east), abs(north)) if grid.square_spacing else np.hypot(east, north)
    clash = (apart < problem.spacing_m - TOLERANCE_M) | (apart == 0)

    offset, direction = np.divmod(np.arange(len(east) * directions), directions)
    waked = (_terms(response, east[offset], north[offset], direction, 0) > 0) & ~clash[offset]
    offset, direction = offset[waked], direction[waked]
    levels = range(int(np.ptp(problem.hub_heights_m) * LEVELS_PER_M) + 2)
    terms = np.column_stack([_terms(response, east[offset], north[offset], direction, level) for level in levels])
    first = np.searchsorted(offset, np.arange(len(east) + 1))
    terms = np.rint(terms / QUANTUM) * QUANTUM
    return GridTable(shape[1], len(east) // 2, first, direction, terms, clash, response, problem.prices())


def free_keys(grid: Grid) -> Integers:
    column, row = np.nonzero(grid.free())
    return column * (2 * grid.rows - 1) + row


def layout_at(grid: Grid, keys: Integers, heights: Floats) -> Layout:
    column, row = np.divmod(keys, 2 * grid.rows - 1)
    return Layout(grid.position_m(column), grid.position_m(row), heights)


@inline_kernel
def level_between(height: float, other: float) -> int:
    """Rounded down: a search that could round its way out of a wake would learn to."""
    return int(abs(height - other) * LEVELS_PER_M)


@kernel
def farm_power(table: GridTable, keys: Integers, heights: Floats) -> float:
    """The mean power in kW of turbines at these points."""
    first, direction, terms, response = table.first, table.direction, table.terms, table.response
    power, totals = 0.0, np.zeros(len(response.directions_deg))
    for target in range(len(keys)):
        for source in range(len(keys)):
            offset = np.uint64(table.centre + keys[target] - keys[source])  # unsigned: no test for wrapping
            level = np.uint64(level_between(heights[target], heights[source]))
            for entry in range(np.uint64(first[offset]), np.uint64(first[offset + np.uint64(1)])):
                totals[np.uint64(direction[entry])] += terms[entry, level]
        free = free_wind(response, heights[target])
        for index in range(len(totals)):
            power += power_share(response, index, free, totals[index])
            totals[index] = 0.0
    return power
