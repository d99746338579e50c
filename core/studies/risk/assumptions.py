"""How often and how badly things go wrong: the Risk sheet, changes to it, and illustrative defaults."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ...domain.case import Case, Plant
from ...domain.directory import Directory
from ...domain.names import known_name
from ...domain.network import Network, RiskRow
from ...domain.resolve import resolve
from ...domain.resolve.turnarounds import turnaround_names
from ...domain.turnaround import Turnaround
from ...errors import ScenarioError
from ...wording import listing
from .terms import (
    JOB_LIST_DEFAULTS,
    LENGTH_TERMS,
    MARKET_TERMS,
    SHUTDOWN_TERMS,
    TERMS,
    MarketRisk,
    OverrunRisk,
    PlantRisk,
)

ILLUSTRATIVE = "Illustrative default"
WORKBOOK = "Risk sheet"
CHANGED = "Your setting"
UNUSED = "Not used"
IN_WEAR_COST = "Counted in Wear cost"
# An overrun's length is given in weeks or as a share, and the narrower row decides which.
OVERRUN_CHOICES = (("overrun_chance",), ("overrun_share", "overrun_weeks"), ("overrun_cost",))


@dataclass(frozen=True)
class RiskSetting:
    """One figure in force: for a plant, for a row of Turnarounds, or (with neither) for the markets."""

    plant: str | None
    term: str
    value: float  # A length is in periods.
    source: str
    job: str | None = None


@dataclass(frozen=True)
class Assumptions:
    """Every risk figure in force for one network, and where each came from."""

    settings: tuple[RiskSetting, ...]
    overruns: dict[str, OverrunRisk] = field(default_factory=dict, hash=False)  # By turnaround.
    renewals: dict[str, tuple[str, ...]] = field(default_factory=dict, hash=False)  # By plant.
    step: str = "week"  # What the lengths count.

    @classmethod
    def of(cls, network: Network, *changes: RiskRow) -> "Assumptions":
        """Take each figure from the changes, else from the Risk sheet, else from the defaults.

        Args:
            network: The network that will be tested.
            *changes: Rows like those of the Risk sheet. A row for a narrower group beats one for a wider.
                Their lengths are in weeks, so three days are 3 / 7.

        Returns:
            The assumptions, for `stress_test`, `sturdier_plan` and `cycle_curve`.

        Raises:
            ScenarioError: A figure is out of range, or a row names something that the network lacks.
        """
        case = resolve(network)
        sources = _RiskSources(case, changes, network.risk)
        listed = set(turnaround_names(network))
        jobs = {name for name, job in case.turnarounds.items() if (job.continues or name) in listed}
        renewals = {plant.name: _renewing_jobs(case, plant, jobs, sources) for plant in case.plants}
        buys_feed = any(supply.cost.any() for supply in case.supplies)
        defaults = JOB_LIST_DEFAULTS if jobs and buys_feed else {}
        settings = sources.settings([(term,) for term in MARKET_TERMS if case.demands], [], defaults)
        overruns = {}
        for plant in case.plants:
            groups = plant_groups(plant)
            shorthand = plant.name in case.turnarounds and plant.name not in jobs
            own = sources.settings(OVERRUN_CHOICES, groups, {}) if shorthand or not jobs else []
            if shorthand:
                overruns[plant.name] = OverrunRisk.of(_figures(own), case.turnarounds[plant.name].length)
            own += sources.settings([(term,) for term in SHUTDOWN_TERMS], groups, {})
            if any(case.turnarounds[name].wear_cost for name in renewals[plant.name]):
                own = list(map(_without_default_growth, own))
            settings += [replace(each, plant=plant.name) for each in own]
        for name in sorted(jobs):
            job = case.turnarounds[name]
            own = sources.settings(OVERRUN_CHOICES, job_groups(case, job), JOB_LIST_DEFAULTS)
            overruns[name] = OverrunRisk.of(_figures(own), job.length)
            settings += [replace(each, job=name) for each in own]
        return cls(tuple(settings), overruns, renewals, network.settings.step)

    @classmethod
    def only(cls, network: Network, *changes: RiskRow) -> "Assumptions":
        """As `of`, but nothing goes wrong except what the changes say."""
        calm = RiskRow(
            overrun_chance=0, shutdown_rate=0, shutdown_growth=0, demand_variation=0, price_variation=0
        )
        return cls.of(network, calm, *changes)

    def with_steady_markets(self) -> "Assumptions":
        """The same assumptions, with demand and prices as planned."""
        steady = (
            replace(each, value=0.0, source=UNUSED) if each.term in MARKET_TERMS else each
            for each in self.settings
        )
        return replace(self, settings=tuple(steady))

    def plants(self) -> dict[str, PlantRisk]:
        """The figures of each plant, by its name."""
        values: dict[str, dict[str, Any]] = {}
        for setting in self.settings:
            if setting.plant is not None:
                values.setdefault(setting.plant, {})[setting.term] = setting.value
        return {name: PlantRisk(**own, renewed_by=self.renewals[name]) for name, own in values.items()}

    def markets(self) -> MarketRisk:
        """The figures for demand and prices."""
        return MarketRisk(**{each.term: each.value for each in self.settings if each.term in MARKET_TERMS})

    @property
    def illustrative(self) -> list[str]:
        """The labels of the terms for which any plant, job or market uses a default."""
        used = {setting.term for setting in self.settings if setting.source == ILLUSTRATIVE}
        return [self._label(term) for term in TERMS if term in used]

    @property
    def caveat(self) -> str:
        """A warning that names the defaults in use. Empty when every figure is the user's own."""
        if not self.illustrative:
            return ""
        if not any(setting.source in (WORKBOOK, CHANGED) for setting in self.settings):
            return "All risk assumptions are illustrative defaults, not estimates for your plants or markets."
        terms = listing([label.lower() for label in self.illustrative], most=len(TERMS))
        return f"These assumptions still use illustrative defaults: {terms}."

    def table(self) -> pd.DataFrame:
        """A row for each figure in force, with its source."""
        rows = [
            (each.job or each.plant or "All markets", self._label(each.term), each.value, each.source)
            for each in self.settings
        ]
        return pd.DataFrame(rows, columns=["Applies to", "Assumption", "Value", "Source"])

    def renewal_table(self) -> pd.DataFrame:
        """The jobs that reset each plant's wear. Empty without a job list, where each plant has only one."""
        listed = any(setting.job for setting in self.settings)
        rows = [(plant, "; ".join(names) or "Nothing") for plant, names in self.renewals.items() if listed]
        return pd.DataFrame(rows, columns=["Plant", "Wear is reset by"])

    def _label(self, term: str) -> str:
        return TERMS[term].label.replace("weeks", f"{self.step}s")


def plant_groups(plant: Plant) -> list[str]:
    """The names under which a row of Risk applies to a plant, the narrowest first."""
    return [name for name in (plant.name, plant.type, plant.site) if name]


def job_groups(case: Case, job: Turnaround) -> list[str]:
    """The names under which a row of Risk applies to a job, the narrowest first."""
    plants = [case.plant(name) for name in job.losses if name in case.plant_index]
    wider = [job.kind, *(plant.type for plant in plants), *(plant.site for plant in plants)]
    return [name for name in (job.name, job.continues, job.option, *job.losses, *wider) if name]


class _RiskSources:
    """Looks a figure up in the changes, then in the Risk sheet, then in the defaults."""

    def __init__(self, case: Case, changes: Sequence[RiskRow], sheet: Sequence[RiskRow]) -> None:
        self._periods_per_week = case.horizon.periods_per_week
        self._rows = {
            CHANGED: [_checked(_in_periods(row, case), case) for row in changes],
            WORKBOOK: [_checked(row, case) for row in sheet],
        }

    def settings(
        self, choices: Sequence[Sequence[str]], groups: Sequence[str], defaults: Mapping[str, float]
    ) -> list[RiskSetting]:
        """One setting from each set of alternative terms, unless none of them is stated or has a default."""
        found = []
        for terms in choices:
            for source, term, value in [*self.stated(terms, groups), *self._defaults(terms, defaults)][:1]:
                figure = int(value) if term == "repair_weeks" else float(value)
                found.append(RiskSetting(None, term, figure, source))
        return found

    def stated(self, terms: Sequence[str], groups: Sequence[str]) -> Iterator[tuple[str, str, Any]]:
        """The source, term and value of every figure that applies, the one in force first."""
        for source, rows in self._rows.items():
            for group in (*groups, None):
                for row in (row for row in reversed(rows) if group in (row.plants or (None,))):
                    values = {term: getattr(row, term) for term in terms}
                    yield from ((source, term, value) for term, value in values.items() if value is not None)

    def _defaults(
        self, terms: Sequence[str], defaults: Mapping[str, float]
    ) -> Iterator[tuple[str, str, Any]]:
        for term in terms:
            value = defaults.get(term, TERMS[term].default)
            if value is not None:
                yield ILLUSTRATIVE, term, value * self._periods_per_week if term in LENGTH_TERMS else value


def _figures(settings: Sequence[RiskSetting]) -> dict[str, float]:
    return {setting.term: setting.value for setting in settings}


def _without_default_growth(setting: RiskSetting) -> RiskSetting:
    """A Wear cost already covers the failures that come with age, so no default may add them again."""
    if (setting.term, setting.source) == ("shutdown_growth", ILLUSTRATIVE):
        return replace(setting, value=0.0, source=IN_WEAR_COST)
    return setting


def _renewing_jobs(case: Case, plant: Plant, jobs: set[str], sources: _RiskSources) -> tuple[str, ...]:
    """The turnarounds that reset a plant's wear: the one on its row of Plants, and those of Renewed by.

    Where that is blank, they are the jobs of the same Kind as the longest that the plant must have, and any
    optional job that is at least as long.
    """
    stoppers = case.stoppers.get(plant.name, ())
    listed = next((names for *_, names in sources.stated(["renewed_by"], plant_groups(plant))), None)
    required = (job for job in stoppers if not (job.optional or job.continues))
    longest = max(required, key=lambda job: job.length, default=None)

    def renews(job: Turnaround) -> bool:
        if listed is not None:
            return not listed or job.kind in listed or job.name in listed
        if longest is None or (job.optional and job.length >= longest.length):
            return True
        return job.kind == longest.kind if longest.kind else job.length == longest.length

    return tuple(
        each.name
        for each in stoppers
        if each.name not in jobs or renews(case.turnarounds[each.continues or each.name])
    )


def _in_periods(row: RiskRow, case: Case) -> RiskRow:
    """Convert a change's lengths from weeks. By the day, a repair is rounded to whole days."""
    lengths: dict[str, Any] = {
        term: round(getattr(row, term) * case.horizon.periods_per_week, 9)
        for term in LENGTH_TERMS
        if getattr(row, term) is not None
    }
    if case.horizon.by_day and "repair_weeks" in lengths:
        lengths["repair_weeks"] = round(lengths["repair_weeks"], 0)
    return replace(row, **lengths)


def _checked(row: RiskRow, case: Case) -> RiskRow:
    """Refuse figures that are out of range, and return the row with names in the network's spelling."""
    named = tuple(map(Directory.of(case).spelt, row.plants)) if row.plants else None
    for name, term in TERMS.items():
        value = getattr(row, name)
        if value is None:
            continue
        scale = case.horizon.periods_per_week if name in LENGTH_TERMS else 1
        if not (math.isfinite(value) and term.least <= value <= term.most * scale):
            least = "1/7 (one day)" if scale > 1 else f"{term.least:,.0f}"
            raise ScenarioError(f"{term.label} must be from {least} to {term.most:,.0f}.")
        if name == "repair_weeks" and value != int(value):
            raise ScenarioError("Repair weeks must be a whole number.")
        if name in MARKET_TERMS and row.plants:
            raise ScenarioError(f"{term.label} describes the markets: put it on a row that names no plants.")
    kinds = {name for each in case.turnarounds.values() for name in (each.kind, each.name) if name}
    renewers = row.renewed_by and tuple(known_name(name, kinds, "kind of job") for name in row.renewed_by)
    return replace(row, plants=named, renewed_by=renewers)
