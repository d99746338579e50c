"""Finds the plan for rolled inputs that moves the fewest starts, loosening what it must to find one."""

from collections.abc import Iterator
from dataclasses import replace

from ..audit import broken_rules
from ..clock import Clock, OutOfTimeError
from ..diagnosis.feasibility import FeasibilityModel
from ..domain.case import Case
from ..domain.network import Network
from ..domain.plan import Result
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
    loosened = network
    clock = Clock(None, should_stop)
    for candidate, changes in _loosened(network, scenario, starts, past):
        if _may_have_plan(resolve(candidate, scenario), starts, clock):
            loosened = candidate
            log.changes += changes.changes
            log.conflicts += changes.conflicts
            break
    result = solve(
        loosened, scenario, effort="quick", prove=False, stay_near=starts, should_stop=should_stop,
        on_progress=relay(on_progress, "Finding the fewest moves"),
    )  # fmt: skip
    if result.plan is None or loosened.settings == network.settings:
        return result
    return _frozen_again(result, network, log)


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
