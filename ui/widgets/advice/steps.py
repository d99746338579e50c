"""A plan's steps, each with the choice to accept or refuse it, and what those choices come to."""

from collections.abc import Sequence
from itertools import accumulate

import pandas as pd
import streamlit as st

from turnaround.core.domain.horizon import Horizon
from turnaround.core.domain.plan import Result
from turnaround.core.studies.changes.baseline import PlanChange
from turnaround.core.studies.changes.steps import MoveStep
from turnaround.core.studies.own_plan import OwnPlan, price_starts
from turnaround.core.wording import count, listing, money

from ...state.fingerprint import fingerprint
from ...state.session import Session
from ...text import escape
from ..analysis import run_analysis

ACCEPT = "Accept"
REFUSE = "Refuse"
STEPS_ON_A_PAGE = 15
MOST_JOBS_SHOWN = 8
MOST_WRAPPED_ROWS = 40
_COLUMNS = (0.5, 7, 1.3, 1.3, 2.2)


def show_decisions(session: Session, result: Result, gain: PlanChange) -> None:
    """The steps from the approved plan. A refusal is priced at once, and a button plans again around all."""
    currency = result.case.currency
    choices = _choices(result)
    discounted = " Gains are discounted, as profit is." if gain.horizon.settings.discount_rate else ""
    st.caption(
        f"Each step can be taken once those above it are, and their gains add up to the whole.{discounted}"
    )
    numbered = list(
        zip(
            range(1, len(gain.steps) + 1),
            gain.steps,
            accumulate(step.gain for step in gain.steps),
            strict=True,
        )
    )
    first = _first_on_page(len(numbered))
    for column, heading in zip(
        st.columns(_COLUMNS), ("", "Step", "Gain", "Gain so far", "Your answer"), strict=True
    ):
        column.caption(heading)
    for number, step, so_far in numbered[first : first + STEPS_ON_A_PAGE]:
        index, what, own, total, answer = st.columns(_COLUMNS)
        index.markdown(f"**{number}**")
        with what:
            _describe(step, gain.horizon)
        own.markdown(f"**{escape(money(step.gain, currency, signed=True))}**")
        total.markdown(escape(money(so_far, currency, signed=True)))
        key = f"step answer {fingerprint(result, step.names)}"
        answer.segmented_control(
            f"Step {number}",
            (ACCEPT, REFUSE),
            default=choices.get(step.names),
            key=key,
            label_visibility="collapsed",
            on_change=lambda names=step.names, key=key: choices.update({names: st.session_state[key]}),
        )
    accepted, refused = (
        [step for step in gain.steps if choices.get(step.names) == answer] for answer in (ACCEPT, REFUSE)
    )
    if refused:
        _show_outcome(result, gain, refused)
    if accepted or refused:
        st.button(
            "Plan again with these answers",
            type="primary",
            on_click=session.decide_moves,
            args=(_moved(result, accepted), _moved(result, refused)),
            help="Accepted jobs are pinned to their new dates, refused ones keep their approved dates, "
            "and the rest are planned around them.",
        )


def show_refused(session: Session, result: Result) -> None:
    """The jobs that are kept at their approved starts, with a way to free them."""
    kept = result.scenario.kept
    if kept:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(escape(f"Refused, and kept as approved: {listing(kept, 12)}."))
            st.button("Allow these moves again", on_click=session.allow_moves, args=(kept,))


def show_steps_table(change: PlanChange) -> None:
    """The steps as a table that adds up to the change, or the moves alone where there are no steps."""
    table = change.steps_table() if change.steps else change.moves_table()
    if change.steps and change.change:
        currency = change.horizon.settings.currency
        settings = {"Turnaround": "The change itself, at the old dates", "Gain": change.settings_gain}
        first = [settings] if change.settings_gain else []
        last = {"Turnaround": "In all", "Gain": change.change.amount}
        table = pd.DataFrame(
            [*first, *table.to_dict("records"), last], columns=table.columns.drop("Gain so far")
        )
        table["Step"] = ["" if pd.isna(each) else str(int(each)) for each in table["Step"]]
        table["Gain"] = [
            "" if pd.isna(each) else money(each, currency, signed=True) for each in table["Gain"]
        ]
        table = table.fillna("")
    if len(table) > MOST_WRAPPED_ROWS:
        st.dataframe(table, hide_index=True)
    else:
        st.table(table.map(escape), hide_index=True, border="horizontal")


def _choices(result: Result) -> dict[tuple[str, ...], str | None]:
    """By a step's jobs, the answer given for this plan. They outlive the widgets on other pages of steps."""
    plan, choices = st.session_state.get("step answers", (None, {}))
    if plan != fingerprint(result):
        choices = {}
        st.session_state["step answers"] = (fingerprint(result), choices)
    return choices


def _first_on_page(steps: int) -> int:
    if steps <= STEPS_ON_A_PAGE:
        return 0
    return st.selectbox(
        "Steps shown",
        range(0, steps, STEPS_ON_A_PAGE),
        format_func=lambda first: f"Steps {first + 1} to {min(first + STEPS_ON_A_PAGE, steps)} of {steps}",
        label_visibility="collapsed",
        width=240,
    )


def _describe(step: MoveStep, horizon: Horizon) -> None:
    rows = step.job_rows(horizon)
    lines = [f"**{escape(row['Turnaround'])}**: {escape(_job_text(row))}" for row in rows[:MOST_JOBS_SHOWN]]
    if len(rows) > MOST_JOBS_SHOWN:
        lines.append(escape(f"With {listing(step.names[MOST_JOBS_SHOWN:], 20)}"))
    currency = horizon.settings.currency
    causes = ", ".join(
        f"{cause.lower()} {money(amount, currency, signed=True)}" for cause, amount in step.causes.items()
    )
    st.markdown(
        "  \n".join([*lines, f":gray[{escape(step.reason)}]"]),
        help=escape(f"The gain is made of: {causes}.") if len(step.causes) > 1 else None,
    )


def _job_text(row: dict[str, str]) -> str:
    if row["Now"] == "–":
        return f"{row['Was']}, {row['Move']}"
    if row["Was"] == "–":
        return f"{row['Now']}, {row['Move']}"
    return f"from {row['Was']} to {row['Now']} ({row['Move']})"


def _show_outcome(result: Result, gain: PlanChange, refused: Sequence[MoveStep]) -> None:
    """What the plan gains with the refused steps put back and nothing else changed."""
    schedule = result.start_periods | {name: gain.schedule_before[name] for name in _names(refused)}
    own: OwnPlan | None = run_analysis("Pricing your answers", price_starts, result, schedule).result
    if own is None or gain.change is None:
        return
    lead = f"Without {count(len(refused), 'step')}"
    if own.broken or own.change is None:
        why = own.broken[0] if own.broken else own.figures.message
        st.warning(escape(f"{lead}, the other dates cannot all stay. {why} Plan again to see what remains."))
        return
    now, before = (
        money(each, result.case.currency, signed=True)
        for each in (gain.change.amount + own.change.amount, gain.change.amount)
    )
    st.info(
        escape(f"{lead}, the gain is {now} in place of {before}. Planning again may win some of it back.")
    )


def _names(steps: Sequence[MoveStep]) -> list[str]:
    return [name for step in steps for name in step.names]


def _moved(result: Result, steps: Sequence[MoveStep]) -> list[str]:
    """The steps' jobs without those that only follow, which the next search is free to place."""
    starts = result.start_periods
    return [name for name in _names(steps) if result.case.turnarounds[name].moves(starts[name])]
