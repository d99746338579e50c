"""Rules that cannot all be kept."""

from collections.abc import Sequence

from ..domain.case import Case, Rule
from ..domain.horizon import Horizon
from ..domain.time_wording import at_text, during_text, periods_text
from ..wording import listing
from .feasibility import FeasibilityModel, irreducible_conflict
from .timing import MOST_NAMED, needs


def rules_at_fault(feasibility: FeasibilityModel, without: Sequence[int] = ()) -> list[Rule]:
    """Given that the model is impossible without these rows, the rules that make it so."""
    rows = dict(zip(feasibility.case.rules, feasibility.maintenance.rule_rows, strict=True))
    return irreducible_conflict(
        feasibility.case.rules,
        lambda rules: feasibility.impossible([*without, *(row for rule in rules for row in rows[rule])]),
    )


def rule_conflict(feasibility: FeasibilityModel, rules: Sequence[Rule]) -> list[str]:
    """Names the rules, and the turnarounds whose own terms take part."""
    case = feasibility.case
    maintenance = feasibility.maintenance
    pairs = zip(case.rules, maintenance.rule_rows, strict=True)
    without = feasibility.resource_rows() + [row for rule, rows in pairs if rule not in rules for row in rows]
    names = irreducible_conflict(
        sorted({name for rule in rules for name in rule.turnarounds}),
        lambda some: feasibility.impossible(
            [*without, *(row for name in some for row in maintenance.timing_rows[name])]
        ),
    )
    # A start outside a turnaround's window has no variable, so none of its rows shows in that conflict.
    if not names and len(rules) == 1:
        names = list(
            dict.fromkeys(name for each in rules[0].members for name in each.turnarounds or [each.name])
        )
    lead = "This cannot be kept" if len(rules) == 1 else "These cannot all be kept"
    return [
        f"{lead}: {describe_rules(case.horizon, rules)}.",
        *(_counted_twice(case, rule) for rule in rules if _counted_twice(case, rule)),
        *(needs(case, name) for name in names[:MOST_NAMED]),
        *([f"The conflict also involves {listing(names[MOST_NAMED:])}."] if names[MOST_NAMED:] else []),
    ]


def describe_rules(horizon: Horizon, rules: Sequence[Rule]) -> str:
    """Each rule's row, and what it demands."""
    return listing([_describe(horizon, rule) for rule in rules], most=8)


def _describe(horizon: Horizon, rule: Rule) -> str:
    if not rule.source.startswith("Rules"):
        return rule.source  # The source of any other says what it is.
    names = [member.name for member in rule.members]
    listed = listing(names, most=3)
    weeks = during_text(horizon, rule.from_week, rule.to_week)
    if not rule.holds[max(rule.from_week - 1, 0) : rule.to_week].all():
        weeks = "in its months"
    gap = f", with a gap of {periods_text(horizon, rule.gap)}" if rule.gap else ""
    meaning = {
        "apart": f"at most {rule.limit} of {listed} in turnaround at once {weeks}{gap}",
        "together": f"{listed} start together {weeks}",
        "blackout": f"no turnaround at {listed} {weeks}",
        "fixed": f"a start {at_text(horizon, rule.from_week)} for {listed}",
        "after": f"{listed} follow one another{gap}",
        "one of": f"exactly one of {listed} is done",
        "during": f"{listing(names[1:], most=3)} only during {listing(names[:1])}",
    }
    return f"{rule.source} ({meaning[rule.kind]})"


def _counted_twice(case: Case, rule: Rule) -> str:
    """A job that stops several listed plants can break `apart` on its own."""
    for name in rule.turnarounds if rule.kind == "apart" else ():
        stopped = [member.name for member in rule.members if name in member.turnarounds]
        if len(stopped) > max(rule.limit, 1) and case.turnarounds[name].timing.count != 0:
            return f"{name} alone stops {listing(stopped)}."
    return ""
