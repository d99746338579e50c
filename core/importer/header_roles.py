"""The role that one column suggests by itself, from its header and its kind of contents."""

import re
from dataclasses import dataclass, replace

from ..workbook.questions import IGNORE
from .cells.dates import LEAP_YEAR, YEARS, dated, month_number
from .cells.figures import is_unit_text, stated_unit
from .cells.vocabulary import HEADER_WORDS, mentions, plain, says, spaced, status_of, topics
from .roles import AMOUNTS
from .tables import ListColumn, ListTable

MOST_STATUSES = 20
LOST_MONEY = re.compile(
    r"\b(lpo|opp|opportunity|lost|loss|downtime|replacement (power|energy))\b|ausfall|verlust"
)


@dataclass(frozen=True)
class RoleGuess:
    """A role for a column. Of several columns with one role, the strongest takes it."""

    role: str
    strength: float = 1.0
    sure: bool = True
    is_part: bool = False  # It is added to the other columns of its role.


UNUSED = RoleGuess(IGNORE)
UNKNOWN = RoleGuess(IGNORE, sure=False)
PART_OF_COST = RoleGuess("cost", 0, sure=False, is_part=True)
PART_OF_LENGTH = RoleGuess("length", 0, sure=False, is_part=True)


def suggested_role(column: ListColumn, table: ListTable) -> RoleGuess:
    """The role that a column suggests, before the other columns are considered."""
    if column.position in table.calendar:
        return RoleGuess("calendar")
    own, whole = topics(column.label), topics(column.header)
    if column.holds == "empty":
        return UNUSED
    if column.holds == "clock":
        return UNKNOWN
    if column.holds == "date" or holds_dates_as_numbers(column, whole):
        return _date_role(own | (whole - {"start", "end"} if own & {"start", "end"} else whole))
    if column.holds == "figure":
        by_label = _figure_role(column, column.label, own | (whole & {"actual", "former", "last"}))
        alone = by_label != UNKNOWN and not (whole - own) & {"loss", "people", "effort"}
        return by_label if alone else _figure_role(column, column.header, whole)
    return _mistyped_role(column, whole) or _text_role(column, own or whole)


def _mistyped_role(column: ListColumn, said: frozenset[str]) -> RoleGuess | None:
    """A column of actuals or costs keeps its role when no cell can be read, so that each cell is reported."""
    if said & {"remark", "status", "kind", "reference"}:
        return None
    if "actual" in said and said & {"start", "end"}:
        return replace(_date_role(said), strength=0.1)
    if "cost" in said and ("actual" in said or stated_unit(column.header).currency):
        return RoleGuess("actual cost" if "actual" in said else "cost", 0.1)
    return None


def holds_dates_as_numbers(column: ListColumn, said: frozenset[str]) -> bool:
    """Whether its figures are like 20260302, or are years or Excel's day numbers under a date's header."""
    values = [figure.value() for figure in column.figures.values() if figure.value()]
    days = [dated(value) for value in values]
    if column.holds != "figure" or not values or stated_unit(column.header).currency:
        return False
    timed = said & {"start", "end", "restart", "stop", "date", "last", "due", "earliest"}
    if timed and "week" in said and all(value <= 53 for value in values):
        return True
    if said & {"cost", "loss", "margin", "people", "reference", "capacity", "effort"}:
        return False
    if sum(day is not None for day in days) < 0.8 * len(days):
        return False
    is_year_column = "year" in said and timed <= {"date"}
    return (bool(timed) and not is_year_column) or min(values) > 19_000_000


def _preference(said: frozenset[str]) -> float:
    """A current forecast is preferred to a plain figure, and that to a baseline."""
    return 0.5 * ("current" in said) + 0.1 * ("outer" in said) - 0.8 * ("former" in said)


def _date_role(said: frozenset[str]) -> RoleGuess:
    ends = "restart" in said or (bool(said & {"end", "stop"}) and "start" not in said)
    strength = 1 + _preference(said)
    if "remark" in said and not said & {"start", "end", "due"}:
        return UNUSED
    if "actual" in said:
        return RoleGuess("actual end" if ends else "actual start", strength)
    if "due" in said:
        return RoleGuess("due end" if ends else "due", strength)
    if "last" in said and "day" not in said:
        return RoleGuess("last", strength - 0.2 * ends)
    if "earliest" in said:
        return RoleGuess("end", 0.3) if ends else RoleGuess("earliest", strength)
    if ends:
        return RoleGuess("end", strength)
    if "start" in said:
        return RoleGuess("start", strength + 1)
    if said & {"date", "event", "month", "week"}:
        return RoleGuess("start", strength - 0.1 * ("date" not in said))
    return UNKNOWN


def _figure_role(column: ListColumn, header: str, said: frozenset[str]) -> RoleGuess:
    unit = stated_unit(header)
    cell_unit = next((figure.unit for figure in column.figures.values() if figure.unit.stated), unit)
    values = [figure.value() for figure in column.figures.values()]
    money = bool(unit.currency or cell_unit.currency or unit.scale)
    percent = unit.percent or cell_unit.percent
    rate = unit.rate or cell_unit.rate
    period = unit.period or cell_unit.period
    strength = 1 + _preference(said) - 0.9 * ("last" in said)
    is_remark = "remark" in said and "margin" not in said and not unit.stated
    if "effort" in said or is_remark or header.strip() in ("#", "№", "N°"):
        return UNUSED
    if says(header, "total") or ("kind" in said and not unit.stated and "cost" in said):
        return UNUSED
    if percent and said & {"progress", "end"}:
        return RoleGuess("progress")
    if "interval" in said:
        return RoleGuess("interval", strength)
    if unit.price_per or cell_unit.price_per:
        return RoleGuess("unit margin", strength + ("margin" in said), "cost" not in said)
    if percent or rate or ("capacity" in said and not money and "margin" not in said):
        if "loss" in said or rate in AMOUNTS:
            return RoleGuess(
                "lost", strength + bool(percent or rate), bool(percent or rate or "capacity" in said)
            )
        if "left" in said or (percent and "capacity" in said):
            return RoleGuess("left", strength, "left" in said)
        return UNKNOWN if percent else RoleGuess("capacity", strength + ("capacity" in said))
    if period and not money and not unit.per_period and "length" in said:
        said -= {"loss"}  # Such as "Downtime (hours)".
    is_gain = bool(said & {"loss", "margin"})
    daily = period and (unit.per_period or cell_unit.per_period or money)
    if "cost" in said and "margin" not in said and not daily and not _is_lost_money(header):
        return RoleGuess("actual cost" if "actual" in said else "cost", strength + 0.4 + 0.1 * money)
    if (money or "margin" in said or daily or _is_lost_money(header)) and (is_gain or (daily and money)):
        role = "margin" if daily and not unit.whole_stop else "loss"
        return RoleGuess(role, strength + bool(daily) + is_gain, is_gain)
    if "trade" in said and not money:
        return RoleGuess("trade")
    if "people" in said and not money:
        return UNUSED if "actual" in said else RoleGuess("people", strength + ("peak" in spaced(header)))
    if money:
        return RoleGuess("actual cost" if "actual" in said else "cost", strength - 0.5, bool(said - {"part"}))
    if all(value in YEARS for value in values) and ("year" in said or not said):
        return RoleGuess("year")
    if spaced(header) in HEADER_WORDS["day"].split("; ") and max(values) <= 31:
        return RoleGuess("day")
    if "month" in said and "length" not in said and max(values) <= 12 and not spaced(header).endswith("s"):
        return RoleGuess("start", 0.5)
    if "quarter" in said and set(values) <= {1, 2, 3, 4}:
        return RoleGuess("start", 0.4)
    if "length" in said or period:
        if "left" in said or {"last", "start"} & said or ("due" in said and "length" in said):
            return UNUSED
        role = "actual length" if "actual" in said else "length"
        return RoleGuess(role, strength + ("length" in said) - 0.1 * unit.working + 0.05 * (period == "day"))
    if "loss" in said or "left" in said:
        return RoleGuess("lost" if "loss" in said else "left", 0.5, sure=False)
    return _label_role(column, said)


def _is_lost_money(header: str) -> bool:
    return bool(LOST_MONEY.search(spaced(header)))


def _label_role(column: ListColumn, said: frozenset[str]) -> RoleGuess:
    """The role of figures that only label their rows."""
    values = [figure.value() for figure in column.figures.values()]
    for role in ("version", "level", "group", "summary"):
        if role in said:
            return RoleGuess(role)
    if "unit" in said:
        return RoleGuess("unit", 1)
    if "reference" in said:
        return RoleGuess("reference", 0.5)
    numbering = values == sorted(set(values)) and values[0] <= 1 and values[-1] <= 2 * len(values)
    return UNUSED if numbering or said & {"equipment", "place", "site", "kind", "status"} else UNKNOWN


def _text_role(column: ListColumn, said: frozenset[str]) -> RoleGuess:
    texts = column.texts
    distinct = set(map(plain, texts))
    known = sum(status_of(text) is not None and len(text.split()) < 5 for text in texts) / len(texts)
    rules_out = any(status_of(text) in ("done", "cancelled") for text in distinct)
    is_flag = all(says(text, "yes") or len(text) < 6 for text in distinct) and len(distinct) <= 3
    if all(map(is_unit_text, distinct)) and len(distinct) < 6 and not said & {"kind", "status", "event"}:
        return RoleGuess("measure")
    if said & {"start", "date", "quarter", "month", "week"} and sum(
        map(_is_part_of_a_year, texts)
    ) > 0.7 * len(texts):
        return RoleGuess("start", 0.5)
    if is_flag and said & {"summary", "fixed"}:
        return RoleGuess("summary" if "summary" in said else "fixed")
    if is_flag and status_of(column.label) in ("done", "cancelled"):
        return RoleGuess("status", 0.5)
    if is_flag and says(column.label, "included"):
        return RoleGuess("status", 0.5, sure=False)
    if "status" in said and len(distinct) <= MOST_STATUSES:
        return (
            RoleGuess("status", 1 + known + rules_out)
            if known or "state" not in spaced(column.label)
            else UNUSED
        )
    if "kind" in said:
        names_the_plant = said & {"unit", "place", "equipment", "site", "remark", "cost"}
        return UNUSED if names_the_plant else RoleGuess("kind", 1 + ("event" in said))
    if "remark" in said:
        return UNUSED
    if "group" in said:
        return RoleGuess("group", 1 + ("name" in said))
    is_status = known > 0.8 or (known > 0.4 and rules_out and not said)
    if is_status and len(distinct) <= MOST_STATUSES and not said & {"unit", "place", "site", "event"}:
        return RoleGuess("status", known)
    coded = -0.6 * ("reference" in said) + 0.3 * bool(said & {"name", "event"})
    for role, strength in (("unit", 3), ("site", 3), ("place", 2), ("equipment", 1)):
        if role in said and not (role == "equipment" and "capacity" in said):
            return RoleGuess("site" if role == "site" else "unit", strength + coded)
    if "reference" in said:
        return RoleGuess("reference", 1 + ("event" in said))
    if said & {"event", "name", "summary"}:
        worded = sum(mentions(text, "work") for text in texts) / len(texts)
        return RoleGuess("event", 1 + worded + 0.3 * ("name" in said))
    return UNKNOWN


def _is_part_of_a_year(text: str) -> bool:
    return bool(month_number(plain(text).rstrip(".")) or dated(text, year=LEAP_YEAR))
