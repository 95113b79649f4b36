"""Every wake model beside the measured power of three farms (van der Laan et al. 2015). Nothing is tuned."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtr

from windlib.errors import Floats
from windlib.model.climate import Climate
from windlib.model.curve import Curve
from windlib.model.energy import Energy, annual_energy
from windlib.model.layout import Layout
from windlib.model.turbine import Turbine
from windlib.model.wake import Gaussian, Jensen, Niayifar, Wake
from windlib.paths import DATA
from windlib.plots.style import BLACK, BLUE, GREEN, INDIGO, ORANGE, PINK, PUBLISHED, RED, SKY, panels
from windlib.plots.tables import printed
from windlib.problems.layout3d.cases import MODELS
from windlib.problems.micrositing.cases import farm_problem
from windlib.studies.study import BaseStudy

DIRECTIONS_DEG = np.arange(0, 360, 0.5)
TOTAL_PER_STREAMWISE = 0.8  # of turbulence intensity, in neutral air
ROUGHNESS_M = {True: 0.0002, False: 0.03}  # the usual values for open sea and for open farmland
USUAL_EXPANSION = {True: 0.04, False: 0.1}  # Jensen's k at sea and on land
LOOKS = {
    "Niayifar": (BLUE, "-"),
    "Gaussian": (GREEN, "-"),
    "Jensen": (ORANGE, "-"),
    "3D layout, competition": (SKY, "--"),
    "3D layout, stated": (INDIGO, "--"),
    "micrositing, stated": (RED, ":"),
    "micrositing, fitted": (PINK, ":"),
}


@cache
def _table(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / "benchmarks" / f"measured_{name}.csv", dtype={"turbines": str})


@dataclass(frozen=True, eq=False)
class Farm:
    """A farm as it stood while it was measured. `sigma_deg` is each turbine's uncertainty in direction."""

    layout: Layout
    turbine: Turbine
    speed_ms: float
    turbulence: float
    half_bin_deg: float
    sigma_deg: Floats
    at_sea: bool
    efficiency: float

    def wakes(self) -> dict[str, Wake]:
        """The library's defaults, the papers' rules, and two of them with the growth that suits the surface."""
        stated = farm_problem("stated").wake
        equation_12 = 0.5 / math.log(self.turbine.hub_height_m / ROUGHNESS_M[self.at_sea])
        return {
            "Niayifar": Niayifar(),
            "Gaussian": Gaussian(),
            "Jensen": Jensen(),
            "Jensen, k for the surface": Jensen(USUAL_EXPANSION[self.at_sea]),
            "3D layout, competition": MODELS["competition"][0],
            "3D layout, stated": MODELS["stated"][0],
            "micrositing, stated": stated,
            "micrositing, k for the surface": replace(stated, expansion=equation_12),
            "micrositing, fitted": farm_problem("fitted").wake,
        }

    def energy(self, model: str) -> Energy:
        """Over `DIRECTIONS_DEG`, all equally likely. The papers' rules take one thrust: that in the free wind."""
        turbine, count = self.turbine, len(DIRECTIONS_DEG)
        if model.startswith(("3D layout", "micrositing")):
            turbine = replace(turbine, thrust=float(turbine.thrust_curve(self.speed_ms)))
        speeds, shares = np.full(count, self.speed_ms), np.full(count, 1 / count)
        wind = Climate.table(DIRECTIONS_DEG, speeds, shares, turbulence=self.turbulence)
        return annual_energy(self.layout, turbine, wind, self.wakes()[model], threads=1)

    def binned(self, power_kw: Floats, centre_deg: float) -> Floats:
        """Each turbine's mean power while the recorded direction is in the bin, from [..., direction, turbine]."""
        offset, half = ((DIRECTIONS_DEG - centre_deg + 180) % 360 - 180)[:, None], self.half_bin_deg
        chance = ndtr((offset + half) / self.sigma_deg) - ndtr((offset - half) / self.sigma_deg)
        return (power_kw * chance).sum(axis=-2) / chance.sum(axis=0)


@cache
def farms() -> dict[str, Farm]:
    def farm(facts: Any) -> Farm:
        x, y = _table("layouts").set_index("farm").loc[facts.farm][["x_m", "y_m"]].to_numpy(float).T
        curves = _table("turbines").set_index("farm").loc[facts.farm]
        power, thrust = (Curve.table(curves["speed_ms"], curves[name]) for name in ("power_kw", "thrust"))
        away_km = np.hypot(x - x[facts.sigma_from_turbine], y - y[facts.sigma_from_turbine]) / 1000
        return Farm(
            Layout(x, y),
            Turbine(facts.diameter_m, facts.hub_height_m, power, thrust),
            facts.speed_ms,
            facts.total_turbulence / TOTAL_PER_STREAMWISE,
            facts.half_bin_deg,
            np.hypot(facts.sigma_deg, facts.sigma_near_deg + facts.sigma_deg_per_km * away_km),
            facts.at_sea,
            facts.efficiency,
        )

    return {facts.farm: farm(facts) for facts in _table("farms").itertuples()}


@cache
def _energy(farm: str, model: str) -> Energy:
    return farms()[farm].energy(model)


def rows(sigma_scale: float = 1.0) -> pd.DataFrame:
    """Power over the first turbine's, measured and modelled: a line for each place in each row, and each model."""
    parts = []
    for (name, _, centre), row in _table("rows").groupby(["farm", "row", "direction_deg"], sort=False):
        farm = replace(farms()[name], sigma_deg=sigma_scale * farms()[name].sigma_deg)
        records, models = row.to_dict("records"), farm.wakes()
        by_direction = np.array([_energy(name, model).per_direction_kw for model in models])
        for model, power in zip(models, farm.binned(by_direction, centre), strict=True):
            places = np.array([power[list(map(int, each["turbines"].split()))].mean() for each in records])
            shares = zip(records, places / places[0], strict=True)
            parts += [each | {"model": model, "modelled": share} for each, share in shares]
    return pd.DataFrame(parts).rename(columns={"relative_power": "measured"})


def errors(compared: pd.DataFrame) -> pd.DataFrame:
    """The root-mean-square error behind the first turbine, by model and farm; the best model first."""
    waked = compared[compared["position"] > 1]
    squares = ((waked["modelled"] - waked["measured"]) ** 2).groupby([waked["model"], waked["farm"]]).mean()
    table = np.sqrt(squares).unstack().rename_axis(columns=None)
    table["mean"] = table.mean(axis=1)
    table["Lillgrund efficiency"] = [1 - _energy("Lillgrund", model).wake_loss for model in table.index]
    return table.sort_values("mean").reset_index()


def by_uncertainty() -> pd.DataFrame:
    scales = {"halved": 0.5, "as given": 1.0, "doubled": 2.0}
    means = {name: errors(rows(scale)).set_index("model")["mean"] for name, scale in scales.items()}
    return pd.DataFrame(means).sort_values("as given").reset_index()


def figure(compared: pd.DataFrame) -> Figure:
    drawing, axes = panels(4, 3, height=8.0, sharey=True)
    groups = list(compared.groupby(["farm", "row", "direction_deg"], sort=False))
    groups.sort(key=lambda group: group[0][0] == "Lillgrund")
    for panel, ((farm, name, centre), row) in zip(axes.flat, groups, strict=False):
        for model, (colour, style) in LOOKS.items():
            own = row[row["model"] == model]
            width = 2.2 if model == "Niayifar" else 1.1
            panel.plot(own["position"], own["modelled"], style, color=colour, linewidth=width, label=model)
        panel.plot(
            own["position"], own["measured"], "o", color=BLACK, label="measured", **PUBLISHED | {"markersize": 5}
        )
        panel.set(title=f"{farm}, {name}, {centre}°", xticks=own["position"], ylim=(0, 1.05))
    for panel in axes.flat[len(groups) :]:
        panel.remove()
    drawing.supxlabel("place in the row, from upwind", fontsize=9)
    drawing.supylabel("power over the first turbine's", fontsize=9)
    drawing.legend(*axes[0, 0].get_legend_handles_labels(), loc="center", bbox_to_anchor=(0.7, 0.14), ncols=2)
    return drawing


def show(study: BaseStudy, compared: pd.DataFrame) -> None:
    caption = (
        "Measured and modelled power along rows of three farms, each at one wind speed, with nothing tuned. Solid "
        "lines are windlib's models and broken ones the papers' rules. A place without a mark has no turbine."
    )
    study.figure("extra_measured_rows", figure(compared), caption)
    table, sweep = errors(compared), by_uncertainty()
    caption = (
        "The root-mean-square error in power, as a share of the first turbine's. The last column is no error but "
        f"Lillgrund's modelled efficiency over all directions, which is measured at {farms()['Lillgrund'].efficiency}."
    )
    columns = {name: (name[0].upper() + name[1:], ".3f") for name in table}
    study.table("extra_measured_errors", table.round(3), caption, printed(table, columns))
    caption = "The mean error over the three farms, with the uncertainty in direction halved, as given, and doubled."
    columns = {name: (name.capitalize(), ".3f") for name in sweep}
    study.table("extra_measured_uncertainty", sweep.round(3), caption, printed(sweep, columns))

    mean, places = 100 * table.set_index("model")["mean"], sweep.set_index("model").rank(method="min").loc["Niayifar"]
    text = f"""
        Niayifar's wake model is on average the closest to three measured farms. Its typical error is
        {mean["Niayifar"]:.0f}% of a free turbine's power, against {mean["3D layout, stated"]:.0f}% for the 3D-layout
        paper's stated rule and {mean["micrositing, stated"]:.0f}% for the micrositing paper's. The order depends on the
        uncertainty in the measured wind direction. Of {len(mean)} rules, Niayifar's takes place {places["halved"]:.0f}
        with that halved, and place {places["doubled"]:.0f} with it doubled.
    """
    study.say("measured", text, mean.idxmin() == "Niayifar")
