"""What the exported Gantts share: the key to their colours, their marks and the ticks of their time axis."""

from itertools import groupby

from ...domain.case import Case
from ...domain.schedule import Schedule
from ..charts.gantt_marks import APPROVED_START, DUE_DATE, date_frame
from ..style import turnaround_colours, year_label

SYMBOLS = {APPROVED_START: "◇", DUE_DATE: "▼"}


def category(case: Case, name: str) -> str:
    """What a turnaround's colour stands for: its Kind or, in a list without Kinds, its plant's type."""
    turnaround = case.turnarounds[name]
    if any(each.kind for each in case.turnarounds.values()):
        return turnaround.kind or "Other"
    return case.type_of(next(iter(turnaround.losses)))


def colour_key(case: Case) -> dict[str, str]:
    return {category(case, name): colour for name, colour in turnaround_colours(case).items()}


def date_marks(case: Case, schedule: Schedule) -> dict[str, list[tuple[int, str]]]:
    """By turnaround, the week and meaning of each mark, as on the Schedule page."""
    marks: dict[str, list[tuple[int, str]]] = {name: [] for name in case.turnarounds}
    frame = date_frame(case, schedule.occurrences, case.turnarounds)
    for name, mark, left in zip(frame["Name"], frame["Mark"], frame["left"], strict=True):
        marks[name].append((round(left + 0.5), mark))
    return marks


def year_spans(case: Case) -> list[tuple[str, range]]:
    """Each year's label and the positions of its weeks."""
    return _spans([year_label(case.horizon, year) for year in case.horizon.year_of_period.tolist()])


def finer_spans(case: Case, most: int) -> list[tuple[str, range]]:
    """The months or else the quarters, if there are at most so many."""
    months = case.horizon.months
    if len(months) <= most:
        return [(month.name[:3], month.positions) for month in months]
    quarters = _spans([f"Q{months[index].quarter}" for index in case.horizon.month_index])
    return quarters if len(quarters) <= most else []


def is_dark(colour: str) -> bool:
    """Whether white reads better on it than black."""
    red, green, blue = bytes.fromhex(colour[1:])
    return 0.299 * red + 0.587 * green + 0.114 * blue < 140


def _spans(labels: list[str]) -> list[tuple[str, range]]:
    runs = ((label, list(run)) for label, run in groupby(range(len(labels)), labels.__getitem__))
    return [(label, range(run[0], run[-1] + 1)) for label, run in runs]
