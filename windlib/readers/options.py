"""What a user may say of a file. The library, the commands and the notebook all take their options from here."""

import inspect
import os
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

from windlib.errors import InputError, check_choice, check_number

SPEED_UNIT_NAMES = ("m/s", "km/h", "mph", "knots", "ft/s", "cm/s", "0.1m/s", "0.1knots")
DIRECTION_UNIT_NAMES = ("degrees", "tens", "tenths", "radians")
KEYWORDS = {"wind_height_m": "height_m"}  # where the functions have another name for an option
COLUMNS = ("table", "netcdf")

Point = tuple[float, float]  # latitude, longitude


@dataclass(frozen=True)
class Option:
    flag: str
    placeholder: str
    type: type  # float, str, bool (a switch), list (of texts; the flag may be repeated) or tuple (a point)
    help: str
    limits: tuple[float, float] = (0.01, 1000)
    choices: Collection[str] = ()
    wind_files: tuple[str, ...] = ()  # the only kinds of wind file that can use it; a plant then cannot

    def checked(self, name: str, value: Any) -> Any:
        if self.type is list:
            values = value if isinstance(value, list | tuple) else [] if value is None else [value]
            return tuple(map(str, values))
        if self.type is bool and value not in (True, False):
            raise InputError(f"{name} must be True or False, not {value!r}")
        if value is None or self.type is bool:
            return value
        if self.type is float:
            unit = re.search(r" \(.*?\)", self.help)
            check_number(name + (unit[0] if unit else ""), value, *self.limits)
            return value
        if self.type is tuple:
            return checked_point(value)
        if isinstance(value, list | tuple):
            raise InputError(f"{name} takes one value, not the list {list(value)}")
        text = os.fspath(value) if isinstance(value, os.PathLike) else str(value)
        if self.choices:
            check_choice(name, text.replace(" ", ""), self.choices)
        return text


def checked_point(value: Any) -> Point:
    try:
        latitude, longitude = map(float, value.split(",") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        raise InputError(f"a point is a latitude and a longitude, LAT,LON like 55.5,7.8; not {value!r}") from None
    check_number("the latitude, which comes first in a point,", latitude, -90, 90)
    check_number("the longitude", longitude, -180, 360)
    return latitude, longitude


def _option(flag: str, placeholder: str, kind: type, text: str, **more: Any) -> Any:
    option = Option(flag, placeholder, kind, text, **more)
    return field(default=False if kind is bool else None, metadata={"option": option})


_of_series = partial(_option, wind_files=COLUMNS)


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each replaces what a file says, or fills in what it leaves out."""

    diameter_m: float | None = _option("--diameter", "M", float, "rotor diameter")
    hub_height_m: float | None = _option("--hub-height", "M", float, "hub height")
    thrust: float | None = _option("--thrust", "CT", float, "one thrust coefficient for all speeds", limits=(0, 2))
    rated_power_kw: float | None = _option("--rated-power", "KW", float, "for a curve in shares", limits=(1e-3, 1e6))
    air_density: float | None = _option(
        "--air-density", "KG/M3", float, "the site's (in kg/m³), to which the curves are corrected", limits=(0.5, 1.7)
    )
    wind_height_m: float | None = _option("--wind-height", "M", float, "the height at which the wind is given")
    shear: float | None = _option("--shear", "ALPHA", float, "by default the file's, else 0.14", limits=(-1, 1))
    turbulence: float | None = _option(
        "--turbulence", "TI", float, "ambient turbulence intensity (a fraction: 0.07 for 7%)", limits=(0, 0.5)
    )
    speed_column: str | None = _of_series("--speed-column", "NAME", str, "the column of mean wind speeds")
    direction_column: str | None = _of_series("--direction-column", "NAME", str, "the column of wind directions")
    speed_unit: str | None = _option(
        "--speed-unit", "UNIT", str, "of speeds", choices=SPEED_UNIT_NAMES, wind_files=(*COLUMNS, "matrix")
    )
    direction_unit: str | None = _of_series("--direction-unit", "UNIT", str, "of angles", choices=DIRECTION_UNIT_NAMES)
    date_order: str | None = _of_series("--date-order", "ORDER", str, "of dates like 01/02/24", choices=("dmy", "mdy"))
    station: str | None = _of_series("--station", "ID", str, "which of several stations or turbines, or all")
    point: Any = _of_series("--point", "LAT,LON", tuple, "which of several places; by default the nearest to the farm")
    roughness_m: float | None = _option(
        "--roughness", "M", float, "the site's roughness length, for a .lib", limits=(0, 5), wind_files=("atlas",)
    )
    uniform_rose: bool = _of_series("--uniform-rose", "", bool, "without directions, take all as equally likely")
    rescale: bool = _option("--rescale", "", bool, "scale frequencies to 100%, instead of counting a shortfall as calm")
    only: Any = _option(
        "--only", "COLUMN=VALUE", list, "use only such records or points; * is any text; may be repeated"
    )
    crs: str | None = _option("--crs", "EPSG:CODE", str, "the map frame of coordinates that state none")
    parcels: Any = _option("--parcel", "NAME", list, "use only outlines with this in their name; may be repeated")

    def __post_init__(self) -> None:
        vars(self).update({name: option.checked(name, getattr(self, name)) for name, option in OPTIONS.items()})

    def keywords(self, reader: Callable[..., Any]) -> dict[str, Any]:
        """Those that `reader` takes, as in `read_climate(path, **options.keywords(read_climate))`."""
        named = {KEYWORDS.get(name, name): getattr(self, name) for name in OPTIONS}
        return {name: named[name] for name in inspect.signature(reader).parameters if name in named}


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(Options)}


@dataclass(frozen=True, kw_only=True)
class WindOptions(Options):
    near: Point | None = None  # the farm's centre

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.near is not None:
            checked_point(self.near)

    @property
    def chosen(self) -> dict[str, str]:
        """The column that the user named for each role."""
        named = {"speed": self.speed_column, "direction": self.direction_column}
        return {role: name for role, name in named.items() if name is not None}


def with_parameters(message: str, others: dict[str, str] | None = None) -> str:
    """Messages name options by their flags. This names a notebook's parameters instead; `others` adds flags."""
    names = {option.flag: name for name, option in OPTIONS.items()} | (others or {})
    return re.sub(r"(?<![\w-])--[a-z]+(-[a-z]+)*", lambda flag: names.get(flag[0], flag[0]), message)
