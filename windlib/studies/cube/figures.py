"""The wind-cube paper's figures, and ours beyond it."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windlib.errors import Floats
from windlib.model.cube import BETZ_LIMIT, Cube, mean_power_kw
from windlib.plots.style import BLACK, BLUE, GREEN, GREY, ORANGE, PUBLISHED, SKY, colour, panels, shared_legend
from windlib.problems.cube.cases import BOUNDS, TURBINES, Sizing
from windlib.problems.cube.fitting import LIMIT_MS, published_cube, published_runs, quoted, recover, recovered_wind
from windlib.problems.cube.problem import CubeProblem
from windlib.problems.cube.wind import MONTHS, SeasonalWind, hurghada_means, hurghada_weibull
from windlib.studies.cube.findings import TWENTY
from windlib.studies.cube.study import Study
from windlib.studies.cube.tables import HOURS, HOURS_HIGH, RECOVERED, paper_gains
from windlib.studies.study import where


def _draw_cube(axes: Axes, cube: Cube, rotor_m: float) -> None:
    """The paper gives no length, so the funnel is drawn as long as its inlet is wide."""
    r1, r2, hub, length = cube.r1_m, cube.r2_m, cube.hub_height_m, 2 * cube.r1_m
    axes.fill([-length, 0, 0, -length], [hub + r1, hub + r2, hub - r2, hub - r1], color=SKY, alpha=0.35, linewidth=0)
    axes.plot([-length, 0], [[hub + r1, hub - r1], [hub + r2, hub - r2]], color=BLUE)
    axes.plot([0.8, 0.8, 0], [0, hub, hub], color=GREY, linewidth=3)
    axes.plot([0, 0], [hub - rotor_m, hub + rotor_m], color=BLACK, linewidth=2.5)
    for x, low, high, text in (
        (-length - 1.5, hub, hub + r1, f"$R_1$ = {r1:.2f} m"),
        (2.5, hub, hub + r2, f"$R_2$ = {r2:.2f} m"),
        (2.5, 0, hub, f"$h_2$ = {hub:.1f} m"),
    ):
        axes.annotate("", (x, low), (x, high), arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0})
        axes.text(x + np.sign(x) * 0.8, (low + high) / 2, text, va="center", ha="right" if x < 0 else "left")
    axes.annotate("wind", (-length - 1, hub - 3), (-length - 11, hub - 3), va="center", arrowprops={"arrowstyle": "->"})
    axes.set(aspect="equal", xlim=(-length - 16, 17), xlabel="along the wind (m)", ylabel="height (m)")
    axes.grid(False)


def cube_drawing(designs: Mapping[str, Cube]) -> Figure:
    figure, axes = panels(1, 2, height=3.8, width_ratios=[2 * cube.r1_m + 33 for cube in designs.values()])
    top = max(cube.hub_height_m + cube.r1_m for cube in designs.values())
    for panel, (name, cube) in zip(axes, designs.items(), strict=True):
        _draw_cube(panel, cube, TURBINES[name].rotor_radius_m)
        panel.set(title=f"{name} turbine", ylim=(0, top + 2))
    return figure


def _months(axes: Axes, periods: tuple[str, ...], ylabel: str) -> np.ndarray:
    middles = np.arange(len(periods)) + 0.5
    axes.set_xticks(middles, periods)
    axes.set(ylabel=ylabel, xlim=(0, len(periods)))
    axes.grid(False, axis="x")
    return middles


def _named(wind: SeasonalWind) -> str:
    return f"{wind.label}, at {wind.height_m:g} m".replace("$", r"\$")


def monthly_wind(other: SeasonalWind) -> Figure:
    figure, axes = panels(height=3.2)
    middles = _months(axes, MONTHS, "mean wind speed (m/s)")
    for each, shift, shade in ((hurghada_means(), -0.2, BLUE), (other, 0.2, ORANGE)):
        means = dict(zip(each.periods, each.means_ms, strict=True))
        heights = [means.get(month, means.get("Year", np.nan)) for month in MONTHS]
        axes.bar_label(axes.bar(middles + shift, heights, 0.38, color=shade, label=_named(each)), fmt="%.1f", size=8)
    axes.margins(y=0.1)
    shared_legend(figure)
    return figure


def wind_through_year(other: SeasonalWind) -> Figure:
    figure, (left, right) = panels(1, 2, height=3.4, sharey=True, width_ratios=[3, 2])
    real = hurghada_weibull()
    _months(left, MONTHS, "wind speed (m/s)")
    band: dict = {"fill": True, "color": SKY, "alpha": 0.35, "label": "the middle 80% of its hours"}
    left.stairs(real.quantile_ms(0.5), baseline=None, color=BLUE, linewidth=1.6)
    left.stairs(real.quantile_ms(0.9), baseline=real.quantile_ms(0.1), **band)
    for each, shade in ((real, BLUE), (other, ORANGE)):
        speeds, shares = each.sampled
        order = np.argsort(-speeds)
        right.stairs(speeds[order], 100 * np.append(0, shares[order].cumsum()), baseline=None, color=shade, lw=1.6)
        left.plot([], [], color=shade, label=_named(each))
    left.stairs(other.means_ms, np.linspace(0, 12, len(other.periods) + 1), baseline=None, color=ORANGE, linewidth=1.6)
    for axes in (left, right):
        axes.axhline(TURBINES["6 kW"].cut_in_ms, color=BLACK, linestyle=":", label="cut-in speed")
    left.set(title="month by month", ylim=(0, max(14, 1.1 * other.peak_ms)))
    right.set(title="sorted by speed", xlabel="share of the year with more wind (%)", xlim=(0, 100))
    shared_legend(figure, columns=2)
    return figure


def monthly_power(wind: SeasonalWind, turbine: str, name: str, design: Cube, with_cube: bool) -> Figure:
    duty = Sizing.of(TURBINES[turbine], BOUNDS[turbine], wind).duty

    def power_kw(cube: Cube) -> list[float]:
        gain = cube.gain(wind.height_m) if with_cube else cube.free_wind(wind.height_m)
        return [mean_power_kw(duty._replace(weights=row), gain) for row in wind.weights]

    figure, axes = panels(height=2.6)
    middles = _months(axes, wind.periods, "mean power (kW)")
    axes.set_title(f"{turbine} turbine {'with' if with_cube else 'without'} the cube; {_named(wind)}")
    axes.bar(middles, power_kw(design), 0.7, color=colour("gbo"), alpha=0.55, label=name)
    theirs = power_kw(published_cube(turbine))
    axes.plot(middles, theirs, "o", color=BLACK, label="published design, this wind", clip_on=False, **PUBLISHED)
    shared_legend(figure)
    return figure


def draw_power_limits(axes: Axes, cube: Cube, turbine: str) -> None:
    rating, free = TURBINES[turbine], np.linspace(0, 14, 1401)
    axes.plot(free, rating.curve(free * (cube.r1_m / cube.r2_m) ** 2), color=colour("gbo"), label="paper's model")
    axes.plot(free, cube.inlet_power_kw(free), color=BLUE, linestyle=":", label="kinetic power at the inlet")
    axes.plot(
        free, BETZ_LIMIT * cube.inlet_power_kw(free), color=GREEN, linestyle="--", label="Betz limit at the inlet"
    )
    axes.plot(free, rating.curve(free), color=GREY, label="no cube")
    axes.set(title=f"{turbine} turbine", xlabel="free wind at the hub (m/s)", ylabel="power (kW)")
    axes.set_ylim(0, 1.3 * rating.rated_power_kw)


def agents(problem: CubeProblem, populations: Mapping[int, Floats]) -> Figure:
    """Populations by generation, for a problem whose throat and shear are fixed."""
    inlets, (r2_m, _), hubs, (shear, _) = problem.bounds
    best = problem.optimum()
    r1, hub = np.linspace(inlets[0], inlets[1], 200), np.linspace(hubs[0], hubs[1], 40)[:, None]
    gain = (r1 / r2_m) ** 2 * (hub / problem.wind_height_m) ** shear
    steps = np.linspace(gain.min(), problem.gain_limit, 200)
    legps = [1 - problem.rating.curve(step * problem.speeds_ms) @ problem.shares / problem.rating[0] for step in steps]
    figure, axes = panels(1, len(populations), width=4 + len(populations), height=3.2, sharey=True, squeeze=False)
    for panel, (generation, points) in zip(axes[0], populations.items(), strict=True):
        shaded = panel.contourf(r1, hub[:, 0], np.interp(gain, steps, legps), np.linspace(0, 1, 11), cmap="Blues")
        if gain.max() > problem.gain_limit:
            panel.contourf(r1, hub[:, 0], gain, [problem.gain_limit, gain.max()], colors="#DDDDDD")
        panel.plot([], [], "s", color="#DDDDDD", markersize=9, label="over the speed limit")
        panel.plot(*points[:, [0, 2]].T, "o", color=colour("gbo"), mec="white", mew=0.5, ms=5, label="agents")
        panel.plot(best.r1_m, best.hub_height_m, "*", color=BLACK, markersize=10, label="exact optimum")
        panel.set(title=f"generation {generation}", xlabel="$R_1$ (m)", xlim=inlets, ylim=hubs)
        for line in panel.lines[1:]:
            line.set_clip_on(False)
    axes[0, 0].set_ylabel("$h_2$ (m)")
    figure.colorbar(shaded, ax=axes[0], label="LEGP")
    shared_legend(figure)
    return figure


def funnel(cube: Cube, turbine: str, title: str) -> Figure:
    figure, axes = panels(height=3.2)
    draw_power_limits(axes, cube, turbine)
    axes.set_title(title)
    shared_legend(figure)
    return figure


def beside_hurghada(wind: SeasonalWind) -> SeasonalWind:
    """The chosen wind, unless that is Hurghada's, which is drawn anyway."""
    return recovered_wind() if wind.label in (hurghada_means().label, hurghada_weibull().label) else wind


def clues(study: Study) -> Figure:
    figure, (left, right) = panels(1, 2, width=7, height=3)
    designs = published_runs("30 kW")
    for height_m, shade in ((10, GREY), (recover().height_m, BLUE), (100, ORANGE)):
        gains = [cube.gain(height_m) for cube in designs]
        left.plot([cube.shear for cube in designs], gains, "o", color=shade, **PUBLISHED)
        left.text(0.256, min(designs, key=lambda cube: -cube.shear).gain(height_m), f"{height_m:g} m", va="center")
    left.set(title="Table 5, for three heights of the wind", xlabel="shear α", ylabel="speed gain", xlim=(0.135, 0.275))
    theirs = sorted(cube.gain(recover().height_m) * recover().peak_ms for cube in published_runs("6 kW"))
    right.plot(
        theirs, 100 * (np.arange(len(theirs)) + 1) / len(theirs), "o", color=BLACK, label="published", **PUBLISHED
    )
    lines = {"recovered": ("ours, no limit", BLUE), "stated": ("ours, with the limit", ORANGE)}
    for setting, (name, shade) in lines.items() if study.is_papers_problem else ():
        ours = where(study.designs, setting=setting, turbine="6 kW", algorithm="gbo")["peak_throat_ms"].dropna()
        right.step(np.sort(ours), 100 * (np.arange(len(ours)) + 1) / len(ours), where="post", color=shade, label=name)
    right.axvline(LIMIT_MS, color=BLACK, linestyle=":", label="stated limit")
    right.set(
        title="Table 3, against the speed limit",
        xlabel="peak throat speed (m/s)",
        ylabel="runs at or below that speed (%)",
    )
    right.legend(loc="lower right")
    return figure


def key() -> Figure:
    calm = where(paper_gains(), wind=RECOVERED, design="published")
    sized = where(paper_gains(), design="least LEGP")
    low, high = (where(sized, wind=wind)["paper_model_gain"] for wind in (HOURS, HOURS_HIGH))
    bars = {
        "As published": quoted()["energy_gain"],
        "Its model, in the calm wind\nfitted to its tables": calm["paper_model_gain"],
        "The same, within\nwhat physics allows": calm["betz_capped_gain"],
        "Its model, resized for the site's\ntypical winds, if measured at 47 m": high,
        "The same, if measured\nat the usual 10 m": low,
    }
    figure, axes = panels(width=7, height=3.3)
    places, gains = np.arange(len(bars)), np.array(list(bars.values()))
    for turbine, own, shift, shade in zip(TURBINES, gains.T, (-0.19, 0.19), (SKY, BLUE), strict=True):
        drawn = axes.barh(places + shift, own, 0.36, color=shade, label=f"{turbine} turbine")
        axes.bar_label(drawn, fmt="%.1f×", padding=3)
    axes.axvline(TWENTY, color=BLACK, linestyle=":", linewidth=1)
    axes.text(TWENTY + 0.6, places[-1], "the claim:\nover 20 times", va="center")
    axes.set_yticks(places, list(bars))
    axes.set(xlabel="energy with the funnel, as a multiple of the energy without", xlim=(0, 1.1 * gains.max()))
    axes.invert_yaxis()
    axes.grid(False)
    axes.legend(loc="lower right")
    return figure
