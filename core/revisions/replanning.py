"""Finds the plan for rolled inputs that moves the fewest starts, loosening what it must to find one."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ..audit import broken_rules
from ..clock import Clock, OutOfTimeError
from ..diagnosis.feasibility import FeasibilityModel
from ..domain.case import Case
from ..domain.network import Network
from ..domain.plan import Result, plan_of
from ..domain.resolve import resolve
from ..domain.scenario import Scenario
from ..domain.schedule import Starts
from ..domain.time_wording import start_text
from ..planner import evaluate, solve
from ..studies.progress import OnProgress, ShouldStop, relay
from ..wording import listing
from .approval import approved_text
from .conflicts import with_budgets_for, with_crews_for, with_rules_for
from .job_rows import approved_starts, with_approved
from .outcome import ChangeLog

MOST_TO_BRING_NEARER = 8  # Each takes a pricing of the whole plan.
MOST_TRIES = 100
CENT = 0.01


def replan(
    network: Network,
    scenario: Scenario,
    starts: Starts,
    past: int,
    log: ChangeLog,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> Result:
    """The result holds the inputs as they were loosened. The first `past` periods stay frozen in any case."""
    result = evaluate(network, scenario, starts)
    if result.plan is not None:
        return result

    def fewest_moves(inputs: Network) -> Result:
        found = solve(
            inputs, scenario, effort="quick", prove=False, stay_near=starts, should_stop=should_stop,
            on_progress=relay(on_progress, "Finding the fewest moves"),
        )  # fmt: skip
        return _nearer(found, starts) if found.plan else found

    # With no surprises only the added time needs planning, so asking first whether a plan exists is wasted.
    unloosened = None if log.conflicts else fewest_moves(network)
    if unloosened and (unloosened.plan or unloosened.interrupted):
        return unloosened
    clock = Clock(None, should_stop)
    for candidate, changes in _loosened(network, scenario, starts, past):
        if _may_have_plan(resolve(candidate, scenario), starts, clock):
            log.changes += changes.changes
            log.conflicts += changes.conflicts
            result = unloosened if unloosened and candidate is network else fewest_moves(candidate)
            thawed = result.plan and candidate.settings != network.settings
            return _frozen_again(result, network, log) if thawed else result
    return unloosened or fewest_moves(network)


def _nearer(result: Result, wanted: Starts) -> Result:
    """Puts each start that had to move on the nearest day that is allowed, if that loses no money."""
    case = result.case
    moved = [
        (name, index, old)
        for name, own in result.start_periods.items()
        for index, old in enumerate(wanted.get(name, ())[: len(own)])
        if old not in own
    ]
    for name, index, old in moved[:MOST_TO_BRING_NEARER]:
        schedule = result.start_periods
        own = schedule[name]
        reach = abs(own[index] - old)
        days = sorted(range(old - reach + 1, old + reach), key=lambda period: abs(period - old))
        series = ((*own[:index], period, *own[index + 1 :]) for period in days)
        allowed = (schedule | {name: each} for each in series if case.turnarounds[name].timing.allows(each))
        nearest = next((each for each in islice(allowed, MOST_TRIES) if not broken_rules(case, each)), None)
        other = evaluate(result.network, result.scenario, nearest) if nearest else result
        if other.plan and other.plan.profit >= plan_of(result).profit - CENT:
            result = other
    return result


def _loosened(
    network: Network, scenario: Scenario, starts: Starts, past: int
) -> Iterator[tuple[Network, ChangeLog]]:
    """The inputs with more and more given way: the frozen period, then budgets, then crews and rules."""
    log = ChangeLog()
    tried = None
    for give_way in (None, with_budgets_for, with_crews_for, with_rules_for):
        network = give_way(network, scenario, starts, log) if give_way else network
        if network != tried:
            tried = network
            yield network, log
            if (network.settings.frozen_until or 0) > past:
                yield replace(network, settings=replace(network.settings, frozen_until=past or None)), log


def _may_have_plan(case: Case, starts: Starts, clock: Clock) -> bool:
    if not broken_rules(case, starts):
        return True
    if any(each.timing.fewest() is None for each in case.turnarounds.values()):
        return False
    try:
        return not FeasibilityModel(case, clock).impossible()
    except OutOfTimeError:
        return True


def _frozen_again(result: Result, frozen: Network, log: ChangeLog) -> Result:
    """Approves the starts that had to move inside the frozen period, so that it can stand as before."""
    until = frozen.settings.frozen_until or 0
    horizon = result.case.horizon
    rows = []
    moved = []
    for row in result.network.turnarounds:
        before, now = approved_starts(row), result.start_periods.get(row.name or "", ())
        if [start for start in before if start <= until] != [start for start in now if start <= until]:
            moved.append(row.name or "")
            log.add("Turnarounds", row.name or "", approved_text(horizon, now, before))
            row = with_approved(row, now)
        rows.append(row)
    if moved:
        log.conflicts.append(
            f"The plan is frozen until {start_text(horizon, until)}, but no plan keeps it so. "
            f"{listing(moved)} had to move, and the new dates are frozen in their place."
        )
    network = replace(result.network, settings=frozen.settings, turnarounds=tuple(rows))
    return evaluate(network, result.scenario, result.start_periods)
