"""The user's units as the text of one cell, so that a workbook that the planner writes keeps them."""

import json
from collections.abc import Iterable
from dataclasses import astuple

from ...domain.network import ShownUnit

KINDS = ("duration", "interval", "rate", "amount", "cost", "margin")
LONGEST_CELL = 32_000


def shown_in_text(units: Iterable[ShownUnit]) -> str:
    """The units as JSON that fits in one cell."""
    listed = [astuple(unit) for unit in units]
    while len(text := json.dumps(listed, ensure_ascii=False)) > LONGEST_CELL:
        listed = listed[: len(listed) // 2]
    return text if listed else ""


def parse_shown_in(text: str) -> tuple[ShownUnit, ...]:
    """The units in that cell. Other text gives none rather than a fault, since they affect no plan."""
    try:
        return tuple(
            ShownUnit(kind, str(label)[:40], float(size), str(material))
            for kind, label, size, material in json.loads(text)
            if kind in KINDS and 1e-15 < float(size) < 1e15
        )
    except (ValueError, TypeError, RecursionError, OverflowError):
        return ()
