"""Wrong kinds of file, and files past the limits."""

import subprocess
import sys
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from tests.workbook.workbook_kit import TIDY, book, faults, faults_of, saved, with_xml
from turnaround.core.workbook import limits

GOOD = saved(book())
OLD_OFFICE = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600)
# Reads the file with little memory beyond what the imports took, and little processor time.
CAPPED = """
import resource, sys, time, psutil
from turnaround.core.workbook import WorkbookError, read_workbook
memory, seconds = psutil.Process().memory_info().vms + 300_000_000, int(time.process_time()) + 20
resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
for path in sys.argv[1:]:
    try:
        print("read", len(read_workbook(path).network.plants))
    except WorkbookError as error:
        print(error.faults[0])
"""


def archive(name):
    buffer = BytesIO()
    with ZipFile(buffer, "w") as made:
        made.writestr(name, "x")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (OLD_OFFICE, ".xls"),
        (OLD_OFFICE + "EncryptedPackage".encode("utf-16-le"), "encrypted with a password"),
        (b"Plant,Capacity\nNorth,12\n", "CSV"),
        ("Plant;Capacity".encode("utf-16"), "CSV"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not an Excel workbook"),
        (GOOD[: len(GOOD) // 2], "cut short"),
        (with_xml(GOOD, b"</sheetData>.*", b""), "damaged"),
        (archive("content.xml"), ".ods"),
        (archive("xl/workbook.bin"), ".xlsb"),
        (archive("word/document.xml"), "Word"),
        (archive("network.xlsx"), "zip archive"),
        (with_xml(GOOD, b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "DTD"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_file_is_told_what_it_is_and_what_to_do(data, words):
    [fault] = faults_of(data)
    assert words in fault.problem
    assert fault.remedy


def test_a_missing_file_or_a_folder(tmp_path):
    assert "Could not open" in str(faults_of(tmp_path / "none.xlsx")[0])
    assert "Could not open" in str(faults_of(tmp_path)[0])


def padded(path, filler, times):
    """The good workbook with filler at the end of its Plants sheet, written without holding it in memory."""
    with ZipFile(BytesIO(GOOD)) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as target:
        for name in source.namelist():
            head, end, tail = source.read(name).partition(b"</sheetData>")
            with target.open(name, "w") as part:
                part.write(head)
                for _ in range(times if name.endswith("sheet2.xml") else 0):
                    part.write(filler)
                part.write(end + tail)


@pytest.mark.skipif(sys.platform != "linux", reason="the caps need Linux's resource limits")
def test_past_each_limit_the_refusal_is_clear_under_caps_on_memory_and_time(tmp_path):
    with (tmp_path / "file").open("wb") as file:
        file.truncate(100 * limits.FILE_BYTES)
    with ZipFile(tmp_path / "whole", "w") as claiming:
        claiming.writestr("filler", "")
        claiming.getinfo("filler").file_size = limits.UNPACKED_BYTES + 1
    padded(tmp_path / "inputs", b" " * limits.MEGABYTE, limits.INPUT_BYTES // limits.MEGABYTE + 1)
    padded(tmp_path / "cells", b"<row>" + b"<c><v>1</v></c>" * 1000 + b"</row>", limits.CELLS // 1000 + 10)
    padded(tmp_path / "tags", b"<row>" + b"<c/>" * 1000 + b"</row>", limits.TAGS // 1000)
    padded(tmp_path / "deep", b"<a>" * 1000, 5000)
    book({"Settings!B2": 10**9}).save(tmp_path / "weeks")
    supply = [["Node", "Material"], *([f"Field {n}", "Crude"] for n in range(7000))]
    book({"Settings!B2": limits.WEEKS}, Supply=supply).save(tmp_path / "model")
    far = saved(book({"Plants!XFD1048576": "x", "Plants!H9": "y"}))
    merge = b'</sheetData><mergeCells><mergeCell ref="H9:XFC1048576"/></mergeCells>'
    (tmp_path / "far").write_bytes(with_xml(far, b"</sheetData>", merge))
    expected = {
        "file": "limit of 50 MB", "whole": "limit of 1,000 MB", "inputs": "limit of 200 MB",
        "cells": "2,000,000 cells", "tags": "XML tags", "deep": "damaged", "weeks": "beyond the limit",
        "model": "model is too large", "far": "read 2",
    }  # fmt: skip
    command = [sys.executable, "-c", CAPPED, *(str(tmp_path / name) for name in expected)]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=True)
    for words, line in zip(expected.values(), run.stdout.splitlines(), strict=True):
        assert words in line


def test_the_list_of_faults_is_bounded():
    found = faults(Demand=[TIDY["Demand"][0], *(["City", "Diesel", 1, "lots"] for _ in range(1500))])
    assert (len(found), "stopped" in found[-1].problem) == (1001, True)
