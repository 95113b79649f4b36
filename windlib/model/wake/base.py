"""What a wake model provides, and how several wakes add up.

A model is a `Wake`, which holds the user's options, and a NamedTuple of constants, which kernels take. The tuple's
methods replace the `overridable` functions here. Wakes scale with the rotor, so the constants are those of one rotor,
and the engine stretches the distances behind any other to suit.

No kernel here may call an `overridable`, since the cache of this module cannot notice an edit to a model.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from windlib.compiled import inline_kernel, overridable
from windlib.errors import Floats, check_choice, check_number
from windlib.model.climate import Climate
from windlib.model.turbine import Turbine

SUMS = ("rss", "linear", "squares")
ROOT_SUM_SQUARE, LINEAR, SQUARES = range(3)
ABREAST_M = 1e-6  # closer than this along the wind is rounding in the rotation, not a wake
LANES = 8  # speeds are padded to a multiple of this, so that no vector loop ends in a scalar one

# A model's own NamedTuple, with at least `rotor_radius`, `combine` (an index of SUMS) and `upstream`. If the model is
# pairwise, its `cone()` gives (a, b) such that a search may ignore whatever is more than a + b x off the wake's axis.
WakeConstants = Any

WAKES: dict[str, type["Wake"]] = {}  # the models that commands and reports offer


@dataclass(frozen=True)
class Wake:
    """A wake model: how fast its wakes widen, and how they add up."""

    expansion: float = 0.0
    combine = "rss"

    pairwise = True  # a wake depends on nothing but the thrust of its source and on the geometry of the pair
    smooth = False  # the constants have `pull_wake`, so that the energy has a gradient
    own_tables = 0  # the rows that it needs in `Flow.own`

    def __init_subclass__(cls, name: str | None = None) -> None:
        """`class Mine(Wake, name="mine")` enters `WAKES`."""
        if name:
            WAKES[name] = cls

    def __post_init__(self) -> None:
        check_number("wake expansion", self.expansion, 0, 1)
        check_choice("combine", self.combine, SUMS)

    @property
    def needs_turbulence(self) -> bool:
        return False

    @property
    def mixes_types(self) -> bool:
        """Whether the constants of one turbine type serve for any other, once they are scaled."""
        return True

    def constants(self, turbine: Turbine, turbulence: float | None = None) -> WakeConstants:
        raise NotImplementedError

    def stand_in(self, turbine: Turbine, climate: Climate) -> "Wake":
        """A pairwise wake that is much like this one, for a search to steer by."""
        return self


class Flow(NamedTuple):
    """Flat tables of cells, [rank of the turbine along the wind axis, free wind speed]."""

    speeds: Floats
    work: Floats  # [speed]: for a model's own use
    first_bin: np.ndarray  # where the turbine's own curves begin
    bins: np.ndarray  # where the inflow is in them
    own: Floats  # [table, cell]: whatever else the model keeps; zero at the start of each direction
    free: Floats  # the speed without wakes
    total: Floats  # of the wake terms
    inflow: Floats
    power: Floats
    source: Floats  # the thrust coefficient, until `shed` replaces it

    @classmethod
    def room_for(cls, turbines: int, speeds: Floats, own_tables: int) -> "Flow":
        padded = np.zeros(-(-len(speeds) // LANES) * LANES if len(speeds) > 2 else len(speeds))
        padded[: len(speeds)] = speeds
        cells = turbines * len(padded)
        bins, own = np.empty((2, cells), np.uint32), np.empty((own_tables, cells))
        return cls(padded, np.empty_like(padded), bins[0], bins[1], own, *np.empty((5, cells)))


class Pair(NamedTuple):
    """One wake at one rotor."""

    source: np.uint64  # the first cell of each turbine
    target: np.uint64
    downstream: float
    offset_squared: float
    rotor_radius: float  # of the target; zero for a point
    free_ratio: float  # the free wind at the source over that at the target
    dilution: float  # from `footprint`
    weight: float


@overridable
def reaches(wake: WakeConstants, downstream: float, offset_squared: float, rotor_radius: float) -> bool:
    """Whether a rotor this far down the wind and off the wake's axis may feel it at all."""
    return downstream > ABREAST_M


@overridable
def footprint(wake: WakeConstants, downstream: float, offset_squared: float, rotor_radius: float) -> tuple:
    """For a pairwise wake that `reaches`, (dilution, weight) such that deficit = weight (1 − √(1 − dilution Ct))."""
    return 1.0, 1.0


@overridable
def shed(wake: WakeConstants, flow: Flow, start: int, stop: int) -> None:
    """Once these cells know their inflow and thrust: works out whatever `add_wake` needs of them."""
    for cell in range(start, stop):
        flow.source[cell] = min(flow.source[cell], 1.0)


@overridable
def add_wake(wake: WakeConstants, flow: Flow, pair: Pair) -> None:
    """Adds the pair's term to the target's `total`, at every speed."""
    weight = summand(wake, pair.weight)
    for column in range(np.uint64(len(flow.speeds))):
        deficit = centre_deficit(pair.dilution * flow.source[pair.source + column])
        flow.total[pair.target + column] += weight * summand(wake, deficit)


@overridable
def pull_wake(wake: WakeConstants, flow: Flow, slope: Flow, pair: Pair, by_geometry: Floats) -> bool:
    """The chain rule through `add_wake`. Each cell of `slope` is the energy's derivative by that cell of `flow`.

    Adds to the source's slopes, and sets by_geometry[:, speed] to the derivatives by `downstream` and by
    `offset_squared`. Returns False instead if the pair has no effect.
    """
    raise NotImplementedError


@overridable
def pull_shed(wake: WakeConstants, flow: Flow, slope: Flow, start: int, stop: int) -> None:
    """The chain rule through `shed`: adds to `slope.total`, and leaves in `slope.source` the slope by the thrust."""


@inline_kernel
def centre_deficit(thrust: float) -> float:
    return 1.0 - math.sqrt(max(1.0 - thrust, 0.0))


@inline_kernel
def centre_deficit_slope(thrust: float) -> float:
    return 0.5 / math.sqrt(1.0 - thrust) if thrust < 1.0 else 0.0


@inline_kernel
def summand(wake: WakeConstants, deficit: float) -> float:
    return deficit if wake.combine == LINEAR else deficit * deficit


@inline_kernel
def summand_slope(wake: WakeConstants, deficit: float) -> float:
    return 1.0 if wake.combine == LINEAR else 2.0 * deficit


@inline_kernel
def speed_fraction(wake: WakeConstants, total: float) -> float:
    """The share of the free wind that is left under a sum of terms."""
    deficit = math.sqrt(max(total, 0.0)) if wake.combine == ROOT_SUM_SQUARE else total
    return max(1.0 - deficit, 0.0)


@inline_kernel
def speed_fraction_slope(wake: WakeConstants, total: float) -> float:
    if not 0.0 < total < 1.0:
        return 0.0
    return -0.5 / math.sqrt(total) if wake.combine == ROOT_SUM_SQUARE else -1.0
