"""Finished solves, kept in memory and on disk in case their settings come back."""

from dataclasses import dataclass, field, replace

from turnaround.core.domain.network import Network
from turnaround.core.domain.plan import Result
from turnaround.core.domain.scenario import Scenario
from turnaround.core.domain.schedule import Starts
from turnaround.core.solve.effort import Effort
from turnaround.core.store.plans import Solved
from turnaround.core.store.work import WorkStore

from . import server
from .fingerprint import fingerprint
from .recent import remember
from .tasks import PlanRequest, find_plan

EFFORTS: tuple[Effort, ...] = ("quick", "standard", "thorough")
MOST_RESULTS = 12
EVERYBODY = "the opening workbook"  # The owner of the shared cache. No visitor can have this name.


@dataclass
class Solves:
    """One visitor's cache of finished solves."""

    store: WorkStore | None = None
    recent: dict[tuple[str, Scenario], Solved] = field(default_factory=dict)

    def known(self, network: Network, scenario: Scenario, common: bool = False) -> Solved | None:
        """The cached solve for these settings. With `common`, the cache that visitors share counts too."""
        found = self.recent.get((network.placed_digest, scenario))
        if found is None and self.store:
            found = self.store.solve(network, scenario)
            if found is None and common:
                found = WorkStore(EVERYBODY).solve(network, scenario)
        if found:
            self.add(found)
        return found

    def answer(self, network: Network, request: PlanRequest, common: bool = False) -> Result | None:
        """An earlier result that is as good as a new search would be."""
        known = self.known(network, request.scenario, common) if request.free else None
        if known is None or (known.result.plan and known.held_to != _name(request.baseline)):
            return None
        return known.result if enough(known, request.effort) else None

    def add(self, solved: Solved) -> None:
        """Keeps a solve in memory."""
        result = solved.result
        remember(self.recent, (result.network.placed_digest, result.scenario), solved, MOST_RESULTS)

    def start(self, network: Network, request: PlanRequest, common: bool = False) -> server.Ticket:
        """Starts a job. Its result is cached on disk even if the tab has been closed by then."""
        name = fingerprint(network, request) if common else None
        ticket = server.submit(find_plan, (network, request), {}, name, network)
        if self.store and request.free:
            store = WorkStore(EVERYBODY) if common else self.store

            def keep(result: Result) -> None:
                if result.status != "unknown":
                    store.keep_solve(_solved(request, result, False))

            ticket.job.when_done(keep)
        return ticket

    def finish(self, request: PlanRequest, result: Result, stopped: bool) -> None:
        """Caches the result of a search in memory."""
        # A search that found nothing is not cached, since the next one may find a plan.
        if request.free and result.status != "unknown":
            self.add(_solved(request, result, stopped))


def enough(known: Solved, effort: Effort) -> bool:
    """Whether a cached solve is proven, or had at least this much effort."""
    if known.result.status in ("optimal", "infeasible"):
        return True
    return known.effort is not None and EFFORTS.index(known.effort) >= EFFORTS.index(effort)


def on_network(result: Result, network: Network) -> Result:
    """The result with this network in place of the equal copy that came back from the worker."""
    same = result.network is not network and result.network.placed_digest == network.placed_digest
    return replace(result, network=network) if same else result


def _solved(request: PlanRequest, result: Result, stopped: bool) -> Solved:
    return Solved(result, None if stopped or result.interrupted else request.effort, _name(request.baseline))


def _name(baseline: Starts | None) -> str:
    return "" if baseline is None else fingerprint(sorted(baseline.items()))
