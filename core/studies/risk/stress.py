"""The stress test: hold the schedule, and plan operations again in many futures."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...audit import broken_rules
from ...domain.plan import Result, plan_of
from ...domain.resolve import resolve
from ...domain.schedule import GivenStarts, Starts, as_meant, in_periods
from ...errors import ScenarioError
from ...wording import listing
from ..changes.approved import approved_plan, has_approved_starts
from ..figures import approved_scenario
from ..progress import OnProgress, ShouldStop
from . import exposure
from .assumptions import Assumptions
from .replanning import StressOutcome, Trial, run_stress, run_trials
from .statistics import MEASURES, estimate, mean
from .stress_findings import GAIN, TROUBLE, ApprovedComparison, StressTest
from .study import Study, breaches, gain, model_notes, open_study, without_rounding


def stress_test(
    result: Result,
    *,
    runs: int = 200,
    seed: int = 1,
    assumptions: Assumptions | None = None,
    approved: GivenStarts | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> StressTest:
    """Run a plan's schedule through seeded futures of overruns, shutdowns, demand and prices.

    Each future's operations are planned at the planned prices, and valued at its own.

    Args:
        result: The plan to test.
        runs: The number of futures.
        seed: The same seed draws the same futures.
        assumptions: By default, the network's Risk sheet and then the illustrative defaults.
        approved: The approved plan's starts, as week numbers or dates, to run through the same futures.
            By default it is solved for, if the network has Approved starts.
        scheduler: The address of a Dask scheduler. By default the work runs on this machine.
        on_progress: Called with a `Progress` as the work advances.
        should_stop: Ends the test once it returns true. The futures that are already done are kept.

    Returns:
        The costs of each risk, the spread of profit, and where the plan is exposed.

    Raises:
        ScenarioError: An argument is out of range, or belongs to another network.
        PlannerError: The result has no plan, or the test was stopped before its first future.
    """
    with open_study(result, runs, seed, assumptions, scheduler, on_progress, should_stop) as study:
        rival = _approved_starts(study, approved)
        turnarounds = exposure.turnaround_table(study, (0, 0.1))
        rival_profit = 0.0 if rival is None else _calm_profit(study, rival)
        outcomes = study.in_futures(run_stress, rival, runs, "Re-planning futures", (0.1, 1))
    planned = plan_of(result).profit
    futures = _future_table(result, outcomes)
    trouble, profit = futures[TROUBLE].to_numpy(), futures["Profit"].to_numpy()
    figures = {name: estimate(measure, profit) for name, measure in MEASURES.items()}
    # As in `study.profits`, the mean leaves out the prices, which add exactly nothing on average.
    figures["mean"] = estimate(mean, planned - trouble + futures["Gain from demand"].to_numpy())
    return StressTest(
        assumptions=study.assumptions,
        seed=study.seed,
        asked=runs,
        horizon=result.case.horizon,
        planned_profit=planned,
        figures=figures,
        costs={
            "overruns": estimate(mean, futures["Cost of overruns"].to_numpy()),
            "shutdowns": estimate(mean, futures["Cost of shutdowns"].to_numpy()),
            "demand": estimate(mean, 0.0 - futures["Gain from demand"].to_numpy()),
            "mean": estimate(mean, trouble),
            "p90": estimate(MEASURES["p90"], trouble),
        },
        approved=None if rival is None else _comparison(result, rival, rival_profit, outcomes, futures),
        futures=futures,
        markets=exposure.market_table(result, outcomes),
        crew=exposure.crew_table(result.case, outcomes),
        turnarounds=turnarounds,
        minimums=exposure.minimum_table(outcomes),
        budgets=exposure.budget_table(result, outcomes),
        hires=any(pool.extra.any() for pool in result.case.pools),
        limits=model_notes(result, study.assumptions),
    )


def _approved_starts(study: Study, given: GivenStarts | None) -> Starts | None:
    """The approved schedule in periods. None if there is none, or if it is the plan's own."""
    result = study.result
    case = result.case
    if given is not None:
        starts: Starts = as_meant(case, in_periods(case.horizon, given))
        if unknown := sorted(starts.keys() - case.turnarounds.keys()):
            raise ScenarioError(f"The approved plan names jobs that this network lacks: {listing(unknown)}.")
    elif has_approved_starts(case) and not result.scenario.keep_approved:
        unproven = replace(result, bound=None)  # So that no time goes on proving the approved plan best.
        starts = approved_plan(unproven, on_progress=study.on_progress, should_stop=study.should_stop).starts
    else:
        return None
    whole = {name: tuple(starts.get(name, ())) for name in case.turnarounds}
    return None if whole == result.start_periods else whole


def _calm_profit(study: Study, schedule: Starts) -> float:
    trials = [[Trial(schedule, {})]]
    [[outcome]] = study.spread_all(
        run_trials, trials, (study.base, {}), "Pricing the approved plan", (0.1, 0.1)
    )
    return float(outcome.profit)


def _future_table(result: Result, outcomes: list[StressOutcome]) -> pd.DataFrame:
    """A row for each future, in which the costs and gains lead from the planned profit to its own."""
    planned = plan_of(result).profit
    late = without_rounding([each.after_overruns for each in outcomes], planned)
    failing = without_rounding([each.after_shutdowns for each in outcomes], late)
    demanded = without_rounding([each.final.at_planned_prices for each in outcomes], failing)
    prices = np.array([each.final.price_effect for each in outcomes])
    table = {
        "Future": range(1, len(outcomes) + 1),
        "Profit": demanded + prices,
        "Overruns": [each.overruns for each in outcomes],
        "Sudden shutdowns": [each.final.shutdowns for each in outcomes],
        "Lost sales": [each.shortage.lost_sales.sum() for each in outcomes],
        "Weeks short of workers": [exposure.weeks_short_of_workers(result.case, each) for each in outcomes],
        "Minimums not met": ["; ".join(each.final.broken) for each in outcomes],
        "Cost of overruns": planned - late,
        "Cost of shutdowns": late - failing,
        TROUBLE: planned - failing,
        "Gain from demand": demanded - failing,
        "Gain from prices": prices,
    }
    if rivals := [each.approved.profit for each in outcomes if each.approved]:
        table[GAIN] = demanded + prices - without_rounding(rivals, demanded + prices)
    return pd.DataFrame(table)


def _comparison(
    result: Result, rival: Starts, rival_profit: float, outcomes: list[StressOutcome], futures: pd.DataFrame
) -> ApprovedComparison:
    rivals = [each.approved for each in outcomes if each.approved]
    planned = plan_of(result).profit
    rules = resolve(result.network, replace(approved_scenario(result.scenario), keep_approved=False))
    return ApprovedComparison(
        wins=int((futures[GAIN] > 0).sum()),
        ties=int((futures[GAIN] == 0).sum()),
        gain=gain(mean, [each.final for each in outcomes], rivals),
        planned_gain=planned - float(without_rounding([rival_profit], planned)[0]),
        breached=breaches(rivals),
        breaks_rules=bool(broken_rules(rules, rival)),
    )
