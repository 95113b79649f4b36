"""The algorithm "search" on an open site: screened lattices and gradient steps, around the annealer's rounds."""

import heapq
import itertools
import math
from dataclasses import replace
from operator import itemgetter

import numpy as np

from windlib.errors import Floats
from windlib.model.gradient import energy_gradient
from windlib.search.anneal import cell_size, pair_losses, sift
from windlib.search.area import Area
from windlib.search.area_chain import POLISH_HEAT, SLICE, AreaChain, Candidate, by_score
from windlib.search.lattices import ALMOST_ONE, COUNT, DENSITY, GENES, TRIM_TRIES, screen, trim
from windlib.search.moves import empty_farm, erect, load
from windlib.search.problem import step_ends, without_steps
from windlib.search.slopes import climb, fill_slopes, rose_parts

SCREEN_SHARE, SHAPES, FINE_SHAPES = 0.12, 1000, 100  # of the budget; for each lattice; and that in a fine rose
NUDGE_ROUNDS, NUDGED_GENES = 3, 0.4
FULL_SITE = 0.4  # of the densest packing; in a fuller site most moves clash, and heat only spoils the lattice
MANY_TURBINES, FEW_MOVES = 150, 1000  # with more, and fewer moves for each, annealing gains next to nothing
COLD = 0.05  # a factor on the leader's heat in either case
CLIMB_SHARE = 0.15
FIRST_STEPS, CLIMB_STEPS = 40, 100  # the fewest that tell lattices apart, and enough to settle one
SHAKE_SHARE, SHAKE_HEAT = 0.1, 0.2
SIEVE_HEATS = 0.075, 0.02  # the first and last, over the wake loss of a random lattice
SIEVE_DIRECTIONS, SIEVE_MOVES = 30, 5000  # with fewer, or fewer evaluations a turbine, lattices can do better
FINISH_SHARE, FINISH_HEAT = 0.15, 0.01
TRUE_STEPS, TRUE_COST = 80, 10  # of the full model's gradient, and what one costs over a step of the quick model
# First strides, over the mean distance between turbines. A longer one would strand too many on the boundary.
LONG_STRIDE, SHORT_STRIDE, LAST_STRIDE = 0.6, 0.1, 0.03


class StagedChain(AreaChain):
    """A screened shape counts as one evaluation, and a gradient step as one for each turbine that it moves."""

    def __init__(self, area: Area, budget: int, rng: np.random.Generator) -> None:
        super().__init__(area, budget, rng)
        self.problem, self.parts, self.fine = area.problem, area.smooth_parts, area.fine
        self.ends = step_ends(self.rules.prices)

    def _search(self) -> None:
        population, width = self._starts()
        rules, wake, loss = self.rules, self.problem.wake, self._wake_loss(population[0])
        count = population[0].points.shape[1]
        tight = count * math.sqrt(3) / 2 * rules.spacing**2 > FULL_SITE * rules.region.area
        large = count > MANY_TURBINES and self.budget < FEW_MOVES * count
        self.rules, self.leaders_heat = rules._replace(tight=tight), COLD if tight or large else 1.0
        inexact = wake.smooth and not wake.pairwise
        true_steps = min(TRUE_STEPS, self._left() // (5 * TRUE_COST * count)) if inexact else 0
        self.budget -= true_steps * TRUE_COST * count
        last = self.fine and large and not tight  # annealing could not reshape so large a farm
        self.settling = self.fine and wake.smooth and not tight
        if self.parts:
            share = 1 - FINISH_SHARE if last else CLIMB_SHARE
            population = self._climbs(population, int(share * self._left()), loss, last)
        if self._suits_sieve():
            self._sift(population[0], int(self._left() - FINISH_SHARE * self.budget))
        elif not last:
            width = math.ceil(width / 3) if self.settling else width
            self._compete(population[:width], width, loss, max(self.budget * (1 - FINISH_SHARE), self.evaluations))
        if self.parts:
            self._climb(self.best, min(CLIMB_STEPS, self._left() * 4 // (5 * self.best.points.shape[1])), LAST_STRIDE)
        self._anneal(self.best, loss * FINISH_HEAT, self._left() * 3 // 4)
        self._anneal(self.best, loss * POLISH_HEAT, self._left())
        if true_steps:
            self._climb_full_model(true_steps * count // self.best.points.shape[1])

    def _attempt(self, start: Candidate, heat: float, moves: int) -> Candidate:
        """In a smooth problem, annealing finds the pattern and gradient steps settle it far sooner."""
        steps = min(FIRST_STEPS, moves // (3 * self.rules.most)) if self.settling else 0
        found = self._anneal(start, heat, moves - steps * self.rules.most)
        return self._climb(found, steps, SHORT_STRIDE)

    def _suits_sieve(self) -> bool:
        rules = self.rules
        only_positions = 1 < rules.fewest == rules.most and rules.lowest == rules.highest
        resolved = cell_size(rules, self.winds) < self.winds.reach * 2 / 3
        rugged = not self.parts and self.area.directions >= SIEVE_DIRECTIONS
        return rugged and only_positions and resolved and self.budget >= SIEVE_MOVES * rules.most

    def _sift(self, start: Candidate, moves: int) -> None:
        """One long annealing. The table's wakes are half a cell narrower, so that it lets a place at an edge pass."""
        loss = np.median([self._wake_loss(self._lattice(self.rng.random(GENES)) or start) for _ in range(9)])
        winds, farm, cell = self.winds, self.farm, cell_size(self.rules, self.winds)
        narrower = winds.response._replace(wake=winds.response.wake._replace(cone_radius=winds.reach - cell / 2))
        count, power = self._load(start.points)
        table = pair_losses(self.rules, winds._replace(response=narrower), farm, np.median(farm.total), cell), cell
        self._load(start.points)
        for heat in np.linspace(*SIEVE_HEATS, moves // SLICE):
            sift(self.rules, winds, farm, table, heat * loss * power / count, SLICE, self.rng)
            start = self._note(count, erect(winds, farm, count), SLICE)
        self._anneal(start, loss * SIEVE_HEATS[1], self._left() // 2)

    def _climbs(self, population: list[Candidate], budget: int, loss: float, last: bool) -> list[Candidate]:
        """Half of the steps start from lattices, and half from leaders that annealing has shaken.

        If this is the `last` contest, the full model judges it, as the quick one can misrank unlike lattices.
        """
        count, until = population[0].points.shape[1], self.evaluations + budget
        stride = LONG_STRIDE if self.fine else SHORT_STRIDE
        judge = self._true_score if last else by_score
        starts = population[: max(budget // (2 * FIRST_STEPS * count), 1)]
        steps = min(budget // max(2 * sum(each.points.shape[1] for each in starts), 1), CLIMB_STEPS)
        climbed = [self._climb(each, steps, stride * self.rng.uniform(0.5, 1)) for each in starts]
        ranked = [(judge(each), each) for each in climbed]
        hops = max(round((until - self.evaluations) / (CLIMB_STEPS * count)), 1)
        for done in range(hops):
            ranked.sort(key=itemgetter(0))
            place, spare = done % math.ceil(len(ranked) / 8), (until - self.evaluations) // (hops - done)
            start = self._anneal(ranked[place][1], loss * SHAKE_HEAT * self.rng.random(), int(SHAKE_SHARE * spare))
            steps = int((1 - SHAKE_SHARE) * spare / start.points.shape[1])
            found = self._climb(start, steps, stride * self.rng.uniform(0.15, 1))
            ranked[place] = min(ranked[place], (judge(found), found), key=itemgetter(0))
        if last:
            self.best = min(ranked, key=itemgetter(0))[1]
        return sorted([each for _, each in ranked] + population[len(starts) :], key=by_score)

    def _lattices(self, tries: int, width: int) -> list[Candidate]:
        """Random lattices, then screened ones near the best count so far. The best are nudged longest."""
        shapes = FINE_SHAPES if self.fine else SHAPES
        screened = min(tries // 4, int(SCREEN_SHARE * self.budget / SHAPES))
        if self._suits_sieve():  # it needs only a fair start
            tries, screened = tries // 3, screened // 3
        bred = list(self._random_lattices(tries // 2 - screened))
        smooth = self.rules._replace(prices=without_steps(self.rules.prices))
        for _ in range(screened):
            genes = self.rng.random(GENES)
            genes[DENSITY] **= 2  # a crowded rim spoils a lattice that hides between directions
            if bred := heapq.nsmallest(width, bred, key=by_score):
                leader = bred[self.rng.integers(len(bred))].genes
                genes[COUNT] = min(leader[COUNT] * math.exp(self.rng.normal(0, 0.25)), ALMOST_ONE)
                if self.fine:
                    genes[DENSITY] = (leader[DENSITY] + self.rng.normal(0, 0.05)) % 1
            genes = screen(smooth, self.winds, self.farm, genes, shapes, self.rng)
            self._spend(shapes)
            if found := self._lattice(genes):
                bred.append(found)
        for done in range(NUDGE_ROUNDS):
            bred, leaders = heapq.nsmallest(width, bred, key=by_score), math.ceil(min(width, len(bred)) / 3**done)
            bred[:leaders] = [self._nudged(each, tries // (2 * NUDGE_ROUNDS * leaders)) for each in bred[:leaders]]
        return bred

    def _nudge(self) -> Floats:
        """A few genes at a time, since a good lattice often has others at a limit."""
        chosen = self.rng.random(GENES) < NUDGED_GENES
        chosen[self.rng.choice([0, 4, 5])] = True  # the turn or an offset, which always change the lattice
        return chosen * super()._nudge()

    def _lattice(self, genes: Floats, fill: bool = False) -> Candidate | None:
        """Where the count is free, the lattice fills the site and is then cut back to the cost's last step."""
        found = super()._lattice(genes, self.rules.fewest < self.rules.most)
        if found is None:
            return None
        count = found.points.shape[1]
        left = int(self.ends[self.ends <= count].max(initial=0))
        tries = (count - left) * TRIM_TRIES
        if left < self.rules.fewest or not 0 < tries < self.budget / 2 - self.evaluations:
            return found
        power = trim(self.winds, self.farm, count, self.farm.share[:count].sum(), left)
        return min(found, self._note(left, power, tries)._replace(genes=genes), key=by_score)

    def _climb(self, start: Candidate, steps: int, stride: float) -> Candidate:
        if steps < 1:
            return start
        count = start.points.shape[1]
        parts = itertools.cycle([(winds, empty_farm(winds, count)) for winds in self.parts])

        def slopes_at(points: Floats) -> Floats:
            (winds, farm), slopes = next(parts), np.empty((2, count))
            load(winds, farm, points)
            fill_slopes(winds, farm, count, slopes)
            self._spend(count)
            return slopes

        points = climb(self.rules, start.points, slopes_at, steps, stride)
        return min(start, self._note(*self._load(points), 0), key=by_score)

    def _climb_full_model(self, steps: int) -> None:
        """For a wake that the quick model only resembles. The history stays the quick model's."""
        problem, count = self.problem, self.best.points.shape[1]
        whole, parts = problem.climate, rose_parts(problem.climate.directions_deg)
        winds = itertools.cycle([replace(whole, probability=whole.probability * at[:, None]) for at in parts])

        def slopes_at(points: Floats) -> Floats:
            self._spend(TRUE_COST * count)
            given = self.area.placed(points), problem.turbine, next(winds), problem.wake
            return np.array(energy_gradient(*given, neighbours=problem.neighbours, threads=1))

        points = climb(self.rules, self.best.points, slopes_at, steps, SHORT_STRIDE)
        self.best = min(self.best, self.best._replace(points=points), key=self._true_score)

    def _true_score(self, candidate: Candidate) -> float:
        return self.problem.score(self.area.placed(candidate.points))
