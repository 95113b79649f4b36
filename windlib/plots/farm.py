"""Maps of sites, layouts and wakes, and wind roses. North is always up."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from shapely.plotting import plot_polygon

from windlib.model.climate import Climate
from windlib.model.energy import wake_field
from windlib.model.farm import Types
from windlib.model.layout import Layout
from windlib.model.site import Grid, Site
from windlib.model.turbine import Turbine
from windlib.model.wake import Wake
from windlib.plots.style import BLACK, BLUE, GREY

ROSE_SECTORS = 36
DEFICIT_LABEL = "speed deficit (%)"


def draw_site(axes: Axes, site: Site | Grid) -> None:
    outline = site.geometry if isinstance(site, Site) else None
    if isinstance(site, Grid):
        outline = shapely.box(*site.position_m([-0.5, -0.5, site.columns - 0.5, site.rows - 0.5]))
        for west, south, east, north in site.obstacles:
            axes.add_patch(Rectangle((west, south), east - west, north - south, fc="#DDDDDD", ec=GREY, hatch="//"))
    plot_polygon(outline, axes, add_points=False, facecolor="none", edgecolor=GREY, zorder=2)
    axes.set(aspect="equal", xlabel="east (m)", ylabel="north (m)")
    axes.grid(False)


def draw_turbines(axes: Axes, layout: Layout, **style: Any) -> Any:
    """Pass `c` to colour the turbines by a value; the result then takes a colour bar."""
    defaults: dict[str, Any] = {"s": 22, "c": BLACK, "edgecolors": BLACK, "linewidths": 0.4, "zorder": 3}
    return axes.scatter(layout.x_m, layout.y_m, **(defaults | style))


def draw_wakes(
    axes: Axes,
    layout: Layout,
    turbine: Types,
    wind: Climate,
    wake: Wake,
    bounds: tuple[float, ...],
    most: float = 0.3,
) -> Any:
    """Shades the speed deficit in per cent, up to the fraction `most`, over (west, south, east, north)."""
    west, south, east, north = bounds
    x, y = np.meshgrid(np.linspace(west, east, 320), np.linspace(south, north, 320))
    deficit = 100 * (1 - wake_field(layout, turbine, wind, wake, x, y))
    return axes.imshow(
        deficit, extent=(west, east, south, north), origin="lower", cmap="Blues", vmin=0, vmax=100 * most
    )


def draw_single_wake(axes: Axes, turbine: Turbine, wake: Wake, start_m: float = -200.0) -> None:
    """A top-hat wake seen from above, drawn by the model itself."""
    radius, far_m = turbine.diameter_m / 2, 600
    view = (start_m, -160, 800, 160)
    shading = draw_wakes(axes, Layout([0], [0]), turbine, Climate.single(270, 10), wake, view, most=0.7)
    axes.figure.colorbar(shading, ax=axes, label=DEFICIT_LABEL, shrink=0.8)
    axes.plot([0, 0], [-radius, radius], color=BLACK, linewidth=3)
    edge = radius + wake.expansion * far_m
    for start, end in (((far_m, 0), (far_m, edge)), ((0, -125), (far_m, -125))):
        axes.annotate("", end, start, arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0})
    axes.text(far_m + 18, edge / 2, f"R + kx\n= {edge:.0f} m", va="center")
    axes.text(far_m / 2, -120, f"x = {far_m} m", ha="center", va="bottom")
    axes.text(0, radius + 22, f"R = {radius:g} m", ha="center")
    axes.annotate("wind", (start_m + 170, -100), (start_m + 20, -100), va="center", arrowprops={"arrowstyle": "->"})
    axes.set(xlabel="downwind (m)", ylabel="across (m)")
    axes.grid(False)


def draw_rose(axes: Any, climate: Climate) -> None:
    """On polar axes: the share of time that the wind comes from each direction."""
    directions, share = climate.directions_deg, 100 * climate.direction_chances
    width = 360 / max(len(directions), 12)
    if len(directions) > ROSE_SECTORS:
        width = 360 / ROSE_SECTORS
        sector = np.floor(directions / width + 0.5).astype(int) % ROSE_SECTORS
        directions = np.linspace(0, 360 - width, ROSE_SECTORS)
        share = np.bincount(sector, share, ROSE_SECTORS).astype(float)
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.bar(np.radians(directions), share, width=np.radians(width), color=BLUE, edgecolor="white", linewidth=0.4)
    axes.set_xticks(np.radians([0, 90, 180, 270]), ["N", "E", "S", "W"])
    axes.yaxis.get_major_locator().base.set_params(nbins=3)
    axes.set_rlabel_position(directions[share.argmax()] + 150)
    axes.tick_params(labelsize=7.5, pad=0)
    axes.set_title("wind from (% of time)")
