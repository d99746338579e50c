"""One visitor's network, settings, plan and jobs. Nothing here is seen by another visitor."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import pandas as pd
import streamlit as st
from turnaround.core.domain.network import Network
from turnaround.core.domain.plan import Result
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Scenario
from turnaround.core.domain.schedule import Starts
from turnaround.core.errors import ScenarioError
from turnaround.core.planner import solve
from turnaround.core.solve.effort import Effort
from turnaround.core.studies.reopen import reopen
from turnaround.core.workbook import Reading, WorkbookError

from . import server
from .fingerprint import fingerprint

EFFORTS: tuple[Effort, ...] = ("quick", "standard", "thorough")
MOST_RESULTS = 12
CUT_SHORT = "The search was cut short. This is the best plan found until then."
Value = TypeVar("Value")


@dataclass(frozen=True)
class Rejected:
    """An upload that could not be used."""

    file_name: str
    data: bytes
    error: WorkbookError


class _Request(NamedTuple):
    """What a solve was asked for."""

    scenario: Scenario
    effort: Effort | None  # None: the stored schedule is priced, with no search.
    stay_near: Starts | None


@dataclass(frozen=True)
class _Remembered:
    """A finished solve, kept in case its settings come back."""

    result: Result
    effort: Effort | None  # None: not the end of a full search, so Solve may improve on it.


@dataclass(eq=False)
class Session:
    """Everything that one visitor is working on."""

    network: Network
    file_name: str = ""
    reading: Reading | None = None  # What the reader said of the file.
    scenario: Scenario = field(default_factory=Scenario)  # The sliders, which may be ahead of the plan.
    effort: Effort = "standard"
    result: Result | None = None  # The plan on screen.
    refusal: Result | None = None  # The latest solve, if it ended without a plan.
    error: str | None = None  # Why the latest solve failed.
    rejected: Rejected | None = None
    upload_number: int = 0
    revision: int = 0  # Goes up when the settings change other than by a slider, to redraw the sliders.
    ticket: server.Ticket | None = None
    analyses: dict[str, tuple[str, server.Ticket]] = field(default_factory=dict)  # Label and job, by key.
    requested: set[str] = field(default_factory=set)  # Analyses that wait for the solve to end.
    _asked: _Request | None = None  # What the latest solve was for.
    _results: dict[tuple[str, Scenario], _Remembered] = field(default_factory=dict)
    _tables: dict[str, dict[str, pd.DataFrame]] = field(default_factory=dict)

    @property
    def solving(self) -> bool:
        return self.ticket is not None

    @property
    def on_opening_workbook(self) -> bool:
        """Whether the network is the one every visitor starts on, so that work on it may be shared."""
        return self.file_name == server.opening_workbook().name and (
            self.network.digest == server.read_once(server.opening_workbook()).network.digest
        )

    def open(self, reading: Reading, file_name: str) -> None:
        """Takes up a workbook with the settings, and any schedule, stored in it."""
        self.reading = reading
        self.file_name = file_name
        self.rejected = None
        self.upload_number += 1
        self._change_network(reading.network)
        if reading.schedule is None:
            self.solve(reading.scenario)
            return
        self.use_settings(reading.scenario)
        self._asked = _Request(self.scenario, None, None)
        self.ticket = server.submit(reopen, (self.network, self.scenario, reading.schedule), {})

    def use_network(self, network: Network, keep_settings: bool = True) -> None:
        """Solves edited inputs, starting from the plan on screen."""
        start = self.result.schedule if self.result else None
        scenario = self.scenario if keep_settings else Scenario()
        try:
            resolve(network, scenario)
        except ScenarioError:  # It names a plant or pool that the edit removed.
            scenario = Scenario(storage=scenario.storage, price=scenario.price, demand=scenario.demand)
        self._change_network(network)
        self.solve(scenario, start=start)

    def use_result(self, result: Result) -> None:
        """Shows a plan made elsewhere, with its network and settings."""
        self._abandon()
        if result.network.digest != self.network.digest:
            self._change_network(result.network)
            self.reading = None
            self.file_name = result.network.settings.name
            self.upload_number += 1
        self.use_settings(result.scenario)
        self._show(result)

    def use_settings(self, scenario: Scenario) -> None:
        """Moves the sliders."""
        self.revision += 1
        self.adjust(scenario)

    def adjust(self, scenario: Scenario) -> None:
        """Follows a slider. Settings that were solved before get their plan back at once."""
        self.scenario = scenario
        known = self._results.get((self.network.placed_digest, scenario))
        if known and not self.solving:
            self._show(known.result)
        elif self.result and self.result.scenario == scenario:
            self.refusal = None

    def solve(
        self,
        scenario: Scenario | None = None,
        stay_near: Starts | None = None,
        start: Starts | None = None,
    ) -> None:
        """Solves the given settings (default: the sliders), starting from the plan on screen."""
        asked = _Request(scenario or self.scenario, self.effort, stay_near)
        if self.ticket and self.ticket.running and asked == self._asked:
            self.use_settings(asked.scenario)
            return
        self._abandon()
        if scenario is not None:
            self.use_settings(scenario)
        known = self._results.get((self.network.placed_digest, self.scenario))
        if known and stay_near is None and _enough(known, self.effort):
            self._show(known.result)
            return
        previous = known.result if known and known.result.plan else self.result
        start = start or (previous.schedule if previous else None) or None
        options = {"effort": self.effort, "start": start, "stay_near": stay_near}
        shared = (
            start is None and stay_near is None and self.scenario == Scenario() and self.on_opening_workbook
        )
        name = fingerprint(self.network, self.effort) if shared else None
        self.refusal = None
        self.error = None
        self._asked = asked
        self.ticket = server.submit(solve, (self.network, self.scenario), options, name)

    def retry(self) -> None:
        self.solve(stay_near=self._asked.stay_near if self._asked else None)

    def stop(self) -> None:
        if self.ticket:
            self.ticket.stop()

    def touch(self) -> None:
        """Tells the queue that this visitor is still here."""
        for ticket in (self.ticket, *(ticket for _, ticket in self.analyses.values())):
            if ticket and ticket.running:
                ticket.job.touch()

    def poll(self) -> None:
        """Takes the latest plan from the running solve, or its outcome."""
        self.touch()
        if (ticket := self.ticket) is None:
            return
        job = ticket.job
        running = ticket.running
        if not running and job.state == "done" and not ticket.released:
            self.ticket = None
            self._finish(job.result, job.stopped)
            return
        best: Result | None = job.progress if job.progress and job.progress.plan else None
        if best:
            self._show(best if running else replace(best, interrupted=True, message=CUT_SHORT))
        if not running:
            self.ticket = None
            self.error = job.error if not ticket.released else None if best else "It was stopped."

    def add_tables(self, result: Result, tables: Mapping[str, pd.DataFrame]) -> None:
        """Adds sheets to that plan's export."""
        key = fingerprint(result)
        remember(self._tables, key, {**self._tables.get(key, {}), **tables}, MOST_RESULTS)

    def tables_for(self, result: Result) -> dict[str, pd.DataFrame]:
        return self._tables.get(fingerprint(result), {})

    def _finish(self, result: Result, stopped: bool) -> None:
        self._show(result)
        # "None found" may go otherwise next time, and a plan held near another is not these settings' best.
        if result.status != "unknown" and self._asked and self._asked.stay_near is None:
            known = _Remembered(result, None if stopped or result.interrupted else self._asked.effort)
            remember(self._results, (result.network.placed_digest, result.scenario), known, MOST_RESULTS)

    def _show(self, result: Result) -> None:
        self.error = None
        self.result, self.refusal = (result, None) if result.plan else (self.result, result)

    def _abandon(self) -> None:
        if self.ticket:
            self.ticket.release()
        self.ticket = None

    def _change_network(self, network: Network) -> None:
        self._abandon()
        for key, (_, ticket) in list(self.analyses.items()):
            if ticket.running:
                self.analyses.pop(key)[1].release()
        self.requested.clear()
        self.network = network
        self.result = None
        self.refusal = None
        self.error = None


def _enough(known: _Remembered, effort: Effort) -> bool:
    if known.result.status in ("optimal", "infeasible"):
        return True
    return known.effort is not None and EFFORTS.index(known.effort) >= EFFORTS.index(effort)


def remember(store: dict[Any, Value], key: object, value: Value, most: int) -> None:
    """Stores a value as the newest, dropping the oldest beyond `most`."""
    store.pop(key, None)
    store[key] = value
    while len(store) > most:
        del store[next(iter(store))]


def current() -> Session:
    """This visitor's session. A new one starts solving the opening workbook."""
    if "session" not in st.session_state:
        path = server.opening_workbook()
        reading = server.read_once(path)
        session = Session(reading.network)
        session.open(reading, path.name)
        st.session_state["session"] = session
    return st.session_state["session"]
