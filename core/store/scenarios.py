"""Saved scenarios, in a SQLite file in the user's data folder. Nothing in it is a pickle."""

import hashlib
import json
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path

from ..domain.network import Network
from ..domain.plan import Result, plan_of
from ..domain.scenario import Scenario
from ..errors import PlannerError
from ..planner import evaluate
from ..studies.compare import Entry
from ..studies.figures import Change, Figures
from ..studies.progress import OnProgress, ShouldStop
from ..workbook import read_workbook, write_workbook
from .folder import BROWSER_OWNER, COOKIE_DAYS, FOLDER_VARIABLE, StoreError, data_folder, owner_key

# Every format has the tables `networks` and `scenarios`. A row of format N holds a workbook of format N or
# earlier, and a scenario with the controls of that time. Format 3 adds the table `expiry`.
FORMAT_VERSION = 3
LONGEST_NAME = 80
MOST_SCENARIOS = 200  # For each owner, so that one visitor cannot fill a shared disk.
MOST_BYTES = 2_000_000_000  # For all owners together.

_TABLES = (
    """CREATE TABLE networks (
        owner TEXT NOT NULL, digest TEXT NOT NULL, workbook BLOB NOT NULL, PRIMARY KEY (owner, digest))""",
    """CREATE TABLE scenarios (
        owner TEXT NOT NULL, name TEXT NOT NULL, saved TEXT NOT NULL, network TEXT NOT NULL,
        scenario TEXT NOT NULL, schedule TEXT NOT NULL, figures TEXT NOT NULL, PRIMARY KEY (owner, name))""",
)
_EXPIRY_TABLE = "CREATE TABLE IF NOT EXISTS expiry (owner TEXT PRIMARY KEY, expires REAL NOT NULL)"
_SCENARIO_COLUMNS = "owner, name, saved, network, scenario, schedule, figures"
_UNREADABLE_ROW = (ValueError, TypeError, KeyError)


class DamagedStoreError(StoreError):
    """The file of saved scenarios is damaged. `ScenarioStore.start_afresh` replaces it."""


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
        self._expires = owner.startswith(BROWSER_OWNER)

    def saved(self) -> list[Saved]:
        """The owner's scenarios, oldest first."""
        query = (
            "SELECT name, saved, scenario, schedule, figures FROM scenarios WHERE owner = ? ORDER BY rowid"
        )
        with self._transaction() as database:
            return [_saved(*row) for row in database.execute(query, (self._owner,))]

    def save(self, name: str, result: Result, *, overwrite: bool = False) -> str:
        """Saves a plan with its inputs and settings, and returns the name as it was stored."""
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
            self._renew(database)
            if _bytes_used(database) > MOST_BYTES:
                raise StoreError(
                    "This server has no room for more saved scenarios. Delete some of yours, or ask "
                    "whoever runs it. Export to Excel keeps a plan too."
                )
        return name

    def load(self, name: str) -> Entry:
        """A scenario with its network. `reopen` works out its whole plan."""
        query = "SELECT workbook FROM networks WHERE owner = ? AND digest = ?"
        with self._transaction() as database:
            when, digest, *texts = self._row(database, name)
            saved = _saved(name, when, *texts)
            (workbook,) = database.execute(query, (self._owner, digest)).fetchone()
        return Entry(name, _network(workbook), saved.scenario, saved.figures)

    def rename(self, name: str, new_name: str) -> str:
        """Renames a scenario, and returns the new name as it was stored."""
        new_name = _tidy(new_name)
        if new_name != name:
            with self._transaction(write=True) as database:
                self._row(database, name)
                self._refuse_taken(database, new_name)
                query = "UPDATE scenarios SET name = ? WHERE owner = ? AND name = ?"
                database.execute(query, (new_name, self._owner, name))
        return new_name

    def duplicate(self, name: str, new_name: str | None = None) -> str:
        """Copies a scenario, and returns the copy's name."""
        with self._transaction(write=True) as database:
            taken = self._names(database)
            stem = f"{name[: LONGEST_NAME - 10]} copy"
            copies = [stem, *(f"{stem} {number}" for number in range(2, len(taken) + 2))]
            new_name = _tidy(new_name or next(copy for copy in map(_tidy, copies) if copy not in taken))
            self._insert(database, new_name, *self._row(database, name)[1:])
        return new_name

    def delete(self, name: str) -> None:
        """Deletes one scenario."""
        with self._transaction(write=True) as database:
            self._row(database, name)
            database.execute("DELETE FROM scenarios WHERE owner = ? AND name = ?", (self._owner, name))
            self._drop_unused_networks(database)

    def delete_all(self) -> None:
        """Deletes all of this owner's scenarios."""
        if self.path.exists():
            with self._transaction(write=True) as database:
                database.execute("DELETE FROM scenarios WHERE owner = ?", (self._owner,))
                self._drop_unused_networks(database)
                self._renew(database)

    def note_visit(self) -> None:
        """Keeps this owner's scenarios until their renewed cookie expires, and deletes expired ones."""
        if self.path.exists():
            # An earlier release ignores the table `expiry`, so this leaves the format as it is.
            with self._transaction(write=True, upgrade=False) as database:
                self._renew(database)

    def start_afresh(self) -> Path | None:
        """Moves a damaged file aside, and starts a new one with every owner's rows that can still be read.

        Returns where the damaged file went, or None if the file is not damaged.
        """
        try:
            with self._transaction() as database:
                rows = database.execute("SELECT name, saved, scenario, schedule, figures FROM scenarios")
                for row in rows.fetchall():
                    _saved(*row)
                if database.execute("PRAGMA quick_check").fetchone() == ("ok",):
                    return None
        except DamagedStoreError:
            pass
        aside = self.path.with_suffix(f".damaged-{datetime.now(UTC):%Y%m%d-%H%M%S}.sqlite")
        try:
            self.path.rename(aside)
        except OSError as error:
            raise StoreError(f"{self.path.name} could not be moved aside ({error.strerror}).") from error
        with self._transaction(write=True) as database:
            _salvage(aside, database)
        return aside

    def _renew(self, database: sqlite3.Connection) -> None:
        """Once a browser's cookie has expired, nobody can reach its scenarios, so they are deleted."""
        database.execute(_EXPIRY_TABLE)
        database.execute("DELETE FROM expiry WHERE owner = ?", (self._owner,))
        now = time.time()
        if self._expires and self._names(database):
            database.execute("INSERT INTO expiry VALUES (?, ?)", (self._owner, now + COOKIE_DAYS * 86_400))
        for table in ("scenarios", "networks", "expiry"):
            query = f"DELETE FROM {table} WHERE owner IN (SELECT owner FROM expiry WHERE expires < ?)"
            database.execute(query, (now,))

    def _names(self, database: sqlite3.Connection) -> set[str]:
        return {
            name for (name,) in database.execute("SELECT name FROM scenarios WHERE owner = ?", (self._owner,))
        }

    def _row(self, database: sqlite3.Connection, name: str) -> tuple[str, ...]:
        query = (
            "SELECT saved, network, scenario, schedule, figures FROM scenarios WHERE owner = ? AND name = ?"
        )
        row = database.execute(query, (self._owner, name)).fetchone()
        if row is None:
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
    def _transaction(self, write: bool = False, upgrade: bool = True) -> Iterator[sqlite3.Connection]:
        try:
            if not self.path.exists():
                self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                self.path.touch(mode=0o600)
            # Closing without a commit rolls back.
            with closing(sqlite3.connect(self.path, timeout=20, isolation_level=None)) as database:
                database.execute("PRAGMA secure_delete = ON")
                database.execute("BEGIN IMMEDIATE" if write or not _version(database) else "BEGIN")
                _prepare(database, upgrade=write and upgrade)
                yield database
                database.execute("COMMIT")
        except (OSError, sqlite3.Error, *_UNREADABLE_ROW) as error:
            verb = "changed" if write else "read"
            code = getattr(error, "sqlite_errorname", "")
            if isinstance(error, _UNREADABLE_ROW) or code.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
                raise DamagedStoreError(
                    f"The saved scenarios could not be {verb}, because {self.path.name} is damaged."
                ) from error
            cause = error.strerror if isinstance(error, OSError) else error
            raise StoreError(
                f"The saved scenarios could not be {verb} ({cause}). "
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


def _bytes_used(database: sqlite3.Connection) -> int:
    pages, free, size = (
        database.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("page_count", "freelist_count", "page_size")
    )
    return (pages - free) * size


def _salvage(damaged: Path, database: sqlite3.Connection) -> None:
    """Copies each scenario whose row and network can still be read."""
    with suppress(sqlite3.Error), closing(sqlite3.connect(damaged)) as old:
        for row in old.execute(f"SELECT {_SCENARIO_COLUMNS} FROM scenarios"):
            owner, name, when, digest, *texts = row
            with suppress(sqlite3.Error, PlannerError, *_UNREADABLE_ROW):
                _saved(name, when, *texts)
                query = "SELECT * FROM networks WHERE owner = ? AND digest = ?"
                (network,) = old.execute(query, (owner, digest))
                database.execute("INSERT OR IGNORE INTO networks VALUES (?, ?, ?)", network)
                database.execute("INSERT INTO scenarios VALUES (?, ?, ?, ?, ?, ?, ?)", row)


def _prepare(database: sqlite3.Connection, upgrade: bool) -> None:
    version = _version(database)
    if version > FORMAT_VERSION:
        raise StoreError(
            f"The saved scenarios are in format {version}, from a newer release. Upgrade to open them."
        )
    if not version:
        for statement in _TABLES:
            database.execute(statement)
    # Older rows are read as they stand. Until the first write, the older release can still open the file.
    if not version or (upgrade and version < FORMAT_VERSION):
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
    """Writes the network and reads it back, so that nothing is saved that cannot be opened."""
    workbook = write_workbook(network)
    _network(workbook)
    return workbook


@lru_cache(maxsize=16)
def _network(workbook: bytes) -> Network:
    return read_workbook(workbook).network
