"""`windlib check`, run over the published results on Mosetti's square."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from windlib.plots import style
from windlib.plots.tables import Columns, printed
from windlib.problems.mosetti.bounds import upper_bound_kw
from windlib.problems.mosetti.model import CASES, CONVENTIONS, FOLDER, RADII
from windlib.problems.mosetti.records import CLAIMED, best_found
from windlib.problems.mosetti.verdicts import CONSTANTS, VERDICTS, check, claimed_kw, kindest

NOT_COVERED = "not covered"
COLUMNS: Columns = {
    "work": "work",
    "case": "case",
    "turbines": "turbines",
    "power_kw": "power (kW)",
    "fitness": "fitness",
    "source": "source",
    "verdict": "verdict",
    "reason": "why",
}
CAPTION = (
    "Published results on Mosetti's square, model-transcribed. Each is judged under its own wake radius where that is "
    "known, and otherwise under the kinder one. A second-hand figure was seen only in another work, so an error in it "
    "need not be its authors'."
)
FIGURE_CAPTION = (
    "Published results against what is possible, in Mosetti's three winds: (a) from one direction, (b) from all "
    "alike, and (c) uneven, by its kindest published table. Each band runs from our best layout up to the proved "
    "bound. Authors start a wake at the rotor's radius or at a wider, expanded one. A bar spans a number's rounding."
)
MARKS = {"reached": style.BLACK, "open": style.GREEN, "inconsistent": style.PINK, "impossible": style.RED}


def _judged(row: dict[str, Any]) -> dict[str, Any]:
    if row["other_model"]:
        return {"verdict": NOT_COVERED, "reason": f"It uses {row['other_model']}."}
    numbers = row["turbines"], row["power_kw"] or None, row["fitness"] or None
    findings = check(row["case"], *numbers)
    own = [one for one in findings if row["radius"] in ("", one.convention.radius)]
    finding = kindest([one for one in own if row["rose"] in ("", one.convention.rose)])
    if finding.verdict == "impossible":  # so hard a verdict must not rest on our view of a paper's convention
        finding = kindest(findings)
    by_radius = {radius: kindest([one for one in findings if one.convention.radius == radius]) for radius in RADII}
    return {
        "verdict": finding.verdict,
        "reason": finding.reason,
        "judged_under": finding.convention.label,
        "best_found_kw": round(finding.best.power_kw, 1),
        "upper_bound_kw": round(finding.upper_bound_kw, 1),
        **{f"verdict_{radius}": one.verdict for radius, one in by_radius.items()},
    }


@cache
def table() -> pd.DataFrame:
    """A row for each published result, with its verdict. Figures stay text: the last digit shows the rounding."""
    rows = pd.read_csv(FOLDER / "literature.csv", dtype=str, keep_default_na=False).astype({"turbines": int})
    rows["second_hand"] = rows.figure != "own"
    rows = rows.join(pd.DataFrame([_judged(row) for row in rows.to_dict("records")]))  # type: ignore[arg-type]
    return rows.assign(source=np.where(rows.second_hand, "second-hand: " + rows.figure + " in ", "") + rows.seen_in)


def shown() -> pd.DataFrame:
    """The hardest verdicts first."""
    order = [*reversed(VERDICTS), NOT_COVERED]
    rows = table().sort_values("verdict", key=lambda column: column.map(order.index), kind="stable")
    return printed(rows.assign(reason=(rows.reason + " " + rows.remark).str.strip()), COLUMNS)


def gaps_percent() -> pd.DataFrame:
    """How far each bound lies above our best layout: a row for each count, and a column for each convention."""
    ratios = {
        chosen.name: [upper_bound_kw(chosen, count) / best_found(chosen, count).power_kw for count in CLAIMED]
        for chosen in CONVENTIONS
    }
    return 100 * (pd.DataFrame(ratios, index=CLAIMED) - 1)


def numbers() -> dict[str, Any]:
    verdicts = table().verdict
    counts = {verdict.replace(" ", "_"): int((verdicts == verdict).sum()) for verdict in (*VERDICTS, NOT_COVERED)}
    sizes = {"results": len(verdicts), "covered": len(verdicts) - counts["not_covered"]}
    return sizes | counts | {"widest_gap_percent": float(gaps_percent().max().max())}


def sentence() -> str:
    found, rows = numbers(), table().query("verdict == 'impossible'")
    least_kw = [claimed_kw(row.turbines, row.power_kw or None, row.fitness or None)[0] for _, row in rows.iterrows()]
    narrow = int((least_kw < rows.upper_bound_kw * (1 + CONSTANTS)).sum())
    return (
        f"**Of the {found['covered']} published results that use the benchmark's own model, {found['impossible']} are "
        f"above a proved bound.** We saw {rows.second_hand.sum()} of those only at second hand, and rounded constants "
        f"could explain {narrow}. In {found['inconsistent']} more, the power and the cost contradict each other. "
        f"We match or beat {found['reached']}, which leaves {found['open']} undecided. "
        f"From {CLAIMED[0]} to {CLAIMED[-1]} "
        f"turbines, no layout can beat ours by more than {np.ceil(10 * found['widest_gap_percent']) / 10:.1f}%."
    )


def _draw_claims(axes: Any, rows: pd.DataFrame) -> None:
    bottom, hidden = axes.get_ylim()[0], 0
    for _, row in rows.iterrows():
        fitness = None if row.power_kw else row.fitness
        low, high = np.array(claimed_kw(row.turbines, row.power_kw or None, fitness)) / row.turbines
        if high < bottom:
            hidden += 1
            continue
        look = {"color": MARKS[row.verdict], "marker": "o" if row.second_hand else "s", **style.PUBLISHED}
        axes.plot(row.turbines, (low + high) / 2, zorder=3 + VERDICTS.index(row.verdict), **look)
        axes.vlines(row.turbines, low, high, color=look["color"], linewidth=0.7)
    if hidden:
        axes.text(0.03, 0.02, f"{hidden} below the axis", transform=axes.transAxes)
    axes.set_ylim(bottom=bottom)


def figure() -> Figure:
    drawing, panels = style.panels(1, len(CASES), width=9.0, height=4.0)
    covered = table().query("verdict != @NOT_COVERED")
    counts = np.arange(covered.turbines.min(), covered.turbines.max() + 1)
    for case, axes in zip(CASES, panels, strict=True):
        for radius, colour in zip(RADII, (style.BLUE, style.ORANGE), strict=True):
            roses = [chosen for chosen in CONVENTIONS if chosen[:2] == (case, radius)]
            best = [max(best_found(chosen, count).power_kw for chosen in roses) for count in counts] / counts
            bound = [max(upper_bound_kw(chosen, count) for chosen in roses) for count in counts] / counts
            axes.fill_between(counts, best, bound, color=colour, alpha=0.2, linewidth=0)
            axes.plot(counts, best, color=colour, label=f"our best, {radius} radius")
            axes.plot(counts, bound, color=colour, linestyle="--", linewidth=1, label=f"bound, {radius} radius")
        _draw_claims(axes, covered[covered.case == case])
        axes.set(title=f"Case ({case})", xlabel="Turbines")
    panels[0].set_ylabel("Power per turbine (kW)")
    for verdict, colour in MARKS.items():
        panels[0].plot([], color=colour, marker="o", label=verdict, **style.PUBLISHED)
    for label, marker in (("first-hand", "s"), ("second-hand", "o")):
        panels[0].plot([], color=style.GREY, marker=marker, label=label, **style.PUBLISHED)
    style.shared_legend(drawing, columns=5)
    return drawing
