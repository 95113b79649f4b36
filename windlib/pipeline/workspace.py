"""An output folder, and the hidden work folder in it that makes a rebuild all or nothing.

    .windlib/lock
    .windlib/runs/NOTEBOOK/    finished runs, until they are published
    .windlib/stage-ID/         the outputs being made, laid out as in the output folder
    .windlib/ready/            the same once complete; from here on only renames remain, which any rebuild finishes

Each rebuild has its own ID, because the kernel of a killed one can write for a moment longer.
"""

import itertools
import json
import shutil
import uuid
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from windlib.errors import InputError, assume
from windlib.files import make_way
from windlib.pipeline.checksums import files_in
from windlib.pipeline.manifest import MANIFEST, outputs_of, read_manifest
from windlib.runs.store import SUFFIX, Record, Store, write_records

REPLACEABLE = ".replaceable.json"  # in a complete stage: the checksums of the files that it may replace


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)


class Workspace:
    def __init__(self, root: Path) -> None:
        self.root, self.work = root, root / ".windlib"
        self.ready = self.work / "ready"
        self._id = uuid.uuid4().hex[:8]
        self.stage = self.work / f"stage-{self._id}"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The operating system frees the lock however its holder ends."""
        self.work.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(self.work / "lock").acquire(timeout=0)
        except Timeout:
            raise InputError(f"another rebuild is writing to {self.root}; wait for it, or use --out") from None
        with lock:
            self._finish_publishing()
            try:
                yield
            finally:
                for stage in self.work.glob("stage-*"):
                    _remove(stage)

    def earlier_runs(self, notebook: str) -> Path:
        return self.work / "runs" / notebook / "earlier"

    def new_runs(self, notebook: str) -> Path:
        return self.work / "runs" / notebook / f"attempt-{self._id}"

    def prepare_runs(self, notebook: str, resume: bool, shared: dict[str, Record] | None = None) -> dict[str, Record]:
        """Gathers the runs that need not be computed again.

        An interrupted rebuild from nothing stays one when it is resumed: the published runs are no part of it.
        """
        earlier = self.earlier_runs(notebook)
        from_nothing = earlier.with_name("from-nothing")
        attempts = sorted(earlier.parent.glob("attempt-*"))
        finished: dict[str, Record] = {}
        for folder in [earlier, *attempts]:
            finished |= Store(folder, notebook).records
        published = Store(self.root / "data/runs", notebook).records if resume or finished else {}
        if not resume and any(record != published.get(key) for key, record in finished.items()):
            self._set_aside_runs(notebook, finished)
        records = dict(shared or {})
        if resume:
            records |= finished if from_nothing.exists() else published | finished
        earlier.mkdir(parents=True, exist_ok=True)
        if not resume:
            from_nothing.touch()
        write_records(earlier / f"{notebook}{SUFFIX}", records.values())
        for attempt in attempts:
            _remove(attempt)
        return records

    def _set_aside_runs(self, notebook: str, records: dict[str, Record]) -> None:
        folders = (self.root / "results" / f"interrupted-{number}" for number in itertools.count(1))
        folder = next(each for each in folders if not (each / "data/runs" / f"{notebook}{SUFFIX}").exists())
        write_records(folder / "data/runs" / f"{notebook}{SUFFIX}", records.values())
        assume(
            f"without --resume, {notebook} starts from nothing; the {len(records)} finished runs of an interrupted "
            f"rebuild are kept, and --resume --out '{folder}' would continue from them"
        )

    def stage_runs(self, notebook: str) -> dict[str, Record]:
        """Only the runs that the notebook asked for, so that a resumed rebuild ends as an unbroken one does."""
        folder = self.new_runs(notebook)
        others = {path.name.split(".")[0] for path in folder.glob("journal/*")} - {notebook}
        if others:
            raise InputError(f"{notebook} must store its runs under its own name, not {', '.join(sorted(others))}")
        records = Store(folder, notebook).records
        if records:
            write_records(self.stage / "data/runs" / f"{notebook}{SUFFIX}", records.values())
        return records

    def _published(self) -> dict[str, str]:
        return outputs_of(read_manifest(self.root)) if (self.root / MANIFEST).exists() else {}

    def publish(self, sources: Mapping[str, str] = {}, inputs: Collection[Path] = ()) -> None:
        """Replaces our own unedited outputs, unless they were `inputs`, and the notebooks that were the `sources`."""
        ours = {
            name: digest for name, digest in self._published().items() if (self.root / name).resolve() not in inputs
        }
        (self.stage / REPLACEABLE).write_text(json.dumps(ours | dict(sources)))
        self.stage.rename(self.ready)
        self._finish_publishing()

    def _finish_publishing(self) -> None:
        """Safe to repeat from any point. The manifest moves last, and only files that it listed are deleted."""
        if (self.ready / MANIFEST).exists():
            listed = self.ready / REPLACEABLE
            ours = json.loads(listed.read_bytes()) if listed.exists() else self._published()
            for name in self._published().keys() - outputs_of(read_manifest(self.ready)).keys():
                make_way(self.root / name, self.ready / name, ours.get(name))
                (self.root / name).unlink(missing_ok=True)
            for name in [name for name in files_in(self.ready) if name not in (MANIFEST, REPLACEABLE)]:
                make_way(self.root / name, self.ready / name, ours.get(name))
                (self.root / name).parent.mkdir(parents=True, exist_ok=True)
                (self.ready / name).replace(self.root / name)
            (self.ready / MANIFEST).replace(self.root / MANIFEST)
        for folder in self.ready.glob("figures/*/"):
            _remove(self.work / "runs" / folder.name)
        _remove(self.ready)
