"""Streaming readers for the XML parts of an .xlsx file.

openpyxl needs two passes to tell a formula with no saved value from a blank, and fails on strict files and
odd styles. These take one pass, build no tree and ignore namespaces.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from defusedxml.ElementTree import DefusedXMLParser

Attributes = dict[str, str]
DEEPEST = 64
MOST_ELEMENTS = 500_000
ESCAPE = re.compile("_x([0-9A-Ca-cE-Fe-f][0-9A-Fa-f]{3})_")
OFF = ("0", "false")


@lru_cache(maxsize=512)
def local_name(name: str) -> str:
    """Drop the namespace from an element's or attribute's name."""
    return name.rpartition("}")[2]


class Reader:
    """The base of the streaming readers: it parses one XML part within the limits."""

    def __init__(self) -> None:
        self.path: list[str] = []
        self.pieces: list[str] = []

    def read(self, chunks: Iterable[bytes], whole: bool = True) -> None:
        """Parse a part, or only its beginning if it is not `whole`."""
        parser = DefusedXMLParser(forbid_dtd=True).parser
        parser.ordered_attributes = False
        parser.DefaultHandlerExpand = parser.CommentHandler = parser.ProcessingInstructionHandler = None
        parser.StartElementHandler = self.start
        parser.EndElementHandler = self.end
        parser.CharacterDataHandler = self.pieces.append
        for chunk in chunks:
            parser.Parse(chunk, False)
            if len(self.path) > DEEPEST:
                raise ValueError("Elements are nested too deeply.")
        if whole:
            parser.Parse(b"", True)

    def start(self, name: str, attributes: Attributes) -> None:
        """Handle an opening tag."""
        self.path.append(local_name(name))
        self.pieces.clear()

    def end(self, name: str) -> None:
        """Handle a closing tag."""
        self.path.pop()


def unescaped(text: str) -> str:
    """Restore the characters that Excel writes as _x000D_ and the like."""
    return ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


class Elements(Reader):
    """Collects the attributes of the wanted elements, each of which is named as parent/tag."""

    def __init__(self, *wanted: str) -> None:
        super().__init__()
        self.found: dict[str, list[Attributes]] = {place: [] for place in wanted}

    def start(self, name: str, attributes: Attributes) -> None:
        super().start(name, attributes)
        if (found := self.found.get("/".join(self.path[-2:]))) is not None:
            found.append({local_name(key): value for key, value in attributes.items()})
            if len(found) > MOST_ELEMENTS:
                raise ValueError("Too many elements.")


class TextRun(NamedTuple):
    """A stretch of a cell's text in one font."""

    text: str
    struck: bool | None  # None where it has the cell's font.
    raised: bool


class TextReader(Reader):
    """The base of the readers of parts that hold cells' text."""

    def __init__(self) -> None:
        super().__init__()
        self.runs: list[TextRun] = []
        self._struck: bool | None = None
        self._raised = False

    def note_font(self, tag: str, attributes: Attributes) -> None:
        """Remember whether the coming text is struck through or raised."""
        if tag == "rPr":
            self._struck = False
        elif tag == "strike":
            self._struck = attributes.get("val") not in OFF
        elif tag == "vertAlign":
            self._raised = attributes.get("val") == "superscript"

    def end_run(self) -> None:
        """Keep the text of a <t> element, unless it is only a pronunciation guide."""
        if self.path[-1:] != ["rPh"]:
            self.runs.append(TextRun(unescaped("".join(self.pieces)), self._struck, self._raised))
        self._struck = None
        self._raised = False

    def take_text(self) -> str | tuple[TextRun, ...]:
        """Hand over the text read so far: a string if it is all in the cell's font, or else its runs."""
        runs = tuple(self.runs)
        self.runs.clear()
        return runs[0].text if len(runs) == 1 and runs[0].struck is None else runs


class Strings(TextReader):
    """Reads the table of shared strings."""

    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str | tuple[TextRun, ...]] = []

    def start(self, name: str, attributes: Attributes) -> None:
        super().start(name, attributes)
        self.note_font(self.path[-1], attributes)

    def end(self, name: str) -> None:
        if (tag := self.path.pop()) == "t":
            self.end_run()
        elif tag == "si":
            self.strings.append(self.take_text())
