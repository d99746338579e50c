"""The costs of a schedule that are no sum over its starts: lost margins, premiums and path costs."""

import numpy as np

from ...domain.case import ByPeriod, Case, Table
from ...model.program import Index, Vector
from .partial_schedule import PartialSchedule


class JointCosts:
    """Prices them exactly, in units of `money`."""

    def __init__(self, case: Case, empty: PartialSchedule, money: float) -> None:
        self._discount = case.horizon.discount / money
        plants = (case.plant(name) if name in case.plant_index else None for name in empty.losses.names)
        margins = np.array([plant.margin if plant else np.zeros(case.periods) for plant in plants])
        # By asset and week, what being wholly down loses.
        self.margins: Table = margins.reshape(-1, case.periods) * empty.losses.depth[:, None] * self._discount
        self._earning = self.margins.any(axis=1)
        paths = any(patterns.has_path_costs for patterns in empty.patterns)
        # For each duration, by start and week of the turnaround: that week, or one past the last.
        self._weeks = {
            duration: np.minimum(np.arange(case.periods)[:, None] + np.arange(duration), case.periods)
            for duration in set(empty.durations)
        }
        self.present = bool(self._earning.any() or paths or empty.hiring)

    def total(self, partial: PartialSchedule) -> float:
        """These costs for all the turnarounds that are placed."""
        if not self.present:
            return 0.0
        cost = float((self.margins * partial.down).sum()) if self._earning.any() else 0.0
        if partial.hiring:
            cost += float((partial.premiums() * self._discount).sum())
        return cost + float(partial.path_costs.sum())

    def by_start(self, partial: PartialSchedule, turnaround: int) -> ByPeriod | float:
        """What one occurrence adds, for a turnaround that is not placed. `Patterns` has its path cost."""
        costs: ByPeriod | float = 0.0
        if not self.present:
            return costs
        weeks = self._weeks[partial.durations[turnaround]]
        for asset, profile in partial.losses.profiles[turnaround].items():
            if self._earning[asset]:
                added = np.minimum(profile, _over(1.0 - partial.down[asset], weeks))
                costs = costs + (added * _over(self.margins[asset], weeks)).sum(axis=1)
        for pool, use in partial.resources.uses[turnaround]:
            if pool in partial.hiring:
                extra, premium = partial.hiring[pool]
                hired = np.maximum(use - _over(np.maximum(partial.spare[pool] - extra, 0.0), weeks), 0.0)
                costs = costs + (hired * _over(premium * self._discount, weeks)).sum(axis=1)
        return costs

    def new_share(self, others: dict[int, ByPeriod], profiles: dict[int, Vector], worth: Vector) -> ByPeriod:
        """By start, the part of a turnaround's loss that is not lost anyway, given how far `others` have each
        of its assets down. Assets count by their `worth`.
        """
        weeks = self._weeks[len(next(iter(profiles.values())))]
        added = sum(
            worth[asset] * np.minimum(profile, np.append(1.0 - others[asset], 1.0)[weeks]).sum(axis=1)
            for asset, profile in profiles.items()
        )
        whole = sum(worth[asset] * profile.sum() for asset, profile in profiles.items())
        return np.asarray(added / whole) if whole else np.ones(len(weeks))


def _over(weekly: ByPeriod, weeks: Index) -> Table:
    """Nothing is lost or hired past the horizon's end."""
    return np.append(weekly, 0.0)[weeks]
