"""The arena: anyone's optimiser against the built-in ones, on equal budgets and from the same seed."""

import inspect
import os
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from windlib.contest.code import Code
from windlib.contest.entrants import BudgetSpent, OwnCase, OwnProblem, PythonTask
from windlib.contest.results import Contest, Problem
from windlib.contest.rivals import IN_PYTHON, library_version
from windlib.errors import InputError, assume, check_choice, check_whole
from windlib.optimizers.minimize import METHODS, OPTION_NAMES
from windlib.paths import DATA, INSTALLED
from windlib.plots.style import label
from windlib.problems.benchmark_cases import ARENA_PROBLEMS, STUDY, BenchmarkProblem, benchmark
from windlib.runs.experiment import get_runs, own_store
from windlib.runs.store import Store
from windlib.runs.task import Run, Task, attempt

Optimiser = Callable[[Callable[..., Any], list[tuple[float, float]], int, np.random.Generator], Any]
Options = dict[str, Any]
Entry = tuple[str, Run]  # with its problem's title
BUILT_IN = ("anneal", *METHODS)  # the default rivals
RIVAL_OPTIONS = {"anneal": [], **OPTION_NAMES}
RIVAL_OPTIONS |= {name: list(inspect.signature(rival).parameters)[4:] for name, rival in IN_PYTHON.items()}
PYTHON_LABELS = {"pso": "PSO", "cmaes": "CMA-ES"}
DEFAULT_PROBLEMS = ("iea37_16", "ecpo_case_3", "micrositing_54")
STARTING_SECONDS = 2  # of a process, with its kernels


def chosen(what: str, names: str | Iterable[str], choices: Iterable[str]) -> tuple[str, ...]:
    """One name or several, each checked and each once."""
    given = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    for name in given:
        check_choice(what, name, list(choices))
    if not given:
        raise InputError(f"name at least one {what}")
    return tuple(dict.fromkeys(given))


def _problem(given: Any, name: str | None = None) -> Problem:
    if isinstance(given, BenchmarkProblem):
        return given
    if callable(given) and hasattr(given, "bounds"):
        usual = getattr(given, "name", None) or getattr(given, "__name__", type(given).__name__)
        return OwnProblem(name or str(usual), given)
    if callable(given):
        raise InputError("a problem of your own needs an attribute `bounds`, a (low, high) pair for each variable")
    check_choice("problem", given, ARENA_PROBLEMS)
    return benchmark(given)


def _problems(given: Any) -> dict[str, Problem]:
    if isinstance(given, Mapping):
        problems = {str(name): _problem(each, str(name)) for name, each in given.items()}
    else:
        problems = {}
        for each in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
            problem = _problem(each)
            if problems.setdefault(problem.name, problem) != problem:
                raise InputError(f'two problems are called {problem.name}; name them, as in {{"small": a, "large": b}}')
    if not problems:
        raise InputError("name at least one problem")
    return problems


def _rivals(given: Any, population: int | None) -> dict[str, Options]:
    rivals = {}
    for name in chosen("rival", given, RIVAL_OPTIONS):
        options = given[name] or {} if isinstance(given, Mapping) else {}
        if not isinstance(options, Mapping):
            raise InputError(f'the options of {name} must be a dict, such as {{"population": 10}}; not {options!r}')
        if unknown := [key for key in options if key not in RIVAL_OPTIONS[name]]:
            raise InputError(f"{name} has no option {unknown[0]!r}; it has {', '.join(RIVAL_OPTIONS[name]) or 'none'}")
        shared = {"population": population} if population and "population" in RIVAL_OPTIONS[name] else {}
        rivals[name] = shared | dict(options)
    return rivals


def _check_options(name: str, options: Options, bounds: list) -> None:
    """Before any run, so that a wrong value does not end a contest half-way."""

    def spent(x: Any) -> None:
        raise BudgetSpent

    try:
        if name in METHODS:
            METHODS[name][0](len(bounds), **options)
        elif name in IN_PYTHON:
            with suppress(BudgetSpent):
                IN_PYTHON[name](spent, bounds, 1, np.random.default_rng(0), **options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _stores(folder: str | Path | Store | None) -> tuple[Store, Store | None]:
    """Those of the rivals and of the user's own code. An installed package is read, but never written to."""
    if folder is None:
        is_shipped = INSTALLED and not os.environ.get("WINDLIB_RUNS")
        return Store(DATA / "runs", STUDY, writes=False) if is_shipped else own_store(STUDY), None
    if isinstance(folder, Store):
        return folder, folder
    if not isinstance(folder, str | os.PathLike) or not str(folder):
        raise InputError(f"store must be a folder, not {folder!r}")
    path = Path(folder).expanduser().absolute()
    try:
        (path / "journal").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"runs cannot be stored in {path}: {error.strerror}") from None
    store = Store(path, "arena")
    return store, store


def _own_runs(tasks: list[PythonTask], store: Store | None, jobs: int | None) -> list[Run]:
    """The runs of the user's code: in other processes where it can be sent, and otherwise here.

    Given neither `store` nor `jobs`, a program may count on what its code does to its variables. So the first run
    is made here, and so are the rest if that changed one, or if they take less time than starting a process.
    """
    runs: list[Run] = []
    here: list[Task] = []
    away: list[Task] = []
    for name in dict.fromkeys(task.algorithm for task in tasks):
        own = [task for task in tasks if task.algorithm == name]
        stays = any(code.packed is None for task in own for code in task.codes)
        if store is None and jobs is None:
            first, start = own.pop(0), time.monotonic()
            runs.append(attempt(first))
            is_short = (time.monotonic() - start) * len(own) < STARTING_SECONDS
            stays = stays or is_short or any(code.has_changed() for code in first.codes)
        (here if stays else away).extend(own)
    store = store or Store(DATA / "runs", "arena", writes=False)
    return runs + get_runs(store, here, "arena, your code", 1) + get_runs(store, away, "arena, your code", jobs)


def _fault(problem: str, run: Run) -> str:
    return f"{run.task.algorithm} failed on {problem}, repeat {run.task.repeat}: {run.fault}"


def _fetched(tasks: list[tuple[str, Task]], guests: Iterable[str], folder: Any, jobs: int | None) -> list[Entry]:
    """The user's code goes first, so that a mistake in it shows before the rivals have taken their time."""
    usual, own = _stores(folder)
    users: list[Any] = [task for _, task in tasks if task.algorithm in guests or isinstance(task.case, OwnCase)]
    runs = {run.task.key: run for run in _own_runs(users, own, jobs)}
    theirs = [(title, runs[task.key]) for title, task in tasks if task.key in runs]
    theirs = [(title, run) for title, run in theirs if run.task.algorithm in guests] or theirs
    if theirs and all(run.fault for _, run in theirs):
        raise InputError(f"every run of your code failed. {_fault(*theirs[0])}")
    others = [task for _, task in tasks if task.key not in runs]
    runs |= {run.task.key: run for run in get_runs(usual, others, "arena, rivals", jobs)}
    return [(title, runs[task.key]) for title, task in tasks]


def _tasks(problem: Problem, options: dict[str, Options], codes: dict[str, Code], budget: int, seed: int) -> list[Task]:
    """The first repeat of each algorithm. The annealer moves turbines, so it sits out a problem that has none."""
    is_own, tasks = isinstance(problem, OwnProblem), []
    for name in options | codes:
        if options.get(name):
            _check_options(name, options[name], problem.bounds)
        terms = (problem.case, name, budget, seed, 0, options.get(name, {}))
        if not (is_own and name == "anneal"):
            tasks.append(PythonTask(*terms, codes.get(name)) if is_own or name in codes else Task(*terms))
    if not tasks:
        raise InputError(f"the annealer cannot search {problem.name}, which is only a function; name another rival")
    return tasks


def arena(
    guests: Mapping[str, Optimiser] | None = None,
    problems: Any = DEFAULT_PROBLEMS,
    *,
    rivals: str | Iterable[str] | Mapping[str, Options] = BUILT_IN,
    max_evaluations: int = 5000,
    repeats: int = 10,
    seed: int = 1,
    population: int | None = None,
    store: str | Path | Store | None = None,
    version: Any = None,
    jobs: int | None = None,
) -> Contest:
    """Runs each entrant, `optimiser(f, bounds, budget, rng)`, and each rival on each problem.

    An entrant minimises f(x) and need return nothing: f keeps the best point, clips x to the bounds, takes a whole
    population in rows, and ends the search when the budget is spent. A problem is a benchmark, its name, or any
    callable with `bounds`. `rivals` may map each name to its options, and `population` goes to all that have one.
    Runs are kept in the folder `store`, until an entrant's code or `version` changes. See docs/arena.md.
    """
    guests = {} if guests is None else guests
    if not isinstance(guests, Mapping) or not all(isinstance(k, str) and callable(v) for k, v in guests.items()):
        raise InputError('guests must map a name to a function, as in {"mine": optimiser}')
    counts = [("max_evaluations", max_evaluations, 1), ("repeats", repeats, 1), ("seed", seed, 0)]
    counts += [(name, count, 1) for name, count in (("population", population), ("jobs", jobs)) if count is not None]
    for name, count, least in counts:
        check_whole(name, count, least)
    problems, options = _problems(problems), _rivals(rivals, population)
    labels = {name: PYTHON_LABELS.get(name, label(name)) for name in options}
    if taken := set(guests) & {*BUILT_IN, *map(label, BUILT_IN), *labels, *labels.values()}:
        raise InputError(f"{min(taken)} is the name of a built-in algorithm; give yours another")
    codes = {name: Code(IN_PYTHON[name], library_version(name)) for name in options if name in IN_PYTHON}
    codes |= {name: Code(guest, version) for name, guest in guests.items()}

    tasks = []
    for title, problem in problems.items():
        firsts = _tasks(problem, options, codes, max_evaluations, seed)
        tasks += [(title, replace(task, repeat=repeat)) for task in firsts for repeat in range(repeats)]
    runs = _fetched(tasks, guests, store, jobs)
    failed = [(title, run) for title, run in runs if run.fault]
    for name in dict.fromkeys(run.task.algorithm for _, run in failed):
        own = [(title, run) for title, run in failed if run.task.algorithm == name]
        assume(f"{_fault(*own[0])}. Its failed runs ({len(own)}) are left out; see contest.failures()")
    finished = {title: [run for where, run in runs if where == title and not run.fault] for title in problems}
    return Contest(finished, tuple(guests), problems, labels, failed)
