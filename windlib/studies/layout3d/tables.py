"""The 3D-layout paper's tables from our runs, and ours beyond it. Each `show_` function hands one to the study."""

import numpy as np
import pandas as pd

from windlib.plots.style import label
from windlib.plots.tables import Columns, printed
from windlib.problems.layout3d.cases import SCALE
from windlib.studies.layout3d import recovery
from windlib.studies.layout3d.study import ALGORITHMS, AS_IN_TABLES, ECPO, KEY, ONE_MODEL, TOWERS_PAID, Study

STYLES = {"score_e4": ".2f", "power_mw": ".4f", "turbines": ".0f"}
STEPS = {AS_IN_TABLES: "As in the tables", ONE_MODEL: "One wake model", TOWERS_PAID: "And towers paid for"}


def best_rows(runs: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Scores are rounded, so that no processor's last digit decides."""
    return runs.loc[runs["score_e4"].round(9).groupby([runs[name] for name in by], sort=False).idxmin()]


def best_farms(study: Study, table: int) -> pd.DataFrame:
    return best_rows(study.runs("tables").query("table == @table"), KEY)


def setting(study: Study) -> str:
    """For a caption that must stand alone."""
    own = study.settings
    changes = [f"{name} = {value}" for name, value in own.changes().items() if name not in ("reading", *own.by_profile)]
    name = f"The {own.reading} setting"
    if changes:
        name += f" with {', '.join(changes)}"
    return f"{name}; runs of {own.evaluations:,} evaluations, {own.seeds} for each algorithm."


def summary(study: Study, table: int, column: str) -> pd.DataFrame:
    """The value in the best run, then over all runs, then the published value and the stated problem's median."""
    by = ["case" if table == 1 else "site", "algorithm"]
    runs, stated, theirs = (
        rows[rows["table"] == table] for rows in (study.runs("tables"), study.runs("stated"), recovery.printed_tables())
    )
    values = runs.groupby(by, sort=False)[column]
    found = {"best": best_rows(runs, by).set_index(by)[column], "median": values.median()}
    found |= {"lowest": values.min(), "highest": values.max(), "published": theirs.set_index(by)[column]}
    found["stated_median"] = stated.groupby(by, sort=False)[column].median()
    return pd.DataFrame(found, index=found["median"].index).add_suffix(f"_{column}").reset_index()


def show_numbered(study: Study, name: str, table: int, column: str, caption: str) -> None:
    """In the paper's arrangement: a column for each case or site, and rows for each algorithm."""
    rows, across = summary(study, table, column), "case" if table == 1 else "site"
    sources = {study.settings.reading.title(): "median", "Published": "published"}
    sources.setdefault("Stated", "stated_median")
    values = rows.set_index(["algorithm", across])[[f"{prefix}_{column}" for prefix in sources.values()]]
    values.columns = pd.Index(list(sources), name="source")
    if column == "power_mw":
        values = values.mul([1 if each == "Published" else recovery.PRINTED_PER_MW for each in sources])
        rows["best_in_printed_unit"] = recovery.PRINTED_PER_MW * rows["best_power_mw"]
        rows["published_in_printed_unit"] = rows.pop("published_power_mw")
    order = pd.MultiIndex.from_product([ALGORITHMS, list(sources)], names=["algorithm", "source"])
    wide = values.stack().unstack(across).reindex(order).reset_index()
    wide["algorithm"] = wide["algorithm"].map(label).mask(wide["algorithm"].duplicated(), "")
    headings = {each: (f"{across.title()} {each}", STYLES[column]) for each in rows[across].unique()}
    shown = printed(wide, {"algorithm": "Algorithm", "source": "Source", **headings})
    study.table(name, rows.assign(algorithm=rows["algorithm"].map(label)), caption, shown)


def show_objective(study: Study, caption: str) -> None:
    table = recovery.objective()
    table["algorithm"] = table["algorithm"].map(label)
    headings: Columns = {
        "case": "Case",
        "algorithm": "Algorithm",
        "published_score_e4": ("Score", ".4f"),
        "published_power_mw": ("Power", ".4f"),
        "published_turbines": "Turbines",
        "equation_4_error": ("Error of Eq. 4", "+.0%"),
        "competition_error": ("Error of the contest's formula", "+.3%"),
        "bonus_share": ("Share of the bonus", ".0%"),
    }
    study.table("extra_objective", table, caption, printed(table, headings))


def show_reach(study: Study, caption: str) -> None:
    table = recovery.reach(study)
    headings = {name: (name.capitalize(), ".1f") for name in table.loc[:, "published":]}
    shown = printed(table, {"quantity": "Entry", "algorithm": "Rival", "turbines": "Turbines", **headings})
    study.table("extra_reach", table, caption, shown)


def show_candidates(study: Study, caption: str) -> None:
    errors = recovery.candidates(study)
    wide = errors.pivot_table("error_pct", "candidate", "quantity", sort=False)
    fits = errors.groupby("candidate")["tolerances"].max().map(lambda worst: "yes" if worst <= 1 else "no")
    headings = {name: (name, "+.1f") for name in wide}
    shown = printed(wide.assign(fits=fits).reset_index(), {"candidate": "Candidate", **headings, "fits": "Fits"})
    study.table("extra_candidates", errors, caption, shown)


def show_gains(study: Study, caption: str) -> None:
    rows = study.gains.reset_index()
    rows = rows[rows["step"].isin(STEPS)]
    wide = rows.pivot_table("gain", ["count", "model"], "step", sort=False).reset_index()
    wide = wide.sort_values("count", kind="stable")
    wide["count"] = wide["count"].map({"crowded": study.crowded, "fixed": study.settings.turbines})
    wide["model"] = wide["model"].replace("own", study.settings.reading).str.capitalize()
    headings = {step: (f"{words} (%)", ".1f") for step, words in STEPS.items()}
    shown = printed(wide, {"count": "Turbines", "model": "Setting", **headings})
    table = rows.rename(columns={name: f"{name}_pct" for name in ("gain", "low", "high")})
    study.table("extra_gains", table, caption, shown)


def contestants(study: Study) -> pd.DataFrame:
    """The contest's runs at each budget, of ECPO's best strategy and variant, and of each rival's better variant."""
    runs, chosen = study.runs("contest"), []
    for times in study.options("budget"):
        budget = int(times) * study.settings.evaluations
        scores = [SCALE * float(run.best_after(np.array(budget))) for run in runs["run"]]
        stopped = runs.assign(budget=budget, score=scores, family=runs["algorithm"].replace(list(ECPO), "ECPO"))
        for (_, _, family), rows in stopped.groupby(["setting", "case", "family"], sort=False):
            variants = rows.groupby(["algorithm", "variant"])
            chosen.append(variants.get_group(variants["score"].median().idxmin()).assign(algorithm=label(family)))
    return pd.concat(chosen) if chosen else runs


def show_contest(study: Study, caption: str) -> None:
    by = ["setting", "case", "budget"]
    medians = contestants(study).pivot_table("score", by, "algorithm", "median", sort=False).sort_index()
    scores = {name: (name, ".2f") for name in medians}
    headings: Columns = {"setting": "Setting", "case": "Case", "budget": ("Evaluations", ","), **scores}
    study.table("extra_contest", medians.reset_index(), caption, printed(medians.reset_index(), headings))
