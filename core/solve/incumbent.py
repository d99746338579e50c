"""The best audited plan and the best bound so far, and the result they add up to."""

import logging
from collections.abc import Callable
from math import inf
from threading import RLock

from ..audit import audit
from ..clock import Clock
from ..domain.network import Network
from ..domain.plan import WEAK_PROOF, Plan, Result
from ..domain.scenario import Scenario
from ..domain.schedule import Starts
from ..errors import AuditError
from ..wording import money
from .repeat_cost import priced_case

# A plan is called optimal when no plan can earn this share of its profit more, …
PROFIT_GAP = 1e-6
# … nor this share of its turnaround loss, which a large fixed profit would otherwise hide.
LOSS_GAP = 1e-3
# Shares of all the money that changes hands.
ROUNDING = 1e-11
TIE = 1e-10
REFUTED = 1e-8
BOUND_REFUTED = (
    "One limit on profit proved to be below this plan's own, and was set aside. "
    "Extremely large or small numbers in the workbook can cause this."
)
log = logging.getLogger(__name__)


class Incumbent:
    """The best plan so far, which has passed the audit, and the bounds that it is judged against."""

    def __init__(
        self,
        network: Network,
        scenario: Scenario,
        clock: Clock,
        on_progress: Callable[[Result], None] | None = None,
    ) -> None:
        self.network = network
        self.scenario = scenario
        self.clock = clock
        self.case = priced_case(network, scenario, clock)
        self.plan: Plan | None = None
        self._bounds: list[float] = []
        self.refuted_bounds: list[float] = []
        self.stay_near: Starts = {}  # Plans that keep more of these starts win, whatever they earn.
        self.baseline: Starts = {}  # A plan must earn `least_gain` for each of these starts that it moves.
        self.least_gain = 0.0
        self.tie = 0.0  # Profits that differ by less than this count as equal.
        self.most_profitable: Plan | None = None  # Of all that were offered, whatever they move.
        self.profit_without_turnarounds: float | None = None
        self.late_gain = 0.0
        self.searched = False  # The search ran to its end; only the proof may have been cut short.
        self._on_progress = on_progress
        self._stage = ""
        self._lock = RLock()

    def announce(self, stage: str) -> None:
        """Tells the caller of the present stage, with the best plan so far."""
        with self._lock:
            if stage != self._stage:
                log.debug("%.2f s: %s", self.clock.elapsed(), stage)
            self._stage = stage
            if self._on_progress:
                self._on_progress(self._result(stage, interrupted=True))

    def offer(self, plan: Plan | None, wins_ties: bool = False) -> None:
        """Keeps a plan if it is better. Raises AuditError if it then fails the audit."""
        with self._lock:
            if plan is None:
                return
            if self.most_profitable is None or plan.profit > self.most_profitable.profit:
                self.most_profitable = plan
            allowance = ROUNDING * self._turnover() if wins_ties else 0.0
            if self.plan and self.rank(plan.schedule, plan.profit + allowance) <= self.rank(
                self.plan.schedule, self.plan.profit
            ):
                return
            if faults := audit(self.case, plan):
                raise AuditError(
                    f"The plan failed its independent check and is withheld: {faults[0]} "
                    "Extremely large or small numbers in the workbook can cause this."
                )
            self.plan = plan
            self.tie = self.tie or TIE * self._turnover()
            log.debug("%.2f s: a plan of %.2f", self.clock.elapsed(), plan.profit)
            self._set_aside_refuted()
            self.announce(self._stage)

    def rank(self, schedule: Starts, profit: float) -> tuple[int, float]:
        """Higher is better. Among equal profits, fewer moves win, and then fewer starts."""

        def kept(wanted: Starts) -> int:
            return sum(len({*starts} & {*schedule.get(name, ())}) for name, starts in wanted.items())

        jobs = self.case.turnarounds
        fuss = sum(2 * jobs[name].moves(starts) + len(starts) for name, starts in schedule.items())
        return kept(self.stay_near), profit + self.least_gain * kept(self.baseline) - self.tie * fuss

    @property
    def gap_share(self) -> float:
        """Of the turnaround loss. Infinity where it is not known."""
        share = self._result("", True).gap_share
        return inf if share is None else share

    def tighten(self, bound: float) -> None:
        """Records a proven upper limit on profit."""
        with self._lock:
            if bound < self.bound:
                self._bounds.append(bound)
                log.debug("%.2f s: a bound of %.2f", self.clock.elapsed(), bound)
                self._set_aside_refuted()
                self.announce(self._stage)

    def tolerance(self) -> float:
        """The gap, in money, within which the plan counts as optimal."""
        if self.plan is None:
            return 0.0
        allowed = PROFIT_GAP * abs(self.plan.profit)
        if self.profit_without_turnarounds is not None:
            allowed = min(allowed, LOSS_GAP * abs(self.profit_without_turnarounds - self.plan.profit))
        return max(allowed, ROUNDING * self._turnover(), 1e-6)

    @property
    def bound(self) -> float:
        """The tightest limit on profit so far, or infinity."""
        return min(self._bounds, default=inf)

    def _set_aside_refuted(self) -> None:
        """A bound that the audited plan refutes is a numerical failure, and proves nothing."""
        if self.plan is None:
            return
        least = self.plan.profit - max(self.tolerance(), REFUTED * self._turnover())
        for bound in (bound for bound in self._bounds if bound < least):
            log.warning("A bound of %.2f is refuted by an audited plan of %.2f.", bound, self.plan.profit)
            self.refuted_bounds.append(bound)
        self._bounds = [bound for bound in self._bounds if bound >= least]

    def _turnover(self) -> float:
        return sum(float(abs(amounts).sum()) for amounts in self.plan.money.values()) if self.plan else 0.0

    @property
    def proven(self) -> bool:
        """Whether the plan is within the tolerance of the bound."""
        return self.plan is not None and self.bound - self.plan.profit <= self.tolerance()

    def result(self) -> Result:
        """The result as it stands, with a message that says how good it is."""
        interrupted = not (self.searched or self.proven) and self.clock.expired()
        doubt = f" {BOUND_REFUTED}" if self.refuted_bounds else ""
        return self._result(self._verdict(interrupted) + doubt, interrupted)

    def _verdict(self, interrupted: bool) -> str:
        if self.proven:
            return "No plan earns more: this is proven."
        why = "Stopped" if self.clock.stopped else "The time limit was reached"
        if self.plan is None:
            reason = why if interrupted else "The search ended"
            return f"{reason} before a plan was found. One may still exist: allow more time or effort."
        opening = f"{why}; this is the best plan so far." if interrupted else "This is the best plan found."
        if self.stay_near and not interrupted:
            opening = "This is the best plan found among those that move the fewest turnarounds."
        elif self.most_profitable and self.most_profitable.profit > self.plan.profit + self.tolerance():
            opening += (
                f" Moves that gain less than {money(self.least_gain, self.case.currency)} each are left out."
            )
        if self.bound == inf:
            return opening
        gap = money(self.bound - self.plan.profit, self.case.currency)
        if self.gap_share > WEAK_PROOF and self.gap_share < inf:
            return f"{opening} The proof is weak: it shows only that no plan can beat it by more than {gap}."
        return f"{opening} No other plan can beat it by more than {gap}."

    def _result(self, message: str, interrupted: bool) -> Result:
        # Rounding can leave a bound a hair below the plan that attains it.
        bound = max(self.bound, self.plan.profit) if self.plan and self.proven else self.bound
        return Result(
            network=self.network,
            scenario=self.scenario,
            status="optimal" if self.proven else "feasible" if self.plan else "unknown",
            message=message,
            plan=self.plan,
            bound=None if bound == inf else bound,
            profit_without_turnarounds=self.profit_without_turnarounds,
            seconds=self.clock.elapsed(),
            interrupted=interrupted,
            late_gain=self.late_gain,
            repeat_costs=dict(self.case.repeat_costs),
        )
