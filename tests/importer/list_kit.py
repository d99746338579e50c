"""Six invented jobs, and tools that write them as different planners would."""

import csv
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from io import BytesIO, StringIO

from openpyxl import Workbook
from openpyxl.styles import PatternFill

from turnaround.core.importer import likely_answers, open_list, read_workbook


@dataclass(frozen=True)
class Fact:
    unit: str
    start: date | None
    days: float
    cost: float | None
    margin: float | None  # A day.
    site: str = ""

    @property
    def end(self):
        return self.start + timedelta(self.days - 1)

    @property
    def back(self):
        return self.start + timedelta(self.days)

    @property
    def m(self):
        return self.cost / 1e6

    @property
    def k(self):
        return self.margin / 1e3


JOBS = [
    Fact("CDU-1", date(2027, 3, 8), 33, 42_500_000, 810_000),
    Fact("FCC", date(2027, 10, 4), 40, 68_200_000, 655_000),
    Fact("Alky", date(2028, 4, 10), 26, 17_400_000, 290_000),
    Fact("Coker", date(2028, 9, 11), 19, 9_800_000, 430_000),
    Fact("SRU 2", date(2029, 2, 5), 12, 2_750_000, 48_000),
    Fact("Hydrocracker", date(2029, 5, 7), 47, 55_000_000, 770_000),
]
TWO_SITES = [replace(job, site="Northgate") for job in JOBS[:4]] + [
    replace(job, site="Southbay", unit=unit) for job, unit in zip(JOBS[4:], ["FCC", "CDU-1"], strict=True)
]
BAR = object()  # A cell that is only coloured.


def but(jobs=JOBS, **changes):
    """The jobs with some facts changed, each to a value or by a function of the job."""
    return [replace(job, **{k: v(job) if callable(v) else v for k, v in changes.items()}) for job in jobs]


def at(day, hour):
    return datetime.combine(day, time(hour))


def comma(number):
    return f"{number:g}".replace(".", ",")


def table(header, row, jobs=JOBS):
    return [header.split("|"), *map(row, jobs)]


def xlsx(rows=None, merged=(), levels=(), **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, own in ({"Plan": rows} if rows else sheets).items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(own, 1):
            for position, value in enumerate(row, 1):
                if value is BAR:
                    sheet.cell(number, position).fill = PatternFill("solid", fgColor="C00000")
                elif value not in (None, ""):
                    sheet.cell(number, position, value)
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    for number, level in enumerate(levels, 1):
        book.worksheets[0].row_dimensions[number].outlineLevel = level
    book.save(data := BytesIO())
    return data.getvalue()


def text(rows, separator=",", encoding="utf-8"):
    csv.writer(data := StringIO(), delimiter=separator).writerows(rows)
    return data.getvalue().encode(encoding)


def facts(data, answers=None):
    """The jobs to plan, as read with the likely answers."""
    return [
        Fact(
            job.unit,
            job.start,
            job.days and round(job.days, 3),
            job.cost,
            job.margin and round(job.margin),
            job.site,
        )
        for job in open_list(data, answers).planned
    ]


def reading_of(data, answers=None):
    return read_workbook(data, likely_answers(data, answers))
