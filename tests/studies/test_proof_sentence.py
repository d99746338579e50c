"""A plan's proof and noise, stated against its gain over the approved plan."""

from dataclasses import replace

import pytest

from tests.builders import job, network, plant
from turnaround import solve
from turnaround.core.studies.changes.approved import proof_sentence
from turnaround.core.studies.figures import Change


def unproven(**terms):
    """A loss of 2,000,000 that no schedule avoids, and a gap of 1,000."""
    result = solve(network(8, plant("A", margin=1e6), job("Major", "A", duration=2, **terms)))
    return replace(result, status="feasible", bound=result.profit + 1000)


def test_with_an_approved_plan_the_noise_does_not_grow_with_the_unavoidable_loss():
    assert unproven().noise == pytest.approx(1000)
    assert unproven(approved_start=3).noise == pytest.approx(100)
    assert replace(unproven(approved_start=3), late_gain=250).noise == pytest.approx(250)


def test_the_proof_and_the_noise_are_shares_of_the_gain():
    text = proof_sentence(unproven(approved_start=3), Change(4000, 0.0))
    assert "at least 80% of what is possible" in text
    assert "higher or lower, which is 2% of the gain" in text
