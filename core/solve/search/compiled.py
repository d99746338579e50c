"""The one place that calls Numba. Functions are compiled on their first call, and allocate no arrays."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])
HERE = Path(__file__).parent
# Without reference counts (`_nrt`), passing tables of arrays from one function to the next costs nothing.
OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """For a function that only compiled code calls. Without a Python wrapper it builds far sooner."""
    dispatcher = numba.njit(no_cpython_wrapper=True, **OPTIONS)(function)
    template = dispatcher.get_call_template
    # Numba would otherwise compile it again for each constant that it is given.
    dispatcher.get_call_template = lambda kinds, named: template(
        tuple(map(numba.types.unliteral, kinds)), named
    )
    return cast(Function, dispatcher)


def compiled_entry(function: Function) -> Function:
    """For a function that Python calls. Its machine code is kept on disk, where that is possible."""
    entry = numba.njit(nogil=True, **OPTIONS)(function)
    # Numba would notice a change only in the function's own file, so the folder is named after all of them.
    sources = b"".join(path.read_bytes() for path in sorted(HERE.glob("*.py")))
    root = HERE / "__pycache__" if os.access(HERE, os.W_OK) else user_cache_path("turnaround-planner", False)
    folder = root / hashlib.sha256(sources).hexdigest()[:12]
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    with suppress(RuntimeError):  # No folder can be written.
        entry.enable_caching()
    numba.config.CACHE_DIR = usual
    return cast(Function, entry)
