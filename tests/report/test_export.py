"""The result workbook."""

from dataclasses import replace
from datetime import date, datetime
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

from tests import odd_networks
from tests.report.pack_kit import STARTS, long_list, new_year, priced
from tests.ui.app_driver import small_network, solved
from turnaround.core.domain.scenario import Block, Scenario
from turnaround.core.report.exports.result_workbook import export_result
from turnaround.core.samples import sample_path
from turnaround.core.studies.reopen import reopen
from turnaround.core.workbook import Fault, read_schedule, read_workbook, write_workbook

SCENARIO = Scenario(crew=20, storage=80, price=110, blocks=[Block(1, 2)])


def opened(result, **options):
    return load_workbook(BytesIO(export_result(result, **options)))


@pytest.fixture(scope="module")
def result():
    return solved(small_network(), SCENARIO)


@pytest.fixture(scope="module")
def book(result):
    return opened(result)


def test_it_comes_back_as_the_same_network_settings_and_plan(result):
    reading = read_workbook(export_result(result))
    assert (reading.network, reading.scenario) == (result.network, SCENARIO)
    again = reopen(reading.network, reading.scenario, reading.schedule)
    assert again.schedule == result.schedule
    assert again.profit == pytest.approx(result.profit)


@pytest.mark.parametrize("network", odd_networks.ODD_NETWORKS)
def test_odd_networks_come_back_too(network):
    result = solved(network())
    reading = read_workbook(export_result(result))
    assert reading.network == result.network
    assert dict(reading.schedule or {}) == result.schedule


def test_a_stored_schedule_is_kept_even_if_it_is_not_the_best():
    schedule = {"Coast refinery": (9,), "North plant": (14,), "South plant": (5,)}
    again = reopen(small_network(), Scenario(), schedule)
    assert again.schedule == schedule
    assert again.profit < solved(small_network()).profit


def test_a_stored_schedule_that_no_longer_fits_is_replaced_and_says_so(result):
    week = result.schedule["North plant"][0]
    again = reopen(result.network, Scenario(blocks=[Block(week, week)]), result.schedule)
    assert again.plan and again.schedule["North plant"] != (week,)
    assert "no longer fits" in again.message


def test_the_summary_adds_up_and_names_the_settings(result, book):
    rows = list(book["Summary"].values)
    labels = [row[0] for row in rows]
    parts = rows[labels.index("Revenue") : labels.index("Turnaround costs") + 2]
    assert sum(row[1] for row in parts[:-1]) == pytest.approx(parts[-1][1]) == pytest.approx(result.profit)
    assert rows[labels.index("Status")][1] == "Proven best"
    assert {"crew of 20", "storage at 80%", "weeks 1 to 2 blocked"} <= {row[2] for row in rows}


@pytest.mark.parametrize(
    "title", ["Schedule", "Production", "Utilisation", "Stocks", "Flows", "Sales", "Crew load"]
)
def test_tables_have_filters_frozen_headers_and_formatted_numbers(book, title):
    sheet = book[title]
    assert sheet.freeze_panes.endswith("2")
    assert sheet.auto_filter.ref == sheet.dimensions
    numbers = [cell for cell in sheet[2] if isinstance(cell.value, int | float)]
    assert numbers and all(cell.number_format != "General" for cell in numbers)


def test_the_weekly_figures_are_the_plans(result, book):
    stocks = [row[5:] for row in book["Stocks"].iter_rows(min_row=2, values_only=True)]
    np.testing.assert_allclose(stocks, result.plan.stock, atol=1e-9)


def test_the_gantt_colours_exactly_the_turnaround_weeks(result, book):
    for name, _, *weeks in book["Gantt"].iter_rows(min_row=3, max_row=5):
        (start,), duration = result.schedule[name.value], result.case.turnarounds[name.value].duration
        coloured = [week for week, cell in enumerate(weeks, 1) if cell.fill.fill_type]
        assert coloured == list(range(start, start + duration))


def test_names_never_become_formulas():
    book = opened(solved(odd_networks.markup_names()))
    assert book["Schedule"]["A2"].value == f"{odd_networks.MARKUP} plant"
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n"}


def test_extra_tables_keep_their_types_and_cannot_displace_an_input(result):
    values = ["#N/A", "a\x01<b>&", True, 1, np.int64(2), np.nan, np.inf, date(2027, 3, 1), None]
    extras = {
        "Demand": pd.DataFrame({"Value": values}),
        "What/if?": pd.DataFrame(),
        "summary": pd.DataFrame({"A": [1.5]}),
    }
    data = export_result(result, extra_tables=extras)
    book = load_workbook(BytesIO(data))
    read = [book["Demand report"].cell(row, 1).value for row in range(2, 11)]
    assert read == ["#N/A", "a <b>&", True, 1, 2, None, "no limit", datetime(2027, 3, 1), None]
    assert {"What if", "summary 2"} <= set(book.sheetnames)
    assert read_workbook(data).network == result.network


def test_a_long_text_gets_a_row_that_is_tall_enough(result):
    long = Fault("List", "A2", "", "Set aside: " + "word " * 30)
    sheet = opened(result, warnings=[long])["Rows set aside"]
    assert sheet["A2"].alignment.wrap_text and sheet.row_dimensions[2].height == 45


def test_the_sample_is_labelled_as_a_reconstruction(result):
    settings = replace(result.network.settings, name=read_workbook(sample_path()).network.settings.name)
    book = opened(replace(result, network=replace(result.network, settings=settings)))
    assert "not Saudi Aramco's data" in book["Summary"]["A2"].value


def test_a_result_without_a_plan_says_why():
    rows = list(opened(solved(small_network(), Scenario(crew=12)))["Summary"].values)
    _, status, why = next(row for row in rows if row[0] == "Status")
    assert status == "No plan exists" and "Coast refinery" in why


@pytest.fixture(scope="module")
def programme():
    earlier = priced(new_year().network, {**STARTS, "Decoke": [2, 7]})
    return export_result(new_year(), baseline=earlier, warnings=["=Check the margins."])


def test_a_programme_comes_back_whole_and_without_a_warning_from_the_report(programme):
    reading = read_workbook(programme)
    assert reading.network == new_year().network
    assert reopen(reading.network, reading.scenario, reading.schedule).schedule == new_year().schedule
    plain = read_workbook(write_workbook(reading.network))
    assert (reading.warnings, reading.questions) == (plain.warnings, plain.questions)
    assert read_schedule(programme, reading.network) == reading.schedule


def test_a_list_with_margins_gets_the_pack_and_no_empty_sheets(programme):
    titles = load_workbook(BytesIO(programme)).sheetnames
    assert titles[: titles.index("Settings")] == [
        "Summary", "By year", "By quarter", "By turnaround", "Budget use", "Changed starts",
        "At their due date", "Charts",
        "Gantt", "Schedule", "Availability by week", "Crew load", "Profit by month",
    ]  # fmt: skip


def test_the_summary_has_the_open_warnings_and_the_change(programme):
    sheet = load_workbook(BytesIO(programme))["Summary"]
    assert "1 open warning" in sheet["A2"].value
    lines = {row[0].value: row for row in sheet}
    assert (lines["Warning 1"][2].value, lines["Warning 1"][2].data_type) == ("=Check the margins.", "s")
    assert "1 turnaround moved" in lines["Change in profit"][2].value
    assert lines["Together"][1].value == pytest.approx(lines["Turnaround loss"][1].value)
    assert "Revenue" not in lines


def test_a_total_lies_outside_the_filter(programme):
    sheet = load_workbook(BytesIO(programme))["By year"]
    assert (sheet["A4"].value, sheet["A4"].font.bold) == ("Total", True)
    assert sheet.auto_filter.ref.endswith("3")


def test_charts_are_native_and_read_the_sheets(programme):
    book = load_workbook(BytesIO(programme))

    def cells(reference):
        title, span = reference.replace("$", "").split("!")
        found = book[title.strip("'")][span]
        return [cell.value for (cell,) in found] if ":" in span else found.value

    spending, margin, *_ = book["Charts"]._charts
    plotted = {
        cells(each.tx.strRef.f): cells(each.val.numRef.f) for plot in spending._charts for each in plot.series
    }
    assert plotted["Premiums ($)"] == [2, 0]
    assert plotted["Budget ($)"] == [500, 500]
    assert cells(margin.series[0].cat.strRef.f) == ["2027", "2028"]
    assert cells(margin.series[0].val.numRef.f) == [185, 185]


def test_the_gantt_cuts_stops_at_the_horizons_ends_and_marks_their_dates(programme):
    rows = {
        row[0]: row[3:]
        for row in load_workbook(BytesIO(programme))["Gantt"].iter_rows(3, 7, values_only=True)
    }
    assert rows["Overhaul"] == (4, *[None] * 7)
    assert rows["Tie-in"] == (*[None] * 7, "×")
    assert rows["Major"] == (None, "◇", None, 10, 6, "▼", None, None)


def test_a_long_gantt_prints_a_year_to_a_page_and_also_whole():
    book = opened(long_list(4, 2))
    weekly = book["Gantt"]
    assert [weekly.cell(1, each.id + 1).value for each in weekly.col_breaks.brk] == ["Jan 2028", "Jan 2029"]
    assert (weekly.print_title_rows, weekly.print_title_cols) == ("$1:$2", "$A:$C")
    assert not weekly.sheet_properties.pageSetUpPr.fitToPage
    assert book["Gantt on a page"].sheet_properties.pageSetUpPr.fitToPage
