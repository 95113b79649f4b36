"""NetCDF: the record at one point, as a table. The CF conventions' attributes come first, and names only after them."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from windlib.errors import InputError
from windlib.readers.containers import MEGABYTE
from windlib.readers.options import WindOptions
from windlib.readers.source import MOST_MEGABYTES, Source, assume, check_limit, note, quoted, some
from windlib.readers.tables.cells import WIND_ROLES, Table
from windlib.readers.tables.columns import COMPONENTS, Column, describe, on_pressure_levels, parted, role_of
from windlib.readers.tables.only import check_columns, selected
from windlib.readers.tables.units import height_in, unit_in, words
from windlib.readers.wind.records import FLAG, nearest_point

MOST_VALUES = 50_000_000  # that are read: of the positions, and of the wind at one point
MOST_HEIGHTS = 100
POSITIONS = (r"x?lat(itude)?|degrees?_?n(orth)?", r"x?lon(g|gitude)?|degrees?_?e(ast)?")
PRESSURE = r"(air_)?pressure\w*|isobar\w*|plev|h?pa|mb|m(illi)?bars?"
SHORT_NAMES = {"uas": "u", "vas": "v", "sfcwind": "speed", "si10": "speed"}  # CMIP's and ECMWF's, all at 10 m
STATISTIC = r"\b(gusts?|max\w*|minimum|(?<!\d )min|std|standard (deviation|error)|variance|stress|\d+ hpa)\b"
DERIVED = r"shear|tendency|geostrophic|number_of_observations"  # in standard names that also hold a wind's
PACKING = {"scale_factor", "add_offset"}
ALONG_GRID = ("x_wind", "grid_eastward_wind")


def netcdf_table(source: Source, options: WindOptions) -> Table:
    import netCDF4  # slow to import, and rarely needed
    import xarray

    try:
        with netCDF4.Dataset("memory", memory=source.content) as file:
            check_limit("megabytes when unpacked", sum(map(_size, file.variables.values())), MOST_MEGABYTES["netcdf"])
            store = xarray.backends.NetCDF4DataStore(file)
            return _table(xarray.open_dataset(store, create_default_indexes=False, decode_timedelta=False), options)
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError, OverflowError, TypeError, IndexError) as error:
        raise InputError(f"this is not a readable NetCDF file ({error}); fetch it again") from None


def _size(variable: Any) -> float:
    """In megabytes. Compressed, a small file can declare any size, and a chunk is unpacked whole."""
    chunk = variable.chunking() if isinstance(variable.chunking(), list) else ()
    values = max(np.prod(variable.shape, dtype=float), np.prod(chunk, dtype=float))
    return values * (np.dtype(variable.dtype).itemsize or 64) / MEGABYTE


def _is(array: Any, pattern: str) -> bool:
    labels = (array.attrs.get("standard_name"), array.attrs.get("units"), array.name)
    return any(re.fullmatch(pattern, str(label).lower()) for label in labels)


def _column(array: Any, options: WindOptions) -> Column:
    """What a variable holds: by its standard name, else by its own name, else by its long name."""
    name, units = str(array.name), str(array.attrs.get("units", ""))
    standard, title = (str(array.attrs.get(key, "")) for key in ("standard_name", "long_name"))
    texts = [standard] if standard not in ("", "unknown") else []
    texts += [SHORT_NAMES.get(name.lower(), name), title]
    # Beside u and v, so that either alone is still a component.
    found = [describe([text, "u", "v"], [units], {})[0] for text in texts]
    column = next((each for each in found if each.role in WIND_ROLES), found[0])
    other = re.search(STATISTIC, words(f"{parted(name)} {title} {array.attrs.get('cell_methods', '')}"))
    no_wind = "_" in standard and (found[0].role not in WIND_ROLES or re.search(DERIVED, standard))
    role = None if other or no_wind else column.role
    if chosen := [role for role, wanted in options.chosen.items() if words(wanted) == words(name)]:
        column, role = replace(describe([name], [units], options.chosen)[0], towards=column.towards), chosen[0]
    elif role in options.chosen:
        role = None
    titled_m = height_in(title) if re.search(r"\d (m|met\w+)\b", words(title)) else None
    towards = role == "direction" and (column.towards or (standard == "" and found[-1].towards))
    return replace(column, name=name, role=role, height_m=titled_m or height_in(name), towards=towards)


def _time(data: Any, wind: list[Column]) -> Any:
    axes = [data[name] for name in data.variables if data[name].ndim == 1]
    times = [axis for axis in axes if axis.dtype.kind == "M" or "calendar" in axis.encoding]
    times += [axis for axis in axes if role_of(str(axis.name)) in ("date", "time")]
    if not times:
        raise InputError("this NetCDF file has no times; a windIO resource is read through the YAML that includes it")
    return next((time for time in times if any(time.dims[0] in data[c.name].dims for c in wind)), times[0])


def _wind(data: Any, options: WindOptions) -> tuple[list[Column], Any]:
    """The variables that are a mean wind, and their times."""
    columns, aloft = [_column(array, options) for array in data.data_vars.values()], on_pressure_levels(data)
    wind = [column for column in columns if column.role in WIND_ROLES and column.name not in aloft]
    time = _time(data, wind)
    wind = [column for column in wind if time.dims[0] in data[column.name].dims]
    if {column.role for column in wind} in ({"eastward", "direction"}, {"northward", "direction"}):
        wind = [replace(c, role="speed") if c.role in COMPONENTS else c for c in wind]  # alone, U names the speed
    roles = {column.role for column in wind}
    if not ("speed" in roles or COMPONENTS.keys() <= roles) or not roles >= set(options.chosen):
        raise InputError(f"found no wind among {some(data, 20)}; name it with --speed-column and --direction-column")
    if any(data[column.name].attrs.get("standard_name") in ALONG_GRID for column in wind):
        assume("x_wind and y_wind run along the model's grid, whose y axis is taken as north", 0.01)
    if others := [name for name in data if name not in {column.name for column in wind}]:
        note(f"variables that are no mean wind at a height: {some(others, 20)}")
    return wind, time


def _table(data: Any, options: WindOptions) -> Table:
    wind, time = _wind(data, options)
    data = data.isel(_point(data, time.dims[0], options))
    check_limit("values at one point", sum(data[column.name].size for column in wind) + time.size, MOST_VALUES)
    found = []
    dimensions: dict[str, int] = {}  # such as an ensemble's members, of which --only takes one
    for column in wind:
        level, picks = _other_axes(data[column.name], column, time.dims[0], options)
        found += _by_height(data, column, time.dims[0], level, picks)
        dimensions |= picks
    if "calendar" in time.encoding or time.dtype.kind == "M":
        parts = {"year": "year", "month": "month", "day": "day", "hour": "clock", "minute": "clock", "second": "clock"}
        found += [(Column(0, part, role), getattr(time.dt, part).values) for part, role in parts.items()]
    else:
        found.append((Column(0, str(time.name), "date"), time.values.astype(str).astype(object)))
    cells = pd.DataFrame({index: pd.Series(values, dtype=values.dtype) for index, (_, values) in enumerate(found)})
    cells.index += 1
    columns = [replace(column, index=index) for index, (column, _) in enumerate(found)]
    check_columns([*dimensions, *(column.name for column in columns)], options.only)
    return Table(columns, [], "", 1, ",", given=cells)


def _point(data: Any, time: str, options: WindOptions) -> dict[str, int]:
    """The index in each dimension that latitude and longitude have."""
    axes = [data[name] for form in POSITIONS for name in [n for n in data.variables if _is(data[n], form)][:1]]
    if len(axes) < 2:
        if options.point is not None:
            assume("--point is not used, since the file has no latitude and longitude")
        return {}
    axes = [axis.isel({time: 0}, missing_dims="ignore") for axis in axes]
    sizes = dict(axes[0].sizes) | dict(axes[1].sizes)
    check_limit("points", np.prod(list(sizes.values()), dtype=float), MOST_VALUES / 10)
    latitudes, longitudes = (axis.variable.set_dims(sizes).values.ravel().astype(float) for axis in axes)
    index = nearest_point(latitudes, longitudes, options) if len(latitudes) > 1 or options.point is not None else 0
    return dict(zip(sizes, map(int, np.unravel_index(index, tuple(sizes.values()))), strict=True))


def _other_axes(array: Any, column: Column, time: str, options: WindOptions) -> tuple[Any, dict[str, int]]:
    """Its heights, if it has any, and the one index to take in each further dimension."""
    listed = array.encoding.get("coordinates", "").split()
    own = [array[name] for name in array.coords if name in (*array.dims, *listed) and array[name].ndim < 2]
    level = next((axis for axis in own if _is_height(axis) and (axis.dims or not column.height_m)), None)
    picks, settled = {}, {time, "expver", *(() if level is None else level.dims)}
    pressures = [axis.name for axis in own if not column.height_m and _is(axis, PRESSURE)]
    for name in sorted({*array.dims, *pressures} - settled):
        varies = f"{quoted(column.name)} varies along {quoted(name)}, which is no time, position or height in metres"
        if _is(array[name], rf"{PRESSURE}|\w*lev\w*"):
            raise InputError(f"{varies}; download the wind at heights above the ground, such as ERA5's u100 and v100")
        values = array[name].values.astype(str)
        only = (*options.only, f"{name}={options.station}") if options.station else options.only
        if (kept := selected(pd.DataFrame({name: values}), only)).sum() > 1:
            raise InputError(f"{varies}; choose one of {some(values)}, as with --only '{name}={values[0]}'")
        picks[name] = int(kept.argmax())
    if level is not None and level.attrs.get("standard_name") == "altitude":
        assume(f"{quoted(level.name)} counts from sea level, but is taken as above the ground (--wind-height)", 0.1)
    return level, picks


def _by_height(
    data: Any, column: Column, time: str, level: Any, picks: dict[str, int]
) -> list[tuple[Column, np.ndarray]]:
    """The wind at each height, each with its flags."""
    array = data[column.name]
    low, high = array.attrs.get("valid_range", [array.attrs.get(f"valid_{end}", np.nan) for end in ("min", "max")])
    if np.isfinite([low, high]).any() and not PACKING & array.encoding.keys():  # else it counts packed numbers
        array = array.where(~((array < low) | (array > high)))
    if "expver" in array.dims:  # ERA5 holds final and provisional data apart, and each time has one of them
        array = array.mean("expver")
    usual_m = 10.0 if column.name.lower() in SHORT_NAMES else None
    heights = [column.height_m or usual_m] if level is None else np.ravel(level) * (_metres(level) or 1)
    check_limit("heights", len(heights), MOST_HEIGHTS)

    def rows(values: Any) -> np.ndarray:
        return values.isel(picks).transpose(..., time).values.reshape(len(heights), -1)

    names = [column.name if len(heights) == 1 else f"{column.name} {height:g} m" for height in heights]
    columns = [replace(column, name=n, height_m=float(h or 0) or None) for n, h in zip(names, heights, strict=True)]
    found = list(zip(columns, rows(array).astype(float), strict=True))
    for flag in _flags(data, array):
        meaning = _meanings(flag)
        label = " ".join(re.findall(FLAG.replace("(", "(?:"), parted(str(flag.name)))) or "flag"
        for name, codes in zip(names, rows(flag.broadcast_like(array)), strict=True):
            found.append((Column(0, f"{name} {label}", "flag"), pd.Series(codes, dtype=object).replace(meaning).values))
    return found


def _meanings(flag: Any) -> dict[Any, str]:
    """Of its codes (CF 3.5). With `flag_masks`, each group of a code's bits has a meaning of its own."""
    meanings = str(flag.attrs.get("flag_meanings", "")).split()
    masks = np.ravel(flag.attrs.get("flag_masks", []))
    values = np.ravel(flag.attrs.get("flag_values", masks)).tolist()
    if masks.dtype.kind not in "iu":
        return dict(zip(values, meanings, strict=False))
    rules = list(zip(masks.tolist(), values, meanings, strict=False))
    codes = np.unique(flag.values[np.isfinite(flag.values)]).tolist()
    said = {code: [meaning for mask, value, meaning in rules if int(code) & mask == value] for code in codes}
    return {code: " & ".join(said[code]) for code in codes if said[code]}


def _metres(axis: Any) -> float | None:
    return unit_in(words(str(axis.attrs.get("units", ""))), "height")


def _is_height(axis: Any) -> bool:
    vertical = axis.attrs.get("axis") == "Z" or axis.attrs.get("positive") == "up" or _is(axis, r"\w*lev\w*")
    named = _is(axis, r"height\w*|z|agl") and not (axis.attrs.get("units") and not _metres(axis))
    return axis.dtype.kind in "fiu" and (named or bool(vertical and _metres(axis)))


def _is_flag(array: Any) -> bool:
    standard = str(array.attrs.get("standard_name"))
    if "flag_meanings" in array.attrs or standard.endswith("_flag"):
        return True
    return bool(re.search(FLAG, parted(array.name))) and not standard.endswith("standard_error")


def _flags(data: Any, array: Any) -> list[Any]:
    """Those that the variable lists, and those that are named after it or after nothing."""
    listed = str(data[array.name].attrs.get("ancillary_variables", "")).split()
    return [
        flag
        for name, flag in data.data_vars.items()
        if flag.dims and set(flag.dims) <= set(array.dims) and name != array.name and _is_flag(flag)
        if name in listed or re.sub(FLAG, "", parted(name)).strip() in ("", parted(array.name))
    ]
