"""Turns a session into a document for the disk, and restores it from one."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from turnaround.core.domain.network import Network
from turnaround.core.domain.plan import Result
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Scenario
from turnaround.core.errors import PlannerError
from turnaround.core.store import codec
from turnaround.core.store.folder import StoreError
from turnaround.core.store.plans import audited_result, code_version, result_record
from turnaround.core.store.work import WorkStore, part_name
from turnaround.core.workbook import WorkbookError

from .session import Notice, Rejected, Session
from .solves import Solves
from .tasks import PlanRequest

_PLAIN = ("file_name", "effort", "by_hand", "own_name", "chosen_name", "upload_number", "error")


@dataclass
class Snapshot:
    """A session's document, with a function that encodes each large part that it names."""

    document: dict[str, Any] = field(default_factory=dict)
    parts: dict[str, Callable[[], bytes]] = field(default_factory=dict)
    names: dict[int, tuple[object, str]] = field(default_factory=dict)  # By the identity of what was named.

    @classmethod
    def of(cls, session: Session, earlier: "Snapshot") -> "Snapshot":
        """Describes a session. Parts that `earlier` has named already are not encoded again."""
        made = cls()

        def part(value: Any, encode: Callable[[Any], bytes] = codec.dumps) -> str:
            known = made.names.get(id(value)) or earlier.names.get(id(value))
            if known is None and isinstance(value, Network):
                known = (value, part_name(value.placed_digest.encode()))
            data = b"" if known else encode(value)
            made.names[id(value)] = known = known or (value, part_name(data))
            made.parts[known[1]] = lambda: data or encode(value)
            return known[1]

        def plan(result: Result | None) -> dict[str, Any] | None:
            if result is None:
                return None
            return {
                "network": part(result.network),
                "scenario": result.scenario.to_dict(),
                "schedule": codec.plain(result.start_periods),
                "part": part(result, lambda each: json.dumps(result_record(each)).encode()),
            }

        reading = session.reading
        rejected = session.rejected
        edits = session.edits
        made.document = {
            **{name: getattr(session, name) for name in _PLAIN},
            "code": code_version(),
            "revision": session.revision,
            "network": part(session.network),
            "scenario": session.scenario.to_dict(),
            "reading": reading and [part(reading.network), part(reading, _without_network)],
            "source": part(session.source, bytes) if session.source else None,
            "rejected": rejected
            and [rejected.file_name, part(rejected.data, bytes), part(rejected.error, _arguments)],
            "warnings": part(session.warnings),
            "answers": codec.plain(session.answers),
            "notices": [asdict(notice) for notice in session.notices],
            "draft of": part(session.draft_of) if edits else None,
            "edits": {title: part(table) for title, table in edits.items()},
            "result": plan(session.result),
            "refusal": plan(session.refusal),
            "references": {name: plan(result) for name, result in session.references.items()},
            "wanted": {name: [part(on), _record(request)] for name, (on, request) in session.wanted.items()},
            "asked": _record(session.asked) if session.asked and (session.pending or session.error) else None,
        }
        return made


def restored(store: WorkStore, document: dict[str, Any]) -> Session:
    """Rebuilds a session from its document. A plan that is lost is worked out again.

    Raises StoreError if the inputs or settings are lost.
    """
    try:
        return _Restorer(store, document).session()
    except codec.UNREADABLE as error:
        raise StoreError("A file in the data folder is damaged.") from error


class _Restorer:
    """Rebuilds one session. It reads each network once, however many plans use it."""

    def __init__(self, store: WorkStore, document: dict[str, Any]) -> None:
        self.store = store
        self.document = document
        self.values: dict[str, Any] = {}

    def session(self) -> Session:
        document = self.document
        session = Session(self.value(document["network"]), solves=Solves(self.store))
        for name in _PLAIN:
            setattr(session, name, document[name])
        session.scenario = Scenario.from_dict(document["scenario"])
        resolve(session.network, session.scenario)
        session.answers = codec.revived(document["answers"])
        session.notices = [Notice(**notice) for notice in document["notices"]]
        self.add_workbook(session)
        self.add_plans(session)
        return session

    def add_workbook(self, session: Session) -> None:
        document = self.document
        try:
            if document["edits"]:
                session.draft_of = self.value(document["draft of"])
                session.stored_edits = {title: self.value(name) for title, name in document["edits"].items()}
        except (StoreError, *codec.UNREADABLE):
            session.draft_of = None
            session.notify("The editor's tables were damaged on disk. It shows the inputs in use.", "warning")
        try:
            session.warnings = self.value(document["warnings"])
            if document["reading"]:
                network, rest = map(self.value, document["reading"])
                session.reading = replace(rest, network=network)
            session.source = document["source"] and self.store.read_part(document["source"])
            if document["rejected"]:  # It may be waiting for answers.
                file_name, data, error = document["rejected"]
                refusal = WorkbookError(*self.value(error))
                session.rejected = Rejected(file_name, self.store.read_part(data), refusal)
        except (StoreError, *codec.UNREADABLE):
            text = "The warnings about your workbook could not be brought back. Upload it again to see them."
            session.notify(text, "warning")

    def add_plans(self, session: Session) -> None:
        document = self.document
        session.result = self.plan(document["result"])
        session.refusal = self.plan(document["refusal"])
        for name, record in document["references"].items():
            try:
                found = self.plan(record)
                if found:
                    session.references[name] = found
                else:
                    session.wanted[name] = (self.value(record["network"]), _again(record))
            except StoreError:
                session.notify(
                    "A plan to compare with was damaged on disk. Choose a baseline again.", "warning"
                )
        for name, (network, record) in document["wanted"].items():
            session.wanted[name] = (self.value(network), _request(record))
        if document["asked"]:
            asked = _request(document["asked"])
            own = session.wanted.get("own")
            session.asked = own[1] if own and own[0] is session.network and own[1] == asked else asked
            session.pending = not session.error
        elif document["refusal"] and not session.refusal:
            session.asked = PlanRequest(session.scenario, effort=session.effort)
            session.pending = True
        elif document["result"] and not session.result and not session.refusal:
            session.asked = _again(document["result"], session.by_hand)
            session.pending = True

    def plan(self, record: dict[str, Any] | None) -> Result | None:
        """A stored plan. None if it is damaged, or was priced by another version of the program."""
        if record is None or self.document["code"] != code_version():
            return None
        name = record["part"]
        try:
            if name not in self.values:
                stored = json.loads(self.store.read_part(name))
                self.values[name] = audited_result(stored, self.value(record["network"]))
        except (PlannerError, *codec.UNREADABLE):
            return None
        result: Result = self.values[name]
        return result

    def value(self, name: str) -> Any:
        if name not in self.values:
            self.values[name] = codec.loads(self.store.read_part(name))
        return self.values[name]


def _without_network(reading: Any) -> bytes:
    return codec.dumps(replace(reading, network=None))


def _arguments(error: WorkbookError) -> bytes:
    return codec.dumps([error.faults, error.questions, error.answered])


def _record(request: PlanRequest) -> dict[str, Any]:
    return {**codec.plain({**vars(request), "scenario": None}), "scenario": request.scenario.to_dict()}


def _request(record: dict[str, Any]) -> PlanRequest:
    return PlanRequest(**{**codec.revived(record), "scenario": Scenario.from_dict(record["scenario"])})


def _again(record: dict[str, Any], by_hand: bool = False) -> PlanRequest:
    """The request that prices a stored plan's schedule again."""
    scenario = Scenario.from_dict(record["scenario"])
    if not record["schedule"]:
        return PlanRequest(scenario)
    return PlanRequest(
        scenario, "by hand" if by_hand else "restored", start=codec.revived(record["schedule"])
    )
