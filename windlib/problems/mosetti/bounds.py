"""Proved upper bounds on the power of any number of turbines. docs/check.md has the proof, step by step.

Nothing stored is trusted: whatever numbers a certificate holds, the bound made from them is valid.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from windlib.errors import Floats, Integers
from windlib.problems.mosetti.model import FOLDER, SIDE, Convention, images, lost_share, wakes
from windlib.problems.mosetti.records import best_found

CERTIFICATES = FOLDER / "certificates.npz"
ANCHORS = (9, 15, 19, 24, 29, 34, 39, 45, 54, 70, 92)  # the counts with stored slopes; the others mix two
STEP = 0.0045  # of a stored slope, so that the steepest fits in a byte
STRONGEST = 10  # wakers of a cone whose every subset is tried
ROUNDING = 1e-9  # of a matrix's norm: far more than the error of its sums and of its least eigenvalue


class Batch(NamedTuple):
    """The cones with one number of strong wakers. A cone is a cell and a wind, with the cells that can wake it."""

    present: np.ndarray  # [subset, term]: whether the term's waker, or both of its two, are in the subset
    lost: np.ndarray  # [subset, cone]: the share of power that the subset takes


class Cones:
    """Turns slopes, one for each strong waker of each cone and for each two, into a quadratic floor under the loss."""

    def __init__(self, chosen: Convention, side: int = SIDE, strongest: int = STRONGEST) -> None:
        squares, self.cells = wakes(chosen, side, side).squares, side * side
        self.copies, self.images = np.ones(len(squares)), images(side)[:1]
        if chosen.case == "b":  # turns and mirrors of the square carry the winds from 0° to 40° onto all 36
            squares, self.copies, self.images = squares[:5], np.array([4, 8, 8, 8, 8]), images(side)
        totals = squares.sum(axis=2, keepdims=True)
        assert totals.max() < 1  # beyond a deficit of 1 the loss would not be concave
        ranked = np.argsort(-squares.round(12), axis=2, kind="stable")  # rounded, so that every CPU breaks ties alike
        sizes = np.minimum((squares > 0).sum(axis=2), strongest)

        self.batches, slopes, constants = [], [], []
        for size in np.unique(sizes[sizes > 0]):
            wind, cell = np.nonzero(sizes == size)
            wakers = ranked[wind, cell, :size].T
            subsets = (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(float)
            one, other = np.triu_indices(size)
            lost = lost_share(subsets @ squares[wind, cell, wakers])
            self.batches.append(Batch(subsets[:, one] * subsets[:, other], lost))
            first = np.where((one == other)[:, None], cell, wakers[one])
            slopes.append(np.reshape(np.broadcast_arrays(wind, first, wakers[other], cell), (4, -1)))
            constants.append([wind, cell, cell])
        self.cuts = np.cumsum([batch.shape[1] for batch in slopes])[:-1]
        _, self.first, self.second, self.cell = placed = np.hstack(slopes)
        self.highest = np.where(self.first == self.cell, 127 * STEP, 0.0)  # two wakers together may only subtract

        weak = (ranked.argsort(axis=2) >= strongest) & (squares > 0)
        self.weak = (lost_share(totals) - lost_share(np.maximum(totals - squares, 0)))[weak]  # the least each adds
        self.terms: Integers = np.hstack([placed[:3], *constants, np.nonzero(weak)])  # the wind and two cells of each

    def slack(self, slopes: Floats) -> list[Floats]:
        """For each batch, [subset, cone]: the true loss, less what the slopes give."""
        parts = zip(self.batches, np.split(slopes, self.cuts), strict=True)
        return [lost - present @ part.reshape(present.shape[1], -1) for (present, lost), part in parts]

    def floor(self, slopes: Floats) -> Floats:
        """The value of each of `terms`. A cone's constant is its least slack, so no subset falls below it."""
        slopes = np.minimum(slopes, self.highest)
        return np.concatenate([slopes, *(slack.min(axis=0) for slack in self.slack(slopes)), self.weak])

    def matrix(self, floor: Floats, free_kw: Floats) -> Floats:
        """Q, such that every layout x loses at least x·Qx kW."""
        wind, first, second = self.terms
        weighted = floor * (self.copies * free_kw[: len(self.copies)])[wind]
        summed = np.bincount(first * self.cells + second, weighted, self.cells**2).reshape(self.cells, -1)
        mean = np.mean([summed[image][:, image] for image in self.images], axis=0)
        return (mean + mean.T) / 2


def least_loss_kw(matrix: Floats, shifts: Floats, turbines: int) -> float:
    """At most x·Qx for every layout x of so many turbines: the shifts add nothing there, and x·x is their number."""
    shifted = matrix + np.diag(shifts) - np.add.outer(shifts, shifts) / (2 * turbines)
    least = np.linalg.eigvalsh(shifted)[0] - ROUNDING * np.linalg.norm(shifted)
    return max(turbines * float(least), 0.0)


def mixture(turbines: int) -> dict[int, float]:
    """The weight of each anchor near this count, by its place in ANCHORS. A mixture of floors is a floor."""
    weights = [float(np.interp(turbines, ANCHORS, unit)) for unit in np.eye(len(ANCHORS))]
    return {anchor: weight for anchor, weight in enumerate(weights) if weight}


@cache
def _stored(name: str) -> np.ndarray:
    with np.load(CERTIFICATES) as file:
        return file[name]


@cache
def _cones(case: str, radius: str) -> Cones:
    return Cones(Convention(case, radius, "feng_shen" if case == "c" else ""))  # every rose has the same cones


@cache
def _floor(case: str, radius: str, anchor: int) -> Floats:
    return _cones(case, radius).floor(STEP * _stored(f"slopes_{case}_{radius}")[anchor])


@cache
def upper_bound_kw(chosen: Convention, turbines: int) -> float:
    """No layout of so many turbines makes more. Exact in case (a); otherwise verified afresh from its certificate."""
    case, radius, _ = chosen
    if case == "a":
        return best_found(chosen, turbines).power_kw
    floor = np.sum([weight * _floor(case, radius, anchor) for anchor, weight in mixture(turbines).items()], axis=0)
    free_kw = wakes(chosen).free_kw
    shifts = _stored(f"shifts_{chosen.name}")[turbines - 1].astype(float)
    loss_kw = least_loss_kw(_cones(case, radius).matrix(floor, free_kw), shifts, turbines)
    return turbines * float(free_kw.sum()) * (1 + ROUNDING) - loss_kw
