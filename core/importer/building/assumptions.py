"""What a list does not say, but a plan needs: each with a default that the user can change."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal, TypeVar

from ...workbook.faults import Fault, Log
from ...workbook.values.dates import months_of_year
from ..cells.dates import YEARS
from ..cells.figures import figure_of
from ..roles import SCALES

Parsed = TypeVar("Parsed")

# Each month's margin against the year's, from January. They show a shape, and are nobody's real figures.
MARGIN_SHAPES: dict[str, tuple[float, ...]] = {
    "flat": (1.0,) * 12,
    "summer peak": (0.75, 0.8, 0.95, 1.1, 1.25, 1.25, 1.2, 1.2, 1.05, 0.9, 0.8, 0.75),
    "winter peak": (1.3, 1.25, 1.1, 0.95, 0.85, 0.75, 0.75, 0.75, 0.85, 1.0, 1.15, 1.3),
    "two peaks": (1.2, 1.1, 0.9, 0.8, 0.85, 1.05, 1.25, 1.25, 1.0, 0.8, 0.8, 1.0),
}
SHAPE_LABELS = {
    "flat": "The same all year",
    "summer peak": "Highest from May to August, as for motor fuels (illustrative)",
    "winter peak": "Highest from December to February, as for gas (illustrative)",
    "two peaks": "High in summer and winter, as for power (illustrative)",
}


@dataclass(frozen=True)
class Assumption:
    """One thing to ask after an import. Its id is a key of the answers."""

    id: str
    label: str
    help: str
    kind: Literal["number", "date", "choice", "shape", "months"]
    value: str  # The user's answer, or else the default. Empty means none.
    default: str
    unit: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)


@dataclass
class AssumptionReader:
    """Reads each assumption from the answers as the network needs it, and keeps the list of them."""

    log: Log
    listed: list[Assumption] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    def number(self, key: str, label: str, help_text: str, default: float | None, unit: str) -> float | None:
        """A figure from 0 up, or None for no limit."""
        text = "" if default is None else f"{default:.12g}"
        assumption = Assumption(key, label, help_text, "number", text, text, unit)
        return self._read(assumption, _number, "Give one figure from 0 up, or nothing.")

    def day(self, key: str, label: str, help_text: str, default: date | None) -> date | None:
        """A date, or None."""
        text = default.isoformat() if default else ""
        return self._read(
            Assumption(key, label, help_text, "date", text, text), _day, "Give it as 2027-01-31."
        )

    def choice(self, key: str, label: str, help_text: str, choices: Mapping[str, str]) -> str:
        """One of the choices. The first is the default."""
        first = next(iter(choices))
        assumption = Assumption(key, label, help_text, "choice", first, first, choices=choices)
        values = list(choices)
        remedy = f"Choose one of: {', '.join(choices)}."
        return self._read(assumption, lambda text: values[values.index(text)], remedy) or first

    def months(self, key: str, label: str, help_text: str) -> tuple[int, ...]:
        """Months of the year, from 1. The default is none."""
        assumption = Assumption(key, label, help_text, "months", "", "")
        return self._read(assumption, _months, "Name months, as in Jun-Aug; Dec.") or ()

    def shape(self, key: str, label: str, help_text: str) -> tuple[float, ...]:
        """Twelve factors whose mean is 1."""
        assumption = Assumption(key, label, help_text, "shape", "flat", "flat", choices=SHAPE_LABELS)
        remedy = f"Give twelve figures with a mean above 0, or one of: {', '.join(MARGIN_SHAPES)}."
        return self._read(assumption, _shape, remedy) or MARGIN_SHAPES["flat"]

    def is_default(self, key: str) -> bool:
        """Whether an assumption that has been read has its default value."""
        return any(each.id == key and each.value == each.default for each in self.listed)

    def _read(self, assumption: Assumption, parse: Callable[[str], Parsed], remedy: str) -> Parsed | None:
        text = assumption.default
        if assumption.id in self.log.answers:
            text = self.log.ask(assumption.id, Fault("", "", "", ""), assumption.label, "text", "").strip()
            if assumption.kind == "number" and re.fullmatch(r"\d+\.0", text):
                text = text.removesuffix(".0")
        self.listed.append(replace(assumption, value=text))
        try:
            return parse(text) if text else None
        except ValueError:
            self.faults.append(
                Fault(
                    "", "", "", f"“{assumption.id}={text[:60]}” does not answer “{assumption.label}”.", remedy
                )
            )
            return parse(assumption.default) if assumption.default else None


def _number(text: str) -> float:
    figure = figure_of(text)
    if figure is None or figure.unit.period or not 0 <= figure.value() < 1e15:
        raise ValueError(text)
    return figure.value() * SCALES.get(figure.unit.scale, 1)


def _day(text: str) -> date:
    day = date.fromisoformat(text[:10])
    if day.year not in YEARS:
        raise ValueError(text)
    return day


def _months(text: str) -> tuple[int, ...]:
    months = months_of_year(text)
    if not 0 < len(months) < 12:
        raise ValueError(text)
    return months


def _shape(text: str) -> tuple[float, ...]:
    """Figures in any unit, as pasted from a row or a column. Only their proportions count."""
    if text in MARGIN_SHAPES:
        return MARGIN_SHAPES[text]
    for separator in (r"[\s;]+|,\s+", r"[\s;,]+"):
        words = [
            word.rstrip(",") for word in re.split(separator, text.strip("[]() ")) if re.search(r"\d", word)
        ]
        figures = [figure_of(word) for word in words]
        values = [figure.value() for figure in figures if figure]
        if len(values) == len(words) == 12 and sum(values) > 0:
            return tuple(round(12 * value / sum(values), 9) for value in values)
    raise ValueError(text)
