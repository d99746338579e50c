"""The figures at the top of the first page, each with its difference from the baseline."""

import streamlit as st

from turnaround.core.domain.plan import Result
from turnaround.core.studies.changes.baseline import PlanChange
from turnaround.core.studies.changes.headline import HeadlineFigure, headline_figures
from turnaround.core.wording import count, money

from ...text import escape
from ..analysis import Run

_GAIN = "Gain over approved"
_GAIN_HELP = (
    "This plan's profit less that of the best plan found that keeps every approved start, under the same "
    "settings. The cost of moving from approved dates is already taken off."
)


def show_headline(result: Result, change: PlanChange | None, approved: Run | None) -> None:
    """`change` is from the baseline. `approved` works out the gain, where there are approved starts."""
    compared = change is not None and change.change is not None
    first, *others = change.figures if change else headline_figures(result)
    with st.container(horizontal=True, gap="xsmall", key="headline"):
        _show(first, compared)
        if approved:
            _show(_gain(result, approved), compared=False)
        for figure in others:
            _show(figure, compared)


def _show(figure: HeadlineFigure, compared: bool) -> None:
    difference = figure.difference or "no change"
    judged = figure.better is not None and not figure.within_noise
    with st.container(border=True, gap=None):
        st.metric(
            figure.label,
            escape(figure.text),
            escape(difference) if compared else None,
            delta_color=("green" if figure.better else "red") if judged else "gray",
            delta_arrow="off",
            help=figure.meaning,
        )
        st.caption("within search noise" if figure.within_noise else figure.note)


def _gain(result: Result, approved: Run) -> HeadlineFigure:
    gain: PlanChange | None = approved.result
    if gain is None:
        text, note = ("…", "being worked out") if approved.running else ("–", "not worked out")
        return HeadlineFigure(_GAIN, text, note, _GAIN_HELP)
    note = f"from {count(gain.move_count, 'move')}"
    if result.case.horizon.settings.discount_rate:
        note += ", discounted"
    if gain.broken:
        note = f"which breaks {count(len(gain.broken), 'rule')}"
    if gain.change is None:
        return HeadlineFigure(_GAIN, "–", note, _GAIN_HELP)
    text = money(gain.change.amount, result.case.currency, signed=True)
    return HeadlineFigure(_GAIN, text, note, _GAIN_HELP, within_noise=gain.change.within_noise)
