"""Our searches beside the public records: tables, checks and findings."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from windlib.model.layout import Layout
from windlib.model.wake import WAKES
from windlib.plots.tables import printed
from windlib.problems.benchmark_cases import benchmark
from windlib.problems.benchmarks import (
    CASE_1,
    FINE,
    GECCO,
    example_layout,
    lead_percent,
    outcome,
    public_record,
    published_values,
)
from windlib.problems.mosetti.records import mosetti_a_proof
from windlib.studies.public_benchmarks.study import ALLOWANCE, Study

# How closely our model must give a published value, and why no closer.
SAME_MODEL = {
    "iea37": (1e-7, "the example's coordinates are published to 0.1 mm"),
    "iea740": (3e-6, "the energy is published to 10 MWh"),
    "gecco2015": (1e-6, "the evaluator writes two thirds as 0.666667"),
}
MARMIDIS = (32, 16_395)  # turbines and kW in case (a), as commonly quoted
PLANT_TURBULENCE = 0.076  # Kainz et al. (2024) give one for each speed; this is at 10 m/s, near the mean
DRAWS = 5
DOUBTS = ("second-hand", "unreviewed", "commonly quoted", "scored by us")


def unchecked_value(name: str, layout: Layout) -> float:
    """In the benchmark's unit, whether or not the layout keeps the rules."""
    chosen = benchmark(name)
    problem = chosen.model
    return chosen.in_unit(problem.cost(len(layout), problem.hub_heights_m[0], problem.energy(layout).mean_power_kw))


@cache
def moved_value(name: str, layout: Layout) -> float:
    """The mean over a few draws, in each of which every turbine moves one metre in a random direction."""
    turns = np.random.default_rng(0).uniform(0, 2 * np.pi, (DRAWS, len(layout)))
    moved = [Layout(layout.x_m + np.cos(turn), layout.y_m + np.sin(turn)) for turn in turns]
    return float(np.mean([unchecked_value(name, each) for each in moved]))


def table(study: Study) -> pd.DataFrame:
    rows = []
    for name, best in study.best.items():
        median, moved = float(np.median(study.values(name))), moved_value(name, best.layout)
        paper = published_values(name).get("paper")
        rows.append(
            {
                "benchmark": name,
                "unit": benchmark(name).unit,
                "best_in_a_paper": paper.value if paper else np.nan,
                "public_record": public_record(name).value,
                "evaluations": study.budget(name),
                "our_median": median,
                "median_outcome": outcome(name, median),
                "our_best": best.value,
                "best_evaluations": best.evaluations,
                "best_outcome": outcome(name, best.value),
                "best_beats_record_percent": round(lead_percent(name, best.value), 3) + 0.0,
                "median_beats_record_percent": round(lead_percent(name, median), 3) + 0.0,
                "our_best_moved_1_m": moved,
                "moved_beats_record_percent": round(lead_percent(name, moved), 3) + 0.0,
                "record_source": public_record(name).source,
            }
        )
    return pd.DataFrame(rows).astype({"best_evaluations": "Int64"})


def _mark(name: str) -> str:
    if name in FINE:
        return " ‡"
    return " †" if any(doubt in public_record(name).source for doubt in DOUBTS) else ""


def show_records(study: Study) -> None:
    records = table(study)
    marked = records.assign(benchmark=[name + _mark(name) for name in records["benchmark"]])
    for column in ("public_record", "our_best"):
        marked[column] = [f"{value:,.0f}" if value > 1 else f"{1000 * value:.5f}" for value in records[column]]
    marked["unit"] = [unit if unit == "MWh" else "cost × 1,000" for unit in records["unit"]]
    columns = {"benchmark": "Benchmark", "unit": "Unit", "public_record": "Record", "our_best": "Our best"}
    leads = {"best": "Its lead (%)", "moved": "Moved 1 m (%)", "median": "A short search (%)"}
    headings = {f"{which}_beats_record_percent": (heading, "+.2f") for which, heading in leads.items()}
    longest = max(records["best_evaluations"].fillna(0).max(), records["evaluations"].max())
    caption = (
        "Our best layouts against the best public results. A positive lead means more energy or a lower cost. "
        f'"Moved" is the lead after every turbine moves a metre at random, as a mean of {DRAWS} draws; the records are '
        f"not moved. A short search has up to {records['evaluations'].max():,} evaluations. "
    )
    if longest > records["evaluations"].max():
        caption += f"Our best layouts took up to {longest:,}. "
    caption += "† The record is second-hand, unreviewed or scored by us. ‡ It is our own, for want of a public one."
    study.table("extra_records", records, caption, printed(marked, columns | headings))
    for name, best in study.best.items():
        study.layout(name, best.layout, benchmark(name).model.turbine.hub_height_m)


def say_answer(study: Study) -> None:
    """Of the layouts on record, which no change to the search can move."""
    names = [name for name in study.known if name not in (*GECCO, *FINE)]
    gecco = [name for name in study.known if name in GECCO]
    leads = [lead_percent(name, study.known[name].value) for name in names]
    behind = sum(outcome(name, float(np.median(study.values(name, "allowance")))) == "missed" for name in gecco)
    values = {name: (study.known[name].value, moved_value(name, study.known[name].layout)) for name in gecco}
    is_fragile = all(lead_percent(name, moved) < 0 < lead_percent(name, own) for name, (own, moved) in values.items())
    text = f"""
        Our longest layout searches match the best comparable results on the IEA benchmarks and Mosetti's square, or
        beat them by up to {max(leads, default=0):.1f}%. The search was tuned on such cases. In a layout contest,
        GECCO 2015, it trails in {behind} of {len(gecco)} scenarios at the entrants' budget. Longer runs win there, but
        shifting the turbines by a metre erases that lead.
    """
    study.record(leads and min(leads) >= 0 and is_fragile, answer=text)


def show_effort(study: Study) -> None:
    rows = []
    for name in (name for name in study.settings.benchmarks if name in GECCO):
        for group in ("allowance", "searches"):
            runs = study.runs(group).query("benchmark == @name").sort_values("score")
            first, score = runs["run"].iloc[0], runs["score"].median()
            rows.append((name, first.task.budget, len(first.design), 1000 * score, -lead_percent(name, score)))
    if not rows:
        return
    effort = pd.DataFrame(rows, columns=["benchmark", "evaluations", "turbines", "score_x_1000", "over_record_percent"])
    columns = {"benchmark": "Scenario", "evaluations": ("Budget", ","), "turbines": ("Turbines", ",")}
    shown = columns | {"score_x_1000": ("Cost × 1,000", ".5f"), "over_record_percent": ("Above the record (%)", "+.2f")}
    caption = f"GECCO 2015 at the entrants' budget of {ALLOWANCE:,} evaluations, and at that of a short search."
    study.table("extra_effort", effort, f"{caption} Lower is better.", printed(effort, shown))  # type: ignore[arg-type]
    gaps = effort["over_record_percent"][::2]
    text = f"""
        At the contest's own budget our search is behind the record by up to
        {gaps.max():.1f}%. An entrant could score {ALLOWANCE:,} whole layouts, with the model hidden. Our search
        knows the model, and most of its evaluations are cheap moves of one turbine. So its long runs are no win under
        the contest's rules.
    """
    study.say("effort", text, gaps.max() > 0)


def show_plant_by_wake(study: Study) -> None:
    if "iea740" not in study.best:
        return
    plant = benchmark("iea740").model
    plant = replace(plant, climate=plant.climate.with_turbulence(PLANT_TURBULENCE))
    layouts, rows = (example_layout("iea740"), study.best["iea740"].layout), []
    for name, wake in {"the plant's rule": plant.wake, **{model.__name__: model() for model in WAKES.values()}}.items():
        rows.append((name, *(replace(plant, wake=wake).energy(layout).net_mwh for layout in layouts)))
    rows.insert(1, ("the plant's rule, both moved 1 m", *(moved_value("iea740", layout) for layout in layouts)))
    by_wake = pd.DataFrame(rows, columns=["wake", "published_mwh", "ours_mwh"]).round()
    by_wake["lead_percent"] = (100 * (by_wake["ours_mwh"] / by_wake["published_mwh"] - 1)).round(2)
    energies = {"published_mwh": ("Published (MWh)", ",.0f"), "ours_mwh": ("Ours (MWh)", ",.0f")}
    shown = printed(by_wake, {"wake": "Wake model", **energies, "lead_percent": ("Our lead (%)", "+.2f")})
    caption = "The published layout of the 740 MW plant and our best, which was searched under the plant's rule alone."
    study.table("extra_plant_by_wake", by_wake, f"{caption} Niayifar's has a turbulence of {PLANT_TURBULENCE}.", shown)


def show_fine_rose(study: Study) -> None:
    rows = []
    for name in (name for name in study.best if name in CASE_1):
        layouts = {"example": example_layout(name), "our best": study.best[name].layout}
        layouts["searched on the 1° rose"] = benchmark(f"{name}_fine").best_known.layout
        for which, layout in layouts.items():
            own, fine = unchecked_value(name, layout), unchecked_value(f"{name}_fine", layout)
            rows.append((name, which, len(layout), own, fine, round(100 * (fine / own - 1), 2) + 0.0))
    if not rows:
        return
    energies = {"own_rose_mwh": ("16 directions (MWh)", ",.0f"), "one_degree_rose_mwh": ("360 (MWh)", ",.0f")}
    roses = pd.DataFrame(rows, columns=["benchmark", "layout", "turbines", *energies, "change_percent"])
    columns = {"benchmark": "Benchmark", "layout": "Layout", **energies, "change_percent": ("Change (%)", "+.1f")}
    caption = "IEA Task 37's case 1: energy on its own 16 directions, and with each spread evenly in 1° steps."
    study.table("extra_fine_rose", roses, caption, printed(roses, columns))  # type: ignore[arg-type]
    lost = -roses["change_percent"][roses["layout"] == "our best"]
    text = f"""
        Our best layouts of Task 37's case 1 would not be good farms. They hide their turbines between its 16 wind
        directions, and lose {lost.min():.0f} to {lost.max():.0f}% of their energy in wind from every degree.
    """
    study.say("hiding", text, lost.min() > 1)


def _model_checks(names: tuple[str, ...]) -> list[tuple]:
    rows = []
    for name in names:
        if example := published_values(name).get("example"):
            ours, (tolerance, why) = unchecked_value(name, example_layout(name)), SAME_MODEL[name.split("_")[0]]
            what, error = "energy" if benchmark(name).higher_is_better else "score", ours / example.value - 1
            reason = f"Ours is {100 * error:+.2g}% from it; the tolerance is {100 * tolerance:g}% ({why})."
            numbers = (example.value, ours, benchmark(name).unit)
            rows.append(
                (f"{name}: the example layout's {what}", example.source, *numbers, abs(error) <= tolerance, reason)
            )
    if "mosetti_a" in names:
        turbines, power_kw = MARMIDIS
        most_kw = float(mosetti_a_proof().power_kw[turbines - 1])
        claim, where = f"mosetti_a: the power of {turbines} turbines", "Marmidis et al. (2008), as commonly quoted"
        reason = f"By enumeration, no {turbines} turbines make more than {most_kw:,.0f} kW in this model."
        rows.append((claim, where, power_kw, most_kw, "kW", most_kw >= power_kw, reason))
    return rows


def _record_check(name: str, search: str, values: list[float]) -> tuple:
    """The claim is ours, so a miss counts against our search and not against the record."""
    record, best = public_record(name), max(values) if benchmark(name).higher_is_better else min(values)
    reached = sum(outcome(name, value) != "missed" for value in values)
    reason = f"Reached by {reached} of {len(values)}, at the digits published."
    if not reached:
        reason = f"Missed by {-lead_percent(name, best):.2g}%, in the best of {len(values)}."
    claim = f"{name}: our {search} reaches the record"
    return claim, record.source, record.value, best, benchmark(name).unit, reached > 0, reason


def claims(study: Study) -> pd.DataFrame:
    names = study.settings.benchmarks
    groups = {
        "Our models give the published values": _model_checks(names),
        "This rebuild's searches reach the records": [
            _record_check(name, "search", study.values(name).tolist()) for name in names
        ],
        "The kept searches reach the records": [
            _record_check(name, "kept search", [study.known[name].value]) for name in names
        ],
    }
    columns = ["claim", "where", "published", "reproduced", "unit", "verdict", "reason", "headline"]
    checks = pd.DataFrame([(*row, headline) for headline, rows in groups.items() for row in rows], columns=columns)
    return checks.assign(verdict=np.where(checks["verdict"], "reproduced", "differs"))


def check_models(study: Study) -> None:
    """Writes every check, and says whether our models give the values published for the example layouts."""
    checks = claims(study)
    study.csv("claims", checks, "%.7g")
    examples = checks[checks["claim"].str.contains("example")]
    text = f"Our models give all {len(examples)} values published for example layouts, to 3 parts in a million."
    study.say("models", text, (examples["verdict"] == "reproduced").all())
