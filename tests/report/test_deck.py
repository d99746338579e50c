"""The PowerPoint deck."""

from dataclasses import replace
from io import BytesIO

import pytest
from openpyxl import load_workbook
from pptx import Presentation

from tests import builders as b
from tests import odd_networks
from tests.programme_kit import job_list
from tests.report.pack_kit import long_list, new_year, oil_and_gas, priced
from tests.ui.app_driver import solved
from turnaround.core.errors import PlannerError
from turnaround.core.report.exports.deck import export_deck
from turnaround.core.report.exports.deck.charts import column_chart
from turnaround.core.report.exports.deck.slides import BODY, Deck
from turnaround.core.studies.impact import turnaround_impacts
from turnaround.core.studies.integration import integration_value
from turnaround.core.studies.risk.stress import stress_test
from turnaround.core.studies.sweep import sweep
from turnaround.core.studies.tornado import tornado


def slides(result, **options):
    """By title. Every shape must lie on its slide."""
    deck = Presentation(BytesIO(export_deck(result, **options)))
    for shape in (shape for slide in deck.slides for shape in slide.shapes):
        assert 0 <= shape.left <= shape.left + shape.width <= deck.slide_width, shape.name
        assert 0 <= shape.top <= shape.top + shape.height <= deck.slide_height, shape.name
    return {slide.shapes.title.text: slide for slide in deck.slides}


def find(deck, words):
    [slide] = (slide for title, slide in deck.items() if words in title)
    return slide


def text(slide):
    return "\n".join(shape.text_frame.text for shape in slide.shapes if shape.has_text_frame)


def rows(slide):
    [table] = (shape.table for shape in slide.shapes if shape.has_table)
    return [[cell.text for cell in row.cells] for row in table.rows]


def charts(slide):
    return [shape.chart for shape in slide.shapes if shape.has_chart]


def series(chart):
    return {each.name: list(each.values) for plot in chart.plots for each in plot.series}


def bars(slide):
    return {shape.name: shape for shape in slide.shapes if ", from " in shape.name}


@pytest.fixture(scope="module")
def three_jobs():
    return slides(
        priced(job_list(), {"Major": [7], "Catalyst": [7], "Decoke": [11]}), warnings=["Check the margins."]
    )


def test_the_decision_is_worth_its_gain_over_the_approved_plan(three_jobs):
    assert "Decision: approve 3 turnarounds, earning $181 more than the approved plan" in three_jobs
    moves = rows(find(three_jobs, "3 moves from the approved plan"))
    assert moves[1] == [
        "1. Major and Catalyst",
        "18 Jan 2027",
        "15 Feb 2027",
        "4 weeks later",
        "2",
        "+$145",
        "+$145",
    ]
    assert len(three_jobs) == 9


def test_the_gantt_is_drawn_to_scale(three_jobs):
    drawn = bars(find(three_jobs, "The schedule"))
    major, catalyst, decoke = (
        drawn[name]
        for name in ("Major, from 15 Feb 2027", "Catalyst, from 15 Feb 2027", "Decoke, from 15 Mar 2027")
    )
    week = decoke.width
    assert [major.width, catalyst.width, decoke.left - major.left] == pytest.approx(
        [2 * week, week / 2, 4 * week], rel=1e-3
    )


def test_warnings_and_missing_studies_are_owned_up_to(three_jobs):
    assert "1 open warning" in text(find(three_jobs, "Decision"))
    last = text(find(three_jobs, "Assumptions"))
    assert "Check the margins." in last
    assert "No sensitivity or risk study was run" in last


def test_spending_and_crews_are_native_charts_with_their_limits():
    deck = slides(new_year())
    spending, margin = charts(find(deck, "Spending is"))
    assert series(spending)["Premiums"] == [2, 0]
    assert series(spending)["Budget"] == [500, 500]
    assert series(margin) == {"Lost margin": [185, 185]}
    fitters = series(charts(find(deck, "Crews peak at 12 workers (Dec 2027) and 2 cranes"))[0])
    assert fitters == {
        "Own workers": [4, 0, 0, 10, 6, 0, 0, 0],
        "Extra hires": [0, 0, 0, 2, 0, 0, 0, 0],
        "Size of the pool": [10] * 8,
    }


def test_three_hundred_jobs_with_long_names_still_make_a_short_deck():
    deck = slides(long_list(), warnings=[f"Warning {number}. " + "Long. " * 80 for number in range(40)])
    assert len(deck) == 8
    assert len(bars(find(deck, "in overview"))) == 300
    largest = find(deck, "The 12 largest")
    names = [row[0] for row in rows(largest)[1:]]
    assert len(set(names)) == 12
    assert all("…" in name for name in names)
    assert max(long_list().case.turnarounds, key=len)[:70] in largest.notes_slide.notes_text_frame.text
    assert "34 more" in text(find(deck, "Assumptions"))


def test_the_studies_that_were_run_get_slides():
    result = solved(oil_and_gas().network)
    studies = [
        tornado(result, effort="quick"),
        sweep(result.network, "price", [50, 100, 200], start=result, effort="quick"),
        stress_test(result, runs=10),
        integration_value(result, samples=1),
        turnaround_impacts(result),
    ]
    deck = slides(result, studies=studies)
    change = series(charts(find(deck, "which setting matters most"))[0])
    assert [change["Lower"][0], change["Higher"][0]] == pytest.approx([-25, 25])
    assert series(charts(find(deck, "profit against"))[0])["Change in profit"] == pytest.approx(
        [-62.5, 0, 125]
    )
    assert sum(series(charts(find(deck, "10 futures"))[0])["Futures"]) == 10
    assert studies[3].sentence in text(find(deck, "Decision"))
    assert studies[4].sentence in text(find(deck, "other studies"))
    assert "study was run" not in text(find(deck, "Assumptions"))


@pytest.mark.parametrize(
    ("name", "notice"),
    [
        ("Saudi Arabia (reconstructed)", "not Saudi Aramco's data"),
        ("Two-site refiner (invented)", "no real company"),
    ],
)
def test_every_slide_of_a_sample_says_what_it_is(name, notice):
    result = priced(b.network(2, b.plant("A", margin=9), b.job("A", duration=1), name=name), {"A": [1]})
    assert all(notice in text(slide) for slide in slides(result).values())


def test_names_stay_text_even_in_a_charts_own_workbook():
    pool = "=1+1 <b>\x07"
    network = b.network(
        2, b.plant("A", margin=9), b.pool(1, pool, wage=1), b.job("<&>", "A", duration=1, crew=1)
    )
    result = solved(network)
    deck = slides(result)
    assert rows(find(deck, "Each turnaround"))[1][0] == "<&>"
    assert charts(find(deck, "Crews"))[0].chart_title.text_frame.text == "=1+1 <b> (workers)"
    slide = Deck("", "").slide("")
    chart = column_chart(slide, BODY, "", ["=2+2"], {"=A1": [1]})
    sheet = load_workbook(BytesIO(chart.part.chart_workbook.xlsx_part.blob)).active
    assert [(sheet[cell].value, sheet[cell].data_type) for cell in ("A2", "B1")] == [
        ("=2+2", "s"),
        ("=A1", "s"),
    ]


@pytest.mark.parametrize("network", odd_networks.ODD_NETWORKS)
def test_odd_networks_get_a_gantt_only_if_they_have_turnarounds(network):
    result = solved(network())
    assert any("The schedule" in title for title in slides(result)) == bool(result.case.turnarounds)


def test_axis_ids_are_not_negative():
    for chart in charts(find(slides(new_year()), "Spending is")):
        ids = chart._chartSpace.xpath("//c:axId/@val | //c:crossAx/@val")
        assert len(set(ids)) == 2 and all(each.isdecimal() for each in ids)


def test_it_needs_a_plan():
    with pytest.raises(PlannerError, match="no plan"):
        export_deck(replace(new_year(), plan=None))
