"""Which methods a solve uses, and for how long: HiGHS on the whole model, the search, and the bound."""

import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, replace
from math import inf
from threading import Event
from typing import Literal

from ..clock import Clock, OutOfTimeError
from ..domain.plan import Plan
from ..domain.schedule import Starts
from ..errors import ScenarioError
from ..jobs.messages import WorkerError
from . import resident
from .by_weeks import rounded_to_weeks, starts_by_day
from .effort import EffortBudget
from .exact import InfeasibleError, solve_exactly
from .first_schedule import UnsettledError, first_schedule
from .incumbent import Incumbent
from .matheuristic import Matheuristic
from .race import WholeModelRace
from .scheduling.scheduler import Scheduler
from .settings import SearchSettings
from .steady import undo_needless_moves
from .worker_pool import WorkerPool

Method = Literal["search", "milp"]
SEARCHING = "Searching for a better plan"
PROVING = "Working out how close to the best this plan is"
POLL_SECONDS = 0.03


@dataclass(frozen=True)
class SolveRequest:
    """What the caller asked of one solve, and the workers that it has."""

    budget: EffortBudget
    seed: int
    method: Method
    start: Starts | None
    prove: bool
    workers: WorkerPool
    time_limit: float | None
    settings: SearchSettings


def optimise(incumbent: Incumbent, request: SolveRequest) -> None:
    """Fills the incumbent. Raises where there is no plan, no limit to profit, or no time left."""
    with ExitStack() as cleanup:
        _Portfolio(incumbent, request, cleanup).run()


class _Portfolio:
    """One solve. What the search does is settled by the problem alone; the clock only ends the others."""

    def __init__(self, incumbent: Incumbent, request: SolveRequest, cleanup: ExitStack) -> None:
        self.incumbent = incumbent
        self.request = request
        self.settings = settings = request.settings
        self.cleanup = cleanup
        self.race: WholeModelRace | None = None
        self.proof_ends = inf
        self.search_over = Event()
        self.warm = False  # Whether the search has most of an earlier schedule to start from.
        self.seconds = request.budget.seconds  # For a very large network, more.
        case = incumbent.case
        items = (case.supplies, case.feeds, case.plants, case.legs, case.tanks, case.demands, case.demands)
        variables = case.periods * sum(map(len, items)) if case.demands else 0
        timings = [each.timing for each in case.turnarounds.values()]
        choices = sum(len(periods) for timing in timings for periods in timing.stages)
        choices += sum(len(timing.undue) for timing in timings if timing.shortest < timing.longest)
        self.no_choice = all(len(each.first) <= 1 and len(each.patterns() or ()) == 1 for each in timings)
        self.tiny = variables + choices / 2 <= settings.tiny_variables
        self.many_days = case.horizon.by_day and choices > settings.most_choices
        self.too_large = variables > settings.most_variables or self.many_days
        # Without tanks, weeks hardly depend on each other and the relaxation is quick whatever the size.
        splits = not case.tanks and not self.too_large and request.prove and not request.start
        self.suits_highs = bool(settings.small_variables) and (
            (variables <= settings.small_variables and not self.too_large) or splits
        )
        self.tiny &= self.suits_highs

    def run(self) -> None:
        incumbent = self.incumbent
        request = self.request
        case = incumbent.case
        incumbent.announce("Checking crews and rules")
        scheduler = Scheduler(case, incumbent.clock)
        first = first_schedule(incumbent, scheduler, request.start, self.settings)
        if request.method == "search" and self.suits_highs and not (self.no_choice or self.tiny):
            self._start_race()
        incumbent.announce("Building the model")
        self.operations = resident.operations_for(incumbent, request.workers, self.settings)
        self._price_without_turnarounds(first if request.start else None)
        if self.no_choice:
            incumbent.offer(self.operations.plan(first))
            if incumbent.plan is None:
                raise InfeasibleError
            incumbent.tighten(incumbent.plan.profit)
            return
        if request.method == "milp":
            solve_exactly(incumbent, self.operations, incumbent.clock)
        else:
            self._search_and_prove(scheduler, first)
        incumbent.searched = incumbent.searched or not incumbent.clock.expired()
        undo_needless_moves(incumbent, self.operations)

    def _start_race(self) -> None:
        """With one thread, or a schedule to stay near, HiGHS takes its turn after the search instead."""
        if self.race is None and self.request.workers.cores > 1 and not self.incumbent.stay_near:
            with suppress(WorkerError):
                self.race = self.cleanup.enter_context(closing(WholeModelRace(self.incumbent)))

    def _price_without_turnarounds(self, earlier: Starts | None) -> None:
        """An earlier schedule is priced first, so that it is on screen as soon as can be."""
        incumbent = self.incumbent
        operations = self.operations
        plan = None
        if earlier is not None and operations.restore("planned"):
            plan = operations.plan(earlier)
            operations.remember("planned")
            operations.restore("no turnarounds")
        incumbent.profit_without_turnarounds = operations.profit_without_turnarounds()
        operations.remember("no turnarounds")
        if incumbent.profit_without_turnarounds is None and not operations.could_operate():
            raise InfeasibleError
        incumbent.announce(SEARCHING)
        self._offer_first(plan)

    def _offer_first(self, plan: Plan | None) -> None:
        incumbent = self.incumbent
        if plan and incumbent.baseline and incumbent.profit_without_turnarounds is not None:
            loss = abs(incumbent.profit_without_turnarounds - plan.profit)
            incumbent.least_gain = self.settings.least_move_gain * loss
        incumbent.offer(plan)

    def _search_and_prove(self, scheduler: Scheduler, first: Starts) -> None:
        incumbent = self.incumbent
        request = self.request
        search_clock = Clock(None, lambda: incumbent.clock.expired() or bool(self.race and self.race.settled))
        # Prices without turnarounds are taken first, while the solver still holds that solution.
        self.matheuristic = Matheuristic(
            incumbent, self.operations, scheduler, request.workers, self.settings, search_clock, self._collect
        )
        if incumbent.plan is None:
            self._offer_first(self.operations.plan(first))
            self.operations.remember("planned")
        if incumbent.proven:
            return
        if self.tiny:
            # With no second core it would have to begin again after the search, so it gets longer now.
            patience = 1 if request.workers.cores > 1 else 4
            clock = incumbent.clock.within(self.settings.first_exact_seconds * patience)
            if solve_exactly(incumbent, self.operations, clock) or incumbent.proven:
                return
            self._start_race()
        try:
            self._search(first)
        except OutOfTimeError:
            incumbent.clock.check()
        self._finish_with_highs()

    def _search(self, first: Starts) -> None:
        incumbent, request, settings = self.incumbent, self.request, self.settings
        case, budget = incumbent.case, request.budget
        starts = sum(each.timing.fewest() or bool(each.timing.first) for each in case.turnarounds.values())
        rows = sum(component.lp.rows.shape[0] for component in self.operations.components)
        work = min(budget.work * starts, budget.most_work * max(rows / settings.rows_per_budget, 1))
        self.seconds = budget.seconds * max(work / budget.most_work, 1)
        work *= settings.shared_work if self.suits_highs else 1.0
        given = incumbent.stay_near or request.start or {}
        missing = sum(tuple(given.get(name, ())) != tuple(starts) for name, starts in first.items())
        self.warm = bool(given) and missing <= settings.most_missing * len(first)
        daily = case.horizon.by_day and case.tanks and not (incumbent.stay_near or self.suits_highs)
        weekly = self._best_by_weeks() if daily else None
        # On a very large network, the bound and the search together would need too much memory.
        overlaps = self._proves and request.workers.threads > 1 and rows <= settings.loaded_rows
        proof = self._prove_meanwhile() if overlaps else None
        # Greedy insertion would spend all the moves that are allowed on the first few jobs.
        afresh = not (incumbent.stay_near or weekly or case.most_moves is not None)
        own_work = work * (settings.polish_work_share if case.tanks and self.warm else 1.0)
        self.matheuristic.find_plan(weekly or first, own_work, afresh and not self.warm, request.seed)
        if incumbent.plan is None:
            return
        for restart in range(budget.restarts, 0, -1):
            self.matheuristic.search_again(work, afresh and restart > 1)
        self.matheuristic.end_search()
        incumbent.searched = True
        self.search_over.set()
        if self._proves and not incumbent.proven:
            self._finish_proof(proof)

    def _best_by_weeks(self) -> Starts | None:
        """The valid days nearest to the best plan by weeks. None if rounding to weeks leaves no plan."""
        incumbent = self.incumbent
        clock = incumbent.clock.within(incumbent.clock.left() / 2)
        with suppress(InfeasibleError, UnsettledError, ScenarioError, OutOfTimeError):
            weekly = Incumbent(rounded_to_weeks(incumbent.network, incumbent.case), incumbent.scenario, clock)
            with suppress(OutOfTimeError):
                earlier = self.request.start or {}
                weeks = {
                    name: list(map(incumbent.case.horizon.week_of, days)) for name, days in earlier.items()
                }
                optimise(weekly, replace(self.request, start=weeks or None, prove=False))
            if weekly.plan:
                days = starts_by_day(incumbent.case, weekly.plan.schedule)
                return first_schedule(incumbent, self.matheuristic.scheduler, days, self.settings)
        return None

    @property
    def _proves(self) -> bool:
        """Whether our own bound is wanted. Where HiGHS has the whole model, its bound is the better."""
        request = self.request
        cold = request.budget.restarts > 0 or not self.warm
        return request.prove and request.budget.relaxes and cold and not (self.suits_highs or self.many_days)

    def _prove_meanwhile(self) -> "Future[None]":
        """The search often waits for one LP, so the bound can use the other core."""
        thread = self.cleanup.enter_context(ThreadPoolExecutor(1))
        self.cleanup.callback(self._abandon_proof)
        return thread.submit(self._prove)

    def _abandon_proof(self) -> None:
        self.proof_ends = 0.0
        self.search_over.set()

    def _prove(self) -> None:
        clock = self.incumbent.clock
        own = Clock(None, lambda: clock.expired() or clock.elapsed() > self.proof_ends)
        thorough = self.request.budget.restarts > 0

        def enough() -> bool:
            if thorough:
                return False
            self.search_over.wait()  # Branching would slow the search, which may yet narrow the gap.
            return self.incumbent.gap_share <= self.settings.wide_gap

        self.matheuristic.prove(own, thorough, enough)

    def _finish_proof(self, proof: "Future[None] | None") -> None:
        """It gets a share of the search's own time, so that a slow machine proves as much as a quick one."""
        elapsed = self.incumbent.clock.elapsed()
        more = self.seconds - elapsed if self.request.budget.restarts else self.settings.proof_share * elapsed
        self.proof_ends = elapsed + max(more, self.settings.least_proof_seconds)
        self.incumbent.announce(PROVING)
        if proof:
            proof.result()
        else:
            self._prove()

    def _collect(self) -> None:
        if self.race:
            self.race.collect(self.operations)

    def _finish_with_highs(self) -> None:
        """It gets all of a time limit, or else the effort's seconds, and longer while there is no plan."""
        incumbent = self.incumbent
        self._collect()
        # A bound that is nearly exact means that branch and bound will have little to do.
        tight = (
            self._proves and self.settings.small_variables and incumbent.gap_share <= self.settings.tight_gap
        )
        if incumbent.plan is not None and not (self.suits_highs or (tight and not self.too_large)):
            return
        elapsed = incumbent.clock.elapsed()
        # The end of a time limit is kept for undoing needless moves.
        seconds = self.seconds if self.request.time_limit is None else elapsed + 0.9 * incumbent.clock.left()
        if self.warm and not self.request.budget.restarts:
            seconds = min(seconds, self.settings.resolve_seconds)
        if incumbent.plan is None:
            seconds = elapsed + self.settings.last_resort_seconds
        if incumbent.proven:  # Only which of equal plans is shown is still open.
            seconds = min(seconds, 2 * elapsed)
        clock = incumbent.clock.within(seconds - elapsed)
        if self.race and not self.race.over:
            incumbent.announce("Proving that no plan is better")
        while self.race and not (self.race.over or clock.expired()):
            time.sleep(POLL_SECONDS)
            self._collect()
        if not (incumbent.proven or clock.expired()) and (self.race is None or self.race.ending == "failed"):
            incumbent.announce("Proving that no plan is better")
            solve_exactly(incumbent, self.operations, clock)
