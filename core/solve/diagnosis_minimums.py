"""Minimum loads, supply minimums and stocks that cannot be met, found by letting each fall short."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..case import Case, Feed, Supply, Weekly
from ..clock import Clock
from ..model.operations import Columns, add_operations
from ..model.program import ABSENT, Index, Program, values_at
from ..model.whole import formulate
from ..plan import Schedule
from ..wording import count, quantity
from .diagnosis_trial import ask, holding

MOST_SHOWN = 4
NOISE = 1e-5  # In the solver's units, where a usual quantity is about 100.
IDLE = "\0idle "  # A make-believe input, which fills the part of a minimum load that real ones cannot.


@dataclass(frozen=True)
class Slack:
    positions: Index
    fault: str  # What is missed, up to the amount.
    unit: str
    advice: str


def unavoidable_shortfalls(case: Case, clock: Clock) -> list[str]:
    """What is missed even if each plant may use all its capacity, yet owes only its turnaround minimum."""
    plants = [
        replace(plant, minimum_load=plant.minimum_load * (1 - plant.turnarounds.capacity_lost))
        if plant.turnarounds
        else plant
        for plant in case.plants
    ]
    lenient, program = replace(case, plants=tuple(plants)), Program(clock)
    return _shortfalls(lenient, program, add_operations(program, _loosened(lenient)), clock)


def schedule_shortfalls(case: Case, schedule: Schedule, clock: Clock) -> list[str]:
    """What stops this schedule from being operated; nothing if it can be."""
    return unavoidable_shortfalls(holding(case, schedule), clock)


def closest_shortfalls(case: Case, schedule: Schedule, clock: Clock) -> list[str]:
    """What the closest plan found still misses, searching from a schedule that keeps crews and rules."""
    model = formulate(_loosened(case), clock)
    return _shortfalls(case, model.program, model.columns, clock, model.maintenance.values(schedule))


def _loosened(case: Case) -> Case:
    """The case with no minimum in force, and with room in every tank for its opening stock."""
    nothing, no_limit = np.zeros(case.weeks), np.full(case.weeks, np.inf)
    loaded = [plant.name for plant in case.plants if plant.minimum_load.any()]
    return replace(
        case,
        supplies=(
            *(replace(supply, minimum=nothing) for supply in case.supplies),
            *(Supply(name, IDLE + name, no_limit, nothing, nothing) for name in loaded),
        ),
        feeds=(
            *case.feeds,
            *(Feed(name, IDLE + name, {}, nothing, nothing + 1, no_limit) for name in loaded),
        ),
        tanks=tuple(
            replace(tank, minimum=nothing, closing=0.0, maximum=np.maximum(tank.maximum, tank.opening))
            for tank in case.tanks
        ),
    )


def _shortfalls(
    case: Case, program: Program, columns: Columns, clock: Clock, start: dict[int, float] | None = None
) -> list[str]:
    slacks = [slack for slack in _slacks(case, program, columns) if (slack.positions != ABSENT).any()]
    # Earlier weeks cost a little more, so that the week named is the one in which things really run out.
    costs = {
        position: 1.1 - 0.1 * week / case.weeks
        for slack in slacks
        for week, position in enumerate(slack.positions.tolist())
        if position != ABSENT
    }
    matrix = program.matrix()
    solution = ask(matrix, clock, costs, start).solution
    if solution is None:
        return []
    amounts = np.where(solution > NOISE, solution, 0.0) * matrix.units
    missed = [(slack, short) for slack in slacks if (short := values_at(slack.positions, amounts)).any()]
    missed.sort(key=lambda item: np.flatnonzero(item[1])[0])
    sentences = [_sentence(slack, short) for slack, short in missed[:MOST_SHOWN]]
    if more := len(missed[MOST_SHOWN:]):
        sentences.append(f"The same goes for {count(more, 'more limit')}.")
    return [*sentences, *dict.fromkeys(slack.advice for slack, _ in missed[:MOST_SHOWN])]


def _sentence(slack: Slack, short: Weekly) -> str:
    def amount(value: float) -> str:
        return f"{quantity(value) if value >= 0.1 else f'{value:.2g}'} {slack.unit}".strip()

    first, *later = np.flatnonzero(short)
    text = f"{slack.fault} by {amount(short[first])} in week {first + 1}"
    if later:
        text += f", and by up to {amount(short[later].max())} in {count(len(later), 'later week')}"
    return f"{text}."


def _slacks(case: Case, program: Program, columns: Columns) -> Iterator[Slack]:
    loaded = [plant for plant in case.plants if plant.minimum_load.any()]
    for plant, idle in zip(loaded, columns.feed[len(case.feeds) :], strict=True):
        inputs = sorted(feed.material for feed in case.feeds if feed.plant == plant.name)
        units = {case.units.get(material, "") for material in inputs}
        yield Slack(
            idle,
            f"{plant.name} misses its minimum load{f' of {inputs[0]}' if len(inputs) == 1 else ''}",
            units.pop() if len(units) == 1 else "",
            "Lower the Minimum load, or give the plant more feed and its products somewhere to go.",
        )
    for supply, taken in zip(case.supplies, columns.supply, strict=False):
        yield Slack(
            _give_way(program, taken, supply.minimum, supply.minimum > 0),
            f"The supply of {supply.material} taken at {supply.node} misses its minimum",
            case.units.get(supply.material, ""),
            "Lower the supply's Minimum, or add storage or an outlet for it.",
        )
    last_week = np.arange(case.weeks) == case.weeks - 1
    for tank, held in zip(case.tanks, columns.stock, strict=True):
        stock, unit = f"{tank.material} at {tank.node}", case.units.get(tank.material, "")
        closes = last_week & (tank.closing > tank.minimum)
        yield Slack(
            _give_way(program, held, tank.minimum, (tank.minimum > 0) & ~closes),
            f"The stock of {stock} misses its minimum",
            unit,
            "Lower the tank's Minimum, or raise its Opening or what can reach it.",
        )
        yield Slack(
            _give_way(program, held, np.full(case.weeks, tank.closing), closes),
            f"The closing stock of {stock} is missed",
            unit,
            "Lower the tank's Closing, or raise its Opening or what can reach it.",
        )
        yield Slack(
            _give_way(program, held, tank.maximum, tank.maximum < tank.opening, sign=-1.0),
            f"The stock of {stock} overflows its tank",
            unit,
            "Raise the tank's Maximum, or lower its Opening, or add an outlet.",
        )


def _give_way(
    program: Program, variables: Index, limit: Weekly, where: np.ndarray, sign: float = 1.0
) -> Index:
    """Puts a lower limit back (an upper one if `sign` is -1), with a slack in each week."""
    present = variables[variables != ABSENT]
    slack = program.add_variables(where, unit=program.units[present[0]] if len(present) else 1.0)
    for week in np.flatnonzero(where):
        program.at_least([(variables[week], sign), (slack[week], 1.0)], sign * limit[week])
    return slack
