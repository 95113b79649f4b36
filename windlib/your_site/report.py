"""What an optimisation leaves in its folder: the layout in each format, and a report to send on."""

import base64
import json
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import jinja2

from windlib.errors import InputError, assume
from windlib.files import make_way, own_checksum, set_aside, write_whole
from windlib.plots.style import png_bytes
from windlib.readers.export import layout_csv, layout_geojson
from windlib.readers.plants.plant import Plant, plant_yaml
from windlib.readers.source import log
from windlib.version import __version__
from windlib.your_site import figures, results
from windlib.your_site.proposal import Proposal

PRINT_DPI = 160
RESULTS = ("layout.csv", "layout.geojson", "plant.yaml", "turbines.csv", "report.html")
LEDGER, FORMAT = ".windlib-optimize.json", "windlib-written-files"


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
    template = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    return jinja2.Template(template, autoescape=True, undefined=jinja2.StrictUndefined).render(
        proposal=proposal,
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


class ResultsFolder:
    """All its files come from one run. A ledger has their checksums, so that only our own, unedited are replaced."""

    def __init__(self, path: Path, inputs: Sequence[Path]) -> None:
        """Fails before the search rather than after it."""
        self.path, self._inputs = path, inputs
        if path.exists() and not path.is_dir():
            raise InputError(f"--out needs a folder, but {path} is a file")
        if sources := [name for name in self._earlier() if self._is_input(name)]:
            raise InputError(
                f"the results would overwrite the earlier result {path / sources[0]}, which this search starts from; "
                "choose another folder with --out"
            )
        path.mkdir(parents=True, exist_ok=True)
        self._stage().cleanup()

    def write(self, files: dict[str, str]) -> None:
        """Writes all files beside the folder's own first, so that a full disk leaves the earlier run whole."""
        with self._stage() as folder:
            stage, earlier = Path(folder), self._earlier()
            for name, text in files.items():
                write_whole(stage / name, text)
            ledger = {"format": FORMAT, "sha256": {name: own_checksum(stage / name) for name in files}}
            write_whole(stage / LEDGER, json.dumps(ledger, indent=1))
            for name in RESULTS:
                was_input = self._is_input(name)
                if was_input and name not in files:
                    assume(f"{self.path / name} is an input of this search, and not one of its results")
                elif (kept := make_way(self.path / name, stage / name, earlier.get(name))) and was_input:
                    assume(f"{name} was an input of this search; wherever it is named or included, put {kept.name}")
            if self._ledger() is None and os.path.lexists(self.path / LEDGER):
                set_aside(self.path / LEDGER)
            with ThreadPoolExecutor(1) as unhurried:  # Ctrl-C reaches only the main thread, which then waits
                unhurried.submit(self._swap, list(earlier), stage, [LEDGER, *files]).result()

    def _stage(self) -> TemporaryDirectory[str]:
        return TemporaryDirectory(prefix=".windlib-writing-", dir=self.path)

    def _swap(self, earlier: list[str], stage: Path, names: list[str]) -> None:
        """The earlier run goes before the new one comes, so that even a power cut cannot mix them."""
        for name in earlier:
            (self.path / name).unlink()
        for name in names:
            (stage / name).replace(self.path / name)

    def _is_input(self, name: str) -> bool:
        path = self.path / name
        return path.exists() and any(file.exists() and path.samefile(file) for file in self._inputs)

    def _earlier(self) -> dict[str, str]:
        """The checksum of each result that is still as windlib wrote it."""
        listed = self._ledger() or {}
        return {name: listed[name] for name in RESULTS if listed.get(name, "") == own_checksum(self.path / name)}

    def _ledger(self) -> dict[str, str] | None:
        with suppress(ValueError, TypeError, KeyError):
            ledger = json.loads((self.path / LEDGER).read_bytes()) if own_checksum(self.path / LEDGER) else {}
            if ledger["format"] == FORMAT:
                return dict(ledger["sha256"])
        return None
