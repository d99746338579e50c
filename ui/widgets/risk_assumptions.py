"""The controls for what can go wrong. RiskChanges lie over the Risk sheet until the next upload."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st
from turnaround.core.domain.network import Network, RiskRow
from turnaround.core.domain.resolve import resolve
from turnaround.core.studies.risk.assumptions import MARKET_TERMS, PLANT_TERMS, TERMS, Assumptions
from turnaround.core.wording import listing

from ..state.session import Session
from ..text import escape

# By plant or type (None: all plants, and the markets), then by term.
RiskChanges = dict[tuple[str | None, str], float]


@dataclass(frozen=True)
class RiskControl:
    """How one assumption is shown for editing."""

    label: str
    step: float
    help: str
    scale: float = 1


CONTROLS = {
    "overrun_chance": RiskControl("Overrun chance (%)", 5, "The share of turnarounds that run late.", 100),
    "overrun_weeks": RiskControl("Mean overrun (weeks)", 0.5, "How late those that overrun are, on average."),
    "shutdown_rate": RiskControl(
        "Shutdowns a year", 0.05, "Sudden shutdowns of a plant fresh from a turnaround."
    ),
    "shutdown_growth": RiskControl(
        "Added by each year of wear", 0.05, "How that rate grows until the next one."
    ),
    "repair_weeks": RiskControl("Repair time (weeks)", 1, "How long a sudden shutdown stops the plant."),
    "repair_cost": RiskControl(
        "Repair cost", 100_000, "Money for each shutdown, beside the lost production."
    ),
    "demand_variation": RiskControl("Demand variation (%)", 1, "A month's typical swing from the plan.", 100),
    "price_variation": RiskControl(
        "Price variation (%)", 1, "A month's typical swing in selling prices.", 100
    ),
    "persistence": RiskControl("Persistence (%)", 5, "How much of a swing carries into the next month.", 100),
    "market_correlation": RiskControl("Markets move together (%)", 5, "100 moves all markets alike.", 100),
}


def current_assumptions(session: Session, network: Network) -> Assumptions:
    known = {None, *_groups(network)}
    rows = [_row(group, term, value) for (group, term), value in _changes(session).items() if group in known]
    return Assumptions.of(network, *rows)


def show_controls(session: Session, network: Network, assumptions: Assumptions) -> None:
    changes = _changes(session)
    if groups := _groups(network):
        group = st.selectbox(
            "Plants", [None, *groups], format_func=lambda name: name or "All plants", width=340
        )
        _inputs(changes, assumptions, group, _members(network, group), PLANT_TERMS)
        st.table(_overview(network, assumptions).map(escape), border="horizontal", hide_index=True)
    st.markdown("**Markets**")
    _inputs(changes, assumptions, None, {None}, MARKET_TERMS)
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


def _groups(network: Network) -> list[str]:
    plants = resolve(network).plants
    return list(dict.fromkeys([*sorted({plant.type for plant in plants}), *(plant.name for plant in plants)]))


def _members(network: Network, group: str | None) -> set[str | None]:
    return {plant.name for plant in resolve(network).plants if group in (None, plant.name, plant.type)}


def _inputs(
    changes: RiskChanges,
    assumptions: Assumptions,
    group: str | None,
    members: set[str | None],
    terms: tuple[str, ...],
) -> None:
    def change(term: str) -> None:
        if (typed := st.session_state[f"risk {term}"]) is None:
            changes.pop((group, term), None)
        else:
            changes[group, term] = typed / CONTROLS[term].scale

    across = 3 if terms == PLANT_TERMS else 4
    cells = [cell for _ in range(0, len(terms), across) for cell in st.columns(across)]
    for cell, term in zip(cells, terms, strict=True):
        control = CONTROLS[term]
        limits = TERMS[term]
        kind: Any = int if term == "repair_weeks" else float
        values = {each.value for each in assumptions.settings if each.term == term and each.plant in members}
        shown = changes.get((group, term), values.pop() if len(values) == 1 else None)
        st.session_state[f"risk {term}"] = None if shown is None else kind(round(shown * control.scale, 9))
        cell.number_input(
            control.label,
            kind(limits.least * control.scale),
            kind(limits.most * control.scale),
            value=None,
            step=kind(control.step),
            format="%d" if kind is int else "%.0f" if term == "repair_cost" else "%g",
            key=f"risk {term}",
            help=control.help,
            placeholder="Differs by plant",
            on_change=change,
            args=(term,),
        )


def _overview(network: Network, assumptions: Assumptions) -> pd.DataFrame:
    """A row for each set of plants that share their figures."""
    figures: dict[str, list[str]] = {}
    sources: dict[str, set[str]] = {}
    for each in assumptions.settings:
        if each.plant:
            figures.setdefault(each.plant, []).append(f"{each.value * CONTROLS[each.term].scale:,.12g}")
            sources.setdefault(each.plant, set()).add(each.source)
    alike: dict[tuple[str, ...], list[str]] = {}
    for plant, values in figures.items():
        alike.setdefault((*values, "; ".join(sorted(sources[plant]))), []).append(plant)
    rows = [(_name(network, plants), *values) for values, plants in alike.items()]
    return pd.DataFrame(rows, columns=["Plants", *(CONTROLS[term].label for term in PLANT_TERMS), "Source"])


def _name(network: Network, plants: list[str]) -> str:
    everyone = resolve(network).plants
    if len(plants) == len(everyone):
        return "All plants"
    partial = {plant.type for plant in everyone if plant.name not in plants}
    names = (
        plant.name if plant.type in partial else plant.type for plant in everyone if plant.name in plants
    )
    return listing(list(dict.fromkeys(names)), most=4)
