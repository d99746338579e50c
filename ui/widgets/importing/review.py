"""The review of the user's own plan, before anything is moved."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from turnaround.core.domain.case import Case
from turnaround.core.domain.time_wording import day_text
from turnaround.core.studies.review import PlanReview, YearCost, can_gain, is_seasonal, what_would_matter
from turnaround.core.wording import count, listing, money, quantity

from ...text import escape

MOST_WRAPPED_ROWS = 8


def show_outlook(case: Case, review: PlanReview) -> None:
    """Say so if no search can gain anything, and which input would change that."""
    if can_gain(case):
        if not is_seasonal(case):
            st.info(
                "**Margins are the same all year, so no season is cheaper than another.** Any gain can only "
                "come from overlapping stops or longer runs. Say how margins vary by month for better advice."
            )
        return
    must_change = review.breaks_limits or review.overdue or review.undated
    rest = "A job is moved only to keep a limit or a due date." if must_change else "No job will be moved."
    st.info(with_inputs(f"**With these assumptions, nothing can be gained by moving a job.** {rest}", case))


def with_inputs(lead: str, case: Case) -> str:
    """Follow a sentence with a list of the inputs that would matter, in Markdown."""
    inputs = [f"- {escape(sentence)}" for sentence in what_would_matter(case)]
    return "\n".join([f"{lead} What would matter:", *inputs]) if inputs else lead


def show_review(case: Case, review: PlanReview) -> None:
    """Draw what is overdue, what clashes and what each year costs."""
    if review.undated:
        st.caption(escape(f"Not in these figures, as they have no date yet: {listing(review.undated)}."))
    _section(
        "What each year costs",
        [_year_row(year, case.currency) for year in review.years],
        "No job has a date.",
    )
    overdue = [
        {
            "Job": job.name,
            "Due": day_text(job.due),
            "Planned": day_text(job.start),
            "Late by": count(job.days_late, "day"),
        }
        for job in review.overdue
    ]
    if_none = (
        "No job is planned after its due date." if review.has_due_dates else "The list gives no due dates."
    )
    _section("What is overdue", overdue, if_none)
    crews = [
        {
            "Crew": peak.pool,
            "When": peak.when,
            "Needed": quantity(peak.needed),
            "Limit": "" if peak.limit is None else quantity(peak.limit),
            "Finding": f"Over by {quantity(peak.needed - (peak.limit or 0))}" if peak.over else "Its peak",
            "Jobs": listing(peak.jobs, 4),
        }
        for peak in review.crew_peaks
    ]
    _section("Where crews are stretched", crews, "The list gives no numbers of people.")
    stops = [
        {
            "Site": clash.site,
            "When": clash.when,
            "Units down": str(clash.most_at_once),
            "Jobs": listing(clash.jobs, 4),
        }
        for clash in review.stop_clashes
    ]
    _section("Where stops overlap", stops, "No two units of one site are down at the same time.")
    if review.in_avoided_months:
        _section("In the months to avoid", [{"Job": job} for job in review.in_avoided_months], "")


def _year_row(year: YearCost, currency: str) -> dict[str, str]:
    budget = "" if year.budget is None else money(year.budget, currency)
    return {
        "Year": str(year.year),
        "Jobs": f"{year.jobs:,}",
        "Days": f"{year.days:,.1f}".removesuffix(".0"),
        "Cost of the jobs": money(year.spending, currency) if year.spending else "",
        "Budget": budget,
        "Over budget by": money(year.spending - (year.budget or 0), currency) if year.over else "",
        "Lost margin": money(year.lost_margin, currency),
        "Cost and lost margin": money(year.spending + year.lost_margin, currency) if year.spending else "",
    }


def _section(heading: str, rows: Sequence[dict[str, str]], if_none: str) -> None:
    with st.container(gap="xxsmall"):
        st.markdown(f"**{heading}**" + ("" if rows else f"  \n{if_none}"))
        if not rows:
            return
        table = pd.DataFrame(rows)
        table = table.loc[:, (table != "").any()]
        if len(table) > MOST_WRAPPED_ROWS:
            st.dataframe(table, hide_index=True, height=36 * MOST_WRAPPED_ROWS, row_height=28)
        else:
            st.table(table.map(escape), hide_index=True, border="horizontal")
