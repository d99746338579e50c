"""Saved scenarios, in a SQLite file in the user's data folder. Nothing in it is a pickle."""

import hashlib
import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path

from ..domain.network import Network
from ..domain.plan import Result, plan_of
from ..domain.scenario import Scenario
from ..planner import evaluate
from ..studies.compare import Entry
from ..studies.figures import Change, Figures
from ..studies.progress import OnProgress, ShouldStop
from ..workbook import read_workbook, write_workbook
from .folder import FOLDER_VARIABLE, StoreError, data_folder, owner_key

# Format 2 has the tables of format 1. Its workbooks may be programmes, and its scenarios have more controls.
FORMAT_VERSION = 2
LONGEST_NAME = 80
MOST_SCENARIOS = 200  # For each owner, so that one visitor cannot fill a shared disk.

_TABLES = (
    """CREATE TABLE networks (
        owner TEXT NOT NULL, digest TEXT NOT NULL, workbook BLOB NOT NULL, PRIMARY KEY (owner, digest))""",
    """CREATE TABLE scenarios (
        owner TEXT NOT NULL, name TEXT NOT NULL, saved TEXT NOT NULL, network TEXT NOT NULL,
        scenario TEXT NOT NULL, schedule TEXT NOT NULL, figures TEXT NOT NULL, PRIMARY KEY (owner, name))""",
)


@dataclass(frozen=True)
class Saved:
    """A saved scenario without its network, which takes longer to read."""

    name: str
    saved: datetime
    scenario: Scenario
    figures: Figures


class ScenarioStore:
    """One owner's scenarios. Every change is one transaction, so it happens wholly or not at all."""

    def __init__(self, owner: str = "local", path: str | Path | None = None) -> None:
        self.path = Path(path or data_folder() / "scenarios.sqlite")
        self._owner = owner_key(owner)

    def saved(self) -> list[Saved]:
        """Oldest first."""
        query = (
            "SELECT name, saved, scenario, schedule, figures FROM scenarios WHERE owner = ? ORDER BY rowid"
        )
        with self._transaction() as database:
            return [_saved(*row) for row in database.execute(query, (self._owner,))]

    def save(self, name: str, result: Result, *, overwrite: bool = False) -> str:
        """Returns the name as it was stored."""
        name = _tidy(name)
        figures = Figures.of(result).to_dict()
        texts = [json.dumps(part) for part in (result.scenario.to_dict(), figures.pop("schedule"), figures)]
        # Equal networks that were typed in different units must each come back in their own.
        network = result.network
        digest = hashlib.sha256(f"{network.digest}{network.settings.shown_in}".encode()).hexdigest()
        workbook = _workbook(network, digest)
        with self._transaction(write=True) as database:
            if overwrite:
                database.execute("DELETE FROM scenarios WHERE owner = ? AND name = ?", (self._owner, name))
            self._insert(database, name, digest, *texts)
            database.execute(
                "INSERT OR IGNORE INTO networks VALUES (?, ?, ?)", (self._owner, digest, workbook)
            )
            self._drop_unused_networks(database)
        return name

    def load(self, name: str) -> Entry:
        query = "SELECT workbook FROM networks WHERE owner = ? AND digest = ?"
        with self._transaction() as database:
            when, digest, *texts = self._row(database, name)
            saved = _saved(name, when, *texts)
            (workbook,) = database.execute(query, (self._owner, digest)).fetchone()
        return Entry(name, _network(workbook), saved.scenario, saved.figures)

    def rename(self, name: str, new_name: str) -> str:
        if (new_name := _tidy(new_name)) != name:
            with self._transaction(write=True) as database:
                self._row(database, name)
                self._refuse_taken(database, new_name)
                query = "UPDATE scenarios SET name = ? WHERE owner = ? AND name = ?"
                database.execute(query, (new_name, self._owner, name))
        return new_name

    def duplicate(self, name: str, new_name: str | None = None) -> str:
        with self._transaction(write=True) as database:
            taken = self._names(database)
            copies = (
                f"{name[: LONGEST_NAME - 10]} copy{f' {n}' * (n > 1)}" for n in range(1, len(taken) + 2)
            )
            new_name = _tidy(new_name or next(copy for copy in map(_tidy, copies) if copy not in taken))
            self._insert(database, new_name, *self._row(database, name)[1:])
        return new_name

    def delete(self, name: str) -> None:
        with self._transaction(write=True) as database:
            self._row(database, name)
            database.execute("DELETE FROM scenarios WHERE owner = ? AND name = ?", (self._owner, name))
            self._drop_unused_networks(database)

    def delete_all(self) -> None:
        if self.path.exists():
            with self._transaction(write=True) as database:
                database.execute("DELETE FROM scenarios WHERE owner = ?", (self._owner,))
                self._drop_unused_networks(database)

    def _names(self, database: sqlite3.Connection) -> set[str]:
        return {
            name for (name,) in database.execute("SELECT name FROM scenarios WHERE owner = ?", (self._owner,))
        }

    def _row(self, database: sqlite3.Connection, name: str) -> tuple[str, ...]:
        query = (
            "SELECT saved, network, scenario, schedule, figures FROM scenarios WHERE owner = ? AND name = ?"
        )
        if (row := database.execute(query, (self._owner, name)).fetchone()) is None:
            raise StoreError(f"There is no saved scenario called “{name}”.")
        return row

    def _refuse_taken(self, database: sqlite3.Connection, name: str) -> None:
        if name in self._names(database):
            raise StoreError(
                f"A scenario called “{name}” is already saved. Choose another name, or delete it first."
            )

    def _insert(self, database: sqlite3.Connection, name: str, *columns: str) -> None:
        self._refuse_taken(database, name)
        if len(self._names(database)) >= MOST_SCENARIOS:
            raise StoreError(f"{MOST_SCENARIOS} scenarios are saved, which is the limit. Delete one first.")
        now = datetime.now(UTC).isoformat(timespec="seconds")
        database.execute(
            "INSERT INTO scenarios VALUES (?, ?, ?, ?, ?, ?, ?)", (self._owner, name, now, *columns)
        )

    def _drop_unused_networks(self, database: sqlite3.Connection) -> None:
        database.execute(
            "DELETE FROM networks WHERE owner = :owner "
            "AND digest NOT IN (SELECT network FROM scenarios WHERE owner = :owner)",
            {"owner": self._owner},
        )

    @contextmanager
    def _transaction(self, write: bool = False) -> Iterator[sqlite3.Connection]:
        try:
            if not self.path.exists():
                self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                self.path.touch(mode=0o600)
            # Closing without a commit rolls back.
            with closing(sqlite3.connect(self.path, timeout=20, isolation_level=None)) as database:
                database.execute("PRAGMA secure_delete = ON")
                database.execute("BEGIN IMMEDIATE" if write or not _version(database) else "BEGIN")
                _prepare(database, write)
                yield database
                database.execute("COMMIT")
        except (OSError, sqlite3.Error, ValueError, TypeError, KeyError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise StoreError(
                f"The saved scenarios could not be {'changed' if write else 'read'} ({cause}). "
                f"Nothing was altered. Check {self.path.name} in the data folder, "
                f"or set {FOLDER_VARIABLE} to another folder."
            ) from error


def reopen(entry: Entry, *, on_progress: OnProgress = None, should_stop: ShouldStop = None) -> Result:
    """The whole plan of a saved scenario, worked out again from its schedule and audited. One short solve."""
    saved = entry.figures
    if saved.profit is None:
        return Result(
            network=entry.network, scenario=entry.scenario, status=saved.status, message=saved.message
        )
    result = evaluate(entry.network, entry.scenario, saved.schedule)
    change = Change.between(saved, Figures.of(result))
    if change is None or change.amount:
        return result
    bound = None if saved.bound is None else max(saved.bound, plan_of(result).profit)
    return replace(
        result, status=saved.status, message=saved.message, bound=bound, interrupted=saved.interrupted
    )


def _version(database: sqlite3.Connection) -> int:
    return database.execute("PRAGMA user_version").fetchone()[0]


def _prepare(database: sqlite3.Connection, write: bool) -> None:
    if (version := _version(database)) > FORMAT_VERSION:
        raise StoreError(
            f"The saved scenarios are in format {version}, from a newer release. Upgrade to open them."
        )
    if not version:
        for statement in _TABLES:
            database.execute(statement)
    # Older rows are read as they stand. Until the first write, the older release can still open the file.
    if not version or (write and version < FORMAT_VERSION):
        database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def _tidy(name: str) -> str:
    name = " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())
    if not 1 <= len(name) <= LONGEST_NAME:
        raise StoreError(f"Give the scenario a name of 1 to {LONGEST_NAME} characters.")
    return name


def _saved(name: str, when: str, scenario: str, schedule: str, figures: str) -> Saved:
    values = {**json.loads(figures), "schedule": json.loads(schedule)}
    return Saved(
        name,
        datetime.fromisoformat(when),
        Scenario.from_dict(json.loads(scenario)),
        Figures.from_dict(values),
    )


@lru_cache(maxsize=4)
def _workbook(network: Network, digest: str) -> bytes:
    """Read back at once, so that nothing is saved that cannot be opened."""
    workbook = write_workbook(network)
    _network(workbook)
    return workbook


@lru_cache(maxsize=16)
def _network(workbook: bytes) -> Network:
    return read_workbook(workbook).network
