"""Which records of a wind to use: the sound ones, of one place and one run of time. In doubt, the user says."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pandas as pd

from windlib.errors import Floats, InputError
from windlib.readers.options import WindOptions
from windlib.readers.source import Source, assume, note, plain, quoted, some
from windlib.readers.tables.cells import NO_BEARING, TIME_ROLES, WIND_ROLES, Table, split
from windlib.readers.tables.columns import Column, component_of, parted, role_of
from windlib.readers.tables.dates import record_days
from windlib.readers.tables.find import find_table
from windlib.readers.tables.only import asked_for, selected
from windlib.readers.tables.units import height_in, words
from windlib.readers.wind.sensors import power_share, valid_speeds

BAD = r"bad|invalid|err(or|oneous)?|suspect|ic(e|ed|ing)|frozen|fail(ed)?|faulty?|(reject|disabl|exclud|flagg)(e|ed)?"
BROKEN = r"non ?functional|(outside|out of) (valid )?range"  # as in the CF conventions' example of flags
GOOD = r"ok|good|valid|pass(ed)?|accept(ed)?|enabled|used?|usable|included?|normal"
FLAG = rf"\b({BAD}|{GOOD}|flags?|status|qc|qf|quality|validity)\b"
YES_OR_NO = {**dict.fromkeys(("1", "true", "yes", "y", "x"), True), **dict.fromkeys(("0", "false", "no", "n"), False)}
CLOCK = r"(hour|hr|hh|hhmm|minute|min|mi|mn|mm|second|sec|clock|stunde|heure|hora|uur)( utc| lst| local)?"
MOST_CODES, MOST_CODED_COLUMNS = 6, 20
APART = 0.25  # records whose mean speed differs by this share are not of the same kind
PLACE_ROLES = ("station", "name", "parcel")
ONE_PLACE_DEG = 0.01  # about 1 km: less than a weather model's grid
DRIFT_DEG = 0.05  # more than a buoy drifts, or a station is moved
FAR_KM = 100.0  # more than a cell of any reanalysis
EARTH_KM = 6371.0
FEW_REPEATS = 0.02  # such as the hour that comes twice when summer time ends


def sound_records(table: Table, options: WindOptions) -> Table:
    table = _with_codes(table, options.only)
    if options.station != "all":
        if options.station is not None and table.body:  # in NetCDF, a station is a dimension
            table = _named(table, options.station)
        table = _at_point(table, options)
        _check_one_station(table, options.date_order)
        table = _one_run(table)
    return _without_flagged(table)


def _some_speeds(table: Table, columns: list[Column]) -> Floats:
    """From the first anemometer among `columns`, or else the table's first: enough to compare groups of records."""
    column = next((column for column in (*columns, *table.columns) if column.role == "speed"), None)
    parts = [column] if column else [c for role in ("eastward", "northward", "weibull_a") for c in table.all(role)[:1]]
    return valid_speeds(np.hypot.reduce([table.numbers(part) for part in parts]))


def _with_codes(table: Table, only: tuple[str, ...]) -> Table:
    """Gives a role to the clock, to flags, and to unknown columns of few values, and keeps the rows of --only."""
    rows = (split(line, table.separator) for line in table.body[:50_000].split("\n")[:50])
    tops = [set(cells) for cells in zip_longest(*rows, fillvalue="")]
    coded = [
        column
        for column, top in zip(table.columns, tops, strict=False)
        if len(top) <= MOST_CODES and not any(re.search(r"\d[.,]\d*[1-9]", cell) for cell in top)
    ]
    # "ws_valid" is a flag, but "Valid speed (m/s)" a speed.
    unsure = [column for column in coded if column.role is None or (column.unknown and column.unit is None)]
    flags = [column for column in unsure if re.search(f"{FLAG}|avail", parted(column.name))]
    table = table.with_roles("flag", [flag for flag in flags if _flagged(table, flag)])
    table = table.with_roles("clock", [c for c in table.all(None) if re.fullmatch(CLOCK, words(c.name))])
    unknown = [c for c in table.all(None) if c in coded and (c in flags or not re.search(NO_BEARING, words(c.name)))]
    table = table.with_roles("code", [] if table.known else unknown[:MOST_CODED_COLUMNS])
    if not only:
        return table
    asked = [column for column in table.columns if words(column.name) in asked_for(only)]
    table = table.with_roles("asked", [column for column in asked if column.role in (None, "flag", "code")])
    return table.where(selected(pd.DataFrame({c.name: table.texts(c) for c in asked}, table.cells.index), only))


def _flagged(table: Table, flag: Column) -> list[Column]:
    """The wind columns that a flag is about: the one that it names, or those of its quantity and height."""
    wind = [column for column in table.all(*WIND_ROLES) if column.index != flag.index]
    about = re.sub(
        rf"{FLAG}|\b(is|data|sample|record|code|control|of|sensor|mast|logger)\b", "", parted(flag.name)
    ).strip()
    if named := [column for column in wind if f"{parted(column.name)} ".startswith(f"{about} ")]:
        return named
    level = [column for column in wind if height_in(about) in (None, column.height_m)]
    if re.fullmatch(r"(wind ?)?([\d.,]+( m)?)?", about):
        return [] if table.first("power") and parted(flag.name) == "status" else level  # in SCADA, the turbine's
    return [column for column in level if column.role in (role_of(about), component_of(about))]


def _is_bad(code: str, flag: Column, table: Table) -> bool | None:
    """By the code's own words, the format's rule or the column's name. None where none of them tells."""
    if table.known and table.known.bad_flag:
        return bool(re.fullmatch(table.known.bad_flag, code))
    for pattern, bad in ((f"{BAD}|{BROKEN}", True), (GOOD, False)):
        if said := [part for part in map(words, code.split(" & ")) if re.search(rf"\b({pattern})\b", part)]:
            return any(bad != bool(re.search(r"\b(no|not)\b", part)) for part in said)
    for pattern, bad in ((BAD, True), (GOOD, False)):
        if re.search(rf"\b({pattern})\b", parted(flag.name)) and code.lower() in YES_OR_NO:
            return bad == YES_OR_NO[code.lower()]
    return None


def _without_flagged(table: Table) -> Table:
    """A flagged value becomes a gap. So a flag on the vane leaves the speed."""
    for flag in table.all("flag"):
        codes, about = table.texts(flag), _flagged(table, flag)
        verdicts = {code: _is_bad(code, flag, table) for code in codes.unique()}
        if (bad := codes.isin([code for code in verdicts if verdicts[code]])).any():
            if bad.all() and len(about) == len(table.all(*WIND_ROLES)):
                raise InputError(f"column {quoted(flag.name)} flags every record; see --only '{plain(flag.name)}=*'")
            note(f"column {quoted(flag.name)} flags {bad.sum()} of {len(bad)} records; those values are not used")
            cells = table.cells.copy()
            for column in about:
                cells[column.index] = cells[column.index].mask(bad)
            table = replace(table, given=cells)
        if None in verdicts.values():
            _weigh(table, flag, codes, about)
    for column in table.all("code"):
        _weigh(table, column, table.texts(column), table.columns)
    return table


def _weigh(table: Table, column: Column, codes: pd.Series, about: list[Column]) -> None:
    """What it would change to use only the records with the commonest code."""
    if codes.nunique() < 2 or (column.role == "code" and codes.nunique() > MOST_CODES):
        return
    speeds = _some_speeds(table, about)
    groups = pd.Series(speeds).dropna().groupby(codes.to_numpy()[np.isfinite(speeds)]).agg(["count", "mean", "std"])
    if len(groups) < 2:
        return
    groups = groups.sort_values("count", ascending=False, kind="stable")
    usual, gap = groups.iloc[0], (groups["mean"] - groups["mean"].iloc[0]).abs()
    before, after = (float(np.nanmean(power_share(used))) for used in (speeds, speeds[codes == usual.name]))
    change = (after - before) / max(before, 0.01)
    stuck = (groups["std"] < 0.1 * groups["std"].max()) & (groups["mean"] > 0)
    apart = gap > APART * usual["mean"]
    shown = ", ".join(f"{quoted(code)} ({count} at {mean:.1f} m/s)" for code, count, mean, _ in groups[:6].itertuples())
    holds, advice = f"column {quoted(column.name)} holds {shown}", f"--only '{plain(column.name)}={usual.name}'"
    beyond_chance = apart & (gap > 4 * groups["std"].max() / np.sqrt(groups["count"]))
    suspect = (stuck | apart).any() if column.role == "flag" else stuck.any() and beyond_chance.any()
    if suspect and abs(change) > 0.01:
        raise InputError(f"{holds}; say which are sound, as with {advice}, or take all with '{plain(column.name)}=*'")
    if column.role == "flag" or beyond_chance.any():
        assume(f"{holds}, and all are used; {advice} would change the energy by about {change:+.1%}", change)


def nearest_point(latitudes: Floats, longitudes: Floats, options: WindOptions) -> int:
    """The index of the place nearest `point`, or else `near`."""
    if (aim := options.point or options.near) is None:
        places = np.unique(np.column_stack([latitudes, longitudes]), axis=0)
        shown = [f"{north:g},{east:g}" for north, east in places[np.isfinite(places).all(axis=1)]]
        raise InputError(f"the file has {len(shown)} points ({some(shown, 6)}); choose one, as with --point={shown[0]}")
    north, east = np.radians(latitudes - aim[0]), np.radians(longitudes - aim[1])
    across = np.cos(np.radians(latitudes)) * np.cos(np.radians(aim[0]))
    haversine = np.nan_to_num(np.sin(north / 2) ** 2 + across * np.sin(east / 2) ** 2, nan=1)
    index = int(haversine.argmin())
    distance_km = 2 * EARTH_KM * np.arcsin(np.sqrt(np.clip(haversine[index], 0, 1)))
    whose = "the farm" if options.point is None else f"{aim[0]:g},{aim[1]:g}"
    found = f"the nearest point, {latitudes[index]:g},{longitudes[index]:g}, is {distance_km:.1f} km from {whose}"
    if distance_km > FAR_KM and options.point is not None:
        raise InputError(f"{found}; give --point as latitude,longitude, within the file's area")
    assume(f"{found}; using its wind (--point)", 0.5 if distance_km > FAR_KM else 0)
    return index


def _positions(table: Table) -> Floats | None:
    """Each record's latitude and longitude: from its own columns, or from a list of the stations above it."""
    axes = [table.first("latitude"), table.first("longitude")]
    if all(axes):
        degrees = np.column_stack([table.numbers(column) for column in axes if column])
        return np.where(np.abs(degrees) <= 360, degrees, np.nan)
    if station := table.first("station"):
        above = Source(Path(), "table", ("\n".join(table.preamble),))
        listing = find_table(above, lambda roles: roles >= {"station", "latitude", "longitude"})
        with suppress(InputError, ValueError):  # a title that only looks like such a list
            if listing:
                places = pd.DataFrame(_positions(listing), listing.texts(listing.only("station")))
                return places.reindex(table.texts(station)).to_numpy()
    return None


def _at_point(table: Table, options: WindOptions) -> Table:
    """A download for an area lists every grid point at every time."""
    if (degrees := _positions(table)) is None or not np.isfinite(degrees).all(axis=1).any():
        if options.point is not None and table.body:
            assume("--point is not used, since the table has no latitude and longitude")
        return table
    spread = (np.nanmax(degrees, axis=0) - np.nanmin(degrees, axis=0)).max()
    if options.point is None and spread <= (ONE_PLACE_DEG if options.near else DRIFT_DEG):
        return table
    index = nearest_point(degrees[:, 0], degrees[:, 1], options)
    here = (np.abs(degrees - degrees[index]) <= ONE_PLACE_DEG).all(axis=1)
    if spread <= ONE_PLACE_DEG or (here.sum() == 1 and spread <= DRIFT_DEG):
        return table
    assume(f"left out the {(~here).sum()} records of other points", 0 if here.sum() > 1 else 1)
    return table.where(here)


def _named(table: Table, station: str) -> Table:
    if not (columns := table.all(*PLACE_ROLES)):
        raise InputError("--station needs a column named station or turbine; for any other, give --only COLUMN=VALUE")
    for column in columns:
        names = table.texts(column)
        if same := [name for name in names.unique() if name.lower().lstrip("0") == plain(station).lower().lstrip("0")]:
            note(f"only the records of {quoted(station)} in column {quoted(column.name)}")
            return table.where(names.isin(same).to_numpy())
    raise InputError(f"no station is named {quoted(station)}; the names are {some(table.texts(columns[0]))}")


def _check_one_station(table: Table, date_order: str | None) -> None:
    """One station may change its number over the years. Then the records follow one another, with a like wind."""
    for column in table.all(*PLACE_ROLES):
        if table.cells[column.index].nunique() < 2:
            continue
        distinct = (names := table.texts(column)).unique()
        if len(distinct) < 2 or "" in distinct or len(distinct) > max(len(names) / 2, 2):  # or a number for each record
            continue
        several = f"column {quoted(column.name)} holds the records of {some(distinct)}"
        means, in_turn = pd.Series(_some_speeds(table, [])).groupby(names.to_numpy()).mean(), False
        with suppress(InputError):
            if (days := record_days(table, date_order)) is not None:
                in_turn = (names.groupby(days.view(np.int64)).nunique() > 1).mean() < 0.1
        if not in_turn or means.max() > 1.15 * means.min():
            raise InputError(f"{several}; choose one with --station, or pool them with --station all")
        assume(f"{several}, which are pooled (--station)", means.max() / means.min() - 1)


def _one_run(table: Table) -> Table:
    """Looks at a sample of the times first, since few files repeat any."""
    columns = [c for c in table.columns if c.role in (*TIME_ROLES, "year", "day") or re.fullmatch(CLOCK, words(c.name))]
    times = table.cells[[column.index for column in columns if column.role]]
    first = " ".join(map(str, times.iloc[0])) if len(times) else ""
    has_clock = re.search(r"\d:\d\d|\d{9}|\d{5}[.,]", first) or any(re.fullmatch(CLOCK, words(c.name)) for c in columns)
    if not (table.first("year") or re.search(r"\d{4}|\d[-/.]\d\d?[-/.]\d", first)):
        return table  # without a year, any time may come again
    # Without a clock, so may any day, and a column of numbers may be the hour.
    labels = table.all("code", "height", "latitude", "longitude", "x", "y")
    labels = [column for column in labels if has_clock or np.isnan(table.numbers(column)).all()]
    if not (has_clock or labels):
        return table
    probe = times[(table.first("date", "time") or columns[0]).index]
    if times[probe.isin(probe.iloc[:: len(probe) // 500 + 1])].duplicated().mean() <= FEW_REPEATS:
        return table
    return _without_repeats(table, times, labels, bool(has_clock))


def _without_repeats(table: Table, times: pd.DataFrame, labels: list[Column], has_clock: bool) -> Table:
    """A time that comes again with the same wind is a copy. With another wind, it is another place."""
    moment = times.groupby(list(times), sort=False, dropna=False).ngroup().to_numpy()
    again, speeds = pd.Series(moment).duplicated().to_numpy(), pd.Series(_some_speeds(table, []))
    if again.mean() <= FEW_REPEATS:
        return table
    repeats = f"{again.sum()} of {len(again)} times come again, the first on line {times.index[again][0]}"
    gaps = (speeds - speeds.groupby(moment).transform("first"))[again] / speeds.mean()
    if has_clock and gaps.abs().mean() < 0.05 and abs(gaps.mean()) < 0.01:
        assume(f"{repeats}, with the same wind; each counts once", again.mean() / 10)
        return table.where(~pd.DataFrame({"moment": moment, "gap": speeds.isna()}).duplicated().to_numpy())
    for column in labels:
        if times.assign(code=(codes := table.texts(column))).duplicated().mean() <= FEW_REPEATS:
            advice = f"--only '{plain(column.name)}={codes.iloc[0]}'"
            raise InputError(f"{repeats}, for each of {some(codes)} in {quoted(column.name)}; choose, as with {advice}")
    if has_clock and (again.mean() < 0.8 or (np.diff(moment) < 0).any()):  # else they have lost their last digits
        raise InputError(f"{repeats}, with another wind; keep one place's records, or pool them with --station all")
    assume(f"{repeats}; all are used, as if the stamps were rounded", 0.03 if has_clock else 0)
    return table
