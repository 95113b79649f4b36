"""Wind farm energy and layout optimisation on one compiled wake engine."""

import importlib
from typing import Any

from windlib.errors import AssumptionWarning, InputError
from windlib.model.climate import Climate
from windlib.model.cost import Lcoe
from windlib.model.curve import Curve
from windlib.model.energy import Energy, annual_energy
from windlib.model.gradient import energy_gradient
from windlib.model.layout import Layout
from windlib.model.site import Grid, Site
from windlib.model.turbine import Turbine
from windlib.model.wake import Gaussian, Jensen, Niayifar
from windlib.version import __version__

# Loaded on first use, because what they import takes longer than an energy evaluation does.
_LAZY = {
    "arena": "windlib.contest.contest",
    "benchmark": "windlib.problems.benchmark_cases",
    "benchmark_names": "windlib.problems.benchmark_cases",
    "CubeProblem": "windlib.problems.cube.problem",
    "Layout3dProblem": "windlib.problems.layout3d.cases",
    "MicrositingProblem": "windlib.problems.micrositing.cases",
    "minimize": "windlib.optimizers.minimize",
    "optimize_layout": "windlib.search.optimize",
    "Plant": "windlib.readers.plants.plant",
    "read_climate": "windlib.readers.wind.climate",
    "read_layout": "windlib.readers.maps.places",
    "read_monthly_wind": "windlib.readers.wind.climate",
    "read_plant": "windlib.readers.plants.plant",
    "read_site": "windlib.readers.maps.places",
    "read_turbine": "windlib.readers.turbines.turbine",
    "write_plant": "windlib.readers.plants.plant",
}

__all__ = [
    "AssumptionWarning",
    "Climate",
    "Curve",
    "Energy",
    "Gaussian",
    "Grid",
    "InputError",
    "Jensen",
    "Layout",
    "Lcoe",
    "Niayifar",
    "Site",
    "Turbine",
    "__version__",
    "annual_energy",
    "energy_gradient",
    *_LAZY,
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'windlib' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(_LAZY[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
