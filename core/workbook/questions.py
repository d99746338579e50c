"""What the reader cannot settle by itself, in a form that the user can answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

Answers = Mapping[str, Any]  # By question id: a choice's value, an ISO date, a number or text.
AnswerKind = Literal["choice", "date", "number", "text"]
IGNORE = "ignore"  # The answer that leaves a sheet or column out.


@dataclass(frozen=True)
class AnswerChoice:
    """One possible answer."""

    value: str
    label: str


@dataclass(frozen=True)
class Question:
    """Something that the user can settle.

    Its id is made of titles and headers, not positions, so an answer still holds when rows are added.
    """

    id: str
    sheet: str
    cell: str
    text: str
    choices: tuple[AnswerChoice, ...]  # Empty unless its kind is "choice".
    likely: str
    kind: AnswerKind = "choice"
    blocking: bool = True  # There is no plan until it is answered.
    answer: str | None = None

    def accepted(self, answer: Any) -> str | None:
        """Return the answer as text, or None if it does not answer this question."""
        text = str(answer)
        if self.kind == "text":
            return "" if answer is None else text
        try:
            if self.kind == "date":
                return date.fromisoformat(text[:10]).isoformat()
            if self.kind == "number":
                return f"{float(text):.15g}" if 0 < float(text) < 1e15 else None
        except ValueError:
            return None
        return text if any(choice.value == text for choice in self.choices) else None
