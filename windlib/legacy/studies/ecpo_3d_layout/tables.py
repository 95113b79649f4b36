"""The 3D-layout paper's tables from our runs, and ours beyond it."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
from windlib.studies.ecpo_3d_layout.choices import ECPO, PAPER_ALGORITHMS, RIVALS
from windlib.studies.ecpo_3d_layout.study import Study, best_rows
from windlib.studies.frames import labelled, pick
from windlib.studies.released_runs import rank_tests_by_case

from windlib.model.cost import WINDFLO_ENERGY_PER_KW, CompetitionScore
from windlib.problems.layout3d.cases import EQUATION_4, REFERENCE_HEIGHT_M, SCALE, SITES
from windlib.problems.layout_case import layout_of
from windlib.problems.published import published
from windlib.runs.task import Run

PRINTED_PER_MW = WINDFLO_ENERGY_PER_KW / 1000  # Table 2's "MW" is the competition's energy over a million
POWER_ROUNDING = 0.00005  # half of Table 2's last digit


def published_scores() -> list[pd.DataFrame]:
    """Table 1, then Tables 4 and 5."""
    return [published("ecpo_tables_1_to_3").assign(site="A"), published("ecpo_tables_4_and_5")]


def published_best() -> pd.Series:
    return pd.concat(published_scores()).groupby(["site", "case"])["score_e4"].min()


def _summary(runs: pd.DataFrame, by: list[str], column: str) -> pd.DataFrame:
    """The value in the run with the best score, as the paper gives it; then over all seeds."""
    groups = runs.groupby(by, sort=False)[column]
    spread = {"median": groups.median(), "lowest": groups.min(), "highest": groups.max()}
    return pd.DataFrame({"best": best_rows(runs, by).set_index(by)[column], **spread}).add_suffix(f"_{column}")


def site_a(study: Study, column: str) -> pd.DataFrame:
    """Table 1, 2 or 3."""
    by = ["case", "algorithm"]
    table, theirs = (
        _summary(pick(study.runs, site="A"), by, column),
        published("ecpo_tables_1_to_3").set_index(by)[column],
    )
    if column == "power_mw":
        table = table.assign(
            best_in_printed_unit=PRINTED_PER_MW * table["best_power_mw"], published_in_printed_unit=theirs
        )
    else:
        table[f"published_{column}"] = theirs
    return labelled(table.reset_index())


def all_sites(study: Study, case: int) -> pd.DataFrame:
    """Table 4 or 5."""
    by = ["site", "algorithm"]
    theirs = pick(published("ecpo_tables_4_and_5"), case=case).set_index(by)["score_e4"]
    return labelled(
        _summary(pick(study.runs, case=case), by, "score_e4").assign(published_score_e4=theirs).reset_index()
    )


def formulas() -> pd.DataFrame:
    """Each published score, recomputed from the published power and count by two formulas."""
    table = published("ecpo_tables_1_to_3")
    farms = [(row.turbines, REFERENCE_HEIGHT_M, 1000 * row.power_mw / PRINTED_PER_MW) for row in table.itertuples()]
    competition, printed = (
        SCALE * np.array([cost(*farm) for farm in farms]) for cost in (CompetitionScore(), EQUATION_4)
    )
    # Eq. 4 gets the benefit of any one factor, in case only its units are at fault.
    printed *= np.exp(np.log(table["score_e4"] / printed).mean())
    table = table.rename(columns={name: f"published_{name}" for name in ("score_e4", "power_mw", "turbines")})
    errors = {
        name: values / table["published_score_e4"] - 1
        for name, values in (("competition", competition), ("equation_4", printed))
    }
    return labelled(table.assign(**{f"{name}_error": values.round(6) for name, values in errors.items()}))


def _contest(
    study: Study, scenarios: Sequence[tuple[str, int]], champions: Sequence[str], rivals: Sequence[str]
) -> pd.DataFrame:
    samples = {}
    for site, case in scenarios:
        scores = dict(list(pick(study.runs, site=site, case=case).groupby("algorithm")["score_e4"]))
        for champion in champions:
            samples[site, case, champion] = {"": scores[champion]} | {
                name: scores[name] for name in rivals if name != champion
            }
    table = rank_tests_by_case(samples, ["site", "case", "champion"], focus="")
    return labelled(table.assign(first=table["champion"]).drop(columns="champion"))


def rankings(study: Study) -> pd.DataFrame:
    """Each claim's tests are one family for Holm's correction."""
    square = [("A", case) for case in (1, 2, 3, 4)]
    contests = {
        "ECPO is best at a free count": _contest(study, square[::2], ECPO, RIVALS),
        "BPSO is best at a fixed count": _contest(study, square[1::2], ["bpso"], PAPER_ALGORITHMS),
        "ECPO2 is best on every site": _contest(study, [(site, 3) for site in SITES], ["ecpo2"], PAPER_ALGORITHMS),
        "control": _contest(study, square, PAPER_ALGORITHMS, ["random"]),
    }
    return pd.concat(contests, names=["claim"]).reset_index("claim")


def bundling(study: Study) -> pd.DataFrame:
    samples = {
        key: dict(list(runs.groupby("way", sort=False)["score_e4"]))
        for key, runs in study.table("bundling").groupby(["case", "algorithm"], sort=False)
    }
    return labelled(rank_tests_by_case(samples, ["case", "algorithm"], focus="bundled"))


@lru_cache(maxsize=256)
def _efficiency(run: Run) -> float:
    return 1 - run.task.case.problem.energy(layout_of(run)).wake_loss


def sweep(study: Study) -> pd.DataFrame:
    """Efficiency two ways: against the same towers without wakes, and against the lowest towers without wakes."""
    runs = study.table("every count")
    table = runs[["layout", "turbines", "score_e4", "power_mw"]].assign(efficiency=runs["run"].map(_efficiency))
    low = pick(table, layout="2D").iloc[0]
    unwaked_mw = low["power_mw"] / low["efficiency"] / low["turbines"]
    return table.assign(share_of_low_unwaked=table["power_mw"] / (table["turbines"] * unwaked_mw))


def annealer(study: Study) -> pd.DataFrame:
    by = ["site", "case"]
    longer = study.annealed.set_index(by)
    return pd.DataFrame(
        {
            "paper_algorithms_best_e4": study.paper_best.set_index(by)["score_e4"],
            "annealer_same_budget_median_e4": pick(study.runs, algorithm="anneal").groupby(by)["score_e4"].median(),
            "annealer_best_e4": longer["score_e4"],
            "turbines": longer["turbines"],
            "mean_hub_height_m": longer["run"].map(lambda run: run.design[:, 2].mean()),
            "published_best_e4": published_best(),
        }
    ).reset_index()
