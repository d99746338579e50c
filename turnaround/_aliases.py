"""Makes `import core.errors` in a checkout give the same module as `import turnaround.core.errors`.

Python would otherwise load each file twice, and `except PlannerError` would miss the other copy's errors.
"""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType


class AliasImporter(MetaPathFinder, Loader):
    """Answers imports under a top-level name with the modules of the same name inside `turnaround`."""

    def __init__(self, package: str) -> None:
        self.package = package

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        """Claims the submodules of the package that exist inside `turnaround`."""
        if name.startswith(f"{self.package}.") and find_spec(f"turnaround.{name}"):
            return ModuleSpec(name, self)
        return None

    def exec_module(self, module: ModuleType) -> None:
        """Replaces the empty module with the real one. Python returns whatever is in `sys.modules`."""
        sys.modules[module.__name__] = import_module(f"turnaround.{module.__name__}")


def redirect(package: str) -> None:
    """Makes a top-level package, and every module in it, another name for the one inside `turnaround`."""
    sys.meta_path.insert(0, AliasImporter(package))
    sys.modules[package] = import_module(f"turnaround.{package}")
