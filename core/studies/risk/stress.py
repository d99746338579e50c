"""The stress test: hold the schedule, and re-plan operations in many futures."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from ...domain.plan import Result, plan_of
from ...wording import count, listing, money
from ..naming import day_text
from ..progress import OnProgress, ShouldStop
from . import exposure
from .assumptions import Assumptions
from .replanning import ScheduleOption
from .statistics import LABELS, MEASURES, Estimate, estimate
from .study import model_notes, open_study, profits, stop_note


@dataclass(frozen=True, eq=False, kw_only=True)
class StressTest:
    """How one schedule fares over many futures."""

    assumptions: Assumptions
    seed: int
    asked: int  # Futures asked for; after a stop, `runs` is less.
    currency: str
    planned_profit: float
    figures: dict[str, Estimate]  # "mean", "p10", "p50", "p90" and "worst tenth".
    futures: pd.DataFrame
    markets: pd.DataFrame
    crew: pd.DataFrame
    turnarounds: pd.DataFrame
    minimums: pd.DataFrame
    budgets: pd.DataFrame = field(default_factory=pd.DataFrame)  # Those that overruns broke in some future.
    hires: bool = False  # Whether a pool can hire beyond its size.
    limits: tuple[str, ...] = ()  # What the model of the futures leaves out.

    @property
    def runs(self) -> int:
        return len(self.futures)

    @property
    def breached(self) -> int:
        """Futures in which a hard minimum could not be met. They count in every figure."""
        return int((self.futures["Minimums not met"] != "").sum())

    @property
    def crew_chance(self) -> float:
        return float((self.futures["Weeks short of workers"] > 0).mean())

    @property
    def sentence(self) -> str:
        expected, low, high = (self.figures[name] for name in ("mean", "p10", "p90"))
        planned = money(self.planned_profit, self.currency)
        if (self.futures["Profit"] == self.planned_profit).all():
            return f"Every future gives the planned profit of {planned}."
        change = Estimate(expected.value - self.planned_profit, expected.margin)
        side = "above" if change.value > 0 else "below"
        clear = change.clearly_positive or change.clearly_negative
        return (
            f"Over {count(self.runs, 'future')} the schedule earns {expected.text(self.currency)} on "
            f"average, {money(abs(change.value), self.currency)} {side} the planned {planned}"
            f"{'' if clear else ' (a difference within the sampling error)'}. Eight futures in ten lie "
            f"between {money(low.value, self.currency)} and {money(high.value, self.currency)}."
        )

    @property
    def windfall_sentence(self) -> str:
        """Why the futures beat the plan on average; empty where they do not."""
        expected = self.figures["mean"]
        above = Estimate(expected.value - self.planned_profit, expected.margin).clearly_positive
        if not (above and self.assumptions.markets().price_variation):
            return ""
        return (
            "Do not count on earning more than planned: each future's prices are known in advance here, so "
            "operations sell where and when they are high. Set Price variation to 0 to see what the other "
            "risks cost."
        )

    @property
    def breach_sentence(self) -> str:
        if not self.breached:
            return "Every hard minimum can be met in every future drawn."
        return (
            f"In {self.breached:,} of {count(self.runs, 'future')} a hard minimum cannot be met "
            f"({listing(list(self.minimums['Minimum not met']), most=3)}). They are counted at what they "
            "earn when as little as possible is broken, with no penalty for breaking it."
        )

    @property
    def crew_sentence(self) -> str:
        crew = "the crew has or can hire" if self.hires else "the crew has"
        if self.crew.empty:
            return f"Overruns never needed more workers than {crew}."
        worst = self.crew.sort_values("Chance", ascending=False, kind="stable").iloc[0]
        return (
            f"Overruns need more workers than {crew} in {self.crew_chance:.0%} of futures, most often "
            f"in week {worst['Week']} ({worst['Month']}; {worst['Chance']:.0%} of futures)."
        )

    @property
    def budget_sentence(self) -> str:
        """Empty where no budget was broken."""
        if self.budgets.empty:
            return ""
        top = self.budgets.iloc[0]
        subject = f" for {top['Applies to']}" * (top["Applies to"] != "Everything")
        return (
            f"Overruns break the budget of {top['Year']}{subject} in {top['Chance']:.0%} of futures, "
            f"by up to {money(top['Largest overspend'], self.currency)}."
        )

    @property
    def turnaround_sentence(self) -> str:
        if self.turnarounds.empty or not (self.turnarounds["Expected overrun cost"] > 0).any():
            return "No turnaround's overrun is expected to cost anything."
        top = self.turnarounds.iloc[0]
        costs = {1: top["Cost if a week late"], top["Long overrun (weeks)"]: top["Cost of a long overrun"]}
        cases = [
            f"{count(weeks, 'week')} late {'saves' if cost < 0 else 'costs'} "
            f"{money(abs(cost), self.currency)}"
            for weeks, cost in costs.items()
        ]
        warning = " An overrun may break a hard minimum." if top["May break a minimum"] else ""
        when = f" in week {top['Start week']}" if top["Start week"] >= 1 else ", now under way"
        when += f" ({day_text(top['Start date'])})" if "Start date" in top and top["Start week"] >= 1 else ""
        name = top.get("Turnaround", top["Plant"])
        return f"The turnaround that carries most risk is {name}{when}: {listing(cases)}.{warning}"

    @property
    def notes(self) -> list[str]:
        stopped = stop_note(self.runs, self.asked)
        return list(filter(None, [stopped, self.windfall_sentence, self.assumptions.caveat, *self.limits]))

    def summary(self) -> list[str]:
        figures = [f"  {LABELS[name]:<34}{each.text(self.currency)}" for name, each in self.figures.items()]
        markets = [
            f"  {market}: {chance:.0%}"
            for market, chance in zip(
                self.markets["Market"], self.markets["Chance of a shortage"], strict=True
            )
        ]
        return [
            self.sentence,
            *figures,
            *["Chance of a shortage in at least one month:"] * bool(markets),
            *markets,
            self.crew_sentence,
            *filter(None, [self.budget_sentence]),
            self.turnaround_sentence,
            self.breach_sentence,
            "± is the sampling error, at 95% confidence.",
            *self.notes,
        ]

    def tables(self) -> dict[str, pd.DataFrame]:
        estimates = ((LABELS[name], each.value, each.margin) for name, each in self.figures.items())
        figures = [("Planned profit", self.planned_profit, None), *estimates]
        notes = [self.sentence, self.breach_sentence, *self.notes, f"Seed {self.seed}."]
        tables = {
            "Stress test": pd.DataFrame(figures, columns=["Figure", "Profit", "Sampling error (95%)"]),
            "Stress test notes": pd.DataFrame({"Note": notes}),
            "Shortage risk": self.markets,
            "Crew risk": self.crew,
            "Budget risk": self.budgets,
            "Overrun risk": self.turnarounds,
            "Minimums at risk": self.minimums,
            "Futures": self.futures,
            "Stress test assumptions": self.assumptions.table(),
            "Stress test wear": self.assumptions.renewal_table(),
        }
        return {title: table for title, table in tables.items() if not table.empty}

    def to_dict(self) -> dict[str, Any]:
        """The object that `turnaround risk --json` prints."""
        figures = {name.replace(" ", "_"): each for name, each in self.figures.items()}
        return {
            "runs": self.runs,
            "seed": self.seed,
            "planned_profit": self.planned_profit,
            **{name: each.value for name, each in figures.items()},
            "sampling_error": {name: each.margin for name, each in figures.items()},
            "minimum_not_met": self.breached,
            "crew_exceeded_chance": self.crew_chance,
            "markets": self.markets.to_dict("records"),
            "crew_weeks": self.crew.to_dict("records"),
            "turnarounds": [
                {key: value.isoformat() if isinstance(value, date) else value for key, value in row.items()}
                for row in self.turnarounds.to_dict("records")
            ],
            "budgets": self.budgets.to_dict("records"),
            "minimums": self.minimums.to_dict("records"),
            "illustrative": self.assumptions.illustrative,
            "message": " ".join([self.sentence, self.breach_sentence, *self.notes]),
        }


def stress_test(
    result: Result,
    *,
    runs: int = 200,
    seed: int = 1,
    assumptions: Assumptions | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> StressTest:
    """How the result's schedule fares in `runs` seeded futures. A stop keeps the futures already done."""
    with open_study(result, runs, seed, assumptions, scheduler, on_progress, should_stop) as study:
        turnarounds = exposure.turnaround_table(study, (0, 0.1))
        [outcomes] = study.futures(
            [ScheduleOption(result.start_periods)], runs, "Re-planning futures", (0.1, 1)
        )
    planned = plan_of(result).profit
    earned = profits(outcomes, planned)
    futures = {
        "Future": range(1, len(outcomes) + 1),
        "Profit": earned,
        "Overruns": [outcome.overruns for outcome in outcomes],
        "Sudden shutdowns": [outcome.shutdowns for outcome in outcomes],
        "Lost sales": [outcome.shortage.lost_sales.sum() for outcome in outcomes],
        "Weeks short of workers": [outcome.weeks_short_of_workers for outcome in outcomes],
        "Minimums not met": ["; ".join(outcome.broken) for outcome in outcomes],
    }
    return StressTest(
        assumptions=study.assumptions,
        seed=study.seed,
        asked=runs,
        currency=result.case.currency,
        planned_profit=planned,
        figures={name: estimate(measure, earned) for name, measure in MEASURES.items()},
        futures=pd.DataFrame(futures),
        markets=exposure.market_table(result, outcomes),
        crew=exposure.crew_table(result.case, outcomes),
        turnarounds=turnarounds,
        minimums=exposure.minimum_table(outcomes),
        budgets=exposure.budget_table(result, outcomes),
        hires=any(pool.extra.any() for pool in result.case.pools),
        limits=model_notes(result, study.assumptions),
    )
