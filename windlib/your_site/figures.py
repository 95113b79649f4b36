"""The figures of the report and the notebook. Maps are in kilometres, so that map coordinates stay short."""

from itertools import cycle

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, MaxNLocator
from shapely.plotting import plot_polygon

from windlib.model.climate import Climate
from windlib.model.layout import Layout
from windlib.model.north import north_on_map_deg
from windlib.model.site import Site
from windlib.plots.farm import draw_rose, draw_turbines, draw_wakes
from windlib.plots.style import BLACK, BLUE, GREEN, GREY, ORANGE, PINK, RED, blank_figure, panels, shared_legend
from windlib.your_site.comparisons import BEST, GRID, OWN
from windlib.your_site.proposal import Proposal

MARGIN = 0.06  # of the site's longer side
CROWDED = 40  # turbines; a map of more is drawn larger
ZONE_STYLES = ((RED, "///"), (PINK, "\\\\\\"), (ORANGE, "xxx"), (GREEN, "..."))
TYPE_MARKERS = "osDvP<>ph"
CAPTIONS = {
    "wind": "Where the wind comes from, and how its speeds meet the power curve at the mean hub height.",
    "layout": "The new layout on the site, with each turbine's number and the share of its energy lost in wakes.",
    "cost": "The cost of energy by count and by height. Dots are layouts that were scored: each count from a brief "
    "search, raised to agree with the whole one, and each height at the chosen positions. Lines are interpolated.",
    "wakes": "The wakes in the most frequent direction, at the speed that yields the most energy.",
    "convergence": "The search's progress by its quick model, scaled to end at the result by the full model.",
}


def _map(proposal: Proposal, axes: Axes) -> tuple[float, ...]:
    """Reaches out to the neighbours and the zones, as far as they are near the lease."""
    site, allowed = proposal.inputs.site, proposal.problem.site
    assert isinstance(site, Site) and isinstance(allowed, Site)
    lease, plain = site.lease or site.geometry, {"add_points": False, "facecolor": "none", "zorder": 2}
    shown, reach_m = [lease], np.ptp(shapely.get_coordinates(lease), axis=0).max()
    for standing, _ in proposal.inputs.neighbours:
        towers = shapely.points(standing.x_m, standing.y_m)
        shown += [*towers[shapely.dwithin(lease, towers, reach_m)]]
        draw_turbines(axes, standing, c=GREY, marker="^", s=20, label="neighbours")
    plot_polygon(lease, axes, edgecolor=BLACK, lw=0.9, label="lease", **plain)
    for name, zone, (colour, hatch) in zip(proposal.inputs.zone_names, site.zones, cycle(ZONE_STYLES)):
        plot_polygon(zone, axes, edgecolor=colour, hatch=hatch, lw=0.7, label=_literal(name), **plain)
        shown.append(zone.intersection(lease.envelope.buffer(reach_m / 4)))
    if allowed is not site:
        plot_polygon(allowed.geometry, axes, edgecolor=GREY, ls="--", lw=0.7, label="setback", **plain)
    west, south, east, north = shapely.total_bounds(shown)
    pad = MARGIN * max(east - west, north - south)
    axes.set_aspect("equal")
    axes.grid(False)
    axes.set(xlim=(west - pad, east + pad), ylim=(south - pad, north + pad), xlabel="east (km)", ylabel="north (km)")
    if abs(turn_deg := north_on_map_deg(site.crs, [west, east], [south, north])) >= 0.5:
        side = "right" if turn_deg > 0 else "left"
        axes.set_ylabel(f"grid north (km); true north is {abs(turn_deg):.1f}° to the {side}")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda metres, _: f"{metres / 1000:.7g}".replace("-", "−")))
    return west - pad, south - pad, east + pad, north + pad


def _hub_speeds(proposal: Proposal) -> np.ndarray:
    climate, turbine = proposal.problem.climate, proposal.problem.turbine
    heights_m = proposal.best.layout.heights_m(turbine.hub_height_m)
    reference_m, shear = climate.profile(heights_m, turbine.hub_height_m)
    return climate.speeds_ms * (heights_m.mean() / reference_m) ** shear


def wind(proposal: Proposal) -> Figure:
    figure, climate, power = blank_figure(7, 3), proposal.problem.climate, proposal.problem.turbine.power_kw
    cells = figure.add_gridspec(1, 2, width_ratios=[1, 1.6], wspace=0.08)
    draw_rose(figure.add_subplot(cells[0], projection="polar"), climate)
    axes, speeds, share = figure.add_subplot(cells[1]), _hub_speeds(proposal), 100 * climate.speed_chances
    order = np.argsort(speeds)
    width = np.gradient(speeds[order]).clip(0.05, 1.5) if len(speeds) > 1 else 0.5
    axes.bar(speeds[order], share[order], 0.85 * width, color=BLUE)
    fastest = max(min(1.1 * power.speeds_ms[-1], 35), 1.1 * speeds[share > 0.01].max(initial=0))
    axes.set(xlabel="wind speed at the hub (m/s)", xlim=(0, fastest))
    axes.set_ylabel("time (%)", color=BLUE)
    curve, line = axes.twinx(), np.linspace(0, fastest, 400)
    curve.plot(line, power(line), color=BLACK)
    curve.set(ylabel="power (kW)", ylim=(0, None))
    curve.spines["right"].set_visible(True)
    curve.grid(False)
    return figure


def _literal(name: str) -> str:
    """matplotlib takes dollars for mathematics, and hides a label that starts with an underscore."""
    return " " + name[:40].replace("$", r"\$")


def layout(proposal: Proposal) -> Figure:
    table = proposal.best.per_turbine
    crowded = len(table) > CROWDED
    figure, axes = panels(width=8 if crowded else 6.5, height=7 if crowded else 5.2)
    _map(proposal, axes)
    if own := proposal.problem.start:
        axes.scatter(own.x_m, own.y_m, c=BLUE, marker="+", s=18, linewidths=0.6, label="your layout", zorder=2.5)
    loss = 100 * table["wake_loss"].round(9)
    shading = {"cmap": "YlOrRd", "s": 46, "vmin": 0, "vmax": loss.max() or 1}
    for (name, rows), marker in zip(table.groupby(table.get("type", np.zeros(len(table)))), cycle(TYPE_MARKERS)):
        marks = draw_turbines(axes, Layout(rows["x_m"], rows["y_m"]), c=loss[rows.index], marker=marker, **shading)
        if "type" in table:
            axes.scatter([], [], c="white", edgecolors=BLACK, linewidths=0.6, marker=marker, label=_literal(name))
    shared_legend(figure, 4)
    figure.colorbar(marks, ax=axes, label="wake loss (%)", shrink=0.75)
    heights = table["hub_height_m"]
    varied = heights.nunique() > 1
    for number, (x, y, height) in enumerate(zip(table["x_m"], table["y_m"], heights, strict=True), 1):
        label = f"{number} ({height:.4g})" if varied else str(number)
        axes.annotate(label, (x, y), (0, 5), textcoords="offset points", ha="center", fontsize=6 if crowded else 7)
    axes.set_title("turbine number (hub height in m)" if varied else f"hubs at {heights[0]:.4g} m")
    return figure


def prevailing(proposal: Proposal) -> tuple[float, float]:
    """The middle of the most frequent directions, and the speed at the hub that yields the most energy."""
    climate, speeds = proposal.problem.climate, _hub_speeds(proposal)
    share = climate.direction_chances
    commonest = np.flatnonzero(share >= share.max() * (1 - 1e-9))
    yields = climate.speed_chances * proposal.problem.turbine.power_kw(speeds)
    return float(climate.directions_deg[commonest[len(commonest) // 2]]), float(speeds[yields.argmax()])


def _with_neighbours(proposal: Proposal) -> Layout:
    groups = [proposal.best.layout, *(standing for standing, _ in proposal.inputs.neighbours)]
    turbine = proposal.inputs.turbine
    x_m, y_m, heights_m = np.hstack([(each.x_m, each.y_m, each.heights_m(turbine.hub_height_m)) for each in groups])
    types = [name for each in groups for name in each.types or [turbine.name] * len(each)]
    return Layout(x_m, y_m, heights_m, groups[0].crs, types=types if len(set(types)) > 1 else None)


def wakes(proposal: Proposal, direction_deg: float, speed_ms: float) -> Figure:
    figure, axes = panels(width=6, height=4.8)
    best, problem = proposal.best.layout, proposal.problem
    heights_m = best.heights_m(problem.turbine.hub_height_m)
    shear = problem.climate.profile(heights_m, problem.turbine.hub_height_m)[1]
    profile = {"height_m": float(heights_m.mean()), "shear": shear, "turbulence": problem.climate.turbulence}
    steady, standing = Climate.single(direction_deg, speed_ms, **profile), _with_neighbours(proposal)
    bounds = _map(proposal, axes)
    shading = draw_wakes(axes, standing, proposal.inputs.turbines_of(standing), steady, problem.wake, bounds)
    draw_turbines(axes, best, s=12)
    figure.colorbar(shading, ax=axes, label="speed deficit (%)", shrink=0.75, extend="max")
    axes.set_title(f"{speed_ms:.1f} m/s from {direction_deg:.0f}°")
    return figure


def convergence(proposal: Proposal) -> Figure:
    figure, axes = panels(width=7, height=3)
    counts, scores = np.vstack([proposal.history, [proposal.evaluations, proposal.history[-1, 1]]]).T
    by_cost = proposal.settings.objective == "lcoe"
    levels = {name: proposal.lcoe(each) if by_cost else each.net_mwh / 1000 for name, each in proposal.layouts.items()}
    progress = scores / scores[-1] if by_cost else scores[-1] / scores
    axes.step(counts, progress * levels[BEST], where="post", color=BLUE, label="search")
    for name, colour, dashes in ((BEST, BLACK, ":"), (GRID, GREY, "--"), (OWN, ORANGE, "-.")):
        if name in levels:
            axes.axhline(levels[name], label=name, color=colour, ls=dashes)
    axes.set(xlabel="evaluations", ylabel="cost per kWh" if by_cost else "net energy (GWh a year)")
    axes.xaxis.set_major_formatter(EngFormatter())
    shared_legend(figure)
    return figure


def cost(proposal: Proposal) -> Figure:
    figure, grid = panels(1, len(proposal.curves), width=7, height=3, squeeze=False)
    best = proposal.best
    chosen = {"turbines": len(best.layout), "hub_height_m": best.hub_heights_m.mean()}
    for axes, (name, curve) in zip(grid[0], proposal.curves.items(), strict=True):
        axes.plot(curve[name], curve["lcoe_per_kwh"], "o-", color=BLUE, markevery=curve["scored"].tolist())
        axes.plot(chosen[name], proposal.lcoe(best), "*", color=RED, ms=12, label="the search's choice")
        if name == "hub_height_m" and (single := proposal.one_height):
            axes.plot(single.hub_heights_m[0], proposal.lcoe(single), "s", color=BLACK, label="best single height")
        axes.set(xlabel="number of turbines" if name == "turbines" else "mean hub height (m)", ylabel="cost per kWh")
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    shared_legend(figure)
    return figure
