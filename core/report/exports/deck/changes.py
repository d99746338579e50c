"""The slides on what the plan changes: its moves as steps, and its changes since the last revision."""

from datetime import date
from itertools import accumulate
from typing import Any

import pandas as pd

from ....domain.time_wording import moment_text
from ....studies.changes.baseline import PlanChange
from ....studies.changes.steps import MoveStep
from ....wording import count, listing, money
from ...pack.contents import Pack
from ...pack.periods import TOTAL
from .slides import BODY, MUTED, Deck

MOST_STEPS = 6
MOST_ROWS = 12


def add_steps(deck: Deck, pack: Pack) -> None:
    """Adds a slide for each comparison: its steps if they have been priced, and otherwise its starts."""
    for change in (change for change in pack.changes if change.moves):
        title = f"{count(change.move_count, 'move')} from {change.name}"
        notes = [*change.notes]
        if change.broken:
            notes.append(f"It breaks {count(len(change.broken), 'rule')}: {' '.join(change.broken)}")
        table, foot = BODY.split(BODY.height - 52, gap=6)
        if change.steps and change.change:
            slide = deck.slide(f"{title}, in {count(len(change.steps), 'step')}")
            reasons = [step.reason for step in change.steps[:MOST_STEPS]]
            slide.table(table, _step_rows(pack, change, change.change.amount), 4, total=True, remarks=reasons)
            discounted = " Gains are discounted." if pack.case.horizon.settings.discount_rate else ""
            notes.insert(0, f"Each step can be taken once those above it are.{discounted}")
        else:
            slide = deck.slide(title)
            starts = change.moves_table()
            slide.table(table, [list(starts), *starts.head(MOST_ROWS).to_numpy().tolist()], left_columns=4)
            notes.insert(0, _more(len(starts) - MOST_ROWS, "changed start"))
        slide.paragraphs(foot, [" ".join(notes)], 12, MUTED)


def _step_rows(pack: Pack, change: PlanChange, whole: float) -> list[list[str]]:
    """The gains add up to the total, however many steps there is no room for."""

    def signed(amount: float) -> str:
        return money(amount, pack.case.currency, signed=True)

    shown, rest = change.steps[:MOST_STEPS], change.steps[MOST_STEPS:]
    rows = [["Step", "Was", "Now", "Move", "Moves", "Gain", "Gain so far"]]
    totals = accumulate(step.gain for step in shown)
    for number, (step, so_far) in enumerate(zip(shown, totals, strict=True), 1):
        first = step.moves[0].cells(change.horizon)
        when = [first[column] for column in ("Was", "Now", "Move")]
        rows.append(
            [f"{number}. {_jobs(step)}", *when, str(step.move_count), signed(step.gain), signed(so_far)]
        )
    sums = []
    if rest:
        label = f"{count(len(rest), 'more step')}, in the workbook"
        sums.append((label, str(sum(step.move_count for step in rest)), sum(step.gain for step in rest)))
    if change.settings_gain:
        sums.append(("Other settings and inputs", "", change.settings_gain))
    sums.append((TOTAL, str(change.move_count), whole))
    return [*rows, *([label, "", "", "", moves, signed(gain), ""] for label, moves, gain in sums)]


def _jobs(step: MoveStep) -> str:
    first, *others = step.names
    names = listing(step.names)
    return names if len(names) <= 36 or not others else f"{first}, with {len(others)} more"


def add_revision(deck: Deck, pack: Pack) -> None:
    """Adds a slide with the largest changes since the last approved revision, if there are any."""
    if pack.revision is None or not pack.revision.changes:
        return
    changed = pack.revision.table()
    slide = deck.slide(f"What changed since “{pack.revision.name}”")
    rows = [["Turnaround", "Change", "Was", "Now", "Days later", "Cost change"]]
    for row in changed.head(MOST_ROWS).to_dict("records"):
        days = "–" if pd.isna(row["Days later"]) else f"{row['Days later']:,.0f}".replace("-", "−")
        cost = money(row["Cost change"], pack.case.currency, signed=True)
        rows.append([row["Turnaround"], row["Change"], _when(row["Was"]), _when(row["Now"]), days, cost])
    lead, rest = BODY.split(46, gap=4)
    table, foot = rest.split(rest.height - 22, gap=4)
    slide.paragraphs(lead, [pack.revision.sentence])
    slide.table(table, rows, left_columns=4)
    slide.paragraphs(foot, [_more(len(changed) - MOST_ROWS, "change")], 12, MUTED)


def _when(start: Any) -> str:
    return moment_text(start) if isinstance(start, date | int) else "–"


def _more(number: int, noun: str) -> str:
    return f"The result workbook has {count(number, f'more {noun}')}." if number > 0 else ""
