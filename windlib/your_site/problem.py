"""The problem that the search is given: the wind spread over its sectors, and turbines of one type and height."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from windlib.errors import InputError, assume, check_whole
from windlib.model.climate import Climate
from windlib.model.layout import Layout
from windlib.model.site import Site
from windlib.readers.source import log
from windlib.search.optimize import Optimized, build_problem, search_problem
from windlib.search.problem import Problem
from windlib.your_site.inputs import Inputs, beside
from windlib.your_site.settings import MOST_SEARCHED_TURBINES, Settings

EXAMPLE_TURBINES = 24
SECTOR_COUNTS = range(4, 73)
ROUNDED_DEG = 0.75  # as in compass points written in whole degrees


def sector_count(climate: Climate) -> int | None:
    """How many sectors a few evenly spaced directions stand for. A table may leave out those without wind."""
    directions = np.unique(climate.directions_deg % 360)
    for count in SECTOR_COUNTS:
        steps = (directions - directions[0]) * count / 360
        on_points = np.abs(steps - np.rint(steps)).max() * 360 / count <= ROUNDED_DEG
        if on_points and len(directions) >= max(SECTOR_COUNTS[0], count / 3):
            return count
    return None


def pose(inputs: Inputs, settings: Settings) -> tuple[Inputs, Problem]:
    """The problem, and the inputs as it has them: in its wind, and with the user's layout in the site's frame."""
    own, site, heights_m = inputs.layout, inputs.site, _searched_heights_m(inputs, settings)
    if site is None:
        raise InputError("the plant has no boundaries, and a search needs them")
    if settings.plant_file and not (settings.turbines or own):
        raise InputError("the plant has no layout to count; give the number of turbines with --turbines")
    inputs.cost(1, heights_m[0], 1.0)  # refuses a negative cost now, not after the search
    turbines = settings.turbines or (len(own) if own else EXAMPLE_TURBINES)
    if not settings.turbines:
        check_whole("turbines", turbines, 1, MOST_SEARCHED_TURBINES)
    if own and own.crs and site.crs:
        own = beside(own, site, "the layout")
    climate = _spread(inputs.climate, settings.exact_directions)
    spacing_m, setback_m = _distances_m(inputs, settings)
    # Any assumption about the shear is announced here and then written in, so that nothing later repeats it.
    _, shear = climate.profile(np.array(heights_m), inputs.turbine.hub_height_m)
    if shear or heights_m[0] < heights_m[1]:
        climate = replace(climate, shear=shear)
    problem = build_problem(
        site,
        inputs.turbine,
        climate,
        turbines,
        hub_heights_m=None if settings.hub_height_choices_m else settings.hub_heights_m,
        hub_height_choices_m=settings.hub_height_choices_m,
        spacing_m=spacing_m,
        objective=inputs.cost if settings.objective == "lcoe" else "aep",
        wake=inputs.wake,
        neighbours=inputs.neighbours,
        setback_m=setback_m,
        start=own if own and own.crs == site.crs else None,
    )
    if setback_m:
        assert isinstance(problem.site, Site)
        log.info("a setback of %g m leaves %.4g of %.4g km²", setback_m, problem.site.area_km2, site.area_km2)
    _announce_mix(inputs, settings)
    return replace(inputs, layout=own, climate=climate), replace(problem, hub_heights_m=heights_m)


def _spread(climate: Climate, exact: bool) -> Climate:
    """So that no turbine can hide between a few directions."""
    if not exact and (count := sector_count(climate)):
        assume(f"the wind's few directions stand for {count} sectors, and are spread over them (--exact-directions)")
        return climate.spread()
    if exact and len(climate.directions_deg) == 360:
        assume("--exact-directions changes nothing here: it is for a table of directions, speeds and frequencies")
    return climate


def _distances_m(inputs: Inputs, settings: Settings) -> tuple[float, float]:
    """The spacing and the setback, in which a diameter is that of the new farm's largest rotor."""
    placed = {inputs.turbine.name, *(inputs.layout.types or () if inputs.layout else ())}
    diameter_m = max(each.diameter_m for each in inputs.types if each.name in placed)
    spacing_m, setback_m = settings.spacing_m(diameter_m), settings.setback_m(diameter_m)
    if settings.hub_heights_m and settings.hub_heights_m[0] < diameter_m / 2:
        raise InputError(f"a {diameter_m:g} m rotor on a {settings.hub_heights_m[0]:g} m hub would strike the ground")
    if spacing_m < diameter_m:
        assume(f"a spacing of {spacing_m:g} m lets rotors touch; for rotor diameters, write it as {spacing_m:g}D")
    if 0 < setback_m < min(10, diameter_m / 4):
        assume(f"the setback is only {setback_m:g} m; for rotor diameters, write it as {setback_m:g}D")
    return spacing_m, setback_m


def search(problem: Problem, evaluations: int | None, seed: int | np.random.Generator, **options: Any) -> Optimized:
    """With the turbines numbered from north to south, so that a map is easy to read beside a table."""
    best = search_problem(problem, evaluations, seed=seed, **options)
    found, order = best.layout, np.lexsort((best.layout.x_m, -best.layout.y_m))
    layout = Layout(found.x_m[order], found.y_m[order], found.heights_m(problem.turbine.hub_height_m)[order], found.crs)
    return replace(best, layout=layout, energy=problem.energy(layout))


def _searched_heights_m(inputs: Inputs, settings: Settings) -> tuple[float, float]:
    """The options' range, else the mean hub height of the user's layout, else the turbine's own."""
    if settings.hub_heights_m:
        return settings.hub_heights_m
    height_m = settings.hub_height_m or inputs.turbine.hub_height_m
    if inputs.layout and not settings.hub_height_m:
        own_m = inputs.layout.heights_m(height_m)
        height_m = round(float(own_m.mean()), 1) if np.ptp(own_m) else float(own_m[0])
    return height_m, height_m


def _mix(inputs: Inputs, settings: Settings) -> dict[str, Any]:
    """The fields of the user's layout that a result keeps: those that vary, unless an option replaces them."""
    if inputs.layout is None:
        return {}
    columns = {"types": np.array(inputs.layout.types or ())}
    if not (settings.hub_heights_m or settings.hub_height_m):
        columns["hub_height_m"] = inputs.layout.heights_m(inputs.turbine.hub_height_m)
    return {name: column for name, column in columns.items() if len(set(column)) > 1}


def _announce_mix(inputs: Inputs, settings: Settings) -> None:
    mix, kept = _mix(inputs, settings), []
    if "types" in mix:
        kinds = ", ".join(f"{count} of {name!r}" for name, count in Counter(mix["types"].tolist()).items())
        kept.append(f"types ({kinds})")
    if (own_m := mix.get("hub_height_m")) is not None:
        kept.append(f"hub heights ({own_m.min():g} to {own_m.max():g} m), which --hub-heights would replace")
    if kept:
        assume(
            f"the result keeps your layout's mix of {' and '.join(kept)}: positions are searched with all turbines "
            "alike, and the most productive then take the least waked"
        )
    elif len(inputs.types) > 1:
        assume(f"every new turbine is of the type {inputs.turbine.name!r}; to mix types, give a --layout that does")


def with_mix(layout: Layout, problem: Problem, inputs: Inputs, settings: Settings) -> Layout:
    """Gives a search's result the types and heights of the user's layout, each in the share that it has there."""
    if inputs.layout is None or not (mix := _mix(inputs, settings)):
        return layout
    productive = np.argsort(inputs.energy(inputs.layout).per_turbine_gross_mwh.round(3), kind="stable")
    energy = problem.energy(layout)
    exposure = energy.per_turbine_mwh / np.maximum(energy.per_turbine_gross_mwh, 1e-9)
    rank = np.argsort(np.argsort(exposure.round(9), kind="stable"))
    model = productive[((rank + 0.5) * len(productive) / len(rank)).astype(int)]
    return replace(layout, **{name: column[model] for name, column in mix.items()})
