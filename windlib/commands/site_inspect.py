"""`windlib inspect`: what kind of file this is, and what is in it."""

import re
from argparse import Namespace
from dataclasses import replace
from typing import Any

import shapely

from windlib.commands.site_farm import print_json, remarks_on, say, settings_from
from windlib.errors import assume
from windlib.model.climate import Climate
from windlib.readers.documents import load_yaml
from windlib.readers.maps import coordinates
from windlib.readers.maps.features import is_map, read_drawing
from windlib.readers.maps.places import read_layout, read_site
from windlib.readers.plants import windio
from windlib.readers.remarks import collected
from windlib.readers.source import Source, opened
from windlib.readers.tables.cells import TIME_ROLES
from windlib.readers.tables.find import no_table
from windlib.readers.turbines.turbine import holds_turbine, read_specification
from windlib.readers.wind.climate import holds_wind
from windlib.your_site.inputs import climate_of, plant_of
from windlib.your_site.settings import Settings

WINDIO_KINDS = {
    "boundary": ("boundaries",),
    "layout": ("layouts",),
    "turbine": ("performance", "turbines"),
    "wind": ("wind_resource",),
}
OUTLINE_NAME = r"(?i)bound|border|outline|lease|parcel|polygon|exclu|zone|area|corner"
LAYOUT_NAME = r"(?i)layout|turbine|wtg|position|location|farm"


def kind_of(source: Source, settings: Settings) -> str | None:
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


def inspect(options: Namespace) -> int:
    settings = settings_from(options)
    with collected(quiet=True), opened(options.file) as source:  # the reader will repeat what matters
        kind = options.kind or kind_of(source, settings)
    with remarks_on(options) as remarks:
        if kind is None:
            assume("a list of points can be turbines or a boundary's corners; taking turbines (--kind boundary)")
            kind = "layout"
        result = {"kind": kind, **_contents(kind, source, settings)}
    if options.json:
        print_json(result, remarks)
        return 0
    shown = {name: f"{value:.6g}" if isinstance(value, float) else value for name, value in result.items()}
    say("\n".join([*remarks.read, "", *(f"{name:16}{value or 'not given'}" for name, value in shown.items())]))
    return 0
