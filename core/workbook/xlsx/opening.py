"""Reads a file that another program, such as Excel, may have open."""

import errno
import os
import sys
from pathlib import Path

from ..faults import refusal

IN_USE = (32, 33)  # Windows's ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION.


def read_file(path: str | Path, most_bytes: int) -> bytes:
    """Read the first bytes of a file, or say in plain words why it cannot be opened."""
    try:
        with open(path, "rb", opener=_open_shared) as file:
            return file.read(most_bytes)
    except OSError as error:
        if in_use(error):
            raise refusal(
                f"Could not open {path!s}: another program has locked it.",
                "Close it in Excel, or save a copy, and try again.",
            ) from None
        if os.path.isdir(path):
            raise refusal(f"Could not open {path!s}: it is a folder.", "Name a workbook.") from None
        remedy = "Check the file's name."
        if error.errno == errno.EACCES:
            remedy = "Close it if it is open in Excel, and check that you may read it."
        raise refusal(f"Could not open {path!s}: {reason(error)}.", remedy) from None


def in_use(error: OSError) -> bool:
    """Tell whether Windows refused because another program holds the file."""
    return getattr(error, "winerror", None) in IN_USE


def reason(error: OSError) -> str:
    """Give the system's reason for an error, without the full stop that Windows adds."""
    return str(error.strerror or error).strip().rstrip(".")


def _open_shared(path: str, flags: int) -> int:
    """Excel keeps the right to delete a file that it saves to OneDrive, which Python's `open` denies it."""
    if sys.platform != "win32":
        return os.open(path, flags)
    import ctypes
    import msvcrt
    from ctypes.wintypes import DWORD, HANDLE, LPCWSTR, LPVOID

    generic_read = 0x80000000
    share_read_write_and_delete = 7
    open_existing = 3
    create_file = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
    create_file.argtypes = (LPCWSTR, DWORD, DWORD, LPVOID, DWORD, DWORD, HANDLE)
    create_file.restype = HANDLE
    handle = create_file(path, generic_read, share_read_write_and_delete, None, open_existing, 0, None)
    if handle == HANDLE(-1).value:
        raise ctypes.WinError(ctypes.get_last_error())
    return msvcrt.open_osfhandle(handle, flags)
