"""A visitor's unsaved work and finished solves, as files in a folder of their own.

A tab's document is small, and names the large parts (networks, plans, the upload) that it uses. Every file is
compressed with a checksum and replaced in one step, so damage is noticed and goes no further.
"""

import hashlib
import json
import os
import re
import secrets
import shutil
import threading
import time
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..domain.network import Network
from ..domain.scenario import Scenario
from ..errors import PlannerError
from . import codec
from .folder import FOLDER_VARIABLE, StoreError, data_folder, owner_key
from .plans import Solved, audited_result, code_version, result_record

# Format 2 may hold networks and scenarios of workbook format 3, and schedules that count days.
WORK_FORMAT = 2
KEPT_DAYS = 90
MOST_TABS = 12
MOST_SOLVES = 100
OWNER_BYTES = 250_000_000
FOLDER_BYTES = 2_000_000_000
LOOSE_SECONDS = 60  # Another server on the same folder may be about to name a part that it has just written.
TIDY_SECONDS = 600
TAB_NAME = re.compile(r"[0-9a-f]{8}")

_lock = threading.RLock()
_tidied: dict[Path, float] = {}


class WorkStore:
    """One owner's files."""

    def __init__(self, owner: str, root: Path | None = None) -> None:
        self.folder = (root or work_folder()) / owner_key(owner)[:32]

    def tabs(self) -> dict[str, float]:
        """The name of each stored tab, with the time of its last use. The latest comes first."""
        return {path.stem: status.st_mtime for path, status in _listed(self.folder, "*.tab")}

    def read_tab(self, tab: str) -> dict[str, Any]:
        """A tab's document. Raises StoreError if it is missing, damaged or from a newer release."""
        with _explained("read"):
            document: dict[str, Any] = json.loads(_read(self._tab_path(tab)))
            if document["format"] > WORK_FORMAT:
                raise StoreError("It is from a newer release. Upgrade to open it.")
            return document

    def read_part(self, name: str) -> bytes:
        """One of the large parts that a tab's document names."""
        return self.read_file(f"{name}.part")

    def read_file(self, name: str) -> bytes:
        """A file in the owner's folder. Raises StoreError if it is missing or damaged."""
        with _explained("read"):
            return _read(self.folder / name)

    def write_file(self, name: str, data: bytes) -> None:
        """Replaces a small file in the owner's folder. It is kept for as long as any of their tabs."""
        with _explained("written"):
            self._write(self.folder / name, data)

    def write_tab(
        self, tab: str, document: Mapping[str, Any], parts: Mapping[str, Callable[[], bytes]]
    ) -> None:
        """Stores a tab's document. A part is named by its content, so it is made only if it is new."""
        with _explained("written"):
            for name, make in parts.items():
                path = self.folder / f"{name}.part"
                if not _renew(path):
                    self._write(path, make())
            whole = {**document, "format": WORK_FORMAT, "parts": list(parts)}
            self._write(self._tab_path(tab), json.dumps(whole).encode())
            self._trim()

    def renew_tab(self, tab: str) -> bool:
        """Marks a tab as used now. Returns False if it is no longer stored."""
        return _renew(self._tab_path(tab))

    def solve(self, network: Network, scenario: Scenario) -> Solved | None:
        """The cached solve for these inputs and this version of the code, after a fresh audit."""
        path = self._solve_path(network, scenario)
        try:
            record = json.loads(_read(path))
            result = audited_result(record["result"], network)
            solved = Solved(result, record["effort"], record["held to"])
        except (OSError, PlannerError, *codec.UNREADABLE):
            return None
        _renew(path)
        return solved if result.scenario == scenario else None

    def keep_solve(self, solved: Solved) -> None:
        """Caches a solve. A failure to write is ignored, since the solve can be done again."""
        result = solved.result
        with suppress(OSError):
            record = {"effort": solved.effort, "held to": solved.held_to, "result": result_record(result)}
            self._write(self._solve_path(result.network, result.scenario), json.dumps(record).encode())
            self._trim()

    def forget(self) -> None:
        """Deletes all of the owner's files."""
        with _explained("deleted"), _lock, suppress(FileNotFoundError, NotADirectoryError):
            shutil.rmtree(self.folder)

    def _tab_path(self, tab: str) -> Path:
        if not TAB_NAME.fullmatch(tab):
            raise StoreError("There is no such tab.")
        return self.folder / f"{tab}.tab"

    def _solve_path(self, network: Network, scenario: Scenario) -> Path:
        # 120 and 120.0 are one setting.
        settings = json.dumps(json.loads(codec.dumps(scenario), parse_int=float))
        return (
            self.folder
            / f"{part_name(f'{code_version()} {network.placed_digest} {settings}'.encode())}.solve"
        )

    def _write(self, path: Path, data: bytes) -> None:
        for folder in (self.folder.parents[1], self.folder.parent, self.folder):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = self.folder / f"{secrets.token_hex(8)}.new"
        try:
            with draft.open("xb") as file:
                file.write(zlib.compress(data, 1))
                file.flush()
                os.fsync(file.fileno())
            with _lock:
                draft.replace(path)
        finally:
            with suppress(OSError):
                draft.unlink()

    def _trim(self) -> None:
        """Keeps the owner within their limits, by deleting cached solves first and then the oldest tabs."""
        with _lock:
            room = OWNER_BYTES
            parts = dict(_listed(self.folder, "*.part"))
            used: set[Path] = set()
            for number, (path, status) in enumerate(_listed(self.folder, "*.tab")):
                own = (self._parts_of(path) & parts.keys()) - used
                size = status.st_size + sum(parts[part].st_size for part in own)
                if number and (number >= MOST_TABS or size > room):
                    _remove(path)
                else:
                    used |= own
                    room -= size
            for path, status in [*parts.items(), *_listed(self.folder, "*.new")]:
                if path not in used and time.time() > status.st_mtime + LOOSE_SECONDS:
                    _remove(path)
            for number, (path, status) in enumerate(_listed(self.folder, "*.solve")):
                room -= status.st_size
                if number >= MOST_SOLVES or room < 0:
                    _remove(path)
        root = self.folder.parent
        if root not in _tidied or time.monotonic() > _tidied[root] + TIDY_SECONDS:
            tidy(root)

    def _parts_of(self, path: Path) -> set[Path]:
        try:
            return {self.folder / f"{name}.part" for name in json.loads(_read(path))["parts"]}
        except codec.UNREADABLE:
            return set()


def work_folder() -> Path:
    """The folder that holds a folder for each owner."""
    return data_folder() / "work"


def part_name(content: bytes) -> str:
    """The name under which this content is stored."""
    return hashlib.sha256(content).hexdigest()[:32]


def tidy(root: Path) -> None:
    """Deletes the files that have expired.

    If the folder is still over its limit, it deletes cached solves first, and then the work of the visitors
    who have been away longest.
    """
    _tidied[root] = time.monotonic()
    with _lock, suppress(OSError):
        expired = time.time() - KEPT_DAYS * 86_400
        files = _listed(root, "*/*")
        tabs_in_use = {
            path.parent for path, status in files if path.suffix == ".tab" and status.st_mtime > expired
        }
        owners: dict[Path, int] = {}  # The bytes in each owner's folder, the latest visitor first.
        solves = []
        for path, status in files:
            lasts_with_tabs = path.suffix not in (".tab", ".solve") and path.parent in tabs_in_use
            if status.st_mtime <= expired and not lasts_with_tabs:
                _remove(path)
            elif path.suffix == ".solve":
                solves.append((path, status.st_size))
            else:
                owners[path.parent] = owners.get(path.parent, 0) + status.st_size
        room = FOLDER_BYTES
        for folder, size in owners.items():
            if size > room:
                shutil.rmtree(folder, ignore_errors=True)
            else:
                room -= size
        for path, size in solves:
            room -= size
            if room < 0:
                _remove(path)
        for folder in root.iterdir():
            with suppress(OSError):
                if folder.stat().st_mtime <= time.time() - LOOSE_SECONDS:
                    folder.rmdir()  # Only if it is empty.


def _listed(folder: Path, pattern: str) -> list[tuple[Path, os.stat_result]]:
    """The matching files with their status, the most recently changed first."""
    found = []
    with suppress(OSError):
        for path in folder.glob(pattern):
            with suppress(OSError):
                found.append((path, path.stat()))
    return sorted(found, key=lambda item: -item[1].st_mtime_ns)


def _read(path: Path) -> bytes:
    with _lock:  # Windows cannot replace a file while it is being read.
        packed = path.read_bytes()
    try:
        return zlib.decompress(packed)
    except zlib.error:
        _remove(path)  # Otherwise a damaged part would count as stored, and never be written again.
        raise


def _renew(path: Path) -> bool:
    try:
        os.utime(path, (time.time(),) * 2)
    except OSError:
        return False
    return True


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


@contextmanager
def _explained(verb: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StoreError(
            f"The data folder could not be {verb} ({error.strerror or 'an error of the disk'}). "
            f"Check its free space and permissions, or set {FOLDER_VARIABLE} to another folder."
        ) from error
    except codec.UNREADABLE as error:
        raise StoreError("A file in the data folder is damaged.") from error
