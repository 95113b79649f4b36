"""The wind-cube paper's figures, and ours beyond it."""

from matplotlib.figure import Figure
from windlib.studies.wind_cube import tables
from windlib.studies.wind_cube.study import ALGORITHMS, Study

from windlib.model.cube import Cube
from windlib.plots.search import draw_spread
from windlib.plots.style import BLACK, PUBLISHED, colour, panels, shared_legend
from windlib.problems.cube.cases import TURBINES
from windlib.problems.cube.fitting import published_cube, stand_in
from windlib.problems.cube.wind import SeasonalWind, hurghada_means, hurghada_weibull
from windlib.problems.published import published
from windlib.studies.cube import figures as today


def power_limits(designs: dict[str, Cube]) -> Figure:
    figure, axes = panels(1, len(designs), height=3.4, squeeze=False)
    for panel, (name, cube) in zip(axes[0], designs.items(), strict=True):
        today.draw_power_limits(panel, cube, name)
    shared_legend(figure)
    return figure


def cube_drawing(study: Study) -> Figure:
    return today.cube_drawing({name: study.design(name) for name in TURBINES})


def _beside_hurghada(wind: SeasonalWind) -> SeasonalWind:
    """The chosen wind, unless that is Hurghada's, which is drawn anyway."""
    return stand_in() if wind.label in (hurghada_means().label, hurghada_weibull().label) else wind


def monthly_wind(wind: SeasonalWind) -> Figure:
    return today.monthly_wind(_beside_hurghada(wind))


def wind_through_year(wind: SeasonalWind) -> Figure:
    return today.wind_through_year(_beside_hurghada(wind))


def power_through_year(study: Study, turbine: str, with_cube: bool) -> Figure:
    return today.monthly_power(study.wind, turbine, "our GBO design", study.design(turbine), with_cube)


def distance_from_exact(study: Study) -> Figure:
    figure, axes = panels(2, 2, height=5.2, sharex=True)
    quoted = published("wind_cube_designs").query("run.isna()")
    for column, (way, rows) in enumerate(tables.excess_volumes(study).items()):
        for panel, name in zip(axes[:, column], study.cases, strict=True):
            own = rows[rows["turbine"] == name]
            draw_spread(panel, {algorithm: own[own["algorithm"] == algorithm]["excess"] for algorithm in ALGORITHMS})
            panel.set(title=f"{name}: {way}", ylabel="volume above the optimum (%)")
            if column == 0 and study.settings.wind == "fitted":
                excess = 100 * (quoted[quoted["turbine"] == name]["volume_m3"] / study.optima[name].volume_m3 - 1)
                panel.plot(range(len(excess)), excess, "o", color=BLACK, label="published", **PUBLISHED)
    shared_legend(figure)
    return figure


def trade_off(study: Study) -> Figure:
    figure, axes = panels(1, 2, height=3.4)
    for panel, (name, case) in zip(axes, study.cases.items(), strict=True):
        curve, runs = tables.trade_off(case), tables.gbo_runs(study, name)
        panel.plot(curve["legp"], curve["volume_m3"], color=BLACK, label="least volume for a LEGP")
        panel.plot(runs["legp"], runs["volume_m3"], "o", color=colour("gbo"), alpha=0.6, label="GBO runs")
        cube = published_cube(name)
        panel.plot(case.legp(cube), cube.volume_m3, "o", color=BLACK, label="published design, this wind", **PUBLISHED)
        panel.set(title=f"{name} turbine", xlabel="LEGP (share of rated energy lost)", ylabel="$R_1 R_2 h_2$ (m³)")
    shared_legend(figure)
    return figure
