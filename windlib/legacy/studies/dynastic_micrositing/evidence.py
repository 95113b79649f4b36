"""The numbers behind the micrositing verdicts: bounds on the power, and DOA's lead under each reading."""

import math
from itertools import product

import numpy as np
import pandas as pd
from windlib.studies.dynastic_micrositing.readings import CHOICE_OF, options_of
from windlib.studies.dynastic_micrositing.tables import AT_MINIMUM
from windlib.studies.frames import pick

from windlib.problems.micrositing.cases import UNWAKED_KW
from windlib.runs.statistics import lead
from windlib.studies.micrositing.proof import SIDE_M, WINDS_DEG, cone_of, quoted_kw, upper_bounds_kw


def least_loss_kw() -> float:
    """What one wake costs across the square's diagonal: none is weaker, wherever the wind comes from."""
    return float(UNWAKED_KW * (1 - (1 - cone_of().deficit(np.array(math.sqrt(2) * SIDE_M))) ** 3))


def _pairs() -> list[tuple[str, str, str]]:
    rivals = [(rival, operator) for rival in list(CHOICE_OF.values())[1:] for operator in options_of(rival)]
    return [(move, *rival) for move, rival in product(options_of("move"), rivals)]


def power_leads(runs: pd.DataFrame) -> pd.DataFrame:
    """DOA's lead in per cent, with its 95% interval. A seed's result is its power summed over the counts in `runs`."""
    rows = []
    for encoding, own in runs.groupby("encoding", sort=False):
        totals = own.groupby(["variant", "repeat"])["power_kw"].sum()
        for move, rival, operator in _pairs():
            if move in totals and operator in totals:
                rows.append((move, encoding, rival, operator, *lead(totals[move], totals[operator], True)))
    return pd.DataFrame(rows, columns=["move", "encoding", "rival", "operator", "value", "low", "high"])


def function_leads(runs: pd.DataFrame) -> pd.DataFrame:
    """DOA's lead in powers of ten of the distance above the minimum."""
    rows = []
    for (function, extent), own in runs.groupby(["function", "range"], sort=False):
        digits = 100 - np.log10(own.set_index("variant")["distance"].clip(lower=AT_MINIMUM))  # lead() divides by these
        for move, rival, operator in _pairs():
            shift = np.array(lead(digits[move], digits[operator], True)) * digits[operator].median() / 100
            rows.append((function, extent, move, rival, operator, *shift))
    return pd.DataFrame(rows, columns=["function", "range", "move", "rival", "operator", "value", "low", "high"])
