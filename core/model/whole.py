"""The whole mixed-integer model: operations and maintenance, joined by the capacity a turnaround takes
away.
"""

from dataclasses import dataclass

from ..clock import Clock
from ..domain.case import Case
from .maintenance import Maintenance, add_maintenance
from .operations import Columns, add_operations
from .program import Index, Program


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
    for name in case.stoppers:
        _capacity_under_turnarounds(program, case, maintenance, name, columns.load[case.plant_index[name]])
    return Model(program, columns, maintenance, operations_rows)


def _capacity_under_turnarounds(
    program: Program, case: Case, maintenance: Maintenance, name: str, loads: Index
) -> None:
    plant = case.plant(name)
    for position, capacity in enumerate(plant.capacity.tolist()):
        lost = [
            (variable, capacity * share)
            for turnaround in case.stoppers[name]
            for variable, share in maintenance.running(turnaround.name, position, turnaround.losses[name])
        ]
        if not lost:
            continue
        program.at_most([(loads[position], 1.0), *lost], capacity)
        if minimum := float(plant.minimum_load[position]):
            program.variables[loads[position]].lowBound = 0.0
            relief = [(variable, minimum * amount) for variable, amount in lost]
            program.at_least([(loads[position], 1.0), *relief], minimum * capacity)
