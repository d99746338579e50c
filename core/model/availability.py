"""The share of each asset that turnarounds take away, and what that does to margins and limits."""

from collections import defaultdict

from ..domain.case import Case
from .operations import Stoppable
from .program import ABSENT, Program, Term
from .starts import Maintenance, ProfilePart, by_position, most, weighted


def lost_share(program: Program, case: Case, maintenance: Maintenance, asset: str) -> dict[int, list[Term]]:
    """By position at which some can be lost, terms that sum to it.

    The losses of overlapping turnarounds add up, to at most all of it.
    """
    if asset not in maintenance.losses:
        losses = by_position([maintenance.running(each, each.losses[asset]) for each in case.stoppers[asset]])
        in_turn = asset in case.stopped_in_turn
        maintenance.losses[asset] = {
            position: _capped_sum(program, own, in_turn) for position, own in losses.items()
        }
    return maintenance.losses[asset]


def _capped_sum(program: Program, losses: list[list[ProfilePart]], in_turn: bool) -> list[Term]:
    """min(1, Σ losses). Where the stops come `in_turn`, their sum is never more."""
    total = [term for own in losses for term in weighted(own)]
    if in_turn or most(losses) <= 1 + 1e-12:
        return total
    lost = program.add_variable()
    program.at_least([*total, (lost, -1.0)], 0)
    for own in losses:
        program.at_most([*weighted(own), (lost, -1.0)], 0)
    # A whole stop is settled by the rows above. Only partial ones that can pass 100% together need a binary.
    partial = [[part for part in own if part.amount < 1] for own in losses]
    partial = [own for own in partial if own]
    if len(partial) > 1:
        row = [*(term for own in partial for term in weighted(own)), (lost, -1.0)]
        excess = most(partial) - 1
        if excess > 1e-12:
            saturated = program.add_variable(integer=True)
            program.at_most([(saturated, 1.0), (lost, -1.0)], 0)
            row.append((saturated, -excess))
        program.at_most(row, 0)
    return [(lost, 1.0)]


def add_margins(program: Program, case: Case, maintenance: Maintenance) -> None:
    """All of each Margin is a constant, from which the lost share is taken."""
    costs: dict[int, float] = defaultdict(float)
    for plant in (plant for plant in case.plants if plant.margin.any()):
        margin = (plant.margin * case.horizon.discount).tolist()
        program.constant += sum(margin)
        if plant.name in case.stoppers:
            for position, lost in lost_share(program, case, maintenance, plant.name).items():
                for variable, share in lost:
                    costs[variable] += share * margin[position]
    costs.pop(ABSENT, None)
    program.add_cost(costs.items(), 1.0)


def add_reduced_limits(program: Program, case: Case, maintenance: Maintenance, limit: Stoppable) -> None:
    """The available share scales both the upper limit and the minimum."""
    for position, lost in lost_share(program, case, maintenance, limit.asset).items():
        variable = limit.variables[position]
        if variable == ABSENT:
            continue
        upper = float(limit.maximum[position])
        program.at_most([(variable, 1.0), *((term, upper * share) for term, share in lost)], upper)
        if least := float(limit.minimum[position]):
            program.variables[variable].lowBound = float(limit.floor[position])
            program.at_least([(variable, 1.0), *((term, least * share) for term, share in lost)], least)
