"""What a rebuild's notebooks wrote, as the one source of the report, the article and the README's findings."""

import csv
import json
import re
from pathlib import Path
from typing import Any

from windlib.pipeline.plan import OWN_SITE, READING_ORDER
from windlib.pipeline.verify import check_runs
from windlib.plots.tables import is_numeric
from windlib.runs.experiment import RECORDS
from windlib.runs.store import SUFFIX
from windlib.studies.study import UNSUPPORTED


def read_table(path: Path) -> list[dict[str, str]]:
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def read_notes(folder: Path, kind: str) -> dict[str, Any]:
    """What a notebook wrote with `Outputs.note`."""
    path = folder / f"{kind}.json"
    return json.loads(path.read_bytes()) if path.exists() else {}


def _table(header: list[str], *rows: list[str]) -> dict[str, Any]:
    numeric = [is_numeric([row[column] for row in rows]) for column in range(len(header))]
    return {"header": header, "rows": rows, "numeric": numeric}


class Result:
    """One notebook's entry in the manifest, and the texts and tables in its folder of figures."""

    def __init__(self, name: str, entry: dict[str, Any], folder: Path) -> None:
        self.name, self.entry, self.folder = name, entry, folder
        self.prose, self.captions = read_notes(folder, "prose"), read_notes(folder, "captions")
        self.tables = {name: _table(*lines) for name, lines in read_notes(folder, "tables").items()}
        # An earlier release's results, left in the same folder, have no printed tables and judge claims in another way.
        self.is_study = "answer" in self.prose and bool(self.tables)
        self.findings = read_table(folder / "findings.csv") if self.is_study else []

    def changes(self) -> list[str]:
        """How the notebook's question is not the archive's."""
        changes = [f"{self.name} had {key} = {self.entry['parameters'][key]}" for key in self.entry["overridden"]]
        changes += [f"{self.name} had {key} edited" for key in self.entry.get("edited", ())]
        if self.entry["profile"] != "default":
            changes.insert(0, f"{self.name} used the {self.entry['profile']} profile")
        return changes

    def unsupported(self) -> list[str]:
        """The notebook's sentences that its results do not bear out."""
        texts = [*self.prose.values(), *(row["why"] for row in self.findings)]
        return [found.strip() for text in texts for found in re.findall(re.escape(UNSUPPORTED) + r"(.*)]", text)]


def departures(results: list[Result]) -> list[str]:
    """Why these are not the archived results; empty if they are. Slow then, since it scores every record."""
    studies = {result.name: result for result in results if result.is_study}
    found = [f"{name} was not rebuilt" for name in READING_ORDER if name not in (*studies, OWN_SITE)]
    found += [change for study in studies.values() for change in study.changes()]
    found += [f"{name} has sentences that are not borne out" for name, study in studies.items() if study.unsupported()]
    if found:
        return found
    stale = [path for path in sorted(RECORDS.glob(f"*{SUFFIX}")) if check_runs(path)[1]]
    return [f"the model has changed, so that records in {path.name} no longer apply" for path in stale]
