"""The choice of a sturdier schedule, made on futures of its own."""

from collections.abc import Sequence

import numpy as np

from ...audit import broken_rules
from ...domain.plan import Result
from ...domain.schedule import Starts
from ...planner import evaluate
from ...wording import count
from ..naming import name_heading
from . import candidates
from .exposure import turnaround_table
from .futures import Stream
from .statistics import Estimate, Statistic
from .study import Span, StoppedError, Study, breaches, gain

# Above this many plant-weeks, a future takes long enough that fewer schedules are tried, on fewer futures.
SMALL_NETWORK = 1000
SHORTLIST = 5


class SturdySearch:
    """Tries whole schedules that were planned with caution, and then moves of one turnaround at a time."""

    def __init__(self, study: Study, measure: Statistic, runs: int) -> None:
        self.study = study
        self.measure = measure
        self.case = study.result.case
        small = len(self.case.plants) * self.case.weeks <= SMALL_NETWORK
        self.runs = runs if small else min(runs, max(runs // 5, 30))
        self.rounds, self.width = (2, 40) if small else (1, 16)
        self.best = study.result
        self.seen = {_key(self.best.start_periods)}

    def run(self) -> Result:
        """The audited plan that did best. It is the present plan if no other clearly gained."""
        study = self.study
        outlooks = candidates.cautious_outlooks(study.base, study.assumptions)
        shared = (self.best.start_periods, study.seed)
        found = study.spread_all(
            candidates.solve_outlooks, outlooks, shared, "Planning with caution", (0, 0.1)
        )
        exposed = turnaround_table(study, (0.1, 0.15))[name_heading(self.case)]
        names = list(dict.fromkeys([*exposed, *self.case.turnarounds]))
        self._adopt(self._gainers([schedule for schedule in found if schedule], (0.15, 0.3)))
        edges = np.linspace(0.3, 0.55, 2 * self.rounds + 1).tolist()
        for start, middle, end in zip(edges[::2], edges[1::2], edges[2::2], strict=False):
            now = self.best.start_periods
            moves = candidates.moves(self.case, now, names, self.width)
            gainers = self._gainers([{**now, name: starts} for name, starts in moves], (start, middle))
            if not self._adopt(gainers):
                break
            self._adopt(self._gainers(self._combined(now, gainers), (middle, end)))
        return self.best

    def _gainers(self, schedules: Sequence[Starts], span: Span) -> list[Starts]:
        """The schedules that beat the best so far by more than about one standard error, best first."""
        unseen = {_key(schedule): schedule for schedule in schedules if _key(schedule) not in self.seen}
        allowed = [schedule for schedule in unseen.values() if not broken_rules(self.case, schedule)]
        if not allowed:
            return []
        self.seen |= set(map(_key, allowed))
        if len(allowed) > SHORTLIST:
            middle = (span[0] + span[1]) / 2
            screened = self._ranked(allowed, min(self.runs, max(self.runs // 6, 10)), (span[0], middle))
            allowed = [schedule for found, schedule in screened[:SHORTLIST] if found.value > 0]
            span = (middle, span[1])
        ranked = self._ranked(allowed, self.runs, span) if allowed else []
        return [schedule for found, schedule in ranked if found.value > (found.margin or 0) / 2]

    def _ranked(self, schedules: Sequence[Starts], runs: int, span: Span) -> list[tuple[Estimate, Starts]]:
        """Each one's gain over the best so far, leaving out those that break a minimum more often."""
        plans = [self.study.with_schedule(schedule) for schedule in (self.best.start_periods, *schedules)]
        doing = f"Trying {count(len(schedules), 'schedule')} in futures"
        best, *others = self.study.futures(plans, runs, doing, span, Stream.CHOOSING)
        if len(best) < runs:
            raise StoppedError
        gains = [
            (gain(self.measure, outcomes, best), schedule)
            for schedule, outcomes in zip(schedules, others, strict=True)
            if breaches(outcomes) <= breaches(best)
        ]
        return sorted(gains, key=lambda pair: -pair[0].value)

    def _combined(self, before: Starts, gainers: Sequence[Starts]) -> list[Starts]:
        """Add the moves that gained to the best one, one turnaround at a time."""
        schedules: list[Starts] = [self.best.start_periods]
        for gainer in gainers:
            name = next(name for name in before if gainer[name] != before[name])
            both = {**schedules[-1], name: gainer[name]}
            if schedules[-1][name] == before[name] and not broken_rules(self.case, both):
                schedules.append(both)
        return schedules[1:]

    def _adopt(self, schedules: Sequence[Starts]) -> bool:
        for schedule in schedules:
            if (result := evaluate(self.best.network, self.best.scenario, schedule)).plan:
                self.best = result
                return True
        return False


def _key(schedule: Starts) -> frozenset[tuple[str, int]]:
    return frozenset((name, start) for name, starts in schedule.items() for start in starts)
