"""Windows, cycles and rules that cannot all be kept."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ..domain.case import Case, Rule
from ..domain.timing import Timing, TimingTerms
from ..domain.turnaround import Turnaround
from ..wording import count, listing, week_span
from .feasibility import FeasibilityModel, irreducible_conflict

MOST_PLANTS = 4
COLUMNS = {
    "earliest": "Earliest start",
    "latest": "Latest start",
    "last": "Last turnaround",
    "minimum_gap": "Minimum gap",
    "tolerance": "Cycle tolerance",
    "cycle": "Cycle",
    "count": "Turnarounds",
    "duration": "Duration",
}


def unfit_plants(case: Case) -> list[str]:
    """A sentence or two on each plant that has no schedule even on its own."""
    names = [name for name, turnaround in case.turnarounds.items() if turnaround.timing.fewest() is None]
    sentences = []
    for name in names[:MOST_PLANTS]:
        turnaround = case.turnarounds[name]
        mends = ", or with ".join(_mends(turnaround.terms))
        sentences.append(
            f"{_named(turnaround)} cannot fit {_terms(turnaround.terms)} into {count(case.weeks, 'week')}. "
            + (f"It would fit with {mends}." if mends else "More than one of these must change.")
        )
    if others := names[MOST_PLANTS:]:
        sentences.append(f"Nor can {listing(others)} be fitted.")
    return sentences


def rules_at_fault(feasibility: FeasibilityModel, without: Sequence[int] = ()) -> list[Rule]:
    """Given that the model is impossible without these rows, the rules that make it so."""
    rows = dict(zip(feasibility.case.rules, feasibility.maintenance.rule_rows, strict=True))
    return irreducible_conflict(
        feasibility.case.rules,
        lambda rules: feasibility.impossible([*without, *(row for rule in rules for row in rows[rule])]),
    )


def rule_conflict(feasibility: FeasibilityModel, rules: Sequence[Rule]) -> list[str]:
    """Names the rules, and the plants whose own terms take part."""
    case = feasibility.case
    maintenance = feasibility.maintenance
    pairs = zip(case.rules, maintenance.rule_rows, strict=True)
    without = feasibility.crew_rows() + [row for rule, rows in pairs if rule not in rules for row in rows]
    named = sorted({name for rule in rules for name in rule.turnarounds})
    plants = irreducible_conflict(
        named,
        lambda some: feasibility.impossible(
            [*without, *(row for name in some for row in maintenance.timing_rows[name])]
        ),
    )
    # A start outside a plant's window has no variable, so no row of the plant's shows in that conflict.
    if not plants and len(rules) == 1:
        plants = list(
            dict.fromkeys(name for member in rules[0].members for name in member.turnarounds or [member.name])
        )
    lead = "This cannot be kept" if len(rules) == 1 else "These cannot all be kept"
    return [
        f"{lead}: {describe_rules(rules)}.",
        *(_needs(case, name) for name in plants[:MOST_PLANTS]),
        *([f"The conflict also involves {listing(plants[MOST_PLANTS:])}."] if plants[MOST_PLANTS:] else []),
    ]


def describe_rules(rules: Sequence[Rule]) -> str:
    return listing([_describe(rule) for rule in rules], most=8)


def _describe(rule: Rule) -> str:
    if not rule.source.startswith("Rules"):
        return rule.source  # A pin or a block says what it is.
    names = [member.name for member in rule.members]
    plants = listing(names, most=3)
    weeks = week_span(rule.from_week, rule.to_week)
    meaning = {
        "apart": f"at most {rule.limit} of {plants} in turnaround at once in {weeks}",
        "together": f"{plants} start together in {weeks}",
        "blackout": f"no turnaround at {plants} in {weeks}",
        "fixed": f"a start in week {rule.from_week} for {plants}",
        "after": f"{plants} follow one another",
        "during": f"{listing(names[1:], most=3)} only during {listing(names[:1])}",
    }
    return f"{rule.source} ({meaning[rule.kind]})"


def _named(turnaround: Turnaround) -> str:
    return f"{turnaround.name} ({turnaround.source})" if turnaround.source else turnaround.name


def _needs(case: Case, name: str) -> str:
    turnaround = case.turnarounds.get(name)
    if turnaround is None or turnaround.timing.fewest() == 0:
        return f"{_named(turnaround) if turnaround else name} has no turnaround in these {case.weeks} weeks."
    firsts = turnaround.timing.workable_stages()[0]
    window = week_span(firsts[0], firsts[-1])
    which = "it" if turnaround.terms.count == 1 else "the first"
    return f"{_named(turnaround)} needs {_terms(turnaround.terms)}, and can start {which} in {window}."


def _terms(terms: TimingTerms) -> str:
    number = "a turnaround" if terms.count is None else count(terms.count, "turnaround")
    text = f"{number} of {count(terms.duration, 'week')}"
    if terms.cycle:
        text += f"{'' if terms.count is None else ', one'} every {terms.cycle}"
        text += f" ± {terms.tolerance} weeks" if terms.tolerance else " weeks"
    limits = {"earliest": terms.earliest, "latest": terms.latest, "last": terms.last}
    limits["minimum_gap"] = terms.minimum_gap or None
    given = [f"{COLUMNS[name]} {value}" for name, value in limits.items() if value is not None]
    return f"{text} ({', '.join(given)})" if given else text


def _mends(terms: TimingTerms) -> Iterator[str]:
    """For each column that could mend it alone, the nearest value that does."""
    weeks = terms.horizon
    cycle = terms.cycle or 0
    choices: dict[str, Iterable[int]] = {
        "earliest": range(min((terms.earliest or 1) - 1, weeks), 0, -1),
        "latest": range(max((terms.latest or weeks) + 1, 1), weeks + 1),
        "minimum_gap": range(min(terms.minimum_gap - 1, weeks), -1, -1),
        "cycle": sorted(range(1, weeks + 1), key=lambda other: abs(other - cycle)) if cycle else (),
        "tolerance": range(terms.tolerance + 1, weeks) if cycle else (),
        "count": range(min((terms.count or 1) - 1, weeks), 0, -1),
        "duration": range(min(terms.duration - 1, weeks), 0, -1),
    }
    for column, values in choices.items():
        for value in values:
            change: dict[str, Any] = {column: value}
            if Timing.of(replace(terms, **change)).fewest() is not None:
                yield f"{COLUMNS[column]} {value}"
                break
