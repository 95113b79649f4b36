"""`windlib verify`: do the outputs match their checksums, and do the stored designs still earn their scores?"""

import importlib
import pkgutil
from argparse import Namespace
from pathlib import Path

from windlib.errors import InputError
from windlib.files import KEPT
from windlib.paths import INSTALLED, ROOT
from windlib.pipeline.checksums import archived, faults_in, files_in
from windlib.pipeline.manifest import MANIFEST, outputs_of, read_manifest
from windlib.pipeline.workspace import Workspace
from windlib.runs.experiment import NAMED_RUNS, verify_all
from windlib.runs.store import SUFFIX, Record, read_records
from windlib.runs.task import Case


def results_folder(folder: Path) -> Path:
    """The folder that holds figures/, given that folder or figures/ itself."""
    folder = folder.expanduser().resolve()
    for candidate in (folder, folder.parent) if folder.name == "figures" else (folder,):
        if (candidate / MANIFEST).exists():
            return candidate
    raise InputError(f"{folder} has no {MANIFEST}, so it holds no finished rebuild")


def check_outputs(root: Path) -> tuple[int, list[str]]:
    """How many files have a checksum, and what is wrong with them."""
    manifest = read_manifest(root)
    expected = outputs_of(manifest)
    inputs = [entry.get("inputs", {}) for entry in manifest["notebooks"].values()]
    # A copy of the project holds the inputs too; a plain output folder does not.
    lists = [expected, *inputs, manifest.get("data", {}), archived(root)] if (root / "windlib").is_dir() else [expected]
    faults = list(dict.fromkeys(fault for each in lists for fault in faults_in(root, each)))
    if (Workspace(root).ready / MANIFEST).exists():
        faults.append("a rebuild stopped while publishing; reproduce with --resume to finish it")
    for notebook in manifest["notebooks"]:
        present = [f"figures/{notebook}/{name}" for name in files_in(root / "figures" / notebook)]
        strays = [name for name in present if name not in expected and "/." not in name and KEPT not in name]
        faults += [f"{name} is not in the manifest" for name in strays]
    return len({name for each in lists for name in each}), faults


def _load_cases(records: list[Record]) -> None:
    """A kind of case registers itself on import. The search ends with the last that these runs need."""
    cases = [record["settings"].get("case") for record in records]
    kinds = {str(case.get("kind")) for case in cases if isinstance(case, dict)}
    for package in ("windlib.problems", "windlib.your_site", "windlib.contest", "windlib.studies"):
        for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
            if kinds <= Case.kinds.keys():
                return
            importlib.import_module(module.name)


def check_runs(path: Path) -> tuple[int, list[str]]:
    """How many runs a store file holds, and what is wrong with them."""
    try:
        records = read_records(path)
    except InputError as error:
        return 0, [str(error)]
    _load_cases(records)
    faults = [f"{path}: {fault}" for fault in verify_all(records)[1]]
    more = [f"{path}: and {len(faults) - NAMED_RUNS} more runs"] if len(faults) > NAMED_RUNS else []
    return len(records), faults[:NAMED_RUNS] + more


def run(options: Namespace) -> int:
    own = options.folder is None and INSTALLED  # a wheel has the runs, but not the figures
    root = ROOT if own else results_folder(options.folder or ROOT)
    outputs, faults = (0, []) if own else check_outputs(root)
    runs = 0
    for path in sorted(path for path in (root / "data/runs").rglob(f"*{SUFFIX}") if KEPT not in path.name):
        count, found = check_runs(path)
        runs, faults = runs + count, faults + found
    for fault in faults:
        print(fault)
    print(f"Checked {outputs} files and {runs} runs in {root}: {'FAILED' if faults else 'all agree'}.")
    return 1 if faults else 0
