"""Windows, cycles and rules that cannot all be kept."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ..case import Case, Rule, Turnarounds
from ..model.timing import timing
from ..wording import count, listing, week_span
from .diagnosis_trial import Trial, culprits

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


def fewest_turnarounds(needs: Turnarounds, weeks: int) -> int | None:
    """None where the plant's own count, cycle and window leave it no schedule."""
    allowed = timing(needs, weeks)
    if allowed.count == 0:
        return 0
    starts, done = allowed.first, 1
    while starts and allowed.needs_another(done, starts[-1]):
        if allowed.shortest > allowed.longest:
            return None
        starts, done = range(allowed.following(starts[0]).start, allowed.following(starts[-1]).stop), done + 1
    return done if starts else None


def unfit_plants(case: Case) -> list[str]:
    """A sentence or two on each plant that has no schedule even on its own."""
    names = [
        name for name, needs in case.turnarounds.items() if fewest_turnarounds(needs, case.weeks) is None
    ]
    sentences = []
    for name in names[:MOST_PLANTS]:
        needs = case.turnarounds[name]
        mends = ", or with ".join(_mends(needs, case.weeks))
        sentences.append(
            f"{_named(case, name)} cannot fit {_terms(needs)} into {count(case.weeks, 'week')}. "
            + (f"It would fit with {mends}." if mends else "More than one of these must change.")
        )
    if others := names[MOST_PLANTS:]:
        sentences.append(f"Nor can {listing(others)} be fitted.")
    return sentences


def rules_at_fault(trial: Trial, without: Sequence[int] = ()) -> list[Rule]:
    """Given that the trial is impossible without these rows, the rules that make it so."""
    rows = dict(zip(trial.case.rules, trial.maintenance.rule_rows, strict=True))
    return culprits(
        trial.case.rules,
        lambda rules: trial.impossible([*without, *(row for rule in rules for row in rows[rule])]),
    )


def rule_conflict(trial: Trial, rules: Sequence[Rule]) -> list[str]:
    """Names the rules, and the plants whose own terms take part."""
    case, maintenance = trial.case, trial.maintenance
    pairs = zip(case.rules, maintenance.rule_rows, strict=True)
    without = trial.crew_rows() + [row for rule, rows in pairs if rule not in rules for row in rows]
    named = sorted({name for rule in rules for name in rule.plants} & case.turnarounds.keys())
    plants = culprits(
        named,
        lambda some: trial.impossible(
            [*without, *(row for name in some for row in maintenance.plant_rows[name])]
        ),
    )
    # A start outside a plant's window has no variable, so no row of the plant's shows in that conflict.
    if not plants and len(rules) == 1:
        plants = list(rules[0].plants)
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
    plants, weeks = listing(rule.plants, most=3), week_span(rule.from_week, rule.to_week)
    meaning = {
        "apart": f"at most {rule.limit} of {plants} in turnaround at once in {weeks}",
        "together": f"{plants} start together in {weeks}",
        "blackout": f"no turnaround at {plants} in {weeks}",
        "fixed": f"a start in week {rule.from_week} for {plants}",
    }
    return f"{rule.source} ({meaning[rule.kind]})"


def _named(case: Case, name: str) -> str:
    row = case.plant(name).row
    return f"{name} (Plants row {row})" if row else name


def _needs(case: Case, name: str) -> str:
    needs = case.turnarounds.get(name)
    if needs is None or fewest_turnarounds(needs, case.weeks) == 0:
        return f"{_named(case, name)} has no turnaround in these {case.weeks} weeks."
    firsts = [
        week
        for week in timing(needs, case.weeks).first
        if fewest_turnarounds(replace(needs, earliest=week, latest=week), case.weeks)
    ]
    window = week_span(firsts[0], firsts[-1])
    which = "it" if needs.count == 1 else "the first"
    return f"{_named(case, name)} needs {_terms(needs)}, and can start {which} in {window}."


def _terms(needs: Turnarounds) -> str:
    number = "a turnaround" if needs.count is None else count(needs.count, "turnaround")
    text = f"{number} of {count(needs.duration, 'week')}"
    if needs.cycle:
        text += f"{'' if needs.count is None else ', one'} every {needs.cycle}"
        text += f" ± {needs.tolerance} weeks" if needs.tolerance else " weeks"
    limits = {"earliest": needs.earliest, "latest": needs.latest, "last": needs.last}
    limits["minimum_gap"] = needs.minimum_gap or None
    given = [f"{COLUMNS[name]} {value}" for name, value in limits.items() if value is not None]
    return f"{text} ({', '.join(given)})" if given else text


def _mends(needs: Turnarounds, weeks: int) -> Iterator[str]:
    """For each column that could mend it alone, the nearest value that does."""
    cycle = needs.cycle or 0
    choices: dict[str, Iterable[int]] = {
        "earliest": range(min((needs.earliest or 1) - 1, weeks), 0, -1),
        "latest": range(max((needs.latest or weeks) + 1, 1), weeks + 1),
        "minimum_gap": range(min(needs.minimum_gap - 1, weeks), -1, -1),
        "cycle": sorted(range(1, weeks + 1), key=lambda other: abs(other - cycle)) if cycle else (),
        "tolerance": range(needs.tolerance + 1, weeks) if cycle else (),
        "count": range(min((needs.count or 1) - 1, weeks), 0, -1),
        "duration": range(min(needs.duration - 1, weeks), 0, -1),
    }
    for column, values in choices.items():
        for value in values:
            change: dict[str, Any] = {column: value}
            if fewest_turnarounds(replace(needs, **change), weeks) is not None:
                yield f"{COLUMNS[column]} {value}"
                break
