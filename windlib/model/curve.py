"""Power and thrust against wind speed, all held as piecewise cubics so that kernels read them in one way."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windlib.compiled import inline_kernel, lean_kernel
from windlib.errors import Floats, InputError, check_number, check_positive, finite_array

NO_CUT_OUT_MS = 1e6
BINS_PER_MS = 16
BINNED_MS = 64.0
BINS = int(BINNED_MS * BINS_PER_MS) + 1
ROW = 9  # a piece's start, then four coefficients of power and four of thrust


class Lookup(NamedTuple):
    """Power and thrust curves on shared pieces, so that one search for a speed's piece serves both."""

    pieces: Floats  # flat
    piece_in_bin: np.ndarray  # where in `pieces` to start looking for a speed
    straight: bool  # every piece is a line


@inline_kernel
def bin_of(speed: float) -> np.int32:
    """For a speed of zero or more."""
    return np.int32(min(speed, BINNED_MS) * BINS_PER_MS)


@inline_kernel
def _piece(curves: Lookup, speed: float, speed_bin: int | np.uint32) -> int:
    at = curves.piece_in_bin[speed_bin]
    while speed >= curves.pieces[at + ROW]:
        at = np.uint32(at + ROW)
    return at


@inline_kernel
def slopes_at(curves: Lookup, speed: float, speed_bin: int) -> tuple[float, float]:
    """Of power and of thrust, by the speed."""
    pieces, at = curves.pieces, _piece(curves, speed, speed_bin)
    step = speed - pieces[at]
    power = pieces[at + 2] + step * (2 * pieces[at + 3] + step * 3 * pieces[at + 4])
    return power, pieces[at + 6] + step * (2 * pieces[at + 7] + step * 3 * pieces[at + 8])


@lean_kernel
def look_up(curves: Lookup, speeds: Floats, bins: np.ndarray, power: Floats, thrust: Floats) -> None:
    """Fills `power` and `thrust`."""
    pieces = curves.pieces
    for index in range(len(speeds)):
        speed, at = speeds[index], _piece(curves, speeds[index], bins[index])
        step = speed - pieces[at]
        power_slope, thrust_slope = pieces[at + 2], pieces[at + 6]
        if not curves.straight:
            power_slope += step * (pieces[at + 3] + step * pieces[at + 4])
            thrust_slope += step * (pieces[at + 7] + step * pieces[at + 8])
        power[index], thrust[index] = pieces[at + 1] + step * power_slope, pieces[at + 5] + step * thrust_slope


@inline_kernel
def value_at(curve: Lookup, speed: float) -> float:
    """Of a `Curve.lookup`, for a speed of zero or more."""
    pieces, at = curve.pieces, _piece(curve, speed, np.uint32(bin_of(speed)))
    step = speed - pieces[at]
    return pieces[at + 1] + step * (pieces[at + 2] + step * (pieces[at + 3] + step * pieces[at + 4]))


@lean_kernel
def _fill_values(curve: Lookup, speeds: Floats) -> None:
    for index in range(len(speeds)):
        speeds[index] = value_at(curve, speeds[index]) if speeds[index] >= 0 else 0.0


@dataclass(frozen=True, eq=False)
class Curve:
    """A function of wind speed that is zero outside its range. Build one with the class methods."""

    pieces: Floats  # rows of (start speed, then four coefficients in powers of speed - start)

    @classmethod
    def _from_pieces(cls, rows: ArrayLike, last_speed_ms: float) -> "Curve":
        pieces = np.vstack([np.zeros((1, 5)), np.asarray(rows), np.zeros((2, 5))])
        pieces[[0, -2, -1], 0] = -NO_CUT_OUT_MS, np.nextafter(last_speed_ms, np.inf), np.inf
        return cls(pieces)

    @classmethod
    def _ramp(cls, rated_kw: float, speeds_ms: tuple[float, float, float], shape: list[float]) -> "Curve":
        cut_in, rated, cut_out = speeds_ms
        check_positive("rated power", rated_kw)
        for name, speed in zip(("cut-in", "rated", "cut-out"), speeds_ms, strict=True):
            check_number(f"{name} speed", speed, 0)
        if not cut_in < rated <= cut_out:
            raise InputError(f"cut-in, rated and cut-out speeds must rise, not {cut_in}, {rated}, {cut_out}")
        scale = rated_kw / np.polyval([*shape[::-1], 0], rated - cut_in)
        rows = [[cut_in, 0, *(scale * np.array(shape))], [rated, rated_kw, 0, 0, 0]]
        return cls._from_pieces(rows, cut_out)

    @classmethod
    def cubic(cls, rated_kw: float, cut_in_ms: float, rated_ms: float, cut_out_ms: float) -> "Curve":
        """P = Pr (v³ − vci³) / (vr³ − vci³) up to rated speed (Ismaeel et al. 2022, Eq. 1)."""
        return cls._ramp(rated_kw, (cut_in_ms, rated_ms, cut_out_ms), [3 * cut_in_ms**2, 3 * cut_in_ms, 1])

    @classmethod
    def shifted_cubic(cls, rated_kw: float, cut_in_ms: float, rated_ms: float, cut_out_ms: float) -> "Curve":
        """P = Pr ((v − vci) / (vr − vci))³ up to rated speed (IEA Wind Task 37, Baker et al. 2019)."""
        return cls._ramp(rated_kw, (cut_in_ms, rated_ms, cut_out_ms), [0, 0, 1])

    @classmethod
    def linear(cls, rated_kw: float, cut_in_ms: float, rated_ms: float, cut_out_ms: float) -> "Curve":
        """P = Pr (v − vci) / (vr − vci) up to rated speed."""
        return cls._ramp(rated_kw, (cut_in_ms, rated_ms, cut_out_ms), [1, 0, 0])

    @classmethod
    def table(cls, speeds_ms: ArrayLike, values: ArrayLike) -> "Curve":
        """Straight lines between the points, given in any order. A speed given twice makes a step."""
        speeds, levels = finite_array("curve speeds", speeds_ms), finite_array("curve values", values)
        if len(speeds) != len(levels) or len(np.unique(speeds)) < 2:
            raise InputError(
                f"a curve needs one value for each of two or more speeds, not {len(levels)} for {len(speeds)}"
            )
        check_number("a curve's lowest speed", speeds.min(), 0)
        order = np.argsort(speeds, kind="stable")
        speeds, levels = speeds[order], levels[order]
        widths = np.diff(speeds)
        rows = np.zeros((len(widths), 5))
        rows[:, 0], rows[:, 1] = speeds[:-1], levels[:-1]
        np.divide(np.diff(levels), widths, out=rows[:, 2], where=widths > 0)
        return cls._from_pieces(rows[widths > 0], speeds[-1])

    @property
    def speeds_ms(self) -> Floats:
        """Where the pieces meet, from the first speed to the last."""
        return np.append(self.pieces[1:-2, 0], np.nextafter(self.pieces[-2, 0], 0))

    def recut(self, starts_ms: Floats) -> Floats:
        """The same curve as rows of `pieces` that begin at these speeds."""
        start, c0, c1, c2, c3 = self.pieces[np.searchsorted(self.pieces[:, 0], starts_ms, side="right") - 1].T
        step = starts_ms - start
        value, slope = c0 + step * (c1 + step * (c2 + step * c3)), c1 + step * (2 * c2 + step * 3 * c3)
        return np.column_stack([starts_ms, value, slope, c2 + step * 3 * c3, c3])

    def at_scaled_speed(self, factor: float, until_ms: float) -> "Curve":
        """Up to `until_ms`, this curve read at `factor` times the speed, but no further on; beyond it, unchanged."""
        starts, last = self.pieces[1:-1, 0], self.speeds_ms[-1]
        rows = [self.pieces[1:-1][starts < until_ms * min(factor, 1)] * factor ** np.array([-1.0, 0, 1, 2, 3])]
        if factor > 1:
            rows.append(np.array([[until_ms / factor, self(np.nextafter(until_ms, 0)), 0, 0, 0]]))
        if last > until_ms:
            rows.append(self.recut(np.append(until_ms, starts[(starts > until_ms) & (starts < last)])))
        return self._from_pieces(np.vstack(rows), max(last, until_ms))

    @cached_property
    def lookup(self) -> Lookup:
        return build_lookup((self, self))

    @property
    def peak(self) -> float:
        return float(self(self.speeds_ms).max())

    def __call__(self, speeds_ms: ArrayLike) -> Floats:
        speeds = np.asarray(speeds_ms, dtype=float)
        flat = finite_array("wind speeds", speeds.ravel())
        _fill_values(self.lookup, flat)
        return flat.reshape(speeds.shape)


@lru_cache(maxsize=32)
def build_lookup(*types: tuple[Curve, Curve]) -> Lookup:
    """From each turbine type's power and thrust. One type follows another, so type n's bins begin at n × BINS."""
    tables: list[Floats] = []
    firsts, straight = [], True
    for power, thrust in types:
        starts = np.union1d(power.pieces[:-1, 0], thrust.pieces[:-1, 0])
        piece = np.searchsorted(starts, np.arange(BINS) / BINS_PER_MS, side="right") - 1
        firsts.append(ROW * piece + sum(len(table) for table in tables))
        tables.append(np.append(np.hstack([power.recut(starts), thrust.recut(starts)[:, 1:]]), np.inf))
        straight &= not (power.pieces[:, 3:].any() or thrust.pieces[:, 3:].any())
    return Lookup(np.concatenate(tables), np.concatenate(firsts).astype(np.uint32), straight)
