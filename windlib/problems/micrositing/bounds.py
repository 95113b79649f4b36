"""Upper bounds on the power of N turbines under top-hat wakes that add as a root-sum-square.

The site is cut into strips along the wind, and wakes between strips are ignored. A strip is cut into rows too short to
hold two turbines, and each wake is taken at the narrowest and weakest that its two rows allow. Every step can only
raise the power. What is left is searched exhaustively, by branch and bound. Losses are in unwaked turbines.
"""

import math
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view
from shapely.affinity import rotate

from windlib.compiled import kernel
from windlib.errors import Floats, InputError, check_whole
from windlib.model.turbine import Turbine
from windlib.model.wake import Jensen, Wake

LENGTH_STEP_M = 50  # strips are lengthened to a multiple of this, so that few need a search


class Cone(NamedTuple):
    """All that the bounds know of the model."""

    radius_m: float
    expansion: float
    induction: float
    spacing_m: float

    @classmethod
    def of(cls, turbine: Turbine, wake: Wake, spacing_m: float) -> "Cone":
        if not isinstance(wake, Jensen) or wake != Jensen(wake.expansion, "hub", "rss", expanded_decay=True):
            raise InputError("the bounds are proved only for the paper's top-hat wakes, added as a root-sum-square")
        induction = (1 - math.sqrt(1 - turbine.fixed_thrust("a bound"))) / 2
        return cls(turbine.diameter_m / 2, wake.expansion, induction, spacing_m)

    def deficit(self, behind_m: Floats) -> Floats:
        expanded_m = self.radius_m * math.sqrt((1 - self.induction) / (1 - 2 * self.induction))
        return 2 * self.induction / (1 + self.expansion * behind_m / expanded_m) ** 2


@kernel
def _loss(squares: float) -> float:
    return 1 - max(1 - math.sqrt(squares), 0.0) ** 3


@kernel
def least_loss(squares: Floats, count: int) -> float:
    """Of `count` turbines, at most one in each row, where `squares[rows apart, lanes apart]` is a squared deficit."""
    rows, lanes = squares.shape
    felt = np.zeros((rows + 1, rows, lanes))  # [rows decided, row, lane]: the wakes of the turbines placed so far
    lane, placed, lost = np.full(rows, -1), np.zeros(rows + 1, np.int64), np.zeros(rows + 1)
    floors, best, row = np.empty(rows), np.inf, 0
    while row >= 0:
        lane[row] += 1
        # By symmetry the first turbine stands in the first row and in its left half. Lane `lanes` is an empty row.
        if lane[row] > (lanes if row else (lanes - 1) // 2):
            lane[row], row = -1, row - 1
            continue
        taken, left = lane[row] < lanes, rows - row - 1
        placed[row + 1] = placed[row] + taken
        lost[row + 1] = lost[row] + (_loss(felt[row, row, lane[row]]) if taken else 0.0)
        wanted, floor = count - placed[row + 1], lost[row + 1]
        if wanted > left or floor >= best:
            continue
        if wanted == 0:
            best = floor
            continue
        for later in range(left):  # each turbine still to come loses at least what those placed already cost it
            least = np.inf
            for other in range(lanes):
                total = felt[row, row + 1 + later, other] + (squares[later + 1, abs(other - lane[row])] if taken else 0)
                felt[row + 1, row + 1 + later, other], least = total, min(least, total)
            rank = later
            while rank and floors[rank - 1] > least:
                floors[rank], rank = floors[rank - 1], rank - 1
            floors[rank] = least
        for rank in range(wanted):
            floor += _loss(floors[rank])
        if floor < best:
            row += 1
    return best


@cache
def mesh_strip(cone: Cone, lanes: int, points: int, pitch_m: float) -> Floats:
    """The least loss of 0, 1, 2, ... turbines on a strip of the mesh, `lanes` points wide and `points` long."""
    step = math.ceil(cone.spacing_m / pitch_m)
    check_whole("a strip's lanes", lanes, 1, step)  # in a wider strip, two turbines could stand abreast
    rows = math.ceil(points / step)
    apart, aside_m, losses = np.arange(rows)[:, None], pitch_m * np.arange(lanes), [0.0]
    farthest_m = pitch_m * np.minimum(step * (apart + 1) - 1, points - 1)
    for count in range(1, rows + 1):
        spacings = np.maximum(apart - (rows - count), 1)  # all but rows − count of the rows between are taken
        nearest_m = pitch_m * np.maximum(step * spacings, step * (apart - 1) + 1)
        surely_waked = aside_m < cone.radius_m + cone.expansion * nearest_m
        losses.append(least_loss(surely_waked * cone.deficit(farthest_m) ** 2, count))
    return np.array(losses)


def shared_out(strips: Iterable[Floats], most: int) -> Floats:
    """The least loss of 0 to `most` turbines, however they are shared among strips; infinite if they do not fit."""
    least = np.append(0, np.full(most, np.inf))
    for strip in strips:
        padded = np.append(np.full(len(strip) - 1, np.inf), least)
        least = (sliding_window_view(padded, len(strip)) + strip[::-1]).min(axis=1)
    return least


def mesh_loss(cone: Cone, lanes: int, columns: int, points: int, pitch_m: float, most: int) -> Floats:
    """On a mesh with square spacing, in a wind along its columns."""
    widths = np.diff([*range(0, columns, lanes), columns])
    return shared_out((mesh_strip(cone, int(width), points, pitch_m) for width in widths), most)


def _narrow(cone: Cone) -> tuple[float, float]:
    """The width of a strip in which each turbine wakes all behind it, and the least distance along it between two."""
    width_m = cone.radius_m + cone.expansion * cone.spacing_m  # too wide, so the distance that follows is too short
    along_m = math.sqrt(max(cone.spacing_m**2 - width_m**2, 0))
    if along_m < cone.spacing_m / 2:
        raise InputError("the rotor is too large beside the spacing for this bound")
    return cone.radius_m + cone.expansion * along_m, along_m


@cache
def _free_strip(cone: Cone, length_m: float) -> Floats:
    row_m = _narrow(cone)[1]
    rows = int(length_m / row_m) + 1
    squares = cone.deficit(np.minimum(row_m * np.arange(1.0, rows + 1), length_m)[:, None]) ** 2
    return np.array([0.0, *(least_loss(squares, count) for count in range(1, rows + 1))])


def free_loss(cone: Cone, side_m: float, most: int, within_deg: int = 0) -> Floats:
    """Anywhere in a square, with round or square spacing, in any wind `within_deg` of a side; 45 covers all winds."""
    width_m, losses = _narrow(cone)[0], []
    # One direction stands for all within half a degree, if the square grows by as far as that turn moves a corner.
    grown_m = side_m + 2 * math.radians(0.5) * side_m / math.sqrt(2) if within_deg else side_m
    for angle_deg in np.arange(within_deg) + 0.5 if within_deg else [0]:
        site = rotate(shapely.box(0, 0, grown_m, grown_m), angle_deg)
        west, south, east, north = site.bounds
        edges = np.arange(west, east, width_m)
        extents = shapely.bounds(shapely.intersection(site, shapely.box(edges, south, edges + width_m, north)))
        lengths_m = LENGTH_STEP_M * np.ceil((extents[:, 3] - extents[:, 1]) / LENGTH_STEP_M)
        losses.append(shared_out((_free_strip(cone, length_m) for length_m in lengths_m), most))
    return np.min(losses, axis=0)
