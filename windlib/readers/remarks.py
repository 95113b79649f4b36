"""Collecting what was read and what was assumed, for a report."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from windlib.errors import SERIOUS, UNKNOWN_SIZE, AssumptionWarning
from windlib.readers.source import file_lists, log, size_of


@dataclass
class Remarks:
    read: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)  # the most important first
    files: list[Path] = field(default_factory=list)  # every file that was opened, in order
    sizes: dict[str, float] = field(default_factory=dict)  # the share of the energy at stake in each assumption

    @property
    def serious(self) -> list[str]:
        return [text for text in self.assumed if self.sizes.get(text, 0) >= SERIOUS]


@contextmanager
def collected(quiet: bool = False) -> Iterator[Remarks]:
    """Each assumption is also shown as a warning, once, unless `quiet`."""
    remarks, level, show = Remarks(), log.level, warnings.showwarning

    def hear(record: logging.LogRecord) -> bool:
        if record.getMessage() not in remarks.read:
            remarks.read.append(record.getMessage())
        return True

    def keep(message: Warning | str, category: type[Warning], filename: str, lineno: int, *_: Any, **__: Any) -> None:
        if issubclass(category, AssumptionWarning):
            if str(message) in remarks.assumed:
                return
            remarks.sizes[str(message)] = size_of(message)
            remarks.assumed.append(str(message))
            remarks.assumed.sort(key=lambda text: remarks.sizes.get(text, UNKNOWN_SIZE), reverse=True)
        if not quiet:
            show(message, category, filename, lineno)

    log.addFilter(hear)
    log.setLevel(logging.INFO)
    token = file_lists.set((*file_lists.get(), remarks.files))
    try:
        with warnings.catch_warnings(action="always", category=AssumptionWarning):
            warnings.showwarning = keep
            yield remarks
    finally:
        file_lists.reset(token)
        log.removeFilter(hear)
        log.setLevel(level)
