"""Sliders that show the session's value and return the visitor's.

They have no callbacks. Streamlit calls a callback once, and drops it if that run is interrupted or the server
has just restarted. Comparing a slider with the session on every run cannot miss a move.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from statistics import median
from typing import Any, TypeVar

import streamlit as st

from ..state.session import Session

Value = TypeVar("Value")
AS_WORKBOOK = "As in the workbook"


def key(session: Session, name: str) -> str:
    """A widget's key. It changes when the settings are set from elsewhere, which resets the widget."""
    return f"{name} {session.revision}"


def range_slider(
    session: Session, label: str, name: str, value: float, high: int, step: int = 1, **options: Any
) -> float:
    """A slider from 0 to `high`, widened to hold a value that was set elsewhere."""
    first = _first_value(session, name, value)
    high = max(high, 1, math.ceil(first))
    scale: tuple[Any, ...]
    if first % 1 == 0:
        scale = (0, high, int(value), step if first % step == 0 else 1)
    else:
        scale = (0.0, float(high), float(value), 0.5)
    return float(st.slider(label, *scale, key=key(session, name), **options))


def stops_slider(
    session: Session,
    label: str,
    name: str,
    chosen: float | None,
    stops: Iterable[float],
    own: Sequence[float],
    *,
    hint: str,
    text: Callable[[float], str] = "{:,g}".format,
    unset: str = AS_WORKBOOK,
) -> float | None:
    """A slider over a list of stops, where None stands for the workbook's setting.

    `own` has the workbook's values. Unless they are all equal, the workbook gets a stop labelled `unset`:
    among them, or else at the start. An infinite value puts that stop at the end.
    """
    single = own[0] if len(set(own)) == 1 and own[0] < math.inf else None
    special = [value for value in (single, _first_value(session, name, chosen), chosen) if value is not None]
    # Streamlit tells stops apart by their labels, so each label may stand for one value only.
    by_label = {text(value): value for value in (*stops, *special)}
    options: list[Any] = sorted(by_label.values())
    if single is None:
        options.insert(sum(value < median(own) for value in options) if own else 0, unset)
    resting = chosen if chosen is not None else unset if single is None else by_label[text(single)]
    picked = st.select_slider(
        label,
        options,
        value=resting,
        format_func=lambda stop: stop if isinstance(stop, str) else text(stop),
        help=hint,
        key=key(session, name),
    )
    if picked == resting:
        return chosen
    return None if isinstance(picked, str) or picked == single else picked


def _first_value(session: Session, name: str, value: Value) -> Value:
    """A slider's value when it was last set from elsewhere. The scale rests on it, so no drag alters it."""
    revision, values = st.session_state.get("sliders as drawn", (None, {}))
    if revision != session.revision:
        values = {}
        st.session_state["sliders as drawn"] = (session.revision, values)
    first: Value = values.setdefault(name, value)
    return first
