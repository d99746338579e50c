"""Any schedule that obeys crews, budgets and rules, or the proof that there is none."""

from contextlib import suppress
from math import inf

import numpy as np

from ..audit import broken_rules
from ..clock import OutOfTimeError
from ..domain.case import Case, Table
from ..domain.schedule import Starts
from .exact import InfeasibleError
from .incumbent import Incumbent
from .scheduling.energy import crew_overloaded
from .scheduling.packing import Packer
from .scheduling.partial_schedule import PartialSchedule
from .scheduling.scheduler import Scheduler
from .settings import SearchSettings


class UnsettledError(Exception):
    """No schedule was found in the time allowed for that, nor a proof that there is none."""


def first_schedule(
    incumbent: Incumbent, scheduler: Scheduler, start: Starts | None, settings: SearchSettings
) -> Starts:
    """Arithmetic first, then greedy packing and HiGHS in turn. Raises UnsettledError if none can tell."""
    case = incumbent.case
    given = incumbent.stay_near or start or {}
    kept = {name: given.get(name, ()) for name in case.turnarounds}
    if not broken_rules(case, kept):
        return kept
    approved = case.approved_starts
    empty = PartialSchedule(case, money=inf)  # Prices play no part here.
    if not given and case.has_approved_plan:
        nearest = empty.changed({job: empty.nearest_approved(job) or () for job in range(len(empty.names))})
        if nearest.feasible and not broken_rules(case, nearest.schedule()):
            return nearest.schedule()
    if any(each.timing.fewest() is None for each in case.turnarounds.values()) or crew_overloaded(case):
        raise InfeasibleError
    costs = _busy_weeks(case) + 0.1 - scheduler.marks(approved)
    if case.most_moves is not None:
        costs -= scheduler.marks(approved) * 2  # Otherwise the first to be packed would use up the moves.
    packer = Packer(empty, costs)
    for number, seconds in enumerate(settings.first_schedule_seconds):
        near = incumbent.stay_near and not number
        if near and (schedule := _by_highs(incumbent, scheduler, -scheduler.marks(given), seconds * 5, None)):
            return schedule
        tries = (packer.attempt() for _ in range(settings.packing_tries) if not incumbent.clock.expired())
        schedule = (given and packer.repaired(given)) or next(filter(None, tries), None)
        if schedule and not broken_rules(case, schedule):
            return schedule
        # Costs lead HiGHS astray where hardly any schedule fits.
        wishes = (costs - scheduler.marks(given)) * (number == 0)
        if schedule := _by_highs(incumbent, scheduler, wishes, seconds, 1, random_seed=number):
            return schedule
        incumbent.announce(
            f"Crews and rules leave little room: trying again, {incumbent.clock.elapsed():.0f} s so far"
        )
    raise UnsettledError


def _by_highs(
    incumbent: Incumbent,
    scheduler: Scheduler,
    costs: Table,
    seconds: float,
    solutions: int | None,
    **options: int,
) -> Starts | None:
    if solutions:
        options["mip_max_improving_sols"] = solutions
    with suppress(OutOfTimeError):
        if (schedule := scheduler.cheapest(costs, seconds, **options)) is None:
            raise InfeasibleError
        return schedule
    incumbent.clock.check()
    return None


def _busy_weeks(case: Case) -> Table:
    """By turnaround, from 0 to 1, how much is wanted in each week: a first guess at bad times to stop."""
    horizon = case.horizon
    wanted = np.zeros(len(horizon.months))
    for demand in case.demands:
        wanted += demand.quantity * np.abs(demand.price + demand.shortage_penalty)
    busy = np.tile(_scaled(wanted)[horizon.month_index], (len(case.turnarounds), 1))
    if case.tanks:
        busy[:, horizon.months[0].positions] = 1.0  # They have had no time to fill.
    for row, turnaround in zip(busy, case.turnarounds.values(), strict=True):
        margins = [case.plant(name).margin for name in turnaround.losses if name in case.plant_index]
        if np.any(margins):
            row[:] = _scaled(np.sum(margins, axis=0))
    return busy


def _scaled(amounts: np.ndarray) -> np.ndarray:
    return np.asarray((amounts - amounts.min()) / (np.ptp(amounts) or 1.0))
