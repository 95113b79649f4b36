"""Users' files in, and layouts and plants out. What was read is logged, and what was assumed is a warning."""

from typing import Any

import windlib

__all__ = [name for name, home in windlib._LAZY.items() if home.startswith(__name__)]


def __getattr__(name: str) -> Any:
    """Nothing is imported before it is used, so that `windlib --help` can list the options without loading pandas."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(windlib, name)
