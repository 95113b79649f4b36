"""Checking and choosing the anemometer and the vane. Where a choice matters and is open, the user makes it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from windlib.errors import Floats, InputError
from windlib.readers.options import SPEED_UNIT_NAMES, WindOptions
from windlib.readers.source import assume, note, quoted, some
from windlib.readers.tables.cells import Table
from windlib.readers.tables.columns import COMPONENTS, Column
from windlib.readers.tables.units import SPEEDS
from windlib.readers.wind.legend import check_understood

FASTEST_MS = 75.0  # above any mean wind, and below the fill values 99, 999 and 9999
USUAL_MEAN_MS = (1.5, 14.0)  # the windiest farms have about 12 m/s
USUAL_SHEAR = (0.0, 0.5)
GALE_MS, STORM_MS = 20.0, 30.0
LONG = 500  # records: enough to span more than one spell of weather
SAMPLE = 20_000
CORNER_DEG = 30  # to either side
FULL = 0.95  # of the values that the fullest sensor has
SLACK_DEG = 0.03  # π, rounded to three places, passes 180°
NEGATIVE_FILLS = (-1, -9, -99, -99.9, -99.99)
ALIKE = 0.06  # the gap between two sound sensors on one mast: 3% in speed, or 10°

Profile = dict[float, Floats]  # the speeds at each known height


def valid_speeds(speeds_ms: Floats) -> Floats:
    """With NaN for fill values."""
    return np.where((speeds_ms >= 0) & (speeds_ms <= FASTEST_MS), speeds_ms, np.nan)


def power_share(speeds_ms: Floats) -> Floats:
    """Of a usual turbine's rated power, to say how much a doubt matters."""
    return (np.clip(speeds_ms, 3, 11) ** 3 - 27) / (11**3 - 27)


@dataclass(frozen=True, eq=False)
class Sensor:
    column: Column
    written: Floats  # with fill values

    @cached_property
    def values(self) -> Floats:
        """NaN where there is no valid value."""
        values = self.written
        if self.column.role == "speed":
            return valid_speeds(values)
        # Some vanes run from −180° to 180°; beside larger angles, one or two negative values are fill values.
        negative = pd.unique(values[(values < 0) & (values >= -180 - SLACK_DEG)])
        unsigned = ((values > 180 + SLACK_DEG) & (values <= 360)).any() or np.isin(negative, NEGATIVE_FILLS).all()
        least = -180 - SLACK_DEG if len(negative) > 2 or not unsigned else 0
        return np.where((values >= least) & (values <= 360 + SLACK_DEG), values + 180 * self.column.towards, np.nan)

    @cached_property
    def count(self) -> int:
        return int(np.isfinite(self.values).sum())

    @cached_property
    def sample(self) -> Floats:
        """With values out of range, but without fill values: those are nines, or huge, or out of range and repeated."""
        values = self.written[np.isfinite(self.written)]
        values = values[:: len(values) // SAMPLE + 1]
        distinct, counts = np.unique(values, return_counts=True)
        in_file = np.abs(distinct / (self.column.unit or 1))
        nines = np.array([n > 98 and bool(re.fullmatch(r"99+0?(\.9+)?", f"{n:.6g}")) for n in in_file], bool)
        outside = np.abs(distinct) > (FASTEST_MS if self.column.role in SPEEDS else 360)
        repeated = counts > max(len(values) / 3, 4)
        fills = (nines & (outside | (distinct == distinct[-1:]))) | (in_file > 5000) | (outside & repeated)
        return values[~np.isin(values, distinct[fills])]

    def gap_to(self, other: "Sensor") -> float:
        """Roughly the share of the energy that hangs on which of the two is right."""
        both = np.isfinite(self.values) & np.isfinite(other.values)
        ours, theirs = self.values[both], other.values[both]
        if not both.any():
            return 1.0
        if self.column.role == "direction":
            return float(ALIKE * np.median(np.abs((ours - theirs + 180) % 360 - 180)) / 10)
        return float(2 * abs(ours.mean() - theirs.mean()) / max(ours.mean(), 1e-9))

    def is_elsewhere(self, other: "Sensor") -> bool:
        """Two sensors on one mast follow one another, even if one reads low."""
        if self.column.role == "direction":
            return self.gap_to(other) > 3 * ALIKE
        pair = pd.DataFrame({"ours": self.values, "theirs": other.values})
        return bool(pair.corr(min_periods=20).iloc[0, 1] < 0.7)


def check_speeds(anemometer: Sensor) -> None:
    """Before records out of range are dropped, which would hide a wrong unit."""
    column, speeds_ms = anemometer.column, anemometer.sample[anemometer.sample >= 0]
    windiest_ms = USUAL_MEAN_MS[1] * (min(column.height_m or 100, 100) / 100) ** 0.1
    unlabelled_ms = windiest_ms if len(speeds_ms) >= LONG else GALE_MS
    most_ms = STORM_MS if column.unit else unlabelled_ms
    if len(pd.unique(speeds_ms)) > 3 and (typical_ms := np.median(speeds_ms)) > most_ms:
        raise InputError(
            f"half of column {quoted(column.name)} is above {typical_ms:.3g} m/s, which is no wind climate; give its "
            f"true unit with --speed-unit ({', '.join(SPEED_UNIT_NAMES)}), or the wind's column with --speed-column"
        )


def _looks_relative(vane: Sensor, on_turbine: bool) -> bool:
    """A vane on a nacelle stays near zero, on both sides. So do signed radians, which `check_directions` refuses."""
    aside = (vane.sample + 180) % 360 - 180
    both_sides = min(len(pd.unique(aside[aside < 0])), len(pd.unique(aside[aside > 0]))) > 1
    signed = len(pd.unique(vane.sample[vane.sample < 0])) > 1
    in_degrees = vane.column.unit is not None or bool((np.abs(vane.written) > 3.15).any())
    return both_sides and (on_turbine or (signed and in_degrees)) and (np.abs(aside) < CORNER_DEG).mean() > 0.7


def check_directions(vane: Sensor, recorded: bool = True) -> None:
    """Radians, tens of degrees and sector numbers all leave most of the compass empty.

    Directions that were chosen, not `recorded`, may well do so too.
    """
    values, name = vane.sample, quoted(vane.column.name)
    distinct = pd.unique(values)
    if len(distinct) < 3:
        return
    if len(pd.unique(values[values > 360])) > 2 and (values > 370).mean() > 0.25:
        raise InputError(
            f"column {name} runs to {values.max():g}°; for tenths of a degree, give --direction-unit tenths"
        )
    top, whole = np.abs(values).max(), (values == np.rint(values)).all()
    if top > 36:
        return
    radians = top < 6.3 and not whole
    counted = whole and len(distinct) == top + (0 in distinct) and len(distinct) in (8, 12, 16, 36)
    unit, meaning = ("radians", "radians") if radians else ("tens", "tens of degrees")
    suspect = f"column {name} never passes {top:.3g}°; if it is in {meaning}, give --direction-unit {unit}"
    if values.min() < 0:
        suspect += "; if it is relative to a nacelle, name the wind's own with --direction-column"
    whole_compass = counted or (len(distinct) >= 8 and (radians or top >= 35))
    if (vane.column.unit is None and (recorded or whole_compass)) or (recorded and len(values) >= 50):
        raise InputError(f"{suspect}; sector numbers must be converted; if it is right, give --direction-unit degrees")
    assume(suspect, 0.1)


def _check_rose(vane: Sensor) -> None:
    if vane.count < LONG:
        return
    angles = np.radians(vane.values[np.isfinite(vane.values)][:: vane.count // SAMPLE + 1])
    mean = np.angle(np.exp(1j * angles).sum())
    if (np.cos(angles - mean) > np.cos(np.radians(CORNER_DEG))).mean() > 0.9:
        assume(
            f"nearly all the wind comes from within {CORNER_DEG}° of {np.degrees(mean) % 360:.0f}°, as from a vane "
            "that is stuck or turns with a nacelle; check the column (--direction-column)"
        )


def _names(sensors: Iterable[Sensor]) -> str:
    return some((sensor.column.name for sensor in sensors), 5)


def _origin(sensor: Sensor, unit: str) -> str:
    converted = "" if sensor.column.unit in (None, 1) else f", times {sensor.column.unit:.4g} to give {unit}"
    return f"{sensor.column.role} from column {quoted(sensor.column.name)}{converted}"


def _candidates(table: Table, role: str) -> list[Sensor]:
    """Failing a column of their own, speeds and directions come from the first u and v at each height."""
    if table.first(role) or not all(map(table.first, COMPONENTS)):
        return [Sensor(column, table.numbers(column)) for column in table.all(role)]
    note(f"the {role} comes from u and v, taken as the wind towards the east and the north (--{role}-column)")
    by_name = sorted(table.all(*COMPONENTS), key=lambda column: column.name.lower(), reverse=True)
    easts, norths = ({c.height_m: c for c in by_name if c.role == component} for component in COMPONENTS)
    found = []
    for east, north in ((easts[height_m], norths[height_m]) for height_m in easts if height_m in norths):
        u_ms, v_ms = table.numbers(east), table.numbers(north)
        column = replace(east, name=f"{east.name}, {north.name}", role=role, doubt=east.doubt or north.doubt)
        values = np.hypot(u_ms, v_ms)  # too high where either is a fill value
        if role == "direction":
            column = replace(column, unit=1.0, doubt="")
            values = np.where(values <= FASTEST_MS, np.degrees(np.arctan2(-u_ms, -v_ms)) % 360, np.nan)
        found.append(Sensor(column, values))
    if not found:
        raise InputError("the u and v columns name different heights; a wind needs both at one height")
    return found


def _by_height(candidates: list[Sensor], role: str) -> dict[float | None, list[Sensor]]:
    """At each height, the plainest name first, unless it has many more gaps than another; then by name."""
    sensors = [sensor for sensor in candidates if not sensor.column.doubt]
    if unclear := [sensor for sensor in candidates if sensor.column.doubt]:
        if not sensors:
            check_understood(unclear[0].column)
        assume(f"left out {_names(unclear)}, whose unit is not clear (--{role}-column and --{role}-unit)")
    most = max(sensor.count for sensor in sensors)
    if not most:
        (check_speeds if role == "speed" else check_directions)(sensors[0])
        raise InputError(f"column {quoted(sensors[0].column.name)} holds no valid wind {role}; see --{role}-column")
    sensors.sort(key=lambda sensor: (_rank(sensor), -min(sensor.count, FULL * most), sensor.column.name.lower()))
    groups: dict[float | None, list[Sensor]] = {}
    for sensor in sensors:
        if sensor.count >= most / 2:
            groups.setdefault(sensor.column.height_m, []).append(sensor)
    return groups


def _rank(sensor: Sensor) -> tuple[bool, bool]:
    return bool(sensor.column.unknown), sensor.column.tagged and sensor.column.height_m is None


def _choose(groups: dict[float | None, list[Sensor]], aim_m: float | None, role: str) -> Sensor:
    """The sensor nearest `aim_m`, or else the highest. One of unknown height comes last, but is a rival to all."""
    highest_first = sorted((height_m for height_m in groups if height_m is not None), reverse=True)
    nearest_m = min(highest_first, key=lambda height_m: abs(height_m - aim_m) if aim_m else 0, default=None)
    chosen, *others = groups[nearest_m]
    if nearest_m is not None:
        others += groups.get(None, [])
    gaps = {sensor: chosen.gap_to(sensor) for sensor in others}
    twins = [sensor for sensor in others if _rank(sensor) == _rank(chosen)]
    # Twin booms at one stated height measure the same wind. Of other rivals nothing is known.
    on_one_mast = nearest_m is not None and not chosen.column.unknown
    if rivals := [s for s in twins if (chosen.is_elsewhere(s) if on_one_mast else gaps[s] > ALIKE)]:
        same = any(sensor.column.name == chosen.column.name for sensor in rivals)
        advice = f"put each one's height in its name, as in '{role} 80 m'" if same else f"choose with --{role}-column"
        raise InputError(f"the columns {_names([chosen, *rivals])} differ, and each could be the {role}; {advice}")
    if differing := [sensor for sensor in others if gaps[sensor] > (0 if sensor in twins else ALIKE)]:
        size = max(gaps[sensor] for sensor in differing)
        by = f" by about {size:.1%} of the energy" if role == "speed" else ""
        taken = f"the {role} is taken from {_names([chosen])}, not from {_names(differing)}"
        assume(f"{taken}, which differs{by} (--{role}-column)", size)
    check_understood(chosen.column)
    return chosen


def choose_speed(table: Table, aim_m: float | None) -> tuple[Sensor, Profile]:
    """The anemometer nearest `aim_m`, and the speeds of one at each known height."""
    if not (candidates := _candidates(table, "speed")):
        raise InputError("Weibull parameters by date are not read; give one row for each sector")
    groups = _by_height(candidates, "speed")
    chosen = _choose(groups, aim_m, "speed")
    check_speeds(chosen)
    name, others = quoted(chosen.column.name), len(candidates) - 1
    note(_origin(chosen, "m/s") + (f" ({others} more to choose from)" if others else ""))
    if chosen.count > 100 and np.nanmax(chosen.values) == np.nanmin(chosen.values):
        assume(f"column {name} never changes, as if the sensor were stuck; using it all the same (--speed-column)", 1)
    return chosen, {height_m: group[0].values for height_m, group in groups.items() if height_m}


def choose_direction(table: Table, height_m: float | None, options: WindOptions) -> Sensor | None:
    """A vane that turns with a nacelle gives a direction only together with the nacelle's own."""
    vanes, nacelle = _candidates(table, "direction"), table.first("nacelle")
    turning = [Sensor(column, table.numbers(column)) for column in table.all("relative")]
    if not (options.direction_unit == "degrees" and len(vanes) == 1):
        turning += [vane for vane in vanes if _looks_relative(vane, bool(nacelle))]
        vanes = [vane for vane in vanes if vane not in turning]
    if not vanes and nacelle:
        heading = Sensor(replace(nacelle, role="direction"), table.numbers(nacelle))
        added = f"plus the angle of {_names(turning[:1])}" if turning else "as if it always faced the wind"
        assume(f"the direction is the nacelle's, {quoted(nacelle.name)}, {added} (--direction-column)")
        aside = np.where(np.abs(turning[0].written) <= 360, turning[0].written, np.nan) if turning else 0
        vanes = [Sensor(heading.column, (heading.values + aside) % 360)]
    if not vanes and turning and not options.uniform_rose:
        raise InputError(
            f"column {_names(turning[:1])} looks relative to a nacelle; add a column 'nacelle position' or name the "
            "wind's own with --direction-column. If it does count from north, also give --direction-unit degrees"
        )
    if not vanes:
        return None
    vane = _choose(_by_height(vanes, "direction"), height_m, "direction")
    if not options.direction_unit:
        check_directions(vane)
    _check_rose(vane)
    note(_origin(vane, "degrees"))
    return vane


def estimate_shear(profile: Profile) -> float | None:
    """The power law through the mean speeds, over the records that all heights have."""
    if len(profile) < 2:
        return None
    speeds = np.array(list(profile.values()))
    speeds = speeds[:, np.isfinite(speeds).all(axis=0)]
    if not speeds.size or not speeds.any(axis=1).all():
        return None
    shear = float(np.polyfit(np.log(list(profile)), np.log(speeds.mean(axis=1)), 1)[0])
    fit = f"the mean speeds at {', '.join(f'{height:g}' for height in sorted(profile))} m give a shear of {shear:.3f}"
    if abs(shear) > 1:
        assume(f"{fit}, which cannot be right and is not used (--shear)")
        return None
    usual = USUAL_SHEAR[0] <= round(shear, 3) <= USUAL_SHEAR[1]
    assume(f"{fit}{'' if usual else ', which is unusual'} (--shear)", 0 if usual else 0.1)
    return shear


def between_levels(chosen: Sensor, levels: Profile, height_m: float | None) -> tuple[Floats, float] | None:
    """Speeds at the chosen level, and a shear, that together give the wind between the two levels around a hub.

    So the energy does not jump where a rising hub comes nearer to the next level.
    """
    if not (height_m and chosen.column.height_m and min(levels) < height_m < max(levels)) or height_m in levels:
        return None
    low_m = max(level for level in levels if level < height_m)
    high_m = min(level for level in levels if level > height_m)
    low, high = levels[low_m], levels[high_m]
    both = np.isfinite(low + high)
    if not (low[both].any() and high[both].any()):
        return None
    if abs(shear := np.log(high[both].sum() / low[both].sum()) / np.log(high_m / low_m)) > 1:
        return None
    share = np.log(height_m / low_m) / np.log(high_m / low_m)
    note(f"the wind at {height_m:g} m is interpolated between {low_m:g} and {high_m:g} m, with a shear of {shear:.3f}")
    low, high = (values * (chosen.column.height_m / level) ** shear for values, level in ((low, low_m), (high, high_m)))
    return np.where(both, low + share * (high - low), chosen.values), float(shear)
