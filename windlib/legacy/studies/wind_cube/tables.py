"""The wind-cube paper's tables from our runs, and ours beyond it."""

from dataclasses import replace

import numpy as np
import pandas as pd
from windlib.studies.frames import labelled, pick
from windlib.studies.released_runs import share_interval
from windlib.studies.wind_cube import gains
from windlib.studies.wind_cube.ranking import closest_to_table_6, published_volumes
from windlib.studies.wind_cube.readings import HOURS, STAND_IN
from windlib.studies.wind_cube.study import ALGORITHMS, Study, describe

from windlib.errors import InputError
from windlib.model.cube import Cube
from windlib.plots.style import label
from windlib.problems.cube.cases import TURBINES, Sizing
from windlib.problems.cube.exact import exact
from windlib.problems.cube.fitting import published_cube, recover, stand_in, stand_in_parameters
from windlib.problems.published import published

DESIGN = ["hub_height_m", "shear", "r2_m", "r1_m", "volume_m3"]
OPTIMUM = ["turbine", *Cube._fields, "volume_m3", "legp"]


def turbines() -> pd.DataFrame:
    return pd.DataFrame({"turbine": name} | rating._asdict() for name, rating in TURBINES.items())


def bounds(study: Study) -> pd.DataFrame:
    return pd.DataFrame(
        {"turbine": name, "variable": variable, "lower": low, "upper": high}
        for name, case in study.cases.items()
        for variable, (low, high) in zip(Cube._fields, case.bounds, strict=True)
    )


def fitted_wind() -> pd.DataFrame:
    found, (lowest_ms, sharpness) = recover(), stand_in_parameters()
    rows = [
        ("reference height h1 (m)", found.fitted_height_m, "Table 5: one gain for all 30 rows"),
        ("that gain, at the rounded h1", found.gain, "Table 5"),
        ("its relative scatter", float(f"{found.residual:.2g}"), "Table 5"),
        ("peak wind (m/s)", found.peak_ms, "that gain and the speed limit"),
        ("lowest monthly wind (m/s)", lowest_ms, "the 30 kW LEGP and energy gain"),
        ("sharpness of the peak", sharpness, "the 30 kW LEGP and energy gain"),
    ]
    return pd.DataFrame(rows, columns=["quantity", "fitted_value", "fitted_to"])


def _beside_published(ours: pd.DataFrame, turbine: str, key: str) -> pd.DataFrame:
    rows = published("wind_cube_designs")
    rows = rows[(rows["turbine"] == turbine) & (rows["run"].notna() == (key == "run"))]
    theirs = rows.set_index(key)[DESIGN].add_prefix("published_")
    return ours[ours["turbine"] == turbine][[key, *DESIGN, "legp", "peak_throat_ms"]].join(theirs, on=key)


def gbo_runs(study: Study, turbine: str) -> pd.DataFrame:
    return _beside_published(study.runs.query("algorithm == 'gbo' and experiment == 1"), turbine, "run")


def best_designs(study: Study, turbine: str) -> pd.DataFrame:
    table = _beside_published(study.chosen.query("experiment == 1"), turbine, "algorithm")
    return table.assign(algorithm=table["algorithm"].map(label))


def energy(study: Study) -> pd.DataFrame:
    quoted, height_m = gains.quoted(), study.wind.height_m
    return pd.DataFrame(
        {
            "turbine": name,
            "design": origin,
            "without_cube_kwh": case.energy_kwh(cube.free_wind(height_m)),
            "with_cube_kwh": case.energy_kwh(cube.gain(height_m)),
            "energy_gain": case.energy_gain(cube),
            "published_energy_gain": quoted["energy_gain"][name] if origin == "published" else np.nan,
        }
        for name, case in study.cases.items()
        for origin, cube in (
            ("published", published_cube(name)),
            ("GBO", study.design(name)),
            ("exact", study.optima[name]),
        )
    )


def exact_optimum(study: Study) -> pd.DataFrame:
    return pd.DataFrame({"turbine": name} | describe(study.cases[name], cube) for name, cube in study.optima.items())[
        OPTIMUM
    ]


def fixed_shear(study: Study) -> pd.DataFrame:
    rows = []
    for name, case in study.cases.items():
        for shear in sorted({0.14, study.settings.site_shear, 0.25}):
            fixed = replace(case, bounds=(*case.bounds[:3], (shear, shear)))
            try:
                rows.append({"turbine": name} | describe(fixed, exact(fixed)))
            except InputError:  # no design meets the limit at this shear
                rows.append({"turbine": name, "shear": shear})
    return pd.DataFrame(rows, columns=OPTIMUM)


def excess_volumes(study: Study) -> dict[str, pd.DataFrame]:
    """Each design's volume above the exact optimum in per cent, under either way of searching."""
    least = {name: cube.volume_m3 for name, cube in study.optima.items()}
    ways = {"paper's procedure": study.chosen, "volume directly": study.direct[study.direct["met"]]}
    return {
        way: rows.assign(excess=(100 * (rows["volume_m3"] / rows["turbine"].map(least) - 1)).round(6) + 0.0)
        for way, rows in ways.items()
    }


def distance_from_exact(study: Study) -> pd.DataFrame:
    summary = {"designs": "size", "least_pct": "min", "median_pct": "median", "most_pct": "max"}
    ways = {
        way: rows.assign(algorithm=rows["algorithm"].map(label))
        .groupby(["turbine", "algorithm"], sort=False)["excess"]
        .agg(**summary)
        for way, rows in excess_volumes(study).items()
    }
    return pd.concat(ways, names=["search"]).reset_index()


def wins(study: Study) -> pd.DataFrame:
    """How often GBO's chosen design is smaller than a rival's, over independent repeats of the whole procedure."""
    rows = []
    for name in study.cases:
        volumes = study.chosen[study.chosen["turbine"] == name].pivot(index="experiment", columns="algorithm")[
            "volume_m3"
        ]
        for rival in ALGORITHMS[1:]:
            won = int((volumes["gbo"] < volumes[rival]).sum())
            rows.append((name, label(rival), len(volumes), won, won / len(volumes), *share_interval(won, len(volumes))))
    return pd.DataFrame(rows, columns=["turbine", "rival", "experiments", "gbo_wins", "share", "lower", "upper"])


def trade_off(case: Sizing) -> pd.DataFrame:
    """From the least LEGP to that of the smallest design of all."""
    ceilings = np.linspace(case.legp(exact(case)), case.legp(exact(case, legp_ceiling=1.0)), 40)
    return pd.DataFrame(describe(case, exact(case, ceiling)) for ceiling in ceilings)


def betz_capped() -> pd.DataFrame:
    """On Hurghada's hours at 10 m, with and without Betz's cap. Each "most gain" column has its own best design."""
    rows = pick(gains.across_readings(), wind=HOURS, height="10 m").set_index(["turbine", "design"])
    model, capped = pick(rows, cap="none"), pick(rows, cap="Betz")
    table = {"paper_model_kwh": model["with_cube_kwh"], "betz_capped_kwh": capped["with_cube_kwh"]}
    table |= {"paper_model_gain": model["energy_gain"], "betz_capped_gain": capped["energy_gain"]}
    return pd.DataFrame({"without_cube_kwh": model["without_cube_kwh"]} | table).reset_index()


def most_gain() -> pd.DataFrame:
    rows = pick(gains.across_readings(), design="most gain")
    return rows[["turbine", "wind", "height", "cap", *Cube._fields, "energy_gain", "gain_ceiling"]].round(3)


def precision(study: Study) -> pd.DataFrame:
    """On the stand-in, for 30 kW: how far above the least LEGP the best of each 30 searches ends, and its choice."""
    rows = pick(study.repeats, turbine="30 kW", wind=STAND_IN)
    case = gains.Yield("30 kW", stand_in(), False).case
    keys = ["budget", "algorithm", "variant"]
    excess = rows.groupby([*keys, "repeat"], sort=False)["legp"].min() - case.legp(exact(case))
    table = rows.pivot_table("volume_m3", keys, "tie", "median", sort=False).round().add_prefix("volume_m3_at_tie_")
    table.insert(
        0, "excess_legp", [float(f"{gap:z.1g}") for gap in excess.groupby(keys).median().round(10)[table.index]]
    )
    return labelled(table.rename_axis(columns=None).reset_index())


def best_case(study: Study) -> pd.DataFrame:
    """The stand-in and the reading nearest Table 6 are fitted to the 30 kW results; the 6 kW ones are predicted."""
    rows: list[tuple] = []
    quoted = gains.quoted()
    for turbine, role in (("30 kW", "fitted"), ("6 kW", "predicted")):
        case, cube = gains.Yield(turbine, stand_in(), False).case, published_cube(turbine)
        rows.append((turbine, "LEGP", role, quoted["legp"][turbine], case.legp(cube), np.nan, np.nan))
        rows.append(
            (turbine, "energy gain", role, quoted["energy_gain"][turbine], case.energy_gain(cube), np.nan, np.nan)
        )
        for each in closest_to_table_6(study.repeats).itertuples():
            own = pick(study.repeats, turbine=turbine, wind=STAND_IN, tie=each.tie)
            own = pick(own, algorithm=each.algorithm, variant=each.variant)
            volumes = (pick(own, budget=each.budget) if role == "fitted" else own)["volume_m3"]
            name, theirs = f"{label(each.algorithm)}'s volume (m³)", published_volumes()[turbine, each.algorithm]
            rows.append((turbine, name, role, theirs, *volumes.quantile([0.5, 0, 1])))
    return pd.DataFrame(rows, columns=["turbine", "quantity", "role", "published", "ours", "least", "most"])
