"""Drives the dashboard through Streamlit's AppTest."""

import time
from functools import cache
from pathlib import Path

from streamlit.testing.v1 import AppTest

from turnaround.core.planner import solve
from turnaround.core.workbook import read_workbook
from turnaround.ui.state.session import Session

ROOT = Path(__file__).parents[2]
MESSY = ROOT / "tests" / "workbooks" / "messy"
TEXT_ELEMENTS = ("title", "subheader", "markdown", "caption", "info", "success", "warning", "error")


@cache
def solved(network, scenario=None):
    return solve(network, scenario, effort="quick", threads=1)


def small_network():
    """Three plants and 24 weeks."""
    return read_workbook(MESSY / "clean.xlsx").network


def open_app(page=None, network=None, scenario=None):
    """The app on one of its pages, with that network already solved."""
    network = network or small_network()
    session = Session(network, "test.xlsx", effort="quick")
    session.use_result(solved(network, scenario))
    at = AppTest.from_file(str(ROOT / "app.py"), default_timeout=60)
    at.session_state["session"] = session
    return checked((at.switch_page(page) if page else at).run())


def settle(at, timeout=120):
    """Reruns, as the browser's polling would, until no job is left."""
    session, deadline = at.session_state["session"], time.monotonic() + timeout
    while True:
        tickets = session.tickets
        for ticket in tickets:
            assert ticket.job.wait(deadline - time.monotonic()), "a job did not finish"
        checked(at.run())
        if not session.solving and all(ticket in tickets for ticket in session.tickets):
            return at


def checked(at):
    assert not at.exception, f"{at.exception[0].message}\n{''.join(at.exception[0].stack_trace)}"
    return at


def press(at, label):
    return checked(next(button for button in at.button if button.label == label).click().run())


def page_text(at):
    """The page's words and figures, with Markdown's escapes taken out."""
    lines = [element.value for kind in TEXT_ELEMENTS for element in getattr(at, kind)]
    lines += [f"{metric.label}: {metric.value}" for metric in at.metric]
    lines += [table.value.to_csv(index=False) for table in at.table]
    return "\n".join(lines).replace("\\", "").replace("\u2060", "")
