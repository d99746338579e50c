"""A short PowerPoint deck for a board. Its charts, tables and Gantt are native, so they can be edited."""

from collections.abc import Iterable
from typing import Any

from ....domain.plan import Result
from ....studies.changes.approved import APPROVED, gain_over_approved, has_approved_starts
from ....studies.changes.baseline import PlanChange
from ...figures import sample_notice
from ...pack.contents import Baseline, Pack
from ..text import plan_title
from . import changes, findings, plan
from .gantt import add_gantt
from .slides import Deck


def export_deck(
    result: Result,
    *,
    baseline: Baseline = None,
    baseline_name: str = "the baseline",
    warnings: Iterable[object] = (),
    studies: Iterable[Any] = (),
) -> bytes:
    """Writes a plan as a PowerPoint deck for a board.

    Args:
        result: The plan.
        baseline: A result to compare with, or a comparison that has been made already. If there is none
            and the workbook has Approved starts, the approved plan is solved and compared with.
        baseline_name: What the slides call the baseline.
        warnings: What reading the workbook warned of, such as a reading's `warnings`.
        studies: Answers such as a tornado, a sweep or a stress test, which each get a slide.

    Returns:
        The deck's bytes.

    Raises:
        PlannerError: The result has no plan.
    """
    studies = tuple(studies)
    compared = any(isinstance(study, PlanChange) and study.name == APPROVED for study in studies)
    departs = has_approved_starts(result.case) and not result.scenario.keep_approved
    if baseline is None and departs and not compared:
        baseline = gain_over_approved(result)
    pack = Pack.of(result, baseline, baseline_name, warnings, studies)
    deck = Deck(plan_title(pack.result), sample_notice(pack.result.network))
    plan.add_cover(deck, pack)
    plan.add_decision(deck, pack)
    if pack.impacts:
        add_gantt(deck, pack)
    changes.add_steps(deck, pack)
    changes.add_revision(deck, pack)
    if pack.impacts:
        plan.add_loss(deck, pack)
        plan.add_largest(deck, pack)
        plan.add_spending(deck, pack)
        plan.add_crews(deck, pack)
    findings.add_studies(deck, pack)
    findings.add_set_aside(deck, pack)
    findings.add_assumptions(deck, pack)
    return deck.to_bytes()
