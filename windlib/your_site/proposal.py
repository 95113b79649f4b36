"""A search's result beside what it is compared with, and what that shows in sentences."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist

from windlib.errors import Floats
from windlib.model.energy import Energy
from windlib.model.layout import Layout
from windlib.readers.remarks import Remarks
from windlib.readers.source import plain
from windlib.search.problem import Problem
from windlib.your_site import comparisons
from windlib.your_site.comparisons import BEST, GRID, OWN, TELLING, Check
from windlib.your_site.inputs import Inputs
from windlib.your_site.problem import sector_count, with_mix
from windlib.your_site.settings import Settings

COUNT_SHARE, HEIGHT_SHARE = 20, 4  # a further search has the budget divided by this
TIE = 5e-5  # prints as 0.00%
SURVEY_M = 0.5  # a rule broken by less is rounding in the user's file
CHOICES = {"turbines": ("count", "{:g} turbines"), "hub_height_m": ("height", "hubs at {:g} m")}


def _more(fraction: float) -> str:
    return f"{abs(fraction):.2%} {'less' if fraction < -TIE else 'more'}"


@dataclass(frozen=True, eq=False)
class Proposal:
    settings: Settings
    inputs: Inputs
    problem: Problem
    found: Layout  # as the search left it, with turbines of one type
    evaluations: int
    history: Floats  # rows of (evaluations, best score)
    remarks: Remarks
    interrupted: bool = False  # then no further search is made
    jobs: int | None = None  # the threads of a further search

    @property
    def name(self) -> str:
        file = self.settings.boundary_file or self.settings.plant_file
        return self.settings.site_name or (plain(Path(file).stem) if file else "The example site")

    def _built(self, layout: Layout) -> Energy:
        return self.inputs.energy(with_mix(layout, self.problem, self.inputs, self.settings))

    def lcoe(self, energy: Energy) -> float:
        return comparisons.cost_per_kwh(energy, self.inputs.cost)

    def lead_over(self, other: Energy) -> float:
        """How much better the result is by the search's own objective, as a fraction of the other's energy or cost."""
        if self.settings.objective == "lcoe":
            return 1 - self.lcoe(self.best) / self.lcoe(other)
        return self.best.net_mwh / other.net_mwh - 1 if other.net_mwh > 0 else np.inf

    @cached_property
    def best(self) -> Energy:
        return self._built(self.found)

    @cached_property
    def grid(self) -> Energy | None:
        """With as many turbines as the best layout: in its mix if it keeps one, else all at its mean hub height."""
        heights_m = self.found.heights_m(self.inputs.turbine.hub_height_m)
        height_m = float(np.clip(heights_m.mean(), heights_m.min(), heights_m.max()))
        layout = comparisons.regular_grid(self.problem, len(heights_m), height_m)
        return self._built(layout) if layout else None

    @cached_property
    def layouts(self) -> dict[str, Energy]:
        own = self.inputs.energy(self.inputs.layout) if self.inputs.layout else None
        named = {BEST: self.best, GRID: self.grid, OWN: own}
        return {name: energy for name, energy in named.items() if energy}

    @cached_property
    def opinions(self) -> list[Check]:
        """The layouts under every wake model, the search's own first."""
        return list(comparisons.under_every_wake(self.inputs, self.layouts))

    @cached_property
    def checks(self) -> list[Check]:
        return [*self.opinions, *comparisons.under_small_errors(self.inputs, self.layouts)]

    @property
    def gain(self) -> float | None:
        """In net energy over the regular grid, as a fraction."""
        return self.opinions[0].gain_over(GRID)

    @property
    def gain_range(self) -> tuple[float, float] | None:
        """Through all checks, over the user's layout or else the grid."""
        gains = [check.gain_over(OWN if self.inputs.layout else GRID) for check in self.checks]
        known = [gain for gain in gains if gain is not None]
        return (min(known), max(known)) if known else None

    @cached_property
    def curves(self) -> dict[str, pd.DataFrame]:
        """The cost of energy by "turbines" and by "hub_height_m", for each that the search was free to choose."""
        curves, problem = {}, self.problem
        if problem.turbines[0] < problem.turbines[1] and not self.interrupted:
            curves["turbines"] = comparisons.by_count(problem, self.best, self.evaluations // COUNT_SHARE, self.jobs)
        if problem.hub_heights_m[0] < problem.hub_heights_m[1]:
            curves["hub_height_m"] = comparisons.by_height(problem, self.inputs, self.best)
        return {name: comparisons.priced(curve, self.inputs.cost) for name, curve in curves.items()}

    @cached_property
    def one_height(self) -> Energy | None:
        """Where the search mixed heights: the best single height, with the positions searched again for it."""
        if "hub_height_m" not in self.curves or not np.ptp(self.best.hub_heights_m) or self.interrupted:
            return None
        curve = self.curves["hub_height_m"]
        row = curve["lcoe_per_kwh"].idxmin() if self.settings.objective == "lcoe" else curve["net_mwh"].idxmax()
        height_m, budget = float(curve["hub_height_m"][row]), self.evaluations // HEIGHT_SHARE
        unmoved = replace(self.found, hub_height_m=np.full(len(self.found), height_m))
        restarted = replace(self.problem, start=unmoved)
        moved = comparisons.search_alike(restarted, len(unmoved), height_m, budget, self.jobs)
        return max(map(self._built, (unmoved, moved)), key=lambda energy: energy.net_mwh)

    @property
    def compared(self) -> dict[str, Energy]:
        if not self.one_height:
            return self.layouts
        return self.layouts | {f"best single height ({self.one_height.hub_heights_m[0]:g} m)": self.one_height}

    @cached_property
    def verdict(self) -> str:
        best, own, sentences = self.best, self.layouts.get(OWN), []
        if own and (gain := self.opinions[0].gain_over(OWN)) is not None:
            count = len(own.layout)
            yours = "your layout" if count == len(best.layout) else f"your layout of {count} turbines"
            if self.lead_over(own) < -TIE:
                sentences.append("Your layout is better than the one that the search found.")
            if self.settings.objective == "lcoe":
                sentences.append(f"The new layout's energy costs {_more(-self.lead_over(own))} than that of yours.")
            sentences.append(f"The new layout yields {_more(gain)} energy than {yours}.")
        made = f"{len(best.layout)} turbines yield {best.net_mwh:,.0f} MWh a year after {best.wake_loss:z.1%} wake loss"
        made = f"Its {made}" if sentences else made
        if self.gain is None:
            sentences.append(f"{made}. No square grid of as many fits the site at this spacing.")
        else:
            sentences.append(f"{made}: {_more(self.gain)} than as many on a regular grid.")
        if gains := self.gain_range:
            sentences.append(
                "Under other wake models, and small changes to the wind or the positions, the gain over "
                f"{'your layout' if own else 'the grid'} runs from {gains[0]:+z.2%} to {gains[1]:+z.2%}."
            )
        if self.inputs.neighbours:
            sentences.append(f"The neighbours lose {best.neighbours_loss_mwh:z,.0f} MWh a year to the new farm.")
        return " ".join(sentences)

    @cached_property
    def size(self) -> str:
        """Empty if the search had no choice of count or height."""
        sentences, heights_m = [], np.unique(self.best.hub_heights_m)
        if self.curves:
            hubs = f"at {heights_m[0]:g}" if len(heights_m) == 1 else f"from {heights_m[0]:g} to {heights_m[-1]:g}"
            sentences.append(f"The search chose {len(self.found)} turbines, with hubs {hubs} m.")
        ranges = {"turbines": self.problem.turbines, "hub_height_m": self.problem.hub_heights_m}
        for name, curve in self.curves.items():
            (choice, phrase), cheapest = CHOICES[name], curve[name][curve["lcoe_per_kwh"].idxmin()]
            limit = ", the end of the range given" if cheapest in ranges[name] else ""
            sentences.append(f"By {choice}, energy is cheapest with {phrase.format(cheapest)}{limit}.")
        if single := self.one_height:
            lead = self.lead_over(single)
            gain = f"costs {_more(-lead)} a kWh" if self.settings.objective == "lcoe" else f"yields {_more(lead)}"
            sentences.append(f"The mix of heights {gain} than the best single height, {single.hub_heights_m[0]:g} m.")
        return " ".join(sentences)

    @cached_property
    def caveats(self) -> list[str]:
        return [*self._of_the_gain(), *self._of_broken_rules(), *self._of_the_size(), *self.remarks.serious]

    def _of_the_gain(self) -> Iterator[str]:
        if self.interrupted:
            yield f"interrupted after {self.evaluations:,} evaluations; keeping the best layout so far"
        beaten_by = [name for name, energy in self.compared.items() if self.lead_over(energy) < -TIE]
        for name in beaten_by:
            rival = name if name == OWN else f"the {name}"
            yield f"{rival} is better than the new layout; prefer it, or search for longer (--evaluations)"
        if (gains := self.gain_range) and gains[0] < -TIE and gains[1] > TIE:
            yield f"the gain may not be real: under one of the checks it is a loss of {-gains[0]:.2%}"
        if count := sector_count(self.problem.climate):
            yield f"the wind blows from exactly {count} directions here, so turbines may hide from wakes between them"

    def _of_broken_rules(self) -> Iterator[str]:
        own, problem = self.inputs.layout, self.problem
        if own is None:
            return
        broken = "your layout breaks a rule that the new one keeps, which can favour yours"
        if problem.start is None:
            yield "your layout and the boundary share no map frame, so we cannot tell whether it is on the site (--crs)"
        elif (outside_m := problem.free_site().distance_outside_m(own.x_m, own.y_m)).max() > SURVEY_M:
            yield f"{broken}: turbine {outside_m.argmax() + 1} is {outside_m.max():,.0f} m outside the allowed area"
        closest_m = pdist(np.column_stack([own.x_m, own.y_m])).min(initial=np.inf)
        if closest_m < problem.spacing_m - SURVEY_M:
            yield f"{broken}: two turbines are {closest_m:,.0f} m apart, under the spacing of {problem.spacing_m:g} m"

    def _of_the_size(self) -> Iterator[str]:
        cost, (least, most) = self.inputs.cost, self.problem.turbines
        if self.settings.objective == "aep":
            if least < most:
                yield "more turbines nearly always give more energy; --objective lcoe weighs them against their cost"
            return
        without_wakes = [cost(count, self.problem.hub_heights_m[0], count) for count in range(least, most + 1)]
        if least < most and min(without_wakes) >= without_wakes[0] * (1 - 1e-9):
            yield (
                "no cost is shared among the turbines, so more of them only add wakes and the fewest win; give the "
                "cost of the grid connection, roads and planning, as in --cost fixed_cost=1e7"
            )
        by_count = self.curves.get("turbines")
        if by_count is not None and by_count["lcoe_per_kwh"].min() < self.lcoe(self.best) * (1 - TELLING):
            yield "another count looks cheaper than the one that the search chose; search for longer (--evaluations)"
        for name, curve in self.curves.items():
            choice, phrase = CHOICES[name]
            for default, other, row in comparisons.deciding_defaults(curve, cost, self.settings.costs):
                yield (
                    f"a default cost decides the {choice}: {default} is a placeholder, {getattr(cost, default):,.10g}. "
                    f"At {other:,.10g}, energy is cheapest with {phrase.format(curve[name][row])}; "
                    "set your own (--cost)"
                )
