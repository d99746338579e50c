"""What a plan gains over the approved one: the best plan that keeps every Approved start."""

from dataclasses import replace

from ...audit import broken_rules
from ...domain.case import Case
from ...domain.plan import Result, plan_of
from ...domain.timing import Series, TimingTerms
from ...domain.turnaround import Turnaround
from ...planner import solve
from ...solve.effort import Effort
from ...wording import count
from ..figures import Change, Figures
from ..own_plan import price_schedule
from ..progress import OnProgress, ShouldStop, relay
from .baseline import PlanChange, worth_phrase
from .headline import headline_figures
from .moves import price_moves

APPROVED = "the approved plan"


def has_approved_starts(case: Case) -> bool:
    return any(_approved(turnaround) is not None for turnaround in case.turnarounds.values())


def approved_starts_moved(result: Result) -> tuple[int, int]:
    """How many approved starts the plan does not keep, and how many there are."""
    stated = {name: week for name, each in result.case.turnarounds.items() if (week := _approved(each))}
    return sum(result.start_periods[name][:1] != (week,) for name, week in stated.items()), len(stated)


def gain_over_approved(
    result: Result,
    approved: Result | None = None,
    *,
    effort: Effort = "standard",
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> PlanChange:
    """Plans the approved programme under the same settings, without pins, and prices each move from it.

    `approved` is an earlier solve of it. It is used as it is if its settings are the same, else as a start.
    Where the approved starts break a rule, they are priced as they stand.
    """
    plan_of(result)
    scenario = replace(result.scenario, keep_approved=True, pins=())
    at_approved = _at_approved_starts(result)
    if approved is None or approved.scenario != scenario or approved.network != result.network:
        start = approved.start_periods if approved and approved.plan else at_approved
        approved = solve(
            result.network,
            scenario,
            effort=effort,
            start=start,
            baseline=result.start_periods,
            prove=False,
            on_progress=relay(on_progress, "Planning round the approved starts"),
            should_stop=should_stop,
        )
    new = Figures.of(result)
    if approved.plan:
        old = Figures.of(approved)
        before = approved.start_periods
        broken: tuple[str, ...] = ()
    else:
        old = price_schedule(result, at_approved).figures
        before = at_approved
        broken = approved_faults(result.case) or (approved.message,)
    change = Change.between(old, new)
    # This plan's profit is audited, so the only doubt is whether the approved plan could be bettered.
    change = change and replace(change, noise=min(approved.noise, replace(approved, bound=None).noise))
    moves = price_moves(result, before, on_progress=on_progress, should_stop=should_stop)
    sentence = f"This plan {worth_phrase(old, new, change, APPROVED)}. " if change else ""
    moved, stated = approved_starts_moved(result)
    sentence += f"It moves {moved or 'none'} of {count(stated, 'approved start')}."
    if approved.status == "unknown" and not approved_faults(result.case):
        sentence += " No plan that keeps every approved start was found."
    elif broken:
        pricing = "is priced as if it were allowed" if change else "cannot be priced"
        sentence += f" The approved plan breaks {count(len(broken), 'rule')}, and {pricing}."
    return PlanChange(
        name=APPROVED,
        sentence=sentence,
        change=change,
        figures=headline_figures(result, approved, change.noise if change else None),
        moves=moves,
        schedule_before=before,
        horizon=result.case.horizon,
        broken=broken,
        before=approved if approved.plan else None,
    )


def approved_faults(case: Case) -> tuple[str, ...]:
    """The rules that the approved starts break among themselves, wherever the other turnarounds go."""
    starts = {name: (week,) for name, each in case.turnarounds.items() if (week := _approved(each))}
    settled = {name for name in starts if case.turnarounds[name].timing.count == 1}
    alone = replace(
        case,
        turnarounds={name: _first_alone(each) for name, each in case.turnarounds.items()},
        rules=tuple(
            rule
            for rule in case.rules
            if rule.kind in ("apart", "blackout") or {*rule.turnarounds} <= settled
        ),
    )
    return tuple(broken_rules(alone, starts))


def _approved(turnaround: Turnaround) -> int | None:
    """Its approved start, if it has a turnaround to start then."""
    terms = turnaround.terms
    inside = terms.approved is not None and 1 <= terms.approved <= terms.horizon
    return terms.approved if inside and turnaround.timing.count != 0 else None


def _first_alone(turnaround: Turnaround) -> Turnaround:
    terms = turnaround.terms
    if _approved(turnaround) is not None:
        return replace(turnaround, terms=replace(terms, count=1))
    bare = TimingTerms(horizon=terms.horizon, duration=terms.duration, count=0, last=terms.last)
    return replace(turnaround, terms=bare)


def _at_approved_starts(result: Result) -> dict[str, Series]:
    """The plan with each first turnaround at its approved start, and later ones moved only as they must."""
    schedule = result.start_periods
    for name, turnaround in result.case.turnarounds.items():
        starts = schedule.get(name, ())
        if starts and (week := _approved(turnaround)) and week != starts[0]:
            shifted = (start + week - starts[0] for start in starts)
            inside = tuple(start for start in shifted if start <= result.case.periods)
            schedule[name] = turnaround.timing.moved(starts, 0, week) or inside
    return schedule
