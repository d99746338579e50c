"""What to say of a file that is too large, damaged or of another type."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from defusedxml import DefusedXmlException

from .. import limits
from ..faults import WorkbookError, refusal

SAVE_AS = "Open it in Excel or LibreOffice and save it as an Excel workbook (.xlsx)."
TRIM = "Delete the sheets, rows and formatting that the plan does not need, or split the network."
START_AGAIN = "Choose a workbook or a job list; the templates show what they hold."
OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def too_large(subject: str, most_bytes: int) -> WorkbookError:
    """Refuse a file for its size. The subject ends with its verb."""
    return refusal(f"{subject} over the limit of {most_bytes / limits.MEGABYTE:,.0f} MB.", TRIM)


def too_many_cells() -> WorkbookError:
    """Refuse a file for its number of filled cells."""
    return refusal(f"The input sheets hold more than the limit of {limits.CELLS:,} cells.", TRIM)


def too_many_sheets() -> WorkbookError:
    """Refuse a file for its number of sheets."""
    return refusal(f"The workbook has more than the limit of {limits.SHEETS} sheets.", TRIM)


def too_many_tags(what: str = "XML tags") -> WorkbookError:
    """Refuse a file for the number of its pieces, filled or empty."""
    return refusal(f"The input sheets are over the limit of {limits.TAGS:,} {what}.", TRIM)


def encrypted() -> WorkbookError:
    """Refuse a file that needs a password."""
    return refusal("The workbook is encrypted with a password.", "Save a copy without the password.")


def damaged(what: str = "workbook") -> WorkbookError:
    """Refuse a file that breaks the rules of its type."""
    return refusal(f"The {what} is damaged or was cut short.", "Download, export or save it again.")


@contextmanager
def damage_reported(what: str = "workbook") -> Iterator[None]:
    """Turn whatever a parser raises into a refusal."""
    try:
        yield
    except WorkbookError:
        raise
    except DefusedXmlException:
        problem = "The file holds XML declarations (a DTD or entities), which are unsafe."
        raise refusal(problem, "Save it again from the program that it was made in.") from None
    except Exception as error:  # Damage surfaces as anything from zlib, zipfile, expat or a conversion.
        raise damaged(what) from error


def holds_name(data: bytes, name: str) -> bool:
    """Tell whether an old Office file has this name among those of its parts."""
    return name.encode("utf-16-le") in data


def other_kind(data: bytes) -> WorkbookError:
    """Say what a file is that is not a zip archive, and so no .xlsx workbook."""
    start = data[:2048].lstrip(b"\xef\xbb\xbf \t\r\n")
    if not data.strip():
        return refusal("The file is empty.", "Save or download it again.")
    if data.startswith(OLD_OFFICE):
        if holds_name(data, "DRMEncrypted"):
            return refusal(
                "The workbook is encrypted by its sensitivity label.",
                "In Excel, choose a label that does not encrypt under Home > Sensitivity, if your "
                "organisation allows it, and save a copy.",
            )
        if holds_name(data, "Encrypt"):
            return encrypted()
        return refusal("This is an old Office file, such as an Excel 97-2003 workbook (.xls).", SAVE_AS)
    if start.startswith(b"%PDF"):
        return refusal("This is a PDF document, not a workbook.", START_AGAIN)
    if start.startswith((b"<", b"MIME-Version")):
        return refusal("This is a web page or XML file, not a workbook.", SAVE_AS)
    if start.startswith((b"\xff\xfe", b"\xfe\xff")) or not any(byte < 9 for byte in start):
        return refusal("This is a text file, such as CSV, not a workbook.", SAVE_AS)
    return refusal("This file is not an Excel workbook or a job list.", START_AGAIN)


def other_archive(names: Collection[str]) -> WorkbookError:
    """Say what a zip archive is that holds no .xlsx workbook."""
    if "xl/workbook.bin" in names:
        return refusal("This is a binary Excel workbook (.xlsb).", SAVE_AS)
    if "content.xml" in names:
        return refusal("This is an OpenDocument file (.ods).", SAVE_AS)
    if any(name.startswith(("word/", "ppt/")) for name in names):
        return refusal("This is a Word or PowerPoint file, not a workbook.", START_AGAIN)
    return refusal("This is a zip archive, not a workbook.", f"Unpack it. {START_AGAIN}")
