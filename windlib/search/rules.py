"""Where turbines may stand on an open site, as kernels see it: within its region, and apart from each other."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from windlib.compiled import inline_kernel, kernel, lean_kernel
from windlib.errors import Floats, Integers
from windlib.model.site import Site
from windlib.search.problem import Problem

CELLS = 48  # along each side of the square that holds the site
MARGIN = 1.137  # that square's side over the site's
SKEW = 0.0123456789  # a cell's reference point is this far north of its centre, and so off a square site's diagonals
SLACK_M = 1e-7  # lets a packing that fits exactly survive rounding


class Region(NamedTuple):
    """Coordinates are from the middle of the site's bounding box. The square around it is cut into cells."""

    radius: float  # of a circular site; zero for polygons
    half_width: float
    half_height: float
    area: float
    cell: float
    inside: np.ndarray  # [cell]: whether its reference point is
    first_edge: Integers  # [cell]; its edges run up to the next cell's first
    edges: Floats  # rows of (x, y) at both ends: those that cross a cell, or may be the nearest to a point in it


def build_region(site: Site) -> tuple[Region, Floats]:
    """The region, and where its origin lies on the map."""
    corners = np.reshape(site.geometry.bounds, (2, 2))
    origin, half = corners.mean(axis=0), np.ptp(corners, axis=0) / 2
    if site.disc:
        radius, nothing = site.disc[2], np.zeros(0, np.int64)
        region = Region(radius, radius, radius, math.pi * radius**2, 0.0, nothing > 0, nothing, np.zeros((0, 4)))
        return region, np.array(site.disc[:2])
    shape = shapely.transform(shapely.remove_repeated_points(site.geometry), lambda points: points - origin)
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape))]
    ends = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
    cell = 2 * MARGIN * half.max() / CELLS
    x, y = (np.indices((CELLS, CELLS)).reshape(2, -1) + 0.5 - CELLS / 2) * cell
    inside, centres = shapely.contains_xy(shape, x, y + SKEW * cell), shapely.points(x, y)
    tree = shapely.STRtree(shapely.linestrings(ends))
    distance = tree.query_nearest(centres, return_distance=True, all_matches=False)[1]
    diagonal = cell * math.sqrt(2)
    within = np.where(inside & (distance > diagonal / 2), 0.0, distance + diagonal)
    owner, edge = tree.query(centres, "dwithin", within)
    order = np.lexsort((edge, owner))
    edges = ends.reshape(-1, 4)[edge[order]]
    first_edge = np.searchsorted(owner[order], np.arange(CELLS**2 + 1))
    return Region(0.0, half[0], half[1], shape.area, cell, inside, first_edge, edges), origin


@inline_kernel
def nearest_allowed(region: Region, x: float, y: float) -> tuple[float, float]:
    """The point itself if it is on the site, or else the nearest on the boundary, in a time that hardly varies."""
    if region.radius > 0:
        shrink = min(region.radius / math.sqrt(x * x + y * y), 1.0)
        return x * shrink, y * shrink
    limit = region.cell * (CELLS / 2 - 1e-6)
    x, y = min(max(x, -limit), limit), min(max(y, -limit), limit)
    column, row = int(x / region.cell + CELLS / 2), int(y / region.cell + CELLS / 2)
    cell = column * CELLS + row
    to_x, to_y = (column + 0.5 - CELLS / 2) * region.cell - x, (row + 0.5 + SKEW - CELLS / 2) * region.cell - y
    inside, least, nearest = region.inside[cell], math.inf, (x, y)
    for edge in range(region.first_edge[cell], region.first_edge[cell + 1]):
        from_x, from_y = region.edges[edge, 0] - x, region.edges[edge, 1] - y
        end_x, end_y = region.edges[edge, 2] - x, region.edges[edge, 3] - y
        dx, dy = end_x - from_x, end_y - from_y
        # Each edge between the point and its cell's reference point swaps inside and outside.
        straddles = (to_x * from_y > to_y * from_x) != (to_x * end_y > to_y * end_x)
        separates = (dx * from_y > dy * from_x) != (dx * (from_y - to_y) > dy * (from_x - to_x))
        inside ^= straddles & separates
        along = min(max(-(from_x * dx + from_y * dy) / (dx * dx + dy * dy), 0.0), 1.0)
        gap_x, gap_y = from_x + along * dx, from_y + along * dy
        if gap_x * gap_x + gap_y * gap_y < least:
            least, nearest = gap_x * gap_x + gap_y * gap_y, (x + gap_x, y + gap_y)
    return (x, y) if inside else nearest


class Rules(NamedTuple):
    region: Region
    spacing: float
    fewest: int
    most: int
    lowest: float
    highest: float
    towers: Floats
    prices: Floats
    tight: bool = False  # adds the moves that a nearly full site needs


def room_for(site: Site, spacing_m: float) -> int:
    """Discs of half the spacing cannot cover more than the site and its rim, which bounds the memory and the work."""
    return math.ceil(1.02 * site.geometry.buffer(spacing_m / 2).area / (math.pi * spacing_m**2 / 4))


def build_rules(problem: Problem) -> tuple[Rules, Floats]:
    """The rules, and where their region's origin lies on the map."""
    site = problem.free_site()
    region, origin = build_region(site)
    spacing, (fewest, most) = float(problem.spacing_m), map(int, problem.turbines)
    most, (lowest, highest) = min(most, room_for(site, spacing)), map(float, problem.hub_heights_m)
    prices = replace(problem, turbines=(1, most)).prices()
    return Rules(region, spacing, fewest, most, lowest, highest, problem.towers(), prices), origin


@lean_kernel
def is_clear(x: Floats, y: Floats, count: int, spacing: float) -> bool:
    """Whether point number `count` keeps its distance from those before it."""
    clashes, least = 0, max(spacing - SLACK_M, SLACK_M) ** 2
    for other in range(count):
        clashes += (x[other] - x[count]) ** 2 + (y[other] - y[count]) ** 2 < least
    return clashes == 0


@kernel
def push_apart(rules: Rules, x: Floats, y: Floats, sweeps: int) -> bool:
    """Moves each pair that is too close directly apart, and says whether that ended every clash."""
    for _ in range(sweeps):
        clear = True
        for first in range(len(x)):
            x[first], y[first] = nearest_allowed(rules.region, x[first], y[first])
            for second in range(first):
                dx, dy = x[first] - x[second], y[first] - y[second]
                if dx * dx + dy * dy < max(rules.spacing - SLACK_M, SLACK_M) ** 2:
                    clear = False
                    dx, dy = (dx, dy) if dx or dy else (1e-3 * math.cos(first), 1e-3 * math.sin(first))
                    push = 0.9 * (max(rules.spacing, 1e-2) / math.sqrt(dx * dx + dy * dy) - 1)  # 0.5 would just do
                    x[first], y[first] = nearest_allowed(rules.region, x[first] + push * dx, y[first] + push * dy)
                    x[second], y[second] = nearest_allowed(rules.region, x[second] - push * dx, y[second] - push * dy)
        if clear:
            return True
    return False
