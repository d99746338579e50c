"""Opens an .xlsx or .xlsm file within the limits, or says what else the file is."""

import posixpath
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from io import BytesIO
from itertools import islice
from pathlib import Path
from zipfile import ZipFile

from defusedxml import DefusedXmlException

from .. import limits
from ..faults import WorkbookError, refusal
from .grid import Grid
from .opening import read_file
from .parts import Elements, Strings, TextRun
from .styles import CellStyle, StyleReader
from .worksheet import SheetReader

SAVE_AS = "Open it in Excel or LibreOffice and save it as an Excel workbook (.xlsx)."
TRIM = "Delete the sheets, rows and formatting that the plan does not need, or split the network."
START_AGAIN = "Choose an .xlsx workbook; the template shows the sheets it needs."
CHUNK = 1 << 20
PEEK = 1 << 14
EPOCH = datetime(1899, 12, 30)
OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def file_bytes(source: bytes | str | Path) -> bytes:
    if isinstance(source, str | Path):
        source = read_file(source, limits.FILE_BYTES + 1)
    if len(source) > limits.FILE_BYTES:
        raise refusal(f"The file is larger than the limit of {_megabytes(limits.FILE_BYTES)}.", TRIM)
    return bytes(source)


def _megabytes(size: int) -> str:
    return f"{size / limits.MEGABYTE:,.0f} MB"


def _other_kind(data: bytes) -> WorkbookError:
    start = data[:2048].lstrip(b"\xef\xbb\xbf \t\r\n")
    if not data.strip():
        return refusal("The file is empty.", "Save or download the workbook again.")
    if data.startswith(OLD_OFFICE):
        if "DRMEncrypted".encode("utf-16-le") in data:
            return refusal(
                "The workbook is encrypted by its sensitivity label.",
                "In Excel, choose a label that does not encrypt under Home > Sensitivity, if your "
                "organisation allows it, and save a copy.",
            )
        if "Encrypt".encode("utf-16-le") in data:
            return refusal("The workbook is encrypted with a password.", "Save a copy without the password.")
        return refusal(
            "This is an old Office file, such as an Excel 97-2003 workbook (.xls), or an encrypted one.",
            f"{SAVE_AS} Leave off any password.",
        )
    if start.startswith(b"%PDF"):
        return refusal("This is a PDF document, not a workbook.", START_AGAIN)
    if start.startswith(b"<"):
        return refusal("This is a web page or XML file, not an .xlsx workbook.", SAVE_AS)
    if start.startswith((b"\xff\xfe", b"\xfe\xff")) or not any(byte < 9 for byte in start):
        return refusal(
            "This is a text file, such as CSV. It holds one table, and a network needs several.",
            "Copy each table into its sheet of the template, and save that as .xlsx.",
        )
    return refusal("This file is not an Excel workbook.", START_AGAIN)


def _other_archive(names: set[str]) -> WorkbookError:
    if "xl/workbook.bin" in names:
        return refusal("This is a binary Excel workbook (.xlsb).", SAVE_AS)
    if "content.xml" in names:
        return refusal("This is an OpenDocument file (.ods).", SAVE_AS)
    if any(name.startswith(("word/", "ppt/")) for name in names):
        return refusal("This is a Word or PowerPoint file, not a workbook.", START_AGAIN)
    return refusal("This is a zip archive, not a workbook.", f"Unpack it. {START_AGAIN}")


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except WorkbookError:
        raise
    except DefusedXmlException:
        raise refusal(
            "The file holds XML declarations (a DTD or entities), which are unsafe.", SAVE_AS
        ) from None
    except Exception as error:  # Damage surfaces as anything from zlib, zipfile, expat or a conversion.
        raise refusal(
            "The workbook is damaged or was cut short.", "Download or save it again, as an .xlsx file."
        ) from error


class Package:
    """A workbook whose sheets are parsed only when asked for."""

    def __init__(self, data: bytes) -> None:
        if not data.startswith(b"PK"):
            raise _other_kind(data)
        self._bytes = self._cells = self._tags = 0
        with _damage_reported():
            self._archive = ZipFile(BytesIO(data))
            self._members = {
                each.filename.replace("\\", "/").lower(): each for each in self._archive.infolist()
            }
            self.unpacked_bytes = sum(each.file_size for each in self._archive.infolist())
            self._check_archive()
            self._read_contents()

    def _check_archive(self) -> None:
        if self.unpacked_bytes > limits.UNPACKED_BYTES:
            raise refusal(
                f"Unpacked, the file is over the limit of {_megabytes(limits.UNPACKED_BYTES)}.", TRIM
            )
        if any(member.flag_bits & 1 for member in self._members.values()):
            raise refusal("The file is encrypted with a password.", "Save a copy without the password.")

    def _read_contents(self) -> None:
        main = next(
            (path for _, kind, path in self._links("") if kind == "officeDocument"), "xl/workbook.xml"
        )
        if main not in self._members or not main.endswith(".xml") or main.startswith(("word/", "ppt/")):
            raise _other_archive(set(self._members))
        links = self._links(main)
        self._parts = {kind: path for _, kind, path in links}
        paths = {name: path for name, kind, path in links if kind == "worksheet"}
        sheets, options, calculation = self._elements(
            main, "sheets/sheet", "workbook/workbookPr", "workbook/calcPr"
        )
        if len(sheets) > limits.SHEETS:
            raise refusal(f"The workbook has more than the limit of {limits.SHEETS} sheets.", TRIM)
        self.paths = {sheet["name"]: paths[sheet["id"]] for sheet in sheets if sheet["id"] in paths}
        self.hidden = {sheet["name"] for sheet in sheets if sheet.get("state", "visible") != "visible"}
        from_1904 = any(each.get("date1904") in ("1", "true") for each in options)
        self.epoch = datetime(1904, 1, 1) if from_1904 else EPOCH
        self._never_calculated = any(each.get("fullCalcOnLoad") in ("1", "true") for each in calculation)

    def grids(self, titles: Iterable[str]) -> list[Grid]:
        with _damage_reported():
            readers = {title: SheetReader(title, self._strings, self._styles, self.epoch) for title in titles}
            parts = [self._admitted(self.paths[title]) for title in readers]
            for reader, part in zip(readers.values(), parts, strict=True):
                reader.read(part)
        # Programs that cannot calculate save 0 for every formula, and ask for a calculation on loading.
        if self._never_calculated and all(reader.formulas_are_zero() for reader in readers.values()):
            for reader in readers.values():
                reader.forget_formula_values()
        grids = {title: reader.grid for title, reader in readers.items()}
        for reader in readers.values():
            reader.doubt_zeros(grids, self._never_calculated)
        return list(grids.values())

    def peek(self, title: str) -> Grid:
        """The top of a sheet, to tell what it is."""
        try:
            with _damage_reported():
                reader = SheetReader(title, self._strings, self._styles, self.epoch)
                reader.read(islice(self._chunks(self.paths[title], PEEK), 1), whole=False)
        except WorkbookError:
            return Grid(title)
        return reader.grid

    @cached_property
    def _strings(self) -> list[str | tuple[TextRun, ...]]:
        reader = Strings()
        if (path := self._parts.get("sharedStrings", "")) in self._members:
            reader.read(self._admitted(path))
        return reader.strings

    @cached_property
    def _styles(self) -> dict[str, CellStyle]:
        reader = StyleReader()
        if (path := self._parts.get("styles", "")) in self._members:
            reader.read(self._admitted(path))
        return reader.styles()

    def _links(self, part: str) -> list[tuple[str, str, str]]:
        """The id, kind and path of each part that this one refers to."""
        folder, name = posixpath.split(part)
        [links] = self._elements(
            posixpath.join(folder, "_rels", f"{name}.rels"), "Relationships/Relationship"
        )
        return [
            (
                link["Id"],
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/").lower(),
            )
            for link in links
        ]

    def _elements(self, path: str, *wanted: str) -> list[list[dict[str, str]]]:
        reader = Elements(*wanted)
        if path in self._members:
            reader.read(self._admitted(path))
        return list(reader.found.values())

    def _admitted(self, path: str) -> Iterator[bytes]:
        """A part's bytes, once a count that is far quicker than parsing has found it within the limits."""
        self._bytes += self._members[path].file_size
        if self._bytes > limits.INPUT_BYTES:
            size = _megabytes(limits.INPUT_BYTES)
            raise refusal(f"Unpacked, the input sheets are over the limit of {size}.", TRIM)
        for chunk in self._chunks(path):
            self._cells += chunk.count(b"</c>") + chunk.count(b":c>")
            self._tags += chunk.count(b"<")
            if self._cells > limits.CELLS:
                raise too_many_cells()
            if self._tags > limits.TAGS:
                raise refusal(f"The input sheets are over the limit of {limits.TAGS:,} XML tags.", TRIM)
        return self._chunks(path)

    def _chunks(self, path: str, size: int = CHUNK) -> Iterator[bytes]:
        with self._archive.open(self._members[path]) as part:
            while chunk := part.read(size):
                yield chunk


def too_many_cells() -> WorkbookError:
    return refusal(f"The input sheets hold more than the limit of {limits.CELLS:,} cells.", TRIM)
