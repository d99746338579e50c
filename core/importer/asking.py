"""Settles a choice about a list: by the user's answer, by a sure guess, or by asking."""

from collections.abc import Mapping
from dataclasses import replace

from ..workbook.faults import Fault, Log


def settle(
    log: Log,
    key: str,
    place: Fault,
    choices: Mapping[str, str],
    likely: str,
    sure: bool = False,
    blocking: bool = True,
) -> str:
    """The answer to go on with. `place.problem` is the question, which is asked unless the guess is sure."""
    if sure and key not in log.answers:
        return likely
    fault = replace(place, remedy=f"The likely answer is “{choices[likely]}”.")
    return log.ask(key, fault, place.problem, choices, likely, None if blocking or sure else likely)


def is_open(log: Log, key: str) -> bool:
    """Whether this question has been asked and has no answer yet."""
    return any(question.id == key for question in log.questions)
