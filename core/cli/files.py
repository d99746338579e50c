"""`turnaround sample`, `template` and `check`."""

from argparse import Namespace
from pathlib import Path

from .. import samples, workbook
from ..domain.resolve import resolve
from ..importer.files import open_file
from ..wording import count
from ..workbook.write.user_units import tidied_workbook
from ..workbook.xlsx.grid import Book
from ..workbook.xlsx.package import file_bytes
from .outputs import check_destination, write
from .reading import check_as_json, list_questions, read
from .terminal import SUCCESS, print_records, say, tell


def sample(options: Namespace) -> int:
    """Writes one of the sample workbooks."""
    check_destination(options.out)
    if options.refiner:
        path = samples.sample_path(refiner=True)
        what = "an invented refiner's programme, typed in a planner's own units"
    elif options.small:
        path = samples.sample_path(small=True)
        what = "a small, invented network to learn the format from"
    else:
        path = samples.sample_path()
        what = "a reconstruction of a published study's network, not Saudi Aramco's data"
    write(options.out, path.read_bytes())
    say(f"Wrote {options.out}: {what}.")
    return SUCCESS


def template(options: Namespace) -> int:
    """Writes a template for a network or a job list."""
    check_destination(options.out)
    write(options.out, workbook.template(job_list=options.job_list))
    own = "jobs" if options.job_list else "network"
    say(f"Wrote {options.out}. Replace its example with your {own}, then run `turnaround check` on it.")
    return SUCCESS


def check(options: Namespace) -> int:
    """Reads a workbook and says what it holds, or what is wrong with it."""
    if options.json:
        return check_as_json(options)
    for path in filter(None, [options.mark, options.tidy]):
        check_destination(path)
    try:
        reading = read(options, lists_conversions=True)
    except workbook.WorkbookError as error:
        if options.mark and any(fault.cell for fault in error.faults):
            write(options.mark, workbook.mark_faults(_markable(options.workbook), error.faults))
            tell(f"Wrote {options.mark}, with the faulty cells marked.")
        raise
    case = resolve(reading.network, reading.scenario)
    if options.tidy:
        write(options.tidy, tidied_workbook(reading.network))
        tell(f"Wrote {options.tidy}, which holds the inputs as they were read.")
    say(
        f"{options.workbook} has no faults and {count(len(reading.warnings), 'warning')}: "
        f"{count(len(case.plants), 'plant')} over {count(case.weeks, 'week')}."
    )
    print_records(
        [{"Sheet": name, "Rows": f"{rows:,}"} for name, rows in reading.tables_read.items()], ["Rows"]
    )
    if reading.conversions:
        say("\n".join(["\nConverted:", *(f"  {conversion}" for conversion in reading.conversions)]))
    list_questions(reading.questions, say)
    return SUCCESS


def _markable(path: Path) -> bytes | Book:
    """An .xlsx file keeps its formats when it is marked. Of any other type, the values are copied."""
    book = open_file(path)
    return file_bytes(path) if book.kind == "xlsx" else book
