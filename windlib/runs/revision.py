"""The revision of an algorithm: a digest of its code, without comments, docstrings, imports or layout.

It covers the algorithm's own files. A change to a model is noticed in another way, by scoring stored designs again.
"""

import ast
import hashlib
import inspect
from functools import cache
from pathlib import Path

from windlib.optimizers.minimize import METHODS

PACKAGE = Path(__file__).parents[1]
# Runs stored by 0.1.0 and 0.2.0 name no revision. They count as made by these, the algorithms of 0.2.0.
RELEASED = {
    "1b898411",
    "267d69d0",
    "3671245a",
    "4c5cac55",
    "4cf71030",
    "5ed5199e",
    "61288e3f",
    "68e02275",
    "72387556",
    "9fa45c51",
    "acac7482",
    "c4f61801",  # the annealer on a grid, rearranged since but alike in every result
}


def _words(node: ast.AST) -> list[str]:
    """As `ast.dump`, whose text differs between versions of Python."""
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if is_docstring or isinstance(node, ast.Import | ast.ImportFrom):
        return []
    own = [repr(getattr(node, name)) for name in ("id", "attr", "name", "arg") if hasattr(node, name)]
    if isinstance(node, ast.Constant):
        own.append(repr(node.value))
    inner = [word for child in ast.iter_child_nodes(node) for word in _words(child)]
    return [type(node).__name__, *own, *inner, ")"]


def digest_of(source: str) -> str:
    return hashlib.sha256(" ".join(_words(ast.parse(source))).encode()).hexdigest()[:8]


@cache
def revision_of(algorithm: str, search_code: str) -> str:
    if algorithm in METHODS:
        paths = [Path(inspect.getfile(inspect.unwrap(METHODS[algorithm][1]))), PACKAGE / "optimizers/ledger.py"]
    else:
        paths = sorted(PACKAGE.glob(search_code))
    return digest_of("\n".join(path.read_text(encoding="utf-8") for path in paths))


def is_current(stored: str | None, revision: str) -> bool:
    return revision in RELEASED if stored is None else stored == revision
