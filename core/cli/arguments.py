"""The commands and their options."""

import math
import re
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..domain.scenario import Block, Outage, Pin

CONTROLS = ("crew", "cycle", "storage", "price", "demand")
EXIT_STATUS = (
    "Exit status: 0 with a plan or a clean check; 2 for a faulty workbook or arguments; "
    "3 when no plan exists or none was found in time."
)


def parser() -> ArgumentParser:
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
    sample = command("sample", "files", "write the sample workbook, a reconstruction of a 31-plant network")
    sample.add_argument("out", type=Path, metavar="OUT.xlsx")
    sample.add_argument("--small", action="store_true", help="a small network to learn the format from")
    template = command("template", "files", "write a workbook to fill in")
    template.add_argument("out", type=Path, metavar="OUT.xlsx")
    check = command("check", "files", "list a workbook's faults, or say what was read")
    check.add_argument("workbook", type=Path, metavar="WORKBOOK")
    check.add_argument("--mark", type=Path, metavar="OUT.xlsx", help="write a copy with faulty cells marked")
    _solve(command("solve", "solving", "find the most profitable plan"))
    _sweep(command("sweep", "studies", "solve for several values of one control"))
    _risk(command("risk", "studies", "test the plan against overruns, shutdowns and uncertain markets"))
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
    command.add_argument("--out", type=Path, metavar="RESULT.xlsx", help="write the result workbook")
    command.add_argument(
        "--method", choices=("search", "milp"), default="search", help="milp hands HiGHS the whole model"
    )
    command.add_argument("--workers", type=_whole(1), metavar="N", help="searches that run side by side (2)")
    command.add_argument(
        "--fewest-moves", action="store_true", help="move the fewest turnarounds from the workbook's plan"
    )


def _sweep(command: ArgumentParser) -> None:
    command.add_argument("--vary", choices=CONTROLS, required=True, help="the control to vary")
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


def _study(command: ArgumentParser) -> None:
    _planning(command)
    command.set_defaults(effort="standard")  # Only `solve` spends a long time limit on a thorough search.
    command.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _planning(command: ArgumentParser) -> None:
    command.epilog = EXIT_STATUS
    add = command.add_argument
    add("workbook", type=Path, metavar="WORKBOOK", help="a network workbook, or a result workbook")
    add("--json", action="store_true", help="print the result as JSON")
    add("--time-limit", type=_seconds, metavar="SECONDS", help="for the whole command")
    add("--effort", choices=("quick", "standard", "thorough"), help="how long to search (standard)")
    add("--seed", type=_whole(0, 2**31 - 1), default=1, metavar="N", help="(%(default)s)")
    add("--quiet", action="store_true", help="show no progress and no notes")

    add = command.add_argument_group(
        "scenario", "These lie over any settings that the workbook holds."
    ).add_argument
    add("--crew", type=_number, metavar="N", help="workers in the first pool")
    add("--cycle", type=_whole(1), metavar="WEEKS", help="weeks from one turnaround to the next")
    add("--storage", type=_number, metavar="PCT", help="tank sizes, in per cent of the workbook's")
    add("--price", type=_number, metavar="PCT", help="prices, likewise")
    add("--demand", type=_number, metavar="PCT", help="demand, likewise")
    add("--only", type=_names, metavar="'TYPE; TYPE'", help="confine --cycle and --storage to these types")
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add("--pool", type=_pool, metavar="POOL=N", help="workers in a named pool", **repeated)
    add("--pin", type=_pin, metavar="PLANT=WEEK", help="start a turnaround in this week", **repeated)
    add("--block", type=_block, metavar="[PLANTS=]FROM-TO", help="no turnarounds in these weeks", **repeated)
    add(
        "--outage", type=_outage, metavar="PLANT=FROM-TO", help="the plant is down in these weeks", **repeated
    )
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


def _period(text: str) -> tuple[int, int]:
    first, _, last = text.partition("-")
    return _whole(1)(first), _whole(1)(last or first)


def _pool(text: str) -> tuple[str, float]:
    name, size = _named(text, "Welders=40")
    return name, _number(size)


def _pin(text: str) -> Pin:
    plant, week = _named(text, "North plant=12")
    return Pin(plant, _whole(1)(week))


def _block(text: str) -> Block:
    plants, _, weeks = text.rpartition("=")
    return Block(*_period(weeks), _names(plants))


def _outage(text: str) -> Outage:
    plant, weeks = _named(text, "North plant=12-14")
    return Outage(plant, *_period(weeks))
