"""What planning turnarounds together with operations is worth, against schedules made blind to them."""

from collections import Counter
from dataclasses import dataclass, replace
from statistics import median

import pandas as pd

from ..audit import audit
from ..domain.case import Case
from ..domain.plan import Result, plan_of
from ..domain.schedule import Schedule, Starts
from ..errors import AuditError, ScenarioError
from ..solve.lp.operations import Operations
from ..solve.scheduling.scheduler import maintenance_only
from ..wording import count, money
from .figures import Change, Figures, change_row, noise_warning
from .progress import OnProgress, ShouldStop, steps

QUARTERS = ("Q1", "Q2", "Q3", "Q4")


@dataclass(frozen=True)
class Candidate:
    """A priced schedule, and the seasons that its turnarounds fall in."""

    figures: Figures
    quarters: tuple[int, ...]  # Turnaround weeks in each quarter of the year, over all plants and years.


@dataclass(frozen=True)
class Integration:
    """The plan beside schedules that were made without regard to operations."""

    ours: Candidate
    blind: tuple[Candidate, ...]  # The maintenance-only plans that can be operated, least profitable first.
    inoperable: int  # Those under which a minimum load, supply or stock cannot be met.
    interrupted: bool = False

    @property
    def gains(self) -> list[float]:
        changes = (Change.between(other.figures, self.ours.figures) for other in self.blind)
        return [change.amount for change in changes if change]

    @property
    def gain(self) -> float | None:
        """Our profit less the median maintenance-only profit."""
        return median(self.gains) if self.blind else None

    @property
    def gain_range(self) -> tuple[float, float] | None:
        return (min(self.gains), max(self.gains)) if self.blind else None

    @property
    def within_noise(self) -> bool:
        return Change(self.gain or 0.0, self.ours.figures.noise).within_noise

    @property
    def typical(self) -> Candidate | None:
        """The middle maintenance-only plan, or the better of the two in the middle."""
        return self.blind[len(self.blind) // 2] if self.blind else None

    @property
    def sentence(self) -> str:
        currency = self.ours.figures.currency
        drawn = len(self.blind) + self.inoperable
        failed = f"Of {count(drawn, 'maintenance-only schedule')}, {self.inoperable} cannot be operated."
        if self.gain is None:
            return failed if drawn else "There is no maintenance-only schedule to compare with."
        low, high = (money(gain, currency, signed=True) for gain in (min(self.gains), max(self.gains)))
        more = f"{money(abs(self.gain), currency)} {'more' if self.gain > 0 else 'less'} than"
        return (
            f"This plan earns {more if self.gain else 'the same as'} the median of "
            f"{count(len(self.blind), 'maintenance-only plan')} (range {low} to {high})."
            f"{noise_warning(Change(self.gain, self.ours.figures.noise))}"
            f"{f' {failed}' * bool(self.inoperable)}"
        )

    def table(self) -> pd.DataFrame:
        named = {"This plan": self.ours}
        named |= {f"Maintenance-only {number}": other for number, other in enumerate(self.blind[::-1], 1)}
        return pd.DataFrame(
            {
                "Plan": name,
                **candidate.figures.row(),
                "Change in profit": change_row(self.ours.figures, candidate.figures)["Change in profit"],
                **{
                    f"{quarter} weeks": weeks
                    for quarter, weeks in zip(QUARTERS, candidate.quarters, strict=True)
                },
            }
            for name, candidate in named.items()
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"Value of integration": self.table()}


def integration_value(
    result: Result,
    *,
    samples: int = 7,
    seed: int = 1,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> Integration:
    """Draws schedules that obey crews, cycles and rules, and runs the best operations under each."""
    if samples < 1:
        raise ScenarioError("At least one maintenance-only schedule is needed for a comparison.")
    case = result.case
    ours = Candidate(Figures.of(result), weeks_by_quarter(case, plan_of(result).schedule))
    if not case.turnarounds:
        return Integration(ours, (), 0)
    operations = Operations(case)
    blind = []
    inoperable = 0
    done = 0
    for sample in steps(range(samples), "Pricing maintenance-only schedules", on_progress, should_stop):
        done += 1
        if (schedule := maintenance_only(case, seed + sample)) is None:
            continue
        if (plan := operations.plan(schedule)) is None:
            inoperable += 1
            continue
        if faults := audit(case, plan):
            raise AuditError(f"A maintenance-only plan failed the audit: {faults[0]}")
        priced = replace(result, plan=plan, status="feasible", message="A maintenance-only schedule.")
        blind.append(Candidate(Figures.of(priced), weeks_by_quarter(case, schedule)))
    blind.sort(key=lambda candidate: candidate.figures.profit or 0.0)
    return Integration(ours, tuple(blind), inoperable, interrupted=done < samples)


def weeks_by_quarter(case: Case, schedule: Starts) -> tuple[int, ...]:
    weeks = (week for down in Schedule(case, schedule).down_weeks.values() for week in down)
    totals = Counter(case.horizon.month_of(week).quarter for week in weeks)
    return tuple(totals[quarter] for quarter in (1, 2, 3, 4))
