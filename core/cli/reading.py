"""Reads a command's workbook, with any answers to the questions that it raises."""

from argparse import Namespace
from collections.abc import Callable, Sequence

from ..workbook import Fault, Reading, read_workbook
from ..workbook.questions import Question
from .terminal import tell

HOW_TO_ANSWER = (
    "Settle each in the workbook, or give its --answer, or take the likely answers with --likely-answers."
)


def read(options: Namespace) -> Reading:
    """Tells the warnings. An answer that was guessed for the user is one of them."""
    reading = read_workbook(options.workbook)
    for notice in () if options.quiet else reading.notices:
        tell(f"Note: {notice}")
    for warning in reading.warnings:
        tell(f"Warning: {warning}")
    return reading


def list_questions(questions: Sequence[Question], write: Callable[[str], None]) -> None:
    if not questions:
        return
    write(f"\nOpen questions. {HOW_TO_ANSWER}")
    for question in questions:
        write(f"\n{Fault(question.sheet, question.cell, '', question.text)}")
        write(f'  --answer "{question.id}={question.likely or "…"}"')
        for choice in question.choices:
            write(f"    {choice.value}: {choice.label}{' (likely)' * (choice.value == question.likely)}")
