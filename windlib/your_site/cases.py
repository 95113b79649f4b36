"""The notebook's search as a stored run, so that opening the notebook repeats no search."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from windlib.errors import SERIOUS, assume
from windlib.model.site import Site
from windlib.problems.layout_case import LayoutCase, layout_of
from windlib.readers.remarks import collected
from windlib.runs.experiment import get_runs
from windlib.runs.task import Outcome, Task, canonical
from windlib.search.optimize import default_evaluations
from windlib.search.problem import Problem
from windlib.your_site.inputs import read_inputs, with_example
from windlib.your_site.problem import pose, search
from windlib.your_site.proposal import Proposal
from windlib.your_site.settings import Settings

NOT_OF_THE_CASE = ("profile", "seed", "evaluations", "site_name", "results_folder")


@dataclass(frozen=True)
class SiteCase(LayoutCase):
    """`choices` is JSON of the settings that differ from the defaults. `digest` changes when any file read does.

    Revision 1, which windlib 0.1.0 stored, takes the map's y axis for north and ignores a layout's own hub heights.
    Revision 2, of 0.2.0, does not spread a few directions over their sectors.
    """

    kind: ClassVar[str] = "your_site"
    choices: str
    digest: str
    revision: int = 1

    @classmethod
    def of(cls, settings: Settings, problem: Problem, read: Sequence[Path] = ()) -> "SiteCase":
        """`read` lists every file that the readers opened, which may be more than the settings name."""
        defaults = asdict(Settings())
        choices = {k: v for k, v in asdict(settings).items() if v != defaults[k] and k not in NOT_OF_THE_CASE}
        named, digest = with_example(settings).files(), hashlib.sha256()
        for path in [*named, *(path for path in read if not any(map(path.samefile, named)))]:
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))  # git may change line ends
        case = cls(canonical(choices), digest.hexdigest()[:16], revision=3)
        vars(case)["problem"] = problem  # so that the files are read once
        return case

    @cached_property
    def problem(self) -> Problem:
        settings = with_example(Settings(**json.loads(self.choices)))
        if self.revision < 3:
            settings = replace(settings, exact_directions=True)
        with collected(quiet=True):
            _, problem = pose(read_inputs(settings), settings)
        if self.revision > 1:
            return problem
        assert isinstance(problem.site, Site)
        heights_m = settings.hub_heights_m or (problem.turbine.hub_height_m, problem.turbine.hub_height_m)
        return replace(problem, site=replace(problem.site, crs=None), hub_heights_m=heights_m)

    def solve(self, algorithm: str, budget: int, rng: np.random.Generator, **options: Any) -> Outcome:
        best = search(self.problem, budget, rng, algorithm=algorithm)
        return self.outcome(best.layout, best.evaluations, best.history)


def run_study(settings: Settings) -> Proposal:
    """Assumptions are kept in the result, not shown as warnings."""
    with collected(quiet=True) as remarks:
        left = [name for name in ("boundary_file", "wind_file", "turbine_file") if getattr(settings, name) is None]
        if left and settings.files() and not settings.plant_file:
            assume(f"the bundled example stands in for {' and '.join(left)}", SERIOUS)
        inputs, problem = pose(read_inputs(with_example(settings)), settings)
        case = SiteCase.of(settings, problem, remarks.files)
        task = Task(case, "search", settings.evaluations or default_evaluations(problem), settings.seed)
        (run,) = get_runs("your_site", [task])
        found = replace(layout_of(run), crs=getattr(problem.site, "crs", None))
        proposal = Proposal(settings, inputs, problem, found, run.evaluations, run.history, remarks)
        for caveat in proposal.caveats:
            assume(caveat)
    return proposal
