"""The kinds of risk assumption: their ranges and defaults, and the records that the futures read."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RiskTerm:
    """One kind of assumption, with its default and its range."""

    label: str
    default: float | None  # None: it is used only where it is stated.
    least: float
    most: float


TERMS = {
    "overrun_chance": RiskTerm("Overrun chance", 0.3, 0, 1),
    "overrun_weeks": RiskTerm("Overrun weeks", 1.5, 1, 520),
    "overrun_share": RiskTerm("Overrun share", None, 0, 10),
    "overrun_cost": RiskTerm("Overrun cost", None, 0, 10),
    "shutdown_rate": RiskTerm("Shutdown rate", 0.1, 0, 52),
    "shutdown_growth": RiskTerm("Shutdown growth", 0.3, 0, 52),
    "repair_weeks": RiskTerm("Repair weeks", 2, 1, 520),
    "repair_cost": RiskTerm("Repair cost", 0, 0, 1e15),
    "demand_variation": RiskTerm("Demand variation", 0.05, 0, 1),
    "price_variation": RiskTerm("Price variation", 0.15, 0, 1),
    "persistence": RiskTerm("Persistence", 0.8, 0, 1),
    "market_correlation": RiskTerm("Market correlation", 0.7, 0, 1),
    "feed_price_link": RiskTerm("Feed price link", None, 0, 2),
}
# These replace the defaults for the rows of a Turnarounds sheet, and for the markets of a workbook with one.
JOB_LIST_DEFAULTS = {"overrun_share": 0.25, "feed_price_link": 0.9}
# Lengths of time. Their default and their most are in weeks, and their least is one period.
LENGTH_TERMS = ("overrun_weeks", "repair_weeks")
OVERRUN_TERMS = ("overrun_chance", "overrun_weeks", "overrun_share", "overrun_cost")
SHUTDOWN_TERMS = ("shutdown_rate", "shutdown_growth", "repair_weeks", "repair_cost")
MARKET_TERMS = ("demand_variation", "price_variation", "persistence", "market_correlation", "feed_price_link")


@dataclass(frozen=True)
class PlantRisk:
    """What can go wrong at one plant. As in the network's rows, lengths are in periods despite their names.

    Its overrun figures are those of the turnaround on its row of Plants.
    """

    overrun_chance: float = 0.0
    overrun_weeks: float = 1.0
    shutdown_rate: float = 0.0
    shutdown_growth: float = 0.0
    repair_weeks: int = 1
    repair_cost: float = 0.0
    overrun_share: float | None = None
    overrun_cost: float = 0.0
    renewed_by: tuple[str, ...] = ()  # The turnarounds that reset its wear.


@dataclass(frozen=True)
class OverrunRisk:
    """How one turnaround runs late, in whole periods."""

    chance: float
    periods: float  # The mean overrun of those that are late: 1 or more.
    cost: float = 0.0  # What each late period adds, as a share of Cost ÷ Duration.

    @classmethod
    def of(cls, figures: dict[str, float], length: float) -> "OverrunRisk":
        """Read a job's settings. A mean below one period becomes a smaller chance of a whole period."""
        mean = figures["overrun_share"] * length if "overrun_share" in figures else figures["overrun_weeks"]
        chance = figures["overrun_chance"] * min(mean, 1.0)
        return cls(chance, max(mean, 1.0), figures.get("overrun_cost", 0.0))


@dataclass(frozen=True)
class MarketRisk:
    """How demand and prices vary from month to month, whatever the plan's step."""

    demand_variation: float = 0.0
    price_variation: float = 0.0
    persistence: float = 0.0
    market_correlation: float = 0.0
    feed_price_link: float = 0.0
