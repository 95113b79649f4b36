"""WAsP's climates: observed (.tab), generalised (.lib, as from the Global Wind Atlas) and predicted (.wrg, .rsf)."""

import re

import numpy as np
from scipy.special import gamma

from windlib.errors import Floats, InputError, check_number, check_positive
from windlib.model.climate import Climate, as_probability
from windlib.readers.options import WindOptions
from windlib.readers.source import assume, check_limit, note, quoted

MOST_LINES = 5000
WATER_M = 0.0002  # the roughness length that WAsP writes as 0
DEFAULT_HEIGHT_M = 100.0


def numbers_in(line: str) -> list[float] | None:
    line = line.replace('"', "").replace("−", "-").strip()
    if "." not in line and re.search(r"\d[\s;]+-?\d", line):
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)
    try:
        values = [float(cell) for cell in re.split(r"[\s;,]+", line) if cell]
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def _start(lines: list[str], kind: str) -> int | None:
    """Of the numbers, under any title.

    A .tab has position and height, then the sector count, and then a row of that many values. A .lib has the counts of
    roughnesses, heights and sectors, and then a row of each of the first two.
    """
    rows = [(number, numbers_in(line)) for number, line in enumerate(lines[:30]) if line.strip(' \t,;"')]
    for (number, first), (_, second), (_, third) in zip(rows, rows[1:], rows[2:], strict=False):
        if first and second and third and len(first) == 3:
            if kind == "tab" and len(second) in (3, 4) and len(third) - second[0] in (0, 1):
                return number
            if kind == "atlas" and first[:2] == [len(second), len(third)]:
                return number if first[2] in range(1, 361) else None
    return None


def looks_like(kind: str, text: str) -> bool:
    """Any table of three columns could pass for the first lines of a WAsP file, but has no row for all sectors."""
    lines = text[:20_000].split("\n")
    return _start(lines, kind) is not None and any(len(numbers_in(line) or ()) > 3 for line in lines[:40])


def _rows(text: str, kind: str, needs: str) -> list[tuple[int, list[float]]]:
    """Each with the number of its line."""
    lines, rows = text.split("\n"), []
    check_limit("lines", len(lines), MOST_LINES)
    if (start := _start(lines, kind)) is None:
        raise InputError(needs)
    for number, line in enumerate(lines[start:], start + 1):
        if (values := numbers_in(line)) is None:
            raise InputError(f"line {number}: {quoted(line)} is not a row of numbers")
        rows += [(number, values)] if values else []
    return rows


def read_resource(text: str, rescale: bool) -> Climate:
    """A point has its height in columns 39 to 43, the sector count in 70 to 72, then 10 × per cent, 10 A and 100 k."""
    lines = [line for line in text.split("\n") if len(line) > 72]
    if len(lines) != 1:
        raise InputError(f"gridded resources are not modelled, and this has {len(lines)} points; keep the line of one")
    try:
        height_m, count = float(lines[0][38:43]), int(lines[0][69:72])
        sectors = [lines[0][start : start + 13] for start in range(72, 72 + 13 * count, 13)]
        share, scale, shape = np.array([(s[:4], s[4:8], s[8:]) for s in sectors], float).T / [[1000], [10], [100]]
    except ValueError:
        raise InputError("the point's numbers do not stand in the fixed columns of a .wrg or .rsf file") from None
    note(f"Weibull distributions for {count} sectors, spread over 1° steps")
    return Climate.weibull(np.arange(count) * 360 / count, scale, shape, share, rescale=rescale, height_m=height_m)


def read_tab(text: str, rescale: bool) -> Climate:
    """After a title: position and height; sectors, speed factor and direction offset; the sectors' frequencies;
    then each speed bin's upper edge, with its share of each sector. Counts may stand in for both kinds of share.
    """
    needs = (
        "a .tab file needs a title, lines of position and height and of sectors, factor and offset, then frequencies"
    )
    (_, (_, _, height_m)), (size_line, (sectors, factor, offset_deg, *variant)), *rows = _rows(text, "tab", needs)
    if any(variant):
        raise InputError(f"line {size_line}: .tab variant {variant[0]:g} is not read; export a standard histogram")
    check_number("the number of sectors", sectors, 1, 360)
    check_positive("the speed factor", factor)
    frequency = np.array(rows.pop(0)[1]) if len(rows[0][1]) == sectors else None
    edges, shares = _histogram(rows, int(sectors))
    totals = shares.sum(axis=1)
    per_mille = np.abs(totals - 1000) < 10
    if frequency is None and sectors > 1 and per_mille[totals > 0].all():
        raise InputError(f"the speeds are per mille of each sector, but no sector frequencies follow line {size_line}")
    frequency = as_probability(totals, True) if frequency is None else as_probability(frequency, rescale)
    if (empty := np.flatnonzero((totals == 0) & (frequency > 0))).size:
        raise InputError(f"sector {empty[0] + 1} has a frequency but no speeds")
    if per_mille.mean() > 0.5 and (short := np.flatnonzero(~per_mille & (totals > 0))).size:
        raise InputError(f"the speeds of sector {short[0] + 1} sum to {totals[short[0]]:g} per mille, not 1000")
    note(f"WAsP climate of {sectors:g} sectors, speed factor {factor:g}, direction offset {offset_deg:g}°")
    centres = (offset_deg + np.arange(sectors) * 360 / sectors) % 360
    probability = shares * (frequency / np.where(totals > 0, totals, 1))[:, None]
    return Climate(centres, factor * (edges[1:] + edges[:-1]) / 2, probability, height_m or None).spread()


def _histogram(rows: list[tuple[int, list[float]]], sectors: int) -> tuple[Floats, Floats]:
    edges = [0.0]
    for number, values in rows:
        if len(values) != sectors + 1 or min(values) < 0:
            raise InputError(f"line {number} needs a speed and {sectors} frequencies, none of them negative")
        if values[0] <= edges[-1] and len(edges) > 1:
            raise InputError(f"line {number}: the speed {values[0]:g} is not above the one before")
        edges.append(values[0])
    if not rows:
        raise InputError("the file ends before its first speed bin")
    return np.array(edges), np.array([values[1:] for _, values in rows]).T


def _between(levels: Floats, level: float, values: Floats) -> Floats:
    """Along the first axis, linear in the logarithm of the level, as a wind profile is."""
    shares = [np.interp(np.log(level), np.log(levels), row) for row in np.eye(len(levels))]
    return np.tensordot(shares, values, 1)


def read_atlas(text: str, options: WindOptions) -> Climate:
    """For each roughness length: the sectors' frequencies, then Weibull A and k at each height."""
    needs = (
        "a .lib file needs a title, the counts of roughnesses, heights and sectors, and a line of the first two each"
    )
    (line, counts), *rows = _rows(text, "atlas", needs)
    lengths, heights = np.array(rows[0][1]), np.array(rows[1][1])
    values = np.array([number for _, row in rows[2:] for number in row])
    shape = (len(lengths), 1 + 2 * len(heights), int(counts[2]))
    if len(values) != np.prod(shape):
        raise InputError(f"line {line} promises {np.prod(shape)} numbers for the sectors, but there are {len(values)}")
    values = values.reshape(shape)
    if values.min() < 0 or values[:, 1:].min() <= 0:
        raise InputError("frequencies must not be negative, and Weibull A and k must be above zero")
    if lengths[0] < 0 or heights[0] <= 0 or (np.diff(lengths) <= 0).any() or (np.diff(heights) <= 0).any():
        raise InputError("the roughness lengths and the heights must each rise from left to right")
    if options.roughness_m is None:
        raise InputError(
            "a generalised wind climate needs the roughness length of the ground; give it in metres with --roughness "
            f"(0 for water, 0.03 for open farmland; the file has {', '.join(f'{length:g}' for length in lengths)})"
        )
    check_number("the roughness length, in metres,", options.roughness_m, lengths[0], lengths[-1])
    ground = _between(np.maximum(lengths, WATER_M), max(options.roughness_m, WATER_M), values)
    frequency, scales, shapes = ground[0], ground[1::2], ground[2::2]
    within_m = float(np.clip(options.hub_height_m or DEFAULT_HEIGHT_M, heights[0], heights[-1]))
    height_m = options.wind_height_m or within_m
    check_number("the wind's height in this file", height_m, heights[0], heights[-1])
    scale, weibull_k = _between(heights, height_m, scales), _between(heights, height_m, shapes)
    centres = np.arange(len(frequency)) * 360 / len(frequency)
    shear = _shear(heights, height_m, scales * gamma(1 + 1 / shapes) @ frequency)
    note(f"generalised climate of {len(centres)} sectors at {height_m:g} m, roughness {options.roughness_m:g} m")
    assume("a generalised climate is that of flat ground of one roughness; hills and coasts are not modelled", 0.1)
    return Climate.weibull(
        centres, scale, weibull_k, frequency, rescale=options.rescale, height_m=height_m, shear=shear
    )


def _shear(heights: Floats, height_m: float, means: Floats) -> float | None:
    """The power law through the mean speeds at the heights on either side."""
    above = int(np.clip(np.searchsorted(heights, height_m, "right"), 1, len(heights) - 1))
    below = max(int(np.searchsorted(heights, height_m)) - 1, 0)
    if above <= below:
        return None
    return float(np.log(means[above] / means[below]) / np.log(heights[above] / heights[below]))
