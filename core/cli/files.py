"""`turnaround sample`, `template` and `check`, and the handling of files for every command."""

import shutil
from argparse import Namespace
from itertools import count as numbers
from pathlib import Path

from .. import workbook
from ..domain.resolve import resolve
from ..errors import PlannerError
from ..samples import sample_path
from ..wording import count
from .terminal import SUCCESS, print_table, tell


def sample(options: Namespace) -> int:
    write(options.out, sample_path(options.small).read_bytes())
    if options.small:
        print(f"Wrote {options.out}: a small, invented network to learn the format from.")
    else:
        print(
            f"Wrote {options.out}: a reconstruction of a published study's network, not Saudi Aramco's data."
        )
    return SUCCESS


def template(options: Namespace) -> int:
    write(options.out, workbook.template())
    print(f"Wrote {options.out}. Replace its example with your network, then run `turnaround check` on it.")
    return SUCCESS


def check(options: Namespace) -> int:
    if options.mark:
        check_destination(options.mark)
    try:
        reading = read(options.workbook)
    except workbook.WorkbookError as error:
        if options.mark and any(fault.cell for fault in error.faults):
            write(options.mark, workbook.mark_faults(options.workbook.read_bytes(), error.faults))
            tell(f"Wrote {options.mark}, with the faulty cells marked.")
        raise
    case = resolve(reading.network, reading.scenario)
    print(
        f"{options.workbook} has no faults and {count(len(reading.warnings), 'warning')}: "
        f"{count(len(case.plants), 'plant')} over {count(case.weeks, 'week')}.\n"
    )
    print_table(
        [("Sheet", "Rows"), *((name, f"{rows:,}") for name, rows in reading.tables_read.items())], [1]
    )
    return SUCCESS


def read(path: Path, quiet: bool = False) -> workbook.Reading:
    try:
        reading = workbook.read_workbook(path)
    except OSError as error:
        raise PlannerError(f"Could not read {path}: {error.strerror}.") from error
    for notice in () if quiet else reading.notices:
        tell(f"Note: {notice}")
    for warning in reading.warnings:
        tell(f"Warning: {warning}")
    return reading


def check_destination(path: Path) -> None:
    """Fails before the work is done rather than after."""
    if path.is_dir():
        raise PlannerError(f"{path} is a folder. Name a file, such as {path / 'plan.xlsx'}.")
    if not path.parent.is_dir():
        raise PlannerError(f"Could not write {path}: there is no folder {path.parent}.")
    if path.suffix.lower() != ".xlsx":
        raise PlannerError(f"{path} would not open as a workbook. Give it a name that ends in .xlsx.")


def write(path: Path, data: bytes, keep_old: bool = True) -> None:
    """`keep_old` sets aside what was there, which may be a workbook that someone has filled in."""
    check_destination(path)
    try:
        if keep_old and path.is_file() and path.read_bytes() not in (data, b""):
            names = (path.with_stem(f"{path.stem}.old{number}") for number in numbers(1))
            copy = shutil.copy2(path, next(name for name in names if not name.exists()))
            tell(f"The earlier {path.name} is kept as {copy}.")
    except OSError as error:
        raise PlannerError(f"Could not keep a copy of {path}: {error.strerror}.") from error
    workbook.save_atomically(path, data)
