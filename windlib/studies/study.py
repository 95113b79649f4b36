"""What every study does in the same way: plan labelled runs, fetch them as a table, and state what they show."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from typing import Any, ClassVar, Self

import pandas as pd

from windlib.errors import InputError, assume
from windlib.notebook.outputs import Outputs, assumptions_shown, show_table, show_text
from windlib.notebook.settings import BaseSettings
from windlib.paths import DATA
from windlib.plots.tables import printed
from windlib.runs.experiment import announce, get_runs, kept_run
from windlib.runs.task import Task
from windlib.studies.claims import Claim, Number, findings_table, numbers_table, trials_table
from windlib.watched import watched

Planned = tuple[dict[str, Any], Task]  # a run's labels, which become its columns, and its task
WITHHELD = "Withheld, since this run does not use the study's own settings."
UNSUPPORTED = "[Not borne out by this run:"  # the rebuild fails with this in a text


def where(table: pd.DataFrame, /, **values: object) -> pd.DataFrame:
    """The rows that have these values."""
    for column, value in values.items():
        table = table[table[column] == value]
    return table


def repeated(task: Task, repeats: Iterable[int], /, **labels: Any) -> list[Planned]:
    """Independent runs of one search, labelled also by `algorithm`, `budget` and `repeat`."""
    labels |= {"algorithm": task.algorithm, "budget": task.budget}
    return [(labels | {"repeat": repeat}, replace(task, repeat=repeat)) for repeat in repeats]


class BaseStudy(Outputs, ABC):
    """A notebook's runs and results. A subclass in any module of `windlib.studies` is found by the rebuild."""

    notebook: ClassVar[str]  # names its notebook, its run store, its folder of figures and its file of choices
    title: ClassVar[str]
    Settings: ClassVar[type[BaseSettings]]
    kept: ClassVar[tuple[str, ...]] = ()  # groups that only the full profile computes; others read them from records

    def __init__(self, settings: Any = None) -> None:
        super().__init__(self.notebook)
        self.settings: Any = settings or self.Settings()
        self._fetched: dict[str, pd.DataFrame] = {}

    @abstractmethod
    def plan(self) -> dict[str, list[Planned]]:
        """Every run that the notebook asks for, in named groups."""

    @abstractmethod
    def headline(self) -> dict[str, float]:
        """The few numbers that show what a parameter does, named in words with their units."""

    @classmethod
    def open(cls, variables: dict[str, Any], wait_s: float | None = 30) -> Self:
        """The study of a notebook's parameters. Says what has been changed, what that costs and what it does.

        In an open notebook, runs that would take longer than `wait_s` give way to a preview at the quick budgets.
        """
        with assumptions_shown():
            study = cls(cls.Settings.from_notebook(variables))
            if not study.judged:
                show_text(study._departure(), "No verdicts")
            if watched():
                study = study._affordable(wait_s)
            study._show_change()
        return study

    def _departure(self) -> str:
        changes = [f"{name} = {value}" for name, value in self.settings.changes().items()]
        cause = f"You have set {', '.join(changes)}" if changes else "This run uses small budgets"
        return f"{cause}. The answer above is for the study's own settings; the tables and figures below are for yours."

    def _affordable(self, wait_s: float | None) -> Self:
        tasks = [task for group, planned in self.planned.items() if self._is_computed(group) for _, task in planned]
        seconds = announce(self.notebook, tasks)
        if wait_s is None or seconds <= wait_s or self.settings.profile == "quick":
            return self
        show_text(
            "What follows uses small budgets. To wait for the real ones, put wait_s=None in this cell.", "Preview"
        )
        return type(self)(self.settings.quick())._affordable(None)

    def _show_change(self) -> None:
        if self.settings != (usual := self.settings.usual()):
            show_text("Both columns have the same budget.", "What your change does")
            both = pd.DataFrame({"Default": type(self)(usual).headline(), "Yours": self.headline()})
            show_table(both.reset_index(names="Result"))

    @cached_property
    def judged(self) -> bool:
        """Verdicts are for the paper's question at a real budget. Another seed asks the same question."""
        return self.settings.profile != "quick" and not replace(self.settings, seed=BaseSettings.seed).changes()

    @classmethod
    def choices(cls) -> pd.DataFrame:
        """What the paper leaves open: a row for each option, with what excludes it, if the paper's numbers do."""
        return pd.read_csv(DATA / "readings" / f"{cls.notebook}.csv", dtype=str, keep_default_na=False)

    @classmethod
    def options(cls, choice: str) -> list[str]:
        """Those that remain possible."""
        rows = cls.choices()
        return rows["option"][(rows["choice"] == choice) & (rows["excluded_by"] == "")].tolist()

    @cached_property
    def planned(self) -> dict[str, list[Planned]]:
        return self.plan()

    def _is_computed(self, group: str) -> bool:
        return group not in self.kept or self.settings.profile == "full"

    def runs(self, group: str) -> pd.DataFrame:
        """A row for each run: its labels, `score` and `run`. A kept group has only the runs on record, maybe none."""
        if group not in self._fetched:
            labels = [label for label, _ in self.planned[group]]
            tasks = [task for _, task in self.planned[group]]
            if self._is_computed(group):
                runs: Sequence[Any] = get_runs(self.notebook, tasks, group)
            else:
                runs = [kept_run(self.notebook, task) for task in tasks]
                self._name_missing_records(group, runs)
            table = pd.DataFrame(labels).assign(score=[run.score if run else float("nan") for run in runs], run=runs)
            self._fetched[group] = table[table["run"].notna()].reset_index(drop=True)
        return self._fetched[group].copy()

    def _name_missing_records(self, group: str, runs: Sequence[Any]) -> None:
        if self.judged and (missing := sum(run is None for run in runs)):
            cause = "no run of this seed was kept, or the model or the algorithm has changed"
            assume(f"{missing} of the {len(runs)} records of {group!r} are not used: {cause}. --full computes them")

    def _checked(self, text: str, borne_out: object) -> str:
        text = " ".join(text.split())
        if not self.judged:
            return WITHHELD
        return text if borne_out else f"{UNSUPPORTED} {text}]"

    def say(self, name: str, text: str, borne_out: object, title: str = "") -> None:
        """A finding in plain words, quoted elsewhere by `name`. `borne_out` tests what it says beyond its numbers."""
        self.record(borne_out, **{name: text})
        if self.judged:
            show_text(self._checked(text, borne_out), title)

    def record(self, borne_out: object, /, **texts: str) -> None:
        """As `say`, for findings that only the README, the report and the article show."""
        for name, text in texts.items():
            self.note("prose", name, self._checked(text, borne_out))

    def recovery(self, numbers: Sequence[Number], caption: str) -> None:
        columns = ["quantity", "published", "recovered", "role", "unit", "answer"]
        table = pd.DataFrame(map(attrgetter(*columns), numbers), columns=columns)
        headings = {name: name.title() for name in ("quantity", "unit", "published", "recovered", "role")}
        self.table("extra_recovery", table, caption, printed(table, headings))

    def findings(self, claims: Sequence[Claim]) -> None:
        """Each claim's two answers. The files also hold the numbers and the trials behind them."""
        claims = [replace(claim, why=self._checked(claim.why, claim.borne_out)) for claim in claims]
        self.csv("extra_readings", trials_table(claims))
        self.csv("claims", numbers_table(claims))
        for claim in claims:
            self.note("rules", claim.claim, claim.rule)
        if not self.judged:
            self.csv("findings", findings_table([replace(claim, numbers=(), trials=()) for claim in claims]))
            show_text(WITHHELD, "Verdicts")
            return
        table = findings_table(claims)
        self.csv("findings", table)
        questions = {"numbers": "Do its numbers come out?", "conclusion": "Does it hold?"}
        show_table(table, {"claim": "The paper claims", **questions, "why": "Why"})

    def finish(self) -> None:
        """A notebook's last call. In a rebuild it writes the headline numbers, and checks that no plan was idle."""
        if not self.folder:
            return
        for name, value in self.headline().items():
            self.note("headline", name, float(f"{value:.10g}"))
        if idle := [group for group, planned in self.planned.items() if planned and group not in self._fetched]:
            raise InputError(f"the runs {idle[0]!r} are planned, but the notebook never fetches them")
