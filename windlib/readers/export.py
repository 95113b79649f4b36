"""Writing layouts in the formats that the readers take."""

import json

import numpy as np
import pandas as pd

from windlib.errors import Floats
from windlib.model.energy import Energy
from windlib.model.layout import Layout
from windlib.readers.maps.frames import LONGITUDE_LATITUDE, transform


def degrees_of(layout: Layout) -> Floats:
    """Rows of (longitude, latitude), for a layout whose frame is known."""
    return transform(np.column_stack([layout.x_m, layout.y_m]), str(layout.crs), LONGITUDE_LATITUDE)


def as_text(name: str) -> str:
    """A spreadsheet would run a name like =A1. After a space it stays text, and the readers drop the space."""
    return f" {name}" if name.startswith(tuple("=+-@\t\r")) else name


def layout_csv(layout: Layout, hub_height_m: float) -> str:
    """To full precision, so that it is still feasible when read back; with degrees too if the frame is known."""
    table = pd.DataFrame({"x_m": layout.x_m, "y_m": layout.y_m, "hub_height_m": layout.heights_m(hub_height_m)})
    if layout.crs:
        table[["longitude", "latitude"]] = degrees_of(layout)
    if layout.types:
        table["type"] = [as_text(name) for name in layout.types]
        if layout.hub_height_m is None and len(set(layout.types)) > 1:  # each type has its own
            del table["hub_height_m"]
    return table.to_csv(index=False, lineterminator="\n")


def layout_geojson(energy: Energy) -> str:
    rows = energy.per_turbine[["hub_height_m", "net_mwh", "wake_loss"]].round(6).to_dict("records")
    if energy.layout.types:
        rows = [row | {"type": name} for row, name in zip(rows, energy.layout.types, strict=True)]
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": point}, "properties": {"id": number, **row}}
        for number, (point, row) in enumerate(zip(degrees_of(energy.layout).tolist(), rows, strict=True), 1)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1) + "\n"
