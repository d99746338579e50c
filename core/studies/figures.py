"""A result's headline figures, small enough to keep by the dozen and plain enough to store as JSON."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ..domain.measures import served_share
from ..domain.plan import Result, Status

# Two solves of one linear program differ by about this share of profit.
ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Figures:
    """Users store these, so a field is never renamed or dropped, and a new one has a default."""

    status: Status
    message: str
    network_name: str = ""
    currency: str = ""
    profit: float | None = None
    bound: float | None = None
    turnaround_loss: float | None = None
    noise: float = 0.0
    interrupted: bool = False
    demand_served: float | None = None  # A share of demand, by value. None where there is no Demand.
    lost_sales: float | None = None  # Shortage at its price, undiscounted.
    components: dict[str, float] = field(default_factory=dict)
    schedule: dict[str, tuple[int, ...]] = field(default_factory=dict)

    @classmethod
    def of(cls, result: Result) -> "Figures":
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
        months = result.case.horizon.month_index
        lost = (
            short @ demand.price[months]
            for short, demand in zip(plan.shortage, result.case.demands, strict=True)
        )
        return replace(
            labels,
            profit=plan.profit,
            bound=result.bound,
            turnaround_loss=result.turnaround_loss,
            noise=result.noise,
            interrupted=result.interrupted,
            demand_served=served_share(result) if result.case.demands else None,
            lost_sales=float(sum(lost)) if result.case.demands else None,
            components={name: float(weekly.sum()) for name, weekly in plan.money.items()},
            schedule={plant: tuple(map(int, starts)) for plant, starts in plan.schedule.items()},
        )

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Figures":
        schedule = {plant: tuple(starts) for plant, starts in values["schedule"].items()}
        return cls(**{**values, "schedule": schedule})

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def turnarounds(self) -> int | None:
        return None if self.profit is None else sum(map(len, self.schedule.values()))

    @property
    def outcome(self) -> str:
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
        }


@dataclass(frozen=True)
class Change:
    """One profit less another, and the largest such difference that the search alone could cause."""

    amount: float
    noise: float

    @classmethod
    def between(cls, before: Figures, after: Figures) -> "Change | None":
        if before.profit is None or after.profit is None:
            return None
        amount = after.profit - before.profit
        same = abs(amount) <= ROUNDING * abs(before.profit)
        return cls(0.0 if same else amount, max(before.noise, after.noise))

    @property
    def within_noise(self) -> bool:
        return 0 < abs(self.amount) <= self.noise


def change_row(before: Figures, after: Figures) -> dict[str, Any]:
    change = Change.between(before, after)
    return {
        "Change in profit": change.amount if change else None,
        "Within search noise": bool(change and change.within_noise),
    }


def noise_warning(change: Change) -> str:
    """A sentence to append, or nothing."""
    return " That is within the search's own noise, so treat it as no difference." * change.within_noise
