"""Mosetti et al. (1994): 0.3 u³ kW with no rated power, a hub test and root-sum-square wakes, on 10 × 10 cells.

A layout here is a row of 100 truth values, one for each cell, read like a map: west to east, from the north.
The model is given twice: as a `Problem` for the searches, and as `Wakes` in NumPy for the proofs.
"""

import csv
import math
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windlib.errors import Floats, InputError, Integers, check_choice
from windlib.model.climate import Climate
from windlib.model.cost import mosetti_cost
from windlib.model.curve import Curve
from windlib.model.layout import Layout
from windlib.model.site import Grid
from windlib.model.turbine import Turbine
from windlib.model.wake import Jensen
from windlib.paths import DATA
from windlib.search.problem import Problem

Cells = NDArray[np.bool_]

FOLDER = DATA / "mosetti"
CASES, RADII, ROSES = ("a", "b", "c"), ("expanded", "rotor"), ("feng_shen", "turner", "biswas")
SIDE, CELLS, PITCH_M = 10, 100, 200.0
ROTOR_RADIUS_M, HUB_M, THRUST, KW_PER_SPEED_CUBED = 20.0, 60.0, 0.88, 0.3
EXPANSION = 0.5 / math.log(HUB_M / 0.3)  # over a roughness of 0.3 m
INDUCTION = (1 - math.sqrt(1 - THRUST)) / 2
START_RADIUS_M = {
    "expanded": ROTOR_RADIUS_M * math.sqrt((1 - INDUCTION) / (1 - 2 * INDUCTION)),
    "rotor": ROTOR_RADIUS_M,
}


class Convention(NamedTuple):
    """A case, with the choices on which papers differ. Only case (c) has a rose."""

    case: str
    radius: str
    rose: str = ""

    @property
    def name(self) -> str:
        return "_".join(filter(None, self))

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.radius, self.rose)))


CONVENTIONS = (
    *(Convention(case, radius) for case in "ab" for radius in RADII),
    *(Convention("c", radius, rose) for radius in RADII for rose in ROSES),
)


def convention(case: str, radius: str = "expanded", rose: str = "feng_shen") -> Convention:
    """`case` is "a" or "mosetti_a", and so on."""
    check_choice("the case", case, (*(f"mosetti_{letter}" for letter in CASES), *CASES))
    check_choice("the wake's radius", radius, RADII)
    check_choice("the rose", rose, ROSES)
    return Convention(case[-1], radius, rose if case[-1] == "c" else "")


@cache
def _climate(case: str, rose: str) -> Climate:
    if case != "c":
        count = 1 if case == "a" else 36
        return Climate.table(np.arange(count) * 360 / count, np.full(count, 12.0), np.full(count, 1 / count))
    with (FOLDER / "roses.csv").open(encoding="utf-8") as file:
        table = np.array([row[1:] for row in csv.reader(file) if row[0] == rose], dtype=float)
    return Climate(table[:, 0], np.array([8.0, 12.0, 17.0]), table[:, 1:] / 100)  # as printed: one sums to 100.33%


def mosetti_problem(chosen: Convention) -> Problem:
    """The least cost per kW, over every number of turbines."""
    turbine = Turbine(2 * ROTOR_RADIUS_M, HUB_M, Curve.cubic(KW_PER_SPEED_CUBED * 30**3, 0, 30, 30), THRUST)
    expanded = chosen.radius == "expanded"
    wake = Jensen(EXPANSION, overlap="hub", expanded_decay=expanded, expanded_cone=expanded)
    grid, climate = Grid(SIDE, SIDE, PITCH_M, PITCH_M / 2), _climate(chosen.case, chosen.rose)
    return Problem(grid, turbine, climate, wake, PITCH_M, (1, CELLS), (HUB_M, HUB_M), mosetti_cost)


def positions_m(rows: int = SIDE, columns: int = SIDE) -> Floats:
    """The x and the y of each cell's centre."""
    row, column = np.indices((rows, columns)).reshape(2, -1)
    return PITCH_M * np.array([column + 0.5, rows - row - 0.5])


def images(side: int = SIDE) -> Integers:
    """[image, cell]: the cells under each of the square's eight turns and mirrors, unmoved first."""
    square = np.arange(side * side).reshape(side, side)
    return np.array([np.rot90(face, turns).ravel() for face in (square, square.T) for turns in range(4)])


def as_cells(layout: Layout) -> Cells:
    """The origin may be anywhere, since moving a whole farm changes no wake."""
    steps = (np.array([layout.x_m, layout.y_m]) - PITCH_M / 2) / PITCH_M
    if steps.min() < 0 or steps.max() > SIDE - 1 or (steps % 1).any():
        steps -= steps.min(axis=1, keepdims=True)
    column, row = whole = steps.round().astype(int)
    if np.abs(steps - whole).max() > 0.005 or whole.max() >= SIDE or len(set(zip(column, row, strict=True))) < len(row):
        raise InputError("the turbines do not stand on 10 × 10 points 200 m apart, and no other grid is covered")
    return np.isin(np.arange(CELLS), (SIDE - 1 - row) * SIDE + column)


def as_layout(cells: Cells) -> Layout:
    x, y = positions_m()[:, cells]
    return Layout(x, y)


def as_rows(cells: Cells) -> list[str]:
    return ["".join(map(str, row)) for row in cells.reshape(SIDE, SIDE).astype(int)]


def from_rows(rows: Iterable[str]) -> Cells:
    return np.array([mark == "1" for row in rows for mark in row])


def lost_share(squares: Floats) -> Floats:
    """The share of its power that a turbine loses under deficits whose squares have this sum."""
    speed = 1 - np.sqrt(squares)
    return 1 - speed * speed * speed


class Wakes(NamedTuple):
    free_kw: Floats  # [direction]: its share of the mean power of a turbine in free wind
    squares: Floats  # [direction, cell, waker]: the squared deficit that a turbine at `waker` causes at `cell`

    def power_kw(self, cells: Cells) -> float:
        totals = (self.squares @ cells)[:, cells]
        return float(self.free_kw @ (1 - lost_share(totals)).sum(axis=1))


@cache
def wakes(chosen: Convention, rows: int = SIDE, columns: int = SIDE) -> Wakes:
    climate, start_m = _climate(chosen.case, chosen.rose), START_RADIUS_M[chosen.radius]
    x, y = positions_m(rows, columns)
    east, north = x - x[:, None], y - y[:, None]  # from each cell to each waker
    angle = np.radians(climate.directions_deg)[:, None, None]
    upwind = east * np.sin(angle) + north * np.cos(angle)
    aside = east * np.cos(angle) - north * np.sin(angle)
    width_m = start_m + EXPANSION * np.abs(upwind)
    deficit = 2 * INDUCTION * (start_m / width_m) ** 2
    inside = (upwind > 0) & (np.abs(aside) < width_m)
    free_kw = KW_PER_SPEED_CUBED * climate.probability @ climate.speeds_ms**3
    return Wakes(free_kw, np.where(inside, deficit**2, 0.0))
