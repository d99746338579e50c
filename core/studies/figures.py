"""The figures by which plans are compared, each defined once: spending, a change in profit and its causes."""

from dataclasses import asdict, dataclass, field, replace
from math import isclose, nan
from typing import Any

import numpy as np

from ..domain.case import ByPeriod
from ..domain.measures import by_month, committed_demand, served_share
from ..domain.plan import COMPONENTS, SEARCH_NOISE, Result, Status, plan_of, schedule_of
from ..domain.pricing import SERIES_COMPONENTS
from ..domain.scenario import Scenario
from ..wording import listing, money

# Two solves of one linear program differ by about this share of profit.
ROUNDING = 1e-9
# The components of profit that count against a budget. Move costs do not.
SPENDING = ("Turnaround costs", "Wages", "Premiums")
CARRIED_FORWARD_MEANING = (
    "Running uses up part of each plant's next turnaround. A plan that hands on less of that than it "
    "inherits is credited with the difference, and one that hands on more is charged. No cash moves for it."
)
LEAST_CAUSE = 0.1  # Share of the largest cause below which another is not named.
NET_SALES = "Margin on sales"
PAYING_LATER = "Timing of payments"
_OPERATIONS = ("Revenue", "Supply", "Processing", "Transport", "Holding", "Disposal")
# How a sentence names a cause that adds to profit, and one that takes from it.
_CAUSE_WORDS = {
    "Revenue": ("more revenue", "less revenue"),
    "Margin": ("more margin", "less margin"),
    NET_SALES: ("more margin on sales", "less margin on sales"),
    "Supply": ("less in feed costs", "more in feed costs"),
    **{name: (f"less in {name.lower()} costs", f"more in {name.lower()} costs") for name in _OPERATIONS[2:]},
    "Wear": ("less wear", "more wear"),
    "Gains after": ("more in gains after jobs", "less in gains after jobs"),
    "Carried forward": ("less work left for after the horizon", "more work left for after the horizon"),
}


def spending_by_period(result: Result) -> ByPeriod:
    """What turnarounds take in costs, wages and premiums, undiscounted. Budgets limit this."""
    paid = schedule_of(result).spending
    return np.asarray(np.sum([paid[name] for name in SPENDING], axis=0))


def spending(result: Result) -> float:
    """The total of `spending_by_period`."""
    return float(spending_by_period(result).sum())


def approved_scenario(scenario: Scenario) -> Scenario:
    """The settings under which the approved plan is solved: without pins, and without limits on moves."""
    return replace(scenario, keep_approved=True, pins=(), kept=(), most_moves=None, move_limit=None)


def carried_forward_sentence(amount: float, currency: str) -> str:
    """What a plan's Carried forward says, by its sign."""
    return (
        f"The plan leaves {money(abs(amount), currency)} {'less' if amount > 0 else 'more'} turnaround work "
        "for after the horizon than it inherits, so profit is "
        f"{'credited' if amount > 0 else 'charged'} with that. "
        "No cash moves for it."
    )


def search_noise(result: Result) -> float:
    """As `Result.noise`, but where approved starts are kept, only the stops that can move count."""
    if not result.scenario.keep_approved or result.interrupted or not result.noise:
        return result.noise
    stops = schedule_of(result).occurrences
    sizes = np.array([each.turnaround.cost for each in stops])
    sizes = sizes if sizes.all() else np.array([each.turnaround.length for each in stops])
    free = np.array(
        [not each.under_way and each.start not in each.turnaround.terms.approved_starts for each in stops]
    )
    share = float(sizes @ free / sizes.sum()) if stops else 0.0
    return min(result.noise, max(SEARCH_NOISE * share * abs(result.turnaround_loss or 0.0), result.late_gain))


def jobs_left_out(result: Result) -> tuple[str, ...]:
    """The optional turnarounds that a plan does not do."""
    jobs = result.case.turnarounds
    return tuple(name for name, starts in result.start_periods.items() if jobs[name].optional and not starts)


@dataclass(frozen=True, kw_only=True)
class Figures:
    """A result's headline figures, plain enough to store as JSON.

    Users store these, so a field is never renamed or dropped, and a new one has a default.
    """

    status: Status
    message: str
    network_name: str = ""
    currency: str = ""
    profit: float | None = None
    bound: float | None = None
    turnaround_loss: float | None = None
    noise: float = 0.0
    interrupted: bool = False
    demand_served: float | None = None  # A share of committed demand. None where there is no Demand.
    lost_sales: float | None = None  # Shortage of committed demand at its price, undiscounted.
    components: dict[str, float] = field(default_factory=dict)
    schedule: dict[str, tuple[int, ...]] = field(default_factory=dict)  # In periods.
    left_out: tuple[str, ...] = ()
    moves: int | None = None  # From Approved starts. None where there are none.
    undiscounted: dict[str, float] = field(default_factory=dict)  # Empty without a Discount rate.

    @classmethod
    def of(cls, result: Result) -> "Figures":
        """The figures of a result, which may have no plan."""
        plan = result.plan
        settings = result.network.settings
        labels = cls(
            status=result.status,
            message=result.message,
            network_name=settings.name,
            currency=settings.currency,
        )
        if plan is None:
            return labels
        schedule = schedule_of(result)
        approved = result.case.has_approved_plan
        return replace(
            labels,
            profit=plan.profit,
            bound=result.bound,
            turnaround_loss=result.turnaround_loss,
            noise=search_noise(result),
            interrupted=result.interrupted,
            demand_served=served_share(result) if result.case.demands else None,
            lost_sales=_lost_sales(result) if result.case.demands else None,
            components={name: float(weekly.sum()) for name, weekly in plan.money.items()},
            schedule={plant: tuple(map(int, starts)) for plant, starts in plan.schedule.items()},
            left_out=jobs_left_out(result),
            moves=schedule.moves if approved else None,
            undiscounted={
                name: float((amounts / result.case.horizon.discount).sum())
                for name, amounts in plan.money.items()
                if settings.discount_rate and name not in SERIES_COMPONENTS
            },
        )

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Figures":
        """The figures that `to_dict` gave, in this release or an earlier one."""
        schedule = {plant: tuple(starts) for plant, starts in values["schedule"].items()}
        return cls(**{**values, "schedule": schedule, "left_out": tuple(values.get("left_out", ()))})

    def to_dict(self) -> dict[str, Any]:
        """Plain values for JSON."""
        return asdict(self)

    @property
    def discounted(self) -> bool:
        """Whether profit and its components are discounted."""
        return bool(self.undiscounted)

    @property
    def turnarounds(self) -> int | None:
        """The number of starts. None without a plan."""
        return None if self.profit is None else sum(map(len, self.schedule.values()))

    @property
    def outcome(self) -> str:
        """The status in words."""
        return {
            "optimal": "Proven best",
            "feasible": "Best found",
            "infeasible": "No plan exists",
            "unknown": "No plan found",
        }[self.status]

    def obstacle(self, settings: str) -> str:
        """Why there is no plan under these settings; nothing if there is one."""
        return f"At {settings}: {self.message}" if self.profit is None else ""

    def row(self) -> dict[str, Any]:
        """The columns that every table of plans shares."""
        return {
            "Profit": self.profit,
            "Turnaround loss": self.turnaround_loss,
            "Demand served": self.demand_served,
            "Lost sales": self.lost_sales,
            "Turnarounds": self.turnarounds,
            **({} if self.moves is None else {"Moves": self.moves}),
            **({"Left out": "; ".join(self.left_out)} if self.left_out else {}),
        }


@dataclass(frozen=True)
class Change:
    """One profit less another, and the largest such difference that the search alone could cause."""

    amount: float
    noise: float

    @classmethod
    def between(cls, before: Figures, after: Figures) -> "Change | None":
        """None if either has no plan."""
        if before.profit is None or after.profit is None:
            return None
        amount = after.profit - before.profit
        same = abs(amount) <= ROUNDING * abs(before.profit)
        return cls(0.0 if same else amount, max(before.noise, after.noise))

    @property
    def within_noise(self) -> bool:
        """Whether the search alone could have caused the difference."""
        return 0 < abs(self.amount) <= self.noise


def change_row(before: Figures, after: Figures) -> dict[str, Any]:
    """A table's cells for the change between two plans."""
    change = Change.between(before, after)
    return {
        "Change in profit": change.amount if change else None,
        "Within search noise": bool(change and change.within_noise),
    }


def noise_warning(change: Change) -> str:
    """A sentence to append if the change is within the noise, and otherwise nothing."""
    return (
        " That is within the search's own noise, so treat it as no difference." if change.within_noise else ""
    )


def gain_causes(old: Figures, new: Figures) -> dict[str, float]:
    """What each component adds to the change in profit. They add up to it, and are discounted as it is."""
    parts = {name: new.components.get(name, 0.0) - old.components.get(name, 0.0) for name in COMPONENTS}
    # A component whose undiscounted total is the same can differ only in when it is paid.
    retimed = [
        name for name, total in new.undiscounted.items() if isclose(total, old.undiscounted.get(name, nan))
    ]
    parts |= {PAYING_LATER: sum(parts[name] for name in retimed), **dict.fromkeys(retimed, 0.0)}
    operating = [parts[name] for name in _OPERATIONS]
    if abs(sum(operating)) < max(map(abs, operating)) / 2:
        # Selling more means buying more, and two large sums that cancel would hide the cause.
        parts = {NET_SALES: sum(operating)} | {name: parts[name] for name in parts if name not in _OPERATIONS}
    least = ROUNDING * 1e-3 * max(map(abs, old.components.values()), default=0.0)
    return {name: amount for name, amount in parts.items() if abs(amount) > least}


def gain_phrase(old: Figures, new: Figures, change: Change, name: str) -> str:
    """That a plan "earns so much more than" the one of this name, and why."""
    if not change.amount:
        return f"earns the same as {name}"
    amount = money(abs(change.amount), new.currency)
    text = f"earns {amount} {'more' if change.amount > 0 else 'less'} than {name}"
    text += " (discounted)" if new.discounted else ""
    if change.within_noise and new.interrupted and change.amount < 0:
        return f"{text}, but its search has not run to the end and may still make that up"
    if change.within_noise:
        noise = money(change.noise, new.currency)
        return f"{text}, which is within the search's noise ({noise}), so treat it as no difference"
    parts = gain_causes(old, new)
    if not parts:
        return text
    sign = 1 if change.amount > 0 else -1
    ranked = sorted(parts, key=lambda part: -sign * parts[part])
    least = LEAST_CAUSE * abs(parts[ranked[0]])
    main = [_cause(part, parts[part], new.currency) for part in ranked[:2] if sign * parts[part] >= least]
    text += f", {'all' if len(parts) == 1 else 'mainly'} from {listing(main)}"
    if -sign * parts[ranked[-1]] >= least:
        text += f", against {_cause(ranked[-1], parts[ranked[-1]], new.currency)}"
    return text


def choices_sentence(old: Figures, new: Figures) -> str:
    """The optional jobs that one plan drops or takes on, against another. Empty if there are none."""
    dropped = [name for name in new.left_out if old.schedule.get(name)]
    added = [name for name in old.left_out if new.schedule.get(name)]
    parts = [
        f"{verb} {listing(names)}" for verb, names in (("leaves out", dropped), ("takes on", added)) if names
    ]
    return f"It {', and '.join(parts)}." if parts else ""


def _lost_sales(result: Result) -> float:
    case = result.case
    short = by_month(case, plan_of(result).shortage) * (committed_demand(case) > 0)
    return float((short * [demand.price for demand in case.demands]).sum())


def _cause(component: str, gain: float, currency: str) -> str:
    amount = money(abs(gain), currency)
    if component == PAYING_LATER:
        return f"paying the same amounts {'later' if gain > 0 else 'sooner'} ({amount})"
    better, worse = _CAUSE_WORDS.get(
        component, (f"less in {component.lower()}", f"more in {component.lower()}")
    )
    return f"{amount} {better if gain > 0 else worse}"
