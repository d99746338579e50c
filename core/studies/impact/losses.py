"""What a plan's turnarounds take away, period by period, against running with none at all."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ...domain.case import ByPeriod, Table
from ...domain.plan import Plan, Result, plan_of, schedule_of
from ...solve.lp.warm import warm_operations
from ...solve.resident import lend_to_studies
from ..figures import ROUNDING
from ..progress import OnProgress, ShouldStop
from .attribution import turnaround_impacts
from .impacts import Impacts


@dataclass(frozen=True, eq=False)
class Losses:
    """The figures by period are None where the network cannot be operated without turnarounds.

    A volume is negative in a period in which stock is built ahead of a stop, or made up after it.
    """

    margin: ByPeriod | None  # Profit before spending on turnarounds, undiscounted.
    feed: Table | None  # As `Plan.feed`.
    delivery: Table | None  # As `Plan.delivery`.
    impacts: Impacts  # The same loss, turnaround by turnaround.


# Each export of one plan needs the same figures.
_known: WeakKeyDictionary[Result, Losses] = WeakKeyDictionary()


def turnaround_losses(
    result: Result, *, on_progress: OnProgress = None, should_stop: ShouldStop = None
) -> Losses:
    """Plans operations once with no turnarounds, and once more for each."""
    if result in _known:
        return _known[result]
    plan = plan_of(result)
    case = result.case
    if not schedule_of(result).occurrences:
        nothing = np.zeros(case.periods), np.zeros_like(plan.feed), np.zeros_like(plan.delivery)
        return Losses(*nothing, turnaround_impacts(result))
    lend_to_studies(result)
    operations = warm_operations(case)
    unstopped = operations.replan({})
    impacts = turnaround_impacts(result, operations, on_progress=on_progress, should_stop=should_stop)
    if unstopped is None:
        losses = Losses(None, None, None, impacts)
    else:
        margin = _margin_by_stop(result, impacts) if case.tanks else _margin_by_period(result, unstopped)
        feed = _less(unstopped.feed, plan.feed)
        losses = Losses(margin, feed, _less(unstopped.delivery, plan.delivery), impacts)
    if not impacts.interrupted:
        _known[result] = losses
    return losses


def _margin_by_stop(result: Result, impacts: Impacts) -> ByPeriod | None:
    """Each turnaround's lost margin, laid on its own periods so that it has the same discounted worth.

    With tanks, two plans' profits would differ by period mostly in when each buys its stock.
    """
    case = result.case
    margin = np.zeros(case.periods)
    priced = {(impact.name, impact.start): impact.lost_margin for impact in impacts.items}
    for occurrence in schedule_of(result).occurrences:
        if (lost := priced[occurrence.turnaround.name, occurrence.start]) is None:
            return None
        shares = np.sum(
            [occurrence.loss(asset, case.periods) for asset in occurrence.turnaround.losses], axis=0
        )
        shares = shares if shares.any() else occurrence.spread((1.0,), case.periods)
        margin += lost * shares / (shares @ case.horizon.discount)
    return margin


def _margin_by_period(result: Result, unstopped: Plan) -> ByPeriod:
    case = result.case
    schedule = schedule_of(result)

    def operating(plan: Plan) -> ByPeriod:
        parts = [amounts for name, amounts in plan.money.items() if name not in schedule.money]
        return np.asarray(np.sum(parts, axis=0) / case.horizon.discount)

    full_margins = sum((plant.margin for plant in case.plants), np.zeros(case.periods))
    return _less(operating(unstopped) + full_margins, operating(plan_of(result)) + schedule.margin)


def _less(without: Table, planned: Table) -> Table:
    """Their difference, with the solver's rounding taken off."""
    return np.where(np.isclose(without, planned, rtol=ROUNDING, atol=ROUNDING), 0.0, without - planned)
