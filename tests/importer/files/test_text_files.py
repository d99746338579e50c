"""csv, tsv, Primavera XER and Microsoft Project XML."""

import csv
from datetime import date
from io import StringIO

import pytest

from tests.importer.files.test_spreadsheets import refusal, sheets
from tests.report.pack_kit import new_year
from turnaround.core.importer.files import open_file
from turnaround.core.report.exports.project import export_project
from turnaround.core.workbook import limits


def rows_of(data):
    [grid] = sheets(data).values()
    return [list(cells.values()) for cells in grid.rows.values()]


def records(data):
    [grid] = sheets(data).values()
    headers, *rows = grid.rows.values()
    return [{headers[column]: value for column, value in row.items()} for row in rows]


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        *(
            ("Melkøya;발전기;機組", each)
            for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")
        ),
        ("Melkøya;Kårstø;Åsgard", "cp1252"),
        ("Rohöl;Stillstände;Kosten €", "cp1252"),
        ("Unité;Arrêt;Durée", "cp1252"),
        ("Unidade;Início;Duração", "cp1252"),
        ("Unit;FCC – major;Cost £", "cp1252"),
        ("Płock;Początek;Zakończenie", "cp1250"),
        ("Установка;Начало;Дней", "cp1251"),
        ("İzmit;Başlangıç;Bakım süresi", "cp1254"),
        ("الوحدة;البداية;المدة", "cp1256"),
        ("발전기명;시작일;종료일", "cp949"),
        ("機組名稱;開始日期;結束日期", "cp950"),
        ("装置名称;开始日期;检修天数", "gbk"),
        ("装置;開始日;定期修理", "cp932"),
    ],
)
def test_the_encoding_is_found(words, encoding):
    assert rows_of((words + "\r\nCDU;2027-03-01;21" * 30).encode(encoding))[0] == words.split(";")


@pytest.mark.parametrize("separator", "\t;,|")
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_the_separator_is_found_among_marks_that_look_like_one(separator, ending):
    rows = [
        ["Long range plan, revision 3"],
        ["Draft, not approved"],
        ["Unit", "Cost, M", "Loss", "Note"],
        *[["FCC; Alky", "1,5", "1,200,000", '12" line']] * 9,
        ["CDU", "007", "2", "two\r\nlines"],
    ]
    text = StringIO(newline="")
    for row in rows:
        csv.writer(text, delimiter=separator).writerow(row)
        text.truncate(text.seek(text.tell() - 2))
        text.write(ending)
    assert rows_of(text.getvalue().encode()) == rows


def test_what_exports_add_for_excel_is_taken_off():
    assert rows_of(b'sep=,\r\nUnit;Site,ID\r\nA;B,="007"\r\n\x1a') == [["Unit;Site", "ID"], ["A;B", "007"]]


def test_a_quotation_mark_that_is_never_closed_does_not_swallow_rows():
    assert "never closed" in refusal(b'Unit,Note\nFCC,"big\nCDU,small\nVDU,"fine"\n')
    assert rows_of(b'Unit,Note\nFCC,"Big" job\nCDU,small')[2] == ["CDU", "small"]


XER = """ERMHDR|19.12|2026-12-01|Project|planner|Planner|db|Project Management|USD
%T|CURRTYPE
%F|curr_id|curr_short_name
%R|1|EUR
%T|PROJECT
%F|proj_id|proj_short_name|orig_proj_id
%R|1|Plan|
%R|2|Plan baseline|1
%T|PROJWBS
%F|wbs_id|wbs_name
%R|7|Süd
%T|TASK
%F|task_id|proj_id|wbs_id|task_type|status_code|task_code|task_name|act_start_date|early_start_date|\
target_start_date|early_end_date|target_end_date|cstr_type|cstr_date
%R|1|1|7|TT_Task|TK_NotStart|A10|FCC 12"" line||2027-03-01 08:00|2027-01-01 08:00|2027-03-10 17:00|\
2027-01-10 17:00|CS_MEOB|2027-04-10 17:00
%R|2|1|7|TT_Task|TK_Active|A20|CDU|2027-02-01 06:00||||2027-02-02 06:00||
%R|3|1|7|TT_Mile|TK_NotStart|A30|Oil in|||2027-03-11 08:00||2027-03-11 08:00||
%R|4|2|7|TT_Task|TK_NotStart|A10|FCC|||2027-01-01 08:00||2027-01-10 17:00||
%T|PROJCOST
%F|task_id|target_cost
%R|1|1000,50
%T|TASKRSRC
%F|task_id|rsrc_type|target_qty_per_hr|target_cost
%R|1|RT_Labor|40|2000
%R|1|RT_Equip|2|300
%T|ACTVTYPE
%F|actv_code_type_id|actv_code_type
%R|5|Unit
%T|ACTVCODE
%F|actv_code_id|short_name|actv_code_name
%R|50|F1|Cracker
%T|TASKACTV
%F|task_id|actv_code_type_id|actv_code_id
%R|1|5|50
%T|UDFTYPE
%F|udf_type_id|table_name|udf_type_label
%R|9|TASK|Lost margin a day
%T|UDFVALUE
%F|udf_type_id|fk_id|udf_number
%R|9|1|650000
%E
""".replace("|", "\t").encode("cp1252")


def test_an_xer_file_gives_its_activities_as_p6_shows_them():
    cracker, crude = records(XER)
    assert cracker == {
        "Activity ID": "A10", "Name": 'FCC 12" line', "WBS": "Süd", "Status": "Not started",
        "Start": date(2027, 3, 1), "Finish": date(2027, 3, 10), "Duration (days)": 10, "Cost (EUR)": 3300.5,
        "Due date": date(2027, 4, 1), "Peak workers": 40, "Unit": "Cracker", "Lost margin a day": 650_000,
    }  # fmt: skip
    assert (crude["Status"], crude["Finish"], crude["Duration (days)"]) == (
        "In progress",
        date(2027, 2, 1),
        1,
    )
    assert "1 left out" in open_file(XER).notes[0]


def test_our_own_project_export_comes_back():
    tasks = records(export_project(new_year()))
    assert [task["Name"] for task in tasks] == ["Decoke", "Catalyst", "Major", "Decoke", "Overhaul", "Tie-in"]
    major = {header: tasks[2][header] for header in ("WBS", "Unit", "Start", "Duration (days)", "Due date")}
    assert list(major.values()) == ["Coast", "Crude; Coker", date(2027, 12, 27), 14, date(2028, 1, 10)]
    assert (tasks[1]["Cost (USD)"], tasks[1]["Peak workers"]) == (
        pytest.approx(20 + 2 * 2 * 3 / 7, abs=0.01),
        2,
    )


PROJECT = """<Project xmlns="http://schemas.microsoft.com/project"><CurrencyCode>GBP</CurrencyCode>
<ExtendedAttributes><ExtendedAttribute><FieldID>188743786</FieldID><FieldName>Cost1</FieldName>
<Alias>Loss a day</Alias></ExtendedAttribute></ExtendedAttributes><Tasks>
<Task><UID>1</UID><Name>FCC</Name><Active>0</Active><Start>2027-03-01T08:00:00</Start>
<Finish>2027-03-01T17:00:00</Finish><ExtendedAttribute><FieldID>188743786</FieldID><Value>5000</Value>
</ExtendedAttribute><Baseline><Start>2020-01-01T08:00:00</Start><Cost>9</Cost></Baseline></Task>
<Task><UID>2</UID><Name>Oil in</Name><Milestone>1</Milestone></Task>
<Task><UID>3</UID><IsNull>1</IsNull></Task>
</Tasks></Project>"""


def test_a_project_file_gives_custom_fields_but_not_baselines_or_milestones():
    day = date(2027, 3, 1)
    assert records(PROJECT.encode("utf-16")) == [
        {
            "Name": "FCC",
            "Status": "Cancelled",
            "Start": day,
            "Finish": day,
            "Duration (days)": 1,
            "Loss a day": 50,
        }
    ]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (XER[:-40], "XER file is damaged"),
        (XER.replace(b"2027-03-01 08:00", b"soon"), "XER file is damaged"),
        (b"ERMHDR\t19.12\n%E", "no task"),
        (PROJECT.encode()[:-30], "Project XML file is damaged"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]>' + PROJECT.encode(), "DTD"),
        (b"a," * 20_000, "16,384 columns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_text_file_gets_a_clear_message(data, words):
    assert words in refusal(data)


@pytest.mark.parametrize("data", [b"a,b\n" * 9, XER, PROJECT.encode()], ids=["csv", "xer", "project"])
@pytest.mark.parametrize("limit", ["CELLS", "TAGS"])
def test_the_limits_hold_for_text_files(data, limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 5)
    assert "limit of 5 " in refusal(data)
