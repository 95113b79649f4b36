"""The numbers that are reported of a farm, as records, tables and text."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from windlib.model.cost import Lcoe
from windlib.model.energy import Energy
from windlib.plots.tables import printed
from windlib.readers.export import as_text, degrees_of
from windlib.your_site.comparisons import GRID, OWN, Check, cost_per_kwh

COLUMNS = {
    "layout": ("Layout", ""),
    "wake_model": ("Wake model", ""),
    "check": ("Scored with", ""),
    "turbines": ("Turbines", ""),
    "turbine": ("Turbine", ""),
    "name": ("Name", ""),
    "type": ("Type", ""),
    "x_m": ("East (m)", ".1f"),
    "y_m": ("North (m)", ".1f"),
    "longitude": ("Longitude", ".6f"),
    "latitude": ("Latitude", ".6f"),
    "hub_height_m": ("Hub (m)", ".1f"),
    "gross_mwh": ("Gross (MWh)", ",.1f"),
    "net_mwh": ("Net (MWh)", ",.1f"),
    "wake_loss": ("Wake loss", ".2%"),
    "capacity_factor": ("Capacity factor", ".1%"),
    "lcoe_per_kwh": ("Cost per kWh", ".5f"),
    "loss_to_neighbours_mwh": ("Lost in the neighbours' wakes (MWh)", ",.1f"),
    "neighbours_mwh": ("Neighbours' net (MWh)", ",.1f"),
    "neighbours_loss_mwh": ("Neighbours' loss to this farm (MWh)", ",.1f"),
    "optimised_mwh": ("Optimised (MWh)", ",.1f"),
    "regular_grid_mwh": ("Regular grid (MWh)", ",.1f"),
    "your_layout_mwh": ("Your layout (MWh)", ",.1f"),
    "gain_over_layout": ("Gain over yours", "+.2%"),
    "gain_over_grid": ("Gain over the grid", "+.2%"),
}
OF_NEIGHBOURS = ("loss_to_neighbours_mwh", "neighbours_mwh", "neighbours_loss_mwh")


def totals(energy: Energy, cost: Lcoe) -> dict[str, Any]:
    return {
        "turbines": len(energy.layout),
        "gross_mwh": energy.gross_mwh,
        "net_mwh": energy.net_mwh,
        "wake_loss": energy.wake_loss,
        "capacity_factor": energy.capacity_factor,
        "lcoe_per_kwh": cost_per_kwh(energy, cost),
    } | {name: getattr(energy, name) for name in OF_NEIGHBOURS if energy.neighbours}


def per_turbine(energy: Energy, cost: Lcoe) -> pd.DataFrame:
    """A turbine's LCOE is that of the farm if all had its capacity factor and hub, so costs split by rated power."""
    table, count = energy.per_turbine.copy(), len(energy.layout)
    farm_kw = table["capacity_factor"] * energy.rated_power_kw.sum()
    table["lcoe_per_kwh"] = [cost(count, *own) for own in zip(table["hub_height_m"], farm_kw, strict=True)]
    if energy.layout.crs:
        table[["longitude", "latitude"]] = degrees_of(energy.layout)
    table.insert(0, "turbine", np.arange(1, count + 1))
    return table


def outcome(check: Check) -> dict[str, float | None]:
    energies = {f"{name.replace(' ', '_')}_mwh": energy.net_mwh for name, energy in check.layouts.items()}
    return energies | {"gain_over_layout": check.gain_over(OWN), "gain_over_grid": check.gain_over(GRID)}


def by_wake_model(checks: Sequence[Check], heading: str = "wake_model") -> pd.DataFrame:
    """Each layout's net energy under each check."""
    return pd.DataFrame([{heading: check.label, **outcome(check)} for check in checks]).dropna(axis="columns")


def record(energy: Energy, cost: Lcoe) -> dict[str, Any]:
    turbines = {"per_turbine": per_turbine(energy, cost).to_dict("records")}
    return totals(energy, cost) | {"per_turbine_mwh": energy.per_turbine_mwh.tolist()} | turbines


def summary(layouts: Mapping[str, Energy], cost: Lcoe) -> pd.DataFrame:
    return pd.DataFrame([{"layout": name, **totals(energy, cost)} for name, energy in layouts.items()])


def worded(table: pd.DataFrame) -> pd.DataFrame:
    return printed(table, {name: COLUMNS[name] for name in table})


def on_its_side(shown: pd.DataFrame) -> pd.DataFrame:
    """A column for each layout, since there are few of them and many quantities."""
    return shown.set_index(shown.columns[0]).T.rename_axis(index="", columns=None).reset_index()


def for_terminal(table: pd.DataFrame) -> str:
    """Headed by the keys of --json, and with a minus that every terminal has. A summary lies on its side."""
    shown = printed(table, {name: (name, COLUMNS[name][1]) for name in table}).replace("−", "-", regex=True)
    if "layout" in shown:
        return shown.set_index("layout").rename_axis(None).T.to_string()
    return shown.to_string(index=False)


def for_spreadsheet(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**{name: table[name].map(as_text) for name in ("name", "type") if name in table})
