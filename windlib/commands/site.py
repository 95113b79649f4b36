"""`windlib inspect`, `aep` and `optimize`. Each prints for people, or with --json for programs."""

import io
import json
import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import shapely

from windlib.cli import INTERRUPTED
from windlib.errors import InputError, assume, check_whole
from windlib.model.climate import Climate
from windlib.readers.documents import load_yaml
from windlib.readers.maps import coordinates
from windlib.readers.maps.features import is_map, read_drawing
from windlib.readers.maps.places import read_layout, read_site
from windlib.readers.plants import windio
from windlib.readers.remarks import Remarks, collected
from windlib.readers.source import Source, opened
from windlib.readers.tables.cells import TIME_ROLES
from windlib.readers.tables.find import no_table
from windlib.readers.turbines.turbine import holds_turbine, read_specification
from windlib.readers.wind.climate import holds_wind
from windlib.your_site import results
from windlib.your_site.inputs import Inputs, climate_of, plant_of, read_inputs
from windlib.your_site.problem import pose, search, sector_count
from windlib.your_site.proposal import Proposal
from windlib.your_site.settings import Settings

WINDIO_KINDS = {
    "boundary": ("boundaries",),
    "layout": ("layouts",),
    "turbine": ("performance", "turbines"),
    "wind": ("wind_resource",),
}
OUTLINE_NAME = r"(?i)bound|border|outline|lease|parcel|polygon|exclu|zone|area|corner"
LAYOUT_NAME = r"(?i)layout|turbine|wtg|position|location|farm"


def settings_from(options: Namespace) -> Settings:
    given = {field.name: getattr(options, field.name, None) for field in fields(Settings)}
    values: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    return Settings(**values)


@contextmanager
def _remarks_on(options: Namespace) -> Iterator[Remarks]:
    """They begin with the warnings about the command line itself, which have been shown already."""
    with collected() as remarks:
        remarks.assumed += getattr(options, "overruled", [])
        yield remarks


def _say(*lines: str) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the terminal's encoding
    print(*lines, sep="\n", flush=True)


def _print_json(result: dict[str, Any], remarks: Remarks) -> None:
    """JSON has no infinity, which is the LCOE of a farm without energy; it becomes null."""
    finite = json.loads(json.dumps(result), parse_constant=lambda _: None)
    print(json.dumps(finite | {"read": remarks.read, "assumed": remarks.assumed}, indent=1))


def _kind_of(source: Source, settings: Settings) -> str | None:
    """None for a bare list of points."""
    if holds_turbine(source):
        return "turbine"
    if source.format == "yaml":
        document = load_yaml(source)
        kinds = [kind for kind, keys in WINDIO_KINDS.items() if windio.holder(document, *keys)]
        return "plant" if not kinds or (kinds[-1] == "wind" and {"layout", "turbine"} & set(kinds)) else kinds[0]
    if is_map(source):
        shapes = [type(shape.geometry) for shape in read_drawing(source).shapes]
        return "layout" if shapely.Point in shapes and shapely.Polygon not in shapes else "boundary"
    if settings.speed_column or settings.direction_column or holds_wind(source):
        return "wind"
    if table := coordinates.find_coordinates(source):
        axes = table.all(*coordinates.AXES)
        if table.first(*TIME_ROLES) and len(table.cells) > 3 and all(table.texts(axis).nunique() == 1 for axis in axes):
            return "wind"  # a station's records, whose reader will say what is missing
        titles = " ".join([source.path.stem, *table.preamble])
        if table.first("hub") or re.search(LAYOUT_NAME, titles) and not re.search(OUTLINE_NAME, titles):
            return "layout"
        if table.first("parcel") or re.search(OUTLINE_NAME, titles) or coordinates.marks_outlines(table):
            return "boundary"
        return None
    raise no_table(source, "the columns of a wind climate, a power curve or coordinates")


def _wind(climate: Climate) -> dict[str, Any]:
    return {
        "mean_speed_ms": climate.mean_speed_ms,
        "height_m": climate.height_m,
        "shear": climate.shear,
        "turbulence": climate.turbulence,
    }


def _turbine(source: Source, settings: Settings) -> dict[str, Any]:
    """Unlike an energy calculation, this can do without the diameter and hub height."""
    with opened(source):
        found = read_specification(source, settings.rated_power_kw, settings.diameter_m)
        diameter_m, hub_height_m = settings.diameter_m or found.diameter_m, settings.hub_height_m or found.hub_height_m
        if diameter_m and hub_height_m:
            found.turbine(diameter_m, hub_height_m, settings.thrust)
        else:
            if diameter_m:
                found.check_power(diameter_m)
            gaps = {"--diameter": diameter_m, "--hub-height": hub_height_m}
            assume(f"an energy calculation will need {' and '.join(flag for flag in gaps if not gaps[flag])}")
            found.thrust_or(settings.thrust)
    size = {"diameter_m": diameter_m, "hub_height_m": hub_height_m}
    return {"name": found.name, "rated_power_kw": found.power_kw.peak, **size}


def _contents(kind: str, source: Source, settings: Settings) -> dict[str, Any]:
    if kind == "wind":
        return _wind(climate_of(source, replace(settings, uniform_rose=True), settings.hub_height_m))
    if kind == "turbine":
        return _turbine(source, settings)
    if kind == "layout":
        layout = read_layout(source, **settings.keywords(read_layout))
        return {"turbines": len(layout), "types": list(dict.fromkeys(layout.types or ())) or None, "crs": layout.crs}
    if kind == "boundary":
        site = read_site(source, parcels=settings.parcels, crs=settings.crs)
        return {"area_km2": site.area_km2, "crs": site.crs}
    plant = plant_of(source, settings)
    return _wind(plant.climate) | {
        "rated_power_kw": plant.turbines[0].rated_power_kw,
        "diameter_m": plant.turbines[0].diameter_m,
        "types": [turbine.name for turbine in plant.turbines],
        "turbines": len(plant.layout) if plant.layout else None,
        "area_km2": plant.site.area_km2 if plant.site else None,
    }


def inspect(options: Namespace) -> None:
    settings = settings_from(options)
    with collected(quiet=True), opened(options.file) as source:  # the reader will repeat what matters
        kind = options.kind or _kind_of(source, settings)
    with _remarks_on(options) as remarks:
        if kind is None:
            assume("a list of points can be turbines or a boundary's corners; taking turbines (--kind boundary)")
            kind = "layout"
        result = {"kind": kind, **_contents(kind, source, settings)}
    if options.json:
        _print_json(result, remarks)
    else:
        shown = {name: f"{value:.6g}" if isinstance(value, float) else value for name, value in result.items()}
        _say(*remarks.read, "", *(f"{name:16}{value or 'not given'}" for name, value in shown.items()))


def _read(options: Namespace, settings: Settings, place: str) -> Inputs:
    missing = [f"--{name}" for name in (place, "wind", "turbine") if getattr(options, f"{name}_file") is None]
    if missing and options.plant_file is None:
        raise InputError(f"give {' and '.join(missing)}, or a windIO file with --plant")
    inputs = read_inputs(settings)
    if (inputs.layout if place == "layout" else inputs.site) is None:
        raise InputError(f"{Path(options.plant_file).name} has no {place}; give one with --{place}")
    return inputs


def aep(options: Namespace) -> None:
    with _remarks_on(options) as remarks:
        inputs = _read(options, settings_from(options), "layout")
        assert inputs.layout is not None
        if options.turbulence is not None and not inputs.wake.needs_turbulence and not options.plant_file:
            assume(f"the {type(inputs.wake).__name__} wake does not depend on --turbulence; --wake niayifar does")
        energy = inputs.energy(inputs.layout)
        record, farms = results.record(energy, inputs.cost), {"farm": energy}
        if sectors := sector_count(inputs.climate):
            spread = replace(inputs, climate=inputs.climate.spread()).energy(inputs.layout)
            record |= {"sectors": sectors, "spread_net_mwh": spread.net_mwh, "spread_wake_loss": spread.wake_loss}
            farms = {"exact directions": energy, f"spread over {sectors} sectors": spread}
    if options.json:
        _print_json(record, remarks)
    else:
        turbines, summary = results.per_turbine(energy, inputs.cost), results.summary(farms, inputs.cost)
        _say(*remarks.read, "", results.for_terminal(turbines), "", results.for_terminal(summary))


def optimize(options: Namespace) -> int:
    from windlib.your_site.report import ResultsFolder, layout_file, result_files  # `aep` needs no matplotlib

    with _remarks_on(options) as remarks:
        settings = settings_from(options)
        if not (settings.turbines or settings.plant_file or settings.layout_file):
            raise InputError("give the number of turbines, as --turbines N or --turbines MIN:MAX")
        if options.jobs is not None:
            check_whole("--jobs", options.jobs, 1)
        inputs, problem = pose(_read(options, settings, "boundary"), settings)
        folder = ResultsFolder(Path(options.results_folder).expanduser(), remarks.files)
        if not options.json:
            _say(*remarks.read, "")
        found = search(problem, settings.evaluations, settings.seed, progress=True, jobs=options.jobs)
        outcome = found.layout, found.evaluations, found.history
        proposal = Proposal(settings, inputs, problem, *outcome, remarks, found.interrupted, options.jobs)
        try:
            for caveat in proposal.caveats:
                assume(caveat)
            files = result_files(proposal)
        except BaseException:  # the search was the costly part
            folder.write(layout_file(proposal))
            assume(f"stopped before the report; {folder.path} now holds this search's layout.csv alone")
            raise
        folder.write(files)
    if options.json:
        _print_json(_record(proposal) | {"files": list(files)}, remarks)
    else:
        _say(results.for_terminal(results.summary(proposal.compared, inputs.cost)), "")
        _say(results.for_terminal(results.by_wake_model(proposal.checks, "check")), "")
        _say(*filter(None, [proposal.verdict, proposal.size]), *(f"Take care: {line}" for line in proposal.caveats))
        _say(f"Wrote {', '.join(files)} to {folder.path}")
    return INTERRUPTED if found.interrupted else 0


def _record(proposal: Proposal) -> dict[str, Any]:
    cost, single = proposal.inputs.cost, proposal.one_height
    models = [
        {"wake": type(each.wake).__name__.lower(), "turbulence": each.turbulence, "turbulence_assumed": each.assumed}
        | results.outcome(each)
        for each in proposal.opinions
    ]
    return results.record(proposal.best, cost) | {
        "gain_over_grid": proposal.gain,
        "gain_over_layout": models[0]["gain_over_layout"],
        "gain_range": proposal.gain_range,
        "wake_models": models,
        "checks": [{"check": check.label} | results.outcome(check) for check in proposal.checks],
        "cost_curves": {name: curve.to_dict("records") for name, curve in proposal.curves.items()},
        "best_single_height": single and {"hub_height_m": single.hub_heights_m[0]} | results.totals(single, cost),
        "caveats": proposal.caveats,
        "evaluations": proposal.evaluations,
        "interrupted": proposal.interrupted,
    }
