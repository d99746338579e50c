"""The price of one job's series of starts. The model, the search, the bound and the reports all read it.

A series is a path: from the past to a first start, from each start to the next, and from the last to the end.
Its price is `each` for every start, plus `first` and `last`, plus `run_wear` between starts. A job with no
start pays `empty`. Prices are costs, and are discounted as profit is.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..frozen import read_only
from .horizon import Horizon
from .turnaround import Turnaround

ByStart = NDArray[np.float64]  # One figure for each period in which a job could start.
# The components of profit that `SeriesPrices.money` gives.
SERIES_COMPONENTS = ("Move costs", "Wear", "Skip costs", "Gains after", "Carried forward")


@dataclass(frozen=True, eq=False)
class SeriesPrices:
    """What one job's starts cost, apart from the capacity and the crews that it shares with others."""

    horizon: Horizon
    turnaround: Turnaround
    wages: Mapping[str, NDArray[np.float64]]  # By pool and period.
    repeat_cost: float = 0.0  # What one such stop costs in all.

    def spending(self, weights: NDArray[np.float64]) -> ByStart:
        """One occurrence's wages and Cost, with the money of each period weighted."""
        turnaround = self.turnaround
        wages = np.zeros(self.horizon.periods)
        for pool, crew in turnaround.paid_crews.items():
            wage = np.pad(self.wages[pool] * weights, (0, turnaround.duration - 1), mode="edge")
            # Not np.correlate, whose rounding depends on the processor and would change a seed's plan.
            wages += (sliding_window_view(wage, turnaround.duration) * crew).sum(axis=1)
        return wages + turnaround.cost * weights

    @cached_property
    def each(self) -> ByStart:
        """The price of any start. One on a later Approved start earns back the Move cost in `first`."""
        prices = self.spending(self.horizon.discount) + self._past_the_end - self._gains_after
        prices[np.array(self.turnaround.approved_repeats, dtype=np.intp) - 1] -= self.turnaround.move_cost
        return read_only(prices)

    @cached_property
    def first(self) -> ByStart:
        """What the first start pays on top: moves, wear until then, and the run length that it inherits."""
        turnaround = self.turnaround
        approved = turnaround.terms.approved
        moves = (self._starts != approved) * (approved is not None) + len(turnaround.approved_repeats)
        worn = np.cumsum(np.append(0.0, self._wear(())[:-1]))
        return read_only(
            turnaround.move_cost * moves + worn - self._brought_in + self._under_way_past_the_end
        )

    @cached_property
    def last(self) -> ByStart:
        """What the last start pays on top: wear until the end, and the run length that is used up by then."""
        ages = self.horizon.periods + 1 - self._starts
        return read_only(self.horizon.discount * self.run_wear[ages] + self._handed_on(ages))

    @cached_property
    def empty(self) -> float:
        """The price of having no start."""
        return -sum(float(amounts.sum()) for amounts in self.money(()).values())

    @cached_property
    def run_wear(self) -> NDArray[np.float64]:
        """By the periods from one start to the next, the wear between them, discounted to the earlier."""
        ages = np.arange(self.horizon.periods)
        return read_only(np.cumsum(np.append(0.0, self._wear_at(ages) * self.horizon.discount)))

    def cost(self, starts: Sequence[int]) -> float:
        """The price of a whole series inside the horizon."""
        if not starts:
            return self.empty
        positions = np.array(starts) - 1
        between = self.horizon.discount[positions[:-1]] * self.run_wear[np.diff(positions)]
        return float(
            self.first[positions[0]] + self.each[positions].sum() + between.sum() + self.last[positions[-1]]
        )

    def money(self, starts: Sequence[int]) -> dict[str, NDArray[np.float64]]:
        """By component of profit and period, what a series adds beside its wages and Cost.

        A component that is nothing for this job is left out.
        """
        turnaround = self.turnaround
        periods = self.horizon.periods
        inside = [start for start in starts if 1 <= start <= periods]
        money: dict[str, NDArray[np.float64]] = defaultdict(lambda: np.zeros(periods))
        if turnaround.move_cost:
            missed = [start for start in turnaround.approved_repeats if start not in starts]
            if turnaround.moves(starts) > len(missed):
                missed.append(starts[0] if starts else turnaround.terms.approved or 1)
            np.subtract.at(
                money["Move costs"], np.clip(missed, 1, periods).astype(int) - 1, turnaround.move_cost
            )
        if turnaround.optional and not starts:
            money["Skip costs"][0] -= turnaround.skip_cost
        if turnaround.wear_cost:
            money["Wear"] -= self._wear(inside)
        for start in inside if turnaround.gain_after else ():
            after = slice(start - 1 + turnaround.duration, None)
            money["Gains after"][after] += turnaround.gain_after * self.horizon.discount[after]
        if turnaround.terms.goes_on:
            money["Carried forward"][-1] += self._carried_forward(inside)
        return dict(money)

    def _carried_forward(self, starts: Sequence[int]) -> float:
        carried = -self._under_way_past_the_end - sum(self._past_the_end[start - 1] for start in starts)
        latest = starts[-1] if starts else self.turnaround.terms.last
        if latest is not None:
            carried += self._brought_in[starts[0] - 1 if starts else 0]
            carried -= float(self._handed_on(np.array(self.horizon.periods + 1 - latest)))
        return float(carried)

    @property
    def _starts(self) -> NDArray[np.intp]:
        return np.arange(1, self.horizon.periods + 1)

    def _wear_at(self, ages: NDArray[np.intp]) -> NDArray[np.float64]:
        """The wear of the period that begins so long after a start."""
        running = np.maximum(ages - self.turnaround.duration + 1, 0)
        return self.turnaround.wear_cost * running / self.horizon.periods_per_year

    def _wear(self, starts: Sequence[int]) -> NDArray[np.float64]:
        """By period, discounted."""
        every = np.array([self.turnaround.terms.last or 0, *starts])
        latest = every[np.searchsorted(every, self._starts, "right") - 1]
        return self._wear_at(self._starts - latest) * self.horizon.discount

    @cached_property
    def _gains_after(self) -> ByStart:
        remaining = np.cumsum(self.horizon.discount[::-1])[::-1]
        return (
            self.turnaround.gain_after
            * np.pad(remaining, (0, self.turnaround.duration))[self.turnaround.duration :]
        )

    @cached_property
    def _past_the_end(self) -> ByStart:
        return self._margin_lost_after(self.horizon.periods + 1 - self._starts)

    @cached_property
    def _under_way_past_the_end(self) -> float:
        last = self.turnaround.terms.last
        return (
            0.0 if last is None else float(self._margin_lost_after(np.array(self.horizon.periods + 1 - last)))
        )

    def _margin_lost_after(self, elapsed: NDArray[np.intp]) -> NDArray[np.float64]:
        """What a job still loses after the horizon, when so many of its periods lie before the end."""
        turnaround = self.turnaround
        loss = np.array(list(turnaround.losses.values())).reshape(-1, turnaround.duration).sum(axis=0)
        if not (turnaround.terms.goes_on and loss.any()):
            return np.zeros(np.shape(elapsed))
        wages = sum(sum(crew) * self.wages[pool][-1] for pool, crew in turnaround.paid_crews.items())
        lost_margin = max(self.repeat_cost - turnaround.cost - wages, 0.0)
        share = np.append(np.cumsum(loss[::-1])[::-1], 0.0) / loss.sum()
        return share[np.minimum(elapsed, turnaround.duration)] * lost_margin * self.horizon.discount[-1]

    @cached_property
    def _brought_in(self) -> ByStart:
        """By first start, the value of the run length that was used up before the horizon."""
        last = self.turnaround.terms.last
        previous = self._starts - (self.turnaround.timing.interval or 0) if last is None else last
        return self._used_up(1 - previous + np.zeros_like(self._starts))

    def _handed_on(self, ages: NDArray[np.intp]) -> NDArray[np.float64]:
        return self._used_up(ages) * self.horizon.discount_after(self.horizon.periods)

    def _used_up(self, ages: NDArray[np.intp]) -> NDArray[np.float64]:
        return self._age_values[np.clip(ages, 0, len(self._age_values) - 1)]

    @cached_property
    def _age_values(self) -> NDArray[np.float64]:
        """By age, what the job alone would cost from then on for ever, above its cost just after a start.

        These are the relative values of a renewal problem, whose least average cost a period is `average`.
        """
        timing = self.turnaround.timing
        if not (timing.terms.goes_on and timing.terms.recurring and timing.interval):
            return np.zeros(1)
        wears = bool(self.turnaround.wear_cost)
        lengths = np.arange((timing.longest if wears else timing.interval) + 1)
        allowed = lengths >= (min(timing.shortest, timing.longest) if wears else timing.interval)
        discount = self.horizon.discount_after(lengths)
        time = np.cumsum(np.append(0.0, discount[:-1]))
        wear = np.cumsum(np.append(0.0, (self._wear_at(lengths) * discount)[:-1]))
        run_cost = np.where(allowed, self.repeat_cost * discount + wear, np.inf)
        average = (run_cost[1:] / time[1:]).min()
        best_onward = np.minimum.accumulate((run_cost - average * time)[::-1])[::-1]
        return ((best_onward - wear + average * time) / discount)[: timing.interval + 1]


def own_repeat_cost(
    horizon: Horizon,
    turnaround: Turnaround,
    wages: Mapping[str, NDArray[np.float64]],
    margins: Mapping[str, NDArray[np.float64]],
) -> ByStart:
    """By start, a job's Cost, wages and lost Margin when it is alone, undiscounted."""
    cost = SeriesPrices(horizon, turnaround, wages).spending(np.ones(horizon.periods))
    for asset in sorted(turnaround.losses.keys() & margins.keys()):
        margin = np.pad(margins[asset], (0, turnaround.duration - 1), mode="edge")
        cost = cost + (sliding_window_view(margin, turnaround.duration) * turnaround.losses[asset]).sum(
            axis=1
        )
    return cost


def last_year_of_starts(horizon: Horizon, turnaround: Turnaround) -> slice:
    """The positions of the starts at which a blank Repeat cost is measured: the last that end inside."""
    end = max(horizon.periods - turnaround.duration + 1, 1)
    return slice(max(end - round(horizon.periods_per_year), 0), end)
