"""One visitor's workbook, edits, plan and findings. Nothing here is seen by another visitor."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from turnaround.core.domain.horizon import Horizon
from turnaround.core.domain.network import Network
from turnaround.core.domain.plan import Result
from turnaround.core.domain.scenario import Scenario
from turnaround.core.domain.schedule import in_periods
from turnaround.core.solve.effort import Effort
from turnaround.core.workbook import Fault, Reading, WorkbookError
from turnaround.core.workbook.editing import Draft, SheetCells

from . import server
from .actions import Actions
from .fingerprint import fingerprint
from .fitting import fitted, fitted_schedule, same_calendar
from .planning import OWN_PLAN
from .recent import remember
from .solves import MOST_RESULTS, Solves
from .tasks import PlanRequest

AS_OPENED = "the plan as it was opened"
MOST_ANSWERED_FILES = 20
MOST_NOTICES = 5
# The attributes that Undo must bring back after a step that replaces the baselines, or the file.
_BASELINES = ("references", "wanted", "own_name", "chosen_name")
_FILE = ("reading", "source", "sample", "answers", "draft_of", "stored_edits", "_draft")
NoticeLevel = Literal["info", "warning", "error"]


@dataclass(frozen=True)
class Rejected:
    """An upload that could not be used."""

    file_name: str
    data: bytes
    error: WorkbookError


@dataclass(frozen=True)
class Notice:
    """Plain text that stays above every page until it is dismissed."""

    text: str
    level: NoticeLevel = "info"


@dataclass(eq=False)
class Session(Actions):
    """Everything that one tab is working on."""

    reading: Reading | None = None  # What the reader said of the file.
    source: bytes | None = None  # The file itself, if it was uploaded.
    sample: Path | None = None  # The file's path, if it comes with the app.
    rejected: Rejected | None = None
    upload_number: int = 0
    notices: list[Notice] = field(default_factory=list)
    answers: dict[str, dict[str, Any]] = field(default_factory=dict)  # To the reader's questions, by file.
    draft_of: Network | None = None  # The network that the editor began with.
    stored_edits: Mapping[str, SheetCells] = field(
        default_factory=dict
    )  # Edits read from disk, until the draft is made.
    _draft: tuple[Draft, dict[str, SheetCells]] | None = None  # The draft, and its tables as they began.
    _tables: dict[str, dict[str, pd.DataFrame]] = field(default_factory=dict)
    _findings: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def draft(self) -> Draft:
        """The editor's tables. Edits last until another workbook is opened."""
        if self._draft is None:
            self.draft_of = self.draft_of or self.network
            draft = Draft(self.draft_of)
            self._draft = (draft, dict(draft.tables))
            for title, table in self.stored_edits.items():
                draft.put(title, table)
        return self._draft[0]

    @property
    def edits(self) -> Mapping[str, SheetCells]:
        """The editor's tables that differ from how they began."""
        if self._draft is None:
            return self.stored_edits
        draft, began = self._draft
        return {title: table for title, table in draft.tables.items() if table is not began.get(title)}

    def open(self, reading: Reading, file_name: str, data: bytes | None = None) -> None:
        """Opens a workbook with the settings, and any schedule, stored in it."""
        self._take_up(reading.network, file_name, reading, reading.scenario)
        self.source = data
        self._find_own_plan(reading)

    def open_sample(self, path: Path) -> None:
        """Opens one of the server's workbooks, on its saved plan if it has one."""
        reading = server.read_once(path)
        self._take_up(reading.network, path.name, reading, reading.scenario)
        self.sample = path
        saved = server.saved_plans(path)
        for solved in saved.values():
            self.solves.add(solved)
        self._find_own_plan(reading, saved["own"].effort if "own" in saved else None)
        if self.result and not self.solving:
            server.prepare(self.result)

    def use_network(self, network: Network, warnings: Sequence[Fault] = ()) -> None:
        """Solves edited inputs, starting from the plan on screen."""
        # Plans on different calendars cannot be compared, so a new calendar gets a new baseline.
        comparable = same_calendar(self.network, network)
        self._mark("the edit of the inputs", () if comparable else _BASELINES)
        self._solve_changed(network, warnings, new_baseline=not comparable)

    def use_reading(self, reading: Reading, label: str) -> None:
        """Carries on with the same file read in another way, such as by the day, and keeps the settings.

        The editor starts afresh. `label` completes "Undo: ...".
        """
        self._mark(label, (*_BASELINES, *_FILE))
        self._reset_editor()
        self.reading = reading
        self._solve_changed(reading.network, reading.warnings, new_baseline=True)

    def use_revised(self, result: Result, label: str, warnings: Sequence[Fault] = ()) -> None:
        """Carries on from an approved or a rolled plan, which becomes the baseline. Nothing is solved.

        Its network replaces the file, and the editor starts afresh. `label` completes "Undo: ...".
        """
        self._mark(label, (*_BASELINES, *_FILE))
        self._drop_baselines()
        self._change_network(result.network)
        self._reset_editor()
        self.reading = self.source = self.sample = None
        self.warnings = tuple(warnings)
        self.scenario = result.scenario
        self._show(result)
        self.references["own"] = result
        self.own_name = f"the plan after {label}"

    def use_result(self, result: Result) -> None:
        """Shows a plan made elsewhere, with its network and settings."""
        network = result.network
        own = self.references.get("own")
        if network.digest == self.network.digest:
            self._mark("showing another plan")
            self._abandon()
        elif own and network.digest == own.network.digest and self.reading:
            self._mark("showing another plan")
            self._change_network(own.network)
            self.warnings = self.reading.warnings
        else:
            self._take_up(network, network.settings.name, None, result.scenario)
        self.scenario = result.scenario
        self.revision += 1
        self._show(result)
        if "own" not in self.references and "own" not in self.wanted:
            self.references["own"] = result
            self.own_name = OWN_PLAN if result.scenario == Scenario() else AS_OPENED

    def notify(self, text: str, level: NoticeLevel = "info") -> None:
        """Shows a notice above every page until it is dismissed."""
        others = [notice for notice in self.notices if notice.text != text]
        self.notices = [*others, Notice(text, level)][-MOST_NOTICES:]

    def dismiss(self, notice: Notice) -> None:
        """Removes a notice."""
        self.notices = [other for other in self.notices if other != notice]

    def answers_for(self, file_name: str) -> dict[str, Any]:
        """The answers that were given to the reader's questions about a file."""
        return dict(self.answers.get(file_name, {}))

    def set_answers(self, file_name: str, answers: Mapping[str, Any]) -> None:
        """Replaces the answers for a file."""
        remember(self.answers, file_name, dict(answers), MOST_ANSWERED_FILES)

    def add_tables(self, result: Result, tables: Mapping[str, pd.DataFrame]) -> None:
        """Adds sheets to that plan's export."""
        remember(self._tables, fingerprint(result), {**self.tables_for(result), **tables}, MOST_RESULTS)

    def tables_for(self, result: Result) -> dict[str, pd.DataFrame]:
        """The sheets that analyses have added to a plan's export."""
        return self._tables.get(fingerprint(result), {})

    def add_finding(self, result: Result, name: str, study: Any) -> None:
        """Keeps the latest study of each name that was run on that plan."""
        remember(
            self._findings, fingerprint(result), {**self.findings_for(result), name: study}, MOST_RESULTS
        )

    def findings_for(self, result: Result) -> dict[str, Any]:
        """The studies that were run on a plan, by name."""
        return self._findings.get(fingerprint(result), {})

    def duplicate(self) -> "Session":
        """An independent copy for another tab. It shares the jobs that are running now."""
        twin = copy.copy(self)
        for name, value in list(vars(self).items()):
            if isinstance(value, dict | list | set):
                setattr(twin, name, copy.copy(value))
        twin.solves = replace(self.solves, recent=dict(self.solves.recent))
        twin.ticket = self.ticket and self.ticket.another()
        twin.background = {name: ticket.another() for name, ticket in twin.background.items()}
        twin.analyses = {key: (label, ticket.another()) for key, (label, ticket) in twin.analyses.items()}
        twin._draft = copy.deepcopy(self._draft)
        return twin

    def retire(self) -> None:
        """Frees the jobs and caches of a closed tab, and keeps the work in case the tab comes back."""
        self.let_go()
        self.solves = Solves(self.solves.store)
        self.history = []
        self._tables = {}
        self._findings = {}

    def _take_up(self, network: Network, file_name: str, reading: Reading | None, scenario: Scenario) -> None:
        """Starts afresh on another workbook."""
        self._drop_baselines()
        self._change_network(network)
        self.file_name = file_name
        self.reading = reading
        self.warnings = reading.warnings if reading else ()
        self.scenario = scenario
        self.source = None
        self.sample = None
        self.rejected = None
        self.upload_number += 1
        self.history = []
        self._reset_editor()

    def _solve_changed(self, network: Network, warnings: Sequence[Fault], new_baseline: bool) -> None:
        """Changes the inputs, tells the visitor which settings no longer apply, and solves."""
        start = fitted_schedule(self.result, network)
        self.scenario, dropped = fitted(self.scenario, self.network, network)
        self._change_network(network)
        self.warnings = tuple(warnings)
        if dropped:
            self.notify(
                f"Dropped, because the new inputs have no place for it: {'; '.join(dropped)}. "
                "All other settings are kept.",
                "warning",
            )
        if new_baseline:
            name = OWN_PLAN if self.scenario == Scenario() else "the first plan for these inputs"
            self._start_baseline(PlanRequest(self.scenario, effort=self.effort, start=start), name)
        elif self.baseline and self._is_for_settings(self.baseline):
            self._follow()
        else:
            self._ask(self._search(start))

    def _reset_editor(self) -> None:
        self.draft_of = None
        self.stored_edits = {}
        self._draft = None

    def _find_own_plan(self, reading: Reading, effort: Effort | None = None) -> None:
        if reading.schedule is None:
            request = PlanRequest(reading.scenario, effort=effort or self.effort)
        else:
            starts = in_periods(Horizon(self.network.settings), reading.schedule)
            request = PlanRequest(reading.scenario, "stored", start=starts)
        self._start_baseline(request, OWN_PLAN if request.free else AS_OPENED)

    def _start_baseline(self, request: PlanRequest, name: str) -> None:
        """Asks for a plan that is both shown and kept as the baseline."""
        self._drop_baselines()
        self.own_name = name
        self.wanted["own"] = (self.network, request)
        self._ask(request)
