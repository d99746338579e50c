"""Starts and stops what the server needs beside Streamlit.

The planner's code is imported in the background, so that the browser loads its own code at the same time.
"""

import gc
import logging
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st

# The thread that talks to browsers waits this long for the interpreter each time a page is being drawn.
# Python's own 5 ms adds up to seconds for a response that is sent in many pieces.
SWITCH_SECONDS = 0.001

_importing = threading.Lock()


@asynccontextmanager
async def lifespan(app: object) -> AsyncIterator[None]:
    """Starts the workers with the server, and ends them with it."""
    # A poll that crosses a redraw is harmless, but Streamlit would report each in the terminal.
    logging.getLogger("streamlit.runtime.app_session").addFilter(
        lambda record: "does not exist anymore" not in str(record.msg)
    )
    sys.setswitchinterval(SWITCH_SECONDS)
    if not st.get_option("server.headless"):  # Streamlit opens a browser for a script, but not for an App.
        threading.Thread(target=webbrowser.open, args=(_address(),), daemon=True).start()
    _importing.acquire()
    threading.Thread(target=_get_ready, daemon=True).start()
    yield
    await_imports()
    from .state import server

    server.stop()


def await_imports() -> None:
    """Waits for the background imports, since two threads that import the same modules can deadlock."""
    with _importing:
        pass


def _get_ready() -> None:
    # Imports make many objects that live for ever. Collecting among them is wasted time.
    gc.disable()
    try:
        from turnaround.core.store.work import tidy, work_folder

        from . import shell  # noqa: F401
        from .state import server

        server.start()
    finally:
        gc.freeze()
        gc.enable()
        _importing.release()
    server.prepare_opening()
    tidy(work_folder())


def _address() -> str:
    host = st.get_option("server.address")
    if host in (None, "", "0.0.0.0", "::"):
        host = "localhost"
    elif ":" in host:
        host = f"[{host}]"
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    return f"{scheme}://{host}:{st.get_option('server.port')}/{st.get_option('server.baseUrlPath')}"
