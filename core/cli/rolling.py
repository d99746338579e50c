"""`turnaround roll`."""

from argparse import Namespace

from ..domain.horizon import Horizon
from ..domain.plan import Result
from ..domain.schedule import as_moments, in_periods
from ..errors import PlannerError
from ..planner import evaluate
from ..revisions import rolling
from ..revisions.actuals import Actual, ActualsError, as_date
from ..revisions.matching import read_actuals
from ..revisions.outcome import RevisedPlan
from ..wording import count
from ..workbook import write_workbook
from .outputs import check_destination, write
from .reading import read
from .terminal import NO_PLAN, SUCCESS, say, say_and_tell, tell

HOW_TO_MATCH = (
    "Say what such a row is with --match 'ITS NAME=OUR JOB', or 'ITS NAME=new', or 'ITS NAME=skip'."
)


def roll(options: Namespace) -> int:
    """Rolls a result workbook's plan to a date, writes the next workbook, and lists every change."""
    check_destination(options.out)
    for source in filter(None, [options.workbook, options.actuals]):
        if options.out.exists() and source.exists() and options.out.samefile(source):
            raise PlannerError(f"Rolling never alters {source}. Give --out another name.")
    today = as_date(options.to)
    result = _stored_plan(options)
    rolling.check_date(result.case.horizon, today)
    rolled = rolling.roll(result, today, _actuals(options, result), keep_end=options.keep_end)
    new = rolled.result
    schedule = as_moments(new.case.horizon, new.start_periods) if new.plan else None
    write(options.out, write_workbook(rolled.network, rolled.scenario, schedule))
    tell(f"Wrote {options.out}.")
    _print(rolled)
    if new.plan is None:
        say_and_tell(f"\nThe inputs are rolled, but no plan fits them. {new.message}")
        return NO_PLAN
    say(f"\n{new.message} `turnaround solve` looks for a better plan.")
    return SUCCESS


def _stored_plan(options: Namespace) -> Result:
    reading = read(options)
    if reading.schedule is None:
        raise PlannerError(
            f"{options.workbook} holds no plan to roll. Make one with "
            f"`turnaround solve {options.workbook} --out RESULT.xlsx`, and roll that."
        )
    starts = in_periods(Horizon(reading.network.settings), reading.schedule)
    result = evaluate(reading.network, reading.scenario, starts)
    if result.plan is None:
        raise PlannerError(
            f"The plan in {options.workbook} no longer fits its inputs. {result.message} Solve it again."
        )
    return result


def _actuals(options: Namespace, result: Result) -> list[Actual]:
    if options.actuals is None:
        return []
    reading = read_actuals(
        options.actuals, result, options.to, dict(options.match), dict(options.list_answer)
    )
    say(f"{options.actuals}: {count(len(reading.differences), 'difference')} from the plan.")
    for each in reading.differences:
        say(f"  {each.actual.name}: {each.text}")
    say()
    for asked in reading.questions:
        tell(f"Warning: {asked.text} Assumed: {asked.likely}. Or give --list-answer '{asked.id}=ANSWER'.")
    for warning in reading.warnings:
        tell(f"Warning: {warning}")
    try:
        return reading.actuals()
    except ActualsError as error:
        raise ActualsError([*error.problems, HOW_TO_MATCH] if reading.unknown else error.problems) from None


def _print(rolled: RevisedPlan) -> None:
    say(f"{count(len(rolled.changes), 'change')} to the inputs:")
    for change in rolled.changes:
        say(f"  {change}")
    if rolled.moves or rolled.added:
        say("\nIn the new plan:")
    for move in (*rolled.moves, *rolled.added):
        say(f"  {move}")
    for conflict in rolled.conflicts:
        say_and_tell(f"Warning: {conflict}")
