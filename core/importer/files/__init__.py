"""Opens any supported type of file as sheets of cells. The type is told by the content, never by the name."""

import re
from pathlib import Path

from ...workbook.faults import refusal
from ...workbook.xlsx.archive import Archive
from ...workbook.xlsx.grid import Book
from ...workbook.xlsx.package import Package, file_bytes
from ...workbook.xlsx.refusals import OLD_OFFICE, START_AGAIN, holds_name, other_kind
from .delimited import decoded, open_delimited
from .ods import open_ods
from .project_xml import open_project
from .xer import open_xer
from .xls import open_xls
from .xlsb import BinaryPackage

__all__ = ["open_file"]

MARKUP = re.compile(r"<(\?xml|!|[\w:]+[\s>])|MIME-Version", re.I)


def open_file(source: bytes | str | Path) -> Book:
    """Open an xlsx, xlsb, xls, ods, csv, Primavera XER or Microsoft Project XML file.

    A WorkbookError says what else the file is, or that it is damaged or past a limit.
    """
    data = file_bytes(source)
    if data.startswith((b"PK\x03", b"PK\x05")):
        return _open_archive(data)
    if data.startswith(OLD_OFFICE):
        return _open_old_office(data)
    text = None if data.startswith(b"%PDF") else decoded(data)
    if text is None:
        raise other_kind(data)
    start = text[:4096].lstrip()
    if start.startswith("ERMHDR"):
        return open_xer(text)
    if not MARKUP.match(start):
        return open_delimited(text)
    if re.search(r"<(\w+:)?Project[\s>]", start) and "APIBusinessObjects" not in start:
        return open_project(data)
    if "APIBusinessObjects" in start:
        raise refusal("This is Primavera's own XML.", "Export the project again as XER or as a spreadsheet.")
    raise other_kind(start.encode())


def _open_archive(data: bytes) -> Book:
    archive = Archive(data)
    if "xl/workbook.bin" in archive.members:
        return BinaryPackage(archive)
    return open_ods(archive) if "content.xml" in archive.members else Package(data)


def _open_old_office(data: bytes) -> Book:
    if holds_name(data, "EncryptedPackage") or holds_name(data, "DRMEncrypted"):
        raise other_kind(data)
    if b"MSProject" in data:
        remedy = "In Project, choose File > Save As and the type XML, and open that file."
        raise refusal("This is Microsoft Project's own file (.mpp).", remedy)
    if holds_name(data, "WordDocument") or holds_name(data, "PowerPoint Document"):
        raise refusal("This is a Word or PowerPoint file, not a workbook.", START_AGAIN)
    return open_xls(data)
