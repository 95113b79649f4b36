"""Numba's disk cache, made safe to rely on: it notices edits to imported modules, and survives damage."""

import hashlib
import os
import re
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

from windlib.watched import watched

_refusing = ContextVar("refusing to compile", default=False)


@cache
def _fingerprint(module: str) -> str:
    """Covers the windlib modules that this one imports, since numba's own check misses edits to those."""
    source = Path(str(sys.modules[module].__file__)).read_bytes()
    imported = re.findall(r"^from (windlib\.[\w.]+) import", source.decode(), re.MULTILINE)
    inherited = "".join(_fingerprint(name) for name in imported if name in sys.modules)
    return hashlib.sha256(source + inherited.encode()).hexdigest()[:16]


def _user_cache() -> Path | None:
    try:
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "windlib"
    except RuntimeError:  # a container's user may have no home
        return None


@cache
def _root() -> Path | None:
    for folder in (os.environ.get("NUMBA_CACHE_DIR"), Path(__file__).parent / "__pycache__", _user_cache()):
        if not folder:
            continue
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            probe = Path(folder) / uuid.uuid4().hex  # tempfile would retry without end in a read-only Windows folder
            probe.open("x").close()
            probe.unlink()
        except OSError:
            continue
        return Path(folder)
    return None


@cache
def _announce_once() -> None:
    """In a notebook that nobody watches, the message goes to the terminal, so that it never enters an output."""
    stream = sys.stderr if watched() else sys.__stderr__
    print("windlib: compiling kernels, which can take a minute or two; later runs reuse them", file=stream, flush=True)


class NotCompiled(Exception):
    """Raised in place of compiling, within `without_compiling`."""


@contextmanager
def without_compiling() -> Iterator[None]:
    token = _refusing.set(True)
    try:
        yield
    finally:
        _refusing.reset(token)


class _Cache(FunctionCache):
    """Goes by the source's content alone, so a fresh checkout or a second copy of the project compiles nothing."""

    def __init__(self, function: Any, folder: Path) -> None:
        config: Any = numba.config
        previous, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            super().__init__(function)
        finally:
            config.CACHE_DIR = previous
        self.folder = folder
        self._cache_file = IndexDataCacheFile(str(folder), self._impl.filename_base, source_stamp=folder.parent.name)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from filelock import FileLock  # slow to import, and seldom needed

        with FileLock(self.folder / "lock"):  # or two processes could give one file to two signatures
            super().save_overload(signature, compiled)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            compiled = super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            self.flush()
            compiled = None
        if compiled is None and _refusing.get():
            raise NotCompiled
        if compiled is None:
            _announce_once()
        return compiled


def attach(kernel: Any, use: str) -> None:
    """What `cache=True` does, in a folder named for the source. Without a writable folder, nothing is kept."""
    if root := _root():
        kernel._cache = _Cache(kernel.py_func, root / "kernels" / _fingerprint(kernel.py_func.__module__) / use)
