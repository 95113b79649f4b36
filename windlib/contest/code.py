"""A user's function or object: a fingerprint that changes when it does, and a copy that another process can run."""

import dis
import hashlib
import importlib
import pickle
import sys
import sysconfig
from contextlib import ExitStack, suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
from numba.extending import is_jitted

PLAIN = (type(None), bool, int, float, complex, str, bytes, Path, np.generic)
LIBRARIES = (Path(sysconfig.get_path("stdlib")), Path(__file__).parents[1])
NOT_BEHAVIOUR = {"__doc__", "__module__", "__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl"}


def _is_library(file: str | None) -> bool:
    if file is None:  # a notebook's cell, or a prompt
        return False
    path = Path(file)
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts) or any(map(path.is_relative_to, LIBRARIES))


def _is_own(module: ModuleType | None) -> bool:
    file = getattr(module, "__file__", None) or ""
    return module is None or module.__name__ == "__main__" or (file.endswith(".py") and not _is_library(file))


def _with_version(module: str | None, name: str = "") -> str:
    package = sys.modules.get(str(module).partition(".")[0])
    return f"{module}.{name} {getattr(package, '__version__', '')}"


class Survey:
    """Walks all that a value can reach in the user's own code. A library counts by its name and version."""

    def __init__(self, value: Any) -> None:
        digest, self.modules = hashlib.sha256(), set[ModuleType]()  # the user's own modules that it reaches
        self._seen: dict[int, Any] = {}  # holds each value, so that its id is not used again
        waiting = [value]
        while waiting:
            value = waiting.pop()
            digest.update(repr(value).encode() if isinstance(value, PLAIN) else type(value).__name__.encode())
            if not isinstance(value, PLAIN) and id(value) not in self._seen:
                if not isinstance(value, tuple | frozenset):  # Python shares equal constants at its own whim
                    self._seen[id(value)] = value
                parts = self._parts(value)
                waiting += [*parts, len(parts)]
        self.fingerprint = digest.hexdigest()[:16]

    def _parts(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple):
            return list(value)
        if isinstance(value, set | frozenset):
            return sorted(value, key=repr)
        if type(value) is dict:
            return [part for item in value.items() for part in item]
        if isinstance(value, CodeType):
            return [value.co_code, value.co_names, value.co_varnames, value.co_consts, value.co_exceptiontable]
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, ModuleType):
            own = {name: each for name, each in vars(value).items() if not name.startswith("__")}
            return [own] if self._owned(value) else [_with_version(value.__name__)]
        if isinstance(value, type):
            if not self._owned(sys.modules.get(value.__module__)):
                return [_with_version(value.__module__, value.__qualname__)]
            return [value.__bases__, {name: each for name, each in vars(value).items() if name not in NOT_BEHAVIOUR}]
        return self._instance(value)

    def _owned(self, module: ModuleType | None) -> bool:
        if is_own := _is_own(module):
            self.modules.update([module] if module and module.__name__ != "__main__" else [])
        return is_own

    def _function(self, function: FunctionType) -> list[Any]:
        parts: list[Any] = [function.__code__, function.__defaults__, function.__kwdefaults__, vars(function)]
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # not yet assigned
                parts.append(cell.cell_contents)
        if _is_library(function.__globals__.get("__file__")):
            return [*parts, _with_version(function.__module__, function.__qualname__)]
        self._owned(sys.modules.get(function.__module__))
        codes = [function.__code__]
        for code in codes:
            codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
            for step in dis.get_instructions(code):
                if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "STORE_GLOBAL"):
                    parts.append(function.__globals__.get(step.argval))
                elif step.opname == "IMPORT_NAME":
                    with suppress(Exception):  # the run will report it, if it matters
                        parts.append(importlib.import_module(step.argval))
        return parts

    def _instance(self, value: Any) -> list[Any]:
        if is_jitted(value):
            return [value.py_func, getattr(value, "version", None)]
        kind = type(value)
        if isinstance(value, property | cached_property | staticmethod | classmethod):
            return [getattr(value, name, None) for name in ("fget", "fset", "func", "__func__")]
        parts = [kind, getattr(value, "__func__", None) if kind.__name__ == "method" else None]
        with suppress(Exception):  # a lock or an open file has no state that can be read
            state = value.__reduce_ex__(4)
            if isinstance(state, str):
                return [*parts, state, getattr(value, "__wrapped__", None)]
            for part in state[:3]:
                if type(part) is dict:
                    part = {k: v for k, v in part.items() if not isinstance(getattr(kind, str(k), 0), cached_property)}
                parts.append(part)
            parts += [list(items) for items in state[3:5] if items]
        return parts


class Code:
    """Calls what it holds. It reaches another process with the user's own modules as they are here and now."""

    def __init__(self, value: Any, label: Any = None) -> None:
        self.value, self._label = value, label
        survey = Survey([value, label])
        self.fingerprint = survey.fingerprint
        self.packed: bytes | None = None  # if it cannot be sent
        with suppress(Exception), ExitStack() as undo:
            for module in survey.modules:
                if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                    cloudpickle.register_pickle_by_value(module)
                    undo.callback(cloudpickle.unregister_pickle_by_value, module)
            self.packed = cloudpickle.dumps(value)

    def has_changed(self) -> bool:
        return Survey([self.value, self._label]).fingerprint != self.fingerprint

    def __getstate__(self) -> dict[str, Any]:
        return {"fingerprint": self.fingerprint, "packed": self.packed}

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        if "value" not in vars(self):  # unpacked late, so that a fault in it is the run's own
            self.value = pickle.loads(self.packed or b"")
        return self.value(*arguments, **options)
