"""Why a group of moves pays: its gain by cause, and a sentence about the largest causes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...domain.case import ByPeriod
from ...domain.time_wording import at_text, duration_text
from ...wording import listing
from ..figures import PAYING_LATER
from ..impact.repricing import ChangedStarts, Footprint, Repricer, shared_periods

SEASON = "Season"
SHELTER = "Overlap with other stops"
CREWS = "Crews"
RUN_LENGTH = "Run length"
CHOICE = "Jobs done or left out"
# The components of profit that count as one cause, whole.
_WHOLE = {"Premiums": CREWS, "Wear": RUN_LENGTH, "Carried forward": RUN_LENGTH, "Skip costs": CHOICE}
SECOND_CAUSE = 0.4  # Share of the largest cause from which the next is told too.
MOST_PARTNERS = 4  # Other stops that are tested as the one that a job shelters behind.


@dataclass(frozen=True, eq=False)
class _JobChange:
    """One job's footprints before and after, and the margin that each would lose with no other stop."""

    name: str
    old: Footprint
    new: Footprint
    old_alone: float
    new_alone: float

    @property
    def more_stops(self) -> int:
        return len(self.new.starts) - len(self.old.starts)


class Explanation:
    """The causes of one change's gain. Make it before the change is applied to the repricer."""

    def __init__(self, repricer: Repricer, change: ChangedStarts, by_component: dict[str, float]) -> None:
        self._repricer = repricer
        self._case = repricer.case
        self._change = change
        self._jobs = [self._job_change(name, starts) for name, starts in change.items()]
        self._by_job = {job: self._own_causes(job) for job in self._jobs}
        causes: dict[str, float] = defaultdict(float)
        for own in self._by_job.values():
            for cause, amount in own.items():
                causes[cause] += amount
        causes[CREWS] += by_component["Premiums"]
        causes[SHELTER] = sum(by_component.values()) - sum(causes.values())
        self.causes = dict(sorted(causes.items(), key=lambda item: -item[1]))  # They add up to the gain.

    def sentence(self) -> str:
        """Why a change that pays does so."""
        (first, largest), *others = self.causes.items()
        told = [first, *(cause for cause, amount in others[:1] if amount >= SECOND_CAUSE * largest)]
        return " ".join(self._clause(cause, only=len(told) == 1) for cause in told)

    def _job_change(self, name: str, starts: tuple[int, ...]) -> _JobChange:
        old, new = self._repricer.footprint(name), self._repricer.footprint(name, starts)
        before, after = (self._repricer.margin_lost_alone([each]) for each in (old, new))
        if before is None or after is None:  # It can be operated only beside another stop.
            return _JobChange(name, old, new, 0.0, 0.0)
        return _JobChange(name, old, new, before, after)

    def _own_causes(self, job: _JobChange) -> dict[str, float]:
        """What the job would gain if it were the only one. What is left is the effect of other stops."""
        money = {
            part: job.new.money.get(part, 0.0) - job.old.money.get(part, 0.0)
            for part in job.new.money | job.old.money
        }
        stops = job.old_alone - job.new_alone + money.pop("Turnaround costs") + money.pop("Wages")
        causes: dict[str, float] = defaultdict(float)
        if job.more_stops and self._case.turnarounds[job.name].optional:
            causes[CHOICE] = stops + money.pop("Gains after", 0.0)
        elif job.more_stops or self._overhang(job.new) != self._overhang(job.old):
            causes[RUN_LENGTH] = stops
        else:
            causes[SEASON] = job.old_alone / self._discount(job.old) - job.new_alone / self._discount(job.new)
            causes[CREWS] = float(job.old.wages.sum() - job.new.wages.sum())
            causes[PAYING_LATER] = stops - causes[SEASON] - causes[CREWS]
        for part, amount in money.items():
            causes[_WHOLE.get(part, part)] += amount
        return causes

    def _overhang(self, footprint: Footprint) -> int:
        """The periods of a job's stops that lie after the horizon."""
        return sum(max(each.end - self._case.periods, 0) for each in footprint.occurrences)

    def _discount(self, footprint: Footprint) -> float:
        """The mean discount factor while a job takes capacity away."""
        lost: ByPeriod = np.sum(list(footprint.losses.values()), axis=0)
        return float(lost @ self._case.horizon.discount / lost.sum()) if lost.any() else 1.0

    def _clause(self, cause: str, only: bool) -> str:
        job = max(self._jobs, key=lambda each: self._by_job[each].get(cause, 0.0))
        subject = self._subject(job)
        if cause == SEASON:
            return f"Season: {subject} loses less margin {self._new_dates(job)}."
        if cause == SHELTER:
            return self._shelter()
        if cause == CREWS:
            cheaper = self._by_job[job].get(CREWS, 0.0) > self.causes[CREWS] / 2
            return (
                f"Crews: {'wages are lower then' if cheaper else 'fewer extra hands are hired at a premium'}."
            )
        if cause == RUN_LENGTH:
            return f"Run length: {self._run_length(job)}."
        if cause == CHOICE:
            return self._choice()
        if cause == PAYING_LATER:
            lead = "Only paying later" if only else "Paying later"
            return f"{lead}: the same costs fall later, so discounting makes them smaller."
        if cause == "Gains after":
            return f"Earlier gains: {subject} starts to pay back sooner."
        return "It goes back to an approved start, which saves its Move cost."

    def _subject(self, job: _JobChange) -> str:
        return job.name if len(self._jobs) > 1 else "it"

    def _new_dates(self, job: _JobChange) -> str:
        horizon = self._case.horizon
        pairs = [pair for pair in zip(job.old.starts, job.new.starts, strict=True) if pair[0] != pair[1]]
        old, new = ([horizon.month_of(start).label for start in side] for side in zip(*pairs, strict=True))
        if horizon.settings.start_date and old[0] != new[0]:
            return f"in {listing(new, 3)} than in {listing(old, 3)}"
        text = f"{at_text(horizon, pairs[0][1])} than {at_text(horizon, pairs[0][0])}"
        return text if len(pairs) == 1 else f"{text}, counting its later starts"

    def _run_length(self, job: _JobChange) -> str:
        subject = self._subject(job)
        horizon = self._case.horizon
        if horizon.settings.after_horizon != "goes on":
            if job.more_stops < 0:
                return f"{subject} puts a stop off beyond the horizon's end, where it is not counted"
            if self._overhang(job.new) > self._overhang(job.old):
                return f"{subject} runs past the horizon's end, where its lost margin is not counted"
        if job.new.money.get("Wear", 0.0) - job.old.money.get("Wear", 0.0) > self.causes[RUN_LENGTH] / 2:
            return f"{subject} spends less time running worn"
        if job.more_stops or not job.new.starts or job.new.starts[-1] <= job.old.starts[-1]:
            return f"{subject} gets more running out of each stop"
        longer = duration_text(horizon, job.new.starts[-1] - job.old.starts[-1])
        return f"{subject} gets {longer} more running out of the same stops"

    def _choice(self) -> str:
        done = listing([job.name for job in self._jobs if job.new.starts and not job.old.starts])
        dropped = listing([job.name for job in self._jobs if job.old.starts and not job.new.starts])
        if done and dropped:
            return f"Choice of jobs: doing {done} earns more than doing {dropped}."
        if done:
            return f"Choice of jobs: doing {done} earns more than leaving it out."
        return f"Choice of jobs: leaving out {dropped} costs less than doing it."

    def _shelter(self) -> str:
        """Names the overlap, begun or ended, that is worth most when the two stops are taken alone."""
        pairs = sorted(self._changed_overlaps(), key=lambda pair: pair[0], reverse=True)[:MOST_PARTNERS]
        best = 0.0
        text = "Other stops: it fits better between them, through the tanks and markets that they share."
        for _, job, other, begun in pairs:
            partner = self._repricer.footprint(other, self._change.get(other) if begun else None)
            own, alone = (job.new, job.new_alone) if begun else (job.old, job.old_alone)
            apart, both = (self._repricer.margin_lost_alone(each) for each in ([partner], [own, partner]))
            saved = 0.0 if apart is None or both is None else (alone + apart - both) * (1 if begun else -1)
            if saved > max(best, 0.01 * self.causes[SHELTER]):
                best = saved
                text = self._overlap_text(job, other, begun)
        return text

    def _overlap_text(self, job: _JobChange, other: str, begun: bool) -> str:
        subject = self._subject(job)
        if not begun:
            return (
                f"Other stops: {subject} overlaps less with {other}. The two lose more together than apart."
            )
        longer = self._case.turnarounds[job.name].length > self._case.turnarounds[other].length
        inner, outer = (other, subject) if longer else (subject, other)
        return f"Sheltering: {inner} now runs behind {outer}, when that output is lost anyway."

    def _changed_overlaps(self) -> Iterator[tuple[tuple[bool, int, float], _JobChange, str, bool]]:
        """Each overlap that grows or shrinks, after a key that puts the likeliest to matter last."""
        turnarounds = self._case.turnarounds
        for job in self._jobs:
            for other in sorted(turnarounds.keys() - {job.name}):
                before = shared_periods(job.old.occurrences, self._repricer.footprint(other).occurrences)
                partner = self._repricer.footprint(other, self._change.get(other))
                after = shared_periods(job.new.occurrences, partner.occurrences)
                if after != before:
                    same_plant = bool(job.new.losses.keys() & partner.losses.keys())
                    yield (
                        (same_plant, abs(after - before), turnarounds[other].length),
                        job,
                        other,
                        after > before,
                    )
