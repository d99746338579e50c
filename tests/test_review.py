"""The review of a list's own plan."""

from datetime import date

import pytest

from turnaround.core.domain.resolve import resolve
from turnaround.core.importer import open_list
from turnaround.core.studies.review import can_gain, review_plan, what_would_matter

LIST = b"""Site,Unit,Event,Start,Days,Due by,Cost ($k),Lost margin ($k/day),People
North,FCC,Major,2031-03-01,10,2031-02-24,330,1000,55
North,Alky,Major,2031-03-08,10,2031-12-31,200,100,30
South,FCC,Major,2031-03-01,5,2031-12-31,100,10,20
South,FCC,Clean,2031-04-01,2,2031-12-31,10,10,5
South,CDU,Major,2031-12-30,4,2032-12-31,50,1,5
South,SRU,Major,TBD,4,2031-12-31,70,1,5
"""


def reviewed(**answers):
    listed = open_list(LIST, {f"list {key}": value for key, value in answers.items()})
    case = resolve(listed.reading.network)
    return case, review_plan(case, listed.planned)


def test_overdue_jobs_overlaps_and_each_years_cost():
    _, review = reviewed()
    assert [(job.due, job.days_late) for job in review.overdue] == [(date(2031, 2, 24), 5)]
    [clash] = review.stop_clashes
    assert (clash.site, clash.when, len(clash.jobs)) == ("North", "8 Mar 2031 to 10 Mar 2031", 2)
    assert [(peak.needed, peak.over) for peak in review.crew_peaks] == [(85, False), (20, False)]
    years = [(each.year, each.jobs, each.days, each.spending, each.lost_margin) for each in review.years]
    assert years == [(2031, 5, 31, 690_000, pytest.approx(11_072_000)), (2032, 0, 0, 0, pytest.approx(2000))]
    assert (len(review.undated), review.breaks_limits) == (1, False)


def test_the_limits_that_their_own_plan_breaks():
    _, review = reviewed(**{"people:North people": "60", "budget": "600k", "avoid months": "Apr"})
    [short] = [peak for peak in review.crew_peaks if peak.over]
    assert (short.when, short.needed, short.limit) == ("8 Mar 2031 to 10 Mar 2031", 85, 60)
    assert [year.over for year in review.years] == [True, False]
    assert [job.endswith("Clean (April)") for job in review.in_avoided_months] == [True]


@pytest.mark.parametrize(
    ("answers", "gains", "words"),
    [
        ({}, False, "vary by month"),
        ({"combine": "yes"}, True, "vary by month"),
        ({"margin shape": "winter peak"}, True, "How far a job may move"),
    ],
)
def test_whether_anything_can_be_gained_and_what_would_matter(answers, gains, words):
    case, _ = reviewed(**answers)
    assert (can_gain(case), words in what_would_matter(case)[0]) == (gains, True)
