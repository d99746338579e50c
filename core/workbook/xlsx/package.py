"""Opens an .xlsx or .xlsm file."""

from collections.abc import Iterable
from functools import cached_property
from itertools import islice
from pathlib import Path

from .. import limits
from ..faults import WorkbookError
from .archive import Archive
from .cells import GridBuilder
from .grid import EPOCH, EPOCH_1904, Book, Grid
from .opening import read_file
from .parts import Strings, TextRun
from .refusals import damage_reported, damaged, other_archive, too_large, too_many_sheets
from .styles import StyleReader, ValueStyle
from .worksheet import SheetReader

PEEK = 1 << 14


def file_bytes(source: bytes | str | Path) -> bytes:
    """Give the bytes of a file or an upload, unless there are more than the limit."""
    if isinstance(source, str | Path):
        source = read_file(source, limits.FILE_BYTES + 1)
    if len(source) > limits.FILE_BYTES:
        raise too_large("The file is", limits.FILE_BYTES)
    return bytes(source)


class Package(Book):
    """A workbook whose sheets are parsed only when asked for."""

    kind = "xlsx"

    def __init__(self, data: bytes) -> None:
        self._archive = Archive(data)
        self.unpacked_bytes = self._archive.unpacked_bytes
        with damage_reported():
            self._read_contents()

    def _read_contents(self) -> None:
        archive = self._archive
        main = archive.main_part()
        if main not in archive.members or not main.endswith(".xml") or main.startswith(("word/", "ppt/")):
            raise other_archive(archive.members)
        links = archive.links(main)
        self._parts = {link.kind: link.path for link in links}
        paths = {link.id: link.path for link in links if link.kind == "worksheet"}
        sheets, options, calculation = archive.elements(
            main, "sheets/sheet", "workbook/workbookPr", "workbook/calcPr"
        )
        if len(sheets) > limits.SHEETS:
            raise too_many_sheets()
        self._sheets = {sheet["name"]: paths[sheet["id"]] for sheet in sheets if sheet["id"] in paths}
        if len(set(self._sheets.values())) < len(self._sheets):
            raise damaged()  # Each part counts once towards the limits, so it may be only one sheet.
        self.paths = list(self._sheets)
        self.hidden = frozenset(each["name"] for each in sheets if each.get("state", "visible") != "visible")
        from_1904 = any(each.get("date1904") in ("1", "true") for each in options)
        self.epoch = EPOCH_1904 if from_1904 else EPOCH
        self._never_calculated = any(each.get("fullCalcOnLoad") in ("1", "true") for each in calculation)

    def grids(self, titles: Iterable[str]) -> list[Grid]:
        builders = {title: GridBuilder(title, self.epoch) for title in titles}
        with damage_reported():
            parts = [self._archive.admitted(self._sheets[title]) for title in builders]
            for builder, part in zip(builders.values(), parts, strict=True):
                SheetReader(builder, self._strings, self._styles).read(part)
        # Programs that cannot calculate save 0 for every formula, and ask for a calculation on loading.
        if self._never_calculated and all(builder.formulas_are_zero() for builder in builders.values()):
            for builder in builders.values():
                builder.forget_formula_values()
        grids = {title: builder.grid for title, builder in builders.items()}
        for builder in builders.values():
            builder.doubt_zeros(grids, self._never_calculated)
        return list(grids.values())

    def peek(self, title: str) -> Grid:
        builder = GridBuilder(title, self.epoch)
        try:
            with damage_reported():
                top = islice(self._archive.chunks(self._sheets[title], PEEK), 1)
                SheetReader(builder, self._strings, self._styles).read(top, whole=False)
        except WorkbookError:
            return Grid(title)
        return builder.grid

    @cached_property
    def _strings(self) -> list[str | tuple[TextRun, ...]]:
        reader = Strings()
        if (path := self._parts.get("sharedStrings", "")) in self._archive.members:
            reader.read(self._archive.admitted(path))
        return reader.strings

    @cached_property
    def _styles(self) -> dict[str, ValueStyle]:
        reader = StyleReader()
        if (path := self._parts.get("styles", "")) in self._archive.members:
            reader.read(self._archive.admitted(path))
        return reader.styles()
