"""What a search's result is compared with: a regular grid, other assumptions, and other counts and heights."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from windlib.errors import Floats, InputError
from windlib.model.cost import Lcoe, inverse_power
from windlib.model.energy import MWH_PER_KW, Energy
from windlib.model.layout import Layout
from windlib.model.site import Site
from windlib.model.wake import WAKES, Wake
from windlib.search.problem import Problem
from windlib.your_site.inputs import Inputs
from windlib.your_site.problem import search, sector_count

BEST, GRID, OWN = "optimised", "regular grid", "your layout"
ASSUMED_TURBULENCE = (0.06, 0.12)  # about that of open sea, and of open land
VANE_ERROR_DEG, MOVED_M, MOVES = 3, 5, 2
TURNS_DEG = range(0, 90, 15)
SHIFTS = (0.0, 0.25, 0.5, 0.75)  # of the pitch, along each axis
PITCH_STEP = 0.99
MOST_POINTS = 200_000  # of one trial grid; only a sliver of a site needs more
COUNTS_SEARCHED, HEIGHTS_SCORED = 5, 12
# What each default cost is multiplied by, to see whether the choice hangs on it.
DOUBTS: dict[str, tuple[float, float]] = {"substation_cost": (0, 2), "tower_cost_per_m": (0, 2)}
DOUBTS |= dict.fromkeys(("turbine_cost", "operation_cost_per_year", "discount_rate"), (0.5, 2))
TELLING = 0.003  # a smaller difference in the cost of energy is within the error of a curve


def _widest_grid(site: Site, count: int, spacing_m: float, turn_deg: float) -> Floats | None:
    """The square grid of the widest pitch that has `count` points on the site; spare inner points are left out."""
    cos, sin = np.cos(np.radians(turn_deg)), np.sin(np.radians(turn_deg))
    axes = np.array([[cos, sin], [-sin, cos]])
    corners = shapely.get_coordinates(site.geometry) @ axes.T
    low, size = corners.min(axis=0), np.ptp(corners, axis=0)
    area = site.geometry.buffer(1e-7, quad_segs=1)  # the edge itself is allowed
    shapely.prepare(area)
    # Any wider, and even the bounding box would hold too few points.
    pitch = max(size.max() / max(np.ceil(np.sqrt(count)) - 1, 1), spacing_m)
    while np.prod(size / pitch + 1) < MOST_POINTS:
        steps = np.indices((size / pitch + 1 + 1e-9).astype(int)).reshape(2, -1).T
        grids = [(low + pitch * (steps + (across, up))) @ axes for across in SHIFTS for up in SHIFTS]
        points = max((grid[shapely.intersects_xy(area, *grid.T)] for grid in grids), key=len)
        if len(points) >= count:
            outermost = np.argsort(-np.hypot(*(points - points.mean(axis=0)).T).round(3), kind="stable")
            return points[np.sort(outermost[:count])]
        if pitch == spacing_m:
            break
        pitch = max(pitch * PITCH_STEP, spacing_m)
    return None


def regular_grid(problem: Problem, count: int, hub_height_m: float) -> Layout | None:
    """Of the widest square grids at six orientations, the one with the most energy. None if none fits."""
    site = problem.free_site()
    grids = [_widest_grid(site, count, problem.spacing_m, turn) for turn in TURNS_DEG]
    layouts = [Layout(grid[:, 0], grid[:, 1], hub_height_m, site.crs) for grid in grids if grid is not None]
    return max(layouts, key=lambda layout: round(problem.energy(layout).net_mwh, 3), default=None)


@dataclass(frozen=True, eq=False)
class Check:
    """The layouts' energies under one set of assumptions."""

    label: str
    layouts: Mapping[str, Energy]
    wake: Wake
    turbulence: float | None = None  # None for a model that does without
    assumed: bool = False  # whether that turbulence is ours, not the user's

    def gain_over(self, rival: str) -> float | None:
        """In net energy, as a fraction."""
        other = self.layouts.get(rival)
        return self.layouts[BEST].net_mwh / other.net_mwh - 1 if other and other.net_mwh > 0 else None


def _scored(inputs: Inputs, layouts: Mapping[str, Energy]) -> dict[str, Energy]:
    return {name: inputs.energy(energy.layout) for name, energy in layouts.items()}


def under_every_wake(inputs: Inputs, layouts: Mapping[str, Energy]) -> Iterator[Check]:
    """`layouts` are by the inputs' own wake, which comes first. The others have their default parameters."""
    given, defaults = inputs.climate.turbulence, [kind() for kind in WAKES.values()]
    for wake in [inputs.wake, *(other for other in defaults if other != inputs.wake)]:
        name = type(wake).__name__ if wake in defaults else f"{type(wake).__name__} as you set it"
        assumed = wake.needs_turbulence and given is None
        for turbulence in ASSUMED_TURBULENCE if assumed else (given,):
            changed = replace(inputs, wake=wake, climate=inputs.climate.with_turbulence(turbulence))
            scored = layouts if wake is inputs.wake else _scored(changed, layouts)
            if wake.needs_turbulence:
                label = f"{name}, turbulence {turbulence:.3g}"
                yield Check(f"{label} (assumed)" if assumed else label, scored, wake, turbulence, assumed)
            else:
                yield Check(f"{name}, expansion {wake.expansion:.3g}", scored, wake)


def under_small_errors(inputs: Inputs, layouts: Mapping[str, Energy]) -> list[Check]:
    """A vane is never exactly aligned, nor a tower exactly placed, and wind comes from between a table's directions."""
    wind, rng, scored = inputs.climate, np.random.default_rng(0), {}
    for side, turn_deg in (("clockwise", VANE_ERROR_DEG), ("anticlockwise", -VANE_ERROR_DEG)):
        turned = replace(wind, directions_deg=(wind.directions_deg + turn_deg) % 360)
        scored[f"Wind turned {VANE_ERROR_DEG}° {side}"] = _scored(replace(inputs, climate=turned), layouts)
    for draw in range(1, MOVES + 1):
        moved = {name: inputs.energy(_moved(energy.layout, rng)) for name, energy in layouts.items()}
        scored[f"Each turbine moved {MOVED_M} m, draw {draw}"] = moved
    if count := sector_count(wind):
        scored[f"Wind spread over its {count} sectors"] = _scored(replace(inputs, climate=wind.spread()), layouts)
    return [Check(label, energies, inputs.wake) for label, energies in scored.items()]


def _moved(layout: Layout, rng: np.random.Generator) -> Layout:
    angles = rng.uniform(0, 2 * np.pi, len(layout))
    return replace(layout, x_m=layout.x_m + MOVED_M * np.cos(angles), y_m=layout.y_m + MOVED_M * np.sin(angles))


def cost_per_kwh(energy: Energy, cost: Lcoe) -> float:
    return cost(len(energy.layout), float(energy.hub_heights_m.mean()), energy.mean_power_kw)


def search_alike(problem: Problem, count: int, height_m: float, budget: int, jobs: int | None) -> Layout:
    """A further search, for the most energy from this many turbines of one height."""
    alike = replace(problem, turbines=(count, count), hub_heights_m=(height_m, height_m), cost=inverse_power)
    found = search(alike, max(budget, 1), 0, jobs=jobs)
    if found.interrupted:
        raise KeyboardInterrupt
    return found.layout


def priced(curve: pd.DataFrame, cost: Lcoe) -> pd.DataFrame:
    rows = zip(curve["turbines"], curve["hub_height_m"], curve["net_mwh"] / MWH_PER_KW, strict=True)
    return curve.assign(lcoe_per_kwh=[cost(*row) for row in rows])


def by_count(problem: Problem, best: Energy, budget: int, jobs: int | None) -> pd.DataFrame:
    """A row for each count that fits. A few are searched briefly, and a turbine's energy is interpolated between them.

    All are then raised by what the whole search gained over the brief one, so that they compare fairly with it.
    """
    chosen, height_m, each_mwh = len(best.layout), float(best.hub_heights_m.mean()), {}
    for count in np.union1d(np.linspace(*problem.turbines, COUNTS_SEARCHED).round().astype(int), chosen).tolist():
        try:
            layout = search_alike(replace(problem, start=None), count, height_m, budget, jobs)
        except InputError:  # no way was found to fit so many
            break
        each_mwh[count] = problem.energy(layout).net_mwh / count
    each_mwh.setdefault(chosen, best.net_mwh / chosen)
    counts = np.arange(min(each_mwh), max(each_mwh) + 1)
    net_mwh = counts * np.interp(counts, list(each_mwh), list(each_mwh.values()))
    net_mwh *= best.net_mwh / (chosen * each_mwh[chosen])
    scored = np.isin(counts, list(each_mwh))
    return pd.DataFrame({"turbines": counts, "hub_height_m": height_m, "net_mwh": net_mwh, "scored": scored})


def by_height(problem: Problem, inputs: Inputs, best: Energy) -> pd.DataFrame:
    """The best layout's positions with every hub at one height, for a few of the heights on offer."""
    towers = problem.towers()
    tried = np.linspace(0, len(towers) - 1, HEIGHTS_SCORED).round().astype(int)
    heights_m = towers[np.union1d(tried, np.abs(towers - best.hub_heights_m.mean()).argmin())]
    net_mwh = [inputs.energy(replace(best.layout, hub_height_m=height_m)).net_mwh for height_m in heights_m]
    return pd.DataFrame({"turbines": len(best.layout), "hub_height_m": heights_m, "net_mwh": net_mwh, "scored": True})


def deciding_defaults(curve: pd.DataFrame, cost: Lcoe, given: dict[str, float]) -> Iterator[tuple[str, float, int]]:
    """Each cost that the user left unset and that moves the cheapest row: its name, another value, and that row."""
    cheapest = priced(curve, cost)["lcoe_per_kwh"].idxmin()
    for name in (name for name in DOUBTS if name not in given):
        for value in (factor * getattr(cost, name) for factor in DOUBTS[name]):
            with suppress(InputError):  # no cost can have that value
                costs = priced(curve, replace(cost, **{name: value}))["lcoe_per_kwh"]
                if costs[cheapest] > costs.min() * (1 + TELLING):
                    yield name, value, costs.idxmin()
                    break
