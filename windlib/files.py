"""Writing files so that a crash or a full disk never leaves half of one."""

import hashlib
import itertools
import os
import uuid
from contextlib import suppress
from pathlib import Path

from windlib.errors import assume

KEPT = ".kept-"  # in the name of a file that was set aside


def write_whole(path: Path, content: bytes | str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None  # named for the file that was meant
    finally:
        with suppress(OSError):
            partial.unlink()


def set_aside(path: Path) -> Path:
    """Renames a file that is in the way to a free name beside it, such as layout.kept-1.csv, and says so."""
    stem, dot, suffixes = path.name.partition(".")
    names = (path.with_name(f"{stem}{KEPT}{number}{dot}{suffixes}") for number in itertools.count(1))
    kept = path.rename(next(name for name in names if not os.path.lexists(name)))
    assume(f"{path} was not written by windlib, or has been edited since; it is kept as {kept.name}")
    return kept


def own_checksum(path: Path) -> str | None:
    """None for anything but a readable, ordinary file. windlib writes no links, so a link is the user's."""
    with suppress(OSError):
        if path.is_file() and not path.is_symlink():
            return hashlib.sha256(path.read_bytes()).hexdigest()
    return None


def make_way(path: Path, new: Path, ours: str | None) -> Path | None:
    """Sets aside what stands at `path`, unless it has the checksum `ours` or is the same as its successor, `new`."""
    harmless = {ours, own_checksum(new)} - {None}
    return set_aside(path) if os.path.lexists(path) and own_checksum(path) not in harmless else None
