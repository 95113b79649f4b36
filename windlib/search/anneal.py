"""Metropolis moves at one temperature: lift a turbine, try it in several places, and put it down.

Under a hub test in a coarse rose there is no slope to follow, and good places are small gaps between wakes. Only long
steps reach the next gap, and few of them land in one. There the moves go through a sieve: a table of what a pair of
turbines costs turns most bad ones away unevaluated.
"""

import math

import numpy as np

from windlib.compiled import inline_kernel, kernel, lean_kernel
from windlib.optimizers.ledger import pick, signed
from windlib.search.moves import KEEP, TRY, Standing, Winds, change, find_wakes, swap
from windlib.search.problem import nearest_tower, power_share, priced
from windlib.search.rules import Rules, is_clear, nearest_allowed

TRIES = 10  # for each lift, since lifting and putting down each cost as much as a try
JUMPS = 0.25  # the share of lifts whose tries are anywhere on the site
REACH = 1.1  # of a jump, over the site's extent, so that some land on the boundary
RESIZES = 0.1  # the share of lifts that may add or remove a turbine
ACCEPTANCE = 0.3  # of short steps; their length adapts to keep it
STRIDES = 0.3  # with `tight`, the share of steps whose length does not adapt
IN_STEP = 0.5  # with `tight`, the share of jumps that continue a lattice

FINEST, CELLS = 0.3, 2**18  # the sieve's cell, in radii of a wake at its rotor; more cells would miss the CPU's cache
PLACES, LOOKS = 200, 10  # places looked up for each lift, and how many of them cost as much as an evaluation
FAR_OFF, FAR_IN_STEP = 0.6, 0.2  # the shares of places that are far off, and of those that continue a lattice
SHORTEST, LONGEST = 1.0, 15.0  # steps, in the same radii

Table = tuple[np.ndarray, float]  # the losses, and their cell in metres


@inline_kernel
def _between(rng: np.random.Generator, low: float, high: float) -> float:
    return low + (high - low) * rng.random()


@inline_kernel
def _in_step(farm: Standing, count: int, rng: np.random.Generator) -> tuple[float, float]:
    """A point of the lattice that three of the first `count` turbines span."""
    a, b, c = pick(rng, count), pick(rng, count), pick(rng, count)
    return farm.x[a] + farm.x[b] - farm.x[c], farm.y[a] + farm.y[b] - farm.y[c]


@inline_kernel
def _draw_place(
    rules: Rules, farm: Standing, count: int, lifted: tuple, step: float, jumping: bool, rng: np.random.Generator
) -> tuple[float, float, float, bool]:
    """The x, y and hub height at which to try a turbine, and whether it gets there by a step whose length adapts."""
    (x, y, height), length = lifted, step * (0.2 + 4 * rng.random() ** 3)
    near_x, near_y = x + length * signed(rng), y + length * signed(rng)
    if jumping and rules.tight and count and rng.random() < IN_STEP:
        x, y = _in_step(farm, count, rng)
    elif jumping:
        wide, tall = REACH * rules.region.half_width, REACH * rules.region.half_height
        x, y = _between(rng, -wide, wide), _between(rng, -tall, tall)
    elif rules.lowest < rules.highest and rng.random() < 0.25:
        rise = (rules.highest - rules.lowest) * 1.5 * signed(rng) ** 3
        height = nearest_tower(rules.towers, min(max(height + rise, rules.lowest), rules.highest))
    elif rules.tight and rng.random() < STRIDES:
        length = rules.spacing * 10 ** _between(rng, -2.0, 0.0)
        x, y = x + length * signed(rng), y + length * signed(rng)
    else:
        return near_x, near_y, height, True
    return x, y, height, False


@lean_kernel
def metropolis(
    rules: Rules,
    winds: Winds,
    farm: Standing,
    count: int,
    power: float,
    step: float,
    temperature: float,
    budget: int,
    rng: np.random.Generator,
) -> tuple[int, float, float]:
    """Tries `budget` moves, and returns the new count, power and step length.

    The temperature is a fraction of one turbine's part in the score.
    """
    region, heights = rules.region, farm.height[:count].sum()
    score = priced(rules.prices, count, heights, power)
    longest_step = REACH * max(region.half_width, region.half_height)
    while budget > 0:
        resize = rules.fewest < rules.most and rng.random() < RESIZES
        adding = resize and count < rules.most and rng.random() < 0.5
        jumping = adding or rng.random() < JUMPS
        swap(farm, pick(rng, count), count - 1)
        x, y, height, stands = farm.x[count - 1], farm.y[count - 1], farm.height[count - 1], not adding
        waiting = stands and rules.tight and not resize  # it is lifted only once it has somewhere to go
        if stands:
            count, heights = count - 1, heights - height
        if stands and not waiting:
            power += change(winds, farm, count, -1.0, KEEP)
        if stands and resize and count >= rules.fewest:
            without, budget = priced(rules.prices, count, heights, power), budget - 1
            if without - score < -abs(score) * temperature / count * math.log(rng.random()):
                score = without
                continue
        for _ in range(min(TRIES, budget)):
            budget -= 1
            new_x, new_y, new_height, stepping = _draw_place(rules, farm, count, (x, y, height), step, jumping, rng)
            new_x, new_y = nearest_allowed(region, new_x, new_y)
            if abs(new_x - x) + abs(new_y - y) + abs(new_height - height) < 1e-9:  # held by a corner
                continue
            farm.x[count], farm.y[count], farm.height[count] = new_x, new_y, new_height
            accepted = is_clear(farm.x, farm.y, count, rules.spacing)
            if accepted and waiting:
                farm.x[count], farm.y[count], farm.height[count] = x, y, height
                power, waiting = power + change(winds, farm, count, -1.0, KEEP), False
                farm.x[count], farm.y[count], farm.height[count] = new_x, new_y, new_height
            if accepted:
                gain = change(winds, farm, count, 1.0, TRY)
                trial = priced(rules.prices, count + 1, heights + new_height, power + gain)
                accepted = trial - score < -abs(score) * temperature / (count + 1) * math.log(rng.random())
                if accepted:
                    x, y, height, score, stands = new_x, new_y, new_height, trial, True
            if stepping:
                step = min(max(step * (1 + 0.01 * (accepted - ACCEPTANCE)), 1e-3), longest_step)
        if stands:
            farm.x[count], farm.y[count], farm.height[count] = x, y, height
            power += 0.0 if waiting else change(winds, farm, count, 1.0, KEEP)
            count, heights = count + 1, heights + height
    return count, power, step


def cell_size(rules: Rules, winds: Winds) -> float:
    return max(FINEST * winds.reach, 4 * math.sqrt(rules.region.half_width * rules.region.half_height / CELLS))


@kernel
def pair_losses(rules: Rules, winds: Winds, farm: Standing, total: float, cell: float) -> np.ndarray:
    """The kW lost by two turbines at each offset, if other wakes already sum to `total` on both. Spoils `farm`."""
    columns, rows = int(4 * rules.region.half_width / cell) + 3, int(4 * rules.region.half_height / cell) + 3
    response, losses = winds.response, np.empty((columns, rows), np.float32)
    farm.x[0], farm.y[0], free = 0.0, 0.0, farm.free[0]
    for column, row in np.ndindex(columns, rows):
        farm.x[1], farm.y[1] = (column + 0.5 - columns / 2) * cell, (row + 0.5 - rows / 2) * cell
        loss = math.inf if math.hypot(farm.x[1], farm.y[1]) < rules.spacing - cell else 0.0
        for index in range(find_wakes(winds, farm, np.int64(1))):
            for wind in (farm.wind[index], np.uint32(farm.wind[index] ^ 1)):
                loss += power_share(response, wind, free, total)
                loss -= power_share(response, wind, free, total + farm.term[index])
        losses[column, row] = loss
    return losses


@lean_kernel
def rough_loss(table: Table, farm: Standing, count: int, x: float, y: float) -> float:
    """Of a turbine at this place, with the first `count`."""
    losses, cell = table
    loss, scale, (columns, rows) = np.float32(0), 1 / cell, losses.shape
    for other in range(count):
        column, row = (x - farm.x[other]) * scale + columns / 2, (y - farm.y[other]) * scale + rows / 2
        loss += losses[np.uint32(column), np.uint32(row)]
    return float(loss)


@lean_kernel
def sift(
    rules: Rules, winds: Winds, farm: Standing, table: Table, heat_kw: float, budget: int, rng: np.random.Generator
) -> None:
    """Metropolis moves in a full `farm`, each evaluated only if the table gives it a chance."""
    region, last = rules.region, len(farm.x) - 1
    while budget > PLACES // LOOKS:
        budget -= PLACES // LOOKS
        swap(farm, pick(rng, len(farm.x)), last)
        x, y, worth = farm.x[last], farm.y[last], -change(winds, farm, last, -1.0, KEEP)
        rough = rough_loss(table, farm, last, x, y)
        for _ in range(PLACES):
            kind, east, north = rng.random(), signed(rng), signed(rng)
            if kind < FAR_IN_STEP:
                new_x, new_y = _in_step(farm, last, rng)
            elif kind < FAR_OFF:
                new_x, new_y = REACH * region.half_width * east, REACH * region.half_height * north
            else:
                length = winds.reach * SHORTEST * math.exp(math.log(LONGEST / SHORTEST) * rng.random())
                new_x, new_y = x + length * east, y + length * north
            new_x, new_y = nearest_allowed(region, new_x, new_y)
            new_rough, allowed = rough_loss(table, farm, last, new_x, new_y), -heat_kw * math.log(rng.random())
            if new_rough - rough > allowed + heat_kw / 2 or abs(new_x - x) + abs(new_y - y) < 1e-9:
                continue
            farm.x[last], farm.y[last] = new_x, new_y
            if budget > 0 and is_clear(farm.x, farm.y, last, rules.spacing):
                new_worth, budget = change(winds, farm, last, 1.0, TRY), budget - 1
                if worth - new_worth < allowed:
                    x, y, worth, rough = new_x, new_y, new_worth, new_rough
        farm.x[last], farm.y[last] = x, y
        change(winds, farm, last, 1.0, KEEP)
