"""The run store: gzipped JSON lines, a header and then one run a line.

A finished run is appended to a journal of the process's own, so that nothing is lost to a crash or to a second
process. Only a finished rebuild writes the study's one sorted file.
"""

import gzip
import json
import time
import uuid
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from windlib.errors import InputError, assume
from windlib.files import write_whole
from windlib.runs.task import Case, canonical

FORMAT, FORMAT_VERSION = "windlib-runs", 1
HEADER = canonical({"format": FORMAT, "version": FORMAT_VERSION}) + "\n"
SUFFIX = ".jsonl.gz"
FIELDS = {"settings": dict, "design": list, "score": int | float, "evaluations": int, "history": list}
Record = dict[str, Any]


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        value = json.loads(line)
    except ValueError:
        return {}
    return value if isinstance(value, dict) else {}


def _unpacked(path: Path) -> tuple[bytes, str]:
    """What can be trusted of a file's content, and what is wrong with it, if anything."""
    content = path.read_bytes()
    if path.suffix != ".gz":
        return content, ""
    reader = zlib.decompressobj(wbits=31)
    try:
        content = reader.decompress(content)
    except zlib.error as error:  # a wrong bit can garble all that follows, and cannot be located
        return b"", f"is damaged ({error})"
    return content, "is cut short" if not reader.eof else "has data after its end" if reader.unused_data else ""


def read_records(path: Path, salvage: bool = False) -> list[Record]:
    """The runs in a store file or journal. Damage is an error, or with `salvage` a warning and the whole runs."""
    content, fault = _unpacked(path)
    lines = [_parsed(line) for line in content.split(b"\n")[:-1]]  # a journal's last line may be in the writing
    if lines and (lines[0].get("format") != FORMAT or not isinstance(lines[0].get("version"), int)):
        lines, fault = [], "is not a windlib run store"
    if lines and lines[0]["version"] > FORMAT_VERSION:
        found = f"{path} has run-store version {lines[0]['version']}"
        raise InputError(f"{found}, but this windlib reads up to version {FORMAT_VERSION}; upgrade windlib")
    records = [line for line in lines[1:] if all(isinstance(line.get(name), kind) for name, kind in FIELDS.items())]
    if len(records) < len(lines) - 1:
        fault = "has lines that are not runs"
    if fault and not salvage:
        raise InputError(f"{path} {fault}")
    if fault:
        assume(f"{path} {fault}; its {len(records)} whole runs are used and any others are computed again")
    return records


def by_key(records: Iterable[Record]) -> dict[str, Record]:
    """Of two runs with the same settings, the later stays."""
    return {canonical(record["settings"]): record for record in records}


def write_records(path: Path, records: Iterable[Record]) -> None:
    lines = [canonical(record) + "\n" for _, record in sorted(by_key(records).items())]
    content = gzip.compress((HEADER + "".join(lines)).encode(), mtime=0)
    write_whole(path, content[:9] + b"\xff" + content[10:])  # gzip's "system" byte varies with the Python version


class Store:
    """The runs of one study in `folder`: those `published` in its file, and the `journalled` ones beside them."""

    def __init__(self, folder: Path, study: str, writes: bool = True) -> None:
        self.folder, self.study, self.writes = folder, study, writes
        self.path = folder / f"{study}{SUFFIX}"
        self.published = by_key(read_records(self.path, salvage=True) if self.path.exists() else ())
        journals = sorted(folder.glob(f"journal/{study}.*.jsonl"))
        self.journalled = by_key(record for path in journals for record in read_records(path, salvage=True))
        self.checked: set[Case] = set()  # those whose model still gives a published score
        self._journal: Path | None = None

    @property
    def records(self) -> dict[str, Record]:
        return self.journalled | self.published

    def add(self, record: Record) -> None:
        """Raises `OSError` if the run cannot be written, but remembers it all the same."""
        self.journalled[canonical(record["settings"])] = record
        if not self.writes:
            return
        journal, self._journal = self._journal, None  # after a failed write, the next run begins a new journal
        journal = journal or self.folder / "journal" / f"{self.study}.{time.time_ns()}-{uuid.uuid4().hex[:8]}.jsonl"
        journal.parent.mkdir(parents=True, exist_ok=True)
        with journal.open("ab") as file:
            header = HEADER if file.tell() == 0 else ""
            file.write(f"{header}{canonical(record)}\n".encode())
        self._journal = journal
