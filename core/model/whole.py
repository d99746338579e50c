"""The whole mixed-integer model: operations and maintenance, joined by the capacity a turnaround takes
away.
"""

from dataclasses import dataclass

from ..case import Case
from ..clock import Clock
from .maintenance import Maintenance, add_maintenance
from .operations import Columns, add_operations
from .program import Program


@dataclass(frozen=True, eq=False)
class Model:
    program: Program
    columns: Columns
    maintenance: Maintenance


def formulate(case: Case, clock: Clock | None = None) -> Model:
    program = Program(clock)
    columns = add_operations(program, case)
    maintenance = add_maintenance(program, case)
    for name, needs in case.turnarounds.items():
        plant, loads = case.plant(name), columns.load[case.plant_index[name]]
        for position, capacity in enumerate(plant.capacity.tolist()):
            running = maintenance.running(case, name, position)
            if not running:
                continue
            lost = [(variable, capacity * needs.capacity_lost) for variable, _ in running]
            program.at_most([(loads[position], 1.0), *lost], capacity)
            if share := float(plant.minimum_load[position]):
                program.variables[loads[position]].lowBound = 0.0
                relief = [(variable, share * amount) for variable, amount in lost]
                program.at_least([(loads[position], 1.0), *relief], share * capacity)
    return Model(program, columns, maintenance)
