"""Skewed lattices to start from, and a cheap way to choose their shape: by the wakes on one turbine of an endless one.

Where the wind has few directions, good lattices are needles: a turn of one degree matters.
"""

import math

import numpy as np

from windlib.compiled import inline_kernel, kernel, lean_kernel
from windlib.errors import Floats
from windlib.optimizers.ledger import copy, signed
from windlib.search.moves import KEEP, TRY, Standing, Winds, change, find_wakes, swap
from windlib.search.problem import free_wind, power_share, priced
from windlib.search.rules import Rules, is_clear, nearest_allowed

# A lattice has eight genes from 0 to 1: turn, aspect, skew, density, two offsets, number of turbines and hub height.
NUDGES = np.array([0.005, 0.02, 0.03, 0.1, 0.3, 0.3, 0.1, 0.2])  # a large step in each
GENES, DENSITY, COUNT = len(NUDGES), 3, 6
SHAPE_GENES = (0, 1, 2)  # turn, aspect and skew
RADIUS_CELLS = 8.0  # wakes from further away hardly depend on the shape
ALMOST_ONE = 1 - 1e-9
TRIM_TRIES = 4
DRAWN_SHARE = 0.6  # of the shapes; the rest are nudges of the best


@inline_kernel
def wanted_count(rules: Rules, genes: Floats) -> int:
    return rules.fewest + int(genes[COUNT] * (rules.most - rules.fewest + 1))


@inline_kernel
def lattice_cell(rules: Rules, genes: Floats, count: int) -> tuple[float, float, float, float]:
    """The step along a row, each row's shift, the step across rows, and the factor by which the spacing widened it."""
    span = math.hypot(rules.region.half_width, rules.region.half_height)
    cell_area = max(rules.region.area / count * (0.9 + 0.9 * genes[3]), span**2 / (25 * count))
    along = max(math.sqrt(cell_area) * (1.075 - 0.7 * genes[1]), rules.spacing)
    skew = (genes[2] - 0.5) * along
    across = max(cell_area / along, math.sqrt(max(rules.spacing**2 - skew**2, 0.0)))
    return along, skew, across, across / (cell_area / along)


@lean_kernel
def _least(values: Floats, count: int) -> int:
    """The place of the least of the first `count`."""
    least = 0
    for place in range(count):
        least = place if values[place] < values[least] else least
    return least


@kernel
def lay_lattice(rules: Rules, genes: Floats, count: int, x: Floats, y: Floats, fill: bool) -> int:
    """Puts up to `count` turbines on the lattice points in or nearest to the site, and returns how many fit.

    With `fill`, it takes as many points as the rules allow, from the site and a rim that the density gene sets.
    """
    region = rules.region
    span = math.hypot(region.half_width, region.half_height)
    along, skew, across, _ = lattice_cell(rules, genes, count)
    cos, sin = math.cos(math.pi * genes[0]), math.sin(math.pi * genes[0])
    rows, columns = int(span / across) + 2, int(span / along) + 2
    points, found = np.empty((3, (2 * rows + 1) * (2 * columns + 1))), np.int64(0)
    for row in range(-rows, rows + 1):
        for column in range(-columns, columns + 1):
            u, v = (column + (genes[4] + row * skew / along) % 1 - 0.5) * along, (row + genes[5] - 0.5) * across
            free_x, free_y = u * cos - v * sin, u * sin + v * cos
            if abs(free_x) < region.half_width + across and abs(free_y) < region.half_height + across:
                near_x, near_y = nearest_allowed(region, free_x, free_y)
                points[0, found], points[1, found] = near_x, near_y
                points[2, found] = (near_x - free_x) ** 2 + (near_y - free_y) ** 2
                found += 1
    placed, rim = np.int64(0), genes[3] * across if fill else math.inf
    while placed < (rules.most if fill else count) and found:
        nearest = _least(points[2], found)
        if placed >= rules.fewest and points[2, nearest] > rim**2:
            break
        x[placed], y[placed] = points[0, nearest], points[1, nearest]
        placed += is_clear(x, y, placed, rules.spacing)
        found -= 1
        for part in range(3):
            points[part, nearest] = points[part, found]
    return int(placed)


@lean_kernel
def endless_score(rules: Rules, winds: Winds, farm: Standing, genes: Floats) -> float:
    """As if every turbine made the same power. A far point counts for less, as it is more often off the site."""
    wanted = wanted_count(rules, genes)
    along, skew, across, widened = lattice_cell(rules, genes, wanted)
    count = round(wanted / widened)
    if count < rules.fewest:
        return math.inf
    cos, sin = math.cos(math.pi * genes[0]), math.sin(math.pi * genes[0])
    radius, others = math.sqrt(along * across) * min(RADIUS_CELLS, 0.7 * math.sqrt(count)), np.int64(0)
    for row in range(int(radius / across) + 1):  # half of the plane; the other half mirrors it
        v, shift = row * across, row * skew / along
        half = math.sqrt(max(radius**2 - v**2, 0.0)) / along
        for column in range(math.ceil(-half - shift) if row else 1, math.floor(half - shift) + 1):
            if others < len(farm.x) - 1:
                u = (column + shift) * along
                farm.x[others], farm.y[others], farm.height[others] = u * cos - v * sin, u * sin + v * cos, rules.lowest
                others += 1
    farm.x[others], farm.y[others], farm.height[others] = 0.0, 0.0, rules.lowest
    found, total, side = find_wakes(winds, farm, others), farm.total[others], math.sqrt(along * across * count)
    total[:] = 0.0
    for index in range(found):
        total[farm.wind[index]] += farm.term[index] * max(1 - abs(farm.downstream[index]) / side, 0.0)
    free, power = free_wind(winds.response, rules.lowest), 0.0
    for row in range(len(total)):
        power += power_share(winds.response, row, free, total[row] + total[row ^ 1])
    return priced(rules.prices, count, count * rules.lowest, count * power)


@kernel
def screen(rules: Rules, winds: Winds, farm: Standing, genes: Floats, shapes: int, rng: np.random.Generator) -> Floats:
    """These genes with the best of many shapes. The prices in `rules` should have no steps."""
    best, trial, least = genes.copy(), genes.copy(), math.inf
    for shape in range(shapes):
        size, drawn = 3 * 10 ** (-2 * rng.random()), shape < DRAWN_SHARE * shapes
        for gene in SHAPE_GENES:
            nudged = best[gene] + size * NUDGES[gene] * signed(rng)
            trial[gene] = rng.random() if drawn else nudged % 1
        if not drawn:
            trial[COUNT] = min(best[COUNT] * (1 + 0.02 * size * signed(rng)), ALMOST_ONE)
        score = endless_score(rules, winds, farm, trial)
        if score < least:
            least = score
            copy(trial, best)
    return best


@kernel
def trim(winds: Winds, farm: Standing, count: int, power: float, left: int) -> float:
    """Takes away the turbine that adds least until `left` stand, and returns their power.

    Only the weakest few by their own power are tried, as each try costs a move.
    """
    own = np.empty(count)
    while count > left:
        count -= 1
        for turbine in range(count + 1):
            own[turbine] = 0.0
            for row in range(farm.share.shape[1]):
                own[turbine] += farm.share[turbine, row]
        chosen, most = count, -math.inf
        for _ in range(min(TRIM_TRIES, count + 1)):
            weakest = _least(own, count + 1)
            own[weakest] = math.inf
            swap(farm, weakest, count)
            gain = change(winds, farm, count, -1.0, TRY)
            swap(farm, weakest, count)
            if gain > most:
                chosen, most = weakest, gain
        swap(farm, chosen, count)
        power += change(winds, farm, count, -1.0, KEEP)
    return power
