"""What the exported Gantts share: the key to their colours and the ticks of their time axis."""

from itertools import groupby

from ...domain.case import Case
from ..charts.gantt_marks import APPROVED_START, DUE_DATE
from ..style import turnaround_colours, year_label

SYMBOLS = {APPROVED_START: "◇", DUE_DATE: "▼"}


def category(case: Case, name: str) -> str:
    """What a turnaround's colour stands for: its Kind or, in a list without Kinds, its plant's type."""
    turnaround = case.turnarounds[name]
    if any(each.kind for each in case.turnarounds.values()):
        return turnaround.kind or "Other"
    return case.type_of(next(iter(turnaround.losses)))


def colour_key(case: Case) -> dict[str, str]:
    """The colour of each `category`."""
    return {category(case, name): colour for name, colour in turnaround_colours(case).items()}


def year_spans(case: Case) -> list[tuple[str, range]]:
    """Each year's label and the positions of its periods."""
    return _spans([year_label(case.horizon, year) for year in case.horizon.year_of_period.tolist()])


def finer_spans(case: Case, most: int) -> list[tuple[str, range]]:
    """As `year_spans`, for the months or else the quarters. Empty if there are more than `most` of both."""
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
