"""The frame round every page: menu, sidebar, title and the state of the solve."""

from contextvars import ContextVar
from typing import Any

import streamlit as st

from turnaround.core.domain.plan import Result
from turnaround.core.errors import PlannerError
from turnaround.core.report.figures import sample_notice
from turnaround.core.store.folder import StoreError
from turnaround.core.store.scenarios import DamagedStoreError, ScenarioStore

from .state import server, visitor
from .state.session import Session
from .state.tabs import current
from .text import escape
from .widgets import charts, files, login, settings, status
from .widgets.importing import uploads
from .widgets.inputs import waiting

NAME = "Turnaround Planner"
# The menu's sections. Each maps a page's file name, which is also its address, to its title.
MENU = {
    "See the plan": {
        "schedule": "Schedule",
        "operations": "Operations",
        "profit": "Profit",
        "why_this_plan": "Why this plan?",
        "pack": "Meeting pack",
    },
    "Try a change": {
        "what_if": "What if?",
        "my_own_plan": "My own plan",
        "compare_scenarios": "Compare scenarios",
        "risk": "What can go wrong?",
    },
    "Keep it up to date": {"yearly_round": "Yearly round"},
    "Check the data": {"network": "Network", "edit_inputs": "Edit inputs"},
}
_TITLES = {name: title for pages in MENU.values() for name, title in pages.items()}
_framed: ContextVar[Session | None] = ContextVar("framed", default=None)


def run() -> None:
    """Draws the frame, and in it the page that the address asks for."""
    try:
        chosen = _menu()
        _framed.set(_frame())
        chosen.run()
    except DamagedStoreError as error:
        st.error(escape(error))
        st.caption(
            "A new file gets every scenario that can still be read. The damaged one is kept beside it."
        )
        st.button("Start a new file", type="primary", on_click=_replace_scenario_file)
    except PlannerError as error:
        st.error(escape(error))
    finally:
        _framed.set(None)
        status.end_page()


def page(title: str, lead: str = "") -> Session:
    """The first call of every page. It draws the title and the messages, and returns the visitor's work."""
    session = _framed.get()
    if session is None:
        # Until `st.navigation` has been called once, Streamlit runs a linked file of pages/ without app.py.
        _menu()
        session = _frame()
    st.set_page_config(f"{title} · {NAME}")
    waiting.show_waiting_upload(session)
    with st.container(horizontal=True, vertical_alignment="center", key="page_head"):
        st.title(title, anchor=False, width="content")
        st.caption(_about(session), width="stretch")
        files.show_export(session)
    if lead:
        st.caption(lead)
    # The messages share one container, so that the page below keeps its place as they come and go.
    with st.container(key="messages"):
        waiting.show_input_messages(session)
        status.show_status(session)
    return session


def require_plan() -> Result:
    """Returns the result on screen. If there is none, it ends the page, whose status says why."""
    session = current()
    if session.result is None:
        if session.solving:
            st.caption("The first plan appears here as soon as it is found.")
            st.skeleton(height=360)
        elif not (session.refusal or session.error):
            st.info("There is no plan yet.")
            st.button("Find one", type="primary", on_click=session.solve)
        st.stop()
    return session.result


def link(name: str, label: str) -> None:
    """A link to the page with this file name."""
    if (server.ROOT / "pages" / f"{name}.py").exists():
        st.page_link(_page(name), label=label, icon=":material/arrow_forward:")


def _frame() -> Session:
    """Draws the sidebar. Widgets drawn outside any page are the same widgets on every page."""
    st.set_page_config(None, str(server.ROOT / "ui" / "icon.svg"), "wide", "auto")
    st.html(server.ROOT / "ui" / "style.css")
    login.require_login()
    session = current()
    with st.sidebar:
        st.markdown(f"### {NAME}")
        files.show_upload(session)
        if uploads.is_waiting(session):  # The sliders belong to the workbook before this upload.
            status.begin_page()
        else:
            settings.show_sliders(session)
            status.begin_page()
            settings.show_buttons(session)
        status.show_forget(session)
        login.show_sign_out()
        charts.enable_pictures()
    return session


def _replace_scenario_file() -> None:
    try:
        aside = ScenarioStore(visitor.owner()).start_afresh()
    except StoreError as error:
        current().notify(str(error), "error")
    else:
        if aside:
            current().notify(f"A new file of scenarios was started. The damaged one is now {aside.name}.")


def _page(name: str) -> Any:
    return st.Page(server.ROOT / "pages" / f"{name}.py", title=_TITLES[name], default=name == "schedule")


def _menu() -> Any:
    sections = {
        doing: [_page(name) for name in pages if (server.ROOT / "pages" / f"{name}.py").exists()]
        for doing, pages in MENU.items()
    }
    return st.navigation({doing: pages for doing, pages in sections.items() if pages}, position="top")


def _about(session: Session) -> str:
    name = session.network.settings.name or session.file_name or "Unnamed network"
    source = f"From {escape(session.file_name)}." if session.file_name not in ("", name) else ""
    return f"**{escape(name)}.** {sample_notice(session.network) or source}"
