"""The controls for what can go wrong. Changes override the Risk sheet until the next upload."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from turnaround.core.domain.case import Case
from turnaround.core.domain.directory import Directory
from turnaround.core.domain.display import duration_unit
from turnaround.core.domain.network import Network, RiskRow
from turnaround.core.domain.resolve import resolve
from turnaround.core.studies.risk.assumptions import Assumptions, RiskSetting, job_groups, plant_groups
from turnaround.core.studies.risk.history import past_overruns
from turnaround.core.studies.risk.terms import (
    LENGTH_TERMS,
    MARKET_TERMS,
    OVERRUN_TERMS,
    SHUTDOWN_TERMS,
    TERMS,
)
from turnaround.core.wording import listing

from ..state.session import Session
from ..text import escape

# The key is a name as in Rules (None for everything and the markets) and a term. Lengths are in weeks.
RiskChanges = dict[tuple[str | None, str], Any]

OVERRUN_LENGTHS = ("overrun_weeks", "overrun_share")  # Setting one clears the other.


@dataclass(frozen=True)
class RiskControl:
    """How one assumption is shown for editing."""

    label: str
    step: float
    help: str
    scale: float = 1  # What a setting is multiplied by to show it.


CONTROLS = {
    "overrun_chance": RiskControl("Overrun chance (%)", 5, "The share of turnarounds that run late.", 100),
    "overrun_weeks": RiskControl(
        "Mean overrun ({unit})", 0.5, "How late those that overrun are, on average."
    ),
    "overrun_share": RiskControl(
        "Or as a share of duration (%)",
        5,
        "The mean overrun, so that long jobs run later than short ones.",
        100,
    ),
    "overrun_cost": RiskControl(
        "Cost of a late {step} (%)", 10, "Of the job's Cost for each planned {step}, beside wages.", 100
    ),
    "shutdown_rate": RiskControl(
        "Shutdowns a year", 0.05, "Sudden shutdowns of a plant fresh from a turnaround."
    ),
    "shutdown_growth": RiskControl(
        "Added by each year of wear", 0.05, "How that rate grows until the next one."
    ),
    "repair_weeks": RiskControl("Repair time ({unit})", 1, "How long a sudden shutdown stops the plant."),
    "repair_cost": RiskControl(
        "Repair cost", 100_000, "Money for each shutdown, beside the lost production."
    ),
    "demand_variation": RiskControl("Demand variation (%)", 1, "A month's typical swing from the plan.", 100),
    "price_variation": RiskControl(
        "Price variation (%)", 1, "A month's typical swing in selling prices.", 100
    ),
    "persistence": RiskControl("Persistence (%)", 5, "How much of a swing carries into the next month.", 100),
    "market_correlation": RiskControl("Markets move together (%)", 5, "100 moves all markets alike.", 100),
    "feed_price_link": RiskControl(
        "Feed prices follow (%)", 5, "100 moves feed prices by as many per cent as product prices.", 100
    ),
}


def current_assumptions(session: Session, network: Network) -> Assumptions:
    """The assumptions with this visitor's changes."""
    known = {None, *_groups(resolve(network))}
    rows = [_row(group, term, value) for (group, term), value in _changes(session).items() if group in known]
    return Assumptions.of(network, *rows)


def offer_past_overruns(session: Session, network: Network) -> None:
    """Offer the overruns of finished jobs as the assumptions, once there are enough of them."""
    past = past_overruns(network)
    if past is None:
        return
    changes = _changes(session)
    offered = {
        (kind, term): value for kind, figures in past.figures.items() for term, value in figures.items()
    }

    def accept() -> None:
        for key in [key for key in changes if key[1] in OVERRUN_TERMS]:
            del changes[key]
        changes.update(offered)

    if offered.items() <= changes.items():
        st.success(f"{escape(past.sentence)} These are now the assumptions.", icon=":material/history:")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(escape(past.sentence), icon=":material/history:")
        st.button("Use these overruns", on_click=accept)


def show_controls(session: Session, network: Network, assumptions: Assumptions) -> None:
    """Draw an input for each assumption, and tables of the figures in force."""
    changes = _changes(session)
    case = resolve(network)
    if groups := _groups(case):
        everything = "All plants and jobs" if network.turnarounds else "All plants"
        label = "Applies to" if network.turnarounds else "Plants"
        group = st.selectbox(label, [None, *groups], format_func=lambda name: name or everything, width=340)
        covered = [each for each in assumptions.settings if _applies(case, each, group)]
        for terms in (OVERRUN_TERMS, SHUTDOWN_TERMS):
            if any(each.term in terms for each in covered):
                _inputs(changes, case, covered, group, terms)
        _choose_renewals(changes, case, group, covered)
        for table in _overviews(case, assumptions):
            st.table(table.map(escape), border="horizontal", hide_index=True)
    if case.demands:
        st.markdown("**Markets**")
        _inputs(changes, case, assumptions.settings, None, MARKET_TERMS)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Undo my changes", on_click=changes.clear, disabled=not changes)
        st.caption("To keep your own figures, enter them in the workbook's Risk sheet.")


def _changes(session: Session) -> RiskChanges:
    if st.session_state.get("risk upload") != session.upload_number:
        st.session_state["risk upload"] = session.upload_number
        st.session_state["risk changes"] = {}
    return st.session_state["risk changes"]


def _row(group: str | None, term: str, value: Any) -> RiskRow:
    return RiskRow(plants=(group,) if group else None, **{term: value})


def _groups(case: Case) -> list[str]:
    """The names that a change can apply to, the widest first. An asset counts if a turnaround stops it."""
    names = Directory.of(case).names
    order = ("site", "type", "kind", "option", "asset", "turnaround")
    used = (name for name in names if names[name] != "asset" or name in {**case.plant_index, **case.stoppers})
    return sorted(used, key=lambda name: (order.index(names[name]), name))


def _applies(case: Case, setting: RiskSetting, group: str | None) -> bool:
    if setting.job:
        return group in (None, *job_groups(case, case.turnarounds[setting.job]))
    return bool(setting.plant and group in (None, *plant_groups(case.plant(setting.plant))))


def _control(case: Case, term: str) -> RiskControl:
    """A term's control in this workbook's terms: lengths are shown in the unit of its Duration column."""
    control = CONTROLS[term]
    unit = duration_unit(case)
    words = {"unit": unit.label, "step": case.horizon.settings.step}
    control = replace(control, label=control.label.format(**words), help=control.help.format(**words))
    if term not in LENGTH_TERMS:
        return control
    step = 1 if case.horizon.by_day else control.step
    return replace(control, step=step / unit.size, scale=1 / unit.size)


def _inputs(
    changes: RiskChanges,
    case: Case,
    covered: Sequence[RiskSetting],
    group: str | None,
    terms: tuple[str, ...],
) -> None:
    def periods_per_week(term: str) -> int:
        return case.horizon.periods_per_week if term in LENGTH_TERMS else 1

    def change(term: str) -> None:
        for replaced in OVERRUN_LENGTHS if term in OVERRUN_LENGTHS else [term]:
            changes.pop((group, replaced), None)
        typed = st.session_state[f"risk {term}"]
        if typed is not None:
            value = round(typed / _control(case, term).scale, 0 if term == "repair_weeks" else 6)
            changes[group, term] = value / periods_per_week(term)

    for cell, term in zip(st.columns(len(terms), vertical_alignment="bottom"), terms, strict=True):
        control = _control(case, term)
        values = {each.value for each in covered if each.term == term}
        shown = min(values) if len(values) == 1 else None
        if (group, term) in changes:
            shown = changes[group, term] * periods_per_week(term)
        st.session_state[f"risk {term}"] = None if shown is None else round(float(shown * control.scale), 9)
        cell.number_input(
            control.label,
            round(float(TERMS[term].least * control.scale), 9),
            round(float(TERMS[term].most * periods_per_week(term) * control.scale), 9),
            value=None,
            step=float(control.step),
            format="%.0f" if term == "repair_cost" else "%g",
            key=f"risk {term}",
            help=control.help,
            placeholder="Differs" if values else "Not used",
            on_change=change,
            args=(term,),
        )


def _choose_renewals(
    changes: RiskChanges, case: Case, group: str | None, covered: Sequence[RiskSetting]
) -> None:
    def change() -> None:
        changes.pop((group, "renewed_by"), None)
        if chosen := st.session_state["risk renewed_by"]:
            changes[group, "renewed_by"] = tuple(chosen)

    jobs = (job for each in covered if each.plant for job in case.stoppers.get(each.plant, ()))
    if kinds := sorted({job.kind for job in jobs if job.kind}):
        st.session_state["risk renewed_by"] = list(changes.get((group, "renewed_by"), ()))
        st.multiselect(
            "Kinds of job that reset wear",
            kinds,
            key="risk renewed_by",
            placeholder="As in the table below",
            help="Unless you or the Risk sheet say otherwise, it is the Kind of each plant's longest job.",
            on_change=change,
            width=420,
        )


def _overviews(case: Case, assumptions: Assumptions) -> Iterator[pd.DataFrame]:
    """A table for the jobs and one for the plants. Those that have the same figures share a row."""
    jobs = _cells(case, ((each.job, each) for each in assumptions.settings if each.job))
    plants = _cells(case, ((each.plant, each) for each in assumptions.settings if each.plant))
    if jobs:
        yield _overview("Turnarounds", jobs, {name: case.turnarounds[name].kind for name in jobs})
        for name, cells in plants.items():
            kinds = (case.turnarounds[job].kind or "Its longest job" for job in assumptions.renewals[name])
            cells["Wear is reset by"] = listing(list(dict.fromkeys(kinds))) or "Nothing"
    if plants:
        yield _overview("Plants", plants, {name: case.plant(name).type for name in plants})


def _cells(case: Case, settings: Iterable[tuple[str, RiskSetting]]) -> dict[str, dict[str, str]]:
    cells: dict[str, dict[str, str]] = {}
    sources: dict[str, set[str]] = {}
    for name, setting in settings:
        control = _control(case, setting.term)
        label = "Mean overrun (% of duration)" if setting.term == "overrun_share" else control.label
        cells.setdefault(name, {})[label] = f"{round(setting.value * control.scale, 4):,.12g}"
        sources.setdefault(name, set()).add(setting.source)
    return {name: {**own, "Source": "; ".join(sorted(sources[name]))} for name, own in cells.items()}


def _overview(heading: str, cells: dict[str, dict[str, str]], groups: dict[str, str]) -> pd.DataFrame:
    """`groups` gives each name's Type or Kind, which labels a row if all its members are in that row."""
    alike: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for name, own in cells.items():
        alike.setdefault(tuple(own.items()), []).append(name)
    rows = []
    for figures, names in alike.items():
        split = {"", *(group for name, group in groups.items() if name not in names)}
        short = dict.fromkeys(name if groups[name] in split else groups[name] for name in names)
        label = f"All {heading.lower()}" if len(alike) == 1 else listing(list(short), most=4)
        rows.append({heading: label, **dict(figures)})
    table = pd.DataFrame(rows).fillna("")
    return table.assign(Source=table.pop("Source"))
