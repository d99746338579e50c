"""What a stress test found, as figures, sentences and tables."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from ...domain.horizon import Horizon
from ...domain.time_wording import day_text, duration_text
from ...wording import count, listing, money, percent
from .assumptions import Assumptions
from .statistics import LABELS, MEASURES, Estimate
from .study import stop_note

# Columns of `StressTest.futures`.
TROUBLE = "Cost of overruns and shutdowns"
GAIN = "Gain over the approved plan"


@dataclass(frozen=True)
class ApprovedComparison:
    """This plan against the approved plan, in the same futures."""

    wins: int
    ties: int
    gain: Estimate  # On average.
    planned_gain: float  # If nothing goes wrong.
    breached: int  # The futures in which the approved plan breaks a hard minimum.
    breaks_rules: bool  # Whether its starts break a rule, even if nothing goes wrong.


@dataclass(frozen=True, eq=False, kw_only=True)
class StressTest:
    """How one schedule fares over many futures."""

    assumptions: Assumptions
    seed: int
    asked: int  # The futures that were asked for. After a stop, `runs` is less.
    horizon: Horizon
    planned_profit: float
    figures: dict[str, Estimate]  # Of profit: "mean", "p10", "p50", "p90" and "worst tenth".
    # What "overruns", "shutdowns" and "demand" take from the planned profit on average, which leaves the
    # mean. Also the first two together: their "mean", and the "p90" that one future in ten exceeds.
    costs: dict[str, Estimate]
    approved: ApprovedComparison | None  # None if nothing is approved, or if this is the approved plan.
    futures: pd.DataFrame
    markets: pd.DataFrame
    crew: pd.DataFrame
    turnarounds: pd.DataFrame
    minimums: pd.DataFrame
    budgets: pd.DataFrame  # Those that overruns broke in some future.
    hires: bool = False  # Whether a pool can hire beyond its size.
    limits: tuple[str, ...] = ()  # What the model of the futures leaves out.

    @property
    def currency(self) -> str:
        """The currency of every amount."""
        return self.horizon.settings.currency

    @property
    def runs(self) -> int:
        """The number of futures that were tested."""
        return len(self.futures)

    @property
    def breached(self) -> int:
        """The number of futures in which a hard minimum could not be met. They count in every figure."""
        return int((self.futures["Minimums not met"] != "").sum())

    @property
    def crew_chance(self) -> float:
        """The share of futures in which overruns need more than a pool has or can hire."""
        return float((self.futures["Weeks short of workers"] > 0).mean())

    @property
    def market_range(self) -> tuple[float, float] | None:
        """The P10 and P90 of what demand and prices add to profit. None if they never change it."""
        effect = (self.futures["Gain from demand"] + self.futures["Gain from prices"]).to_numpy()
        return (MEASURES["p10"](effect), MEASURES["p90"](effect)) if effect.any() else None

    @property
    def sentence(self) -> str:
        """The headline: what overruns and shutdowns cost."""
        planned = self._money(self.planned_profit)
        if (self.futures["Profit"] == self.planned_profit).all():
            return f"Every future gives the planned profit of {planned}."
        subject = f"Over {count(self.runs, 'future')}, overruns and sudden shutdowns"
        if not self.futures[TROUBLE].any():
            return f"{subject} take nothing from the planned profit of {planned}."
        text = (
            f"{subject} cost {self.costs['mean'].text(self.currency)} on average, out of a planned profit "
            f"of {planned}."
        )
        if self.costs["p90"].value > self.costs["mean"].value:
            text += f" In one future in ten they cost {self._money(self.costs['p90'].value)} or more."
        return text

    @property
    def approved_sentence(self) -> str:
        """How often this plan beats the approved one. Empty if there is nothing to compare."""
        rival = self.approved
        if rival is None:
            return ""
        text = f"This plan beats the approved plan in {rival.wins:,} of {count(self.runs, 'future')}"
        if rival.ties:
            text += f", and ties with it in {rival.ties:,}"
        text += f". Its gain is {rival.gain.text(self.currency, signed=True)} on average"
        if rival.gain.margin and not (rival.gain.clearly_positive or rival.gain.clearly_negative):
            text += " (within the sampling error)"
        text += f", and {money(rival.planned_gain, self.currency, signed=True)} if nothing goes wrong."
        if rival.breaks_rules:
            text += " The approved plan breaks a rule, and is priced as if that were allowed."
        if rival.breached != self.breached:
            text += (
                f" This plan breaks a hard minimum in {count(self.breached, 'future')}, and the approved "
                f"plan in {rival.breached:,}."
            )
        return text

    @property
    def market_sentence(self) -> str:
        """What swings in demand and prices do, apart from the rest. Empty if they do nothing."""
        if self.market_range is None:
            return ""
        low, high = (money(value, self.currency, signed=True) for value in self.market_range)
        text = f"Market risk comes on top: in eight futures of ten it changes profit by {low} to {high}."
        if self.futures["Gain from prices"].any():
            text += (
                " Operations are planned at the planned prices, so price swings even out, and the expected "
                "profit leaves them out."
            )
        if self.costs["demand"].clearly_positive:
            text += f" Swings in demand cost {self._money(self.costs['demand'].value)} on average."
        return text

    @property
    def breach_sentence(self) -> str:
        """How often a hard minimum cannot be met, and which."""
        if not self.breached:
            return "Every hard minimum can be met in every future drawn."
        return (
            f"In {self.breached:,} of {count(self.runs, 'future')} a hard minimum cannot be met "
            f"({listing(list(self.minimums['Minimum not met']), most=3)}). They are counted at what they "
            "earn when as little as possible is broken, with no penalty for breaking it."
        )

    @property
    def crew_sentence(self) -> str:
        """How often overruns exceed a pool, and when that is likeliest."""
        have = "have or can hire" if self.hires else "have"
        if self.crew.empty:
            return f"Overruns never needed more than the crews {have}."
        worst = self.crew.sort_values("Chance", ascending=False, kind="stable").iloc[0]
        when = f"in week {worst['Week']}"
        if "Date" in worst:
            when = f"{'on' if self.horizon.by_day else 'in the week of'} {day_text(worst['Date'])}"
        return (
            f"Overruns need more than the crews {have} in {percent(self.crew_chance)} of futures. The "
            f"likeliest shortage is in {worst['Crew pool']} {when} ({percent(worst['Chance'])})."
        )

    @property
    def budget_sentence(self) -> str:
        """The budget that overruns break most often. Empty if they break none."""
        if self.budgets.empty:
            return ""
        top = self.budgets.iloc[0]
        subject = "" if top["Applies to"] == "Everything" else f" for {top['Applies to']}"
        return (
            f"Overruns break the budget of {top['Year']}{subject} in {percent(top['Chance'])} of "
            f"futures, by up to {self._money(top['Largest overspend'])}."
        )

    @property
    def turnaround_sentence(self) -> str:
        """The turnaround whose overrun is expected to cost most."""
        if not (self.turnarounds["Expected overrun cost"] > 0).any():
            return "No turnaround's overrun is expected to cost anything."
        top = self.turnarounds.iloc[0]
        costs = {
            1: top[f"Cost if a {self.horizon.settings.step} late"],
            self.horizon.periods_in(top["Long overrun (weeks)"]): top["Cost of a long overrun"],
        }
        cases = [
            f"{duration_text(self.horizon, periods)} late {'saves' if cost < 0 else 'costs'} "
            f"{self._money(abs(cost))}"
            for periods, cost in costs.items()
        ]
        when = (
            f" on {day_text(top['Start date'])}" if "Start date" in top else f" in week {top['Start week']}"
        )
        warning = " An overrun may break a hard minimum." if top["May break a minimum"] else ""
        name = top.get("Turnaround", top["Plant"])
        if top["Start week"] < 1:
            name, when = name.removesuffix(" (under way)"), ", now under way"
        return f"The turnaround that carries most risk is {name}{when}: {listing(cases)}.{warning}"

    @property
    def notes(self) -> list[str]:
        """What a reader must know before trusting the figures."""
        return list(filter(None, [stop_note(self.runs, self.asked), self.assumptions.caveat, *self.limits]))

    def bridge(self) -> list[tuple[str, Estimate]]:
        """The steps from the planned profit to the expected profit, which add up."""
        labels = {"overruns": "Overruns", "shutdowns": "Sudden shutdowns", "demand": "Swings in demand"}
        steps = [
            (label, Estimate(0.0 - self.costs[name].value, self.costs[name].margin))
            for name, label in labels.items()
            if name != "demand" or self.costs[name].value
        ]
        planned = Estimate(self.planned_profit, None)
        return [("Planned profit", planned), *steps, (LABELS["mean"], self.figures["mean"])]

    def spread(self) -> list[tuple[str, Estimate]]:
        """The percentiles of profit and its worst tenth, with every risk counted."""
        return [(LABELS[name], figure) for name, figure in self.figures.items() if name != "mean"]

    def summary(self) -> list[str]:
        """The lines that `turnaround risk` prints."""

        def aligned(rows: list[tuple[str, Estimate]]) -> list[str]:
            return [f"  {label:<34}{figure.text(self.currency)}" for label, figure in rows]

        lines = [self.sentence, *aligned(self.bridge()), self.approved_sentence, self.market_sentence]
        lines += ["Profit with every risk counted:", *aligned(self.spread())]
        if not self.markets.empty:
            chances = zip(self.markets["Market"], self.markets["Chance of a shortage"], strict=True)
            lines.append("Chance of a shortage in at least one month:")
            lines += [f"  {market}: {chance:.0%}" for market, chance in chances]
        lines += [self.crew_sentence, self.budget_sentence, self.turnaround_sentence, self.breach_sentence]
        return [*filter(None, lines), "± is the sampling error, at 95% confidence.", *self.notes]

    def tables(self) -> dict[str, pd.DataFrame]:
        """The findings as sheets for the result workbook, by title."""
        figures = [(label, each.value, each.margin) for label, each in (*self.bridge(), *self.spread())]
        tables = {
            "Stress test": pd.DataFrame(figures, columns=["Figure", "Profit", "Sampling error (95%)"]),
            "Stress test notes": pd.DataFrame({"Note": [*self._findings(), f"Seed {self.seed}."]}),
            "Shortage risk": self.markets,
            "Crew risk": self.crew,
            "Budget risk": self.budgets,
            "Overrun risk": self.turnarounds,
            "Minimums at risk": self.minimums,
            "Futures": self.futures,
            "Stress test assumptions": self.assumptions.table(),
            "Stress test wear": self.assumptions.renewal_table(),
        }
        weeks = ["Week", "Start week", "Long overrun (weeks)"] if self.horizon.by_day else []
        filled = {title: table for title, table in tables.items() if not table.empty}
        return {title: table.drop(columns=weeks, errors="ignore") for title, table in filled.items()}

    def to_dict(self) -> dict[str, Any]:
        """The object that `turnaround risk --json` prints."""
        figures = {name.replace(" ", "_"): each for name, each in self.figures.items()}
        low, high = self.market_range or (0.0, 0.0)
        rival = self.approved
        return {
            "runs": self.runs,
            "seed": self.seed,
            "planned_profit": self.planned_profit,
            **{name: each.value for name, each in figures.items()},
            "sampling_error": {name: each.margin for name, each in figures.items()},
            "overruns_and_shutdowns": {
                **{name: self.costs[name].value for name in ("mean", "p90", "overruns", "shutdowns")},
                "sampling_error": self.costs["mean"].margin,
            },
            "market_risk": {"mean": 0.0 - self.costs["demand"].value, "p10": low, "p90": high},
            "approved_plan": rival
            and {
                "wins": rival.wins,
                "ties": rival.ties,
                "mean_gain": rival.gain.value,
                "sampling_error": rival.gain.margin,
                "planned_gain": rival.planned_gain,
            },
            "minimum_not_met": self.breached,
            "crew_exceeded_chance": self.crew_chance,
            "markets": _records(self.markets),
            "crew_weeks": _records(self.crew),
            "turnarounds": _records(self.turnarounds),
            "budgets": _records(self.budgets),
            "minimums": _records(self.minimums),
            "illustrative": self.assumptions.illustrative,
            "message": " ".join(self._findings()),
        }

    def _findings(self) -> list[str]:
        sentences = [self.sentence, self.approved_sentence, self.market_sentence, self.breach_sentence]
        return [*filter(None, sentences), *self.notes]

    def _money(self, amount: float) -> str:
        return money(amount, self.currency)


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return [
        {key: value.isoformat() if isinstance(value, date) else value for key, value in row.items()}
        for row in table.to_dict("records")
    ]
