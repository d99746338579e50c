"""Turnaround Planner's Python API: the names in `__all__`, described in docs/reference/python.md."""

from pathlib import Path

import lazy_loader

# In a checkout, `core` and `ui` here are links to the folders beside this one. Git on Windows writes a link
# as a plain file, so there the package has to search the top of the checkout itself.
if not Path(__file__).with_name("core").is_dir():
    __path__.append(str(Path(__file__).parents[1]))

# The names are listed in __init__.pyi, and each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
