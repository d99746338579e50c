"""The few figures by which a manager judges a plan, each with its difference from a baseline."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...domain import measures
from ...domain.horizon import Horizon
from ...domain.plan import Result, schedule_of
from ...wording import count, listing, money, percent
from ..figures import ROUNDING, spending

SERVED_MEANING = (
    "The share of demand delivered, weighted by price. Where some demand has a Shortage penalty, only that "
    "counts: the rest, such as exports, is sold only if it pays."
)


@dataclass(frozen=True)
class HeadlineFigure:
    """One figure of a plan, in words."""

    label: str
    text: str
    note: str  # "over 192 weeks".
    meaning: str
    difference: str = ""  # From the baseline, with its sign. Empty: there is none, or no baseline.
    better: bool | None = None  # None: neither better nor worse.
    within_noise: bool = False


@dataclass(frozen=True)
class _Measure:
    """How a figure is read off a plan and worded."""

    label: str
    meaning: str
    read: Callable[[Result], float | None]
    text: Callable[[float], str]
    difference: Callable[[float], str]
    direction: int  # 1 where more is better, -1 where less is, else 0.
    searched: bool = False  # Whether the search's noise applies. Other figures are exact for their plans.


def comparable(baseline: Result, result: Result) -> bool:
    """Whether both have a plan, in one currency."""
    planned = baseline.plan is not None and result.plan is not None
    return planned and money(0, baseline.case.currency) == money(0, result.case.currency)


def headline_figures(
    result: Result, baseline: Result | None = None, noise: float | None = None
) -> tuple[HeadlineFigure, ...]:
    """The figures that apply to this workbook. `noise` is by default the larger of the two plans'."""
    if baseline is not None and not comparable(baseline, result):
        baseline = None
    if noise is None:
        noise = max(result.noise, baseline.noise if baseline else 0.0)
    return tuple(_figure(measure, note, result, baseline, noise) for measure, note in _measures(result))


def availability(result: Result) -> float:
    """The share of capacity that turnarounds leave, as a plain mean over plants and time."""
    left = schedule_of(result).availability
    shares = [left[plant.name].mean() if plant.name in left else 1.0 for plant in result.case.plants]
    return float(np.mean(shares or [1.0]))


def _figure(
    measure: _Measure, note: str, result: Result, baseline: Result | None, noise: float
) -> HeadlineFigure:
    value = measure.read(result)
    text = "–" if value is None else measure.text(value)
    old = measure.read(baseline) if baseline else None
    if baseline is None or value is None or old is None or _same(measure, value - old, old, baseline):
        return HeadlineFigure(measure.label, text, note, measure.meaning)
    return HeadlineFigure(
        measure.label,
        text,
        note,
        measure.meaning,
        difference=measure.difference(value - old),
        better=(value - old) * measure.direction > 0 if measure.direction else None,
        within_noise=measure.searched and abs(value - old) <= noise,
    )


def _same(measure: _Measure, difference: float, old: float, baseline: Result) -> bool:
    # The turnaround loss is a difference of two profits, so it has their rounding and not its own.
    size = baseline.profit if measure.read is _loss else old
    return abs(difference) <= ROUNDING * abs(size or 0.0) or not measure.difference(difference)


def _measures(result: Result) -> list[tuple[_Measure, str]]:
    case = result.case

    def amount(value: float) -> str:
        return money(value, case.currency)

    def signed(value: float) -> str:
        return money(value, case.currency, signed=True) if abs(value) >= 0.005 else ""

    discounted = ", discounted" if case.horizon.settings.discount_rate else ""
    meaning = "Revenue and margins, less every cost and penalty."
    profit = _Measure("Profit", meaning, _profit, amount, signed, 1, searched=True)
    found = [(profit, f"over {_horizon_length(case.horizon)}{discounted}")]
    costed = bool(case.budgets) or any(each.cost for each in case.turnarounds.values())
    if case.turnarounds:
        meaning = "Profit with no turnarounds at all, less this plan's. The schedule keeps this low."
        loss = _Measure("Turnaround loss", meaning, _loss, amount, signed, -1, searched=True)
        stops = count(measures.turnaround_count(result.start_periods), "turnaround")
        found.append((loss, f"from {stops}{discounted}"))
    if costed:
        meaning = (
            "The turnarounds' costs, wages and premiums for extra hires, undiscounted. Budgets limit this."
        )
        found.append(
            (
                _Measure("Spending", meaning, spending, amount, signed, -1),
                "undiscounted" if discounted else "on turnarounds",
            )
        )
    if case.turnarounds and not (costed and case.demands):
        meaning = "The share of capacity that turnarounds leave, averaged over plants and time."
        found.append((_Measure("Availability", meaning, availability, percent, _points, 1), "of all plants"))
    if case.demands:
        served = _Measure("Demand served", SERVED_MEANING, measures.served_share, percent, _points, 1)
        everything = np.array_equal(measures.committed_demand(case), [each.quantity for each in case.demands])
        found.append((served, "across all markets" if everything else "of committed demand"))
    if _peak_crew(result):
        meaning = "The most workers on turnarounds at one time, over all pools of workers."
        crew = _Measure("Peak crew", meaning, _peak_crew, "{:,g}".format, _workers, 0)
        found.append((crew, _crew_note(result)))
    return found


def _horizon_length(horizon: Horizon) -> str:
    years = round(horizon.periods / horizon.periods_per_year)
    whole = years and abs(years * horizon.periods_per_year - horizon.periods) < 1
    if years > 1 and not whole and horizon.settings.start_date:
        return count(round(horizon.periods / horizon.periods_per_year, 1), "year")
    return count(years, "year") if whole else count(horizon.weeks, "week")


def _profit(result: Result) -> float | None:
    return result.profit


def _loss(result: Result) -> float | None:
    return result.turnaround_loss


def _peak_crew(result: Result) -> float:
    return measures.peak_crew(result)[0]


def _crew_note(result: Result) -> str:
    pools = result.case.pools
    others = {pool.unit: measures.peak_crew(result, pool.unit)[0] for pool in pools if pool.unit != "workers"}
    if any(others.values()):
        return f"workers, and {listing([f'{peak:,g} {unit}' for unit, peak in others.items() if peak], 2)}"
    hired = np.sum(list(schedule_of(result).extra_hires.values()), axis=0).max()
    if hired:
        return f"with up to {count(float(hired), 'extra hire')}"
    size = measures.peak_crew(result)[1]
    return "workers, with no limit" if size is None else f"of {count(size, 'worker')}"


def _points(share: float) -> str:
    return f"{share * 100:+.2f} points".replace("-", "−") if abs(share) >= 0.00005 else ""


def _workers(number: float) -> str:
    return f"{number:+,g}".replace("-", "−")
