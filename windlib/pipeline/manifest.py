"""figures/manifest.json: what made each notebook's outputs, and their checksums. It holds no times or host names."""

import json
import os
import platform
from importlib import metadata
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
from llvmlite.binding import get_host_cpu_name

from windlib.errors import InputError
from windlib.paths import DATA, ROOT
from windlib.pipeline.checksums import checksum, files_in
from windlib.pipeline.plan import Plan
from windlib.version import __version__

MANIFEST, INDEX, ARTICLE = "figures/manifest.json", "figures/index.html", "figures/article.pdf"
OUTPUTS = "figures/outputs.csv"
FORMAT_VERSION = 1
PACKAGES = ("numpy", "numba", "llvmlite", "scipy", "pandas", "matplotlib", "pillow", "shapely", "pyproj", "papermill")
Manifest = dict[str, Any]


def data() -> dict[str, str]:
    """The checksums of the project's data and records. The default runs are outputs."""
    paths = [DATA / name for name in files_in(DATA)]
    paths = [path for path in paths if path.parent not in (DATA / "runs", DATA / "runs/journal")]
    paths = [path for path in paths if path.suffix != ".md" and not path.name.startswith(".")]
    return {path.relative_to(ROOT).as_posix(): checksum(path) for path in paths}


def entry(plan: Plan, runs: int, inputs: dict[str, str], outputs: dict[str, str]) -> dict[str, Any]:
    return {
        "title": plan.title,
        "version": __version__,
        "profile": plan.settings["profile"],
        "seed": plan.settings["seed"],
        "parameters": json.loads(json.dumps(plan.settings, default=str)),  # as they will be read back
        "overridden": sorted(set(plan.overrides) - {"profile"}),
        "edited": plan.edited,
        "runs": runs,
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": os.environ.get("NUMBA_CPU_NAME") or get_host_cpu_name(),
        "numpy_simd": np.show_config("dicts")["SIMD Extensions"].get("found", []),  # these change its last digits
        "packages": {name: metadata.version(name) for name in PACKAGES},
        "inputs": inputs,
        "sha256": outputs,
    }


def to_text(entries: dict[str, Any], summaries: dict[str, str], data: dict[str, str]) -> str:
    """`summaries` has the checksums of the outputs that belong to no one notebook."""
    head = {"format": "windlib-manifest", "format_version": FORMAT_VERSION, "version": __version__}
    return json.dumps(head | {"sha256": summaries, "data": data, "notebooks": entries}, indent=1) + "\n"


def outputs_of(manifest: Manifest) -> dict[str, str]:
    """The checksum of every output, by its path from the folder that holds figures/."""
    parts = [manifest, *manifest["notebooks"].values()]
    return {name: digest for part in parts for name, digest in part["sha256"].items()}


def read_manifest(root: Path) -> Manifest:
    path = root / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
        version = manifest["format_version"]
        outputs = [PurePosixPath(name) for name in outputs_of(manifest)] if version <= FORMAT_VERSION else []
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} is damaged or is not windlib's; move it away, and reproduce with --resume") from None
    if version > FORMAT_VERSION:
        raise InputError(f"{path} has manifest version {version}; this windlib reads up to version {FORMAT_VERSION}")
    if any(name.is_absolute() or ".." in name.parts for name in outputs):  # a rebuild deletes outdated outputs
        raise InputError(f"{path} lists files outside {root}")
    return manifest
