"""The rules and budgets of a case, with their lists spelt out as turnarounds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf

from ...errors import ScenarioError
from ..case import Budget, Member, Rule
from ..directory import Directory
from ..horizon import Horizon
from ..names import whole_week
from ..network import Network, RuleRow
from ..scenario import Scenario
from ..time_wording import at_text, span_text
from ..turnaround import Turnaround
from .overrides import given


def resolve_rules(
    network: Network, scenario: Scenario, horizon: Horizon, directory: Directory
) -> tuple[Rule, ...]:
    """The workbook's rules, then the pins, the blocks, the Options, and the later Approved starts to keep."""
    rules = [
        resolve_rule(row, horizon, directory, f"Rules row {row.row or number}")
        for number, row in enumerate(network.rules, 2)
    ]
    for pin in scenario.pins:
        name = directory.only_turnaround(pin.plant)
        member = Member(name, (name,) if name in directory.turnarounds else ())
        start = horizon.first_period(pin.week)
        source = f"the pin on {name} {at_text(horizon, start)}"
        rules.append(Rule("fixed", (member,), start, horizon.periods, horizon.covered(start, None), source))
    for block in scenario.blocks:
        names = directory.stopping(block.plants) if block.plants else directory.turnarounds
        members = tuple(Member(name, (name,)) for name in names)
        first, last = horizon.first_period(block.from_week), horizon.last_period(block.to_week)
        source = f"the block on {span_text(horizon, first, last)}"
        holds = horizon.covered(first, last)
        rules.append(Rule("blackout", members, first, min(last, horizon.periods), holds, source))
    return (*rules, *_options(horizon, directory), *_kept_repeats(horizon, directory))


def _options(horizon: Horizon, directory: Directory) -> Iterator[Rule]:
    for option, names in directory.options.items():
        if len(names) > 1:
            members = tuple(Member(name, (name,)) for name in names)
            source = f"the Option “{option}”, whose jobs are all done or all left out"
            yield Rule("option", members, 1, horizon.periods, horizon.covered(None, None), source)


def _kept_repeats(horizon: Horizon, directory: Directory) -> Iterator[Rule]:
    for name, job in directory.turnarounds.items():
        for start in job.approved_repeats:
            if job.terms.keep_approved or start <= job.terms.frozen_until:
                source = f"the approved start of {name} {at_text(horizon, start)}"
                members = (Member(name, (name,)),)
                yield Rule("fixed", members, start, horizon.periods, horizon.covered(start, None), source)


def resolve_rule(row: RuleRow, horizon: Horizon, directory: Directory, source: str) -> Rule:
    """Raises ScenarioError where a name is unknown, or stands for what this kind of rule cannot take."""
    match row.rule:
        case "apart" | "blackout":
            members = directory.counted(row.plants)
        case "together" | "fixed":
            members = directory.singly(row.plants)
        case "one of":
            members = directory.alternatives(row.plants)
        case _:
            members = tuple(map(directory.as_one, row.plants))
    rule = Rule(
        row.rule,
        members,
        whole_week(given(row.from_week, 1)),
        min(whole_week(given(row.to_week, horizon.periods)), horizon.periods),
        horizon.covered(row.from_week, row.to_week, row.months),
        source,
        given(row.limit, 1),
        whole_week(row.gap or 0),
    )
    if row.rule in ("after", "one of"):
        for name in rule.turnarounds:
            if directory.turnarounds[name].terms.count not in (0, 1):
                raise ScenarioError(
                    f"“{row.rule}” is for turnarounds that happen once, and {name} does not ({source})."
                )
    return rule


def under_rules(turnarounds: Mapping[str, Turnaround], rules: Sequence[Rule]) -> dict[str, Turnaround]:
    """Tells each job's timing of its pinned and fixed starts, and that `one of` makes it optional."""
    found = dict(turnarounds)
    for rule in (rule for rule in rules if rule.kind in ("fixed", "one of")):
        for name in rule.turnarounds:
            terms = found[name].terms
            if rule.kind == "fixed":
                terms = replace(terms, committed=terms.committed | {rule.from_week})
            else:
                terms = replace(terms, optional=terms.count == 1)
            found[name] = replace(found[name], terms=terms)
    return found


def resolve_budgets(
    network: Network, scenario: Scenario, horizon: Horizon, directory: Directory
) -> tuple[Budget, ...]:
    """One for each list and year. A row with no Year serves the years that have none of their own."""
    years = sorted({month.year for month in horizon.months})
    budgets: dict[tuple[tuple[str, ...], int], Budget] = {}
    for number, row in sorted(enumerate(network.budgets, 2), key=lambda item: item[1].year is not None):
        listed = tuple(sorted({directory.spelt(name) for name in row.applies_to or ()}))
        covered = directory.stopping(listed) if listed else tuple(directory.turnarounds)
        limit = inf if row.limit in (None, inf) else given(row.limit, 0.0) * (scenario.budget / 100)
        for year in (year for year in years if row.year in (None, year)):
            budgets[listed, year] = Budget(year, limit, listed, covered, f"Budgets row {row.row or number}")
    return tuple(budget for _, budget in sorted(budgets.items()) if budget.limit < inf)
