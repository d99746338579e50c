"""Everything about a schedule that does not depend on operations."""

from ..domain.case import Case
from ..domain.schedule import Schedule
from .availability import add_margins
from .program import Program
from .resources import add_budgets, add_crews, add_most_moves
from .rules import add_rule
from .starts import MOST_TERMS, Maintenance
from .timing import add_running_total, add_timing


def add_maintenance(program: Program, case: Case, wear: bool = True) -> Maintenance:
    """Each turnaround's own variables and rows come first, and all that they share after.

    Without `wear`, the many rows that price it between free starts are left out. No schedule is lost by that.
    """
    maintenance = Maintenance()
    for name in case.turnarounds:
        first_row = len(program.constraints)
        first_column = len(program.variables)
        job = add_timing(program, case.prices[name], wear)
        maintenance.starts[name], maintenance.firsts[name] = job.starts, job.firsts
        maintenance.timing_columns[name] = range(first_column, len(program.variables))
        maintenance.timing_rows[name] = range(first_row, len(program.constraints))
    for name, turnaround in case.turnarounds.items() if case.horizon.by_day else ():
        if sum(map(bool, maintenance.starts[name])) > MOST_TERMS:
            starts = turnaround.timing.count or case.periods // turnaround.timing.shortest + 1
            maintenance.started[name] = add_running_total(program, maintenance.starts[name], starts)
    if under_way := Schedule(case, {}).occurrences:
        wages = sum(float((each.wages(case) * case.horizon.discount).sum()) for each in under_way)
        maintenance.one = program.add_variable(lower=1.0, cost=wages)
    hires = add_crews(program, case, maintenance)
    add_budgets(program, case, maintenance, hires)
    add_most_moves(program, case, maintenance)
    add_margins(program, case, maintenance)
    for rule in case.rules:
        first_row = len(program.constraints)
        add_rule(program, case, maintenance, rule)
        maintenance.rule_rows.append(range(first_row, len(program.constraints)))
    return maintenance
