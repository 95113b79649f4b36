"""The wind-cube paper's tables, and ours beyond it. Each `show_` function hands one to the study, with its caption."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from windlib.errors import InputError
from windlib.model.cube import Cube
from windlib.model.energy import HOURS_PER_YEAR
from windlib.plots.style import label
from windlib.plots.tables import Columns, printed
from windlib.problems.cube.cases import BOUNDS, TURBINES, Sizing, gain_ceiling, through_year
from windlib.problems.cube.exact import exact, least_volume
from windlib.problems.cube.fitting import published_cube, recover, recovered_wind
from windlib.problems.cube.problem import choose_wind
from windlib.problems.cube.wind import SeasonalWind
from windlib.problems.published import published
from windlib.studies.cube.study import TIE, VARIANTS, Study, describe
from windlib.studies.study import where

RECOVERED, HOURS = "recovered", "Hurghada Weibull, 10 m"
HOURS_HIGH = "Hurghada Weibull, 47 m"
NINE_DECIMALS = 5e-10
DESIGN = ["hub_height_m", "shear", "r2_m", "r1_m", "volume_m3"]
DESIGN_COLUMNS: Columns = {
    "hub_height_m": ("h₂ (m)", ".2f"),
    "shear": ("α", ".3f"),
    "r2_m": ("R₂ (m)", ".3f"),
    "r1_m": ("R₁ (m)", ".3f"),
    "volume_m3": ("Volume (m³)", ",.0f"),
}
PUBLISHED_VOLUME: Columns = {"published_volume_m3": ("Published volume (m³)", ",.0f")}
LEGP = "LEGP is the share of the rated energy that is not generated."
VOLUME = "Volume is R₁R₂h₂: inlet radius, throat radius and hub height; α is the wind shear."


def show_turbines(study: Study) -> None:
    table = pd.DataFrame({"turbine": name} | rating._asdict() for name, rating in TURBINES.items())
    columns = {"turbine": "Type", "rated_power_kw": "Rated power (kW)", "rotor_radius_m": "Rotor radius (m)"}
    columns |= {"cut_in_ms": "Cut-in speed (m/s)", "cut_off_ms": "Cut-off speed (m/s)", "rated_ms": "Rated speed (m/s)"}
    study.table("table_1_turbines", table, "The two turbines, as the paper gives them.", printed(table, columns))


def show_bounds(study: Study) -> None:
    table = pd.DataFrame(
        {"turbine": name, "variable": variable, "lower": low, "upper": high}
        for name, case in study.stated.items()
        for variable, (low, high) in zip(Cube._fields, case.bounds, strict=True)
    )
    wide = pd.DataFrame({"Variable": ["Inlet radius R₁ (m)", "Throat radius R₂ (m)", "Hub height h₂ (m)", "Shear α"]})
    for side, name in product(("lower", "upper"), TURBINES):
        wide[f"{side.title()}, {name}"] = where(table, turbine=name)[side].to_numpy()
    study.table("table_2_bounds", table, "The bounds of the search. They are inputs, not results.", printed(wide))


def _compared(study: Study, ours: pd.DataFrame, number: int, key: str) -> tuple[pd.DataFrame, Columns, str]:
    """Our designs, indexed by `key`, beside the stated setting's and those of the paper's table of this `number`."""
    theirs = where(published("wind_cube_designs"), table=number)
    turbine = theirs["turbine"].iloc[0]
    first, stated = (where(ours, turbine=turbine, setting=setting).set_index(key) for setting in study.cases)
    order = pd.Index(VARIANTS if key == "algorithm" else range(1, study.settings.runs + 1), name=key)
    table = first.reindex(order)[[*DESIGN, "legp", "peak_throat_ms"]]
    table = table.join(theirs.set_index(key)[DESIGN].add_prefix("published_"))
    table = table.join(stated[[*DESIGN, "legp"]].add_prefix("stated_")).reset_index()
    columns = {key: key.title(), **DESIGN_COLUMNS, "peak_throat_ms": ("Peak throat speed (m/s)", ".1f")}
    caption = f"{study.setting(turbine)} {VOLUME}"
    if study.recovered[turbine] == study.stated[turbine]:
        columns |= {"legp": ("LEGP", ".9f"), **PUBLISHED_VOLUME}
        caption += f" {LEGP}"
    else:
        columns |= {**PUBLISHED_VOLUME, "stated_volume_m3": ("Stated setting's volume (m³)", ",.0f")}
        caption += " The stated setting limits the throat to 20 m/s."
    if table["legp"].isna().any():
        caption += " A row without a design failed: it met none within the speed limit."
    return table, columns, caption


def show_gbo_runs(study: Study, turbine: str) -> None:
    number, name = {"6 kW": (3, "table_3_gbo_runs_6kw"), "30 kW": (5, "table_5_gbo_runs_30kw")}[turbine]
    ours = where(study.designs, algorithm="gbo").assign(run=lambda rows: rows["repeat"] + 1)
    table, columns, setting = _compared(study, ours, number, "run")
    caption = (
        f"GBO's runs for the {turbine} turbine. {setting} "
        "Runs are independent draws, so compare their spread with the published one, and not row with row."
    )
    study.table(name, table, caption, printed(table, columns))


def show_best_designs(study: Study, turbine: str) -> None:
    number, name = {"6 kW": (4, "table_4_best_6kw"), "30 kW": (6, "table_6_best_30kw")}[turbine]
    table, columns, setting = _compared(study, study.chosen, number, "algorithm")
    table["algorithm"] = table["algorithm"].map(label)
    caption = (
        f"Each algorithm's smallest {turbine} cube, among those of its {study.settings.runs} runs that come within "
        f"{TIE} of its least LEGP. Random search is our control. {setting} "
        "No algorithm is told the volume, so another seed can give another order."
    )
    study.table(name, table, caption, printed(table, columns))


def precision(study: Study) -> pd.DataFrame:
    """For each variant of GBO and each budget, the share of runs that reach the least LEGP, and the median excess."""
    runs = study.runs("budgets").rename(columns={"budget": "evaluations"})
    runs["excess_legp"] = study.excess_legps(runs).clip(lower=0)
    runs["reached"] = runs["excess_legp"] < NINE_DECIMALS
    return runs.groupby(["variant", "evaluations"], sort=False, as_index=False).agg(
        runs=("reached", "size"), reached=("reached", "mean"), excess_legp=("excess_legp", "median")
    )


def show_budgets(study: Study) -> None:
    table = precision(study)
    table["excess_legp"] = [float(f"{excess:.1g}") for excess in table["excess_legp"].round(12)]
    named = table.assign(variant=table["variant"].map({"code": "its authors' code", "paper": "as printed"}))
    columns: Columns = {
        "variant": "GBO",
        "evaluations": ("Evaluations", ","),
        "runs": "Runs",
        "reached": ("Reach the least LEGP to nine decimals", ".0%"),
        "excess_legp": ("Median LEGP above the least", ".0e"),
    }
    caption = (
        f"How precisely GBO solves the 30 kW problem at each budget, with {study.settings.population} agents, on the "
        f"wind of this notebook ({study.wind.label}). All 30 published runs agree to nine decimals. {LEGP}"
    )
    study.table("extra_budgets", table, caption, printed(named, columns))


def same_gain(turbine: str, shear: str = "free") -> Cube:
    """The smallest cube with the published design's speed gain, and so with its power in every wind."""
    cube, height_m = published_cube(turbine), recover().height_m
    shears = BOUNDS[turbine][3] if shear == "free" else (cube.shear, cube.shear)
    case = Sizing.of(TURBINES[turbine], (*BOUNDS[turbine][:3], shears), recovered_wind())
    return least_volume(case, cube.gain(height_m), cube.gain(height_m))


def show_optimum(study: Study) -> None:
    rows, site_shear = [], study.settings.site_shear
    for kind, (name, case) in product(("free", "fixed"), study.stated.items()):
        if kind == "fixed":
            case = replace(case, bounds=(*case.bounds[:3], (site_shear, site_shear)))
        try:
            design = describe(case, exact(case))
        except InputError:  # no design meets the limit at this shear
            design = {"shear": site_shear}
        rows.append({"turbine": name, "kind": kind} | design)
    table = pd.DataFrame(rows, columns=["turbine", *Cube._fields, "volume_m3", "legp", "kind"])
    table["published_volume_m3"] = [published_cube(name).volume_m3 for name in table["turbine"]]
    columns = {"turbine": "Turbine", "kind": "Shear", **DESIGN_COLUMNS, "legp": ("LEGP", ".4f"), **PUBLISHED_VOLUME}
    caption = (
        f"The exact optimum within the speed limit, on the wind of this notebook ({study.wind.label}): the least "
        "volume among the designs with the least LEGP. The paper lets the search choose the shear, which really "
        f"belongs to the site, so we also fix it. A row without a design has none within the limit. {VOLUME} {LEGP}"
    )
    study.table("extra_exact_optimum", table, caption, printed(table, columns))


def show_contests(study: Study) -> None:
    keys = ["turbine", "algorithm", "variant"]
    rows = where(study.contests, setting="stated")
    medians = rows.groupby([*keys, "tie"], sort=False)["volume_m3"].median().unstack("tie", sort=False)
    table = medians.add_prefix("volume_m3_at_tie_").assign(repeats=rows.groupby(keys)["repeat"].nunique()).reset_index()
    table["algorithm"] = table["algorithm"].map(label)
    columns: Columns = {
        "turbine": "Turbine",
        "algorithm": "Algorithm",
        "variant": "Variant",
        "repeats": "Repeats",
        "volume_m3_at_tie_1e-9": ("Tie to nine decimals (m³)", ",.0f"),
        "volume_m3_at_tie_0.0001": ("Tie to 0.0001 (m³)", ",.0f"),
        "volume_m3_at_tie_any": ("Any run (m³)", ",.0f"),
    }
    caption = (
        f"The median volume chosen, over repeats of the paper's whole procedure of {study.settings.runs} runs, within "
        "the speed limit. The paper does not say how nearly a run must tie on LEGP to compete on volume, so each "
        "column takes one rule. The variants are the authors' code, the equations as printed in a paper, and that "
        f"code mended. A run has {study.contest_budget('6 kW'):,} evaluations for 6 kW and "
        f"{study.contest_budget('30 kW'):,} for 30 kW; wind: {study.wind.label}."
    )
    study.table("extra_contests", table, caption, printed(table, columns))


def _gain_rows(name: str, wind: SeasonalWind, cases: dict[str, Sizing]) -> pd.DataFrame:
    rows = []
    for turbine, case in cases.items():
        for design, cube in (("published", published_cube(turbine)), ("least LEGP", exact(case))):
            means_kw, deviations_kw = through_year(TURBINES[turbine], cube, wind)
            rows.append([turbine, design, *HOURS_PER_YEAR * means_kw, *deviations_kw[:3].round(5), gain_ceiling(case)])
    models = ["without_cube", "paper_model", "betz_capped", "as_printed"]
    energies, deviations = [f"{each}_kwh" for each in models], [f"{each}_deviation_kw" for each in models[:3]]
    table = pd.DataFrame(rows, columns=["turbine", "design", *energies, *deviations, "gain_ceiling"])
    bare_kwh = table["without_cube_kwh"].replace(0, np.nan)
    return table.assign(**{f"{each}_gain": table[f"{each}_kwh"] / bare_kwh for each in models[1:]}, wind=name)


@cache
def paper_gains() -> pd.DataFrame:
    """The paper's own problem, on the recovered wind and on Hurghada's, whose height the record does not state."""
    winds = {RECOVERED: recovered_wind()}
    for (name, wind), height_m in product({"Weibull": "hurghada-weibull", "means": "hurghada"}.items(), (10, 47)):
        winds[f"Hurghada {name}, {height_m} m"] = choose_wind(wind, height_m)
    tables = [
        _gain_rows(name, wind, {each: Sizing.of(TURBINES[each], BOUNDS[each], wind) for each in TURBINES})
        for name, wind in winds.items()
    ]
    return pd.concat(tables, ignore_index=True)


def show_gains(study: Study) -> None:
    table = paper_gains()
    caption = (
        "A year's energy with the cube, as a multiple of that without it at the same height. The winds called Weibull "
        "and means are Hurghada's typical year, as a fit to each month or as its mean, taken at 10 m or at 47 m. "
        "The least-LEGP design is sized for each wind; the published one can pass the speed limit. The ceiling "
        "supposes rated power all year, so no design within the bounds passes it in the paper's model. "
        "That model includes our repair of Eq. 4. The recovered wind was fitted to the published 30 kW gain."
    )
    if not study.is_papers_problem:
        table = pd.concat([_gain_rows("your setting", study.wind, study.stated), table], ignore_index=True)
        caption += f" Your setting ({study.wind.label}) has no multiple where the bare turbine gives nothing."
    columns: Columns = {
        "wind": "Wind",
        "turbine": "Turbine",
        "design": "Design",
        "without_cube_kwh": ("Without the cube (kWh)", ",.0f"),
        "paper_model_gain": ("Paper's model", ".1f"),
        "betz_capped_gain": ("Under Betz's limit", ".1f"),
        "gain_ceiling": ("Ceiling", ".1f"),
        "as_printed_gain": ("Eq. 4 as printed", ".0f"),
    }
    short = table.assign(wind=table["wind"].str.removeprefix("Hurghada "))
    study.table("extra_betz_gain", table, caption, printed(short, columns))


def show_choices(study: Study) -> None:
    table = study.choices()
    columns = {"choice": "Choice", "option": "Option", "excluded_by": "What excludes it"}
    caption = "Options that the paper's text leaves open or states, but that its own numbers exclude."
    study.table("extra_choices", table, caption, printed(table[table["excluded_by"] != ""], columns))
