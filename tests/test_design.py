"""Rules of the code's shape that no linter holds."""

import ast
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCES = [path for folder in ("core", "ui", "pages") for path in (ROOT / folder).rglob("*.py")]


def type_names(path):
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(node, ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign) and isinstance(target := node.targets[0], ast.Name):
            variable = ast.unparse(node.value).startswith(("TypeVar", "ParamSpec"))
            if target.id[0].isupper() and not target.id.isupper() and not variable:
                yield target.id


def test_each_type_name_has_one_meaning():
    names = Counter(name for path in SOURCES for name in type_names(path))
    assert len(names) > 100
    assert [name for name, times in names.items() if times > 1] == []


def test_no_folder_is_crowded():
    modules = Counter(path.parent for path in SOURCES if path.name != "__init__.py")
    assert [folder for folder, count in modules.items() if count > 17] == []


def test_the_code_loads_under_one_name():
    code = (
        "import sys, turnaround, turnaround.ui.shell, turnaround.core.cli.solving; "
        "[getattr(turnaround, name) for name in turnaround.__all__]; "
        "print({name.split('.')[0] for name in sys.modules} & {'core', 'ui', 'turnaround'})"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "{'turnaround'}"


def test_the_top_level_folders_are_other_names_for_the_same_modules():
    code = (
        "import core.errors, ui.text, turnaround, turnaround.ui.text; "
        "assert core.errors.PlannerError is turnaround.PlannerError; assert ui.text is turnaround.ui.text"
    )
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_a_clone_without_links_runs(tmp_path):
    """Git on Windows writes each link as a file that holds its target."""
    shutil.copytree(ROOT / "core", tmp_path / "core")
    shutil.copytree(ROOT / "turnaround", tmp_path / "turnaround", ignore=shutil.ignore_patterns("core", "ui"))
    (tmp_path / "turnaround" / "core").write_text("../core")
    code = "import turnaround, core.errors; assert core.errors.PlannerError is turnaround.PlannerError"
    subprocess.run([sys.executable, "-E", "-c", code], cwd=tmp_path, check=True)
