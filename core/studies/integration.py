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
    quarters: tuple[float, ...]  # Turnaround weeks in each quarter of the year, over all plants and years.


@dataclass(frozen=True)
class Integration:
    """The plan beside schedules that were made without regard to operations."""

    ours: Candidate
    blind: tuple[Candidate, ...]  # The maintenance-only plans that can be operated, least profitable first.
    inoperable: int  # Those under which a minimum load, supply or stock cannot be met.
    interrupted: bool = False

    @property
    def gains(self) -> list[float]:
        """Our profit less that of each maintenance-only plan."""
        changes = (Change.between(other.figures, self.ours.figures) for other in self.blind)
        return [change.amount for change in changes if change]

    @property
    def gain(self) -> float | None:
        """Our profit less the median maintenance-only profit."""
        return median(self.gains) if self.blind else None

    @property
    def gain_range(self) -> tuple[float, float] | None:
        """The least and the most of `gains`."""
        return (min(self.gains), max(self.gains)) if self.blind else None

    @property
    def within_noise(self) -> bool:
        """Whether the search alone could have caused the gain."""
        return Change(self.gain or 0.0, self.ours.figures.noise).within_noise

    @property
    def typical(self) -> Candidate | None:
        """The middle maintenance-only plan, or the better of the two in the middle."""
        return self.blind[len(self.blind) // 2] if self.blind else None

    @property
    def sentence(self) -> str:
        """What this plan earns over the median maintenance-only plan."""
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
            f"{f' {failed}' if self.inoperable else ''}"
        )

    def table(self) -> pd.DataFrame:
        """A row for each plan."""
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
        """The table, by the title of its sheet."""
        return {"Value of integration": self.table()}


def integration_value(
    result: Result,
    *,
    samples: int = 7,
    seed: int = 1,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> Integration:
    """Compare a plan with schedules that obey crews, cycles and rules but ignore operations.

    Args:
        result: A result with a plan.
        samples: How many such schedules to draw. Each gets the best operations that it allows, and does the
            same optional jobs as the plan.
        seed: For the draws.
        on_progress: Called with what is being done.
        should_stop: Ends the work when it returns True.

    Returns:
        The plan's gain over the median schedule, and the seasons in which each stops its plants.

    Raises:
        PlannerError: The result has no plan, or `samples` is below 1.
    """
    if samples < 1:
        raise ScenarioError("At least one maintenance-only schedule is needed for a comparison.")
    case = result.case
    ours = Candidate(Figures.of(result), weeks_by_quarter(case, plan_of(result).schedule))
    if not case.turnarounds:
        return Integration(ours, (), 0)
    operations = Operations(case)
    same_jobs = _with_choices_made(result)
    blind = []
    inoperable = 0
    done = 0
    for sample in steps(range(samples), "Pricing maintenance-only schedules", on_progress, should_stop):
        done += 1
        schedule = maintenance_only(same_jobs, seed + sample)
        if schedule is None:
            continue
        plan = operations.plan(schedule)
        if plan is None:
            inoperable += 1
            continue
        faults = audit(case, plan)
        if faults:
            raise AuditError(f"A maintenance-only plan failed the audit: {faults[0]}")
        priced = replace(result, plan=plan, status="feasible", message="A maintenance-only schedule.")
        blind.append(Candidate(Figures.of(priced), weeks_by_quarter(case, schedule)))
    blind.sort(key=lambda candidate: candidate.figures.profit or 0.0)
    return Integration(ours, tuple(blind), inoperable, interrupted=done < samples)


def _with_choices_made(result: Result) -> Case:
    """The case with each optional job settled as in the plan, so that only timing is compared."""
    starts = result.start_periods
    jobs = {
        name: replace(job, terms=replace(job.terms, optional=False, count=len(starts[name])))
        if job.optional
        else job
        for name, job in result.case.turnarounds.items()
    }
    rules = tuple(rule for rule in result.case.rules if rule.kind not in ("one of", "option"))
    return replace(result.case, turnarounds=jobs, rules=rules)


def weeks_by_quarter(case: Case, schedule: Starts) -> tuple[float, ...]:
    """The weeks that plants and assets spend in turnaround in each quarter of the year, over all years."""
    horizon = case.horizon
    periods = (period for down in Schedule(case, schedule).down_weeks.values() for period in down)
    totals = Counter(horizon.month_of(period).quarter for period in periods)
    return tuple(
        round(totals[quarter] / 7, 1) if horizon.by_day else totals[quarter] for quarter in (1, 2, 3, 4)
    )
