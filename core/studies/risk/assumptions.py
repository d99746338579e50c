"""How often and how badly things go wrong: the Risk sheet, changes to it, and illustrative defaults."""

import math
from collections.abc import Iterator, Sequence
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
from .terms import JOB_LIST_DEFAULTS, MARKET_TERMS, SHUTDOWN_TERMS, TERMS, MarketRisk, OverrunRisk, PlantRisk

ILLUSTRATIVE = "Illustrative default"
WORKBOOK = "Risk sheet"
CHANGED = "Your setting"
UNUSED = "Not used"
# Each source with its rows, the one that lies on top first.
RiskLayers = Sequence[tuple[str, Sequence[RiskRow]]]


@dataclass(frozen=True)
class RiskSetting:
    """One figure in force: for a plant, for a row of Turnarounds, or (neither) for the markets."""

    plant: str | None
    term: str
    value: float
    source: str
    job: str | None = None


@dataclass(frozen=True)
class Assumptions:
    """Every risk figure in force, and where each came from."""

    settings: tuple[RiskSetting, ...]
    # These two follow from the settings and the network.
    overruns: dict[str, OverrunRisk] = field(default_factory=dict, hash=False)  # By turnaround.
    renewals: dict[str, tuple[str, ...]] = field(default_factory=dict, hash=False)  # By plant.

    @classmethod
    def of(cls, network: Network, *changes: RiskRow) -> "Assumptions":
        """Changes lie over the Risk sheet. In each, a row for a narrower group lies over one for a wider."""
        case = resolve(network)
        layers = [
            (source, [_checked(row, case) for row in rows])
            for source, rows in ((CHANGED, changes), (WORKBOOK, network.risk))
        ]
        jobs = case.turnarounds.keys() & set(turnaround_names(network))
        settings = list(_market_settings(case, layers, bool(jobs)))
        overruns = {}
        for plant in case.plants:
            groups = plant_groups(plant)
            shorthand = plant.name in case.turnarounds and plant.name not in jobs
            if shorthand or not jobs:
                own = [replace(each, plant=plant.name) for each in _overrun_settings(groups, layers, False)]
                settings += own
            if shorthand:
                overruns[plant.name] = OverrunRisk.of(_figures(own), case.turnarounds[plant.name].length)
            shutdowns = (each for term in SHUTDOWN_TERMS for each in _setting([term], groups, layers))
            settings += [replace(each, plant=plant.name) for each in shutdowns]
        for name in sorted(jobs):
            job = case.turnarounds[name]
            own = [replace(each, job=name) for each in _overrun_settings(job_groups(case, job), layers, True)]
            settings += own
            overruns[name] = OverrunRisk.of(_figures(own), job.length)
        renewals = {plant.name: _renewers(case, plant, jobs, layers) for plant in case.plants}
        return cls(tuple(settings), overruns, renewals)

    @classmethod
    def only(cls, network: Network, *changes: RiskRow) -> "Assumptions":
        """Nothing goes wrong but what the changes say."""
        calm = RiskRow(
            overrun_chance=0, shutdown_rate=0, shutdown_growth=0, demand_variation=0, price_variation=0
        )
        return cls.of(network, calm, *changes)

    def with_steady_markets(self) -> "Assumptions":
        steady = (
            replace(each, value=0.0, source=UNUSED) if each.term in MARKET_TERMS else each
            for each in self.settings
        )
        return replace(self, settings=tuple(steady))

    def plants(self) -> dict[str, PlantRisk]:
        values: dict[str, dict[str, Any]] = {}
        for setting in self.settings:
            if setting.plant is not None:
                values.setdefault(setting.plant, {})[setting.term] = setting.value
        return {name: PlantRisk(**own, renewed_by=self.renewals[name]) for name, own in values.items()}

    def markets(self) -> MarketRisk:
        return MarketRisk(**{each.term: each.value for each in self.settings if each.term in MARKET_TERMS})

    @property
    def illustrative(self) -> list[str]:
        """The labels of the terms that rest on a default anywhere."""
        used = {setting.term for setting in self.settings if setting.source == ILLUSTRATIVE}
        return [term.label for name, term in TERMS.items() if name in used]

    @property
    def caveat(self) -> str:
        """Empty when every figure is the user's own."""
        if not self.illustrative:
            return ""
        if all(setting.source in (ILLUSTRATIVE, UNUSED) for setting in self.settings):
            return "All risk assumptions are illustrative defaults, not estimates for your plants or markets."
        terms = listing([label.lower() for label in self.illustrative], most=len(TERMS))
        return f"These assumptions still use illustrative defaults: {terms}."

    def table(self) -> pd.DataFrame:
        rows = [
            (each.job or each.plant or "All markets", TERMS[each.term].label, each.value, each.source)
            for each in self.settings
        ]
        return pd.DataFrame(rows, columns=["Applies to", "Assumption", "Value", "Source"])

    def renewal_table(self) -> pd.DataFrame:
        """Empty without a job list, since a plant's own turnaround always renews it."""
        listed = any(setting.job for setting in self.settings)
        rows = [(plant, "; ".join(names) or "Nothing") for plant, names in self.renewals.items() if listed]
        return pd.DataFrame(rows, columns=["Plant", "Wear is reset by"])


def plant_groups(plant: Plant) -> list[str]:
    """The names under which a row of Risk applies to it, the narrowest first."""
    return [name for name in (plant.name, plant.type, plant.site) if name]


def job_groups(case: Case, job: Turnaround) -> list[str]:
    """As `plant_groups`. Of several plants that it stops, the one listed first counts."""
    plants = [case.plant(name) for name in job.losses if name in case.plant_index]
    wider = [job.kind, *(plant.type for plant in plants), *(plant.site for plant in plants)]
    return [name for name in (job.name, *job.losses, *wider) if name]


def _figures(settings: Sequence[RiskSetting]) -> dict[str, float]:
    return {setting.term: setting.value for setting in settings}


def _market_settings(case: Case, layers: RiskLayers, job_list: bool) -> Iterator[RiskSetting]:
    buys = any(supply.cost.any() for supply in case.supplies)
    for term in MARKET_TERMS if case.demands else ():
        yield from _setting([term], [], layers, job_list and buys)


def _overrun_settings(groups: Sequence[str], layers: RiskLayers, job_list: bool) -> Iterator[RiskSetting]:
    # A length is given in one way or the other, and the narrower row decides which.
    for terms in (["overrun_chance"], ["overrun_share", "overrun_weeks"], ["overrun_cost"]):
        yield from _setting(terms, groups, layers, job_list)


def _setting(
    terms: Sequence[str], groups: Sequence[str], layers: RiskLayers, job_list: bool = False
) -> list[RiskSetting]:
    """The one in force among these alternatives; none if they are neither stated nor have a default."""
    for source, term, value in _stated(terms, groups, layers):
        return [RiskSetting(None, term, int(value) if term == "repair_weeks" else float(value), source)]
    for term in terms:
        default = JOB_LIST_DEFAULTS.get(term, TERMS[term].default) if job_list else TERMS[term].default
        if default is not None:
            return [RiskSetting(None, term, default, ILLUSTRATIVE)]
    return []


def _stated(
    terms: Sequence[str], groups: Sequence[str], layers: RiskLayers
) -> Iterator[tuple[str, str, Any]]:
    """Source, term and value of all that applies, the one on top first."""
    for source, rows in layers:
        for group in (*groups, None):
            for row in (row for row in reversed(rows) if group in (row.plants or (None,))):
                yield from (
                    (source, term, value) for term in terms if (value := getattr(row, term)) is not None
                )


def _renewers(case: Case, plant: Plant, jobs: set[str], layers: RiskLayers) -> tuple[str, ...]:
    """The turnaround on its row of Plants, and the jobs of the stated Kinds or else of its longest job's."""
    stoppers = case.stoppers.get(plant.name, ())
    listed = next((names for *_, names in _stated(["renewed_by"], plant_groups(plant), layers)), None)
    longest = max(stoppers, key=lambda turnaround: turnaround.length, default=None)

    def renews(job: Turnaround) -> bool:
        if listed is not None:
            return not listed or job.kind in listed or job.name in listed
        assert longest
        return job.kind == longest.kind if longest.kind else job.length == longest.length

    return tuple(each.name for each in stoppers if each.name not in jobs or renews(each))


def _checked(row: RiskRow, case: Case) -> RiskRow:
    """The row with its names in the network's spelling."""
    named = tuple(map(Directory.of(case).spelt, row.plants)) if row.plants else None
    for name, term in TERMS.items():
        if (value := getattr(row, name)) is None:
            continue
        if not (math.isfinite(value) and term.least <= value <= term.most):
            raise ScenarioError(f"{term.label} must be from {term.least:,.0f} to {term.most:,.0f}.")
        if name == "repair_weeks" and value != int(value):
            raise ScenarioError("Repair weeks must be a whole number.")
        if name in MARKET_TERMS and row.plants:
            raise ScenarioError(f"{term.label} describes the markets: put it on a row that names no plants.")
    kinds = {name for each in case.turnarounds.values() for name in (each.kind, each.name) if name}
    renewers = row.renewed_by and tuple(known_name(name, kinds, "kind of job") for name in row.renewed_by)
    return replace(row, plants=named, renewed_by=renewers)
