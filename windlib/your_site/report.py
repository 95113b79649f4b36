"""The files that an optimisation leaves: the layout in each format, and a report to send on."""

import base64
from importlib.resources import files

import jinja2

from windlib.errors import InputError, assume
from windlib.plots.style import png_bytes
from windlib.readers.export import layout_csv, layout_geojson, plant_yaml
from windlib.readers.plants.plant import Plant
from windlib.readers.source import log
from windlib.version import __version__
from windlib.your_site import figures, findings, results
from windlib.your_site.proposal import Proposal

PRINT_DPI = 160


def report_html(proposal: Proposal) -> str:
    """One file with no script and no link to anything. All text is escaped."""
    drawn = {
        "layout": figures.layout(proposal),
        "wakes": figures.wakes(proposal, *figures.prevailing(proposal)),
        "wind": figures.wind(proposal),
        "convergence": figures.convergence(proposal),
    }
    if proposal.curves:
        drawn["cost"] = figures.cost(proposal)
    template = (files("windlib.your_site") / "report.html").read_text(encoding="utf-8")
    return jinja2.Template(template, autoescape=True, undefined=jinja2.StrictUndefined).render(
        proposal=proposal,
        size=findings.size(proposal),
        version=__version__,
        pictures={name: base64.b64encode(png_bytes(figure, PRINT_DPI)).decode() for name, figure in drawn.items()},
        captions=figures.CAPTIONS,
        summary=results.on_its_side(results.worded(results.summary(proposal.compared, proposal.inputs.cost))),
        checks=results.worded(results.by_wake_model(proposal.checks, "check")),
        turbines=results.worded(results.per_turbine(proposal.best, proposal.inputs.cost)),
    )


def layout_file(proposal: Proposal) -> dict[str, str]:
    return {"layout.csv": layout_csv(proposal.best.layout, proposal.inputs.turbine.hub_height_m)}


def result_files(proposal: Proposal) -> dict[str, str]:
    layout, inputs, written = proposal.best.layout, proposal.inputs, layout_file(proposal)
    if layout.crs:
        written["layout.geojson"] = layout_geojson(proposal.best)
    plant = Plant(inputs.turbines_of(layout), proposal.problem.climate, inputs.wake, inputs.site, layout)
    try:
        written["plant.yaml"] = plant_yaml(plant, proposal.name)
    except InputError as error:
        assume(f"there is no plant.yaml: {error}")
    if inputs.neighbours:
        log.info("plant.yaml holds the new farm alone; give --neighbours again to compute it among them")
    turbines = results.for_spreadsheet(results.per_turbine(proposal.best, inputs.cost))
    written["turbines.csv"] = turbines.to_csv(index=False, float_format="%.10g", lineterminator="\n")
    return written | {"report.html": report_html(proposal)}
