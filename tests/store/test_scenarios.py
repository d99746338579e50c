"""Comparing scenarios, pricing a manager's own schedule, and the store."""

import shutil
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from tests.builders import pool, priced, random_network, refinery, rule, with_rows
from tests.programme_kit import job_list
from tests.studies.test_sweep import two_plants
from turnaround.core.domain.scenario import Block, Outage, Pin, Scenario
from turnaround.core.planner import solve
from turnaround.core.store import scenarios
from turnaround.core.store.scenarios import DamagedStoreError, ScenarioStore, StoreError, reopen
from turnaround.core.studies.compare import compare
from turnaround.core.studies.own_plan import price_schedule, reoptimise


@pytest.fixture(scope="module")
def result():
    return solve(two_plants())


@pytest.fixture
def store(tmp_path):
    return ScenarioStore("me", tmp_path / "data" / "scenarios.sqlite")


def test_the_bridge_adds_up_to_the_change_in_profit():
    base, other = (solve(random_network(1), scenario) for scenario in (Scenario(), Scenario(demand=70)))
    bridge = compare({"Base": base, "Slump": other}).bridge()
    assert len(bridge) > 1
    assert sum(bridge.values()) == pytest.approx(other.profit - base.profit)


def test_differences_name_controls_cells_and_rows(result):
    network = with_rows(result.network, rule("apart", "A", "B"))
    network = replace(network, plants=(replace(network.plants[1], capacity=12), network.plants[0]))
    table = compare({"Base": result, "New": solve(network, Scenario(crew=10))}).inputs_table()
    assert table.drop(columns="Scenario").to_numpy().tolist() == [
        ["What-if controls", "Crew size", "5 workers", "10 workers"],
        ["Plants", "B: Capacity", "10", "12"],
        ["Rules", "rule apart, plants A; B", "no such row", "present"],
    ]


def test_unlike_things_are_not_compared(result):
    euros = replace(result.network, settings=replace(result.network.settings, currency="EUR"))
    found = compare(
        {"Base": result, "Euros": solve(euros), "Nobody": solve(result.network, Scenario(crew=0))}
    )
    assert found.table()["Change in profit"].isna().all()
    assert "different currencies" in found.verdict(1)
    assert "has no plan" in found.verdict(2)


def test_an_own_schedule_is_priced_against_the_optimum(result):
    own = price_schedule(result, {"A": [1], "B": [3]})
    assert own.result.profit == pytest.approx(220)
    assert own.result.status != "optimal"
    assert own.sentence == "Your schedule obeys every rule, and earns $100 less than the optimised plan."


def test_a_broken_rule_is_named_and_the_plan_is_not_offered(result):
    own = price_schedule(result, {"A": [2], "B": [2]})
    assert "short in week 2" in own.broken[0]
    assert own.change.amount == pytest.approx(20)
    assert own.result is None


@pytest.mark.parametrize("schedule", [{"A": [9]}, {"A": [0]}, {"Z": [1]}, {"A": [1.5]}, {"A": [1, 1]}])
def test_a_schedule_that_makes_no_sense_gets_reasons_and_no_price(result, schedule):
    own = price_schedule(result, schedule)
    assert own.broken
    assert own.change is None


def test_pins_blocks_and_outages_are_honoured(result):
    assert reoptimise(result, pins=[Pin("A", 3)]).schedule == {"A": (3,), "B": (2,)}
    assert sorted(reoptimise(result, blocks=[Block(2, 2)]).schedule.values()) == [(1,), (4,)]
    assert reoptimise(result, outages=[Outage("A", 3, 3)]).schedule == {"A": (3,), "B": (2,)}


def test_fewest_moves_gives_up_profit_to_leave_others_alone():
    plants = [
        refinery(name, size, turnarounds=1, duration=1, crew=5) for name, size in (("A", 20), ("B", 10))
    ]
    base = solve(priced([5, 1, 9, 3], pool(5), *plants))
    assert base.schedule == {"A": (2,), "B": (4,)}
    assert reoptimise(base, pins=[Pin("A", 1)]).schedule == {"A": (1,), "B": (2,)}
    assert reoptimise(base, pins=[Pin("A", 1)], fewest_moves=True).schedule == {"A": (1,), "B": (4,)}


def test_a_scenario_comes_back_whole_in_another_session(store):
    scenario = Scenario(
        crew=10, pins=(Pin("A", 1),), blocks=(Block(3, 3, ("B",)),), outages=(Outage("B", 4, 4, 0.5),)
    )
    saved = solve(two_plants(), scenario)
    name = store.save('  O\'Neil; "plan"   ٣ ', saved)
    again = reopen(ScenarioStore("me", store.path).load(name))
    assert name == 'O\'Neil; "plan" ٣'
    assert (again.network, again.scenario, again.schedule) == (saved.network, scenario, saved.schedule)
    assert (again.status, again.profit) == ("optimal", pytest.approx(saved.profit))


def test_duplicate_rename_and_delete(store, result):
    store.save("Base", result)
    assert [store.duplicate("Base"), store.duplicate("Base")] == ["Base copy", "Base copy 2"]
    store.rename("Base copy", "Spare")
    store.delete("Base")
    assert [saved.name for saved in store.saved()] == ["Spare", "Base copy 2"]
    assert store.load("Spare").network == result.network
    for saved in store.saved():
        store.delete(saved.name)
    with closing(sqlite3.connect(store.path)) as database:
        assert database.execute("SELECT count(*) FROM networks").fetchone() == (0,)


def test_a_name_is_never_overwritten_by_accident(store, result):
    store.save("Base", result)
    store.save("Other", result)
    for attempt in (store.rename, store.duplicate):
        with pytest.raises(StoreError, match="already saved"):
            attempt("Other", "Base")
    for name in ("Base", " ", "x" * 81):
        with pytest.raises(StoreError):
            store.save(name, result)


def test_owners_never_see_each_other(store, result):
    store.save("Base", result)
    stranger = ScenarioStore("you", store.path)
    assert stranger.saved() == []
    for attempt in (stranger.load, stranger.delete, stranger.duplicate):
        with pytest.raises(StoreError, match="no saved scenario"):
            attempt("Base")
    stranger.save("Base", result)
    stranger.delete("Base")
    assert store.load("Base").network == result.network


def test_a_failed_write_leaves_the_old_scenario(store, result, monkeypatch):
    def full(*_):
        raise sqlite3.OperationalError("database or disk is full")

    store.save("Base", result)
    monkeypatch.setattr(ScenarioStore, "_drop_unused_networks", full)
    with pytest.raises(StoreError, match="disk is full"):
        store.save("Base", solve(two_plants(), Scenario(crew=10)), overwrite=True)
    assert store.load("Base").scenario == Scenario()


def test_saves_at_the_same_time_all_land(store, result):
    with ThreadPoolExecutor(6) as threads:
        list(threads.map(lambda number: store.save(f"Plan {number}", result), range(12)))
    assert len(store.saved()) == 12


def test_a_newer_or_damaged_file_is_refused_and_left_alone(store, result):
    store.save("Base", result)
    with closing(sqlite3.connect(store.path)) as database:
        database.execute("PRAGMA user_version = 99")
    for content, words in (
        (store.path.read_bytes(), "newer"),
        (b"not a database" * 99, "could not be changed"),
    ):
        store.path.write_bytes(content)
        with pytest.raises(StoreError, match=words):
            store.save("Next", result)
        assert store.path.read_bytes() == content


def test_a_damaged_file_is_set_aside_and_its_sound_rows_are_kept(store, result):
    other = ScenarioStore("you", store.path)
    for owner, name in ((store, "Spoilt"), (store, "Sound"), (other, "Yours")):
        owner.save(name, result)
    assert store.start_afresh() is None
    with closing(sqlite3.connect(store.path)) as database, database:
        database.execute("UPDATE scenarios SET figures = '{' WHERE name = 'Spoilt'")
    with pytest.raises(DamagedStoreError):
        store.saved()
    damaged = store.path.read_bytes()
    assert store.start_afresh().read_bytes() == damaged
    assert [each.name for each in (*store.saved(), *other.saved())] == ["Sound", "Yours"]
    assert other.load("Yours").network == result.network


def test_a_browsers_scenarios_expire_with_its_cookie_and_a_persons_never(store, result, monkeypatch):
    gone, regular = (ScenarioStore(f"browser {name}", store.path) for name in ("gone", "regular"))
    for owner in (store, gone, regular):
        owner.save("Base", result)
    now = time.time()
    for days, kept in ((399, [1, 1, 1]), (401, [1, 0, 1])):
        monkeypatch.setattr(time, "time", lambda days=days: now + days * 86_400)
        regular.note_visit()
        assert [len(owner.saved()) for owner in (store, gone, regular)] == kept
    with closing(sqlite3.connect(store.path)) as database:
        assert database.execute("SELECT count(*) FROM networks").fetchone() == (2,)


def test_a_full_store_refuses_a_new_scenario_until_one_is_deleted(store, result, monkeypatch):
    store.save("Base", result)
    monkeypatch.setattr(scenarios, "MOST_BYTES", store.path.stat().st_size)
    other = ScenarioStore("you", store.path)
    with pytest.raises(StoreError, match="no room"):
        other.save("Yours", result)
    store.delete("Base")
    assert other.save("Yours", result) == "Yours"


def test_format_1_still_opens(tmp_path, monkeypatch):
    """The fixture is frozen: never write it again."""
    shutil.copy(Path(__file__).parents[1] / "stores" / "format_1.sqlite", tmp_path / "scenarios.sqlite")
    monkeypatch.setenv("TURNAROUND_DATA", str(tmp_path))
    entry = ScenarioStore().load("Pinned")
    assert entry.scenario == Scenario(crew=10, pins=(Pin("A", 1),), blocks=(Block(3, 3, ("B",)),))
    assert entry.figures.schedule == {"A": (1,), "B": (2,)}
    assert [entry.figures.profit, reopen(entry).profit] == pytest.approx([300, 300])


def frozen_store(name, tmp_path):
    return ScenarioStore(path=shutil.copy(Path(__file__).parents[1] / "stores" / name, tmp_path))


def version(store):
    with closing(sqlite3.connect(store.path)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


PROGRAMME_SETTINGS = Scenario(feed_price=90, budget=150, keep_approved=True, pins=(Pin("Decoke", 5),))


def test_format_1_becomes_the_present_format_at_the_first_write_and_keeps_its_scenarios(tmp_path):
    store = frozen_store("format_1.sqlite", tmp_path)
    before = store.load("Pinned")
    store.note_visit()
    assert version(store) == 1
    store.save("Programme", solve(job_list(), PROGRAMME_SETTINGS))
    assert version(store) == scenarios.FORMAT_VERSION and store.load("Pinned") == before
    assert store.load("Programme").scenario == PROGRAMME_SETTINGS


def test_format_2_still_opens(tmp_path):
    """The fixture is frozen: never write it again."""
    entry = frozen_store("format_2.sqlite", tmp_path).load("Programme")
    assert entry.scenario == PROGRAMME_SETTINGS
    assert entry.figures.schedule == {"Catalyst": (3,), "Decoke": (5,), "Major": (3,)}
    assert [entry.figures.profit, reopen(entry).profit] == pytest.approx([1293, 1293])
