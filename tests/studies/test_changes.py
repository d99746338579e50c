"""What a plan changes from a baseline and from the approved plan."""

from dataclasses import replace

import pytest

from tests import builders as b
from tests.programme_kit import job_list
from tests.ui.app_driver import small_network, solved
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Block, Pin, Scenario
from turnaround.core.planner import evaluate
from turnaround.core.studies.changes.approved import approved_faults, gain_over_approved, has_approved_starts
from turnaround.core.studies.changes.baseline import baseline_steps, what_changed
from turnaround.core.studies.changes.headline import headline_figures

APPROVED = {"Major": [3], "Catalyst": [3], "Decoke": [5]}


def by_label(figures):
    return {figure.label: figure for figure in figures}


def test_the_gain_over_the_approved_plan_is_shared_among_its_moves():
    gain = gain_over_approved(solved(job_list()))
    assert gain.change.amount == pytest.approx(145 + 36) and not gain.change.within_noise
    assert [(step.names, step.gain, step.move_count) for step in gain.steps] == [
        (("Major", "Catalyst"), pytest.approx(145), 2),
        (("Decoke",), pytest.approx(36), 1),
    ]
    assert gain.steps[1].reason == "Season: it loses less margin in Mar 2027 than in Feb 2027."
    assert gain.steps[1].causes == pytest.approx({"Season": 40, "Move costs": -4})
    assert gain.notes == (
        "2 moves give 80% of the gain: $145, against $181 from 3.",
        "No plan gains more under these settings: that is proven.",
    )
    assert gain.sentence == (
        "This plan earns $181 more than the approved plan, mainly from $200 more margin. "
        "It moves 3 of 3 approved starts."
    )
    assert gain.steps_table().iloc[0, 1:5].tolist() == [
        "Major",
        "18 Jan 2027",
        "15 Feb 2027",
        "4 weeks later",
    ]


def test_a_pin_does_not_count_against_the_approved_plan():
    gain = gain_over_approved(solved(job_list(), Scenario(pins=[Pin("Decoke", 1)])))
    assert not gain.broken and gain.change.amount == pytest.approx(145 - 4)


def test_an_approved_plan_that_breaks_a_rule_is_named_and_still_priced():
    gain = gain_over_approved(solved(job_list(), Scenario(blocks=[Block(5, 5)])))
    (broken,) = gain.broken
    assert "Decoke" in broken or "Coker" in broken
    assert gain.change.amount == pytest.approx(181) and gain.before is None
    assert "breaks 1 rule" in gain.sentence


def test_jobs_without_an_approved_start_are_never_blamed_on_the_approved_plan():
    free = b.job("Wash", "Coker", duration=1, longest_interval=5, last_turnaround=0, crew=15)
    recurring = b.job("Test", "Coker", duration=1, longest_interval=4, approved_start=2)
    assert approved_faults(resolve(job_list(free, recurring))) == ()
    (fault,) = approved_faults(resolve(job_list(), Scenario(crew=6)))
    assert "Fitters" in fault
    assert has_approved_starts(resolve(job_list())) and not has_approved_starts(resolve(small_network()))


def test_a_change_of_settings_is_named_with_its_worth_and_cause():
    works = b.refinery("Works", turnarounds=1, duration=1)
    network = b.priced([5, 1, 5], works)
    change = what_changed(solved(network), solved(network, Scenario(price=150)))
    assert change.sentence == (
        "With prices at 150%, the plan earns $50 more than the baseline, all from $50 more revenue. "
        "No turnaround has moved."
    )
    figures = by_label(change.figures)
    assert (figures["Profit"].difference, figures["Profit"].better) == ("+$50", True)
    assert (figures["Turnaround loss"].difference, figures["Turnaround loss"].better) == ("+$5", False)
    assert figures["Demand served"].difference == ""
    back = what_changed(solved(network, Scenario(price=150)), solved(network))
    assert back.sentence.startswith("With the workbook's settings in place of prices at 150%")


def test_a_difference_that_the_search_could_cause_is_marked():
    best = solved(small_network())
    other = solved(small_network(), Scenario(storage=99))
    unproven = replace(other, status="feasible", bound=other.profit + 1e6, late_gain=1e5)
    assert best.profit != pytest.approx(other.profit, rel=1e-8)
    assert not by_label(what_changed(best, other).figures)["Profit"].within_noise
    change = what_changed(best, unproven)
    assert by_label(change.figures)["Profit"].within_noise and "treat it as no difference" in change.sentence


def test_a_search_that_was_cut_short_casts_doubt_on_a_loss_but_not_on_a_gain():
    def cut_short(price):
        result = solved(job_list(), Scenario(price=price))
        return replace(result, status="feasible", bound=result.profit + 1e3, interrupted=True)

    best = solved(job_list())
    poorer = replace(cut_short(99), plan=evaluate(job_list(), None, APPROVED).plan)
    assert "has not run to the end" in what_changed(best, poorer).sentence
    assert not what_changed(evaluate(job_list(), None, APPROVED), cut_short(99)).change.within_noise


def test_a_move_by_hand_is_priced_exactly_however_noisy_the_search():
    best = solved(job_list())
    baseline = replace(best, status="feasible", bound=best.profit + 1e3, late_gain=500)
    moved = evaluate(job_list(), None, {**best.schedule, "Decoke": [10]})
    change = what_changed(baseline, moved)
    assert change.change.amount == pytest.approx(-40) and not change.change.within_noise
    assert change.moves_table()["Move"].tolist() == ["1 week earlier"]
    assert [(step.gain, step.reason) for step in baseline_steps(baseline, moved).steps] == [
        (pytest.approx(-40), "It loses money.")
    ]


def test_plans_in_different_currencies_are_not_compared():
    change = what_changed(solved(job_list(currency="EUR")), solved(job_list()))
    assert change.change is None and not any(figure.difference for figure in change.figures)


def test_the_headline_follows_the_workbook():
    figures = by_label(headline_figures(evaluate(job_list(), None, APPROVED)))
    assert {label: figure.text for label, figure in figures.items()} == {
        "Profit": "$1,293",
        "Turnaround loss": "$307",
        "Spending": "$57",
        "Availability": "87.5%",
        "Peak crew": "12",
    }
    assert figures["Peak crew"].note == "with up to 2 extra hires"
