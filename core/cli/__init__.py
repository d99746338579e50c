"""The `turnaround` command. Heavy libraries are imported only by the command that needs them."""

import logging
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from io import TextIOWrapper
from time import monotonic

from ..errors import AuditError, PlannerError
from .arguments import parser
from .terminal import FAULTY_INPUT, INTERRUPTED, OUR_FAULT, never_fail_to_encode, tell


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command and returns its exit status."""
    began = monotonic()
    try:
        options = parser().parse_args(argv)
        options.began = began
        module, function = options.command
        return getattr(import_module(f".{module}", __name__), function)(options)
    except SystemExit as exit:
        return int(exit.code or 0)
    except PlannerError as error:
        tell(str(error))
        if questions := getattr(error, "questions", ()):
            import_module(".reading", __name__).list_questions(questions, tell)
        return OUR_FAULT if isinstance(error, AuditError) else FAULTY_INPUT
    except KeyboardInterrupt:
        tell("Stopped.")
        return INTERRUPTED
    except Exception as error:
        if os.environ.get("TURNAROUND_DEBUG"):
            raise
        tell(f"Turnaround Planner failed unexpectedly ({type(error).__name__}: {error}).")
        tell("Your files are unchanged. Set TURNAROUND_DEBUG=1 to see the details for a report.")
        return OUR_FAULT


def run() -> None:
    """The entry point of the installed command. It exits with the command's status."""
    streams = [stream for stream in (sys.stdout, sys.stderr) if isinstance(stream, TextIOWrapper)]
    for stream in streams:
        never_fail_to_encode(stream)
    if os.environ.get("TURNAROUND_DEBUG"):
        logging.basicConfig(format="%(module)s: %(message)s")
        logging.getLogger(__name__.removesuffix(".cli")).setLevel(logging.DEBUG)
    status = main()
    with suppress(OSError):
        for stream in streams:
            stream.flush()
        if threading.active_count() == 1:
            sys.exit(status)
    # An orderly exit would wait for an abandoned solver, or crash under it, or flush a closed pipe again.
    os._exit(status)
