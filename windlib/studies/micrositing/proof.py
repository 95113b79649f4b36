"""The most power that the stated model allows, in the paper's wind speed, beside the powers that it quotes."""

import math
from functools import cache

import numpy as np
import pandas as pd

from windlib.problems.micrositing.bounds import Cone, free_loss, mesh_loss
from windlib.problems.micrositing.cases import MESH, MOST_TURBINES, UNWAKED_KW, farm_problem
from windlib.problems.published import published

SIDE_M = MESH.columns * MESH.pitch_m
WINDS_DEG = {"anywhere": 0, "within 20°": 20, "any wind": 45}  # how far the wind may be from a side of the square


def quoted_kw(algorithm: str = "doa") -> pd.Series:
    return published("dynastic_quoted").set_index(["algorithm", "turbines"])["power_kw"][algorithm]


def cone_of(reading: str = "stated") -> Cone:
    problem = farm_problem(reading)
    return Cone.of(problem.turbine, problem.wake, problem.spacing_m)


@cache
def upper_bounds_kw() -> pd.DataFrame:
    """A row for each N, and a column for each way to take the site. The last halves the paper's rotor."""

    def on_mesh(cone: Cone) -> np.ndarray:
        widths = range(1, math.ceil(cone.spacing_m / MESH.pitch_m) + 1)
        return np.max([mesh_loss(cone, w, MESH.columns, MESH.rows, MESH.pitch_m, MOST_TURBINES) for w in widths], 0)

    free = {name: free_loss(cone_of(), SIDE_M, MOST_TURBINES, angle) for name, angle in WINDS_DEG.items()}
    losses = pd.DataFrame({"mesh": on_mesh(cone_of()), **free, "mesh, small rotor": on_mesh(cone_of("small rotor"))})
    return (UNWAKED_KW * losses.rsub(losses.index, axis=0)).rename_axis("turbines").iloc[1:]
