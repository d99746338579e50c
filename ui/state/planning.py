"""Keeps the plan on screen in step with the settings, and beside it the plans that it is compared with."""

import time
from dataclasses import dataclass, field, replace
from typing import Literal

from turnaround.core.domain.network import Network
from turnaround.core.domain.plan import Result
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Scenario
from turnaround.core.domain.schedule import Starts
from turnaround.core.solve.effort import Effort

from . import server
from .fitting import fitted_schedule
from .solves import Solves, on_network
from .tasks import PlanRequest

CUT_SHORT = "The search was cut short. This is the best plan found until then."
OWN_PLAN = "the workbook's own plan"
APPROVED = Scenario(keep_approved=True)
Reference = Literal["own", "chosen", "approved"]


@dataclass(eq=False)
class Planning:
    """The plan on screen, the solve behind it, and the plans that it is compared with.

    A request stays `pending` until it is answered, so that a job that is lost can be started again.
    """

    network: Network
    file_name: str = ""
    scenario: Scenario = field(default_factory=Scenario)  # The sliders, which may be ahead of the plan.
    effort: Effort = "standard"
    result: Result | None = None  # The plan on screen.
    by_hand: bool = False  # Whether the visitor placed it, not the search.
    refusal: Result | None = None  # The latest solve, if it ended without a plan.
    objection: str | None = None  # Why the latest move by hand was not made.
    error: str | None = None  # Why the latest solve failed.
    ticket: server.Ticket | None = None
    asked: PlanRequest | None = None  # The latest request.
    asked_at: float = 0.0
    pending: bool = False
    awaiting_first: bool = False  # The latest request has produced no plan yet.
    analyses: dict[str, tuple[str, server.Ticket]] = field(default_factory=dict)  # Label and job, by key.
    references: dict[Reference, Result] = field(default_factory=dict)
    wanted: dict[Reference, tuple[Network, PlanRequest]] = field(default_factory=dict)  # Those still to find.
    background: dict[Reference, server.Ticket] = field(default_factory=dict)
    own_name: str = OWN_PLAN
    chosen_name: str = ""
    solves: Solves = field(default_factory=Solves)
    _progress: Result | None = None

    @property
    def solving(self) -> bool:
        """Whether a job is working on the plan on screen."""
        return self.ticket is not None

    @property
    def own_plan(self) -> Result | None:
        """The first plan found for this workbook, once there is one."""
        return self._reference("own")

    @property
    def baseline(self) -> Result | None:
        """What the plan on screen is compared with. Its network may be from before an edit."""
        return self._reference("own" if self.baseline_is_own else "chosen")

    @property
    def baseline_is_own(self) -> bool:
        """Whether the visitor has chosen no other baseline than the workbook's own plan."""
        return not self.chosen_name

    @property
    def baseline_name(self) -> str:
        """The baseline in words, for use in a sentence."""
        return self.chosen_name or self.own_name

    @property
    def approved(self) -> Result | None:
        """The best plan that keeps every Approved start. Asking for it starts the work, if need be."""
        if "approved" not in self.references and "approved" not in self.wanted:
            turnarounds = resolve(self.network).turnarounds.values()
            if any(each.terms.approved is not None for each in turnarounds):
                self.wanted["approved"] = (self.network, PlanRequest(APPROVED, effort=self.effort))
                self._poll_references()
        return self._reference("approved")

    @property
    def on_opening_workbook(self) -> bool:
        """Whether the network is the one every visitor starts on, so that work on it may be shared."""
        return self._is_opening(self.network)

    @property
    def tickets(self) -> list[server.Ticket]:
        """Every job that this visitor holds: the solve, the plans to compare with, and analyses."""
        analyses = (ticket for _, ticket in self.analyses.values())
        return [*filter(None, [self.ticket]), *self.background.values(), *analyses]

    def retry(self) -> None:
        """Asks again for the latest request, after its solve failed."""
        if self.asked and not self.solving:
            self._ask(self._resumed(self.asked))

    def stop(self) -> None:
        """Ends the solve, and keeps the best plan so far."""
        if self.ticket:
            self.ticket.stop()

    def touch(self) -> None:
        """Tells the queue that this visitor is still here."""
        for ticket in self.tickets:
            if ticket.running:
                ticket.job.touch()

    def poll(self) -> None:
        """Takes the latest plan from the running solve, or its outcome."""
        self.touch()
        if self.ticket and self.asked:
            self._poll_solve(self.ticket, self.asked)
        if self.pending and self.asked and not self.ticket:
            self._ask(self._resumed(self.asked))
        self._poll_references()

    def let_go(self) -> None:
        """Releases every job. Those that are pending start again at the next poll."""
        for ticket in self.tickets:
            ticket.release()
        self.ticket = None
        self.background = {}
        self.analyses = {}

    def _search(self, start: Starts | None = None, stay_near: Starts | None = None) -> PlanRequest:
        """A search under the present settings, from the plan on screen."""
        baseline = self.baseline
        if baseline and self.baseline_is_own and self._is_for_settings(baseline):
            baseline = None  # This search is for the baseline itself, so it has no dates to keep.
        if start is None:
            known = self.solves.known(self.network, self.scenario)
            previous = known.result if known and known.result.plan and not self.by_hand else self.result
            start = fitted_schedule(previous, self.network)
        return PlanRequest(
            self.scenario,
            effort=self.effort,
            start=start or None,
            stay_near=stay_near,
            baseline=fitted_schedule(baseline, self.network),
        )

    def _ask(self, request: PlanRequest, afresh: bool = False) -> None:
        """Makes a request the present one. It is answered from the cache unless `afresh` is set."""
        self._abandon()
        self.refusal = None
        self.error = None
        network, own = self.wanted.get("own", (None, None))
        if own and own.free and request.free and network is self.network and own.scenario == request.scenario:
            # The sliders are back at the workbook's settings, whose solve is still to finish.
            self.ticket = self.background.pop("own", None)
            request = own if self.ticket else request
            self.wanted["own"] = (network, request)
        self.asked = request
        self.asked_at = time.monotonic()
        common = self._is_common(self.network, request)
        known = None if self.ticket or afresh else self.solves.answer(self.network, request, common)
        if known:
            self._settle(request, known)
            return
        for key, (_, ticket) in list(self.analyses.items()):
            if ticket.running and ticket.unasked:
                self.analyses.pop(key)[1].release()
        self.pending = True
        self.awaiting_first = True
        self.ticket = self.ticket or self.solves.start(self.network, request, common)

    def _abandon(self) -> None:
        """Gives up the present request."""
        if self.ticket and self._asked_for_own():
            self.background["own"] = self.ticket  # It goes on, since it is the baseline.
        elif self.ticket:
            self.ticket.release()
        self.ticket = None
        self.asked = None
        self.pending = False
        self.awaiting_first = False
        self.objection = None
        self._progress = None

    def _poll_solve(self, ticket: server.Ticket, request: PlanRequest) -> None:
        job = ticket.job
        running = ticket.running
        if not running and job.state == "done" and not ticket.released:
            self.ticket = None
            result = on_network(job.result, self.network)
            self.solves.finish(request, result, job.stopped)
            self._settle(request, result)
            return
        progress: Result | None = job.progress
        best = progress if progress and progress.plan else None
        if best and (best is not self._progress or not running):
            self._progress = best
            self.awaiting_first = False
            self._show(best if running else replace(best, interrupted=True, message=CUT_SHORT))
        if running:
            return
        self.ticket = None
        self.pending = job.abandoned and not ticket.released
        if not self.pending:
            if not ticket.released:
                self.error = job.error
            elif best and self.result:
                self._settle(request, self.result)
            else:
                self.error = "It was stopped."

    def _settle(self, request: PlanRequest, result: Result) -> None:
        """Shows the answer to a request, and keeps it as the workbook's own plan where it is that."""
        self.pending = False
        self.awaiting_first = False
        if request.kind == "by hand":
            self._settle_by_hand(result)
            return
        self._show(result)
        own = self.own_plan
        if self._asked_for_own():
            del self.wanted["own"]
            self.references["own"] = result
        elif own and own.plan and result.plan and request.free and self.own_name == OWN_PLAN:
            better = self._is_for_settings(own) and result.plan.profit >= own.plan.profit
            self.references["own"] = result if better else own

    def _settle_by_hand(self, result: Result) -> None:
        if result.plan is None:
            self.objection = result.message
            return
        before = self.result
        if before and before.bound is not None and self._is_for_settings(before):
            result = replace(result, bound=max(before.bound, result.plan.profit))
        self._show(result, by_hand=True)

    def _poll_references(self) -> None:
        """Starts, or collects, the solves of the plans to compare with."""
        for name, (network, request) in list(self.wanted.items()):
            if name == "own" and self._asked_for_own():
                continue
            ticket = self.background.get(name)
            if ticket and ticket.running:
                continue
            self.background.pop(name, None)
            if ticket and ticket.job.state == "done":
                found = on_network(ticket.job.result, network)
                self.solves.finish(request, found, ticket.job.stopped)
            elif ticket and not ticket.job.abandoned:
                message = ticket.job.error or ""
                found = Result(network=network, scenario=request.scenario, status="unknown", message=message)
            elif known := self.solves.answer(network, request, self._is_common(network, request)):
                found = known
            else:
                self.background[name] = self.solves.start(network, request, self._is_common(network, request))
                continue
            del self.wanted[name]
            self.references[name] = found
            asked = self.asked
            if name == "own" and self.baseline and asked and asked.free and asked.baseline is None:
                # A slider moved before the baseline was known, so search again from the baseline's dates.
                self._ask(self._search(fitted_schedule(self.baseline, self.network)))

    def _drop_reference(self, name: Reference) -> None:
        self.references.pop(name, None)
        self.wanted.pop(name, None)
        ticket = self.background.pop(name, None)
        if ticket:
            ticket.release()

    def _drop_baselines(self) -> None:
        self._drop_reference("own")
        self._drop_reference("chosen")
        self.chosen_name = ""

    def _reference(self, name: Reference) -> Result | None:
        found = self.references.get(name)
        return found if found and found.plan else None

    def _resumed(self, request: PlanRequest) -> PlanRequest:
        """The request, changed so that its search goes on from the best plan that it had reached."""
        reached = self.result
        if request.free and reached and self._is_for_settings(reached) and not self._asked_for_own():
            return replace(request, start=reached.start_periods)
        return request

    def _show(self, result: Result, by_hand: bool = False) -> None:
        self.error = None
        self.refusal = None if result.plan else result
        if result.plan:
            self.result = on_network(result, self.network)
            self.by_hand = by_hand

    def _asked_for_own(self) -> bool:
        return "own" in self.wanted and self.wanted["own"][1] is self.asked

    def _is_for_settings(self, result: Result) -> bool:
        return result.scenario == self.scenario and result.network.digest == self.network.digest

    def _is_common(self, network: Network, request: PlanRequest) -> bool:
        """Whether every visitor would make this request, so that they can share its solve."""
        return request == PlanRequest(Scenario(), effort=request.effort) and self._is_opening(network)

    def _is_opening(self, network: Network) -> bool:
        path = server.opening_workbook()
        return self.file_name == path.name and (
            network.placed_digest == server.read_once(path).network.placed_digest
        )
