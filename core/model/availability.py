"""The share of each asset that turnarounds take away, and what that does to margins and limits."""

from ..domain.case import Case
from .operations import Stoppable
from .program import ABSENT, Program, Term
from .starts import Maintenance


def lost_share(program: Program, case: Case, maintenance: Maintenance, asset: str) -> list[list[Term]]:
    """By week, terms that sum to it. The losses of overlapping turnarounds add up, to at most all of it."""
    if asset not in maintenance.losses:
        stoppers = case.stoppers[asset]
        weekly = (
            [
                [term for term in maintenance.running(each, position, each.losses[asset]) if term[1]]
                for each in stoppers
            ]
            for position in range(case.periods)
        )
        maintenance.losses[asset] = [
            _capped_sum(program, [own for own in losses if own]) for losses in weekly
        ]
    return maintenance.losses[asset]


def _capped_sum(program: Program, losses: list[list[Term]]) -> list[Term]:
    """min(1, Σ losses), given that at most one term of each list is chosen."""
    total = [term for own in losses for term in own]
    if sum(max(share for _, share in own) for own in losses) <= 1 + 1e-12:
        return total
    lost = program.add_variable()
    program.at_least([*total, (lost, -1.0)], 0)
    for own in losses:
        program.at_most([*own, (lost, -1.0)], 0)
    # A whole stop is settled by the rows above. Only partial ones that can pass 100% together need a binary.
    partial = [some for own in losses if (some := [term for term in own if term[1] < 1])]
    if len(partial) > 1:
        row = [*(term for own in partial for term in own), (lost, -1.0)]
        if (excess := sum(max(share for _, share in own) for own in partial) - 1) > 1e-12:
            saturated = program.add_variable(integer=True)
            program.at_most([(saturated, 1.0), (lost, -1.0)], 0)
            row.append((saturated, -excess))
        program.at_most(row, 0)
    return [(lost, 1.0)]


def add_margins(program: Program, case: Case, maintenance: Maintenance) -> None:
    """All of each Margin is a constant, from which the lost share is taken."""
    for plant in (plant for plant in case.plants if plant.margin.any()):
        margin = plant.margin * case.horizon.discount
        program.constant += float(margin.sum())
        if plant.name in case.stoppers:
            for lost, amount in zip(
                lost_share(program, case, maintenance, plant.name), margin.tolist(), strict=True
            ):
                program.add_cost(lost, amount)


def add_reduced_limits(program: Program, case: Case, maintenance: Maintenance, limit: Stoppable) -> None:
    """The available share scales both the upper limit and the minimum."""
    for position, lost in enumerate(lost_share(program, case, maintenance, limit.asset)):
        variable = limit.variables[position]
        if not lost or variable == ABSENT:
            continue
        most = float(limit.maximum[position])
        program.at_most([(variable, 1.0), *((term, most * share) for term, share in lost)], most)
        if least := float(limit.minimum[position]):
            program.variables[variable].lowBound = float(limit.floor[position])
            program.at_least([(variable, 1.0), *((term, least * share) for term, share in lost)], least)
