"""What a plan gains over the approved plan, which is the best one that keeps every Approved start."""

from dataclasses import dataclass, replace

from ...audit import broken_rules
from ...domain.case import Case
from ...domain.plan import Result, plan_of, schedule_of
from ...domain.timing import Series, TimingTerms
from ...domain.turnaround import Turnaround
from ...planner import evaluate, solve
from ...solve.effort import Effort
from ...wording import count, money
from ..figures import ROUNDING, Change, Figures, approved_scenario, gain_phrase
from ..impact.repricing import Repricer
from ..own_plan import price_starts
from ..progress import OnProgress, ShouldStop, relay
from .baseline import PlanChange
from .curve import MovesCurve
from .headline import headline_figures
from .horizon_end import horizon_notice
from .moves import moved_turnarounds
from .steps import MoveStep, adding_up_to, steps_between

APPROVED = "the approved plan"


@dataclass(frozen=True)
class ApprovedPlan:
    """The approved plan under a result's settings."""

    starts: dict[str, Series]  # In periods.
    figures: Figures  # If the starts break a rule, they are priced as if they were allowed.
    result: Result | None  # None if no plan keeps every Approved start.
    broken: tuple[str, ...] = ()  # Why there is none.


def has_approved_starts(case: Case) -> bool:
    """Whether any Approved start lies inside the horizon."""
    return any(map(_approved_starts, case.turnarounds.values()))


def approved_plan(
    result: Result,
    known: Result | None = None,
    *,
    effort: Effort = "standard",
    seed: int = 1,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> ApprovedPlan:
    """Search for the approved plan. It starts from the result, so it gains from that search as well.

    `known` is an earlier solve of it. It is used as it is if its settings are the same, else as a start.
    """
    scenario = approved_scenario(result.scenario)
    found = known
    if found is None or found.scenario != scenario or found.network != result.network:
        found = solve(
            result.network,
            scenario,
            effort=effort,
            seed=seed,
            start=known.start_periods if known and known.plan else at_approved_starts(result),
            prove=False,
            on_progress=relay(on_progress, "Planning round the approved starts"),
            should_stop=should_stop,
        )
    if found.plan is None:
        starts = at_approved_starts(result)
        broken = approved_faults(result.case) or (found.message,)
        return ApprovedPlan(starts, price_starts(result, starts).figures, None, broken)
    found = _with_free_changes(found, result.start_periods)
    return ApprovedPlan(found.start_periods, Figures.of(found), found)


def gain_over_approved(
    result: Result,
    approved: Result | None = None,
    *,
    effort: Effort = "standard",
    seed: int = 1,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> PlanChange:
    """Compare a plan with the best one that keeps every Approved start, and give its moves as steps.

    Args:
        result: A result with a plan.
        approved: An earlier solve of the approved plan, which saves solving it again.
        effort: For the approved plan. Use the effort that found `result`, or the gain may be flattered.
        seed: For that search.
        on_progress: Called with what is being done.
        should_stop: Ends the work when it returns True. All the moves are then one step.

    Returns:
        The comparison. Each of its `steps` has `names`, a `gain` and a `reason`, and the gains add up to the
        whole. Approved starts that break a rule are priced as they stand, and `broken` names the rules.

    Raises:
        PlannerError: The result has no plan.
    """
    plan = plan_of(result)
    case = result.case
    other = approved_plan(
        result, approved, effort=effort, seed=seed, on_progress=on_progress, should_stop=should_stop
    )
    change = Change.between(other.figures, Figures.of(result))
    steps: tuple[MoveStep, ...] = ()
    if change:
        # This plan's profit is audited, so the only doubt is whether the approved plan could be bettered.
        change = replace(change, noise=other.figures.noise if other.result else 0.0)
        moves = {name: case.turnarounds[name].moves(starts) for name, starts in plan.schedule.items()}
        found = steps_between(result, other.starts, moves, on_progress=on_progress, should_stop=should_stop)
        steps = adding_up_to(found, change.amount)
    curve = MovesCurve.of_steps(other.starts, plan.schedule, steps, case.currency)
    return PlanChange(
        name=APPROVED,
        sentence=_sentence(result, other, change),
        change=change,
        figures=headline_figures(result, other.result, change.noise if change else None),
        moves=moved_turnarounds(other.starts, plan.schedule),
        move_count=schedule_of(result).moves,
        steps=steps,
        curve=curve if steps and not other.broken else None,
        better=_with_fewer_moves(result, curve) if steps and not other.broken else None,
        proof=proof_sentence(result, change) if change and not other.broken else "",
        horizon_notice=horizon_notice(result, change.amount, other.starts) if change else "",
        schedule_before=other.starts,
        horizon=case.horizon,
        broken=other.broken,
        before=other.result,
    )


def proof_sentence(result: Result, gain: Change) -> str:
    """How much of the possible gain over the approved plan a result is sure to have, and how firm that is."""
    currency = result.case.currency
    if result.status == "optimal":
        text = "No plan gains more under these settings: that is proven."
    elif result.gap is None:
        text = "How much more another plan could gain has not been worked out."
    elif gain.amount <= 0:
        text = f"No plan can gain more than {money(max(gain.amount + result.gap, 0), currency)}."
    else:
        most = gain.amount + result.gap
        share = int(100 * gain.amount / most)
        limit = money(most, currency)
        text = f"No plan can gain more than {limit}, so this one has at least {share}% of what is possible."
    if result.noise and gain.amount > 0:
        noise, part = money(result.noise, currency), max(round(100 * result.noise / gain.amount), 1)
        text += (
            f" Another search could end up to about {noise} higher or lower, which is {part}% of the gain."
        )
    if gain.noise:
        noise = money(gain.noise, currency)
        text += f" A longer search for the approved plan might take about {noise} off the gain."
    return text


def _sentence(result: Result, other: ApprovedPlan, change: Change | None) -> str:
    parts = (
        [f"This plan {gain_phrase(other.figures, Figures.of(result), change, APPROVED)}."] if change else []
    )
    stated = sum(len(_approved_starts(each)) for each in result.case.turnarounds.values())
    parts.append(f"It moves {schedule_of(result).moves or 'none'} of {count(stated, 'approved start')}.")
    if other.broken and approved_faults(result.case):
        pricing = "is priced as if it were allowed" if change else "cannot be priced"
        parts.append(f"The approved plan breaks {count(len(other.broken), 'rule')}, and {pricing}.")
    elif other.broken:
        parts.append("No plan that keeps every approved start was found.")
    return " ".join(parts)


def _with_fewer_moves(result: Result, curve: MovesCurve) -> Result | None:
    """The plan without its last steps, if those gain nothing together and no pin holds them."""
    best = curve.points[-1]
    if best.schedule == result.start_periods:
        return None
    plan = evaluate(result.network, result.scenario, best.schedule).plan
    if plan is None:
        return None
    message = result.message if result.status == "optimal" else "This is the best plan found."
    return replace(result, plan=plan, message=message, bound=result.bound and max(result.bound, plan.profit))


def _with_free_changes(approved: Result, ours: dict[str, Series]) -> Result:
    """The approved plan with each of our series that makes no move and loses nothing there.

    A gain that needs no move is not ours to claim, and a difference that changes nothing is no advice.
    """
    case = approved.case
    before = approved.start_periods
    free = [
        name for name in before if ours[name] != before[name] and not case.turnarounds[name].moves(ours[name])
    ]
    if not free:
        return approved
    repricer = Repricer(case, before)
    least = -ROUNDING * abs(plan_of(approved).profit)
    for names in (free, *([name] for name in free), free):
        change = {name: ours[name] for name in names}
        gain = None if repricer.obstacle(change) else repricer.gain(change)
        if gain is not None and gain >= least:
            repricer.apply(change)
    if repricer.schedule == before:
        return approved
    better = evaluate(approved.network, approved.scenario, repricer.schedule).plan
    if better is None:
        return approved
    return replace(approved, plan=better, bound=approved.bound and max(approved.bound, better.profit))


def approved_faults(case: Case) -> tuple[str, ...]:
    """The rules that the first approved starts break among themselves, wherever the other starts go."""
    starts = {
        name: _approved_starts(each)[:1]
        for name, each in case.turnarounds.items()
        if each.terms.approved_inside
    }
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


def at_approved_starts(result: Result) -> dict[str, Series]:
    """The plan with every approved start put back, and later starts moved only as far as they must."""
    schedule = result.start_periods
    for name, turnaround in result.case.turnarounds.items():
        starts = schedule[name]
        if not turnaround.moves(starts):
            continue
        approved = _approved_starts(turnaround)
        if not approved:
            continue
        shift = approved[-1] - starts[len(approved) - 1] if len(starts) >= len(approved) else 0
        later = (start + shift for start in starts[len(approved) :])
        series = (*approved, *(start for start in later if start <= result.case.periods))
        allowed = turnaround.timing.moved(series, len(approved) - 1, approved[-1])
        schedule[name] = allowed if allowed and allowed[: len(approved)] == approved else series
    return schedule


def _approved_starts(turnaround: Turnaround) -> Series:
    """Those inside the horizon."""
    terms = turnaround.terms
    return (*(terms.approved_starts[:1] if terms.approved_inside else ()), *turnaround.approved_repeats)


def _first_alone(turnaround: Turnaround) -> Turnaround:
    terms = turnaround.terms
    if terms.approved_inside:
        return replace(turnaround, terms=replace(terms, count=1, approved_repeats=()))
    bare = TimingTerms(horizon=terms.horizon, duration=terms.duration, count=0, last=terms.last)
    return replace(turnaround, terms=bare)
