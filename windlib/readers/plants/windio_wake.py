"""windIO's wake settings. Each is honoured or refused by name, and what we write leaves none to a default."""

import math
import re
from typing import Any

import numpy as np

from windlib.errors import InputError
from windlib.model.climate import Climate
from windlib.model.turbine import Turbine
from windlib.model.wake import Gaussian, Jensen, Niayifar, Wake
from windlib.readers.documents import array, number, section
from windlib.readers.source import assume, note, quoted

SUMS = {"Squared": "rss", "Linear": "linear"}
AVERAGES = {"center": "hub", "grid": "area"}
SCHEMA_K_A, USUAL_CEPS = 0.04, 0.2
CRESPO_HERNANDEZ = [0.73, 0.8325, 0.0325, -0.32]
FIXED_WIDTH = "windlib, with the starting width D/sqrt(8) for which ceps {:.6f} stands"
# Every setting that we know. Those that `wake_from` does not look at cannot change the energy: no turbine is yawed,
# and a rotor's average is integrated, however many points another program is to use.
SETTINGS = {
    "wind_deficit_model": ("name", "wake_expansion_coefficient", "ceps", "use_effective_ws"),
    "superposition_model": ("ws_superposition", "ti_superposition"),
    "rotor_averaging": (
        *("wake_averaging", "background_averaging", "grid", "n_x_grid_points", "n_y_grid_points"),
        *("wind_speed_exponent_for_power", "wind_speed_exponent_for_ct"),
    ),
}
SECTIONS = (*SETTINGS, "axial_induction_model", "turbulence_model", "blockage_model", "deflection_model")
OF_SOLVERS = ("HPC_config", "run_type", "mesh", "apm_grid", "layers_description")  # how others compute, not what
OF_ATMOSPHERE = ("wm_coupling", "APM_additional_terms")  # these change the energy, but only in a model that has one
USUAL_K = (0.015, 0.15)
K_CLASH = "windIO's schema has k = k_a + k_b x turbulence, and so has windlib. FOXES 1.10 and WIFA exchange k_a and k_b"


def _refusal(setting: str) -> InputError:
    return InputError(f"{setting} is not modelled; choose --wake jensen, gaussian or niayifar, or change the file")


def _choice(mapping: dict[str, Any], key: str, known: Any, default: str, label: str = "") -> str:
    value = default if mapping.get(key) is None else str(mapping[key])
    for name in known:
        if name.lower() == value.lower().replace("centre", "center"):
            return str(name)
    raise _refusal(f"{label or key} {quoted(value)}")


def _flag(mapping: dict[str, Any], key: str) -> bool:
    return _choice(mapping, key, ("true", "false", "yes", "no"), "false") in ("true", "yes")


def _analysis(attributes: dict[str, Any]) -> dict[str, Any]:
    """With the first version's `analyses` and `wake_model` under their later names."""
    analysis = dict(section(attributes, "analysis") or section(attributes, "analyses"))
    if first := analysis.pop("wake_model", None):
        first = dict(first) if isinstance(first, dict) else {"name": first}
        if re.match(r"Bastankhah.{0,3} Gaussian.*simplified", str(first.get("name"))):  # IEA Wind Task 37's files
            first["name"] = "Bastankhah2014"
        analysis.setdefault("wind_deficit_model", first)
    wakes_only = re.search("(?i)foxes|py_?wake", str(section(attributes, "flow_model").get("name")))
    if idle := [key for key in analysis if key in OF_SOLVERS or (key in OF_ATMOSPHERE and wakes_only)]:
        note(f"of no bearing on the energy: {', '.join(idle)}")
    analysis = {key: value for key, value in analysis.items() if key not in idle}
    for key, value in analysis.items():
        if key not in SECTIONS:
            raise _refusal(f"the setting {quoted(key)}")
        if key != "axial_induction_model" and not isinstance(value, dict | None):
            analysis[key] = {"name": value}
    parts = [(key, section(analysis, key), known) for key, known in SETTINGS.items()]
    growth = section(analysis, "wind_deficit_model", "wake_expansion_coefficient")
    for label, given, known in [*parts, ("wake_expansion_coefficient", growth, ("k_a", "k_b", "free_stream_ti"))]:
        if unknown := [key for key in given if key not in known]:
            raise _refusal(f"{quoted(unknown[0])} in {label}, where windIO has {', '.join(known[:4])},")
    if not isinstance(section(analysis, "wind_deficit_model").get("wake_expansion_coefficient"), dict | None):
        raise _refusal("a wake_expansion_coefficient without k_a and k_b")
    return analysis


def _overlap(averaging: dict[str, Any], default: str, sheared: bool) -> str:
    overlap = AVERAGES[_choice(averaging, "wake_averaging", AVERAGES, default)]
    if all(number(averaging, key, 0) == 1 for key in ("n_x_grid_points", "n_y_grid_points")):
        return "hub"
    if _choice(averaging, "background_averaging", AVERAGES, "center") == "grid" and sheared:
        raise _refusal("background_averaging 'grid' in a sheared wind")
    for key in ("wind_speed_exponent_for_power", "wind_speed_exponent_for_ct"):
        if overlap == "area" and number(averaging, key, 1) != 1:
            raise _refusal(f"{key} {number(averaging, key):g}")
    return overlap


def _added_turbulence(analysis: dict[str, Any]) -> dict[str, float] | None:
    """What the wake takes from Crespo and Hernández's coefficients; None if it adds no turbulence."""
    model = section(analysis, "turbulence_model")
    if _choice(model, "name", ("None", "CrespoHernandez"), "None", "turbulence_model") == "None":
        return None
    sums, stated = section(analysis, "superposition_model"), {}
    _choice(sums, "ti_superposition", ("Max",), "Max")
    if "ti_superposition" not in sums:
        assume("there is no ti_superposition; taking Max, as Niayifar and Porté-Agel do")
    for key in sorted(set(model) - {"name"}, key=str):  # the schema spells it "coefficents"
        given = array(model, key).tolist() if str(key).startswith("coeffic") else []
        if given[:2] + given[3:] != CRESPO_HERNANDEZ[:2] + CRESPO_HERNANDEZ[3:]:
            raise _refusal(f"{quoted(key)} in turbulence_model, other than 0.73, 0.8325, any third and -0.32,")
        stated = {"ambient_exponent": given[2]}
    if not stated:
        assume(
            f"CrespoHernandez has no coefficents; taking {CRESPO_HERNANDEZ}, where PyWake and FOXES have -0.0325 as "
            "the third, which adds more turbulence and can give 3% more energy"
        )
    return stated


def _check_growth(k_a: float, k_b: float, climate: Climate, steady_turbulence: bool) -> None:
    if k_b and climate.turbulence is None:
        raise InputError(f"k_b needs the turbulence, and the resource gives none; give it with --turbulence. {K_CLASH}")
    turbulence = climate.turbulence or 0.08
    ours, theirs = k_a + k_b * turbulence, k_b + k_a * turbulence
    if USUAL_K[0] <= theirs <= USUAL_K[1] and not USUAL_K[0] <= ours <= USUAL_K[1]:
        both = f"they give k = {ours:.3g}, and exchanged k = {theirs:.3g}"
        assume(f"k_a and k_b look swapped: {both}. {K_CLASH}; if the file is for those, exchange them in it", math.inf)
    if k_b and not steady_turbulence:
        mean = f"--turbulence {climate.turbulence:.3g}"
        raise InputError(f"k_b with a turbulence_intensity that varies is not modelled; give one value, as with {mean}")


def wake_from(attributes: dict[str, Any], climate: Climate, steady_turbulence: bool) -> Wake:
    analysis = _analysis(attributes)
    model, averaging = section(analysis, "wind_deficit_model"), section(analysis, "rotor_averaging")
    name = _choice(model, "name", ("Jensen", "Bastankhah2014"), "Jensen", "the wake model")
    _choice(analysis, "axial_induction_model", ("1D",), "1D")
    _choice(section(analysis, "blockage_model"), "name", ("None",), "None", "blockage_model")
    combine = SUMS[_choice(section(analysis, "superposition_model"), "ws_superposition", SUMS, "Squared")]
    overlap = _overlap(averaging, "grid" if name == "Jensen" else "center", bool(climate.shear))
    growth, local_speed = section(model, "wake_expansion_coefficient"), _flag(model, "use_effective_ws")
    k_b = number(growth, "k_b", 0.0)
    added = _added_turbulence(analysis) if k_b and not _flag(growth, "free_stream_ti") else None
    waked = added is not None
    ceps = number(model, "ceps") if "ceps" in model and name != "Jensen" else None
    if ceps is None:
        fixed_width = "use_effective_ws" not in model
    else:
        fixed_width = section(attributes, "flow_model").get("name") == FIXED_WIDTH.format(ceps)
    fixed_width = fixed_width and not (k_b or local_speed or overlap == "area")
    usual_k = Jensen().expansion if name == "Jensen" else Gaussian().expansion if fixed_width else SCHEMA_K_A
    k_a = number(growth, "k_a", SCHEMA_K_A if k_b else usual_k)
    if "k_a" not in growth:
        assume(f"there is no k_a; taking {k_a:g} (--wake-expansion), with the wake averaged over the rotor's {overlap}")
    _check_growth(k_a, k_b, climate, steady_turbulence)
    if name == "Jensen":
        if local_speed or waked:
            raise _refusal(f"Jensen with {'use_effective_ws: true' if local_speed else 'k_b on the waked turbulence'}")
        return Jensen(k_a + k_b * (climate.turbulence or 0), overlap, combine)
    if fixed_width:
        if ceps is None:
            assume("Bastankhah2014 without ceps is taken in IEA Wind Task 37's form, which starts at a width of D/√8")
        return Gaussian(k_a, combine)
    for key, default in (("ceps", USUAL_CEPS), ("use_effective_ws", "false")):
        if key not in model:
            assume(f"there is no {key}; taking {default}")
    more = {"expansion_per_turbulence": k_b, "start_width": USUAL_CEPS if ceps is None else ceps, **(added or {})}
    return Niayifar(k_a, combine, overlap=overlap, local_speed=local_speed, added_turbulence=waked, **more)


def _ceps_of_fixed_width(turbines: list[Turbine], climate: Climate) -> float:
    """ceps √β(Ct) = 1/√8, at the thrust of the speeds at which a wake costs the most power."""
    speeds, chance = climate.speeds_ms, climate.speed_chances
    lost = [chance * (np.maximum(t.power_kw(speeds) - t.power_kw(0.9 * speeds), 0) + 1e-9) + 1e-30 for t in turbines]
    thrusts = np.minimum([turbine.thrust_curve(speeds) for turbine in turbines], 0.899)  # where PyWake's β stops
    root = np.sqrt(1 - thrusts)
    return 1 / math.sqrt(8) / float(np.average(np.sqrt((1 + root) / (2 * root)), weights=lost))


def attributes_of(wake: Wake, turbines: list[Turbine], climate: Climate) -> dict[str, Any]:
    """`turbines` has the type at each position."""
    sums = {ours: theirs for theirs, ours in SUMS.items()}
    special = isinstance(wake, Jensen) and (wake.expanded_cone or wake.expanded_decay or wake.upstream)
    if special or wake.combine not in sums or type(wake) not in (Jensen, Gaussian, Niayifar):
        raise InputError(f"windIO has no name for the wake {wake}")
    growth: dict[str, Any] = {"k_a": float(wake.expansion), "k_b": 0.0}
    name = "Jensen" if isinstance(wake, Jensen) else "Bastankhah2014"
    model: dict[str, Any] = {"name": name, "wake_expansion_coefficient": growth, "use_effective_ws": False}
    whole_rotor = isinstance(wake, Jensen | Niayifar) and wake.overlap == "area"
    analysis: dict[str, Any] = {
        "wind_deficit_model": model,
        "axial_induction_model": "1D",
        "superposition_model": {"ws_superposition": sums[wake.combine]},
        "rotor_averaging": {"background_averaging": "center", "wake_averaging": "grid" if whole_rotor else "center"},
        **{key: {"name": "None"} for key in ("turbulence_model", "blockage_model", "deflection_model")},
    }
    if isinstance(wake, Gaussian):
        model["ceps"] = _ceps_of_fixed_width(turbines, climate)
        return {"flow_model": {"name": FIXED_WIDTH.format(model["ceps"])}, "analysis": analysis}
    if isinstance(wake, Niayifar):
        model |= {"ceps": float(wake.start_width), "use_effective_ws": bool(wake.local_speed)}
        growth |= {"k_b": float(wake.expansion_per_turbulence), "free_stream_ti": not wake.added_turbulence}
        if wake.added_turbulence:
            coefficients = [*CRESPO_HERNANDEZ[:2], float(wake.ambient_exponent), CRESPO_HERNANDEZ[3]]
            analysis["turbulence_model"] = {"name": "CrespoHernandez", "coefficents": coefficients}
            analysis["superposition_model"]["ti_superposition"] = "Max"
    return {"analysis": analysis}
