"""The whole mixed-integer model: operations and maintenance, joined by what a turnaround takes away."""

from dataclasses import dataclass

from ..clock import Clock
from ..domain.case import Case
from .availability import add_reduced_limits
from .maintenance import add_maintenance
from .operations import Columns, add_operations, stoppable_limits
from .program import Program
from .starts import Maintenance


@dataclass(frozen=True, eq=False)
class Model:
    """The whole program, and where each of its parts lies."""

    program: Program
    columns: Columns
    maintenance: Maintenance
    operations_rows: int  # They come first.


def formulate(case: Case, clock: Clock | None = None) -> Model:
    program = Program(clock)
    columns = add_operations(program, case)
    operations_rows = len(program.constraints)
    maintenance = add_maintenance(program, case)
    for limit in stoppable_limits(case, columns):
        if limit.asset in case.stoppers:
            add_reduced_limits(program, case, maintenance, limit)
    return Model(program, columns, maintenance, operations_rows)
