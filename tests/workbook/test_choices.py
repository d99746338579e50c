"""Wear, optional jobs, approved series, sites, and the sheets that hold a network's past."""

from dataclasses import replace
from datetime import date

import pytest

from tests.workbook.test_days import JOB, job, sheets
from tests.workbook.test_programme import table
from tests.workbook.workbook_kit import book, faults, places, read, saved, text
from turnaround.core.domain.display import pool_unit
from turnaround.core.domain.records import HistoryRow, RevisionRow
from turnaround.core.domain.resolve import resolve
from turnaround.core.workbook import likely_answers, read_workbook, write_workbook
from turnaround.core.workbook.editing import Draft
from turnaround.core.workbook.spelling import resembles
from turnaround.core.workbook.write.user_units import tidied_workbook

RECURRING = {"Longest interval": 20, "Last turnaround": -3}
GOES_ON = [["After the horizon", "Goes on"]]
HALVES = [JOB | {"Name": name, "Option": "In halves"} for name in ("First", "Second")]


def one_of(listed, *jobs):
    return sheets(*(jobs or (JOB, *HALVES)), Rules=table({"Rule": "one of", "Plants": listed}))


def test_wear_and_options_are_read():
    worn = JOB | RECURRING | {"Name": "Catalyst", "Wear cost": 70, "Repeat cost": 9000}
    revamp = JOB | {"Name": "Revamp", "Skip cost": 0, "Gain after": 350}
    reading = read(
        **one_of("major; in Halves", worn, revamp, JOB, *HALVES)
        | {"Settings": job({}, setup=GOES_ON)["Settings"]}
    )
    catalyst, optional, _, half, _ = reading.network.turnarounds
    assert (catalyst.wear_cost, catalyst.repeat_cost, optional.skip_cost, optional.gain_after) == (
        70,
        9000,
        0,
        350,
    )
    assert (half.option, reading.network.rules[0].plants) == ("In halves", ("Major", "In halves"))
    assert (reading.network.settings.after_horizon, reading.warnings) == ("goes on", ())


@pytest.mark.parametrize(
    "listed",
    ["10; 28", "28, 10;", "8 Mar 2027\n12 Jul 2027", "Mar 8, 2027; Jul 12, 2027", "08/03/2027; 18/07/2027"],
)
def test_approved_start_lists_a_series(listed):
    [row] = read(**job(RECURRING | {"Approved start": listed}, step="week")).network.turnarounds
    assert (row.approved_start, row.approved_repeats) == (10, (28,))


@pytest.mark.parametrize(
    ("place", "said", "given"),
    [
        ("Turnarounds!E2", "happens once, and Major repeats", job({"Skip cost": 0} | RECURRING)),
        ("Turnarounds!E2", "happens once, and Major repeats", job({"Option": "A", "Count": 2})),
        ("Turnarounds!E2", "happens once, and Major repeats", job({"Gain after": 5} | RECURRING)),
        ("Turnarounds!E2", "lists 2 starts, but Major happens once", job({"Approved start": "3; 9"})),
        ("Turnarounds!E2", "at the same time", job({"Approved start": "3; 3"} | RECURRING)),
        ("Turnarounds!E3", "not part of the Option", sheets(JOB, JOB | {"Name": "B", "Option": "Major"})),
        ("Rules!B2", "unlike Major", one_of("Major; In halves", JOB | RECURRING, *HALVES)),
        ("Rules!B2", "“CDU” is not one job", one_of("CDU; In halves")),
        ("Rules!B2", "together or not at all", one_of("First; Second")),
        ("Rules!B2", "is called “In halfs”", one_of("Major; In halfs")),
        ("Turnarounds!F2", "do not add up", job({"Capacity lost": 0.3, "Capacity available": 0.3})),
    ],
)
def test_a_column_on_the_wrong_kind_of_row_is_a_fault(place, said, given):
    [fault] = faults(**given)
    assert (places([fault]), said in fault.problem, bool(fault.remedy)) == ([place], True, True)


@pytest.mark.parametrize(
    ("said", "given"),
    [
        ("for a recurring job", job({"Wear cost": 5})),
        ("Major has none", job({"Wear cost": 5, "Longest interval": 20})),
        ("where nothing counts", job({"Repeat cost": 5} | RECURRING)),
        ("less than the Cost", job({"Repeat cost": 5, "Cost": 9} | RECURRING, setup=GOES_ON)),
        ("30 weeks apart", job({"Approved start": "3; 33"} | RECURRING)),
        ("Count of 0", job({"Approved start": 3, "Count": 0})),
        ("gives way", job({"Approved start": 3, "Earliest start": 9}, setup=[["Move limit", 2]])),
        ("must therefore be done", one_of("Major")),
    ],
)
def test_a_cell_that_will_surprise_gets_a_warning(said, given):
    assert said in text(read(**given).warnings)


def test_what_is_allowed_gets_no_warning():
    not_due = job({"Approved start": 9, "Longest interval": 200, "Last turnaround": -3})
    frozen_out = job({"Skip cost": 5, "Latest start": 2}, setup=[["Frozen until", 4]])
    assert read(**not_due).warnings == read(**frozen_out).warnings == ()


def test_a_deferral_replaces_an_overdue_date():
    overdue = {"Longest interval": 20, "Last turnaround": -30, "Last duration": "9 days"}
    assert "overdue" in text(faults(**job(overdue)))
    reading = read(**job(overdue | {"Deferred to": "Feb 2027"}))
    [row] = reading.network.turnarounds
    assert (row.deferred_to, row.last_duration, reading.warnings) == (56, 9, ())
    assert read_workbook(write_workbook(reading.network)).network == reading.network


def test_a_pool_counts_what_its_row_or_its_name_says():
    crews = table(
        *({"Pool": pool, "Size": 9} for pool in ("Fitters", "Cranes")),
        {"Pool": "Camp", "Size": 9, "Counts": "beds"},
    )
    pools = resolve(read(**sheets(JOB, Crews=crews)).network).pools
    assert [pool.unit for pool in pools] == ["workers", "cranes", "beds"]
    assert list(map(pool_unit, ["Crane operators", "Heavy crane (500 t)", "Riggers"])) == [
        "workers",
        "cranes",
        "workers",
    ]


def at(site, **cells):
    return JOB | {"Plants": "FCC", "Site": site} | cells


def test_two_sites_may_use_one_name():
    reading = read(**sheets(at("North"), at("south", Margin=70), at("South", Name="Minor", Margin=None)))
    case = resolve(reading.network)
    plants = [(plant.name, plant.site, plant.margin[0]) for plant in case.plants]
    assert (plants, reading.warnings) == ([("North FCC", "North", 100), ("south FCC", "south", 10)], ())
    assert {name: list(each.losses) for name, each in case.turnarounds.items()} == {
        "North Major": ["North FCC"], "south Major": ["south FCC"], "Minor": ["south FCC"],
    }  # fmt: skip
    assert read_workbook(write_workbook(reading.network)).network == reading.network


def test_a_row_that_does_not_say_which_site_is_asked_about():
    plants = table(
        {"Plant": "FCC", "Site": "North", "Margin": 700},
        {"Plant": "FCC", "Margin": 1400, "Months": "Jan"},
        {"Plant": "FCC", "Site": "South", "Margin": 70},
    )
    reading = read(**sheets(at("South", Margin=None), Plants=plants))
    assert [row.plant for row in reading.network.plants] == ["North FCC", "North FCC", "South FCC"]
    assert places(reading.warnings) == ["Plants!A3"]
    assert places(faults(**sheets(at(None, Margin=None), Plants=plants))) == ["Turnarounds!B2"]
    rules = table({"Rule": "blackout", "Plants": "FCC", "Months": "May"})
    assert "“North FCC” and “South FCC”" in text(faults(**sheets(at("North"), at("South"), Rules=rules)))


def test_capacity_available_is_what_is_not_lost():
    lost = [
        read(**job({"Capacity available": left})).network.turnarounds[0].capacity_lost
        for left in (0, 0.7, "50%+0%")
    ]
    assert lost == [1, 0.3, (0.5, 1)]


def test_a_jobs_own_loss_is_not_scaled_again():
    def margin(cells, answers=None):
        base = {"Plants": "CDU", "Duration": 2}
        return read_workbook(saved(book(**sheets(base | cells))), answers).network.turnarounds[0].margin

    assert margin({"Lost margin ($/job)": 1500, "Capacity lost": "50%+100%"}) == 1000
    daily = {"Lost margin ($/day)": 100, "Capacity lost": 0.5}
    assert (margin(daily), margin(daily, {"lost margin:Turnarounds": "job"})) == (700, 1400)


def test_a_month_and_a_number_may_be_a_day_or_a_year():
    data = saved(book(**job({"Latest start": "March 30"})))
    assert "30 March, or March 2030" in text(faults(**job({"Latest start": "March 30"})))
    assert read_workbook(data, likely_answers(data)).network.turnarounds[0].latest_start == 86
    assert read(**job({"Latest start": "Mar-27"})).network.turnarounds[0].latest_start == 87


def test_acronyms_a_letter_apart_are_different_units():
    assert not any(
        resembles(*pair) for pair in [("CDU-1", "VDU-1"), ("North NHT", "North DHT"), ("FCC", "RFCC")]
    )
    assert all(
        resembles(*pair) for pair in [("FCC 1", "FCCU 1"), ("CDU-1", "CDU 1"), ("REFORMER", "REFORMR")]
    )


PAST = {
    "revisions": (
        RevisionRow(revision="2027", approved_on=date(2026, 11, 2), note="=Board, in $M", name="Major",
                    start=date(2027, 3, 12), days=14, cost=2.5e6),
        RevisionRow(revision="2027", name="Total shutdown"),
        RevisionRow(revision="Total", name="Note", number=2, start_week=4),
    ),
    "history": (
        HistoryRow(name="Gone", plants=("Old unit", "CDU"), actual_start=date(2021, 5, 3), actual_days=9.5),
        HistoryRow(name="Total", status="cancelled"),
    ),
}  # fmt: skip


def test_revisions_and_history_travel_with_the_inputs():
    network = replace(read(**sheets(JOB)).network, **PAST)
    assert Draft(network).check().network == network
    for data in (write_workbook(network), tidied_workbook(network), Draft(network).to_bytes()):
        reading = read_workbook(data)
        assert (reading.network, reading.warnings) == (network, ())


def test_cells_for_other_years_get_no_warning_once_a_plan_has_a_past():
    later = table({"Rule": "blackout", "Plants": "CDU", "From week": 60, "To week": 61})
    reading = read(**job({"Move cost": 5}, Rules=later))
    assert places(reading.warnings) == ["Rules!C2", "Turnarounds!E2"]
    assert read_workbook(write_workbook(replace(reading.network, **PAST))).warnings == ()


def test_a_change_log_of_the_users_own_is_not_a_list_of_approved_plans():
    log = [["Revision", "Name", "Note"], ["A", "First issue", "For comment"]]
    assert read(**sheets(JOB, Revisions=log)).network.revisions == ()
