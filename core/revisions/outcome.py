"""What approving or rolling gives back: new inputs with their plan, and every change that was made."""

from dataclasses import dataclass, field

from ..domain.network import Network
from ..domain.plan import Result
from ..domain.scenario import Scenario


@dataclass(frozen=True)
class InputChange:
    """One change to the inputs."""

    sheet: str
    subject: str  # The job, tank or setting.
    text: str

    def __str__(self) -> str:
        return f"{self.sheet}, {self.subject}: {self.text}"


@dataclass
class ChangeLog:
    """Collects the changes as they are made, and the rules that the actuals contradict."""

    changes: list[InputChange] = field(default_factory=list)
    conflicts: list[str] = field(default_factory=list)

    def add(self, sheet: str, subject: str, *sentences: str) -> None:
        """Lists one change. Empty sentences are left out, and so is a change without any."""
        if any(sentences):
            self.changes.append(InputChange(sheet, subject, " ".join(filter(None, sentences))))


@dataclass(frozen=True, eq=False)
class RevisedPlan:
    """New inputs and their plan. The originals are untouched.

    Attributes:
        result: The plan on the new inputs. If there is none, its `message` says why.
        changes: Every change to the inputs, each with its `sheet`, `subject` and `text`.
        conflicts: The rules that the actuals contradict, and what was done about each.
        moves: The starts that had to move, in words.
        added: The starts that are new, such as the repeats that a longer horizon brings.
    """

    result: Result
    changes: tuple[InputChange, ...]
    conflicts: tuple[str, ...] = ()
    moves: tuple[str, ...] = ()
    added: tuple[str, ...] = ()

    @property
    def network(self) -> Network:
        """The new inputs."""
        return self.result.network

    @property
    def scenario(self) -> Scenario:
        """The settings and commitments that go with them."""
        return self.result.scenario
