"""The gain against the number of moves: at once from the steps, and then improved by a search at each."""

from dataclasses import replace

import streamlit as st

from turnaround.core.domain.plan import Result
from turnaround.core.report.charts.sweep_charts import moves_curve_chart
from turnaround.core.studies.changes.baseline import PlanChange
from turnaround.core.studies.controls import SUGGESTED_MOVES
from turnaround.core.studies.sweep import sweep
from turnaround.core.studies.timings import solving_seconds
from turnaround.core.wording import count, money

from ...state.session import Session
from ...text import escape
from ..analysis import run_analysis
from ..charts import chart


def show_moves_curve(session: Session, result: Result, gain: PlanChange) -> None:
    """The chart, the search that improves its first points, and a way to take up any of its plans."""
    curve = gain.curve
    if curve is None or gain.before is None:
        return
    st.subheader("Gain against the number of moves", anchor=False)
    picture, choice = st.columns([3, 2], gap="large")
    values = [moves for moves in SUGGESTED_MOVES if 0 < moves < gain.move_count]
    with choice:
        run = run_analysis(
            "Searching with fewer moves",
            sweep,
            result.network,
            "moves",
            values,
            result.scenario,
            button="Search at each number of moves",
            shows="The points are the steps above, in order. With few moves, other dates may gain more.",
            seconds=solving_seconds(result.case, len(values), session.effort),
            start=result,
            effort=session.effort,
        )
        if run.latest:
            curve = curve.with_points(run.latest.gains_by_moves(gain.before.profit or 0.0))
            st.markdown(escape(curve.sentence))
        if run.result and not run.stopped:
            session.add_finding(result, "approved", replace(gain, curve=curve))
        points = {point.moves: point for point in curve.points if 0 < point.moves != gain.move_count}
        if points:
            moves = st.selectbox(
                "Go on with fewer moves",
                list(points),
                format_func=lambda each: (
                    f"{count(each, 'move')}: {money(points[each].gain, curve.currency, signed=True)}"
                ),
            )
            st.button(
                f"Plan with at most {count(moves, 'move')}",
                on_click=session.solve,
                args=(replace(result.scenario, most_moves=moves),),
                kwargs={"start": points[moves].schedule},
            )
    with picture:
        chart(moves_curve_chart(curve))
