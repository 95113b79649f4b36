"""The algorithm "anneal" on an open site: many lattices, then rounds of annealing in which the best go on."""

import heapq
import math
from collections.abc import Iterator
from contextlib import suppress
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from windlib.errors import Floats
from windlib.model.layout import Layout
from windlib.search.anneal import metropolis
from windlib.search.area import Area
from windlib.search.lattices import GENES, NUDGES, lay_lattice, wanted_count
from windlib.search.moves import empty_farm, erect, load
from windlib.search.problem import nearest_tower, priced

LATTICE_SHARE = 0.2  # of the work, with a lattice taken as 8 moves and half a move for each turbine
FEWEST_LATTICES = 30
POLISH_SHARE, POLISH_HEAT = 0.03, 1e-5
# The hottest start of an annealing in each round, over the wake loss. 0.1 stirs a lattice's edge, and 0.4 melts it.
HEATS = (0.1, 0.2, 0.4, 0.4, 0.4)
SLICE = 5000  # moves between two looks at the best so far, and at Ctrl-C


class Candidate(NamedTuple):
    score: float
    points: Floats  # rows x, y and hub height
    genes: Floats = np.empty(0)  # of a lattice


by_score = attrgetter("score")


class Stopped(Exception):
    """Ends a chain early, from wherever it is."""


class AreaChain:
    leaders_heat = 1.0  # a factor on the heat of each round's first annealing, which is of the best layout

    def __init__(self, area: Area, budget: int, rng: np.random.Generator) -> None:
        self.area, self.rules, self.winds, self.budget, self.rng = area, area.rules, area.winds, budget, rng
        self.best = Candidate(math.inf, area.packing)
        self.evaluations = 0
        self.history: list[tuple[int, float]] = []
        self.stop = False

    def run(self) -> None:
        self.farm = empty_farm(self.winds, self.rules.most)
        with suppress(Stopped):
            self._search()
        del self.farm

    def layout(self) -> Layout:
        return self.area.placed(self.best.points)

    def _search(self) -> None:
        population, width = self._starts()
        loss = self._wake_loss(population[0])
        self._compete(population, width, loss, self.budget * (1 - POLISH_SHARE))
        self._anneal(self.best, loss * POLISH_HEAT, self._left())

    def _starts(self) -> tuple[list[Candidate], int]:
        """The best lattices, and how many of them the budget could have taken."""
        size = (self.rules.fewest + self.rules.most) / 2
        width = math.ceil(math.sqrt(self.budget / size) / 4)
        starts = [self._note(*self._load(self.area.packing), 1)]
        tries = max(int(LATTICE_SHARE * self.budget / (size / 2 + 8)), min(self.budget // 4, FEWEST_LATTICES))
        return heapq.nsmallest(width, starts + self._lattices(tries, width), key=by_score), width

    def _compete(self, population: list[Candidate], attempts: int, loss: float, until: float) -> None:
        """Each round anneals fewer layouts for longer. Random heats let the outcome choose the one that suits."""
        for done, hottest in enumerate(HEATS):
            moves = int((until - self.evaluations) / (len(HEATS) - done) / attempts)
            for attempt in range(attempts):
                parent = population[place := attempt % len(population)]
                heat = loss * hottest * self.rng.random() * (self.leaders_heat if attempt == 0 else 1)
                population[place] = min(parent, self._attempt(parent, heat, moves), key=by_score)
            population = heapq.nsmallest(math.ceil(len(population) / 3), population, key=by_score)
            attempts = math.ceil(attempts * 0.6)

    def _attempt(self, start: Candidate, heat: float, moves: int) -> Candidate:
        return self._anneal(start, heat, moves)

    def _left(self) -> int:
        return self.budget - self.evaluations

    def _spend(self, evaluations: int) -> None:
        self.evaluations += evaluations
        if self.stop:
            raise Stopped

    def _load(self, points: Floats) -> tuple[int, float]:
        return load(self.winds, self.farm, points)

    def _note(self, count: int, power: float, evaluations: int) -> Candidate:
        points = np.array([self.farm.x[:count], self.farm.y[:count], self.farm.height[:count]])
        found = Candidate(priced(self.rules.prices, count, points[2].sum(), power), points)
        if not self.history or found.score < self.best.score:
            self.best = found
            self.history.append((self.evaluations + evaluations, found.score))
        self._spend(evaluations)
        return found

    def _wake_loss(self, candidate: Candidate) -> float:
        count, power = self._load(candidate.points)
        alone = sum(self._load(candidate.points[:, [turbine]])[1] for turbine in range(count))
        return max(1 - power / alone, 1e-4) if alone > 0 else 1.0

    def _lattice(self, genes: Floats, fill: bool = False) -> Candidate | None:
        rules, farm = self.rules, self.farm
        count = lay_lattice(rules, genes, wanted_count(rules, genes), farm.x, farm.y, fill)
        if count < rules.fewest:
            return None
        height = rules.lowest + (rules.highest - rules.lowest) * min(max(2 * genes[7] - 0.5, 0), 1)
        farm.height[:] = nearest_tower(rules.towers, min(height, rules.highest))
        return self._note(count, erect(self.winds, farm, count), 1)._replace(genes=genes)

    def _lattices(self, tries: int, width: int) -> list[Candidate]:
        """The best `width` of many random lattices, each then nudged towards a better one."""
        leaders = heapq.nsmallest(width, self._random_lattices(tries // 2), key=by_score)
        return [self._nudged(leader, tries // 2 // width) for leader in leaders]

    def _random_lattices(self, tries: int) -> Iterator[Candidate]:
        return filter(None, (self._lattice(self.rng.random(GENES)) for _ in range(tries)))

    def _nudged(self, best: Candidate, tries: int) -> Candidate:
        for _ in range(tries):
            found = self._lattice((best.genes + self._nudge()) % 1)
            if found and found.score < best.score:
                best = found
        return best

    def _nudge(self) -> Floats:
        return self.rng.normal(0, NUDGES * 10 ** -self.rng.uniform(0, 1.5))

    def _anneal(self, start: Candidate, heat: float, moves: int) -> Candidate:
        """Cools from `heat` to zero along a parabola."""
        found, step = start, self.winds.reach / 10
        count, power = self._load(start.points)
        stages = min(max(16, moves // SLICE), -(-moves // 50))
        for stage in range(stages):
            size, temperature = (moves + stage) // stages, heat * (1 - (stage + 1) / stages) ** 2
            count, power, step = metropolis(
                self.rules, self.winds, self.farm, count, power, step, temperature, size, self.rng
            )
            found = self._note(count, power, size)
        return found
