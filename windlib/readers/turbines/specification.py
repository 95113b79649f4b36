"""What a turbine file says, which may be less than a turbine needs."""

import math
from dataclasses import dataclass

import numpy as np

from windlib.errors import SERIOUS, UNKNOWN_SIZE, Floats, InputError, check_number
from windlib.model.curve import Curve
from windlib.model.turbine import STANDARD_AIR_DENSITY, Turbine
from windlib.readers.source import assume, note, quoted

AIR_DENSITY = STANDARD_AIR_DENSITY
DENSITIES = (0.5, 1.7)  # that air can have
DEFAULT_THRUST = 0.8
MOST_POINTS = 10_000
STORM_MS = 100.0
EARLY_CUT_OUT_MS = 20.0  # nearly all turbines run on to this speed
USUAL_W_PER_M2 = (50, 1500)  # rated power over rotor area; commercial turbines have about 150 to 600
POSSIBLE_W_PER_M2 = (2, 50_000)


def nearest_density(densities: list[float], air_density: float | None, what: str) -> int:
    """Which of a file's curves to use. Of several for one density, such as noise modes, the first."""
    aim = AIR_DENSITY if air_density is None else air_density
    index = int(np.argmin([abs(density - aim) if density > 0 else math.inf for density in densities]))
    density = densities[index]
    settled = densities.count(density) == 1 and (air_density is not None or density == AIR_DENSITY)
    choice = f"using {what} {index + 1} of {len(densities)}, for an air density of {density:g} kg/m³"
    assume(choice, 0 if settled or len(densities) == 1 else UNKNOWN_SIZE)
    return index


def power_from_cp_kw(cp: Floats, speeds_ms: Floats, diameter_m: float, air_density: float) -> Floats:
    return cp * air_density * math.pi * diameter_m**2 * speeds_ms**3 / 8000


def clipped(curve: Curve, first_ms: float, last_ms: float) -> Curve:
    speeds = np.unique(np.clip(curve.speeds_ms, first_ms, last_ms))
    return Curve.table(speeds, curve(speeds))


@dataclass
class Specification:
    name: str
    power_kw: Curve
    thrust: Curve | None
    diameter_m: float | None
    hub_height_m: float | None
    air_density: float = AIR_DENSITY  # at which the curves hold
    cut_out_ms: float | None = None  # where the file states one

    def __post_init__(self) -> None:
        if not DENSITIES[0] <= self.air_density <= DENSITIES[1]:
            assume(f"an air density of {self.air_density:g} kg/m³ cannot be right; taking {AIR_DENSITY}")
            self.air_density = AIR_DENSITY

    def turbine(
        self,
        diameter_m: float | None,
        hub_height_m: float | None,
        thrust: float | None,
        air_density: float | None = None,
    ) -> Turbine:
        """The first three, where given, replace what the file says. The curves are corrected to `air_density`."""
        diameter_m = self.diameter_m if diameter_m is None else diameter_m
        hub_height_m = self.hub_height_m if hub_height_m is None else hub_height_m
        if diameter_m is None or hub_height_m is None:
            missing = {"rotor diameter (--diameter M)": diameter_m, "hub height (--hub-height M)": hub_height_m}
            raise InputError(f"the file gives no {' and no '.join(k for k, v in missing.items() if v is None)}")
        self.check_power(diameter_m)
        turbine = Turbine(diameter_m, hub_height_m, self.power_kw, self.thrust_or(thrust), self.name, self.air_density)
        if air_density is not None and air_density != self.air_density:
            turbine = turbine.at_density(air_density)
            note(f"curves corrected from {self.air_density:g} to {air_density:g} kg/m³ by IEC 61400-12-1")
        elif air_density is None and self.air_density != AIR_DENSITY:
            assume(f"the curves hold at {self.air_density:g} kg/m³, which is taken as the site's air (--air-density)")
        if hub_height_m < diameter_m / 2:
            assume(f"a {diameter_m:g} m rotor on a {hub_height_m:g} m hub would strike the ground; check both", 0.3)
        first, last = self.power_kw.speeds_ms[[0, -1]]
        note(
            f"turbine {quoted(self.name)} of {turbine.rated_power_kw:.6g} kW, rotor {diameter_m:g} m, hub "
            f"{hub_height_m:.4g} m, with no power outside {first:.3g} to {last:.3g} m/s"
        )
        return turbine

    def thrust_or(self, given: float | None) -> float | Curve:
        if given is not None:
            check_number("the thrust coefficient", given, 0, 2)
            return given
        if self.thrust is None:
            assume(f"there is no thrust coefficient; taking {DEFAULT_THRUST} at every speed (--thrust)", SERIOUS)
        return self.thrust or DEFAULT_THRUST

    def check_power(self, diameter_m: float) -> None:
        """A wrong unit is out by a thousand times, which no rotor can explain. Data sheets often stop early."""
        check_number("the rotor diameter", diameter_m, 0.01, 1000)
        density = 1000 * self.power_kw.peak / (math.pi * diameter_m**2 / 4)
        size = f"a peak of {self.power_kw.peak:.6g} kW is {density:.3g} W/m² of a {diameter_m:g} m rotor"
        if self.power_kw.peak > 0 and not POSSIBLE_W_PER_M2[0] < density < POSSIBLE_W_PER_M2[1]:
            raise InputError(
                f"{size}, so the power's unit is wrong; name it in the header as power_w, power_kw or power_mw, "
                "or as power_fraction with --rated-power KW"
            )
        if not USUAL_W_PER_M2[0] < density < USUAL_W_PER_M2[1]:
            assume(f"{size}, which is unusual; check the power's unit and the diameter", 0.5)
        last = float(self.power_kw.speeds_ms[-1])
        share = float(self.power_kw([last])[0]) / (self.power_kw.peak or math.inf)
        if share > 0.5 and last < min(self.cut_out_ms or EARLY_CUT_OUT_MS, 25) - 1e-6:
            level = "full power" if share > 0.95 else f"{share:.0%} of full power"
            assume(
                f"the curve stops at {level} at {last:.3g} m/s; if the turbine runs on, extend it to the cut-out speed"
            )
