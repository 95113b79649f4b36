"""Opening a user's file: its size, encoding and format, and its name on every message about it."""

import logging
import os
import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from windlib import errors
from windlib.errors import UNKNOWN_SIZE, InputError
from windlib.readers.containers import GZIP, MEGABYTE, ZIP, decode, gunzip, listing, sheets_of, unzip
from windlib.readers.containers import check_limit as check_limit

MOST_MEGABYTES = {"table": 1000, "netcdf": 1000, "workbook": 300, "map": 300}
MOST_MEGABYTES |= {"json": 50, "yaml": 20, "xml": 10, "tab": 10}
BY_SUFFIX = {".json": "json", ".geojson": "json", ".yaml": "yaml", ".yml": "yaml", ".wtg": "xml"}
BY_SUFFIX |= dict.fromkeys((".tab", ".lib", ".wrg", ".rsf"), "tab")  # WAsP's climates
BY_SUFFIX |= dict.fromkeys((".kml", ".kmz", ".shp", ".gpkg"), "map") | dict.fromkeys((".nc", ".nc4"), "netcdf")
BY_CONTENT = {b"CDF\x01": "netcdf", b"CDF\x02": "netcdf", b"CDF\x05": "netcdf", b"\x89HDF": "netcdf"}
REFUSED = {
    (".grd", ".tif", ".tiff"): "gridded resources are not modelled; export one point's climate as .tab or .wrg",
    (".owc", ".omwc"): "this form of an observed wind climate is not read; export it as .tab",
    (".gwc",): "this form of a generalised wind climate is not read; export it as .lib",
    (".grib", ".grb", ".grib2", ".grb2"): "GRIB is not read; download the same data as NetCDF",
    (".xls", ".ods"): "this kind of workbook is not read; save it as .xlsx or CSV",
    (".rld", ".rwd", ".windog"): "this is a program's own binary format; export it as text",
    (".dxf",): "this map format is not read; export it as GeoJSON",
    (".tar", ".tgz", ".7z", ".rar", ".bz2", ".xz"): "only .gz and .zip are unpacked; unpack this archive first",
}
PAPERWORK = (".pdf", ".html", ".htm", ".md", ".doc", ".docx", ".png", ".jpg")  # what comes with a download
NEGLIGIBLE = 0.002  # of the energy

log = logging.getLogger("windlib.readers")
_file_name: ContextVar[str] = ContextVar("file_name", default="")
file_lists: ContextVar[tuple[list[Path], ...]] = ContextVar("file_lists", default=())


@dataclass(frozen=True)
class Source:
    path: Path
    format: str  # a key of MOST_MEGABYTES; a workbook is a "table"
    sheets: tuple[str, ...] = ("",)  # a text file is one sheet, and so is each in a .zip
    members: tuple[str, ...] = ()  # the file in an archive that each sheet comes from
    content: bytes = field(default=b"", repr=False)  # of NetCDF and maps, which have no sheets

    @property
    def stem(self) -> str:
        return Path(self.members[0] if len(self.members) == 1 else self.path).stem

    @property
    def text(self) -> str:
        return self.sheets[0]


File = str | os.PathLike[str] | Source
Found = TypeVar("Found")


def plain(text: object) -> str:
    """One line without control characters, so that a name from a file cannot steer a terminal."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", " ", unicodedata.normalize("NFC", str(text))).split())


def quoted(text: object) -> str:
    line = plain(text)
    return f"'{line[:60]}...'" if len(line) > 60 else f"'{line}'"


def some(names: Iterable[object], most: int = 12) -> str:
    """The distinct names, quoted."""
    distinct = list(dict.fromkeys(names))
    return ", ".join(map(quoted, distinct[:most])) + (f" and {len(distinct) - most} more" if distinct[most:] else "")


def note(message: str) -> None:
    """Logs what was read. What was assumed is a warning instead."""
    log.info("%s: %s", _file_name.get(), plain(message))


def assume(message: str, size: float = UNKNOWN_SIZE) -> None:
    """A negligible assumption is only a note."""
    if abs(size) < NEGLIGIBLE:
        note(message)
    else:
        errors.assume(message, size)


def size_of(warning: Warning | str) -> float:
    return getattr(warning, "size", UNKNOWN_SIZE)


def touched(path: Path) -> None:
    """Tells `remarks.collected` of a file on which the result depends."""
    for files in file_lists.get():
        if path not in files:
            files.append(path)


def first_of(source: Source, found: Mapping[int, Found]) -> Found | None:
    """Of what was found on each sheet. The files of an archive have no order, so one of them is never preferred."""
    if len(set(source.members)) > 1 and len(found) > 1:
        names = some(source.members[sheet] for sheet in found)
        raise InputError(f"this .zip holds {len(found)} such tables ({names}); unpack it, and give one or join them")
    if len(found) > 1:
        first, *others = (sheet + 1 for sheet in found)
        assume(f"using sheet {first}; sheet {', '.join(map(str, others))} has such a table too, and is left out", 0.2)
    return next(iter(found.values()), None)


@contextmanager
def opened(file: File) -> Iterator[Source]:
    """Puts the file's name before each error, warning and note that arises inside the block."""
    path = file.path if isinstance(file, Source) else Path(file).expanduser()
    if not path.is_file():
        raise InputError(f"{plain(path)}: {'not an ordinary file' if path.exists() else 'no such file'}")
    touched(path)
    name = plain(path.name)
    token = _file_name.set(name)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield file if isinstance(file, Source) else _load(path)
    except InputError as error:
        raise InputError(f"{name}: {plain(error)}") from None
    finally:
        _file_name.reset(token)
    for warning in sorted((each.message for each in caught), key=size_of, reverse=True):
        assert isinstance(warning, Warning)
        warning.args = (f"{name}: {plain(warning)}",)
        warnings.warn(warning, stacklevel=4)


def _format_by_name(name: str) -> str:
    suffix = Path(name).suffix.lower()
    for suffixes, reason in REFUSED.items():
        if suffix in suffixes:
            raise InputError(reason)
    return BY_SUFFIX.get(suffix, "table")


def _load(path: Path) -> Source:
    name = re.sub(r"(?i)\.gz$", "", path.name)
    most = MOST_MEGABYTES[_format_by_name(name)]
    check_limit("megabytes", path.stat().st_size / MEGABYTE, most)
    content = path.read_bytes()
    if content.startswith(GZIP):
        return replace(_recognised(path, name, gunzip(content, most)), members=(name,))
    if content.startswith(ZIP) and "[Content_Types].xml" not in listing(content):
        return _from_zip(path, content)
    return _recognised(path, name, content)


def _from_zip(path: Path, content: bytes) -> Source:
    """A map with the files that belong to it, one file of any other format, or tables as sheets."""
    names = [name for name in listing(content) if not name.lower().endswith(PAPERWORK)]
    formats = {name: BY_SUFFIX.get(Path(name).suffix.lower(), "table") for name in names}
    if "map" in formats.values():
        return Source(path, "map", content=content)
    if not names:
        raise InputError("this .zip holds no data file")
    # ERA5 comes with its sums and extremes in files of their own.
    wordy = re.compile(r"(?i)read ?me|licen[cs]e|terms|citation|.*stepType-(?!instant)")
    names = [name for name in names if not wordy.match(Path(name).name)] or names
    if len(names) > 1 and any(formats[name] != "table" for name in names):
        raise InputError(f"this .zip holds {some(names)}; unpack it and give one file")
    sources = {}
    for name, member in unzip(content, MOST_MEGABYTES[formats[names[0]]], names).items():
        try:
            if member.startswith((GZIP, ZIP)) and len(names) > 1:  # each could unpack to the whole limit
                raise InputError("this is itself packed; unpack the .zip and give one file")
            sources[name] = _recognised(path, name, member)
        except InputError as error:
            if member.strip() or len(names) == 1:
                raise InputError(f"{quoted(name)}: {error}") from None
    members = tuple(name for name, source in sources.items() for _ in source.sheets)
    if len(sources) == 1:
        return replace(*sources.values(), members=members)
    return Source(path, "table", tuple(source.text for source in sources.values()) or ("",), members)


def _recognised(path: Path, name: str, content: bytes) -> Source:
    form = BY_CONTENT.get(content[:4]) or _format_by_name(name)
    if form in ("netcdf", "map"):
        return Source(path, form, content=content)
    if content.startswith(ZIP):
        return Source(path, "table", sheets_of(content, MOST_MEGABYTES["workbook"]))
    text = decode(content)
    if not text or text.isspace():
        raise InputError("the file is empty")
    if form == "table":
        form = {"{": "json", "<": "xml"}.get(text[:1000].lstrip()[:1], form)
    check_limit("megabytes", len(content) / MEGABYTE, MOST_MEGABYTES[form])
    return Source(path, form, (text,))
