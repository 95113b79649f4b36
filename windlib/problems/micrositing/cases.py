"""The micrositing problem of Massan, Wagan and Shaikh (2020) under several models, and its two test functions."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike

from windlib.compiled import kernel
from windlib.errors import Floats, InputError, check_choice, check_number, check_whole, finite_array
from windlib.model.climate import Climate
from windlib.model.cost import mosetti_cost
from windlib.model.curve import Curve
from windlib.model.layout import Layout
from windlib.model.pairs import wind_axes
from windlib.model.site import Grid, Site
from windlib.model.turbine import Turbine
from windlib.model.wake import Jensen
from windlib.model.wake.base import ABREAST_M
from windlib.optimizers.minimize import minimize
from windlib.problems.layout_case import LayoutCase
from windlib.runs.task import Case, Outcome
from windlib.search.grid_table import GridTable, tabulate
from windlib.search.mesh import ENCODINGS, Mesh, MeshEncoding, build_mesh
from windlib.search.problem import Problem

MOST_TURBINES = 100
WIND_MS, HUB_M, ROUGHNESS_M, THRUST, SPACING_M = 12.0, 60.0, 0.3, 0.88, 199.0
MESH = Grid(100, 100, 20.0, square_spacing=True)
EXPANSION = 0.5 / math.log(HUB_M / ROUGHNESS_M)  # Eq. 12
POWER_KW = Curve.cubic(0.3 * 25**3, 0, 25, 25)  # Eq. 16: 0.3 u³, far past the one wind speed
UNWAKED_KW = float(POWER_KW(WIND_MS))
RECOVERED_WIDTH_M = 10_000.0
WIDTHS_M = (2000, 100_000)  # from the stated site, which just holds 100 turbines
FIRST_DEFICIT = 1 - math.sqrt(1 - THRUST)  # 2a, just behind a rotor
WIDENING = math.sqrt((1 - FIRST_DEFICIT / 2) / (1 - FIRST_DEFICIT))  # Eq. 11
# The rotor's radius, and how wakes add, on the 2 km mesh. Only the first is the paper's, and its numbers fit none.
MODELS = {
    "stated": (40.0, "rss"),
    "fitted": (20.0, "squares"),
    "small rotor": (20.0, "rss"),
    "no root": (40.0, "squares"),
}


def check_wind(wind_deg: float, wind_ms: float) -> None:
    check_number("wind_deg, the wind's direction,", wind_deg, 0, 360)
    check_number("wind_ms, the wind's speed,", wind_ms, 1, 24)


@cache
def farm_problem(reading: str, wind_deg: float = 0, wind_ms: float = WIND_MS) -> Problem:
    radius_m, combine = MODELS[reading]
    return Problem(
        site=MESH,
        turbine=Turbine(2 * radius_m, HUB_M, POWER_KW, THRUST),
        climate=Climate.single(wind_deg, wind_ms),
        wake=Jensen(EXPANSION, "hub", combine, expanded_decay=True),
        spacing_m=SPACING_M,
        turbines=(1, MOST_TURBINES),
        hub_heights_m=(HUB_M, HUB_M),
        cost=mosetti_cost,
    )


@cache
def farm_table(reading: str, wind_deg: float = 0, wind_ms: float = WIND_MS) -> GridTable:
    return tabulate(farm_problem(reading, wind_deg, wind_ms))


@cache
def _mesh(reading: str, wind_deg: float, wind_ms: float) -> Mesh:
    return build_mesh(farm_problem(reading, wind_deg, wind_ms), farm_table(reading, wind_deg, wind_ms))


@dataclass(frozen=True)
class Micrositing(LayoutCase):
    """All N turbines placed at once on the stated 2 km mesh, for the least cost per kW."""

    reading: str
    turbines: int
    encoded: str = "coordinates"
    wind_deg: float = 0
    wind_ms: float = WIND_MS
    kind = "micrositing"
    search_code = "search/grid_*.py"

    def __post_init__(self) -> None:
        check_choice("reading", self.reading, MODELS)
        check_choice("encoding", self.encoded, ENCODINGS)
        check_wind(self.wind_deg, self.wind_ms)
        check_whole("the number of turbines", self.turbines, 1, MOST_TURBINES)

    @cached_property
    def problem(self) -> Problem:
        model = farm_problem(self.reading, self.wind_deg, self.wind_ms)
        return replace(model, turbines=(self.turbines, self.turbines))

    def encoding(self) -> MeshEncoding:
        return ENCODINGS[self.encoded](self.problem, _mesh(self.reading, self.wind_deg, self.wind_ms))

    @property
    def table(self) -> GridTable:
        return farm_table(self.reading, self.wind_deg, self.wind_ms)


class Square(NamedTuple):
    width_m: float
    pitch_m: float
    radius_m: float
    linear: bool
    wind_deg: float
    unwaked_kw: float
    cost: float  # of all the turbines, working or not


@kernel
def working(x: Floats, square: Square) -> tuple[Floats, Floats]:
    """East and north of the turbines that clash with no other."""
    places = np.minimum(np.floor(x / square.pitch_m) * square.pitch_m, square.width_m - square.pitch_m)
    east, north = places[::2].copy(), places[1::2].copy()
    alone = np.empty(len(east), np.bool_)
    for turbine in range(len(east)):
        near = 0
        for other in range(len(east)):
            near += (abs(east[turbine] - east[other]) < SPACING_M) & (abs(north[turbine] - north[other]) < SPACING_M)
        alone[turbine] = near == 1
    return east[alone], north[alone]


@kernel
def cost_per_kw(x: Floats, square: Square) -> float:
    east, north = working(x, square)
    to_east, to_north = wind_axes(square.wind_deg)
    along, across = east * to_east + north * to_north, east * to_north - north * to_east
    felt, widened_m = np.zeros(len(east)), WIDENING * square.radius_m
    for source in range(len(felt)):
        source_along, source_across = along[source], across[source]
        for target in range(len(felt)):  # no branch, so that it runs on whole vectors
            behind = along[target] - source_along
            share = (widened_m / (widened_m + EXPANSION * abs(behind))) ** 2
            waked = (behind > ABREAST_M) & (abs(across[target] - source_across) < square.radius_m + EXPANSION * behind)
            felt[target] += waked * (share if square.linear else share * share)
    power_kw = 0.0
    for total in felt:
        power_kw += square.unwaked_kw * max(1 - FIRST_DEFICIT * (total if square.linear else math.sqrt(total)), 0) ** 3
    return square.cost / max(power_kw, 1e-30)


@dataclass(frozen=True)
class WideSite(LayoutCase):
    """N turbines anywhere on a square, to the nearest `pitch_m` below.

    The defaults are the setting that the paper's own numbers point to: a far wider square, and a rotor half the size.
    Clashes are not repaired. Turbines that clash are paid for, but give no power and no wake, and a layout omits them.
    """

    turbines: int
    width_m: float = RECOVERED_WIDTH_M
    radius_m: float = 20
    pitch_m: float = 1
    combine: str = "rss"
    wind_deg: float = 0
    wind_ms: float = WIND_MS
    kind = "micrositing-wide-site"

    objective = staticmethod(cost_per_kw)
    together = 2  # the variables that place one turbine

    def __post_init__(self) -> None:
        check_whole("the number of turbines", self.turbines, 1, MOST_TURBINES)
        check_number("width_m, the site's width,", self.width_m, *WIDTHS_M)
        check_choice("combine", self.combine, ("rss", "linear"))
        check_wind(self.wind_deg, self.wind_ms)

    @cached_property
    def problem(self) -> Problem:
        stated = farm_problem("stated", self.wind_deg, self.wind_ms)
        return replace(
            stated,
            site=Site(shapely.box(0, 0, self.width_m, self.width_m)),
            turbine=replace(stated.turbine, diameter_m=2 * self.radius_m),
            wake=Jensen(EXPANSION, "hub", self.combine, expanded_decay=True),
            turbines=(1, self.turbines),
            cost=self._cost,
        )

    def _cost(self, _working: int, height_m: float, power_kw: float) -> float:
        return mosetti_cost(self.turbines, height_m, power_kw)

    @cached_property
    def args(self) -> tuple[Square]:
        lengths_m = float(self.width_m), float(self.pitch_m), float(self.radius_m)
        wind = float(self.wind_deg), float(POWER_KW(self.wind_ms))
        return (Square(*lengths_m, self.combine == "linear", *wind, mosetti_cost(self.turbines, 0, 1)),)

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [(0.0, float(self.width_m))] * 2 * self.turbines

    def layout(self, x: Floats) -> Layout:
        east, north = working(x, *self.args)
        if not len(east):
            raise InputError(f"all {self.turbines} turbines clash, so none works; search longer, or widen the site")
        return Layout(east, north)

    def encoding(self) -> Self:
        return self


class MicrositingProblem:
    """The least cost per kW of `turbines` on the square site of Massan, Wagan and Shaikh (2020), in one steady wind.

    Minimise `problem(x)` within `problem.bounds`. `together` is the number of variables that place one turbine.
    `turbine`, `climate`, `wake`, `site` and `spacing_m` describe the model, and cannot be set.

    `reading` "stated" is the paper's text: a 2 km mesh and a rotor radius of 40 m. "small rotor" halves that radius,
    "no root" adds wakes as squares, and "fitted" does both. With the `encoding` "coordinates", x holds a column and a
    row of the mesh for each turbine; with "blocks", a priority and a place for each 200 m block. Clashes are repaired.

    `reading` "recovered" is what the paper's numbers point to: a radius of 20 m, on a square `width_m` wide (10 km
    unless given). x holds east and north in metres. Turbines that clash give no power, and `decode` leaves them out.
    """

    def __init__(
        self,
        turbines: int = 54,
        reading: str = "stated",
        encoding: str = "coordinates",
        wind_deg: float = 0,
        wind_ms: float = WIND_MS,
        width_m: float | None = None,
    ) -> None:
        check_choice("reading", reading, (*MODELS, "recovered"))
        self._code: WideSite | MeshEncoding
        if reading == "recovered":
            check_choice("the recovered setting's encoding", encoding, ("coordinates",))
            width_m = RECOVERED_WIDTH_M if width_m is None else width_m
            self._code = WideSite(turbines, width_m, wind_deg=wind_deg, wind_ms=wind_ms)
        elif width_m is None:
            self._code = Micrositing(reading, turbines, encoding, wind_deg, wind_ms).encoding()
        else:
            raise InputError(f'width_m needs reading="recovered"; the site of {reading!r} is the 2 km mesh')
        self.turbines, self.wind_deg, self.wind_ms = turbines, wind_deg, wind_ms
        self.bounds, self.together = self._code.bounds, self._code.together
        model = self._code.problem
        self.turbine, self.climate, self.wake = model.turbine, model.climate, model.wake
        self.site, self.spacing_m = model.site, model.spacing_m
        self._size, (self._low, self._high) = len(self.bounds), self.bounds[0]

    def __setattr__(self, name: str, value: object) -> None:
        """The model is built into the objective, so a later change would be ignored."""
        arguments = ("turbines", "reading", "encoding", "wind_deg", "wind_ms", "width_m")
        if name in (*arguments, "turbine", "climate", "wake", "site", "spacing_m") and hasattr(self, "_size"):
            raise InputError(f"a problem's {name} cannot be set; make a new one, which takes {', '.join(arguments)}")
        super().__setattr__(name, value)

    def _checked(self, x: ArrayLike) -> Floats:
        vector = finite_array("x", x)
        if len(vector) != self._size:
            raise InputError(f"x must hold {self._size} numbers, not {len(vector)}")
        if vector.min() < self._low or vector.max() > self._high:
            extent = f"{vector.min():g} to {vector.max():g}"
            raise InputError(f"x must lie between {self._low:g} and {self._high:g}, but runs from {extent}")
        return vector

    def __call__(self, x: ArrayLike) -> float:
        """The cost per kW."""
        return self._code.objective(self._checked(x), *self._code.args)

    def decode(self, x: ArrayLike) -> Layout:
        return self._code.layout(self._checked(x))

    def power_kw(self, x: ArrayLike) -> float:
        """By the full model. The cost per kW comes from a faster form of it, and agrees to about seven digits."""
        return self._code.problem.energy(self.decode(x)).mean_power_kw


@kernel
def rosenbrock(x: Floats) -> float:
    return (1 - x[0]) ** 2 + 100 * (x[1] - x[0] ** 2) ** 2


@kernel
def easom(x: Floats) -> float:
    return -math.cos(x[0]) * math.cos(x[1]) * math.exp(-((x[0] - math.pi) ** 2 + (x[1] - math.pi) ** 2))


# The function, its two customary ranges (the paper gives none) and its minimum.
FUNCTIONS = {
    "Rosenbrock": (rosenbrock, {"wide": (-5.0, 10.0), "narrow": (-2.048, 2.048)}, 0.0),
    "Easom": (easom, {"wide": (-100.0, 100.0), "narrow": (-10.0, 10.0)}, -1.0),
}


@dataclass(frozen=True)
class AnalyticFunction(Case):
    name: str
    extent: str = "wide"
    kind = "analytic-function"

    def solve(self, algorithm: str, budget: int, rng: np.random.Generator, **options: Any) -> Outcome:
        function, limits, least = FUNCTIONS[self.name]
        found = minimize(function, [limits[self.extent]] * 2, algorithm, budget, rng, **options)
        return Outcome(found.x, found.nfev, found.history - [0, least])

    def score(self, design: Floats) -> float:
        """The distance above the known minimum."""
        function, _, least = FUNCTIONS[self.name]
        return function(design) - least
