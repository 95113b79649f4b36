"""Finding the parts of a windIO plant, and reading and writing its wind resource."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from windlib.errors import Floats, InputError
from windlib.model.climate import Climate, as_probability
from windlib.readers.documents import array, listed, need, number
from windlib.readers.source import assume, check_limit, note
from windlib.readers.wind import sensors, series

MOST_FLOW_CASES = 1_000_000
CONTAINERS = ("site", "energy_resource", "wind_farm")
USED = {"wind_direction", "wind_speed", "probability", "sector_probability", "weibull_a", "weibull_k"}
ALSO_READ = {"name", "time", "shear", "reference_height", "height", "turbulence_intensity"}
# Other programs take the y axis for north, so we write directions for them, and say so in the resource's name.
TURNED, TURN = "{} (directions from the y axis: true ones {:+.10f} deg)", r"y axis: true ones ([-+]\d+\.\d+) deg\)$"
NOT_MODELLED = {"x": "a gridded resource", "y": "a gridded resource", "wind_turbine": "a resource for each turbine"}


def holder(document: Any, *keys: str) -> dict[str, Any]:
    """The mapping that has one of the keys, whether the file is a whole plant or one part of it. Empty if none has."""
    if not isinstance(document, dict):
        return {}
    if isinstance(document.get("wind_farm"), list):
        raise InputError("a list of several wind farms is not read; keep one, and give the others with --neighbours")
    if any(key in document for key in keys):
        return document
    return next(filter(None, (holder(document.get(name), *keys) for name in CONTAINERS)), {})


def stated(**entries: Any) -> dict[str, Any]:
    """For writing: the entries that have a value."""
    return {key: value for key, value in entries.items() if value is not None}


def _dimensions(entry: Any) -> list[str]:
    return [str(name) for name in listed(entry.get("dims"))] if isinstance(entry, dict) else []


def climate_from(document: Any, rescale: bool) -> Climate:
    parent = holder(document, "wind_resource")
    resource = need(parent, "wind_resource")
    need(resource, "wind_direction")
    for key in sorted(USED & set(resource)):
        for name in _dimensions(resource[key]):
            if name not in ("wind_direction", "wind_speed", "time"):
                what = NOT_MODELLED.get(name, "a resource that varies with height or place")
                raise InputError(f"{key} has the dimension '{name}': {what} is not modelled; give one wind climate")
    if unused := sorted(map(str, set(resource) - USED - ALSO_READ)):
        assume(f"not modelled, and so left out: {', '.join(unused).replace('density', 'density (--air-density)')}")
    shear = resource.get("shear")
    heights = [number(resource, key) for key in ("reference_height", "height") if key in resource]
    height_m = number(shear, "h_ref") if shear and not heights else next(iter(heights), None)
    directions = array(resource, "wind_direction")
    if turn := re.search(TURN, str(resource.get("name", parent.get("name")))):
        directions = (directions - float(turn[1])).round(10) % 360
    if "weibull_a" in resource:
        check_limit("sectors", len(directions), 3600)
        columns = [array(resource, key) for key in ("weibull_a", "weibull_k", "sector_probability")]
        scale, shape, frequency = (np.resize(c, len(directions)) if len(c) == 1 else c for c in columns)
        climate = Climate.weibull(directions, scale, shape, frequency, rescale=rescale)
    elif "probability" in resource:
        climate = _from_probability(resource, directions, rescale)
    else:
        climate = _from_series(resource, directions)
    climate = replace(climate, height_m=height_m, shear=number(shear, "alpha") if shear else None)
    if resource.get("turbulence_intensity") is None:
        return climate
    try:
        return replace(climate, turbulence=_mean_turbulence(resource, directions, climate))
    except InputError as error:  # most wakes can do without it
        assume(f"turbulence_intensity is left out (--turbulence): {error}")
        return climate


def turbulences(resource: dict[str, Any]) -> Floats:
    return array(resource, "turbulence_intensity", max(len(_dimensions(resource["turbulence_intensity"])), 1))


def _mean_turbulence(resource: dict[str, Any], directions: Floats, climate: Climate) -> float:
    values, names = turbulences(resource), _dimensions(resource["turbulence_intensity"])
    if not np.ptp(values):
        return float(values.flat[0])
    if names == ["time"]:
        mean = values[values > 0].mean() if values.max() > 0 else -1.0
    elif names and len(set(names)) == len(names) and set(names) <= {"wind_direction", "wind_speed"}:
        nearest = {"wind_direction": np.abs((climate.directions_deg[:, None, None] - directions + 180) % 360 - 180)}
        if "wind_speed" in names:
            nearest["wind_speed"] = np.abs(climate.speeds_ms[None, :, None] - array(resource, "wind_speed"))
        if values.shape != tuple(nearest[name].shape[2] for name in names):
            raise InputError(f"it needs a value for each {' and '.join(names)}")
        by_wind = values[tuple(nearest[name].argmin(axis=2) for name in names)]
        mean = (by_wind * climate.probability).sum() / climate.probability.sum()
    else:
        raise InputError(f"it varies with {' and '.join(names) or 'no stated dimension'}, which is not modelled")
    assume(f"turbulence_intensity varies with {' and '.join(names)}; its mean, {mean:.3g}, is used (--turbulence)")
    return float(mean)


def _from_probability(resource: dict[str, Any], directions: Floats, rescale: bool) -> Climate:
    speeds, grid = array(resource, "wind_speed"), array(resource, "probability", 2)
    check_limit("pairs of a direction and a speed", len(directions) * len(speeds), MOST_FLOW_CASES)
    if _dimensions(resource["probability"]) in (["wind_direction"], ["wind_speed", "wind_direction"]):
        grid = grid.T
    if grid.shape != (len(directions), len(speeds)):
        raise InputError("probability needs a value for each wind_direction and wind_speed")
    if "sector_probability" in resource and grid.sum() > 1.5:  # each row is then one sector's own distribution
        sectors = array(resource, "sector_probability")
        if len(sectors) != len(directions):
            raise InputError("sector_probability needs a value for each wind_direction")
        grid = grid * sectors[:, None]
    note(f"a table of {grid.size} winds, evaluated at exactly those directions and speeds")
    return Climate(directions % 360, speeds, as_probability(grid, rescale))


def _from_series(resource: dict[str, Any], directions: Floats) -> Climate:
    speeds, times = array(resource, "wind_speed"), need(resource, "time")
    if len(speeds) != len(directions):
        raise InputError("wind_speed and wind_direction must have the same length")
    if not (kept := np.isfinite(sensors.valid_speeds(speeds))).any():
        raise InputError("no record has a valid speed")
    if not kept.all():
        assume(f"dropped {(~kept).sum()} of {len(kept)} records with a fill value", 1 - kept.mean())
    stamps = map(str, np.ravel(need(times, "data") if isinstance(times, dict) else np.array(times, object)))
    try:
        days = np.array([stamp[:10] if stamp[4:5] == "-" else "?" for stamp in stamps], "M8[D]")
        series.check_coverage(days[kept], speeds[kept])
    except (ValueError, IndexError):
        assume("could not check that the record covers a year: its times are not dates")
    return series.binned(speeds[kept], np.where(np.abs(directions) <= 360, directions, np.nan)[kept])


def resource_of(climate: Climate, height_m: float, shear: float, turn_deg: float) -> dict[str, Any]:
    """`turn_deg` is how far true north lies clockwise of the y axis."""
    speeds, probability = climate.speeds_ms, climate.probability
    if (calm := 1 - probability.sum()) > 1e-9:
        if speeds[0] > 0:
            speeds, probability = np.append(0.0, speeds), np.pad(probability, ((0, 0), (1, 0)))
        probability = probability + (np.arange(len(speeds)) == 0) * calm / len(probability)
    directions = (climate.directions_deg + turn_deg) % 360
    rows = np.argsort(directions, kind="stable") if turn_deg else np.arange(len(directions))
    return stated(
        wind_direction=directions[rows].tolist(),
        wind_speed=speeds.tolist(),
        probability={"dims": ["wind_direction", "wind_speed"], "data": probability[rows].round(12).tolist()},
        reference_height=height_m if climate.height_m else None,
        shear=None if climate.shear is None and shear == 0 else {"alpha": shear, "h_ref": height_m},
        turbulence_intensity=None if climate.turbulence is None else {"dims": [], "data": float(climate.turbulence)},
    )
