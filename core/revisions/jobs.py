"""Carries the rows of Turnarounds to a later horizon: what is done goes, and the rest keeps its dates."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from ..domain.case import Case
from ..domain.network import Network, PlantRow, TurnaroundRow
from ..domain.resolve.overrides import given
from ..domain.resolve.turnarounds import occupied_weeks, with_duration
from ..domain.time_wording import day_text, duration_text, start_text
from ..domain.timing import TimingTerms
from ..wording import money
from .actuals import BEGUN, STILL_TO_DO, JobProgress
from .approval import approved_text
from .figures import HorizonShift
from .job_rows import approved_starts, with_approved
from .outcome import ChangeLog

SHEET = "Turnarounds"
ByJob = Mapping[str, Sequence[JobProgress]]


def carry_jobs(
    network: Network,
    case: Case,
    jobs: ByJob,
    lapsed: Mapping[str, str],
    shift: HorizonShift,
    log: ChangeLog,
) -> Network:
    """`lapsed` has the optional jobs that can no longer be done, each with the reason."""
    committed = {row.option for row in network.turnarounds if _has_begun(jobs.get(row.name or "", ()))}
    rows = []
    gains = []
    for row in network.turnarounds:
        name = row.name or ""
        if name in lapsed:
            log.add(SHEET, name, f"It was left out, and {lapsed[name]}. Its row is removed.")
            continue
        own = jobs.get(name, ())
        if row.gain_after and _has_begun(own):
            gains.append(row)
            row = replace(row, gain_after=None)
        if row.option and row.option in committed and not _has_begun(own):
            log.add(SHEET, name, f"Work on the Option “{row.option}” has begun, so this job must be done.")
            row = replace(row, option=None, skip_cost=None)
        if carried := _carry_job(row, own, case.turnarounds[name].terms, shift, log):
            rows.append(carried)
    if gains or len(rows) < len(network.turnarounds):
        return _with_plants(network, rows, gains, case, log)
    return replace(network, turnarounds=tuple(rows))


def lapsed_choices(case: Case, jobs: ByJob, gone: int) -> dict[str, str]:
    """The optional jobs that the plan left out and that can no longer be done, each with the reason."""
    left_out = {
        name: each
        for name, each in case.turnarounds.items()
        if each.optional and all(one.period is None and one.status in STILL_TO_DO for one in jobs[name])
    }
    lapsed = {
        name: "its Latest start is past"
        for name, each in left_out.items()
        if each.terms.latest is not None and each.terms.latest <= gone
    }
    for rule in case.rules:
        if rule.kind == "one of":
            chosen = [
                each for each in rule.members if any(_has_begun(jobs[name]) for name in each.turnarounds)
            ]
            for member in rule.members if chosen else ():
                for name in member.turnarounds if member not in chosen else ():
                    lapsed[name] = f"{chosen[0].name} has begun in its place"
        elif rule.kind == "during" and rule.holds.all() and rule.members:
            host = rule.members[0]
            if all(_is_over(jobs.get(name, ()), gone) for name in host.turnarounds):
                lapsed |= dict.fromkeys(left_out.keys() & set(rule.turnarounds), f"{host.name} is over")
    options = {case.turnarounds[name].option for name in lapsed} - {""}
    rest = (name for name, each in left_out.items() if each.option in options)
    return dict.fromkeys(rest, "another job of its Option can no longer be done") | lapsed


def _has_begun(own: Sequence[JobProgress]) -> bool:
    """Whether one of a job's turnarounds has begun since the old horizon did."""
    return any(each.status in BEGUN and each.as_planned.status in STILL_TO_DO for each in own)


def _is_over(own: Sequence[JobProgress], gone: int) -> bool:
    return all(
        each.status == "cancelled" or (each.status in BEGUN and each.last_period <= gone) for each in own
    )


def _carry_job(
    row: TurnaroundRow, own: Sequence[JobProgress], terms: TimingTerms, shift: HorizonShift, log: ChangeLog
) -> TurnaroundRow | None:
    """None: the job is over."""
    name = row.name or ""
    horizon = shift.old
    closed = [
        each for each in own if each.as_planned.status in STILL_TO_DO and each.status not in STILL_TO_DO
    ]
    ahead = [each for each in own if each.status in STILL_TO_DO]
    said = [
        _fate(each, horizon.settings.currency) for each in own if each.before and each.status != "planned"
    ]
    last, length = _last_start(row, own)
    running = last is not None and last + occupied_weeks(length) - 1 > shift.gone
    recurring = row.count is None and bool(row.cycle or row.longest_interval)
    left = None if recurring else max(given(row.count, 1) - len(closed), 0)
    if left == 0 and (closed or terms.under_way):
        if not running:
            log.add(SHEET, name, *said, "Its row is removed, and it stays in Job history.")
            return None
        log.add(SHEET, name, *said, "It carries on to its end, with a Count of 0.")
        return _carrying_on(with_duration(row, length, horizon), shift.period(last))
    before = row
    if last != row.last_turnaround and last is not None:
        said.append(f"Last turnaround is {start_text(horizon, last)}.")
    if closed:
        row = replace(row, count=left, earliest_start=None, latest_start=None, deferred_to=None)
        said.append("" if left is None else f"Count is {left}.")
        if (row.earliest_start, row.latest_start) != (before.earliest_start, before.latest_start):
            said.append("Earliest and Latest start were for that one, and are cleared.")
    elif last is None and row.deferred_to is None and shift.gone:
        # Its due date counts from the Start date, and must not move with it.
        due = terms.due((), 0)
        if due is not None and due != row.latest_start and terms.count != 0:
            row = replace(row, latest_start=due)
            said.append(f"Latest start is {start_text(horizon, due)}, when it was due.")
    row = _with_estimates(replace(row, last_turnaround=last, last_duration=None), ahead, shift, said)
    planned_to_run = last is not None and last + occupied_weeks(row.duration or 0) - 1 > shift.gone
    if (running or planned_to_run) and length != row.duration:
        row = replace(row, last_duration=length)
        said.append(f"Last duration is {duration_text(horizon, length)}.")
    row, wanted = _with_next_start(row, own, terms, shift, said)
    row = row if left == 0 else _deferred(row, wanted, terms, shift, said, log)
    used = {each.as_planned.period for each in closed}
    still = [start for start in approved_starts(before) if start not in used]
    if list(approved_starts(row)) != still:
        said.append(approved_text(horizon, approved_starts(row), still))
    log.add(SHEET, name, *said)
    return _shifted(row, shift)


def _fate(job: JobProgress, currency: str) -> str:
    if job.status in ("cancelled", "slipped"):
        start = job.as_planned.start
        return job.status.capitalize() + (f" (it was planned for {day_text(start)})." if start else ".")
    dates = " to ".join(day_text(day) for day in (job.start, job.end) if day)
    assumed = ", as expected" if job.in_history else ", as planned"
    cost = "" if job.cost == job.as_planned.cost else f", at a cost of {money(job.cost, currency)}"
    return f"{job.status.capitalize()}, {dates}{cost if job.report else assumed}."


def _last_start(row: TurnaroundRow, own: Sequence[JobProgress]) -> tuple[int | None, float]:
    """The period and the length of the job's latest turnaround that has begun."""
    begun = [each for each in own if each.status in BEGUN]
    if begun:
        now, before = begun[-1], begun[-1].as_planned
        if before.status in STILL_TO_DO or (now.period, now.length) != (before.period, before.length):
            same = abs(now.length - (row.duration or 0)) < 1e-6
            return now.period, (row.duration or 0) if same else now.length
    return row.last_turnaround, given(row.last_duration, row.duration or 0)


def _carrying_on(row: TurnaroundRow, last: int | None) -> TurnaroundRow:
    """The row of a job's final turnaround, once that is under way."""
    return TurnaroundRow(
        name=row.name, plants=row.plants, kind=row.kind, duration=row.duration, cost=row.cost, count=0,
        capacity_lost=row.capacity_lost, last_turnaround=last, crew=row.crew, crew_pool=row.crew_pool,
        pools=row.pools, margin=row.margin,
    )  # fmt: skip


def _with_estimates(
    row: TurnaroundRow, ahead: Sequence[JobProgress], shift: HorizonShift, said: list[str]
) -> TurnaroundRow:
    """A row has one Duration and one Cost, so a new estimate holds for all its repeats."""
    horizon = shift.old
    for each in ahead:
        if each.days != each.as_planned.days:
            now, was = (duration_text(horizon, length) for length in (each.length, row.duration or 0))
            row = with_duration(row, each.length, horizon)
            said.append(f"Duration is {now} (was {was}).")
        if each.cost != each.as_planned.cost:
            now, was = (money(cost, horizon.settings.currency) for cost in (each.cost, row.cost or 0))
            row = replace(row, cost=each.cost)
            said.append(f"Cost is {now} (was {was}).")
    return row


def _with_next_start(
    row: TurnaroundRow, own: Sequence[JobProgress], terms: TimingTerms, shift: HorizonShift, said: list[str]
) -> tuple[TurnaroundRow, int | None]:
    """Approves the starts that are left. Also gives the period that the first must be able to take."""
    ahead = [each for each in own if each.status in STILL_TO_DO and each.period is not None]
    periods = [each.period or 0 for each in ahead]
    starts = sorted({period for period in periods if period >= periods[0]})
    skipped = [each.period for each in own if each.status == "cancelled" and each.before and each.period]
    if not (starts or skipped or _has_begun(own)):
        starts = [start for start in approved_starts(row) if start > shift.old.periods]
    wanted = earliest = row.earliest_start
    if ahead and ahead[0].period != ahead[0].as_planned.period:
        wanted = starts[0]
        if ahead[0].status == "slipped" or wanted > shift.end or wanted < given(earliest, wanted):
            earliest = wanted
    elif skipped and row.count is None and terms.interval:
        wanted = starts[0] if starts else skipped[-1] + terms.interval
        # Without an Earliest start, the search would put the cancelled one back.
        earliest = max(wanted - (terms.interval // 2 if terms.longest else terms.tolerance), skipped[-1] + 1)
    elif skipped and starts:
        wanted = starts[0]
    if earliest is not None and earliest != row.earliest_start:
        said.append(f"Earliest start is {start_text(shift.old, earliest)}.")
    return replace(with_approved(row, starts), earliest_start=earliest), wanted


def _deferred(
    row: TurnaroundRow,
    wanted: int | None,
    terms: TimingTerms,
    shift: HorizonShift,
    said: list[str],
    log: ChangeLog,
) -> TurnaroundRow:
    """A job that cannot start by its due date is deferred, and the limit that it breaks is named."""
    first = max(given(wanted, 0), shift.gone + 1)
    if row.latest_start is not None and first > row.latest_start:
        log.conflicts.append(_deferral(row, first, "Latest start", row.latest_start, shift))
        row = replace(row, latest_start=first)
        said.append(f"Latest start is {start_text(shift.old, first)}.")
    step = terms.longest or (terms.cycle and terms.cycle + terms.tolerance)
    if row.deferred_to is not None:
        due = row.deferred_to
    elif step and row.last_turnaround is None and (terms.longest or row.count is None):
        due = shift.gone + (terms.interval or 0)
    elif step and row.last_turnaround is not None and row.last_turnaround + step >= 1:
        due = row.last_turnaround + step
    else:  # It has no interval, or was overdue already and has its Latest start.
        return row
    if first <= due:
        return row
    log.conflicts.append(_deferral(row, first, "Longest interval" if terms.longest else "Cycle", due, shift))
    said.append(f"It is Deferred to {start_text(shift.old, first)}.")
    return replace(row, deferred_to=first)


def _deferral(row: TurnaroundRow, start: int, limit: str, due: int, shift: HorizonShift) -> str:
    return (
        f"{row.name} is due by {start_text(shift.old, due)} under its {limit}, but now comes on "
        f"{start_text(shift.old, start)}. It is deferred until then: check that this is allowed."
    )


def _shifted(row: TurnaroundRow, shift: HorizonShift) -> TurnaroundRow:
    earliest = shift.period(row.earliest_start)
    row = replace(
        row,
        last_turnaround=shift.period(row.last_turnaround),
        earliest_start=earliest if earliest is not None and earliest >= 1 else None,
        latest_start=shift.period(row.latest_start),
        deferred_to=shift.period(row.deferred_to),
    )
    return with_approved(row, [start - shift.gone for start in approved_starts(row)])


def _with_plants(
    network: Network,
    rows: Sequence[TurnaroundRow],
    gains: Collection[TurnaroundRow],
    case: Case,
    log: ChangeLog,
) -> Network:
    """A plant and its Margin outlive the jobs that declared them, so they move to Plants."""
    margins = {row.plants[0]: row.margin for row in network.turnarounds if row.margin is not None}
    plants = list(network.plants or (PlantRow(plant=plant.name) for plant in case.plants))
    if margins or not network.plants:
        log.add(
            "Plants", "Margin", "Plants and their Margins are now listed here, so that they outlive a job."
        )
    stopped = {name for row in rows for name in row.plants}
    lasting = {row.plant for row in plants if not row.dated}
    for index, plant in enumerate(plants):
        if plant.margin is None and not (plant.dated and plant.plant in lasting):
            idle = plant.capacity is None and plant.plant not in stopped
            plants[index] = replace(plant, margin=margins.get(plant.plant, 0.0 if idle else None))
    for job in gains:
        gain = job.gain_after or 0.0
        amount = f"{money(gain, case.currency)} a week"
        owner = next((name for name in job.plants if name in lasting), None)
        if owner is None:
            log.add(SHEET, job.name or "", f"Its Gain after, {amount}, is settled and no longer counted.")
            continue
        log.add("Plants", owner, f"Its Margin takes over the Gain after of {job.name}, {amount}.")
        plants = [
            replace(row, margin=(row.margin or 0.0) + gain)
            if row.plant == owner and (row.margin is not None or not row.dated)
            else row
            for row in plants
        ]
    jobs = tuple(replace(row, margin=None) for row in rows)
    return replace(network, plants=tuple(plants), turnarounds=jobs)
