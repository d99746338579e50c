"""The same workbook saved as xlsx, xls, xlsb and ods."""

import random
from datetime import date, datetime, time
from pathlib import Path

import pytest

from tests.importer.files.spreadsheets import awkward
from tests.workbook.workbook_kit import repacked, saved, with_xml
from turnaround.core.importer.files import open_file
from turnaround.core.workbook import WorkbookError, limits
from turnaround.core.workbook.xlsx.grid import Labelled, MonthDate, Percent, Revised

FILES = {kind: Path(__file__).with_name(f"awkward.{kind}").read_bytes() for kind in ("xls", "xlsb", "ods")}
FILES["xlsx"] = saved(awkward())
CELLS = "Cells (unused)"


def sheets(data):
    book = open_file(data)
    return dict(zip(book.paths, book.grids(book.paths), strict=True))


def refusal(data):
    with pytest.raises(WorkbookError) as caught:
        sheets(data)
    [fault] = caught.value.faults
    assert fault.remedy
    return fault.problem


@pytest.mark.parametrize("kind", FILES)
def test_every_sort_of_cell_means_the_same_in_each_type(kind):
    book = open_file(FILES[kind])
    assert (book.kind, set(book.hidden)) == (kind, {CELLS})
    [grid] = book.grids([CELLS])
    *plain, error = grid.rows[1].values()
    assert plain == ["Melkøya  기계", 1.25, -3, 0.5, 2_500_000, 21, True]
    assert [type(value) for value in plain[3:]] == [Percent, Labelled, Labelled, bool]
    assert (plain[4].divisor, plain[4].label, plain[5].label, error.text) == (1e6, "M", "days", "#N/A")
    assert [grid.rows[2][1], grid.rows[2][2], type(grid.rows[2][4])] == [*[date(2027, 3, 1)] * 2, MonthDate]
    assert grid.times == {(2, 2): datetime(2027, 3, 1, 6), (2, 3): time(18, 30)}
    assert (grid.struck, grid.rows[3][2], type(grid.rows[3][2])) == ({3: {1}}, "new", Revised)
    assert (grid.merged, grid.hidden_rows, grid.outline) == ([(3, 3, 4, 3)], {4}, {4: 1})
    assert grid.rows[4][2] == "two\nlines"
    assert grid.fills == {6: {2: "FF0000", 3: "FF0000", 5: "0000FF"}}
    assert book.peek("Demand").rows == sheets(FILES["xlsx"])["Demand"].rows


@pytest.mark.parametrize("kind", FILES)
def test_changing_a_grid_leaves_the_file_as_it_was(kind):
    book = open_file(FILES[kind])
    book.grids(["Plants"])[0].rows[1].clear()
    assert book.grids(["Plants"])[0].rows[1][1] == "Plant"


@pytest.mark.parametrize("kind", FILES)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(kind):
    data = FILES[kind]
    assert "damaged" in refusal(data[: len(data) // 2])
    draw = random.Random(1)

    def spoil(_, content):
        place = draw.randrange(len(content) + 1)
        return content[:place] + draw.randbytes(2) + content[place + 2 :] if draw.random() < 0.2 else content

    remedies = []
    for _ in range(40):
        try:
            sheets(spoil("", data) if kind == "xls" else repacked(data, spoil))
        except WorkbookError as error:
            remedies.append(error.faults[0].remedy)
    assert all(remedies)


@pytest.mark.parametrize("kind", FILES)
@pytest.mark.parametrize(
    ("limit", "words"), [("CELLS", "5 cells"), ("SHEETS", "5 sheets"), ("FILE_BYTES", "MB")]
)
def test_each_limit_holds_for_each_type(kind, limit, words, monkeypatch):
    monkeypatch.setattr(limits, limit, 5)
    assert words in refusal(FILES[kind])


def test_an_xlsb_sheet_that_stops_early_is_not_read_in_part():
    cut = repacked(FILES["xlsb"], lambda name, content: content[:-6] if "sheet2" in name else content)
    assert "cut short" in refusal(cut)


def with_ods_rows(rows):
    return with_xml(
        FILES["ods"], rb'(<table:table table:name="Settings".*?)(<table:table-row)', rb"\1" + rows + rb"\2"
    )


def test_repeats_in_an_ods_file_are_counted_before_they_are_made():
    row = b'<table:table-row table:number-rows-repeated="%d">%s</table:table-row>'
    cell = b'<table:table-cell table:number-columns-repeated="%d" %s/>'
    seven = b'office:value-type="float" office:value="7"'
    assert "2,000,000 cells" in refusal(with_ods_rows(row % (10**6, cell % (16_000, seven))))
    rows = sheets(with_ods_rows(row % (500_000, cell % (16_000, b"")) + row % (2, cell % (2, seven))))[
        "Settings"
    ].rows
    assert [rows[500_001], rows[500_002], rows[500_003][1]] == [{1: 7, 2: 7}, {1: 7, 2: 7}, "Setting"]


def test_ods_comments_are_not_text_and_formulas_are_understood():
    cells = (
        b"<table:table-cell><office:annotation><text:p>Ask Ops</text:p></office:annotation>"
        b"<text:p>FCC</text:p></table:table-cell>"
        b'<table:table-cell table:formula="of:=SUM([.B2:.B3])" office:value-type="float" office:value="1"/>'
        b'<table:table-cell table:formula="of:=[$Plants.Z9]" office:value-type="float" office:value="0"/>'
        b'<table:table-cell table:formula="of:=[.B1]*2"/>'
    )
    grid = sheets(with_ods_rows(b"<table:table-row>" + cells + b"</table:table-row>"))["Settings"]
    name, _, link, unsaved = grid.rows[1].values()
    assert (name, grid.summing_rows, link.cause, unsaved.text) == ("FCC", {1}, "link to a blank", "=B1*2")


def test_an_ods_file_with_a_password_is_told_so():
    locked = with_xml(
        FILES["ods"],
        rb'(full-path="content.xml"[^>]*)/>',
        rb"\1><manifest:encryption-data/></manifest:file-entry>",
    )
    assert "password" in refusal(locked)


OLD_OFFICE = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b" \n", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not an Excel workbook"),
        ("<html><table>".encode("utf-16"), "web page"),
        (b'<?xml version="1.0"?><APIBusinessObjects><Project>', "Primavera"),
        (OLD_OFFICE, "damaged"),
        (OLD_OFFICE + b"MSProject.MPP14", ".mpp"),
        (OLD_OFFICE + "WordDocument".encode("utf-16-le"), "Word"),
        (OLD_OFFICE + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_type_of_file_is_told_what_it_is(data, words):
    assert words in refusal(data)
