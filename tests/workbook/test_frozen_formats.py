"""Files that releases have written still give the same network and plan. Never write these files again."""

from datetime import date

import pytest

from tests.workbook.workbook_kit import WORKBOOKS
from turnaround import Block, Pin, Scenario, evaluate, read_workbook

# Stored plans are found by these digests, as the release that wrote each file computed them.
DIGESTS = {
    "refiner_as_typed": "12cafc85b1e1c65d",
    "format_2_reconstruction": "da32e2562a5f5c54",
    "format_2_list": "c94b18f159a84675",
    "format_2_list_result": "c94b18f159a84675",
    "format_3": "22de42c609333577",
    "format_3_result": "22de42c609333577",
}


@pytest.mark.parametrize("name", DIGESTS)
def test_the_network_keeps_its_digest(name):
    reading = read_workbook(WORKBOOKS / f"{name}.xlsx")
    assert (reading.network.digest[:16], reading.warnings) == (DIGESTS[name], ())


def test_a_result_of_format_2_keeps_its_plan_and_profit():
    reading = read_workbook(WORKBOOKS / "format_2_list_result.xlsx")
    assert reading.scenario == Scenario(
        budget=110, pins=(Pin("Hydrotreater catalyst", 30),), blocks=(Block(2, 3),)
    )
    assert evaluate(reading.network, reading.scenario, reading.schedule).profit == pytest.approx(
        210_455_714.29
    )


def test_a_result_of_format_3_keeps_its_dates_choices_and_past():
    reading = read_workbook(WORKBOOKS / "format_3_result.xlsx")
    network = reading.network
    assert reading.scenario == Scenario(
        most_moves=2, pins=(Pin("Revamp", date(2027, 2, 17)),), kept=("Catalyst",)
    )
    assert reading.schedule["Catalyst"] == (date(2027, 3, 12), date(2027, 9, 1))
    assert (network.revisions[0].revision, network.history[0].actual_days) == ("Budget 2027", 11)
    result = evaluate(network, reading.scenario, reading.schedule)
    assert (result.starts["Flare"], result.profit) == ((), pytest.approx(206_087_819.17))
