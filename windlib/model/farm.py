"""A layout, its turbine types and its neighbours, in the form that kernels take."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from windlib.errors import Floats, InputError, Integers, assume
from windlib.model.climate import Climate
from windlib.model.curve import Lookup, build_lookup
from windlib.model.layout import Layout
from windlib.model.north import reprojected
from windlib.model.turbine import Turbine
from windlib.model.wake import Wake, WakeConstants

Types = Turbine | Sequence[Turbine]
Neighbours = Sequence[tuple[Layout, Types]]


class Farm(NamedTuple):
    """The layout's turbines come first, then those of its neighbours."""

    x: Floats
    y: Floats
    height: Floats
    free_wind: Floats  # at each hub, relative to the climate's speeds
    stretch: Floats  # the diameter that `wake` is for, which is the largest, over this turbine's
    kind: Integers  # an index of the types
    unequal: bool  # the rotors differ in size
    curves: Lookup
    wake: WakeConstants

    def only(self, part: slice) -> "Farm":
        return Farm._make([*(column[part] for column in self[:6]), *self[6:]])


def types_of(layout: Layout, turbine: Types) -> tuple[list[Turbine], Integers]:
    """The types, and the index of the one at each position."""
    if isinstance(turbine, Turbine):
        if len(named := set(layout.types or ())) > 1:
            assume(f"the layout names {len(named)} turbine types, {sorted(named)}, but the one given is used for all")
        return [turbine], np.zeros(len(layout), np.int64)
    if not isinstance(turbine, Sequence) or not turbine or not all(isinstance(one, Turbine) for one in turbine):
        raise InputError("the turbine must be a Turbine, or a list of them")
    names = [one.name for one in turbine]
    if len(turbine) == 1 and (layout.types is None or not names[0]):
        return types_of(layout, turbine[0])
    if len(set(names)) < len(names):
        raise InputError(f"each turbine type needs a name of its own; these are named {names}")
    if layout.types is None:
        raise InputError(
            f"there are {len(names)} turbine types, so the layout's `types` must name one at each position"
        )
    for position, name in enumerate(layout.types):
        if name not in names:
            raise InputError(f"turbine {position + 1} is of the unknown type {name!r}; the types are {names}")
    return list(turbine), np.array([names.index(name) for name in layout.types], np.int64)


def _beside(layout: Layout, neighbour: Layout) -> tuple[Floats, Floats]:
    """The neighbour's positions in the layout's map frame."""
    x, y = neighbour.x_m, neighbour.y_m
    if layout.crs and neighbour.crs and layout.crs != neighbour.crs:
        x, y = reprojected(np.column_stack([x, y]), neighbour.crs, layout.crs).T
    return x, y


def _gather(layout: Layout, turbine: Types, neighbours: Neighbours) -> tuple[list[Turbine], list[np.ndarray]]:
    """The types in use, and every turbine's x, y, hub height and index of its type."""
    types: list[Turbine] = []
    parts = []
    for entry in [(layout, turbine), *neighbours]:
        if not (isinstance(entry, Sequence) and len(entry) == 2 and isinstance(entry[0], Layout)):
            raise InputError("give a Layout and its turbine; neighbours are a list of such pairs")
        given, kind = types_of(*entry)
        types += [one for one in given if one not in types]
        heights = entry[0].hub_height_m
        if heights is None:
            heights = np.array([one.hub_height_m for one in given], float)[kind]
        parts.append(
            [*_beside(layout, entry[0]), heights, np.array([types.index(one) for one in given], np.int64)[kind]]
        )
    if not neighbours:
        return types, parts[0]
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    spots, counts = np.unique(columns[0] + 1j * columns[1], return_counts=True)
    if counts.max() > 1:
        spot = spots[counts.argmax()]
        raise InputError(f"a neighbour stands at the same spot as another turbine ({spot.real:.10g}, {spot.imag:.10g})")
    return types, columns


def build_farm(
    layout: Layout, turbine: Types, climate: Climate, wake: Wake, neighbours: Neighbours = ()
) -> tuple[Farm, list[Turbine]]:
    """Also returns the types that `Farm.kind` indexes."""
    if not isinstance(wake, Wake):
        raise InputError(f"the wake must be a wake model, such as Jensen() or Gaussian(); not {wake!r}")
    if not isinstance(climate, Climate):
        raise InputError(f"the wind must be a Climate, not {climate!r}")
    if not isinstance(neighbours, Iterable):
        raise InputError(f"neighbours are a list of (layout, turbine) pairs, or () for none; not {neighbours!r}")
    types, (x, y, heights, kind) = _gather(layout, turbine, neighbours)
    if len(types) > 1 and not wake.mixes_types:
        raise InputError(f"{wake} is for farms of one turbine type")
    usual_m = types[0].hub_height_m
    if climate.height_m is None and climate.shear and any(one.hub_height_m != usual_m for one in types):
        assume(f"the wind has no height, so it is taken to be that at the first turbine type's hub, {usual_m:g} m")
    reference_m, shear = climate.profile(heights, usual_m)
    largest = max(types, key=lambda one: one.diameter_m)
    stretches = [largest.diameter_m / one.diameter_m for one in types]
    farm = Farm(
        x=x - x[0],  # map coordinates run to millions of metres; a nearby origin keeps their digits in the rotation
        y=y - y[0],
        height=heights,
        free_wind=(heights / reference_m) ** shear,
        stretch=np.array(stretches)[kind],
        kind=kind,
        unequal=bool(max(stretches) > 1),
        curves=build_lookup(*((one.power_kw, one.thrust_curve) for one in types)),
        wake=wake.constants(largest, climate.turbulence),
    )
    return farm, types
