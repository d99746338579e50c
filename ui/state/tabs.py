"""Which work a browser tab gets, and keeping it on disk.

A tab is named in its address. On a refresh it takes its session over, running jobs and all; after a restart
it is read from disk. A second tab starts on a copy under a name of its own, so neither overwrites the other.
"""

import logging
import secrets
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from weakref import WeakSet

import streamlit as st

from turnaround.core.errors import PlannerError
from turnaround.core.store.folder import StoreError
from turnaround.core.store.scenarios import ScenarioStore
from turnaround.core.store.work import TAB_NAME, WorkStore

from . import server, visitor
from .session import Session
from .snapshot import Snapshot, restored
from .solves import Solves

PARAMETER = "tab"
CLOSED_SECONDS = 1800  # A closed tab's session stays in memory this long, and then only on disk.
MOST_CLOSED = 16
RENEW_SECONDS = 10
log = logging.getLogger(__name__)

_lock = threading.RLock()
_tabs: dict[tuple[str, str], "BrowserTab"] = {}
_every_tab: "WeakSet[BrowserTab]" = WeakSet()  # Also those that are offline and have lost their name.


@dataclass(eq=False)
class BrowserConnection:
    """One tab's connection to the server."""

    open: bool = True

    def close(self) -> None:
        """Notes that the browser has gone."""
        self.open = False


@st.cache_resource(scope="session", on_release=BrowserConnection.close, show_spinner=False)
def _connection() -> BrowserConnection:
    """Streamlit releases a session's cached resources when its browser disconnects."""
    return BrowserConnection()


@dataclass(eq=False)
class BrowserTab:
    """A session, and where it is kept."""

    owner: str
    name: str
    session: Session
    connection: BrowserConnection | None = None
    seen: float = field(default_factory=time.time)
    saved: Snapshot = field(default_factory=Snapshot)
    stamp: str | None = None  # Of the document that this tab last read or wrote.
    file_name: str | None = None  # Of that document's workbook.
    renewed: float = 0.0
    trouble: str | None = None  # Why the latest changes are not on disk.
    forgotten: bool = False
    # A run that has been replaced may still be saving when the next run does.
    _saving: threading.Lock = field(default_factory=threading.Lock)

    @property
    def connected(self) -> bool:
        """Whether a browser is showing this work now."""
        return self.connection is not None and self.connection.open

    def save(self) -> None:
        """Writes what has changed, unless the visitor has only looked at the opening workbook."""
        with self._saving:
            self._save()

    def _save(self) -> None:
        self.seen = time.time()
        if self.forgotten or (self.stamp is None and _untouched(self.session)):
            return
        store = WorkStore(self.owner)
        try:
            snapshot = Snapshot.of(self.session, self.saved)
            if snapshot.document == self.saved.document and self._still_stored(store):
                return
            # Work on the previous workbook stays under the old name, so that the visitor can go back to it.
            other_workbook = self.file_name not in (None, self.session.file_name)
            if other_workbook or self._taken_on_disk(store):
                self.rename()
            stamp = secrets.token_hex(8)
            store.write_tab(self.name, {**snapshot.document, "stamp": stamp}, snapshot.parts)
        except StoreError as error:
            self.trouble = str(error)
            return
        except TypeError:
            log.exception("A session could not be stored.")
            self.trouble = "This is a fault in the program."
            return
        self.saved = snapshot
        self.stamp = stamp
        self.file_name = self.session.file_name
        self.trouble = None
        if self.forgotten:  # Another tab deleted everything while this one was writing.
            store.forget()

    def rename(self) -> None:
        """Takes a new name, and leaves what is stored under the old one as it is."""
        with _lock:
            if _tabs.get((self.owner, self.name)) is self:
                del _tabs[self.owner, self.name]
            self.name = secrets.token_hex(4)
            self.saved = Snapshot()
            self.file_name = None
            _tabs[self.owner, self.name] = self

    def _still_stored(self, store: WorkStore) -> bool:
        if self.seen < self.renewed + RENEW_SECONDS:
            return True
        self.renewed = self.seen
        return store.renew_tab(self.name)

    def _taken_on_disk(self, store: WorkStore) -> bool:
        """Whether a second server on the same data folder has written under this name."""
        try:
            return bool(store.read_tab(self.name)["stamp"] != self.stamp)
        except StoreError:
            return False


def current() -> Session:
    """This tab's session: where the visitor left off, or else the opening workbook."""
    state = st.session_state
    tab = this_tab()
    if tab is None and "session" in state:
        return state["session"]  # Given by a test, and kept nowhere.
    if tab is None or tab.forgotten:
        tab = _arrive(visitor.owner())
        state["browser tab"] = tab
        state["session"] = tab.session
    tab.connection = _connection()  # A browser that reconnects has a new one.
    with _lock:
        _every_tab.add(tab)
        if _tabs.setdefault((tab.owner, tab.name), tab) is not tab:
            tab.rename()  # It was offline, and another tab has carried on from its work.
    return tab.session


def this_tab() -> BrowserTab | None:
    """The tab of this run. None before `current` has been called, and for a session given by a test."""
    tab: BrowserTab | None = st.session_state.get("browser tab")
    return tab


def other_work(tab: BrowserTab) -> list[tuple[str, str, float]]:
    """The name, workbook and time of last use of what the owner has left in closed tabs."""
    store = WorkStore(tab.owner)
    found = []
    for name, used in store.tabs().items():
        held = _tabs.get((tab.owner, name))
        if name != tab.name and not (held and held.connected):
            try:
                found.append((name, str(store.read_tab(name)["file_name"]), used))
            except StoreError:
                continue
    return found


def switch_to(name: str) -> None:
    """Opens other stored work in this tab. The work on screen stays stored under its own name."""
    tab = this_tab()
    if tab:
        tab.save()
        tab.connection = None
        del st.session_state["browser tab"]
        del st.session_state["session"]
        st.session_state["wanted tab"] = name


def forget(scenarios: bool = True) -> None:
    """Deletes all that is kept for this visitor, in every tab. Raises StoreError if some of it remains."""
    owner = visitor.owner()
    with _lock:
        for tab in [tab for tab in _every_tab if tab.owner == owner]:
            _tabs.pop((owner, tab.name), None)
            tab.forgotten = True
            tab.session.retire()
    for state_key in [key for key in st.session_state if key != "visitor"]:
        del st.session_state[state_key]
    WorkStore(owner).forget()
    if scenarios:
        ScenarioStore(owner).delete_all()


def _arrive(owner: str) -> BrowserTab:
    """The work for a tab that has just opened: from memory, from disk, or else the opening workbook."""
    connection = _connection()
    with suppress(StoreError):  # The page of saved scenarios reports any trouble with them.
        ScenarioStore(owner).note_visit()
    store = WorkStore(owner)
    with _lock:
        _drop_closed()
        used = store.tabs() | {name: tab.seen for (whose, name), tab in _tabs.items() if whose == owner}
        asked = st.session_state.pop("wanted tab", None) or st.query_params.get(PARAMETER, "")
        name = asked if asked in used else max(used, key=used.__getitem__, default="")
        earlier = _tabs.get((owner, name))
        if earlier:
            return _carry_on(earlier, connection)
    trouble = None
    if name:
        try:
            own = name == asked or not TAB_NAME.fullmatch(asked)
            return _from_disk(store, owner, name, connection, own)
        except PlannerError as error:
            trouble = (
                f"Your earlier work could not be brought back. {error} Please upload your workbook again."
            )
    path = server.opening_workbook()
    session = Session(server.read_once(path).network, solves=Solves(store))
    session.open_sample(path)
    if trouble:
        session.notify(trouble, "error")
    return _new_tab(owner, session, connection)


def _new_tab(owner: str, session: Session, connection: BrowserConnection) -> BrowserTab:
    # Any sliders that the browser still shows belong to other work, so they get new keys.
    session.revision = time.time_ns()
    return BrowserTab(owner, secrets.token_hex(4), session, connection)


def _carry_on(earlier: BrowserTab, connection: BrowserConnection) -> BrowserTab:
    """Copies work that is in memory. If its tab has closed, the copy takes over the name."""
    tab = _new_tab(earlier.owner, earlier.session.duplicate(), connection)
    if not earlier.connected:
        tab.name = earlier.name
        tab.saved = earlier.saved
        tab.stamp = earlier.stamp
        tab.file_name = earlier.file_name
        earlier.session.retire()
    _tabs[tab.owner, tab.name] = tab
    return tab


def _from_disk(
    store: WorkStore, owner: str, name: str, connection: BrowserConnection, own: bool
) -> BrowserTab:
    """Restores stored work. Unless it is this tab's `own`, it is copied, since its tab may return."""
    document = store.read_tab(name)
    session = restored(store, document)
    if session.result and not session.pending:
        server.prepare(session.result)
    if own:
        # The sliders keep their keys, so a move made while the server was restarting still counts.
        session.revision = document.get("revision") or time.time_ns()
        return BrowserTab(
            owner, name, session, connection, stamp=document.get("stamp"), file_name=session.file_name
        )
    return _new_tab(owner, session, connection)


def _drop_closed() -> None:
    closed = sorted((tab for tab in _tabs.values() if not tab.connected), key=lambda tab: -tab.seen)
    for number, tab in enumerate(closed):
        if number >= MOST_CLOSED or time.time() > tab.seen + CLOSED_SECONDS:
            del _tabs[tab.owner, tab.name]
            tab.session.retire()


def _untouched(session: Session) -> bool:
    return (
        session.sample == server.opening_workbook()
        and session.reading is not None
        and session.network is session.reading.network
        and session.scenario == session.reading.scenario
        and session.effort == "standard"
        and session.baseline_is_own
        and not (session.history or session.by_hand or session.edits or session.answers or session.rejected)
    )
