"""The whole mixed-integer model: operations and maintenance, joined by what a turnaround takes away."""

from dataclasses import dataclass, replace

import numpy as np

from ..clock import Clock
from ..domain.case import Case
from .availability import add_reduced_limits
from .implied import implied_upper
from .maintenance import add_maintenance
from .operations import TYPICAL_SIZE, Columns, Stoppable, add_operations, stoppable_limits
from .program import Program, Vector, values_at
from .starts import Maintenance

AMPLE = 1000  # Times the usual quantity: a limit that is typed to mean "none".


@dataclass(frozen=True, eq=False)
class Model:
    """The whole program, and where each of its parts lies."""

    program: Program
    columns: Columns
    maintenance: Maintenance
    operations_rows: int  # They come first.


def formulate(case: Case, clock: Clock | None = None) -> Model:
    """Builds the whole model of a case."""
    program = Program(clock)
    columns = add_operations(program, case)
    operations_rows = len(program.constraints)
    limits = [limit for limit in stoppable_limits(case, columns) if limit.asset in case.stoppers]
    if any(_is_placeholder(program, limit) for limit in limits):
        matrix = program.matrix()
        reachable = implied_upper(matrix.rows, matrix.upper) * matrix.units
        limits = [_within_reach(case, limit, values_at(limit.variables, reachable)) for limit in limits]
    maintenance = add_maintenance(program, case)
    for limit in limits:
        add_reduced_limits(program, case, maintenance, limit)
    return Model(program, columns, maintenance, operations_rows)


def _is_placeholder(program: Program, limit: Stoppable) -> bool:
    return bool(limit.maximum.max() > AMPLE * TYPICAL_SIZE * program.units[limit.variables.max()])


def _within_reach(case: Case, limit: Stoppable, reachable: Vector) -> Stoppable:
    """A smaller limit that any turnaround leaves just as binding, or as idle, as the stated one."""
    shares = {share for turnaround in case.stoppers[limit.asset] for share in turnaround.losses[limit.asset]}
    enough = reachable * (1 if shares == {1.0} else AMPLE)
    return replace(
        limit, maximum=np.where(limit.minimum > 0, limit.maximum, np.minimum(limit.maximum, enough))
    )
