"""Files that are held open as Excel holds them."""

import ctypes
import json
from contextlib import ExitStack, contextmanager
from ctypes.wintypes import DWORD, HANDLE, LPCWSTR, LPVOID

import pytest

from tests.builders import priced, refinery
from turnaround.core import planner
from turnaround.core.cli import main
from turnaround.core.workbook import WorkbookError, read_workbook, save_atomically, write_workbook

NETWORK = priced([1, 2], refinery("North", turnarounds=1, duration=1))
READ_AND_WRITE = 0xC0000000
DELETE = 0x10000
OTHERS_MAY_READ = 1
OPEN_EXISTING = 3


@contextmanager
def held(path, access=READ_AND_WRITE, sharing=OTHERS_MAY_READ):
    kernel = ctypes.WinDLL("kernel32")
    kernel.CreateFileW.argtypes = (LPCWSTR, DWORD, DWORD, LPVOID, DWORD, DWORD, HANDLE)
    kernel.CreateFileW.restype = HANDLE
    handle = kernel.CreateFileW(str(path), access, sharing, None, OPEN_EXISTING, 0, None)
    assert handle != HANDLE(-1).value
    try:
        yield
    finally:
        kernel.CloseHandle(HANDLE(handle))


@pytest.fixture
def book(tmp_path):
    path = tmp_path / "مصفاة – Süd.xlsx"
    path.write_bytes(write_workbook(NETWORK))
    return path


@pytest.fixture
def out(tmp_path):
    path = tmp_path / "plan.xlsx"
    path.write_bytes(b"earlier")
    return path


def test_a_workbook_that_is_open_in_excel_is_read(book):
    with held(book):
        assert read_workbook(book).network == NETWORK


def test_so_is_one_that_python_itself_could_not_open(book):
    with held(book, READ_AND_WRITE | DELETE):
        with pytest.raises(PermissionError):
            book.read_bytes()
        assert read_workbook(book).network == NETWORK


def test_a_workbook_that_is_not_shared_is_to_be_closed(book):
    with held(book, sharing=0), pytest.raises(WorkbookError, match="Close it in Excel"):
        read_workbook(book)


def test_an_open_output_is_found_before_the_solve(book, out, capsys, monkeypatch):
    monkeypatch.setattr(planner, "solve", lambda *arguments, **options: pytest.fail("It solved."))
    with held(out):
        assert main(["solve", str(book), "--out", str(out)]) == 2
    assert "open in another program, such as Excel" in capsys.readouterr().err
    assert out.read_bytes() == b"earlier"


def test_an_output_opened_during_the_solve_is_written_beside_it(book, out, capsys, monkeypatch):
    solve = planner.solve
    with ExitStack() as excel:

        def open_and_solve(*arguments, **options):
            excel.enter_context(held(out))
            return solve(*arguments, **options)

        monkeypatch.setattr(planner, "solve", open_and_solve)
        assert main(["solve", str(book), "--out", str(out), "--json"]) == 2
    printed = capsys.readouterr()
    assert json.loads(printed.out)["schedule"] == {"North": [1]}
    assert "plan.new1.xlsx" in printed.err
    assert read_workbook(out.with_name("plan.new1.xlsx")).schedule == {"North": (1,)}
    assert out.read_bytes() == b"earlier"


def test_a_file_that_a_scanner_holds_for_a_moment_is_still_replaced(out, monkeypatch):
    with ExitStack() as scanner:
        scanner.enter_context(out.open("rb"))
        monkeypatch.setattr("turnaround.core.workbook.write.saving.time.sleep", lambda _: scanner.close())
        save_atomically(out, b"later")
    assert out.read_bytes() == b"later"
