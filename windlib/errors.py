"""What windlib raises and warns, and the checks that most inputs share."""

import math
import numbers
import warnings
from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

UNKNOWN_SIZE, SERIOUS = 0.03, 0.1  # shares of the energy; a serious assumption is shown beside the result


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause."""


class AssumptionWarning(UserWarning):
    """windlib filled a gap in the input, and says how."""

    size = UNKNOWN_SIZE


def assume(message: str, size: float = UNKNOWN_SIZE) -> None:
    """`size` is roughly the share of the energy at stake. It orders the warnings."""
    warning = AssumptionWarning(message)
    warning.size = abs(size)
    warnings.warn(warning, stacklevel=3)


def check_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if not low <= float(value) <= high:
        limits = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise InputError(f"{name} must be {limits}, not {value}")


def check_positive(name: str, value: float) -> None:
    check_number(name, value)
    if value <= 0:
        raise InputError(f"{name} must be above zero, not {value}")


def check_whole(name: str, value: object, low: float = 0, high: float = math.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    check_number(name, value, low, high)


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; not {value!r}")


def finite_array(name: str, values: ArrayLike, dimensions: int = 1) -> Floats:
    """A private float copy, so that later changes to the caller's array cannot reach a result."""
    try:
        array = np.array(values, dtype=float, ndmin=dimensions, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers: {error}") from None
    if array.ndim != dimensions or array.size == 0:
        raise InputError(f"{name} must be a non-empty {dimensions}-dimensional array, not of shape {array.shape}")
    if not np.isfinite(array).all():
        entry = np.flatnonzero(~np.isfinite(array))[0]
        raise InputError(f"{name} must be finite, but entry {entry + 1} is {array.flat[entry]}")
    return array
