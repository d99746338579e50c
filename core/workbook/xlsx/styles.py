"""The parts of a cell's style that change what its value means."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

from .parts import OFF, Attributes, Elements

ASIAN_DATE_FORMATS = {*range(27, 37), *range(50, 59)}
LOCAL_CURRENCY_FORMATS = {5, 6, 7, 8, 42, 44}  # Each computer shows its own symbol.
FORMAT_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|general|e[-+]|(.)', re.I)


class CellStyle(NamedTuple):
    """How a cell shows its value."""

    kind: Literal["plain", "date", "month", "percent"] = "plain"
    label: str = ""  # Literal text in the number format.
    divisor: float = 1
    struck: bool = False


class StyleReader(Elements):
    """Reads the style sheet."""

    def __init__(self) -> None:
        super().__init__("numFmts/numFmt", "cellXfs/xf", "fonts/font")

    def start(self, name: str, attributes: Attributes) -> None:
        super().start(name, attributes)
        if self.path[-3:] == ["fonts", "font", "strike"] and attributes.get("val") not in OFF:
            self.found["fonts/font"][-1]["strike"] = "1"

    def styles(self) -> dict[str, CellStyle]:
        """By style number, those that are not plain."""
        formats, styles, fonts = self.found.values()
        codes = {
            number: code for number, code in BUILTIN_FORMATS.items() if number not in LOCAL_CURRENCY_FORMATS
        } | {int(each["numFmtId"]): each.get("formatCode", "")[:255] for each in formats}
        struck = {str(position) for position, font in enumerate(fonts) if "strike" in font}
        found = {}
        for position, attributes in enumerate(styles):
            number = int(attributes.get("numFmtId", 0))
            code = codes.get(number, "yyyy-mm-dd" if number in ASIAN_DATE_FORMATS else "")
            style = _number_style(code)._replace(struck=attributes.get("fontId") in struck)
            if style != CellStyle():
                found[str(position)] = style
        return found


@lru_cache(maxsize=1024)
def _number_style(code: str) -> CellStyle:
    """From the format's first section, which is that of positive numbers."""
    if is_date_format(code):
        letters = re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", code).lower()
        return CellStyle("month" if "m" in letters and "y" in letters and "d" not in letters else "date")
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
        return CellStyle("percent")
    # Each comma after the last digit, or just before the point, divides what is shown by a thousand.
    commas = sum(map(len, re.findall(r"(?<=[0#?]),+(?![,0#?])", pattern)))
    return CellStyle("plain", " ".join(label.split()).strip(" ()+-"), 1000.0 ** min(commas, 4))
