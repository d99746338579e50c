"""Windows has no process groups to kill. A job object ends its members when its last handle closes."""

import struct
import sys

EXTENDED_LIMIT_INFORMATION = 9
KILL_ON_JOB_CLOSE = 0x2000
# JOBOBJECT_EXTENDED_LIMIT_INFORMATION on 64-bit Windows, with nothing set but its LimitFlags.
LIMITS = struct.pack("16xI124x", KILL_ON_JOB_CLOSE)


def end_descendants_with_this_process() -> None:
    """However it ends. Elsewhere than on Windows, or if Windows refuses, this does nothing."""
    if sys.platform != "win32":
        return
    import ctypes
    from ctypes.wintypes import HANDLE

    kernel = ctypes.WinDLL("kernel32")
    kernel.CreateJobObjectW.restype = HANDLE
    kernel.GetCurrentProcess.restype = HANDLE
    job = HANDLE(kernel.CreateJobObjectW(None, None))  # Never closed, and not inherited.
    if kernel.SetInformationJobObject(job, EXTENDED_LIMIT_INFORMATION, LIMITS, len(LIMITS)):
        kernel.AssignProcessToJobObject(job, HANDLE(kernel.GetCurrentProcess()))
