"""Reads a command's workbook, with any answers to the questions that it raises."""

import os
import shlex
import textwrap
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..errors import PlannerError
from ..wording import count
from ..workbook import Fault, Question, Reading, WorkbookError, likely_answers, read_workbook
from ..workbook.questions import AnswerChoice
from .terminal import tell

HOW_TO_ANSWER = "Settle each in the workbook, or with --answer. --likely-answers takes those shown here."
LINE_WIDTH = 100


def read(options: Namespace, lists_conversions: bool = False) -> Reading:
    """Tells the notes and warnings. An answer that was guessed for the user is a warning."""
    given = dict(options.answer)
    answers = likely_answers(options.workbook, given) if options.likely_answers else given
    try:
        reading = read_workbook(options.workbook, answers=answers)
    except WorkbookError as error:
        for name in given.keys() & {question.id for question in error.questions}:
            tell(_no_answer(name, given[name]))
        raise
    answered = {question.id: question for question in reading.answered}
    for name, value in given.items():
        if name not in answered or answered[name].accepted(value) is None:
            raise PlannerError(_no_answer(name, value))
    guesses = [_guess(question) for name, question in answered.items() if name not in given]
    reading = replace(reading, warnings=(*guesses, *reading.warnings))
    if not options.quiet:
        _tell_notes(reading, lists_conversions)
    for warning in reading.warnings:
        tell(f"Warning: {warning}")
    return reading


def list_questions(questions: Sequence[Question], write: Callable[[str], None]) -> None:
    if questions:
        write(f"\nOpen questions. {HOW_TO_ANSWER}")
    for question in questions:
        write(f"\n{Fault(question.sheet, question.cell, '', question.text)}")
        answer = f"{question.id}={question.likely or 'ANSWER'}"
        write(f'  --answer "{answer}"' if os.name == "nt" else f"  --answer {shlex.quote(answer)}")
        if question.choices:
            choices = "; ".join(map(_choice, question.choices))
            write(
                textwrap.fill(f"Answers: {choices}.", LINE_WIDTH, initial_indent="  ", subsequent_indent="  ")
            )


def _tell_notes(reading: Reading, lists_conversions: bool) -> None:
    converted = {(conversion.sheet, conversion.cell) for conversion in reading.conversions}
    for notice in reading.notices:
        if (notice.sheet, notice.cell) not in converted:
            tell(f"Note: {notice}")
    if reading.conversions and not lists_conversions:
        tell(f"Note: `turnaround check` lists {count(len(reading.conversions), 'conversion')} of units.")


def _choice(choice: AnswerChoice) -> str:
    return choice.value if choice.label.startswith(choice.value) else f"{choice.value} ({choice.label})"


def _no_answer(name: str, value: str) -> str:
    return f"“{name}={value}” answers none of the workbook's questions. `turnaround check` lists them."


def _guess(question: Question) -> Fault:
    labels = {choice.value: choice.label for choice in question.choices}
    answer = labels.get(question.answer or "", question.answer)
    return Fault(question.sheet, question.cell, "", question.text, f"Assumed: {answer}.")
