"""Crews, extra hires, budgets and the number of moves."""

from math import inf

from ..domain.case import Case
from ..domain.schedule import Schedule
from .program import Index, Program, Term
from .starts import Maintenance, by_position, most, weighted


def add_crews(program: Program, case: Case, maintenance: Maintenance) -> dict[str, Index]:
    """Gives, by pool and period, the variable for the workers hired beyond its Size."""
    hires = {}
    for pool in case.pools:
        users = [turnaround for turnaround in case.turnarounds.values() if pool.name in turnaround.crews]
        limited = (pool.size < inf) & bool(users)
        premium = pool.premium * case.horizon.discount
        hired = hires[pool.name] = program.add_variables(
            limited & (pool.extra > 0), upper=pool.extra, cost=premium
        )
        rows = maintenance.crew_rows[pool.name] = {}
        crews = [maintenance.running(each, each.crews[pool.name]) for each in users] if limited.any() else []
        for position, needs in by_position(crews).items():
            if most(needs) > pool.size[position]:
                workers = [term for own in needs for term in weighted(own)]
                rows[position] = program.at_most([*workers, (hired[position], -1.0)], pool.size[position])
    return hires


def add_budgets(program: Program, case: Case, maintenance: Maintenance, hires: dict[str, Index]) -> None:
    """Limits each year's Cost and wages. Premiums count in a budget for everything."""
    under_way = Schedule(case, {}).occurrences
    for budget in case.budgets:
        in_year = (case.horizon.year_of_period == budget.year).astype(float)
        spent: list[Term] = [
            (maintenance.one, float((each.spending(case) * in_year).sum()))
            for each in under_way
            if each.turnaround.name in budget.turnarounds
        ]
        for name in budget.turnarounds:
            amounts = case.prices[name].spending(in_year).tolist()
            by_week = zip(maintenance.starts[name], amounts, strict=True)
            spent += [(variable, amount) for variables, amount in by_week for variable in variables]
        for pool in () if budget.applies_to else case.pools:
            spent += zip(hires[pool.name].tolist(), (pool.premium * in_year).tolist(), strict=True)
        # Counted in thousandths of the limit, so that the solver's tolerance does not depend on the currency.
        unit = budget.limit / 1000 or 1.0
        row = program.at_most([(variable, amount / unit) for variable, amount in spent], budget.limit / unit)
        maintenance.budget_rows.append(row)


def add_most_moves(program: Program, case: Case, maintenance: Maintenance) -> None:
    """Counts every Approved start as moved, and takes off those that are kept."""
    if case.most_moves is None:
        return
    at_stake = 0
    moves: list[Term] = []
    for name, turnaround in case.turnarounds.items():
        terms = turnaround.terms
        if terms.approved_inside:
            at_stake += 1
            moves += [(variable, -1.0) for variable in maintenance.firsts[name][(terms.approved or 0) - 1]]
        elif terms.approved is not None:
            moves += maintenance.done(name)
        for start in turnaround.approved_repeats:
            at_stake += 1
            moves += maintenance.starting(name, range(start - 1, start), -1.0)
    maintenance.move_rows.append(program.at_most(moves, case.most_moves - at_stake))
