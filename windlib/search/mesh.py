"""Two encodings for N turbines on a fine mesh with square spacing, in one wind: by coordinates, and by blocks.

With a spacing of k mesh steps, a k × k block of points holds one turbine at most. Decoding gives each turbine
a block and then nudges it within that block, so every vector is a feasible layout, up to a perfect packing,
and a feasible layout decodes to itself.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windlib.compiled import kernel, lean_kernel
from windlib.errors import Floats, Integers
from windlib.model.layout import Layout
from windlib.search.grid_table import GridTable, grid_of, layout_at
from windlib.search.problem import Problem, Response, free_wind, power_share, priced

EMPTY = -1


class Mesh(NamedTuple):
    step: int  # points along a block's side
    blocks: int  # blocks along the site's side
    nearest: Integers  # for each block, all blocks by distance
    terms: Floats  # the wake term at each offset, then as many zeros
    first: Integers  # the blocks that can wake block b are sources[first[b] : first[b + 1]]
    sources: Integers
    height: float
    response: Response
    prices: Floats


@kernel
def _keys_by_block(x: Floats, mesh: Mesh) -> Integers:
    """An empty block's key is so far off that its offset from any turbine falls among the zeros of `terms`."""
    step, blocks, nearest = mesh.step, mesh.blocks, mesh.nearest
    last, stride, wide, per_step = step * blocks - 1, 2 * step * blocks - 1, blocks + 2, 1 / step
    east, north = np.full(wide * wide, EMPTY), np.full(wide * wide, EMPTY)  # places within blocks, with a border
    for turbine in range(len(x) // 2):
        column, row = min(int(x[2 * turbine]), last), min(int(x[2 * turbine + 1]), last)
        across, up, rank = int((column + 0.5) * per_step), int((row + 0.5) * per_step), 0
        while east[nearest[up * blocks + across, rank]] != EMPTY:
            rank += 1
        block = nearest[up * blocks + across, rank]
        east[block], north[block] = column - across * step, row - up * step

    keys = np.full(blocks * blocks, -(len(mesh.terms) // 4) - 1)
    for up in range(blocks):
        for across in range(blocks):
            block = (up + 1) * wide + across + 1
            if east[block] == EMPTY:
                continue
            below = block - wide
            east[block] = max(east[block], east[block - 1])
            left = north[below - 1] if east[block] < east[below - 1] else EMPTY
            right = north[below + 1] if east[block] > east[below + 1] else EMPTY
            north[block] = max(north[block], north[below], left, right)
            keys[up * blocks + across] = (across * step + east[block]) * stride + up * step + north[block]
    return keys


@lean_kernel
def _power(keys: Integers, mesh: Mesh) -> float:
    terms, first, sources, power = mesh.terms, mesh.first, mesh.sources, 0.0
    free = free_wind(mesh.response, mesh.height)
    for block in range(len(keys)):
        if keys[block] >= 0:
            total, start = 0.0, len(terms) // 4 + keys[block]
            for entry in range(np.uint64(first[block]), np.uint64(first[block + 1])):
                total += terms[np.uint64(start - keys[np.uint64(sources[entry])])]
            power += power_share(mesh.response, np.int64(0), free, total)
    return power


@kernel
def mesh_score(x: Floats, mesh: Mesh) -> float:
    count = len(x) // 2
    return priced(mesh.prices, count, count * mesh.height, _power(_keys_by_block(x, mesh), mesh))


@kernel
def coordinates(x: Floats, mesh: Mesh, count: int) -> Floats:
    """From a priority, an east and a north in [0, 1] for each block. In a tie the earlier block goes first."""
    priority, result, placed = x[::3].copy(), np.empty(2 * count), 0
    for block in range(len(priority)):
        own, ahead = priority[block], 0
        for other in range(len(priority)):
            ahead += (priority[other] > own) | ((priority[other] == own) & (other < block))
        if ahead < count:
            up, across = divmod(block, mesh.blocks)
            result[placed] = across * mesh.step + min(int(x[3 * block + 1] * mesh.step), mesh.step - 1)
            result[placed + 1] = up * mesh.step + min(int(x[3 * block + 2] * mesh.step), mesh.step - 1)
            placed += 2
    return result


@kernel
def block_score(x: Floats, mesh: Mesh, count: int) -> float:
    return mesh_score(coordinates(x, mesh, count), mesh)


@cache
def _nearest_blocks(blocks: int) -> Integers:
    up, across = np.divmod(np.arange(blocks**2), blocks)
    distances = (up[:, None] - up) ** 2 + (across[:, None] - across) ** 2
    return ((up + 1) * (blocks + 2) + across + 1)[np.argsort(distances, axis=1, kind="stable")]


def _waking_blocks(terms: Floats, step: int, blocks: int) -> tuple[Integers, Integers]:
    """Most pairs of blocks can never wake each other, and leaving them out makes a score several times as fast."""
    side = 2 * step * blocks - 1
    windows = sliding_window_view(terms.reshape(side, side) > 0, (2 * step - 1,) * 2)
    wakes = windows[::step, ::step].max(axis=(2, 3))  # for each offset between blocks
    up, across = np.divmod(np.arange(blocks**2), blocks)
    target, source = np.nonzero(wakes[across[:, None] - across + blocks - 1, up[:, None] - up + blocks - 1])
    return np.searchsorted(target, np.arange(blocks**2 + 1)), source.copy()


def build_mesh(problem: Problem, table: GridTable) -> Mesh:
    """For one wind, and an open square mesh of whole blocks."""
    grid = grid_of(problem)
    step = math.ceil(problem.spacing_m / grid.pitch_m)
    blocks, height = grid.columns // step, float(problem.hub_heights_m[0])
    terms = np.zeros(len(table.clash))
    terms[np.diff(table.first) > 0] = table.terms[:, 0]
    wakes = np.concatenate([terms, np.zeros_like(terms)]), *_waking_blocks(terms, step, blocks)
    return Mesh(step, blocks, _nearest_blocks(blocks), *wakes, height, table.response, table.prices)


class MeshEncoding:
    """x holds a column and a row of the mesh for each turbine."""

    objective = staticmethod(mesh_score)
    together = 2  # the variables that place one turbine

    def __init__(self, problem: Problem, mesh: Mesh) -> None:
        self.problem, self.mesh = problem, mesh
        self.args: tuple = (mesh,)
        self.bounds = [(0.0, float(mesh.step * mesh.blocks))] * 2 * problem.turbines[1]

    def layout(self, x: Floats) -> Layout:
        keys = _keys_by_block(np.array(x, dtype=float), self.mesh)
        keys = np.sort(keys[keys >= 0])
        return layout_at(grid_of(self.problem), keys, np.full(len(keys), self.mesh.height))


class BlockEncoding(MeshEncoding):
    """x holds a priority and a place for each block, and the N blocks of highest priority get a turbine."""

    objective = staticmethod(block_score)
    together = 3

    def __init__(self, problem: Problem, mesh: Mesh) -> None:
        super().__init__(problem, mesh)
        self.args = mesh, problem.turbines[1]
        self.bounds = [(0.0, 1.0)] * 3 * mesh.blocks**2

    def layout(self, x: Floats) -> Layout:
        return super().layout(coordinates(np.array(x, dtype=float), *self.args))


ENCODINGS = {"coordinates": MeshEncoding, "blocks": BlockEncoding}
