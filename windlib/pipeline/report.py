"""The pages that quote the results: figures/index.html, figures/outputs.csv and the README's findings."""

import csv
import io
import re
import shlex
import shutil
from hashlib import sha256
from pathlib import Path
from typing import Any

import jinja2
from PIL import Image

from windlib.files import KEPT, set_aside, write_whole
from windlib.notebook.outputs import as_markdown, heading
from windlib.pipeline.checksums import files_in
from windlib.pipeline.results import Result, read_notes
from windlib.version import __version__

BLOCK = re.compile(r"<!-- Written by ./reproduce.sh \((\w*)\) -->\n(.*?)<!-- End of the findings -->", re.DOTALL)


def _item(result: Result, name: str) -> dict[str, Any]:
    formats = [suffix for suffix in ("png", "pdf", "csv", "tex") if (result.folder / f"{name}.{suffix}").exists()]
    item = {"name": name, "heading": heading(name), "caption": result.captions[name], "formats": formats}
    if "png" in formats:
        with Image.open(result.folder / f"{name}.png") as picture:
            item["size"] = picture.size
    return item | {"table": result.tables.get(name)}


def _numbered(result: Result, kind: str) -> list[dict[str, Any]]:
    names = [name for name in result.captions if name.startswith(f"{kind}_")]
    return [_item(result, name) for name in sorted(names, key=lambda name: int(name.split("_")[1]))]


def _section(result: Result) -> dict[str, Any]:
    extras = {name: _item(result, name) for name in result.captions if name.startswith("extra_")}
    files = [path for path in files_in(result.folder) if not path.endswith(".json") and KEPT not in path]
    return result.entry | {
        "name": result.name,
        "answer": result.prose.get("answer"),
        "key": extras.pop("extra_key", None),
        "findings": result.findings,
        "rules": read_notes(result.folder, "rules"),
        "groups": {
            "The paper's tables": _numbered(result, "table"),
            "The paper's figures": _numbered(result, "figure"),
            "Our own results": list(extras.values()),
        },
        "files": [path for path in files if path.split(".")[0] not in result.captions],
    }


def report(results: list[Result], with_article: bool = False) -> str:
    """One offline page of every answer, figure and table."""
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    pages = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    sections = [_section(result) for result in results]
    return pages.get_template("report.html").render(sections=sections, version=__version__, article=with_article) + "\n"


def _command(notebook: str, entry: dict[str, Any]) -> str:
    words = ["./reproduce.sh", notebook]
    if entry["profile"] != "default":
        words.append(f"--{entry['profile']}")
    for name in entry["overridden"]:
        words += ["-p", name, str(entry["parameters"][name])]
    return shlex.join(words)


def list_of_outputs(results: list[Result]) -> str:
    """For each numbered table and figure: its files, its notebook, its command and the data that the notebook read."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["paper", "output", "files", "notebook", "command", "inputs"])
    for result in results:
        notebook, entry = result.name, result.entry
        made_by = f"notebooks/{notebook}.ipynb", _command(notebook, entry), "; ".join(entry.get("inputs", ()))
        for item in _numbered(result, "table") + _numbered(result, "figure"):
            files = [f"figures/{notebook}/{item['name']}.{suffix}" for suffix in item["formats"]]
            writer.writerow([entry["title"], item["heading"], "; ".join(files), *made_by])
    return text.getvalue()


def _paper(paper: Result) -> str:
    name, title = paper.name, paper.entry["title"]
    table = "| Claim | We get its numbers? | Claim true? |\n|---|---|---|\n"
    for row in paper.findings:
        table += f"| {as_markdown(row['claim'])} | {row['numbers']} | {row['conclusion']} |\n"
    heading, picture = f"### [{title}](notebooks/{name}.ipynb)", f"![{title}](figures/{name}/extra_key.png)"
    return "\n\n".join([heading, as_markdown(paper.prose["answer"]), picture, table])


def findings(results: list[Result]) -> str:
    return "\n".join(_paper(result) for result in results if result.findings)


def _seal(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:8]


def update_readme(path: Path, results: list[Result]) -> None:
    """Only between the markers. The first holds a checksum, which tells whether someone has edited the findings."""
    page = path.read_text(encoding="utf-8") if path.exists() else ""
    old, new = BLOCK.search(page), findings(results)
    if not old or old[2] == new:
        return
    if old[1] != _seal(old[2]):
        shutil.copyfile(set_aside(path), path)
    write_whole(path, page[: old.start(1)] + _seal(new) + page[old.end(1) : old.start(2)] + new + page[old.end(2) :])
