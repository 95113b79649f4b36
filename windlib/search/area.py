"""A problem on an open site in the form that searches share, with a feasible layout even where it is nearly full."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from windlib.errors import Floats
from windlib.model.layout import Layout
from windlib.model.site import Site
from windlib.search.lattices import GENES, lay_lattice
from windlib.search.moves import Winds, index_winds
from windlib.search.problem import Problem
from windlib.search.rules import SLACK_M, Rules, build_rules, push_apart
from windlib.search.slopes import rose_parts

FINE_ROSE = 72  # directions; with fewer, a lattice can hide between them
PACKING_TRIES = 40


class Area:
    """Points are rows of x, y and hub height, counted from the region's `origin` on the map."""

    def __init__(self, problem: Problem) -> None:
        assert isinstance(problem.site, Site)
        self.problem, self.crs = problem, problem.site.crs
        self.rules, self.origin = build_rules(problem)
        self.winds = index_winds(problem.response(), problem.standing(self.origin))
        self.directions = len(problem.climate.windy_rows)
        self.fine = self.directions >= FINE_ROSE

    def placed(self, points: Floats) -> Layout:
        x, y, heights = points
        return Layout(x + self.origin[0], y + self.origin[1], heights, self.crs)

    @cached_property
    def packing(self) -> Floats:
        """Feasible points, even on a site where no lattice is."""
        places = _packed(self.problem, self.rules, self.origin)
        return np.vstack([places, np.full(places.shape[1], self.rules.lowest)])

    @cached_property
    def smooth_parts(self) -> list[Winds]:
        """The winds that gradient steps see, or none. In a fine rose, a hub test averages out like an overlap."""
        problem = self.problem
        if problem.hub_test:
            if not self.fine:
                return []
            problem = replace(problem, wake=replace(problem.wake, overlap="area"))  # type: ignore[call-arg]
        whole = problem.response()
        parts = rose_parts(whole.directions_deg)
        cut = [whole._replace(power=whole.power[at], directions_deg=whole.directions_deg[at]) for at in parts]
        return [index_winds(part, self.winds.neighbours) for part in cut]


def _rows(site: Site, spacing: float) -> Iterator[Floats]:
    """Straight or staggered rows that reach from side to side of the site's narrowest rectangle."""
    rectangle = shapely.oriented_envelope(site.geometry)
    if site.geometry.area < rectangle.area / 4:  # scattered parcels: the rows would be many, and mostly off the site
        return
    corners = shapely.get_coordinates(rectangle)
    for along, across in itertools.permutations(corners[[1, 3]] - corners[0]):
        length, width = np.hypot(*along) + SLACK_M, np.hypot(*across) + SLACK_M
        for gaps in range(max(int(width / spacing), 1), int(2 * width / spacing) + 1):
            shift = math.sqrt(max(spacing**2 - (width / gaps) ** 2, 0.0))
            u, row = np.meshgrid(np.arange(0, length, max(spacing, 2 * shift)), np.arange(gaps + 1))
            points = corners[0, :, None] + np.outer(along, (u + row % 2 * shift) / np.hypot(*along))
            points += np.outer(across, row / gaps)
            yield points[:, site.distance_outside_m(*points) < SLACK_M]


def _packed(problem: Problem, rules: Rules, origin: Floats) -> Floats:
    """Rows x and y of a feasible layout: the user's, or a lattice, or else rows with more squeezed in."""
    if problem.start and rules.fewest <= min(len(problem.start), rules.most):
        points = np.array([problem.start.x_m - origin[0], problem.start.y_m - origin[1]])[:, : rules.most].copy()
        if push_apart(rules, points[0], points[1], 200):
            return points
    rng = np.random.default_rng(0)  # so that whether the turbines fit is not a matter of the seed
    best, points = np.zeros((2, 0)), np.zeros((2, min(rules.fewest, rules.most)))
    for attempt in range(50 * PACKING_TRIES):
        genes = rng.random(GENES)
        if attempt % 2:  # the densest, hexagonal
            genes[1:4] = 1.0, 0.0, 0.0
        placed = lay_lattice(rules, genes, points.shape[1], points[0], points[1], False)
        if placed == rules.fewest:
            return points
        if placed > best.shape[1]:
            best = points[:, :placed].copy()
    for rows in _rows(problem.free_site(), rules.spacing):
        points = np.ascontiguousarray(rows[:, : rules.fewest] - origin[:, None])
        if points.shape[1] > best.shape[1] and push_apart(rules, points[0], points[1], 10):
            best = points
    half = np.array([[rules.region.half_width], [rules.region.half_height]])
    failures = 0
    while best.shape[1] < rules.fewest:
        if failures == PACKING_TRIES:
            raise problem.unpacked(best.shape[1])
        shaken = best + rng.normal(0, rules.spacing * failures / PACKING_TRIES, best.shape)
        trial = np.hstack([shaken, half * rng.uniform(-1, 1, (2, 1))])
        sweeps = min(max(50_000_000 // trial.shape[1] ** 2, 100), 2000)
        best, failures = (trial, 0) if push_apart(rules, trial[0], trial[1], sweeps) else (best, failures + 1)
    return best
