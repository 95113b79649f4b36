"""Hands any objective to a search in one form, so that each search is compiled only once.

A search takes a pointer to a function of a point and a handle. For a Python objective, that function calls back into
the interpreter. For a compiled one, the handle is the address of the objective and its arguments.
"""

import hashlib
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core.errors import NumbaError
from numba.core.imputils import impl_ret_borrowed
from numba.experimental import structref
from numba.extending import intrinsic, is_jitted

from windlib.compiled import kernel
from windlib.errors import Floats, InputError

POINT = types.float64[::1]
_python_objectives: dict[int, Callable[[Floats], float]] = {}
_types_by_name: dict[str, Any] = {}


def _call(x: Floats, handle: int) -> float:
    return _python_objectives[handle](x)


def _call_back(x: Floats, handle: int) -> float:
    with numba.objmode(value="float64"):
        value = _call(x, handle)
    return value  # noqa: RET504 (numba cannot return from inside the block)


_compiled_call_back = kernel(_call_back, nogil=False)


@structref.register
class _BoxType(types.StructRef):
    pass


class _Box(structref.StructRefProxy):
    """Keeps a value in compiled form, at one address, for as long as Python keeps the box."""


structref.define_proxy(_Box, _BoxType, ["value"])


@kernel
def _boxed(objective: Any, args: tuple) -> Any:
    return _Box((args, objective))  # numba warns of a tuple that starts with a function


@intrinsic(prefer_literal=True)
def _value_at(_: Any, address: Any, type_name: Any) -> Any:
    kind = _types_by_name[type_name.literal_value]

    def load(context: Any, builder: Any, _: Any, given: Any) -> Any:
        pointer = builder.inttoptr(given[0], context.get_value_type(kind).as_pointer())
        return impl_ret_borrowed(context, builder, kind, builder.load(pointer))

    return kind(address, type_name), load


@cache
def _caller_of(kind: Any) -> Any:
    type_name = str(kind)  # unlike the type, its name is the same in every process, so the cache can find the kernel
    _types_by_name[type_name] = kind

    def call(x: Floats, address: int) -> float:
        args, objective = _value_at(address, type_name)  # type: ignore[call-arg, var-annotated]
        return objective(x, *args)

    # Numba links by name and a counter. Two processes can reach the same count, and a third would mix up their kernels.
    call.__qualname__ = f"call_{hashlib.sha256(type_name.encode()).hexdigest()[:16]}"
    return kernel(call)


def _compiled_types(objective: Any, args: tuple) -> Any:
    """The type of `args`, if the objective is compiled and returns a float for them; otherwise None."""
    if not is_jitted(objective):
        return None
    try:
        arg_types = numba.typeof(args)
        given = (POINT, *arg_types)
        if given not in objective.overloads:
            objective.compile(given)
    except (NumbaError, RuntimeError, ValueError):  # called from Python instead, it explains its own fault
        return None
    compiled: Any = objective.overloads[given]
    return arg_types if compiled.signature.return_type == types.float64 else None


def run_search(search: Any, objective: Callable[..., float], args: tuple, *others: Any) -> None:
    if _compiled_types(objective, args) is not None:
        box = _launch(_boxed, objective, args)
        _launch(search, _caller_of(box._type.field_dict["value"]), (box._meminfo.data,), *others)
        return

    def in_python(x: Floats) -> float:
        value = objective(x.copy(), *args)
        try:
            return float(value if isinstance(value, float) else np.asarray(value).item())
        except (TypeError, ValueError):
            raise InputError(f"the objective must return one number, not {value!r}") from None

    handle = id(in_python)
    _python_objectives[handle] = in_python
    try:
        if is_jitted(search):
            _launch(search, _compiled_call_back, (handle,), *others)
        else:  # NUMBA_DISABLE_JIT is set
            search(in_python, (), *others)
    finally:
        del _python_objectives[handle]


def _launch(compiled: Any, objective: Any, args: tuple, *others: Any) -> Any:
    """Calls a kernel with the objective as a pointer: given a compiled function as such, it could not be cached."""
    arg_types = numba.typeof(args)
    given = (types.FunctionType(types.float64(POINT, *arg_types)), arg_types, *map(numba.typeof, others))
    # Dispatcher.compile takes numba's global lock even for a known signature, which would stall other threads.
    entry = compiled.overloads[given].entry_point if given in compiled.overloads else compiled.compile(given)
    return entry(objective, args, *others)
