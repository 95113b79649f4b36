"""The benchmarks as layout problems, with their published values and the layouts that check our model of them."""

from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
import yaml

from windlib.errors import Floats, check_choice
from windlib.model.climate import Climate, weibull_bins
from windlib.model.cost import CompetitionScore
from windlib.model.curve import Curve
from windlib.model.layout import Layout
from windlib.model.site import Grid, Site
from windlib.model.turbine import Turbine
from windlib.model.wake import Gaussian, Jensen
from windlib.paths import DATA
from windlib.problems.layout3d.cases import TURBINE, windflo_climate
from windlib.problems.mosetti.model import convention, mosetti_problem
from windlib.search.problem import Problem

CASE_1 = ("iea37_16", "iea37_36", "iea37_64")
FINE = tuple(f"{name}_fine" for name in CASE_1)  # the same cases, with each direction spread over 1° steps
GECCO = tuple(f"gecco2015_{scenario}" for scenario in range(5))
GOOD_FARMS = ("iea740", "iea37_case4", *FINE)  # with wind from every degree, no layout can hide between directions
MOSETTI = ("mosetti_a", "mosetti_b", "mosetti_c")
NAMES = (*GOOD_FARMS, *GECCO, *CASE_1, *MOSETTI)

# IEA Wind Task 37, case 1 (Baker et al. 2019). The rose runs clockwise from north.
RADIUS_M = {16: 1300.0, 36: 2000.0, 64: 3000.0}
RINGS = {16: (1, 5, 10), 36: (1, 5, 12, 18), 64: (1, 5, 12, 18, 28)}
ROSE_PER_MILLE = (25, 24, 29, 36, 63, 65, 100, 122, 63, 38, 39, 83, 213, 46, 32, 22)
IEA_THRUST = 8 / 9
GRADYS_ROUNDING_PERCENT = 100 * 5 / 14_310  # the record of case (a) comes from a power quoted to 10 kW

# GECCO 2015
MARGIN_M = 5e-7  # the competition's evaluator forgives no rounding, so its rules are drawn this much tighter
CELL_MARGIN_M = 1e-3
ANY_NUMBER = (1, 2000)  # more than fit on any of its sites


def _case_1(turbines: int) -> Problem:
    turbine = Turbine(130.0, 110.0, Curve.shifted_cubic(3350, 4, 9.8, 25), IEA_THRUST)
    climate = Climate.table(22.5 * np.arange(16), np.full(16, 9.8), np.array(ROSE_PER_MILLE) / 1000)
    site = Site.circle(RADIUS_M[turbines])
    return Problem(site, turbine, climate, Gaussian(), 260.0, (turbines, turbines), (110.0, 110.0))


class _WithoutIncludes(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    yaml_constructors = yaml.SafeLoader.yaml_constructors | {"!include": lambda loader, node: None}


def _windio_case_4(part: str) -> dict[str, Any]:
    """From windIO's examples. Importing it, and loading them with its own reader, would take seconds."""
    examples = Path(str(metadata.distribution("windIO").locate_file("windIO/examples/plant")))
    return yaml.load((examples / f"plant_{part}/IEA37_case_study_4_{part}.yaml").read_bytes(), _WithoutIncludes)


def _case_4() -> Problem:
    """Thomas et al. (2023)."""
    given = _windio_case_4("energy_site")
    parcels = [shapely.Polygon(np.column_stack([part["x"], part["y"]])) for part in given["boundaries"]["polygons"]]
    wind = _windio_case_4("energy_resource")["wind_resource"]
    probability = np.array(wind["sector_probability"]["data"])[:, None] * np.array(wind["probability"]["data"])
    climate = Climate(wind["wind_direction"], wind["wind_speed"], probability)
    turbine = Turbine(198.0, 119.0, Curve.shifted_cubic(10_000, 4, 11, 25), IEA_THRUST)
    return Problem(Site(shapely.MultiPolygon(parcels)), turbine, climate, Gaussian(), 396.0, (81, 81), (119.0, 119.0))


def _table(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / "benchmarks" / f"{name}.csv")


def _gecco_table(name: str, scenario: int) -> Floats:
    return _table(f"gecco2015_{name}").set_index("scenario").loc[[scenario]].select_dtypes("number").to_numpy(float)


def _gecco_2015(scenario: int) -> Problem:
    """Wilson et al. (2018): any number of turbines in a rectangle with obstacles, eight rotor radii apart."""
    outline, *obstacles = shapely.box(*_gecco_table("sites", scenario).T)
    site = Site(outline.difference(shapely.union_all(obstacles)).buffer(-MARGIN_M, join_style="mitre"))
    theta_deg, scale_ms, shape, probability = _gecco_table("wind", scenario).T
    climate, hub_m = windflo_climate(theta_deg, scale_ms, shape, probability, 0.0), TURBINE.hub_height_m
    wake, spacing_m = Jensen(0.075, "hub", upstream=True), 4 * TURBINE.diameter_m + MARGIN_M
    return Problem(site, TURBINE, climate, wake, spacing_m, ANY_NUMBER, (hub_m, hub_m), CompetitionScore())


def gecco_cells(scenario: int) -> Problem:
    """The scenario on a square grid at the least spacing, for an optimiser that needs a fixed number of variables."""
    problem = benchmark(GECCO[scenario])
    outline, *obstacles = map(tuple, _gecco_table("sites", scenario))
    pitch_m = problem.spacing_m + CELL_MARGIN_M
    columns, rows = (int((side_m - 2 * CELL_MARGIN_M) // pitch_m) + 1 for side_m in outline[2:])
    grid = Grid(columns, rows, pitch_m, CELL_MARGIN_M, tuple(obstacles))
    return replace(problem, site=grid, turbines=(1, int(grid.free().sum())))


def iea_740_points(part: str) -> Layout:
    """The "boundary", or the published "regular" or "irregular" layout."""
    points = _table("iea740_points").set_index("part").loc[[part]]
    return Layout(points["x_m"], points["y_m"])


def _iea_740() -> Problem:
    """Kainz et al. (2024), by the rule of their examples, in which the curves keep their first values below 4 m/s."""
    curves, sectors, corners = _table("iea740_turbine"), _table("iea740_wind"), iea_740_points("boundary")
    power, thrust = (
        Curve.table([0, *curves["speed_ms"]], [curves[name][0], *curves[name]]) for name in ("power_kw", "thrust")
    )
    directions, speeds = np.arange(360.0), np.arange(4.0, 26)
    scale, shape, frequency = (
        np.interp(directions, sectors["direction_deg"], sectors[name], period=360)
        for name in ("weibull_a_ms", "weibull_k", "probability")
    )
    probability = frequency[:, None] / 30 * weibull_bins(scale, shape, np.arange(3.5, 26))
    site, turbine = Site.polygon(np.column_stack([corners.x_m, corners.y_m])), Turbine(198.0, 119.0, power, thrust)
    climate = Climate(directions, speeds, probability)
    return Problem(site, turbine, climate, Jensen(0.05, "hub"), 396.0, (74, 74), (119.0, 119.0))


@cache
def benchmark(name: str, fine_rose: bool = False, radius: str = "expanded", rose: str = "feng_shen") -> Problem:
    """`fine_rose` spreads the wind directions over 1° steps. `radius` and `rose` are Mosetti's alone."""
    check_choice("a benchmark", name, NAMES)
    if fine_rose or name in FINE:
        coarse = benchmark(name.removesuffix("_fine"), False, radius, rose)
        return replace(coarse, climate=coarse.climate.spread(1.0))
    if name in GECCO:
        return _gecco_2015(GECCO.index(name))
    if name == "iea740":
        return _iea_740()
    if name in MOSETTI:
        return mosetti_problem(convention(name, radius, rose))
    return _case_4() if name == "iea37_case4" else _case_1(int(name.removeprefix("iea37_")))


class Published(NamedTuple):
    value: float
    source: str


@cache
def published_values(name: str) -> dict[str, Published]:
    """By role: that of the "example" layout, the best in a "paper", and any "later" record."""
    table = pd.read_csv(DATA / "benchmarks" / "published.csv", dtype=str)
    rows = table[table["benchmark"] == name].to_dict("records")
    return {row["role"]: Published(float(row["value"]), row["source"]) for row in rows}


def public_record(name: str) -> Published:
    values = published_values(name)
    return values.get("later") or values["paper"]


def lead_percent(name: str, value: float) -> float:
    """Over the public record, at the digits that are published: whole MWh, or a cost to seven or nine decimals."""
    if name.startswith("iea"):
        return 100 * (round(value) / public_record(name).value - 1)
    return 100 * (1 - round(value, 9 if name in GECCO else 7) / public_record(name).value)


def outcome(name: str, value: float) -> str:
    lead = lead_percent(name, value)
    if lead < -1e-9:
        return "missed"
    return "equalled" if lead < (GRADYS_ROUNDING_PERCENT if name == "mosetti_a" else 1e-9) else "beaten"


def example_layout(name: str) -> Layout:
    """The layout with a check value. Those of case 1 are evenly spaced rings, each with a turbine due east."""
    if name in GECCO:
        return Layout(*(np.indices((3, 10)).reshape(2, -1) * [[400], [450]]))
    if name == "iea740":
        return iea_740_points("irregular")
    if name == "iea37_case4":
        points = _windio_case_4("wind_farm")["layouts"][0]["coordinates"]
        return Layout(points["x"], points["y"])
    turbines = benchmark(name).turbines[0]
    radii = np.linspace(0, RADIUS_M[turbines], len(RINGS[turbines]))
    rings = [r * np.exp(2j * np.pi * np.arange(n) / n) for r, n in zip(radii, RINGS[turbines], strict=True)]
    return Layout(np.concatenate(rings).real, np.concatenate(rings).imag)
