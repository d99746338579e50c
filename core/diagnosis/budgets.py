"""Budgets that are too small, and what would be enough."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..audit import broken_rules
from ..clock import Clock
from ..domain.case import Budget, Case
from ..domain.network import Network
from ..domain.plan import Remedy
from ..domain.resolve import resolve
from ..domain.scenario import LARGEST_PERCENTAGE, Scenario
from ..domain.schedule import Schedule
from ..wording import listing, money
from .crew import LargerCrew
from .feasibility import FeasibilityModel, can_operate, irreducible_conflict


@dataclass(frozen=True)
class BudgetFindings:
    """Which budgets are in the way, and a setting of the budget control under which a plan was found."""

    sentences: list[str]
    remedy: Remedy | None


def budgets_in_the_way(
    feasibility: FeasibilityModel, network: Network, scenario: Scenario, without: Sequence[int]
) -> BudgetFindings:
    """Given that the model is impossible without these rows, but not once the budgets go too."""
    case = feasibility.case
    rows = dict(zip(case.budgets, feasibility.maintenance.budget_rows, strict=True))
    short = irreducible_conflict(
        case.budgets, lambda some: feasibility.impossible([*without, *(rows[each] for each in some)])
    )
    lead = (
        "The turnarounds cannot be done within"
        if len(short) == 1
        else "The turnarounds cannot keep to all of"
    )
    sentences = [f"{lead} {listing([_named(case, budget) for budget in short])}."]
    if (schedule := _least_rise(case, short, without, feasibility.clock)) is None:
        return BudgetFindings(sentences, None)
    spent = {budget: schedule.spent(budget) for budget in case.budgets}
    over = {budget: amount for budget, amount in spent.items() if amount > budget.limit * (1 + 1e-9)}
    enough = [
        f"{money(_rounded_up(amount), case.currency)} for {_subject(case, budget)}"
        for budget, amount in over.items()
    ]
    # Where the crews were left out of account, money alone may not be enough.
    loads = {pool.name: schedule.crew_load[pool.name] - pool.extra for pool in case.pools}
    sizes = {
        pool.name: math.ceil(loads[pool.name].max() - 1e-9)
        for pool in case.pools
        if (loads[pool.name] > pool.size + 1e-9).any()
    }
    crew = LargerCrew(sizes, False, schedule)
    if enough:
        sentences.append(f"They fit with {listing([*enough, *([crew.describe(case)] if sizes else [])])}.")
    if not over or not all(budget.limit for budget in over):
        return BudgetFindings(sentences, None)
    share = math.ceil(scenario.budget * max(amount / budget.limit for budget, amount in over.items()) - 1e-9)
    if share > LARGEST_PERCENTAGE or not can_operate(case, schedule, feasibility.clock):
        return BudgetFindings(sentences, None)
    remedy = Remedy(f"Set budgets to {share}%", replace(scenario, budget=share))
    if sizes:
        both = crew.remedy(case, remedy.scenario).scenario
        remedy = Remedy(f"{remedy.label} and use {crew.describe(case)}", both)
    if broken_rules(resolve(network, remedy.scenario), schedule):
        return BudgetFindings(sentences, None)
    return BudgetFindings(sentences, remedy)


def _least_rise(case: Case, short: Sequence[Budget], without: Sequence[int], clock: Clock) -> Schedule | None:
    """A schedule that exceeds the budgets by the least common share, and those in the way for choice."""
    elastic = FeasibilityModel(case, clock)
    rows = dict(zip(case.budgets, elastic.maintenance.budget_rows, strict=True))
    # A row is counted in thousandths of its limit, or in money where the limit is nothing.
    costs = {elastic.add_slack([rows[budget] for budget in short if budget.limit], 1.0, whole=False): 1.0}
    costs |= {
        elastic.add_slack([row], 1.0, whole=False): 1e3 if budget.limit else 1e-3
        for budget, row in rows.items()
        if budget not in short or not budget.limit
    }
    if without:  # Of the schedules that need least money, one that needs few more workers.
        crews = elastic.maintenance.crew_rows.values()
        costs |= {elastic.add_slack(own.values(), 1.0, whole=False): 1e-4 for own in crews}
    solution = elastic.solve((), costs).solution
    return None if solution is None else Schedule(case, elastic.maintenance.schedule(solution))


def _named(case: Case, budget: Budget) -> str:
    return (
        f"the budget of {money(budget.limit, case.currency)} for {_subject(case, budget)} ({budget.source})"
    )


def _subject(case: Case, budget: Budget) -> str:
    year = str(budget.year) if case.horizon.settings.start_date else f"year {budget.year}"
    return f"{listing(budget.applies_to)} in {year}" if budget.applies_to else year


def _rounded_up(amount: float) -> float:
    """To three figures, so that the sum as it is shown is enough."""
    step = 10.0 ** (math.floor(math.log10(amount)) - 2)
    return math.ceil(amount / step - 1e-9) * step
