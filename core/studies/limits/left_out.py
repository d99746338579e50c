"""The optional jobs that a plan leaves out, and what would bring each one in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import pandas as pd

from ...domain.case import Case
from ...domain.network import Network
from ...domain.plan import Result, plan_of
from ...domain.resolve.turnarounds import turnaround_names
from ...domain.schedule import Schedule
from ...domain.time_wording import at_text
from ...domain.timing import Series
from ...planner import solve
from ...solve.effort import Effort
from ...wording import count, listing, money, quantity
from ..figures import ROUNDING, jobs_left_out
from ..impact.repricing import TOLERANCE, Repricer
from ..naming import year_text
from ..progress import ShouldStop

ANY_NUMBER_OF_HANDS = 1e6


@dataclass(frozen=True)
class LeftOutJob:
    """A job, or the jobs of one Option, that the plan does not do."""

    label: str  # The job's name, or the Option's.
    names: tuple[str, ...]
    skip_cost: float
    chosen: tuple[str, ...] = ()  # The jobs that are done in its place, under a `one of` rule.
    remedy: str = ""  # What would bring it in. Empty until that is worked out.


@dataclass(frozen=True)
class LeftOut:
    """All that a plan leaves out."""

    jobs: tuple[LeftOutJob, ...]
    currency: str

    @property
    def fraction(self) -> float:
        """The share of the jobs whose remedy is known."""
        return sum(bool(job.remedy) for job in self.jobs) / len(self.jobs) if self.jobs else 1.0

    @property
    def message(self) -> str:
        """The progress in words."""
        return f"{sum(bool(job.remedy) for job in self.jobs)} of {len(self.jobs)} tried"

    @property
    def sentence(self) -> str:
        """What is left out with its Skip costs, and which alternatives are chosen."""
        if not self.jobs:
            return "No job is left out."
        skipped = [job for job in self.jobs if not job.chosen]
        choices = [f"{listing(job.chosen, 2)} over {job.label}" for job in self.jobs if job.chosen]
        parts = [f"chooses {listing(choices, 3)}"] if choices else []
        if skipped:
            jobs = count(sum(len(job.names) for job in skipped), "optional job")
            cost = sum(job.skip_cost for job in skipped)
            paid = f", for {money(cost, self.currency)} in Skip costs" if cost else ""
            parts.insert(0, f"leaves out {jobs}{paid}: {listing([job.label for job in skipped], 4)}")
        return f"The plan {'. It '.join(parts)}."

    def table(self) -> pd.DataFrame:
        """A row for each job or Option."""
        rows = [(job.label, job.skip_cost, job.remedy) for job in self.jobs]
        return pd.DataFrame(rows, columns=["Left out", "Skip cost", "What would bring it in"])

    def tables(self) -> dict[str, pd.DataFrame]:
        """The table, by the title of its sheet."""
        return {"Left out": self.table()} if self.jobs else {}


def left_out(result: Result) -> LeftOut:
    """Read from a plan what it leaves out, the largest Skip cost first."""
    turnarounds = result.case.turnarounds
    starts = result.start_periods
    choices: dict[tuple[str, str], list[str]] = {}
    for name in jobs_left_out(result):
        option = turnarounds[name].option
        choices.setdefault((option, "" if option else name), []).append(name)
    jobs = (
        LeftOutJob(
            option if len(names) > 1 else names[0],
            tuple(names),
            sum(turnarounds[name].skip_cost for name in names),
            tuple(rival for rival in _alternatives(result.case, names[0]) if starts[rival]),
        )
        for (option, _), names in choices.items()
    )
    return LeftOut(tuple(sorted(jobs, key=lambda job: (-job.skip_cost, job.label))), result.case.currency)


def what_would_bring_in(
    result: Result,
    *,
    effort: Effort = "quick",
    seed: int = 1,
    on_progress: Callable[[LeftOut], None] | None = None,
    should_stop: ShouldStop = None,
) -> LeftOut:
    """Say of each optional job that a plan leaves out what would bring it in.

    Each is forced into the plan: first with no limit on budgets or crews and the other jobs held, and then
    within the limits.

    Args:
        result: A result with a plan.
        effort: For each of those searches.
        seed: As for `solve`.
        on_progress: Called with the answer so far.
        should_stop: Ends the work when it returns True. Jobs not yet tried then have no remedy.

    Returns:
        For each job or Option, the extra budget or crew that would make it pay, or how much more it must be
        worth.

    Raises:
        PlannerError: The result has no plan.
    """
    trials = _Trials(result, effort, seed, should_stop)
    found = left_out(result)
    for index, job in enumerate(found.jobs):
        if on_progress:
            on_progress(found)
        remedy = trials.remedy(job)
        if should_stop and should_stop():
            break
        found = replace(
            found, jobs=(*found.jobs[:index], replace(job, remedy=remedy), *found.jobs[index + 1 :])
        )
    return found


class _Trials:
    """Plans in which a job that was left out is done."""

    def __init__(self, result: Result, effort: Effort, seed: int, should_stop: ShouldStop) -> None:
        self._result = result
        self._plan = plan_of(result)
        self._case = result.case
        self._repricer = Repricer(self._case, self._plan.schedule)
        self._effort = effort
        self._seed = seed
        self._should_stop = should_stop

    def remedy(self, job: LeftOutJob) -> str:
        """One or two sentences on what would bring a job in."""
        network = self._result.network
        parts = []
        roomy = self._forced(job, _without_limits(network), hold_others=True)
        needs = list(_shortfalls(self._case, roomy)) if roomy else []
        if roomy and needs and self._gain(roomy) > 0:
            doing = f"doing it {self._when(job, roomy)}{self._displaced(roomy)}"
            parts.append(
                f"With {listing(needs, 3)}, {doing} would earn {self._money(self._gain(roomy))} more."
            )
        within = self._forced(job, network, hold_others=False)
        if within:
            parts.append(self._within_limits(job, within, "Without that, doing it" if parts else "Doing it"))
        elif roomy and needs and not parts:
            parts.append(
                f"It needs {listing(needs, 3)}, and would then still lose {self._money(self._gain(roomy))}. "
                "Its Skip cost would have to be that much higher too."
            )
        return (
            " ".join(parts) or "No start was found that its window, the rules and the limits on moves allow."
        )

    def _within_limits(self, job: LeftOutJob, starts: dict[str, Series], subject: str) -> str:
        gain = self._gain(starts)
        doing = f"{subject} {self._when(job, starts)}{self._displaced(starts)}"
        if gain > 0:
            return f"{doing} would earn {self._money(gain)} more than this plan. Pin it there."
        if gain == 0:
            return f"{doing} would earn the same. Pin it there to bring it in."
        return (
            f"{doing} would lose {self._money(gain)}. It comes in if its cost falls, or its Skip cost "
            "rises, by more than that."
        )

    def _forced(self, job: LeftOutJob, network: Network, hold_others: bool) -> dict[str, Series] | None:
        """The best schedule found with the job done. A very large Skip cost forces it, whatever the rules."""
        result = self._result
        costs = sum(self._case.turnarounds[name].cost for name in job.names)
        penalty = 10 * (abs(result.turnaround_loss or 0.0) + costs) + abs(self._plan.profit) + 1
        rows = dict(zip(turnaround_names(network), network.turnarounds, strict=True))
        rows[job.names[0]] = replace(rows[job.names[0]], skip_cost=penalty)
        for name in {*jobs_left_out(result)} - {*job.names} if hold_others else ():
            rows[name] = replace(rows[name], cost=penalty)  # So that it stays out.
        rivals = _alternatives(self._case, job.names[0])
        held = {name: starts for name, starts in self._plan.schedule.items() if starts and name not in rivals}
        found = solve(
            replace(network, turnarounds=tuple(rows.values())),
            result.scenario,
            effort=self._effort,
            seed=self._seed,
            start=self._plan.schedule,
            stay_near=held if hold_others else None,
            prove=False,
            should_stop=self._should_stop,
        ).start_periods
        return found if found.get(job.names[0]) else None

    def _gain(self, starts: dict[str, Series]) -> float:
        gain = (
            self._repricer.gain(
                {name: own for name, own in starts.items() if own != self._plan.schedule[name]}
            )
            or 0.0
        )
        return gain if abs(gain) > ROUNDING * abs(self._plan.profit) else 0.0

    def _displaced(self, starts: dict[str, Series]) -> str:
        jobs = self._case.turnarounds
        dropped = [
            name
            for name, own in self._plan.schedule.items()
            if own and jobs[name].optional and not starts[name]
        ]
        return f", in place of {listing(dropped, 3)}," if dropped else ""

    def _when(self, job: LeftOutJob, starts: dict[str, Series]) -> str:
        return at_text(self._case.horizon, min(starts[name][0] for name in job.names))

    def _money(self, amount: float) -> str:
        return money(abs(amount), self._case.currency)


def _alternatives(case: Case, name: str) -> list[str]:
    """The jobs of every `one of` rule that names this job."""
    rules = (rule for rule in case.rules if rule.kind == "one of" and name in rule.turnarounds)
    return list(dict.fromkeys(other for rule in rules for other in rule.turnarounds))


def _without_limits(network: Network) -> Network:
    """The network with no budgets, and with as many extra hands as are wanted at each pool's Premium."""
    crews = tuple(replace(row, extra=ANY_NUMBER_OF_HANDS) for row in network.crews)
    return replace(network, budgets=(), crews=crews)


def _shortfalls(case: Case, starts: dict[str, Series]) -> Iterator[str]:
    """The extra budget and crews that a schedule needs."""
    schedule = Schedule(case, starts)
    for budget in case.budgets:
        over = schedule.spent(budget) - budget.limit
        if over > TOLERANCE * max(budget.limit, 1):
            subject = f" for {listing(budget.applies_to)}" if budget.applies_to else ""
            year = year_text(case.horizon, budget.year)
            yield f"{money(over, case.currency)} more budget{subject} in {year}"
    for pool in case.pools:
        short = float((schedule.crew_load[pool.name] - pool.size - pool.extra).max())
        if short > TOLERANCE:
            yield f"{quantity(short)} more {pool.unit} in “{pool.name}”"
