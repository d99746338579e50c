"""Reads a command's workbook, with any answers to the questions that it raises."""

import os
import shlex
import textwrap
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import Any

from ..errors import PlannerError
from ..importer import likely_answers, open_list, read_workbook
from ..importer.job_records import job_records
from ..wording import count
from ..workbook import Fault, Question, Reading, WorkbookError
from ..workbook.questions import AnswerChoice
from .terminal import FAULTY_INPUT, SUCCESS, print_json, tell

HOW_TO_ANSWER = "Settle each in the workbook, or with --answer. --likely-answers takes those shown here."
LINE_WIDTH = 100


def read(options: Namespace, lists_conversions: bool = False) -> Reading:
    """Read the command's file, and print its notes and warnings."""
    reading = _read(options, _answers(options))
    if not options.quiet:
        _tell_notes(reading, lists_conversions)
    for warning in reading.warnings:
        tell(f"Warning: {warning}")
    return reading


def check_as_json(options: Namespace) -> int:
    """Print a file's faults, warnings, open questions and jobs as one JSON object, even if it is faulty."""
    reading = imported = None
    faults: Sequence[Fault] = ()
    questions: Sequence[Question] = ()
    try:
        answers = _answers(options)
        imported = open_list(options.workbook, answers)
        reading = _read(options, answers)
        questions = reading.questions
    except WorkbookError as error:
        faults, questions = error.faults, error.questions
    # A list with open questions is shown as it reads with their likely answers.
    reading = reading or (imported.reading if imported else None)
    stand_ins = imported.illustrative if imported else frozenset()
    print_json(
        {
            "faults": list(map(str, faults)),
            "warnings": list(map(str, reading.warnings if reading else ())),
            "questions": list(map(asdict, questions)),
            "jobs": job_records(reading.network, stand_ins) if reading else [],
        }
    )
    return FAULTY_INPUT if faults else SUCCESS


def _answers(options: Namespace) -> dict[str, Any]:
    given = dict(options.answer)
    return likely_answers(options.workbook, given) if options.likely_answers else given


def _read(options: Namespace, answers: dict[str, Any]) -> Reading:
    """An answer that fits no question is an error, and one that was guessed for the user is a warning."""
    given = dict(options.answer)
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
    guessed = (
        question for name, question in answered.items() if name not in given and question.kind != "text"
    )
    return replace(reading, warnings=(*map(_guess, guessed), *reading.warnings))


def list_questions(questions: Sequence[Question], write: Callable[[str], None]) -> None:
    """Write each open question, with the flag that gives its likely answer."""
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
