"""Minimum loads, supply minimums and stocks that cannot be met, found by letting each fall short."""

import numpy as np

from ..clock import Clock
from ..domain.case import ByPeriod, Case
from ..domain.schedule import Starts
from ..domain.time_wording import at_text
from ..model.operations import add_operations
from ..model.program import ABSENT, Program, values_at
from ..model.whole import formulate
from ..solve.lp.elastic import ElasticModel, HardLimit, LimitKind, make_elastic
from ..wording import count, quantity
from .feasibility import ask, holding, with_shares

MOST_SHOWN = 4
NOISE = 1e-5  # In the solver's units, where a usual quantity is about 100.
# What is missed, and what would mend it.
WORDS: dict[LimitKind, tuple[str, str]] = {
    "minimum load": (
        "{node} misses its minimum load{of_input}",
        "Lower the Minimum load, or give the plant more feed and its products somewhere to go.",
    ),
    "minimum supply": (
        "The supply of {material} taken at {node} misses its minimum",
        "Lower the supply's Minimum, or add storage or an outlet for it.",
    ),
    "minimum stock": (
        "The stock of {material} at {node} misses its minimum",
        "Lower the tank's Minimum, or raise its Opening or what can reach it.",
    ),
    "closing stock": (
        "The closing stock of {material} at {node} is missed",
        "Lower the tank's Closing, or raise its Opening or what can reach it.",
    ),
    "tank limit": (
        "The stock of {material} at {node} overflows its tank",
        "Raise the tank's Maximum, or lower its Opening, or add an outlet.",
    ),
}


def unavoidable_shortfalls(case: Case, clock: Clock) -> list[str]:
    """What is missed even if each plant may use all its capacity, yet owes only its turnaround minimum."""
    least = {asset: np.full(case.periods, 1 - case.deepest_loss(asset)) for asset in case.stoppers}
    lenient = with_shares(case, least, {})
    program = Program(clock)
    columns = add_operations(program, lenient)
    return _shortfalls(case, make_elastic(lenient, program.matrix(), columns), clock)


def schedule_shortfalls(case: Case, schedule: Starts, clock: Clock) -> list[str]:
    """What stops this schedule from being operated; nothing if it can be."""
    return unavoidable_shortfalls(holding(case, schedule), clock)


def closest_shortfalls(case: Case, schedule: Starts, clock: Clock) -> list[str]:
    """What the closest plan found still misses, searching from a schedule that keeps crews and rules."""
    model = formulate(case, clock)
    elastic = make_elastic(case, model.program.matrix(), model.columns, operations_rows=model.operations_rows)
    return _shortfalls(case, elastic, clock, model.maintenance.values(schedule))


def _shortfalls(
    case: Case, elastic: ElasticModel, clock: Clock, start: dict[int, float] | None = None
) -> list[str]:
    # Earlier weeks cost a little more, so that the week named is the one in which things really run out.
    costs = {
        variable: 1.1 - 0.1 * week / case.periods
        for variables in elastic.by_limit.values()
        for week, variable in enumerate(variables.tolist())
        if variable != ABSENT
    }
    solution = ask(elastic.matrix, clock, costs, start).solution
    if solution is None:
        return []
    amounts = np.where(solution > NOISE, solution, 0.0) * elastic.matrix.units
    by_limit = ((limit, values_at(variables, amounts)) for limit, variables in elastic.by_limit.items())
    missed = [(limit, short) for limit, short in by_limit if short.any()]
    missed.sort(key=lambda item: np.flatnonzero(item[1])[0])
    sentences = [_sentence(case, limit, short) for limit, short in missed[:MOST_SHOWN]]
    if more := len(missed[MOST_SHOWN:]):
        sentences.append(f"The same goes for {count(more, 'more limit')}.")
    return [*sentences, *dict.fromkeys(WORDS[limit.kind][1] for limit, _ in missed[:MOST_SHOWN])]


def _sentence(case: Case, limit: HardLimit, short: ByPeriod) -> str:
    units = {case.units.get(material, "") for material in limit.materials}
    unit = units.pop() if len(units) == 1 else ""

    def amount(value: float) -> str:
        return f"{quantity(value) if value >= 0.1 else f'{value:.2g}'} {unit}".strip()

    material = limit.materials[0] if len(limit.materials) == 1 else ""
    fault = WORDS[limit.kind][0].format(
        node=limit.node, material=material, of_input=material and f" of {material}"
    )
    first, *later = np.flatnonzero(short).tolist()
    text = f"{fault} by {amount(short[first])} {at_text(case.horizon, first + 1)}"
    if later:
        periods = count(len(later), f"later {case.horizon.settings.step}")
        text += f", and by up to {amount(short[later].max())} in {periods}"
    return f"{text}."
