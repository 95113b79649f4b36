"""A wind climate from any file: which kind it is, and what all kinds share."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windlib.errors import Floats, InputError
from windlib.model.climate import Climate
from windlib.readers.documents import load_yaml
from windlib.readers.options import COLUMNS, OPTIONS, Point, WindOptions
from windlib.readers.plants import windio
from windlib.readers.source import File, Source, assume, note, opened, quoted
from windlib.readers.tables.cells import TIME_ROLES, Table
from windlib.readers.tables.columns import COMPONENTS
from windlib.readers.tables.dates import record_days
from windlib.readers.tables.find import find_table, no_table
from windlib.readers.tables.only import check_columns
from windlib.readers.tables.units import HEADINGS
from windlib.readers.wind import series, wasp
from windlib.readers.wind.frequencies import find_matrix, from_frequencies, read_matrix
from windlib.readers.wind.legend import explained, stated_height
from windlib.readers.wind.netcdf import netcdf_table
from windlib.readers.wind.records import sound_records
from windlib.readers.wind.sensors import USUAL_MEAN_MS, choose_speed


def is_wind(roles: set[str | None]) -> bool:
    if {"weibull_a", "weibull_k", "probability"} <= roles:
        return bool(roles & {"direction", "sector"})
    if "speed" in roles:
        return bool(roles & {*HEADINGS, *TIME_ROLES})
    return COMPONENTS.keys() <= roles and bool(roles & set(TIME_ROLES))


def _kind(source: Source) -> str:
    if source.format not in ("table", "tab"):
        return source.format
    if len(set(source.members)) < 2:
        name = (source.members or [source.path.name])[0].lower()
        if name.endswith((".wrg", ".rsf")):
            return "resource"
        if wasp.looks_like("atlas", source.text) or name.endswith(".lib"):
            return "atlas"
        if source.format == "tab" or wasp.looks_like("tab", source.text):
            return "tab"
    return "matrix" if find_matrix(source) else "table"


def holds_wind(source: Source) -> bool:
    """For any format but windIO."""
    kind = _kind(source)
    return kind not in ("table", "json", "xml", "map") or (kind == "table" and bool(find_table(source, is_wind)))


def read_climate(
    path: File,
    *,
    height_m: float | None = None,
    shear: float | None = None,
    hub_height_m: float | None = None,
    speed_column: str | None = None,
    direction_column: str | None = None,
    speed_unit: str | None = None,
    direction_unit: str | None = None,
    date_order: str | None = None,
    uniform_rose: bool = False,
    rescale: bool = False,
    point: Point | None = None,
    near: Point | None = None,
    station: str | None = None,
    roughness_m: float | None = None,
    turbulence: float | None = None,
    only: Sequence[str] = (),
) -> Climate:
    """The options are those of `readers.options.Options`, where `height_m` is `wind_height_m`.

    Of several heights, the wind is interpolated to `hub_height_m`; without one, the highest is used. Of several places,
    `station` names one, or `point` gives its (latitude, longitude); failing those, the one nearest `near` is used.
    """
    given = {name: value for name, value in locals().items() if name not in ("path", "height_m")}
    with opened(path) as source:
        options, kind = WindOptions(wind_height_m=height_m, **given), _kind(source)
        for name, option in OPTIONS.items():
            if given.get(name) is not None and option.type is not bool and kind not in (option.wind_files or [kind]):
                assume(f"{option.flag} does not apply to this kind of file, and is not used")
        if kind not in COLUMNS:
            check_columns([], options.only)
        if kind == "yaml":
            climate = windio.climate_from(load_yaml(source), rescale)
        elif kind == "atlas":
            climate = wasp.read_atlas(source.text, options)
        elif kind == "tab":
            climate = wasp.read_tab(source.text, rescale)
        elif kind == "resource":
            climate = wasp.read_resource(source.text, rescale)
        elif kind == "matrix" and (matrix := find_matrix(source)):
            climate = read_matrix(matrix, options)
        elif (table := _wind_table(source, options)).first("probability") and not table.first(*TIME_ROLES):
            climate = from_frequencies(table, options)
        else:
            climate = series.from_series(source, table, options)
        return with_profile(climate, height_m, shear, turbulence)


def with_profile(
    climate: Climate, height_m: float | None, shear: float | None, turbulence: float | None = None
) -> Climate:
    if height_m is not None and climate.height_m not in (None, height_m):
        note(f"the file's height of {climate.height_m:g} m is replaced by {height_m:g} m")
    climate = replace(
        climate,
        height_m=climate.height_m if height_m is None else height_m,
        shear=climate.shear if shear is None else shear,
        turbulence=climate.turbulence if turbulence is None else turbulence,
    )
    where = f"{climate.height_m:.4g} m" if climate.height_m else "an unstated height, taken as the hub's"
    profile = "" if climate.shear is None else f", shear {climate.shear:.3g}"
    note(f"mean wind {climate.mean_speed_ms:.2f} m/s at {where}{profile}")
    # A few chosen winds are no climate, so their mean may be anything.
    if len(climate.speeds_ms) > 4 and not USUAL_MEAN_MS[0] <= climate.mean_speed_ms <= USUAL_MEAN_MS[1]:
        assume(f"a mean wind of {climate.mean_speed_ms:.2f} m/s is unusual; check the speed's column and unit", 1)
    elif not climate.speed_chances[climate.speeds_ms > 2].any():
        assume("the wind never passes 2 m/s, so a turbine will give no energy; check the speed's column and unit", 1)
    return climate


def read_monthly_wind(
    path: File,
    *,
    hub_height_m: float | None = None,
    speed_column: str | None = None,
    speed_unit: str | None = None,
    date_order: str | None = None,
    point: Point | None = None,
    station: str | None = None,
    only: Sequence[str] = (),
) -> tuple[Floats, float | None]:
    """The mean speed in m/s in each calendar month (NaN where it has no record), and its height if known."""
    given = {name: value for name, value in locals().items() if name != "path"}
    with opened(path) as source:
        options, days = WindOptions(**given), None
        if _kind(source) in ("table", "netcdf"):
            table = _wind_table(source, options)
            days = record_days(table, date_order)
        if days is None:
            raise InputError("monthly means need dates, or the columns month,speed_ms")
        sensor, _ = choose_speed(table, hub_height_m)
        kept = np.isfinite(sensor.values) & ~np.isnat(days)
        series.report_dropped(table, kept, sensor.column)
        month = days[kept].astype("M8[M]").astype(int) % 12
        records = np.bincount(month, minlength=12)
        means = np.bincount(month, sensor.values[kept], 12) / np.where(records > 0, records, np.nan)
        return means, sensor.column.height_m or stated_height(source, table)


def _wind_table(source: Source, options: WindOptions) -> Table:
    """With units settled and, for a series, only one place's sound records."""
    if source.format == "netcdf":
        table = netcdf_table(source, options)
    elif source.format != "table":
        raise InputError(f"wind is read from tables, NetCDF, WAsP and windIO files, not from {source.format.upper()}")
    elif found := find_table(source, lambda roles: is_wind(roles) and roles >= set(options.chosen), options.chosen):
        table = found
        check_columns((column.name for column in table.columns), options.only)
    else:
        usual = "a mean speed and a direction (--speed-column, --direction-column), or Weibull A, k and probability"
        raise no_table(source, " and ".join(map(quoted, options.chosen.values())) or usual)
    return sound_records(explained(table, options), options)
