"""The commands and their options."""

import math
import re
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction
from collections.abc import Callable
from pathlib import Path
from typing import Any

CONTROLS = (
    "crew", "cycle", "storage", "price", "demand", "feed-price", "budget",
    "moves", "move-limit", "due-buffer",
)  # fmt: skip
EXIT_STATUS = (
    "Exit status: 0 with a plan or a clean check; 2 for a faulty workbook or arguments; "
    "3 when no plan exists or none was found in time."
)


def parser() -> ArgumentParser:
    """The parser for every command and option."""
    top = ArgumentParser(
        prog="turnaround",
        description="Plans plant turnarounds together with production, stocks and sales.",
        epilog=EXIT_STATUS,
    )
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, module: str, summary: str) -> ArgumentParser:
        own = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        own.set_defaults(command=(module, name))
        return own

    _app(command("app", "dashboard", "start the dashboard"))
    sample = command("sample", "files", "write a sample workbook, by default the 31-plant network")
    sample.add_argument("out", type=Path, metavar="OUT.xlsx")
    which = sample.add_mutually_exclusive_group()
    which.add_argument("--refiner", action="store_true", help="an invented refiner's programme of named jobs")
    which.add_argument("--small", action="store_true", help="a small network to learn the format from")
    template = command("template", "files", "write a workbook to fill in")
    template.add_argument("out", type=Path, metavar="OUT.xlsx")
    template.add_argument(
        "--job-list", action="store_true", help="only jobs and lost margins, with no network"
    )
    check = command("check", "files", "list a workbook's faults and open questions, and say how it was read")
    check.add_argument("workbook", type=Path, metavar="FILE", help="a workbook, or a list of jobs")
    check.add_argument("--mark", type=Path, metavar="OUT.xlsx", help="write a copy with faulty cells marked")
    check.add_argument("--tidy", type=Path, metavar="OUT.xlsx", help="write the inputs as they were read")
    check.add_argument("--json", action="store_true", help="print the faults, questions and jobs as JSON")
    check.set_defaults(quiet=False)
    _answers(check)
    _solve(command("solve", "solving", "find the most profitable plan"))
    _sweep(command("sweep", "studies", "solve for several values of one control"))
    _risk(command("risk", "risk", "test the plan against overruns, shutdowns and uncertain markets"))
    _roll(command("roll", "rolling", "carry a result workbook's plan forward to a date"))
    return top


def _app(command: ArgumentParser) -> None:
    command.add_argument("--port", type=_whole(1, 65535), metavar="N", help="8501, or the next that is free")
    command.add_argument(
        "--host", default="127.0.0.1", metavar="H", help="address to listen on (%(default)s)"
    )
    command.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="a name visitors use; may be repeated",
    )
    command.add_argument("--no-browser", action="store_true", help="do not open a browser")
    command.add_argument("--scheduler", metavar="ADDRESS", help="offer this Dask cluster for long studies")


def _solve(command: ArgumentParser) -> None:
    _planning(command)
    _exports(command)
    command.add_argument(
        "--compare", action=BooleanOptionalAction,
        help="compare with the approved or stored plan, and price a buffer and the jobs left out",
    )  # fmt: skip
    command.add_argument(
        "--method", choices=("search", "milp"), default="search", help="milp hands HiGHS the whole model"
    )
    command.add_argument(
        "--workers", type=_whole(1), metavar="N", help="threads that search side by side (2)"
    )
    command.add_argument(
        "--fewest-moves", action="store_true", help="move the fewest turnarounds from the workbook's plan"
    )


def _roll(command: ArgumentParser) -> None:
    add = command.add_argument
    add("workbook", type=Path, metavar="RESULT.xlsx")
    add("--to", required=True, metavar="DATE", help="the new Start date, such as 2028-01-03")
    add("--out", type=Path, required=True, metavar="NEXT.xlsx", help="the workbook to write")
    add("--keep-end", action="store_true", help="leave the horizon's end where it is")
    add("--actuals", type=Path, metavar="FILE", help="a newer job list, with statuses and actual dates")
    pairs: dict[str, Any] = {"type": _answer, "action": "append", "default": []}
    add("--match", metavar="NAME=JOB", help="what an unknown row of it is: our job, new or skip", **pairs)
    add("--list-answer", metavar="QUESTION=ANSWER", help="settles a question about that list", **pairs)
    command.set_defaults(quiet=False)
    _answers(command)


def _answers(command: ArgumentParser) -> None:
    add = command.add_argument_group("questions", "`turnaround check` lists the open ones.").add_argument
    add(
        "--answer",
        type=_answer,
        action="append",
        default=[],
        metavar="QUESTION=ANSWER",
        help="may be repeated",
    )
    add("--likely-answers", action="store_true", help="take the likely answer to the rest, and warn of each")


def _exports(command: ArgumentParser) -> None:
    add = command.add_argument_group("files", "These are written before anything is printed.").add_argument
    add("--out", type=Path, metavar="RESULT.xlsx", help="the result workbook")
    add("--deck", type=Path, metavar="OUT.pptx", help="a PowerPoint deck for the meeting")
    add("--project", type=Path, metavar="OUT.xml", help="the schedule, for Microsoft Project or Primavera P6")


def _sweep(command: ArgumentParser) -> None:
    controls = f"{', '.join(CONTROLS)} or pool:NAME"
    command.add_argument("--vary", type=_control, required=True, metavar="CONTROL", help=controls)
    command.add_argument("--values", type=_several(_number), required=True, help="such as 80,100,120")
    _study(command)


def _risk(command: ArgumentParser) -> None:
    command.add_argument("--runs", type=_whole(1), metavar="N", help="futures to draw (200)")
    command.add_argument(
        "--sturdier", nargs="?", const="mean", choices=("mean", "worst"),
        help="also look for a schedule with a better mean, or a better worst tenth",
    )  # fmt: skip
    command.add_argument(
        "--cycles", nargs="?", const=[], type=_several(_whole(1)), metavar="WEEKS,WEEKS",
        help="also compare cycle lengths, with failures counted",
    )  # fmt: skip
    _study(command)
    _exports(command)


def _study(command: ArgumentParser) -> None:
    _planning(command)
    command.set_defaults(effort="standard")  # Only `solve` spends a long time limit on a thorough search.
    command.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _planning(command: ArgumentParser) -> None:
    command.epilog = EXIT_STATUS
    add = command.add_argument
    add("workbook", type=Path, metavar="WORKBOOK", help="a workbook, a result workbook, or a list of jobs")
    add("--json", action="store_true", help="print the result as JSON")
    add("--time-limit", type=_seconds, metavar="SECONDS", help="for the whole command")
    add("--effort", choices=("quick", "standard", "thorough"), help="how long to search (standard)")
    add("--seed", type=_whole(0, 2**31 - 1), default=1, metavar="N", help="(%(default)s)")
    add("--quiet", action="store_true", help="show no progress and no notes; warnings still show")
    _answers(command)

    add = command.add_argument_group(
        "scenario",
        "These lie over any settings that the workbook holds. WHEN is a week's number or, given a Start "
        "date, a date such as 2027-03-08. A PERIOD is 12-14, 2027-06-01..2027-08-31 or 'Q3 2027'.",
    ).add_argument
    add("--crew", type=_number, metavar="N", help="workers in the first pool")
    add("--cycle", type=_whole(1), metavar="WEEKS", help="weeks from one turnaround to the next")
    add("--storage", type=_number, metavar="PCT", help="tank sizes, in per cent of the workbook's")
    add("--price", type=_number, metavar="PCT", help="prices, likewise")
    add("--demand", type=_number, metavar="PCT", help="demand, likewise")
    add("--feed-price", type=_number, metavar="PCT", help="every Supply Cost, likewise")
    add("--budget", type=_number, metavar="PCT", help="every budget, likewise")
    add("--most-moves", type=_whole(0), metavar="N", help="the most moves from Approved starts")
    add("--move-limit", type=_number, metavar="WEEKS", help="how far a job may move from its Approved start")
    add("--due-buffer", type=_number, metavar="WEEKS", help="how long before its due date a job must start")
    add(
        "--only", type=_names, metavar="'NAME; NAME'",
        help="confine --cycle and --storage to these Types, Sites or Kinds",
    )  # fmt: skip
    add("--keep-approved", action=BooleanOptionalAction, help="the approved plan: keep every Approved start")
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add("--pool", type=_pool, metavar="POOL=N", help="workers in a named pool", **repeated)
    add("--pin", type=_pin, metavar="NAME=WHEN", help="start this turnaround then", **repeated)
    add("--block", type=_block, metavar="[NAMES=]PERIOD", help="no turnarounds in this period", **repeated)
    add("--outage", type=_outage, metavar="PLANT=PERIOD", help="the plant is down in this period", **repeated)
    add("--fresh", action="store_true", help="ignore the settings and plan that the workbook holds")


def _number(text: str) -> float:
    try:
        value = float(text.strip().removesuffix("%"))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise ArgumentTypeError(f"“{text}” is not a number, 0 or more")
    return value


def _seconds(text: str) -> float:
    if not (value := _number(text)):
        raise ArgumentTypeError("the limit must be more than 0 seconds")
    return value


def _whole(least: int, most: float = math.inf) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not re.fullmatch(r"\s*\d{1,15}(\.0*)?\s*", text) or not least <= float(text) <= most:
            limits = f", {least} or more" if most == math.inf else f" from {least} to {most}"
            raise ArgumentTypeError(f"“{text}” is not a whole number{limits}")
        return int(float(text))

    return convert


def _several(convert: Callable[[str], float]) -> Callable[[str], list[float]]:
    return lambda text: [convert(item) for item in re.split("[,;]", text.strip(",; "))]


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(";") if name.strip())


def _named(text: str, example: str) -> tuple[str, str]:
    name, _, value = text.rpartition("=")
    if not name.strip():
        raise ArgumentTypeError(f"“{text}” should look like '{example}'")
    return name.strip(), value


def _control(text: str) -> str:
    control = text.strip().lower().replace("_", "-")
    if control.startswith("pool:"):
        return f"pool:{text.partition(':')[2].strip()}"
    if control not in CONTROLS:
        raise ArgumentTypeError(f"“{text}” cannot be varied. Choose from {', '.join(CONTROLS)} or pool:NAME")
    return control


def _pool(text: str) -> tuple[str, float]:
    name, size = _named(text, "Welders=40")
    return name, _number(size)


def _answer(text: str) -> tuple[str, str]:
    return _named(text, "QUESTION=ANSWER")


def _pin(text: str) -> tuple[str, str]:
    return _named(text, "North plant=12")


def _block(text: str) -> tuple[tuple[str, ...], str]:
    names, _, period = text.rpartition("=")
    return _names(names), period


def _outage(text: str) -> tuple[str, str]:
    return _named(text, "North plant=12-14")
