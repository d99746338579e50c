"""How a visitor's lists were read, remembered by their headers so that the next export goes straight in."""

import json
from collections.abc import Iterable, Mapping

from .folder import StoreError
from .work import WorkStore

MAPPINGS_FORMAT = 1
FILE_NAME = "lists.mappings"
MOST_MAPPINGS = 100


class MappingStore:
    """One owner's mappings. They lie among the owner's work, and expire or are forgotten with it."""

    def __init__(self, work: WorkStore) -> None:
        self._work = work

    def find(self, signature: str) -> dict[str, str] | None:
        """Give the answers that were accepted for a list with these headers, if there was one."""
        return (self._read() or {}).get(signature)

    def keep(self, signatures: Iterable[str], mapping: Mapping[str, str]) -> None:
        """Remember these answers under each signature. When the store is full, the oldest are dropped."""
        stored = self._read()
        if stored is None:
            raise StoreError("The remembered lists are from a newer release, and were left as they are.")
        new = dict.fromkeys(signatures, mapping)
        entries = [*((key, old) for key, old in stored.items() if key not in new), *new.items()]
        document = {"format": MAPPINGS_FORMAT, "mappings": dict(entries[-MOST_MAPPINGS:])}
        self._work.write_file(FILE_NAME, json.dumps(document).encode())

    def _read(self) -> dict[str, dict[str, str]] | None:
        """A missing or damaged file is an empty store, as the import screen can ask again. None: too new."""
        try:
            document = json.loads(self._work.read_file(FILE_NAME))
            if document["format"] > MAPPINGS_FORMAT:
                return None
            return {key: dict(mapping) for key, mapping in document["mappings"].items()}
        except (StoreError, ValueError, LookupError, TypeError, AttributeError):
            return {}
