"""Makes the certificates and the best layouts: `python -m windlib.problems.mosetti.remake certificates|layouts`.

No proof rests on this file. A poor solution here gives a loose bound, never a wrong one.
"""

import argparse
from dataclasses import replace

import numpy as np

from windlib.errors import Floats
from windlib.problems.mosetti import model
from windlib.problems.mosetti.bounds import ANCHORS, CERTIFICATES, STEP, Batch, Cones, mixture
from windlib.problems.mosetti.model import CELLS, CONVENTIONS, Cells, Convention, wakes
from windlib.problems.mosetti.records import CLAIMED, LAYOUTS
from windlib.search.grid_anneal import anneal_grid

COUNTS = range(1, CELLS + 1)
UNPROVED = [chosen for chosen in CONVENTIONS if chosen.case != "a"]


class Relaxation:
    """The least ⟨Q, X⟩ over semidefinite stand-ins X for xxᵀ, by the alternating direction method (ADMM).

    X is bordered by a row for a constant. The penalty and the border were tuned for speed.
    """

    def __init__(self, cells: int, turbines: int, free_kw: Floats) -> None:
        self.penalty, self.border = free_kw.sum() / 30, 1 + turbines / np.sqrt(cells)
        normal = np.r_[-turbines / self.border, np.ones(cells)]
        self.onto_count = np.eye(cells + 1) - np.outer(normal, normal) / (normal @ normal)
        even = np.r_[self.border, np.full(cells, turbines / cells)]
        self.primal, self.dual = np.outer(even, even), np.zeros((cells + 1, cells + 1))

    def step(self, matrix: Floats) -> Floats:
        """One iteration. Returns X: how often each two cells are both taken."""
        border, cost = self.border, np.pad(matrix, (1, 0))
        values, vectors = np.linalg.eigh(self.onto_count @ (self.primal + self.dual / self.penalty) @ self.onto_count)
        semidefinite = (vectors * np.maximum(values, 0)) @ vectors.T
        ahead = 1.5 * semidefinite - 0.5 * self.primal
        self.primal = ahead - (cost + self.dual) / self.penalty
        taken = (self.primal.diagonal()[1:] + 2 * border * self.primal[0, 1:]) / (1 + 2 * border**2)
        np.fill_diagonal(self.primal, np.r_[border**2, taken])
        self.primal[0, 1:] = self.primal[1:, 0] = border * taken
        self.dual += self.penalty * (self.primal - ahead)
        return semidefinite[1:, 1:]


def find_shifts(matrix: Floats, turbines: int, free_kw: Floats, steps: int = 120) -> Floats:
    relaxation = Relaxation(len(matrix), turbines, free_kw)
    for _ in range(steps):
        relaxation.step(matrix)
    corner, *diagonal = relaxation.dual.diagonal()
    return corner * relaxation.border**2 / turbines - matrix.diagonal() - diagonal


def find_slopes(cones: Cones, turbines: int, free_kw: Floats, steps: int = 1200) -> Floats:
    """Ascent on the bound, with each cone's least slack softened by a falling temperature."""
    relaxation = Relaxation(cones.cells, turbines, free_kw)
    slopes, mean, spread = np.zeros((3, len(cones.highest)))
    # Slopes are rounded a few at a time, so that the others can make up for it.
    rounded_from = np.random.default_rng(0).uniform(0.7 * steps, steps - 1, len(slopes))
    for step, (temperature, rate) in enumerate(np.geomspace((0.01, 0.9), (0.0004, 0.35), steps).tolist()):
        constants, expected = [], []
        for batch, slack in zip(cones.batches, cones.slack(slopes.astype(np.float32)), strict=True):
            least = slack.min(axis=0)
            chances = np.exp(np.maximum((least - slack) / temperature, -30))
            total = chances.sum(axis=0)
            constants.append(least - temperature * np.log(total))
            expected.append((batch.present.T @ chances / total).ravel())
        together = relaxation.step(cones.matrix(np.concatenate([slopes, *constants, cones.weak]), free_kw))
        gradient = together[cones.first, cones.second] - together.diagonal()[cones.cell] * np.concatenate(expected)
        spread += max(0.02, 1 / (step + 1)) * (gradient**2 - spread)
        slopes = np.clip(slopes + rate * temperature * gradient / (np.sqrt(spread) + 1e-3), -127 * STEP, cones.highest)
        slopes = np.where(step >= rounded_from, STEP * np.round(mean / STEP), slopes)
        mean += 0.02 * (slopes - mean)
    return slopes


def certificates() -> None:
    """The roses share their slopes, which are found in the mean of the three."""
    arrays = {}
    for case, radius in dict.fromkeys(chosen[:2] for chosen in UNPROVED):
        roses = {chosen: wakes(chosen).free_kw for chosen in UNPROVED if chosen[:2] == (case, radius)}
        cones, mean_kw = Cones(next(iter(roses))), np.mean(list(roses.values()), axis=0)
        cones.batches = [Batch(*(part.astype(np.float32) for part in batch)) for batch in cones.batches]  # for speed
        slopes = np.round([find_slopes(cones, anchor, mean_kw) / STEP for anchor in ANCHORS])
        arrays[f"slopes_{case}_{radius}"] = slopes.astype(np.int8)
        floors = [cones.floor(STEP * row) for row in slopes]
        for chosen, free_kw in roses.items():
            shifts = []
            for count in COUNTS:
                floor = np.sum([weight * floors[anchor] for anchor, weight in mixture(count).items()], axis=0)
                shifts.append(find_shifts(cones.matrix(floor, free_kw), count, free_kw))
            arrays[f"shifts_{chosen.name}"] = np.array(shifts, dtype=np.float16)
    np.savez_compressed(CERTIFICATES, allow_pickle=False, **arrays)


def _annealed(chosen: Convention, turbines: int) -> Cells:
    problem = replace(model.mosetti_problem(chosen), turbines=(turbines, turbines))
    budget = 300_000 if turbines in CLAIMED else 30_000
    return model.as_cells(anneal_grid(problem, budget, np.random.default_rng(turbines))[0])


def layouts() -> None:
    """Anneals, then offers each count its neighbours' layouts and the other conventions', until nothing gains."""
    best = {(chosen, count): _annealed(chosen, count) for chosen in UNPROVED for count in COUNTS}
    waiting = list(best)
    while waiting:
        chosen, count = waiting.pop()
        cells = best[chosen, count]
        offers = [(other, cells[image]) for other in UNPROVED for image in model.images()]
        offers += [(chosen, cells ^ flip) for flip in np.eye(CELLS, dtype=bool)]
        for other, offer in offers:
            key, power_kw = (other, int(offer.sum())), wakes(other).power_kw
            if key in best and power_kw(offer) > power_kw(best[key]) + 1e-6:
                best[key] = offer
                waiting = [key, *(entry for entry in waiting if entry != key)]
    lines = [f"{chosen.name},{count},{' '.join(model.as_rows(cells))}" for (chosen, count), cells in best.items()]
    LAYOUTS.write_text("\n".join(["convention,turbines,rows", *lines, ""]), encoding="utf-8")


if __name__ == "__main__":
    jobs = {"certificates": certificates, "layouts": layouts}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=jobs)
    jobs[parser.parse_args().job]()
