"""The sum that leads from a plan's undiscounted spending and lost margin to its turnaround loss."""

from dataclasses import dataclass
from functools import cached_property

from ...domain.case import ByPeriod
from ...domain.plan import Result
from ...studies.figures import spending_by_period
from ...wording import listing, money
from .. import profit
from .periods import MEANINGS

DISCOUNTING = "Discounting"
_PHRASES = {
    DISCOUNTING: "for discounting",
    "Gains after": "that jobs earn once they are done",
    profit.CARRIED: "carried forward",
}


@dataclass(frozen=True, eq=False)
class LossAccount:
    """The parts of a turnaround loss. A part that lowers the loss is negative."""

    result: Result
    lost_margin: ByPeriod  # Undiscounted.

    @cached_property
    def parts(self) -> dict[str, float]:
        """Spending and lost margin, and each other part that is not nothing."""
        spent = spending_by_period(self.result)
        discounting = (spent + self.lost_margin) @ (self.result.case.horizon.discount - 1)
        in_profit = profit.profit_parts(self.result)
        others = {DISCOUNTING: float(discounting), **{name: -in_profit[name] for name in profit.MEANINGS}}
        stated = {"Spending": float(spent.sum()), "Lost margin": float(self.lost_margin.sum())}
        return stated | {name: amount for name, amount in others.items() if abs(amount) >= 0.005}

    @property
    def total(self) -> float:
        """The turnaround loss."""
        return sum(self.parts.values())

    @property
    def sentence(self) -> str:
        """The whole sum in words."""
        (_, spent), (_, lost), *others = self.parts.items()
        text = f"The turnaround loss of {self._money(self.total)} is "
        text += f"{self._money(spent)} of spending and " if spent else ""
        text += f"{self._money(lost)} of lost margin"
        for word, sign in (("plus", 1), ("less", -1)):
            phrases = [
                f"{self._money(abs(amount))} {_PHRASES.get(name, f'of {name.lower()}')}"
                for name, amount in others
                if amount * sign > 0
            ]
            text += f", {word} {listing(phrases)}" if phrases else ""
        return f"{text}."

    def meaning(self, part: str) -> str:
        """What one of the `parts` is."""
        horizon = self.result.case.horizon
        if part == DISCOUNTING:
            spent, lost = (
                self._money(float(amounts @ horizon.discount))
                for amounts in (spending_by_period(self.result), self.lost_margin)
            )
            rate = f"{horizon.settings.discount_rate * 100:g}% a year"
            return f"Discounted at {rate}, as profit is, spending comes to {spent} and lost margin to {lost}."
        if part in MEANINGS:
            return MEANINGS[part]
        discounted = horizon.settings.discount_rate and part not in profit.UNDISCOUNTED
        return profit.meaning(self.result, part) + (" It is discounted." if discounted else "")

    def _money(self, amount: float) -> str:
        return money(amount, self.result.case.currency)
