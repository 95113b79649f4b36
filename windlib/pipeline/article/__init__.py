"""figures/article.pdf: the study as an article, typeset by Typst from the notebooks' results.

The templates state no result of their own. Each is a text, table or figure that a notebook wrote.
"""

import json
import shutil
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from windlib.errors import assume
from windlib.paths import DATA
from windlib.pipeline.results import Result, read_table
from windlib.version import __version__

TEMPLATES = Path(__file__).parent


def _for_typst(study: Result) -> dict[str, Any]:
    return {
        "name": study.name,
        "title": study.entry["title"],
        "has_section": (TEMPLATES / f"{study.name}.typ").exists(),
        "prose": study.prose,
        "captions": study.captions,
        "tables": study.tables,
        "findings": study.findings,
        "choices": read_table(DATA / "readings" / f"{study.name}.csv"),
    }


def article(results: list[Result], departures: list[str]) -> bytes | None:
    studies = [result for result in results if result.is_study]
    if not studies:
        return None
    if not find_spec("typst"):
        assume("figures/article.pdf is not built, since that needs the package typst (the extra `article`)")
        return None
    import typst

    by_name = {study.name: _for_typst(study) for study in studies}
    data = {"version": __version__, "departures": departures, "studies": by_name}
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / "results.json").write_text(json.dumps(data), encoding="utf-8")
        for path in [*TEMPLATES.glob("*.typ"), *TEMPLATES.glob("*.yml")]:
            shutil.copyfile(path, folder / path.name)
        for study in studies:
            (folder / study.name).mkdir()
            for path in study.folder.glob("*.pdf"):
                shutil.copyfile(path, folder / study.name / path.name)
        return typst.compile(str(folder / "main.typ"), ignore_system_fonts=True)
