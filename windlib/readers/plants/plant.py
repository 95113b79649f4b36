"""A whole plant from one windIO file, and into one."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from windlib.errors import InputError
from windlib.files import write_whole
from windlib.model.climate import Climate
from windlib.model.farm import types_of
from windlib.model.layout import Layout
from windlib.model.north import north_on_map_deg
from windlib.model.site import Site
from windlib.model.turbine import Turbine
from windlib.model.wake import Wake
from windlib.readers.documents import load_yaml, section
from windlib.readers.maps.places import layout_from, site_from
from windlib.readers.plants import windio, windio_farm
from windlib.readers.plants.windio_wake import K_CLASH, attributes_of, wake_from
from windlib.readers.source import File, opened
from windlib.readers.wind.climate import with_profile


@dataclass(frozen=True, eq=False)
class Plant:
    """A file may leave out the site or the layout. `files` are those that were read, includes too.

    Where types differ in more than hub height, `turbine` is a tuple of them, and `layout.types` names each position's.
    """

    turbine: Turbine | tuple[Turbine, ...]
    climate: Climate
    wake: Wake
    site: Site | None = None
    layout: Layout | None = None
    files: tuple[Path, ...] = ()

    @property
    def turbines(self) -> tuple[Turbine, ...]:
        return (self.turbine,) if isinstance(self.turbine, Turbine) else tuple(self.turbine)


def read_plant(
    path: File,
    *,
    wake: Wake | None = None,
    diameter_m: float | None = None,
    hub_height_m: float | None = None,
    thrust: float | None = None,
    height_m: float | None = None,
    shear: float | None = None,
    crs: str | None = None,
    rescale: bool = False,
    turbulence: float | None = None,
    air_density: float | None = None,
) -> Plant:
    """A windIO wind energy system. The options replace what it says, as in the other readers."""
    with opened(path) as source:
        if source.format != "yaml":
            raise InputError("a plant is a windIO file, with a name that ends in .yaml")
        included: list[Path] = []
        document = load_yaml(source, included)
        types = windio_farm.specifications_from(document)
        if len(types) > 1 and diameter_m is not None:
            raise InputError("one --diameter cannot stand for several turbine types; change it in the file")
        turbines = tuple(found.turbine(diameter_m, hub_height_m, thrust, air_density) for found in types)
        climate = with_profile(windio.climate_from(document, rescale), height_m, shear, turbulence)
        site = site_from(windio_farm.areas_from(document), crs) if windio.holder(document, "boundaries") else None
        layout = None
        if windio.holder(document, "layouts").get("layouts"):
            layout = layout_from(windio_farm.points_from(document), crs or (site.crs if site else None))
            if len(types) > 1 and not layout.types:
                raise InputError("the farm has several turbine types, but its layout has no turbine_types for them")
        resource = windio.holder(document, "wind_resource")["wind_resource"]
        steady = turbulence is not None or climate.turbulence is None or not np.ptp(windio.turbulences(resource))
        wake = wake or wake_from(section(document, "attributes"), climate, steady)
        turbine = turbines if len(types) > 1 else turbines[0]
        return Plant(turbine, climate, wake, site, layout, tuple(dict.fromkeys([source.path, *included])))


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    """Quotes any text that starts like a number: windIO is YAML 1.2, in which 08 and 1e3 are numbers too."""

    def represent_str(self, text: str) -> Any:
        return self.represent_scalar("tag:yaml.org,2002:str", str(text), None if text[:1].isalpha() else "'")


_Dumper.add_multi_representer(str, _Dumper.represent_str)
_Dumper.add_representer(str, _Dumper.represent_str)


def write_plant(path: str | os.PathLike[str], plant: Plant, name: str = "Wind farm") -> None:
    """As one windIO wind energy system, which `read_plant` reads back to the same energy."""
    write_whole(Path(path), plant_yaml(plant, name))


def plant_yaml(plant: Plant, name: str = "Wind farm") -> str:
    if plant.site is None or plant.layout is None:
        raise InputError("a windIO plant needs both a site and a layout")
    types, kinds = types_of(layout := plant.layout, plant.turbine)
    turbines = [types[kind] for kind in kinds]
    own_heights = np.array([float(turbine.hub_height_m) for turbine in turbines])
    heights = own_heights if layout.hub_height_m is None else layout.hub_height_m
    # Reading gives a layout without a frame the site's, which would turn its wind.
    crs = layout.crs or plant.site.crs
    turn_deg = north_on_map_deg(crs, layout.x_m, layout.y_m)
    resource = windio.resource_of(plant.climate, *plant.climate.profile(heights, types[0].hub_height_m), turn_deg)
    wind = {"name": windio.TURNED.format(name, turn_deg) if turn_deg else name, "wind_resource": resource}
    document = {
        "name": name,
        "site": {"name": name, **windio_farm.areas_of(plant.site), "energy_resource": wind},
        "wind_farm": {"name": name, **windio_farm.farm_of(layout, turbines, heights)},
        "attributes": attributes_of(plant.wake, turbines, plant.climate),
    }
    text = yaml.dump(document, Dumper=_Dumper, sort_keys=False, default_flow_style=None, width=120)
    return f"# {K_CLASH}:\n# exchange them below before you give this file to those.\n{text}"
