"""Every figure that tunes the search and the bound. None of them can make a plan or a bound wrong.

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
OPERATOR_WEIGHTS = {"relocate": 3, "clear": 1.5, "shift": 1.5, "pair": 1.5, "yield": 1, "swap": 1.5}


@dataclass(frozen=True, kw_only=True, eq=False)
class SearchSettings(DeeplyFrozen):
    """The tuning of one solve. The same settings and seed give the same plan."""

    # Workers and effort
    workers: int = 2  # Annealing chains. Each does the effort's whole work, in a process if it has a core.
    process_size: int = 2_000  # Turnarounds times weeks from which more processes pay for their start.
    budgets: Mapping[Effort, EffortBudget] = field(default_factory=lambda: BUDGETS)  # What each effort buys.
    thorough_seconds: float = 60  # A time limit this long asks for a thorough solve.
    hurried_seconds: float = 25  # Under this limit, the search keeps its best plan ready throughout.
    rows_per_budget: int = 20_000  # A larger LP may have proportionally more than the effort's most work.

    # The first schedule
    packing_tries: int = 12  # Of greedy packing, between runs of HiGHS.
    first_schedule_seconds: tuple[float, ...] = (2, 5, 10, 20)  # Those runs. After the last, none is found.

    # HiGHS on the whole model, beside the search
    tiny_variables: int = 1_500  # Up to this size it runs alone first, to save starting a process, …
    first_exact_seconds: float = 2  # … for so long.
    small_variables: int = 15_000  # Up to this size, or without tanks, it starts with the solve.
    most_variables: int = 150_000  # Beyond this size it is started only where nothing else finds a plan.
    most_choices: int = 20_000  # Likewise by the day, beyond this many possible starts.
    tight_gap: float = 0.03  # In between, it joins in once a cheap bound comes this close to the plan.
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
    window_stride: int = 8  # Weeks between the starts of window LPs.
    window_strides: int = 3  # The shortest window, in strides.
    window_margin: int = 6  # Least weeks of a window on either side of a turnaround, …
    reach_samples: int = 18  # … unless this many costly window LPs show that prices move less far, …
    reach_share: float = 0.8  # … for this share of their cost.
    window_joining: int = 8  # Changes with fewer weeks between them share a window.
    loaded_rows: int = 130_000  # Of the window LPs that each chain keeps loaded.

    # Greedy construction
    first_samples: int = 6  # Start weeks at which each turnaround is priced before any is placed.
    insertion_candidates: int = 30  # The most patterns priced when one is inserted.
    narrow_window: int = 3  # One with at most this many starts for each week it lasts is placed early.
    completion_gap: float = 0.1  # HiGHS finishes what the greedy order cannot, to this relative gap …
    completion_nodes: int = 20  # … or for this many nodes.

    # Simulated annealing
    round_work: float = 8e5  # Between exchanges of moves and cuts among the chains.
    first_temperature: float = 0.004  # As a share of the loss for each turnaround.
    last_temperature: float = 0.0007  # Likewise.
    uphill_share: float = 0.3  # The share of steps that may be for the worse.
    least_gain: float = 0.2  # In temperatures, what the other steps must gain.
    # Each stage's share of the turnarounds, and of the work. The rest of the work is for all of them.
    stages: tuple[tuple[float, float], ...] = ((0.32, 0.11), (0.45, 0.16), (0.6, 0.16), (0.75, 0.17))
    stage_heat: float = 5  # Multiplies the first temperature in those stages.
    polish_heat: float = 0.5  # Likewise, when a good schedule is polished.
    polish_work_share: float = 0.5  # Of a search, for the polish after the restarts.
    roaming_subproblems: int = 2  # With at most this many for each chain, all chains move everything.
    own_weight: int = 6  # How much likelier a chain then is to move a turnaround of its own subproblems.
    loading_factor: float = 1.3  # More work among many subproblems, where some goes on loading windows.
    stake_power: float = 0.3  # A turnaround leads moves in proportion to this power of its stake, …
    usual_leads: int = 3  # … this often at the median stake, …
    most_leads: int = 12  # … and at most this often.

    # Starting from an earlier schedule
    most_missing: float = 0.25  # With more of it left to place, it shortens nothing.
    polish_spells: int = 5  # The most spells of annealing, each with that part of the work.
    spell_gain: float = 0.007  # A spell that gains this share of the loss earns another.

    # Rugged networks, on which tanks run dry and prices say little about a move
    rugged_gap: float = 0.25  # They are known by a greedy plan this far from the bound.
    rugged_work: float = 1.35  # Their search does this multiple of the effort's most work, …
    rugged_heat: float = 4  # … and begins so much hotter. From an earlier plan, one idle spell is forgiven.

    least_move_gain: float = 3e-4  # Of the loss, what a start must gain to leave the baseline.

    # Destroy and repair
    operator_weights: Mapping[str, float] = field(default_factory=lambda: OPERATOR_WEIGHTS)  # How often.
    moves_per_step: int = 5  # Built from cut estimates, for each one priced on windows.
    most_neighbours: int = 3  # Removed with the leading turnaround.
    clear_weeks: int = 5  # How far `clear` looks for them.
    shift_weeks: int = 2  # Likewise `shift`.
    swap_weeks: int = 6  # Likewise `swap`, …
    swap_slack: int = 2  # … which lands at most this far from the neighbour's start.
    nudge_share: float = 0.5  # How often a `shift` stays near, …
    nudge_weeks: int = 9  # … which is within this many weeks.
    best_partner_share: float = 0.35  # How often `pair` takes the best partner; likewise the next, and so on.
    focus_share: float = 0.7  # Of moves, those that try to change only one time of a flexible series.
    repair_noise: float = 2  # In temperatures, on each week's estimate.
    most_ejected: int = 4  # The length of an ejection chain.
    regret_noise: tuple[float, float] = (-0.3, 0.7)  # Mean and deviation of the log of a factor on regrets.
    learning_rate: float = 0.2  # The weight of the newest figure in running means of regrets and errors.
    confirmation_charge: float = 5  # In temperatures: uncertainty added to every move for solving it whole.

    # Benders cuts
    cut_period: int = 8  # Start weeks that share a list of cuts.
    cut_reach: int = 4  # Weeks either side of a period in which a turnaround moving with another can start.
    cuts_per_period: int = 192  # The length of that list.
    cut_eviction: int = 12  # One in this many is dropped from a full list.
    cut_trimming: float = (
        0.01  # Weeks at either end with under this share of the steepest slope are left out.
    )
    cut_separation: int = 20  # Changes with this many weeks between them give separate cuts.
    least_violation: float = 1e-4  # Of a turnaround's usual cost: a cut that adds less is not kept.
    cut_ageing: float = 0.2  # The share of its weight that a cut loses when the schedule changes under it.
    most_optimism: float = 0.3  # The most of that loss which one move is allowed to count on.
    blind_share: float = 0.05  # Of moves whose estimate is only approximate, those that ignore it.
    cut_absorbed: float = 0.3  # Once prices have moved this share of its slopes, a cut would count twice.
    cut_stale: float = 0.2  # So would one that claims this share of its violation for a solved schedule.

    # Work counted for steps outside the solver
    cut_work: float = 500  # Making a cut.
    recentring_work: float = 2000  # Moving a cut pool to a new schedule.
    insertion_work: float = 250  # Inserting a turnaround.
    stage_work: float = 25  # Each start of a flexible series, in choosing the series.
    overlap_work: float = 250  # Inserting one where losses overlap, or costs are joint.
    partner_work: float = 40  # Each partner that `pair` considers.
    change_work: float = 25  # Each start that a move changes.
    loading_work: float = 3  # Each row of an LP that is loaded.
    solution_work: float = 0.15  # Each value of a whole solution that is fetched.

    # Lagrangian bound
    proof_share: float = 0.6  # After the search, the bound gets this share of the search's time, …
    large_proof_share: float = 0.15  # … or this where that was minutes, beyond `most_variables`, …
    overlapped_proof_share: float = 0.1  # … or this share where it ran beside the search, …
    least_proof_seconds: float = 3  # … and at least so long.
    wide_gap: float = 0.1  # At standard effort, branching goes on only while the gap is wider.
    joint_rows: int = 80_000  # Beyond this, one relaxation of all subproblems takes too long.
    bound_loaded_rows: int = 500_000  # Of the window LPs kept loaded for branching.
    first_branching_seconds: float = 15  # Before a thorough solve goes back to searching.
    branching_turn_seconds: float = 3.0  # For which a subproblem branches before the bound is reported.
    branching_grid: int = 12  # Its windows start and end on a grid of this many weeks, …
    branching_margin: int = 5  # … at least this far from a turnaround.
    strong_branching: tuple[int, ...] = (0, 3, 6, 9)  # The ranks of the starts tried to order turnarounds.
    most_nodes: int = 300_000  # Open in one tree.

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (isinstance(self.workers, Integral) and 1 <= self.workers <= MOST_WORKERS):
            raise ScenarioError(f"The number of workers must be a whole number from 1 to {MOST_WORKERS}.")
        if unknown := self.operator_weights.keys() - OPERATOR_WEIGHTS.keys():
            raise ValueError(f"There is no destroy operator called {min(unknown)}.")


DEFAULT_SETTINGS = SearchSettings()
