"""A layout problem, and the lookup tables through which a search sees it."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from windlib.compiled import inline_kernel
from windlib.errors import Floats, InputError, Integers, check_number, check_positive, check_whole
from windlib.model.climate import Climate
from windlib.model.cost import Cost, inverse_power
from windlib.model.curve import Curve
from windlib.model.energy import Energy, annual_energy
from windlib.model.farm import Neighbours, build_farm
from windlib.model.layout import Layout
from windlib.model.north import in_frame
from windlib.model.site import TOLERANCE_M, Grid, Site, check_feasible
from windlib.model.turbine import Turbine
from windlib.model.wake import Jensen, Wake, WakeConstants, speed_fraction

KEEP_OUT_SIDES = 128  # of the polygon drawn around a neighbour's circle


class Response(NamedTuple):
    """With thrust fixed, a direction's share of a turbine's mean power depends on one speed factor alone."""

    power: Floats  # [direction, factor × steps]
    steps: float
    directions_deg: Floats
    thrust: float
    wake: WakeConstants
    reference_height: float
    shear: float


@inline_kernel
def free_wind(response: Response, height: float) -> float:
    return (height / response.reference_height) ** response.shear


@inline_kernel
def power_share(response: Response, direction: int, free: float, total: float) -> float:
    """For a turbine with `free_wind` factor `free`, under wakes whose terms sum to `total`."""
    place = free * speed_fraction(response.wake, total) * response.steps
    step = int(place)
    below = response.power[direction, step]
    return below + (place - step) * (response.power[direction, step + 1] - below)


@inline_kernel
def nearest_tower(towers: Floats, height: float) -> float:
    nearest = towers[0] if len(towers) else height
    for tower in towers:
        nearest = tower if abs(tower - height) < abs(nearest - height) else nearest
    return nearest


@inline_kernel
def priced(prices: Floats, count: int, height_sum: float, power: float) -> float:
    """The score of a farm, from `Problem.prices`."""
    return (prices[count, 0] + prices[count, 1] * height_sum / count) / max(power, 1e-30) + prices[count, 2]


def step_ends(prices: Floats) -> Integers:
    """The counts after which the cost jumps, as for another substation."""
    marginal = np.diff(prices[1:, 0])
    return np.flatnonzero(marginal[1:] > 2 * np.abs(marginal[:-1]) + 1e-9 * np.abs(prices[2:-1, 0])) + 2


def without_steps(prices: Floats) -> Floats:
    """As if every count could be as cheap, for each turbine, as those just before a step."""
    smooth, ends = prices.copy(), step_ends(prices)
    if len(ends):
        counts = np.arange(ends[0], len(prices))
        for part in (0, 1):
            smooth[counts, part] = counts * np.interp(counts, ends, prices[ends, part] / ends)
    return smooth


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise `cost` over layouts on `site`. `turbines` and `hub_heights_m` are (least, most).

    The climate counts from true north. `neighbours` cast wakes and keep the spacing, but their energy has no price.
    The last three fields steer a search and never change a score.
    """

    site: Site | Grid
    turbine: Turbine
    climate: Climate
    wake: Wake
    spacing_m: float
    turbines: tuple[int, int]
    hub_heights_m: tuple[float, float]
    cost: Cost = inverse_power
    neighbours: Neighbours = ()
    towers_m: tuple[float, ...] = ()  # the hub heights to choose from; with none, any in the range
    wake_margin_m: float = 0.0  # kept from the edge of a wake that is tested at the hub
    start: Layout | None = None  # in the site's frame

    @property
    def hub_test(self) -> bool:
        return isinstance(self.wake, Jensen) and self.wake.overlap == "hub"

    def towers(self) -> Floats:
        lowest, highest = self.hub_heights_m
        return np.array([height for height in self.towers_m if lowest <= height <= highest], dtype=float)

    def __post_init__(self) -> None:
        check_number("the spacing", self.spacing_m, 0)
        for count in self.turbines:
            check_whole("the number of turbines", count, 1)
        for height in self.hub_heights_m:
            check_positive("a hub height", height)
        for name, (low, high) in (("turbine counts", self.turbines), ("hub heights", self.hub_heights_m)):
            if low > high:
                raise InputError(f"the {name} are in the wrong order: {low:g} is above {high:g}")
        if isinstance(self.site, Grid) and self.turbines[0] > (free := self.site.free().sum()):
            raise InputError(f"{self.turbines[0]} turbines do not fit in the {free} free cells")
        if self.neighbours and isinstance(self.site, Grid):
            raise InputError("neighbours need a Site; a search on a Grid cannot take them")

    def energy(self, layout: Layout) -> Energy:
        """A layout with no map frame is in the site's."""
        if isinstance(self.site, Site) and self.site.crs and not layout.crs:
            layout = replace(layout, crs=self.site.crs)
        return annual_energy(layout, self.turbine, self.climate, self.wake, neighbours=self.neighbours, threads=1)

    def score(self, layout: Layout) -> float:
        """By the full model, after an independent check of every constraint."""
        check_feasible(layout, self.site, self.spacing_m, self.turbines, self.hub_heights_m)
        x, y = self.standing().T[:2]
        apart = np.hypot(layout.x_m[:, None] - x, layout.y_m[:, None] - y).min(axis=1, initial=np.inf)
        if apart.min() < self.spacing_m - TOLERANCE_M:
            raise InputError(
                f"turbine {apart.argmin() + 1} is {apart.min():.6f} m from a neighbour, under {self.spacing_m:g} m"
            )
        mean_height_m = float(layout.heights_m(self.turbine.hub_height_m).mean())
        return self.cost(len(layout), mean_height_m, self.energy(layout).mean_power_kw)

    def unpacked(self, most: int) -> InputError:
        return InputError(
            f"the search found no way to place {self.turbines[0]} turbines {self.spacing_m:g} m apart on this site: "
            f"the most that did fit was {most}, though a tighter packing may exist. "
            "Ask for fewer, or for a smaller spacing"
        )

    def standing(self, origin_m: ArrayLike = (0.0, 0.0)) -> Floats:
        """A row for each neighbour: x and y from this origin, hub height, rotor size over ours, and typical thrust."""
        if not self.neighbours:
            return np.zeros((0, 5))
        assert isinstance(self.site, Site)
        spot = np.array(self.site.geometry.bounds[:2]) - math.pi  # of a turbine of ours, where no neighbour will be
        ours = Layout(spot[:1], spot[1:], crs=self.site.crs)
        farm, types = build_farm(ours, self.turbine, self.climate, self.wake, self.neighbours)
        x, y = spot - origin_m
        sizes = np.array([one.diameter_m / self.turbine.diameter_m for one in types])
        winds = [farm.free_wind[farm.kind == kind] for kind in range(len(types))]
        thrusts = [
            self._typical_thrust(one, free.mean()) if len(free) else 0.0 for one, free in zip(types, winds, strict=True)
        ]
        return np.column_stack([farm.x + x, farm.y + y, farm.height, sizes[farm.kind], np.take(thrusts, farm.kind)])[1:]

    def free_site(self) -> Site:
        """The site, less what is too close to a neighbour."""
        assert isinstance(self.site, Site)
        radius_m = self.spacing_m / math.cos(math.pi / KEEP_OUT_SIDES)
        discs = shapely.buffer(shapely.points(self.standing()[:, :2]), radius_m, quad_segs=KEEP_OUT_SIDES // 4)
        if not self.site.geometry.intersects(taken := shapely.union_all(discs)):
            return self.site
        if taken.covers(self.site.geometry):
            raise InputError(f"the neighbours leave no room: all the site is within {self.spacing_m:g} m of one")
        return self.site.without(Site(taken))

    def prices(self) -> Floats:
        """Row n holds a, b and c of the cost (a + b × mean height) / power + c of n turbines."""
        table, height = np.zeros((self.turbines[1] + 1, 3)), self.hub_heights_m[0]
        for count in range(1, len(table)):
            bonus = self.cost(count, height, np.inf)
            per_metre = self.cost(count, height + 1, 1.0) - self.cost(count, height, 1.0)
            table[count] = self.cost(count, height, 1.0) - bonus - per_metre * height, per_metre, bonus
        return table

    def response(self, steps: int = 1024) -> Response:
        """Tabulated at speed factors 1/steps apart, for the directions that have wind."""
        heights = np.array(self.hub_heights_m, dtype=float)
        reference_m, shear = self.climate.profile(heights, self.turbine.hub_height_m)
        free = (heights / reference_m) ** shear
        power = self.climate.mean_power_kw(self.turbine.power_kw, np.arange(int(free.max() * steps) + 3) / steps)
        if power.max() <= 0:
            raise InputError("the turbine makes no power in this wind, so there is nothing to optimise")
        windy = self.climate.direction_chances > 0
        thrust = self._typical_thrust(self.turbine, free.mean())
        wake = self.wake.stand_in(self.turbine, self.climate).constants(self.turbine)
        if self.hub_test:
            wake = wake._replace(cone_radius=wake.cone_radius + self.wake_margin_m)
        on_map = self.climate
        if isinstance(self.site, Site):
            on_map = in_frame(self.climate, self.site.crs, *np.reshape(self.site.geometry.bounds, (2, 2)).T)
        return Response(power[windy], float(steps), on_map.directions_deg[windy], thrust, wake, reference_m, shear)

    def _typical_thrust(self, turbine: Turbine, free: float) -> float:
        """A thrust curve averaged over the speeds at which a wake costs our turbine the most power."""
        if not isinstance(turbine.thrust, Curve):
            return min(float(turbine.thrust), 1.0)
        speeds, chance = self.climate.speeds_ms * free, self.climate.speed_chances
        lost = np.maximum(self.turbine.power_kw(speeds) - self.turbine.power_kw(0.9 * speeds), 0)
        return min(float(np.average(turbine.thrust(speeds), weights=chance * (lost + 1e-9))), 1.0)
