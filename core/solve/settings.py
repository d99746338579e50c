"""The figures that tune a solve. None of them can make a plan or a bound wrong.

Work is counted as in `WarmLp.take_work`: about a microsecond a unit, but the same on every run. A temperature
is the typical size of a step for the worse.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral

from ..errors import ScenarioError
from ..frozen import DeeplyFrozen
from .effort import BUDGETS, Effort, EffortBudget

MOST_WORKERS = 32


@dataclass(frozen=True, kw_only=True, eq=False)
class SearchSettings(DeeplyFrozen):
    """The tuning of one solve. The same settings and seed give the same plan."""

    # Workers and effort
    workers: int = 2  # They look for moves side by side. Each does the effort's whole work.
    budgets: Mapping[Effort, EffortBudget] = field(default_factory=lambda: BUDGETS)  # What each effort buys.
    thorough_seconds: float = 60  # A time limit this long asks for a thorough solve.
    rows_per_budget: int = 40_000  # A larger LP may have proportionally more than the effort's most work.

    # The first schedule
    packing_tries: int = 12  # Of greedy packing, between runs of HiGHS.
    first_schedule_seconds: tuple[float, ...] = (2, 5, 10, 20)  # Those runs. After the last, none is found.

    # HiGHS on the whole model, beside the search
    tiny_variables: int = 1_500  # Up to this size it runs alone first, to save starting a process, …
    first_exact_seconds: float = 2  # … for so long.
    small_variables: int = 15_000  # Up to this size, or without tanks, it starts with the solve.
    most_variables: int = 150_000  # Beyond this size it is started only where nothing else finds a plan.
    most_choices: int = 20_000  # Likewise by the day, beyond this many possible starts.
    tight_gap: float = 0.03  # In between, it runs after the search if the bound is this close to the plan.
    shared_work: float = 0.5  # The share of its work that the search does while HiGHS has a core.
    resolve_seconds: float = 8  # The most that it gets in a solve from an earlier plan.
    last_resort_seconds: float = 120  # What it gets when nothing else has found a plan.

    # Elastic minimums
    shortfall_penalty: float = 20  # In multiples of the dearest cost in the model.
    penalty_factors: tuple[float, ...] = (1.0, 1e3, 1e6)  # Tried in turn, until no shortfall is left.
    infeasibility_seconds: float = 5  # Of branching, to prove that a shortfall cannot be avoided.

    # Decomposition
    largest_whole_rows: int = 60_000  # A connected network with more rows is divided into blocks …
    block_rows: int = 30_000  # … of at most this many.
    ample_capacity: float = 2  # A limit this many times what can reach it is priced at what can.

    # Window LPs, for a network with tanks
    wide_margin: int = 8  # Weeks on either side of a change, …
    narrow_margin: int = 2  # … or these, …
    narrow_accuracy: float = 0.999  # … if that finds this share of what stops cost.
    loaded_rows: int = 110_000  # Of the windows that each worker keeps loaded.
    most_cuts: int = 128  # For each block of periods.

    # Annealing, for a network with tanks. Temperatures and penalties are shares of the loss for each job.
    samples: int = 4  # Dates at which each job is priced alone, before any is placed.
    insertion_tries: int = 50  # The most series that are priced when a job is first placed.
    draws: int = 400  # Random moves that are estimated, for each one that is priced on windows.
    series_share: float = 0.1  # Of moves, those that give a job its cheapest series instead.
    levels: int = 20  # The number of temperatures.
    first_temperature: float = 0.006
    last_temperature: float = 0.0003
    first_penalty: float = 1.5  # For breaking a limit by about one job.
    penalty_growth: float = 2  # For each level while a limit is broken. Otherwise it falls at half this rate.
    lenient_share: float = 0.85  # After this share of the levels, no move may break a limit further.
    rugged_share: float = 0.25  # Where prices miss this share of the greedy plan's cost, …
    rugged_work: float = 2  # … the search does this multiple of the effort's work.

    # Starting from an earlier schedule
    most_missing: float = 0.25  # If the rules change more of its jobs than this, the search begins afresh.
    polish_work_share: float = 0.15  # Otherwise it does this share of the work, …
    polish_heat: float = 0.3  # … from this share of the first temperature.
    least_move_gain: float = 3e-4  # Of the loss, what a start must gain to leave the baseline.

    # Lagrangian bound
    proof_share: float = 0.4  # After the search, the bound gets up to this share of the search's time, …
    least_proof_seconds: float = 3  # … or so long.
    wide_gap: float = 0.1  # At standard effort, it branches after the search while the gap is wider.
    joint_rows: int = 80_000  # Beyond this, one relaxation of all subproblems takes too long.
    bound_loaded_rows: int = 500_000  # Of the window LPs kept loaded for branching.
    branching_turn_seconds: float = 3.0  # For which a subproblem branches before the bound is reported.
    branching_grid: int = 12  # Its windows start and end on a grid of this many weeks, …
    branching_margin: int = 5  # … at least this far from a turnaround.
    strong_branching: tuple[int, ...] = (0, 3, 6, 9)  # The ranks of the starts tried to order turnarounds.
    most_nodes: int = 300_000  # Open in one tree.

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (isinstance(self.workers, Integral) and 1 <= self.workers <= MOST_WORKERS):
            raise ScenarioError(f"The number of workers must be a whole number from 1 to {MOST_WORKERS}.")


DEFAULT_SETTINGS = SearchSettings()
