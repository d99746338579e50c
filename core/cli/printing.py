"""A plan as a planner reads it: by job and date, in the workbook's own units."""

from datetime import date
from typing import Any

from ..domain.case import Case
from ..domain.display import duration_unit
from ..domain.plan import Result, schedule_of
from ..domain.schedule import Occurrence, Schedule
from ..domain.time_wording import periods_text, start_text
from ..report.tables import due_period, in_order, occurrence_days, occurrence_note
from ..studies.figures import carried_forward_sentence
from ..wording import listing, money, quantity
from .comparing import Advice
from .terminal import print_records, print_table, say


def print_plan(result: Result, advice: Advice | None) -> None:
    """Print the figures, the advice, the schedule, and the use of budgets and extra hires."""
    case = result.case
    schedule = schedule_of(result)
    say(f"{result.message}\n")
    rows = [(name, money(value, case.currency), f"{value:,.2f}") for name, value in figures(result).items()]
    carried = float(schedule.money["Carried forward"].sum())
    if carried:
        rows.insert(1, ("  of which carried forward", money(carried, case.currency), f"{carried:,.2f}"))
    print_table(rows, right=[1, 2])
    if carried:
        say(carried_forward_sentence(carried, case.currency))
    rate = case.horizon.settings.discount_rate
    if rate:
        say(f"Profit, losses and gains are discounted at {rate * 100:g}% a year. Costs and budgets are not.")
    if advice:
        advice.print()
    if _is_programme(case, schedule):
        jobs = [_job(case, schedule, each) for each in in_order(schedule)]
        print_records(jobs, right=["Week", _duration_header(case), "Cost with wages"])
    else:
        _print_starts(case, schedule)
    _print_budgets(result)
    _print_extra_hires(case, schedule)


def figures(result: Result) -> dict[str, float]:
    """The amounts at the top of the output, by their labels."""
    named = {
        "Profit": result.profit,
        "Turnaround loss": result.turnaround_loss if result.start_periods else None,
        "Most a better plan could add": None if result.status == "optimal" else result.gap,
    }
    return {name: value for name, value in named.items() if value is not None}


def budget_use(result: Result) -> list[dict[str, Any]]:
    """The `budgets` key of the JSON output."""
    if result.plan is None:
        return []
    schedule = schedule_of(result)
    return [
        {"year": each.year, "applies_to": each.applies_to, "limit": each.limit, "spent": schedule.spent(each)}
        for each in sorted(result.case.budgets, key=lambda budget: (budget.applies_to, budget.year))
    ]


def _is_programme(case: Case, schedule: Schedule) -> bool:
    """Whether there is more to say of a turnaround than its plant and its start weeks."""
    return bool(
        case.horizon.settings.start_date
        or any(each.kind or [*each.losses] != [each.name] for each in case.turnarounds.values())
        or any(each.terms.approved or each.length % 1 for each in case.turnarounds.values())
        or any(occurrence_note(case, each) for each in schedule.occurrences)
    )


def _print_starts(case: Case, schedule: Schedule) -> None:
    rows = [
        {
            "Plant": name,
            "Type": case.type_of(name),
            "Weeks each": str(case.turnarounds[name].duration),
            "Starts in weeks": ", ".join(map(str, starts)),
        }
        for name, starts in sorted(schedule.items(), key=lambda item: item[1])
        if starts
    ]
    print_records(rows, right=["Weeks each"])


def _job(case: Case, schedule: Schedule, occurrence: Occurrence) -> dict[str, str]:
    turnaround = occurrence.turnaround
    first, last = occurrence_days(case, occurrence) or (None, None)
    due = due_period(schedule, occurrence)
    spent = float(occurrence.spending(case).sum())
    return {
        "Turnaround": turnaround.name,
        "Week": "" if occurrence.under_way or first else str(occurrence.start),
        "First day": _day(first),
        "Last day": _day(last),
        _duration_header(case): quantity(turnaround.length / duration_unit(case).size),
        "Cost with wages": money(spent, case.currency) if spent else "",
        "Start by": "" if due is None else start_text(case.horizon, due),
        "Note": occurrence_note(case, occurrence),
    }


def _duration_header(case: Case) -> str:
    return duration_unit(case).label.capitalize()


def _day(day: date | None) -> str:
    return f"{day.day:2} {day:%b %Y}" if day else ""


def _print_budgets(result: Result) -> None:
    currency = result.case.currency
    rows = [
        {
            "Budget year": str(use["year"]),
            "Applies to": listing(use["applies_to"]),
            "Spent": money(use["spent"], currency),
            "Limit": money(use["limit"], currency),
            "Left": money(use["limit"] - use["spent"], currency),
        }
        for use in budget_use(result)
    ]
    print_records(rows, right=["Spent", "Limit", "Left"])


def _print_extra_hires(case: Case, schedule: Schedule) -> None:
    rows = [
        {
            "Extra hires": pool,
            "At most": quantity(hired.max()),
            "In": periods_text(case.horizon, int((hired > 0).sum())),
        }
        for pool, hired in schedule.extra_hires.items()
        if hired.any()
    ]
    print_records(rows, right=["At most", "In"])
