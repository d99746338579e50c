"""Format 2: what each column is read as, and each fault of a programme at its cell."""

from datetime import date
from io import BytesIO

import pytest
from openpyxl import load_workbook

from tests.workbook.workbook_kit import TIDY, book, faults, places, read, saved, settings, text
from turnaround.core.domain import network as n
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Block, Pin, Scenario
from turnaround.core.planner import solve
from turnaround.core.workbook import WorkbookError, limits, read_schedule, read_workbook, write_workbook

CALENDAR = [*settings(Start_date=date(2027, 1, 4)), ["Weeks per month", "calendar"]]
NO_NETWORK = dict.fromkeys(("Plants", "Crews", "Supply", "Yields", "Storage", "Routes", "Demand"))
PLAIN_PLANTS = [
    ["Plant", "Type", "Site", "Capacity"],
    ["North plant", "Oil", "Field", 1200],
    ["Coast refinery", "Refinery", "Coast", 1000],
]
MAJOR = {"Name": "Major", "Plants": "Coast refinery", "Duration": 3}
CATALYST = {"Name": "Catalyst", "Plants": "Coast refinery", "Duration": 1}


def table(*rows):
    """From dictionaries. Columns come in the order in which they are first named."""
    headers = list(dict.fromkeys(header for row in rows for header in row))
    return [headers, *([row.get(header) for header in headers] for row in rows)]


def spaced(cells):
    return {header.replace("_", " "): value for header, value in cells.items()}


def programme(*jobs, **sheets):
    crews = [*TIDY["Crews"], ["Cranes", 2, 900]]
    cranes = {"Name": "Lift", "Plants": "North plant", "Duration": 1, "Main": 5, "Cranes": 1}
    rows = table(*jobs, cranes)
    return {"Plants": PLAIN_PLANTS, "Crews": crews, "Turnarounds": rows} | sheets


def major(sheets=None, **cells):
    """One job in row 2, whose further cells start in column D."""
    return programme(MAJOR | spaced(cells), **(sheets or {}))


def rule(**cells):
    return programme(MAJOR, CATALYST | {"Count": 2}, Rules=table(spaced(cells)))


def budgets(*rows, **sheets):
    return programme(MAJOR, Budgets=table(*rows), **sheets)


def job_list(*jobs):
    return NO_NETWORK | {"Turnarounds": table(*jobs)}


def seasons(*months):
    rows = [["Coast refinery", None, None, 900, each] for each in months]
    return programme(MAJOR, Plants=[[*PLAIN_PLANTS[0], "Months"], *PLAIN_PLANTS[1:], *rows])


def pipeline(*cells):
    routes = [[*TIDY["Routes"][0], "Asset", "Capacity"], [*TIDY["Routes"][1], *cells], TIDY["Routes"][2]]
    return {"Routes": routes}


def test_a_job_is_read_whole():
    sheets = major(
        pipeline("Trunk line", 900) | {"Settings": [*CALENDAR, ["Frozen until", date(2027, 1, 12)]]},
        Plants="coast refinery; trunk line", Kind="Big", Duration=2.5, Capacity_lost="50%+100%+0.3",
        Cost=9000, Last_turnaround=-40, Longest_interval=50, Shortest_interval=30,
        Approved_start=date(2027, 2, 1), Move_cost=700, cranes="0+2+1", Main=10,
    )  # fmt: skip
    sheets["Turnarounds"] = [row[:-1] for row in sheets["Turnarounds"]]
    reading = read(**sheets)
    assert reading.warnings == ()
    assert reading.network.settings.frozen_until == 2
    assert reading.network.turnarounds[0] == n.TurnaroundRow(
        name="Major", plants=("Coast refinery", "Trunk line"), kind="Big", duration=2.5,
        capacity_lost=(0.5, 1, 0.3), cost=9000, last_turnaround=-40, longest_interval=50,
        shortest_interval=30, approved_start=5,
        move_cost=700, pools=(("Main", (10,)), ("Cranes", (0, 2, 1))),
    )  # fmt: skip
    assert read_workbook(write_workbook(reading.network)).network == reading.network


@pytest.mark.parametrize(
    ("typed", "months", "written"),
    [
        ("Jun-Sep", (6, 7, 8, 9), "Jun-Sep"),
        ("december to february", (1, 2, 12), "Dec-Feb"),
        ("Jan; Jul", (1, 7), "Jan; Jul"),
        ("Q1, Nov – Dec", (1, 2, 3, 11, 12), "Nov-Mar"),
        ("Feb-Jan", tuple(range(1, 13)), "Jan-Dec"),
    ],
)
def test_months(typed, months, written):
    network = read(**seasons(typed)).network
    assert network.plants[2].months == months
    data = write_workbook(network)
    assert written in [cell.value for cell in load_workbook(BytesIO(data))["Plants"][4]]
    assert read_workbook(data).network == network


def test_a_dated_row_lies_over_a_season_and_that_over_the_usual_row():
    header = ["Plant", "Capacity", "Months", "From week", "To week"]
    plants = [header, ["North plant", 1200], ["Coast refinery", 1000]]
    plants += [["North plant", 600, "Feb"], ["North plant", 300, None, 7, 9]]
    capacity = resolve(read(Plants=plants, Crews=None).network).plant("North plant").capacity
    assert capacity.tolist() == [1200] * 4 + [600] * 2 + [300] * 3 + [1200] * 3


def test_a_list_of_jobs_with_margins_needs_no_other_sheet():
    jobs = [{"Plants": "Crude unit", "Duration": 2.5, "Margin": 1000, "Cost": 40}]
    reading = read(**job_list(*jobs))
    assert reading.warnings == ()
    assert solve(reading.network, threads=1).profit == pytest.approx((12 - 2.5) * 1000 - 40)
    assert read_workbook(write_workbook(reading.network)).network == reading.network


def test_site_still_heads_the_plants_where_no_other_column_does():
    assert read({"Plants!A1": "Site"}).network == read().network


def test_budgets_of_equal_size_are_not_taken_for_a_total():
    network = read(**budgets({"Limit": 500}, {"Limit": 500, "Applies to": "Coast"})).network
    assert network.budgets == (n.BudgetRow(limit=500), n.BudgetRow(limit=500, applies_to=("Coast",)))


@pytest.mark.parametrize("pool", ["Cost", "Workers", "Crew", "=1+1"])
def test_a_pool_may_have_any_name(pool):
    network = n.Network(
        settings=n.Settings(weeks=8),
        crews=(n.CrewRow(pool="First", size=1), n.CrewRow(pool=pool, size=9)),
        turnarounds=(n.TurnaroundRow(plants=("A",), duration=1, cost=3, crew=(1,), pools=((pool, (7,)),)),),
    )
    assert read_workbook(write_workbook(network)).network == network


def test_all_covers_the_assets_too():
    jobs = MAJOR, {"Plants": "Trunk line", "Duration": 1}
    rules = [["Rule", "Plants"], ["apart", "all"]]
    [found] = resolve(read(**programme(*jobs, Rules=rules, **pipeline("Trunk line", 900))).network).rules
    assert set(found.turnarounds) == {"Major", "Lift", "Trunk line"}


FROZEN = {"Settings": settings(Frozen_until=4)}
UNIT = {"Plants": "Unit", "Duration": 1, "Margin": 500}
FAULTS = [
    ("Turnarounds!B2", "“Coast refinery”", major(Plants="Coast refinry")),
    ("Turnarounds!B2", "Type or Site", major(Plants="Coast")),
    ("Turnarounds!B2", "Plants is missing", major(Plants=None)),
    ("Turnarounds!C2", "needs a Duration", major(Duration=None)),
    ("Turnarounds!C2", "needs a Duration", major(Duration=0)),
    ("Turnarounds!D2", "2 figures", major(Capacity_lost="50%+100%")),
    ("Turnarounds!D2", "at most 1", major(Capacity_lost="50+100+100")),
    ("Turnarounds!D2", "part week", major(Duration=2.5, Cranes="1+2")),
    ("Turnarounds!E2", "both a Cycle", major(Cycle=8, Longest_interval=9)),
    ("Turnarounds!E2", "above the Longest", major(Longest_interval=8, Shortest_interval=9)),
    ("Turnarounds!D2", "longer than this", major(Longest_interval=2)),
    ("Turnarounds!D2", "overdue", major(Last_turnaround=-20, Longest_interval=10)),
    ("Turnarounds!D2", "before the horizon", major(Last_turnaround=2)),
    ("Turnarounds!D2", "deferred", major(Latest_start=-2)),
    ("Turnarounds!E2", "before Earliest", major(Earliest_start=6, Latest_start=2)),
    ("Turnarounds!D2", "Last turnaround", major(Approved_start=0)),
    ("Turnarounds!D2", "frozen", major(FROZEN, Approved_start=2, Earliest_start=5)),
    ("Turnarounds!D2", "frozen period ends in week 4", major(FROZEN, Latest_start=3)),
    ("Turnarounds!E2", "no such pool", major(Crew=5, Crew_pool="Welders")),
    ("Turnarounds!A3", "also has a turnaround", programme(MAJOR, CATALYST | {"Name": "major"})),
    ("Turnarounds!A3", "own Name or Kind", job_list(UNIT, UNIT)),
    ("Turnarounds!A2", "Row 3 of Plants", major({"Plants": TIDY["Plants"]}, Name="Coast refinery")),
    ("Turnarounds!C3", "one Margin", job_list(UNIT, UNIT | {"Margin": 400, "Kind": "Minor"})),
    ("Turnarounds!C3", "several plants", job_list(UNIT, UNIT | {"Plants": "Coker; Unit"})),
    ("Turnarounds!D2", "only a plant", major(pipeline("Line", 900), Plants="Line", Margin=5)),
    ("Routes!F2", "no limit to lower", major(pipeline("Line"), Plants="Line")),
    ("Routes!F2", "no limit to lower", major(pipeline("Line", "no limit"), Plants="Line")),
    ("Plants!E5", "in February", seasons("Dec-Feb", "Feb-Apr")),
    ("Plants!E4", "Jun-Sep", seasons("summer")),
    ("Plants!E4", "Jun-Sep", seasons(3)),
    ("Rules!B2", "“Catalyst”", rule(Rule="apart", Plants="Major; Catalist")),
    ("Rules!B2", "happen once", rule(Rule="after", Plants="Major; Catalyst")),
    ("Rules!B2", "follow itself", rule(Rule="after", Plants="Lift; North plant")),
    ("Rules!B2", "several turnarounds", rule(Rule="fixed", Plants="Coast refinery", From_week=2)),
    ("Rules!B2", "several turnarounds", rule(Rule="together", Plants="Coast refinery; Lift")),
    ("Budgets!A3", "Row 2 also", budgets({"Limit": 5}, {"Limit": 6})),
    ("Budgets!B2", "Limit is missing", budgets({"Year": 1, "Limit": None})),
    ("Budgets!A2", "needs a Start date", budgets({"Year": 2027, "Limit": 5})),
    ("Budgets!A2", "as in 2027", budgets({"Year": 1, "Limit": 5}, Settings=CALENDAR)),
    ("Budgets!A2", "not a year", budgets({"Year": "next", "Limit": 5})),
    ("Budgets!B2", "“Coast”", budgets({"Limit": 5, "Applies to": "Cost"})),
    ("Risk!B2", "not a Kind", programme(MAJOR, Risk=[["Overrun cost", "Renewed by"], [0.5, "Oil"]])),
    ("Risk!B2", "markets", programme(MAJOR, Risk=[["Plants", "Feed price link"], ["Major", 0.5]])),
]  # fmt: skip


@pytest.mark.parametrize(("place", "words", "sheets"), FAULTS, ids=[" ".join(each[:2]) for each in FAULTS])
def test_one_mistake_is_one_fault_with_a_remedy(place, words, sheets):
    found = faults(**sheets)
    assert places(found) == [place], text(found)
    assert words in str(found[0])
    assert found[0].remedy


SHARED_NAME = [
    PLAIN_PLANTS[0],
    ["North plant", "Oil", "Field", 1200],
    ["Coast refinery", "Field", "Coast", 1000],
]
WARNINGS = [
    ("Turnarounds!D2", "not planned", major(Earliest_start=20)),
    ("Turnarounds!D2", "allow weeks 5 to 10", major(Approved_start=2, Earliest_start=5)),
    ("Turnarounds!D2", "after the horizon", major(Approved_start=20)),
    ("Turnarounds!D2", "no Approved start", major(Move_cost=100)),
    ("Turnarounds!D2", "happens once", major(Minimum_gap=4)),
    ("Turnarounds!D2", "are added", major(Crew=5, Crew_pool="Main", Main=5)),
    ("Turnarounds!C3", "loses nothing", job_list(UNIT, {"Plants": "Coker", "Duration": 1})),
    ("Rules!C2", "“apart” or “after”", rule(Rule="during", Plants="Major; Lift", Gap=2)),
    ("Rules!D2", "does not use Months", rule(Rule="fixed", Plants="Major", From_week=2, Months="Jan")),
    ("Rules!B2", "counts only Coast refinery", rule(Rule="apart", Plants="Coast refinery")),
    ("Rules!B2", "two or more", rule(Rule="during", Plants="Major")),
    ("Rules!A2", "whole horizon", rule(Rule="blackout", Plants="Major")),
    ("Budgets!A2", "outside the horizon", budgets({"Year": 2031, "Limit": 5}, Settings=CALENDAR)),
    ("Budgets!B2", "read as the Type", budgets({"Limit": 5, "Applies to": "Field"}, Plants=SHARED_NAME)),
]  # fmt: skip


@pytest.mark.parametrize(
    ("place", "words", "sheets"), WARNINGS, ids=[" ".join(each[:2]) for each in WARNINGS]
)
def test_a_cell_that_will_not_do_what_it_seems_to_gets_a_warning(place, words, sheets):
    found = [each for each in read(**sheets).warnings if each.sheet not in ("Settings", "Demand")]
    assert places(found) == [place], text(found)
    assert words in str(found[0])


def test_an_overdue_job_is_planned_once_it_is_deferred():
    reading = read(**major(Last_turnaround=-20, Longest_interval=18, Latest_start=4))
    assert (reading.warnings, resolve(reading.network).turnarounds["Major"].timing.first) == (
        (),
        (1, 2, 3, 4),
    )


def test_jobs_and_their_trades_count_towards_the_size_limit(monkeypatch):
    monkeypatch.setattr(limits, "MODEL_SIZE", 12 * 2)
    read(**job_list(UNIT, UNIT | {"Plants": "Coker"}))
    [fault] = faults(**job_list(UNIT, UNIT | {"Plants": "Coker; Reformer"}))
    assert "too large" in fault.problem


NETWORK = read(**programme(MAJOR | {"Kind": "Big", "Approved start": 3}, CATALYST)).network


def test_saved_controls_and_starts_go_by_name():
    scenario = Scenario(
        feed_price=110, budget=80, keep_approved=True, only=("Big", "Coast"), pools=(("Cranes", 3),),
        pins=(Pin("Catalyst", 4), Pin("North plant", 9)), blocks=(Block(11, 12, ("Field", "Major")),),
    )  # fmt: skip
    schedule = {"Major": (3,), "Catalyst": (4,), "Lift": (9,)}
    reading = read_workbook(write_workbook(NETWORK, scenario, schedule))
    assert (reading.network, reading.scenario, reading.schedule) == (NETWORK, scenario, schedule)


def own_schedule(*rows):
    return read_schedule(saved(book(Schedule=rows)), NETWORK)


def test_an_own_schedule_names_a_job_or_a_plant_that_has_only_one():
    assert own_schedule(["Turnaround", "Start week"], ["major", 3], ["North plant", 9]) == {
        "Major": (3,),
        "Lift": (9,),
    }
    header = ["Name", "Plant", "Turnaround", "Start week"]
    rows = ["Catalyst", "Coast refinery", 0, -1], ["Catalyst", "Coast refinery", 1, 4]
    assert own_schedule(header, *rows) == {"Catalyst": (4,)}
    with pytest.raises(WorkbookError, match=r"cell A2.*several turnarounds: Catalyst and Major"):
        own_schedule(["Plant", "Start week"], ["Coast refinery", 3])
