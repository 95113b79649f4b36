"""Simulated annealing on a grid, one turbine at a time, over positions, hub heights and the count."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from windlib.compiled import inline_kernel, kernel, lean_kernel
from windlib.errors import Floats, InputError, Integers, check_whole
from windlib.model.layout import Layout
from windlib.model.site import TOLERANCE_M
from windlib.optimizers.ledger import HISTORY_ROWS, copy, note_improvement, pick, signed
from windlib.search.grid_moves import NOWHERE, GridFarm, accept, has_room, propose
from windlib.search.grid_table import GridTable, free_keys, grid_of, layout_at, tabulate
from windlib.search.problem import Problem, priced

SAMPLED_MOVES = 100  # tried first and not taken, to learn how large a typical setback is
HOT, COLD = 0.7, 0.005  # the first and last temperature, in typical setbacks
PATIENCE = 100_000  # draws in a row without a legal move, after which the layout is taken to be locked


class Rules(NamedTuple):
    allowed: np.ndarray  # [column, row]
    fewest: int
    lowest: float
    highest: float


@inline_kernel
def _draw_height(rules: Rules, rng: Generator) -> float:
    """Half the draws fall on a limit, where the best heights often are."""
    height = rules.lowest + (2 * rng.random() - 0.5) * (rules.highest - rules.lowest)
    return min(max(height, rules.lowest), rules.highest)


@lean_kernel
def _draw_move(table: GridTable, rules: Rules, farm: GridFarm, rng: Generator, count: int) -> tuple[int, int, float]:
    """A legal (slot, key, height); the slot is NOWHERE when none was found."""
    columns, rows = rules.allowed.shape
    keys, widest = farm.keys, math.log(max(columns, rows))
    for _ in range(PATIENCE):
        slot, kind = pick(rng, len(keys)), rng.random()
        key, height = keys[slot], farm.heights[slot]
        if key != NOWHERE and kind < 0.15 and count > rules.fewest:
            return slot, NOWHERE, height
        if key != NOWHERE and kind > 0.6 and rules.highest > rules.lowest:
            height = _draw_height(rules, rng)
            if height != farm.heights[slot]:
                return slot, key, height
            continue
        if key == NOWHERE or rng.random() < 0.2:
            column, row, height = pick(rng, columns), pick(rng, rows), _draw_height(rules, rng)
        else:
            reach = math.exp(widest * rng.random())  # log-uniform, so that every scale gets its share
            column = key // table.stride + round(reach * signed(rng))
            row = key % table.stride + round(reach * signed(rng))
        target = column * table.stride + row
        inside = 0 <= column < columns and 0 <= row < rows and rules.allowed[column, row]
        if inside and target != key and has_room(table, keys, slot, target):
            return slot, target, height
    return NOWHERE, NOWHERE, 0.0


@kernel
def _anneal(
    table: GridTable,
    rules: Rules,
    farm: GridFarm,
    rng: Generator,
    until: int,
    counts: Integers,
    history: Floats,
    best_keys: Integers,
    best_heights: Floats,
) -> None:
    """One chain, which carries on the counts, history and best layout of the chains before it."""
    count, height_sum, power = np.int64(0), 0.0, farm.shares.sum()
    for slot in range(len(farm.keys)):
        if farm.keys[slot] != NOWHERE:
            count, height_sum = count + 1, height_sum + farm.heights[slot]
    score = priced(table.prices, count, height_sum, power)
    setbacks, temperature, cooling = 0, 0.0, (COLD / HOT) ** (1 / max(until - counts[0], 1))
    sampled = np.empty(SAMPLED_MOVES)
    while True:
        if counts[1] == 0 or score < history[counts[1] - 1, 1] * (1 - 1e-12):
            note_improvement(history, counts, score)
            copy(farm.keys, best_keys)
            copy(farm.heights, best_heights)
        slot, key, height = _draw_move(table, rules, farm, rng, count)
        if slot == NOWHERE or counts[0] >= until:
            return
        was, will_be = int(farm.keys[slot] != NOWHERE), int(key != NOWHERE)
        new_count, new_sum = count + will_be - was, height_sum + will_be * height - was * farm.heights[slot]
        new_power = power + propose(table, farm, slot, key, height)
        new_score = priced(table.prices, new_count, new_sum, new_power)
        counts[0] += 1
        if setbacks < SAMPLED_MOVES and new_score > score:
            sampled[setbacks], setbacks = new_score - score, setbacks + 1
            if setbacks == SAMPLED_MOVES:  # the median, since a few moves cross a step in the price
                temperature = HOT * sampled[np.argsort(sampled, kind="mergesort")[SAMPLED_MOVES // 2]]
            continue
        temperature *= cooling
        if new_score - score <= -temperature * math.log(1 - rng.random()):
            accept(table, farm, slot, key, height)
            count, height_sum, power, score = new_count, new_sum, new_power, new_score


@kernel
def pack(table: GridTable, candidates: Integers, most: int) -> Integers:
    """The candidates in turn, leaving out each that is too near an earlier one."""
    keys, count = np.empty(most, np.int64), np.int64(0)
    for key in candidates:
        if count < most and has_room(table, keys[:count], count, key):
            keys[count], count = key, count + 1
    return keys[:count]


def _start(problem: Problem, table: GridTable, rng: Generator) -> Integers:
    """Points in random order; where those jam too early, the tightest square lattice first, or a plain sweep."""
    grid, (fewest, most) = grid_of(problem), problem.turbines
    scattered = rng.permutation(free_keys(grid))
    step = max(math.ceil((problem.spacing_m - TOLERANCE_M) / grid.pitch_m), 1)
    off_lattice = (scattered // table.stride % step > 0) | (scattered % table.stride % step > 0)
    orders = scattered, scattered[np.argsort(off_lattice, kind="stable")], np.sort(scattered)
    keys = max((pack(table, order, most) for order in orders), key=len)
    if len(keys) < fewest:
        raise InputError(f"{fewest} turbines {problem.spacing_m:g} m apart do not fit; only {len(keys)} did")
    return rng.permutation(keys)


def filled(problem: Problem, table: GridTable, keys: Integers, heights: Floats) -> tuple[GridFarm, Floats]:
    """A farm of these turbines, and the score after each was added."""
    farm, scores = GridFarm.empty(table, problem.turbines[1]), np.empty(len(keys))
    for slot, (key, height) in enumerate(zip(keys, heights, strict=True)):
        propose(table, farm, slot, key, height)
        accept(table, farm, slot, key, height)
        scores[slot] = priced(table.prices, slot + 1, heights[: slot + 1].sum(), farm.shares.sum())
    return farm, scores


def _promising_counts(scores: Floats, fewest: int) -> list[int]:
    """Single moves rarely cross a step in the price, so the best two valleys of a random layout each get a chain."""
    legal = scores[fewest - 1 :]
    valleys = [i for i in np.argsort(legal, kind="stable") if legal[i] == legal[max(i - 2, 0) : i + 3].min()]
    return [fewest + int(i) for i in valleys[:2]]


def anneal_from(
    problem: Problem, table: GridTable, keys: Integers, heights: Floats, budget: int, rng: Generator
) -> tuple[Integers, Floats, int, Floats]:
    """The best keys and heights, from these or from the first so many of them; the evaluations; and the history."""
    rules = Rules(grid_of(problem).free(), int(problem.turbines[0]), *map(float, problem.hub_heights_m))
    starts = _promising_counts(filled(problem, table, keys, heights)[1], rules.fewest)
    counts, history = np.array([len(keys) - rules.fewest + 1, 0]), np.empty((HISTORY_ROWS, 2))
    best_keys, best_heights = np.full(problem.turbines[1], NOWHERE), np.zeros(problem.turbines[1])
    for chain, count in enumerate(starts):
        until = int(counts[0] + (budget - counts[0]) // (len(starts) - chain))
        farm = filled(problem, table, keys[:count], heights[:count])[0]
        _anneal(table, rules, farm, rng, until, counts, history, best_keys, best_heights)
    used = best_keys != NOWHERE
    return best_keys[used], best_heights[used], int(counts[0]), history[: counts[1]].copy()


def anneal_grid(
    problem: Problem, budget: int, rng: Generator, table: GridTable | None = None
) -> tuple[Layout, int, Floats]:
    """The best layout, the evaluations used and the history. Illegal moves are not evaluated, so are not counted."""
    check_whole("the budget", budget, 1)
    table = tabulate(problem) if table is None else table
    keys = _start(problem, table, rng)[: problem.turbines[0] + budget - 1]
    heights = rng.uniform(*problem.hub_heights_m, len(keys))
    keys, heights, evaluations, history = anneal_from(problem, table, keys, heights, budget, rng)
    return layout_at(grid_of(problem), np.sort(keys), heights[np.argsort(keys)]), evaluations, history
