"""The paper's Tables 1 to 3, and ours beyond it. Each `show_` function hands one to the study, with its caption."""

from functools import lru_cache
from itertools import product

import numpy as np
import pandas as pd

from windlib.notebook.outputs import show_table
from windlib.plots.style import label
from windlib.plots.tables import as_text, printed
from windlib.problems.published import published
from windlib.runs.statistics import Lead, lead, paired_t_test
from windlib.studies.micrositing.proof import quoted_kw, upper_bounds_kw
from windlib.studies.micrositing.study import LARGE_FARMS, ONE_TURBINE, PAPER_BUDGET, Settings, Study

QUANTITIES = {"power": "power_kw", "cost": "cost_per_kw"}
UNITS = {"power": ("kW", 1), "cost": ("× 10⁻⁶", 1e6)}  # a unit, and the factor that it implies
PAIRS = {"DOA-DEA": "de", "DOA-GA": "ga"}
RANDOM = "recovered, random search"
FORMULA = "On the recovered site the GA is a formula fitted to the paper's GA figures, and no run."


def wind(settings: Settings) -> str:
    return f"{settings.wind_ms:g} m/s from {settings.wind_deg:g}°"


def setting(study: Study) -> str:
    """What a caption needs, to stand alone."""
    s = study.settings
    return (
        f"Recovered: a {s.width_m / 1000:g} km square, rotor radius 20 m. Stated: a 2 km square, radius 40 m. Our runs "
        f"have a wind of {wind(s)} and {s.evaluations:,} evaluations, with one run for each number of turbines N."
    )


def show_parameters(study: Study) -> None:
    s, paper = study.settings, Settings("full")
    rows: list[tuple] = [("evaluations for each N", s.evaluations, PAPER_BUDGET)]
    rows += [(name, value, getattr(paper, name)) for name, value in s.options("box").items()]
    rows += [("wind speed (m/s)", s.wind_ms, paper.wind_ms), ("site's width (m)", s.width_m, 2000)]
    table = pd.DataFrame([*rows, ("rotor radius (m)", 20, 40)], columns=["parameter", "ours", "published"])
    columns: dict = {"parameter": "Parameter", "ours": ("Recovered", ",.7g"), "published": ("Published", ",.7g")}
    caption = (
        "The parameters of the dynastic algorithm (DOA) and of the site. Rulers, workers and explorers are shares of "
        "the population, and the radius is a share of each variable's range. The published evaluations are 10,000 "
        "iterations times the population. Rivals get DOA's population and budget."
    )
    study.table("table_1_parameters", table, caption, printed(table, columns))


def _beside_published(ours: pd.DataFrame, name: str) -> pd.DataFrame:
    """Each published row, followed by ours."""
    theirs = published(name)
    keys = list(theirs.columns[:2])
    table = theirs[keys].merge(pd.concat([theirs.assign(source="published"), ours]), on=keys)
    return table[list(dict.fromkeys([*keys, "source", *table.columns]))]


def _in_units(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    factors = table["quantity"].map(lambda quantity: UNITS[quantity][1])
    return table.assign(**{name: table[name] * factors for name in columns})


def show_descriptive(study: Study) -> None:
    rows, groups = [], study.series.groupby(["reading", "algorithm", "origin"], sort=False)
    for (quantity, column), ((reading, algorithm, origin), farms) in product(QUANTITIES.items(), groups):
        values = farms[column]
        names = {"quantity": quantity, "algorithm": algorithm, "source": reading, "origin": origin}
        extent = {"size": len(values), "range": np.ptp(values), "minimum": values.min(), "maximum": values.max()}
        spread = {"standard_error": values.sem(), "deviation": values.std(), "variance": values.var()}
        rows.append(names | extent | {"mean": values.mean()} | spread)
    table = _beside_published(pd.DataFrame(rows), "dynastic_table_2")
    table["algorithm"] = table["algorithm"].map(label)
    numbers = ["minimum", "maximum", "mean", "standard_error", "deviation"]
    shown = _in_units(table, numbers)
    shown["quantity"] = [f"{quantity.title()} ({UNITS[quantity][0]})" for quantity in table["quantity"]]
    shown.loc[shown["origin"] == "fitted formula", "source"] = "fitted formula"
    columns: dict = {"quantity": "Quantity", "algorithm": "Method", "source": "Source"}
    columns |= {name: (name.replace("_", " ").capitalize(), ",.1f") for name in numbers}
    caption = f"Power and cost per kW over the farms of 1 to 100 turbines. {setting(study)} {FORMULA}"
    study.table("table_2_descriptive", table, caption, printed(shown, columns))


def paired_tests(farms: pd.DataFrame, first: str = "doa") -> pd.DataFrame:
    """`first` less each rival, paired over N as in the paper's Table 3."""
    rows = []
    for (quantity, column), (pair, rival) in product(QUANTITIES.items(), PAIRS.items()):
        by_count = farms.pivot(index="turbines", columns="algorithm", values=column)
        gaps = by_count[first] - by_count[rival]
        likeness = gaps.autocorr() if min(gaps.iloc[1:].std(), gaps.iloc[:-1].std()) > 0 else np.nan
        test = paired_t_test(by_count[first], by_count[rival])._asdict()
        rows.append({"quantity": quantity, "pair": pair, **test, "autocorrelation": likeness})
    return pd.DataFrame(rows)


@lru_cache(maxsize=2)
def seeded_tests(study: Study, first: str) -> pd.DataFrame:
    """The same for every seed of the recovered setting."""
    seeds = study.farms("recovered").groupby("repeat")
    return pd.concat([paired_tests(pd.concat([farms, study.formula]), first) for _, farms in seeds])


def t_tests(study: Study) -> pd.DataFrame:
    recovered, stated = (farms for _, farms in study.series.groupby("reading"))
    ours = []
    for source, first in {"recovered": "doa", RANDOM: "random"}.items():
        spread = seeded_tests(study, first).groupby(["quantity", "pair"])["t"].agg(t_least="min", t_most="max")
        ours.append(paired_tests(recovered, first).join(spread, ["quantity", "pair"]).assign(source=source))
    return _beside_published(pd.concat([*ours, paired_tests(stated).assign(source="stated")]), "dynastic_table_3")


def _span(low: float, high: float, style: str) -> str:
    return f"{as_text(low, style)} to {as_text(high, style)}" if np.isfinite([low, high]).all() else ""


def show_t_tests(study: Study, table: pd.DataFrame) -> None:
    rows = []
    for row in _in_units(table, ["mean", "deviation", "lower", "upper"]).itertuples():
        style = ".0f" if row.quantity == "power" else ".1f"
        names = f"{row.quantity.title()}, {label(PAIRS[row.pair])}", row.source.replace(RANDOM, "random")
        gap = as_text(row.mean, style), as_text(row.deviation, style), _span(row.lower, row.upper, style)
        rows.append((*names, *gap, as_text(row.t, ".2f"), _span(row.t_least, row.t_most, ".1f"), as_text(row.p, "p")))
    shown = pd.DataFrame(rows, columns=["Test", "Source", "Mean", "SD", "95% limits", "t", "t over seeds", "p"])
    s = study.settings
    caption = (
        "Paired t-tests of DOA minus a rival, over the farms of 1 to 100 turbines (99 degrees of freedom). Power is in "
        "kW, cost per kW in units of 10⁻⁶, and SD is the standard deviation. DOA is ahead where power is above zero "
        f"and cost below. {setting(study)} {FORMULA} In the random rows, random search replaces DOA on that site. Our "
        f"rows are from the first seed, and the range of t is over {s.seeds // 2} of our seeds, "
        f"at {s.recovery_evaluations:,} evaluations. The test "
        "misleads, in our rows too: it treats 100 different problems as repeats of one, though the gap between two "
        "methods drifts with N. So its limits and p-values are no evidence that one algorithm is the better."
    )
    study.table("table_3_ttests", table, caption, shown)


def write_series(study: Study) -> None:
    columns = ["reading", "algorithm", "turbines", "power_kw", "cost_per_kw", "efficiency", "loss_kw", "origin"]
    study.csv("extra_series", study.series[columns].assign(algorithm=study.series["algorithm"].map(label)))


def show_bounds(study: Study) -> None:
    bounds = upper_bounds_kw()
    table = pd.DataFrame({"published_kw": quoted_kw(), "best_found_kw": study.best_found["power_kw"]})
    table = table.assign(upper_bound_kw=bounds["mesh"], anywhere_kw=bounds["anywhere"], any_wind_kw=bounds["any wind"])
    table = table.rename_axis("turbines").reset_index()
    headings = ["Turbines", "Published", "Best found", "Bound on the mesh", "Bound anywhere", "Bound in any wind"]
    columns = {name: (heading, ",.0f") for name, heading in zip(table, headings, strict=True)}
    caption = (
        "DOA's published power in kW, beside proved upper bounds for the stated 2 km site at 12 m/s: on the paper's "
        "mesh, anywhere in the square, and anywhere with the wind from any one direction. A bound above the published "
        f"power proves nothing. The best found is by any of our runs on the mesh, in a wind of {wind(study.settings)}."
    )
    study.table("extra_bounds", table, caption, printed(table[table["turbines"].isin(LARGE_FARMS)], columns))


def leads(farms: pd.DataFrame, move: str) -> pd.DataFrame:
    """The lead in power of DOA with this `move` over each variant, in per cent, for each encoding and farm."""
    rows = []
    for (encoding, count), own in farms.groupby(["encoding", "turbines"], sort=False):
        ours = own.loc[own["variant"] == move, "power_kw"]
        for (algorithm, variant), theirs in own.groupby(["algorithm", "variant"], sort=False)["power_kw"]:
            name = "Random search" if algorithm == "random" else f"{label(algorithm)}, {variant}"
            gap = lead(ours, theirs, higher_is_better=True) if variant != move else Lead(np.nan, np.nan, np.nan)
            rows.append((encoding, count, move, name, len(theirs), theirs.median(), *gap))
    return pd.DataFrame(rows, columns=["encoding", "turbines", "move", "rival", "seeds", "median_kw", *Lead._fields])


def show_contest(study: Study) -> None:
    farms = study.long_contest
    if farms.empty:
        return
    usual, changed = leads(farms, "box"), leads(farms, ONE_TURBINE)
    shown, columns = usual, {"turbines": "Turbines", "rival": "Method", "seeds": "Seeds"}
    for name, rows in {"Lead of DOA, box (%)": usual, "Lead of DOA, one turbine (%)": changed}.items():
        texts = [f"{as_text(row.value, '+.1f')} ({_span(row.low, row.high, '.1f')})" for row in rows.itertuples()]
        shown = shown.assign(**{name: np.where(rows["value"].isna(), "", texts)})
    headings = columns | {"median_kw": ("Median power (kW)", ",.0f")} | {name: name for name in shown.columns[-2:]}
    caption = (
        f"The dynastic algorithm (DOA) against its rivals on the stated site, at the paper's {PAPER_BUDGET:,} "
        "evaluations a run. A lead is the median difference in power between two methods' runs, with its 95% interval. "
        "In DOA's box and ball a worker moves all turbines. Moving one turbine is our own variant, which the paper's "
        "numbers exclude. The numbers of seeds were fixed before we read these runs, apart from those of DOA's box and "
        "one turbine and the uniform GA at 54 turbines, which are older."
    )
    study.table("extra_contest", pd.concat([usual, changed]).dropna(), caption, printed(shown, headings))


def show_choices(study: Study) -> None:
    show_table(
        study.choices(), {"choice": "Choice", "option": "Option", "why": "What it is", "excluded_by": "Excluded"}
    )


def show_variants(study: Study) -> None:
    table = pd.concat([leads(study.farms("variants"), move) for move in study.options("move")])
    table = table[~table["rival"].str.startswith("DOA")].replace([-np.inf, np.inf], np.nan)
    wide = table.pivot_table("value", "rival", ["encoding", "turbines", "move"], sort=False)
    wide.columns = [f"{encoding}, {count}, {move}".replace("coordinates", "coords") for encoding, count, move in wide]
    columns = {"rival": "Rival"} | {name: (name, "+.1f") for name in wide}
    s = study.settings
    caption = (
        "DOA's lead in power over each variant of its rivals, in per cent, on the stated site. A column names the "
        f"encoding, the number of turbines and DOA's move. Each has {s.seeds} seeds of {s.seed_evaluations:,} "
        f"evaluations, in a wind of {wind(s)}."
    )
    study.table("extra_variant_leads", table, caption, printed(wide.reset_index(), columns))
