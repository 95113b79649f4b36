"""`windlib reproduce`: check the request, execute each notebook into a stage, then publish all at once."""

import os
import sys
import time
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor, as_completed
from hashlib import sha256
from pathlib import Path
from threading import Event

from windlib.errors import InputError, check_whole
from windlib.files import write_whole
from windlib.paths import INSTALLED, ROOT
from windlib.pipeline import manifest
from windlib.pipeline.article import article
from windlib.pipeline.checksums import checksum, files_in
from windlib.pipeline.manifest import ARTICLE, INDEX, MANIFEST, OUTPUTS
from windlib.pipeline.plan import NotebookError, Plan, in_reading_order, make_plans
from windlib.pipeline.report import list_of_outputs, report, update_readme
from windlib.pipeline.results import Result, departures
from windlib.pipeline.sweep import sweep_plans, write_sweep
from windlib.pipeline.workspace import Workspace
from windlib.plots.style import print_size
from windlib.runs.cluster import connect, default_jobs
from windlib.runs.revision import is_current
from windlib.runs.store import SUFFIX, Record, Store


def _say(message: str) -> None:
    # A progress bar may be on the line. One write, since notebooks finish in threads of their own.
    clear_line = "\r\x1b[K" if sys.stdout.isatty() else ""
    print(f"{clear_line}{message}\n", end="", flush=True)


def _parameters(options: Namespace) -> dict[str, str]:
    given = dict(options.parameters or ())
    if options.profile and given.setdefault("profile", options.profile) != options.profile:
        raise InputError(f"--{options.profile} contradicts -p profile {given['profile']}")
    return given


def output_folder(options: Namespace, given: dict[str, str]) -> Path:
    """Only a plain rebuild in a checkout may replace the project's own results."""
    out, name = options.out, given.get("profile", "default")
    if options.sweep:
        name += f"-sweep-{options.sweep[0]}"
    elif given.keys() - {"profile"} or options.print_size:
        name += "-custom"
    if out is None and name == "default" and not given and not INSTALLED:
        return ROOT
    if out is None:
        return (Path.cwd() if INSTALLED else ROOT) / "results" / name
    out = out.expanduser().resolve()
    own = [ROOT / name for name in ("figures", "data", "notebooks", "windlib")]
    if out == ROOT or (out / "reproduce.sh").exists() or any(out.is_relative_to(folder) for folder in own):
        raise InputError(f"--out {out} would write among a project's own files; choose another folder")
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} is a file, not a folder")
    return out


def _machine_settings(options: Namespace) -> dict[str, str]:
    jobs = default_jobs() if options.jobs is None else options.jobs
    check_whole("--jobs", jobs, 1)
    address = options.scheduler or os.environ.get("WINDLIB_SCHEDULER", "")
    if address:
        with connect(address) as client:
            threads = sum(client.nthreads().values())
        _say(f"The cluster has {threads} threads." if threads else "The cluster has no workers yet; runs will wait.")
    machine = {"WINDLIB_JOBS": str(jobs), "WINDLIB_SCHEDULER": address, "WINDLIB_PROGRESS": "terminal"}
    return machine | {"WINDLIB_PRINT_SIZE": options.print_size or ""}


def _inputs(plans: list[Plan]) -> set[Path]:
    """The files that parameters name."""
    values = [value for plan in plans for value in plan.settings.values()]
    values += [item for value in values if isinstance(value, tuple) for item in value]
    return {Path(value).resolve() for value in values if isinstance(value, str) and os.path.isfile(value)}  # noqa: PTH113


def _check_sentences(result: Result) -> None:
    if not result.changes() and (sentences := result.unsupported()):
        raise NotebookError(f"{result.name} says what its results do not bear out: {' '.join(sentences)}")


def _was_reused(earlier: Record | None, run: Record) -> bool:
    """An earlier run of another revision, or one that no longer earns its score, has been computed again."""
    return bool(earlier and earlier["score"] == run["score"] and is_current(earlier.get("revision"), run["revision"]))


class Rebuild:
    """Of some notebooks, into one output folder."""

    def __init__(self, plans: list[Plan], root: Path, machine: dict[str, str]) -> None:
        self.plans, self.root, self.machine = plans, root, machine
        self.workspace, self.data, self.stop = Workspace(root), manifest.data(), Event()

    def run(self, resume: bool, shared: dict[str, Record] | None = None) -> list[Result]:
        """`shared` are runs of other rebuilds, which need not be computed again."""
        root, workspace = self.root, self.workspace
        own = self.plans if root == ROOT else []
        with workspace.locked():
            entries = manifest.read_manifest(root)["notebooks"] if (root / MANIFEST).exists() else {}
            earlier = {plan.name: workspace.prepare_runs(plan.name, resume, shared) for plan in self.plans}
            try:
                new = self._stage_all(earlier)
                results = [
                    new.get(name) or Result(name, entries[name], root / "figures" / name)
                    for name in in_reading_order([*entries, *new])
                ]
                reasons = departures(results)
                self._stage_summary(results, article(results, reasons))
                for plan in own:
                    _check_sentences(new[plan.name])
                    if plan.path.read_bytes() != plan.source:
                        raise InputError(f"{plan.path} was edited during the rebuild, and is left as edited")
            except BaseException:
                _say("Stopped. Earlier outputs are unchanged; add --resume to continue from the finished runs.")
                raise
            sources = {f"notebooks/{plan.path.name}": sha256(plan.source).hexdigest() for plan in own}
            workspace.publish(sources, _inputs(self.plans))
        if own and not reasons:
            update_readme(ROOT / "README.md", results)
        return [new[plan.name] for plan in self.plans]

    def _stage_all(self, earlier: dict[str, dict[str, Record]]) -> dict[str, Result]:
        """A quick rebuild is mostly compiling and plotting, which use one core each, so its notebooks run abreast."""
        jobs = int(self.machine["WINDLIB_JOBS"])
        at_once = min(jobs, len(self.plans)) if self.plans[0].settings["profile"] == "quick" else 1
        with ThreadPoolExecutor(at_once) as pool:
            try:
                futures = [pool.submit(self._stage, plan, earlier[plan.name], jobs // at_once) for plan in self.plans]
                return {future.result().name: future.result() for future in as_completed(futures)}
            finally:
                pool.shutdown(wait=False, cancel_futures=True)
                self.stop.set()

    def _stage(self, plan: Plan, earlier: dict[str, Record], jobs: int) -> Result:
        from windlib.pipeline.execute import execute  # slow to import, and a mistake should be reported at once

        name, stage, start = plan.name, self.workspace.stage, time.monotonic()
        _say(f"{name}: started, {plan.settings['profile']} profile")
        folder, log = stage / "figures" / name, self.workspace.new_runs(name) / "opened.txt"
        folder.mkdir(parents=True)
        write_whole(log, "")
        variables = self.machine | {
            "WINDLIB_JOBS": str(jobs),
            "WINDLIB_OPENED": str(log),
            "WINDLIB_FIGURES": str(folder.parent),
            "WINDLIB_RUNS": str(self.workspace.new_runs(name)),
            "WINDLIB_EARLIER_RUNS": str(self.workspace.earlier_runs(name)),
        }
        write_whole(stage / "notebooks" / plan.path.name, execute(plan, variables, self.stop))
        runs = self.workspace.stage_runs(name)
        paths = [f"notebooks/{plan.path.name}", *(f"figures/{name}/{path}" for path in files_in(folder))]
        if runs:
            paths.append(f"data/runs/{name}{SUFFIX}")
        outputs = {path: checksum(stage / path) for path in sorted(paths)}
        opened = set(log.read_text(encoding="utf-8").splitlines())
        inputs = {path: digest for path, digest in self.data.items() if str(ROOT / path) in opened}
        counted = "1 run" if len(runs) == 1 else f"{len(runs)} runs"
        if earlier:
            counted += f" ({sum(_was_reused(earlier.get(key), run) for key, run in runs.items())} from before)"
        _say(f"{name}: {counted}, {len(outputs)} files, {time.monotonic() - start:.0f} s")
        return Result(name, manifest.entry(plan, len(runs), inputs, outputs), folder)

    def _stage_summary(self, results: list[Result], pdf: bytes | None) -> None:
        stage = self.workspace.stage
        files = {INDEX: report(results, with_article=bool(pdf)), ARTICLE: pdf, OUTPUTS: list_of_outputs(results)}
        summaries = {}
        for name, content in files.items():
            if content:
                write_whole(stage / name, content)
                summaries[name] = checksum(stage / name)
        entries = {result.name: result.entry for result in results}
        write_whole(stage / MANIFEST, manifest.to_text(entries, summaries, self.data))


def _sweep(options: Namespace, given: dict[str, str]) -> None:
    name, values = options.sweep
    plans, root = sweep_plans(options.notebooks, given, name, values), output_folder(options, given)
    machine = _machine_settings(options)
    shared: dict[str, Record] = {}
    for folder, plan in plans.items():
        _say(folder)
        Rebuild([plan], root / folder, machine).run(options.resume, shared)
        shared |= Store(root / folder / "data/runs", plan.name).published
    write_sweep(root, name, plans, print_size(options.print_size))
    _say(f"\nResults are in {root}: sweep.csv, its plot, and a folder for each value.")


def _rebuild(options: Namespace, given: dict[str, str]) -> None:
    plans, root = make_plans(options.notebooks, given), output_folder(options, given)
    results = Rebuild(plans, root, _machine_settings(options)).run(options.resume)
    _say(f"\nResults are in {root}: figures/, notebooks/ and data/runs/.\nOpen {root / INDEX}")
    for result in results:  # in another folder the outputs are written first, with such sentences marked
        _check_sentences(result)


def run(options: Namespace) -> int:
    given = _parameters(options)
    print_size(options.print_size)  # refuses a wrong one before any work
    try:
        if options.sweep:
            _sweep(options, given)
        else:
            _rebuild(options, given)
    except NotebookError as error:
        print(error, file=sys.stderr)
        return 1
    return 0
