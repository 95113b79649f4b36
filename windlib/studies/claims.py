"""A claim gets two answers, and both come from numbers.

Do the paper's numbers come out? That is asked of the recovered setting, through `Number`s.
Does its conclusion hold? That is asked of the problem as stated, through a `Trial` for each setting still possible.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from windlib.errors import check_choice
from windlib.runs.statistics import lead

UNKNOWN = "cannot tell"
BASES = ("proof", "arithmetic", "runs")
# The words of the column `verdict`, which programs written for 0.2.0 read. No page shows them.
VERDICT_OF = {"holds": "reproduced", "partly": "depends", "not shown": "depends", "false": "differs"}
VERDICT_OF |= {"yes": "reproduced", "roughly": "depends", "no": "differs"}
VERDICT_OF |= {"fitted": "untestable", UNKNOWN: "untestable"}


class Number(NamedTuple):
    """A published number beside ours. `within` is its rounding or the spread of runs; `roughly` is a share of it."""

    quantity: str
    published: float
    recovered: float
    within: float
    roughly: float = 0.0
    fitted: bool = False  # it was used to recover the setting, so agreement is no evidence
    unit: str = ""

    @property
    def role(self) -> str:
        return "fitted" if self.fitted else "predicted"

    @property
    def answer(self) -> str:
        gap = abs(self.recovered - self.published)
        if np.isnan(gap):
            return UNKNOWN
        if gap > max(self.within, self.roughly * abs(self.published)):
            return "no"
        if self.fitted:
            return "fitted"
        return "yes" if gap <= self.within else "roughly"


class Trial(NamedTuple):
    """A conclusion in one setting, given as {choice: option}. `holds` is None where the evidence leaves it open."""

    setting: Mapping[str, Any]
    value: float
    holds: bool | None
    low: float = np.nan
    high: float = np.nan


def all_hold(outcomes: Iterable[bool | None]) -> bool | None:
    """False if one fails; otherwise None if one is open."""
    found = {None if outcome is None else bool(outcome) for outcome in outcomes}
    if False in found:
        return False
    return None if None in found else True


def reaches(least: float, low: float, high: float) -> bool | None:
    """Is a value that lies between `low` and `high` at least `least`? None if it may be on either side."""
    if high < least:
        return False
    return True if low >= least else None


def against_rivals(
    runs: pd.DataFrame,
    algorithm: str,
    margin_percent: float,
    choices: Sequence[str] = (),
    column: str = "score",
    higher_is_better: bool = False,
) -> list[Trial]:
    """Does `algorithm` beat every other in `runs`? One trial for each mix of the columns `choices`.

    A trial's value is the least of the leads, in per cent, with its 95% interval.
    """
    trials = []
    for options, rows in runs.groupby(list(choices), sort=False) if choices else [((), runs)]:
        samples = {name: values for name, values in rows.groupby("algorithm", sort=False)[column]}  # noqa: C416
        ours = samples.pop(algorithm)
        leads = [lead(ours, theirs, higher_is_better) for theirs in samples.values()]
        holds, least = all_hold(each.better(margin_percent) for each in leads), min(leads)
        trials.append(Trial(dict(zip(choices, options, strict=True)), least.value, holds, least.low, least.high))
    return trials


@dataclass(frozen=True, eq=False)
class Claim:
    """`why` is one plain sentence, and `borne_out` tests what it says against the results.

    `rule` says how a trial is decided, with any margin, and `measure` names a trial's value, with its unit.
    """

    claim: str
    where: str
    why: str
    borne_out: bool
    numbers: Sequence[Number] = ()
    trials: Sequence[Trial] = ()
    basis: str = "runs"
    measure: str = ""
    rule: str = ""

    def __post_init__(self) -> None:
        check_choice("basis", self.basis, BASES)

    @property
    def numbers_answer(self) -> str:
        """That of the worst predicted number."""
        answers = {number.answer for number in self.numbers}
        return next((answer for answer in ("no", "roughly", "yes", "fitted") if answer in answers), UNKNOWN)

    @property
    def conclusion(self) -> str:
        if not self.trials:
            return UNKNOWN
        outcomes = [trial.holds for trial in self.trials]
        if any(outcomes):
            return "holds" if all(outcomes) else "partly"
        return "not shown" if None in outcomes else "false"

    @property
    def depends_on(self) -> list[str]:
        """The choices that can change the outcome on their own."""
        deciding = []
        for first, second in combinations(self.trials, 2):
            changed = [choice for choice, option in first.setting.items() if second.setting.get(choice) != option]
            if len(changed) == 1 and first.holds != second.holds:
                deciding += changed
        return list(dict.fromkeys(deciding))


def findings_table(claims: Sequence[Claim]) -> pd.DataFrame:
    rows = [
        {
            "claim": claim.claim,
            "where": claim.where,
            "verdict": VERDICT_OF[claim.conclusion],
            "basis": claim.basis,
            "holds_in": sum(bool(trial.holds) for trial in claim.trials),
            "readings": len(claim.trials),
            "depends_on": "; ".join(claim.depends_on),
            "numbers": claim.numbers_answer,
            "conclusion": claim.conclusion,
            "why": claim.why,
        }
        for claim in claims
    ]
    return pd.DataFrame(rows)


def trials_table(claims: Sequence[Claim]) -> pd.DataFrame:
    words, rows = {True: "yes", False: "no", None: "undecided"}, []
    for claim in claims:
        for trial in claim.trials:
            setting = "; ".join(f"{choice}: {option}" for choice, option in trial.setting.items()) or "any"
            rows.append((claim.claim, setting, claim.measure, trial.value, trial.low, trial.high, words[trial.holds]))
    table = pd.DataFrame(rows, columns=["claim", "reading", "measure", "value", "low", "high", "holds"])
    return table.replace([-np.inf, np.inf], np.nan)  # too few runs give no interval


def numbers_table(claims: Sequence[Claim]) -> pd.DataFrame:
    rows = []
    for claim in claims:
        for number in claim.numbers:
            reason = f"{number.answer}: yes is within {number.within:.3g}, roughly within {number.roughly:.0%}"
            values = number.published, number.recovered, number.unit
            rows.append((number.quantity, claim.where, *values, VERDICT_OF[number.answer], reason, claim.claim))
    columns = ["claim", "where", "published", "reproduced", "unit", "verdict", "reason", "headline"]
    return pd.DataFrame(rows, columns=columns)
