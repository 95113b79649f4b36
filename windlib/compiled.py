"""The decorators behind every kernel."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

import numba
from numba.core.registry import CPUDispatcher
from numba.extending import overload

from windlib import kernel_cache


class _Kernel(CPUDispatcher):
    """Other kernels call its twin, which lacks the wrappers that Python needs and so compiles much faster."""

    def __init__(self, function: Callable[..., Any], local_types: dict, options: dict[str, Any]) -> None:
        super().__init__(function, local_types, options)
        bare = options | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        self.twin = CPUDispatcher(function, local_types, bare)

    @property
    def _numba_type_(self) -> Any:
        return self.twin._numba_type_


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile on first use. Kernels are serial and release the GIL, so any thread may call them."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    compiled = _Kernel(function, {}, {"nopython": True, "error_model": "numpy", "nogil": True} | options)
    kernel_cache.attach(compiled, "from Python")
    kernel_cache.attach(compiled.twin, "from kernels")
    return compiled


# For the few lines inside a hot loop, where a call would cost more than the work.
inline_kernel = partial(kernel, forceinline=True)

# For kernels that allocate nothing: counting references to a tuple's arrays can cost more than the work.
lean_kernel = partial(kernel, _nrt=False)


def overridable(default: Callable[..., Any]) -> Any:
    """An inline kernel whose first argument, a NamedTuple, replaces it by having a method of the same name.

    The choice is made when the caller is compiled, so it costs nothing in a loop.
    """

    @wraps(default)
    def call(first: Any, *others: Any) -> Any:
        return getattr(type(first), default.__name__, default)(first, *others)

    @overload(call, jit_options={"forceinline": True, "error_model": "numpy"}, strict=False)
    def choose(first: Any, *others: Any) -> Any:
        return getattr(first.instance_class, default.__name__, default)

    return call
