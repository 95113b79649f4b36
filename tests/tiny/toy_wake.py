"""A toy wake that neither widens nor recovers: a tube as wide as the rotor, with a parabola across it."""

from dataclasses import dataclass
from typing import NamedTuple

from windlib.model.turbine import Turbine
from windlib.model.wake.base import ABREAST_M, SUMS, Wake


class ToyConstants(NamedTuple):
    rotor_radius: float
    combine: int
    upstream: bool = False

    def cone(self) -> tuple[float, float]:
        return self.rotor_radius, 0.0

    def reaches(self, downstream: float, offset_squared: float, rotor_radius: float) -> bool:
        return (downstream > ABREAST_M) & (offset_squared < self.rotor_radius**2)

    def footprint(self, downstream: float, offset_squared: float, rotor_radius: float) -> tuple[float, float]:
        return 1.0, 1 - offset_squared / self.rotor_radius**2


@dataclass(frozen=True)
class Toy(Wake, name="toy"):
    """Deficit (1 − √(1 − Ct)) (1 − r²/R²) at the hub, for r < R."""

    def constants(self, turbine: Turbine, turbulence: float | None = None) -> ToyConstants:
        return ToyConstants(turbine.diameter_m / 2, SUMS.index(self.combine))
