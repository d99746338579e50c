"""The parts of a cell's style that change what its value means."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

from openpyxl.styles.colors import COLOR_INDEX
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

from .parts import OFF, Attributes, Elements

ASIAN_DATE_FORMATS = {*range(27, 37), *range(50, 59)}
LOCAL_CURRENCY_FORMATS = {5, 6, 7, 8, 42, 44}  # Each computer shows its own symbol.
PALETTE_SIZE = 64
FORMAT_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|general|e[-+]|(.)', re.I)


class ValueStyle(NamedTuple):
    """How a cell shows its value."""

    kind: Literal["plain", "date", "month", "percent"] = "plain"
    label: str = ""  # Literal text in the number format.
    divisor: float = 1
    struck: bool = False
    fill: str = ""


PLAIN = ValueStyle()


class StyleReader(Elements):
    """Reads the style sheet."""

    def __init__(self) -> None:
        super().__init__("numFmts/numFmt", "cellXfs/xf", "fonts/font", "fills/fill")

    def start(self, name: str, attributes: Attributes) -> None:
        super().start(name, attributes)
        if self.path[-3:] == ["fonts", "font", "strike"] and attributes.get("val") not in OFF:
            self.found["fonts/font"][-1]["strike"] = "1"
        elif self.path[1:3] == ["fills", "fill"] and self.path[-1] in ("patternFill", "fgColor"):
            self.found["fills/fill"][-1].update(attributes)

    def styles(self) -> dict[str, ValueStyle]:
        """List the styles that are not plain, by their number."""
        formats, styles, fonts, fills = self.found.values()
        codes = {int(each["numFmtId"]): each.get("formatCode", "") for each in formats}
        struck = {str(position) for position, font in enumerate(fonts) if "strike" in font}
        colours = {str(position): _fill_colour(fill) for position, fill in enumerate(fills)}
        found = {}
        for position, attributes in enumerate(styles):
            style = format_style(int(attributes.get("numFmtId", 0)), codes)._replace(
                struck=attributes.get("fontId") in struck, fill=colours.get(attributes.get("fillId", ""), "")
            )
            if style != PLAIN:
                found[str(position)] = style
        return found


def _fill_colour(fill: Attributes) -> str:
    if fill.get("patternType", "none") == "none":
        return ""
    if "theme" in fill:
        return theme_colour(int(fill["theme"]), float(fill.get("tint", 0)))
    if "indexed" in fill:
        return indexed_colour(int(fill["indexed"]))
    return rgb_colour(fill.get("rgb", ""))


def rgb_colour(code: str) -> str:
    """Name a fill by the last six hexadecimal digits of its colour. White is no fill."""
    return "" if code.upper().endswith("FFFFFF") else code[-6:].upper()


def indexed_colour(index: int) -> str:
    """Name a fill from Excel's standard palette. Numbers past its end stand for the window's own colour."""
    return rgb_colour(COLOR_INDEX[index]) if 0 <= index < PALETTE_SIZE else ""


def theme_colour(theme: int, tint: float) -> str:
    """Name a fill from the workbook's theme, whose first colour is the background."""
    return "" if theme == 0 and tint >= 0 else f"theme {theme} {tint:+.2f}"


def format_style(number: int, codes: Mapping[int, str]) -> ValueStyle:
    """Interpret one of Excel's number formats: either one of the file's own `codes`, or a built-in one."""
    if number in codes:
        return number_style(codes[number][:255])
    if number in ASIAN_DATE_FORMATS:
        return ValueStyle("date")
    return PLAIN if number in LOCAL_CURRENCY_FORMATS else number_style(BUILTIN_FORMATS.get(number, ""))


@lru_cache(maxsize=1024)
def number_style(code: str) -> ValueStyle:
    """Interpret a number format by its first section, which is that of positive numbers."""
    if is_date_format(code):
        letters = re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", code).lower()
        return ValueStyle("month" if "m" in letters and "y" in letters and "d" not in letters else "date")
    label = ""
    pattern = ""
    for quoted, escaped, currency, plain in FORMAT_PIECE.findall(code):
        if plain == ";":
            break
        if plain and plain in "0#?.,%@/":
            pattern += plain
            label += " "
        else:
            label += quoted + escaped + currency + plain
    if "%" in pattern:
        return ValueStyle("percent")
    # Each comma after the last digit, or just before the point, divides what is shown by a thousand.
    commas = sum(map(len, re.findall(r"(?<=[0#?]),+(?![,0#?])", pattern)))
    return ValueStyle("plain", " ".join(label.split()).strip(" ()+-"), 1000.0 ** min(commas, 4))
