"""Sentences that the pages and the result workbook both take from a result."""

from ..domain.network import Network
from ..domain.plan import WEAK_PROOF, Result
from ..wording import money

_SAMPLE_NOTICES = {
    "Saudi Arabia (reconstructed)": (
        "A sample made from public figures and assumptions; not Saudi Aramco's data."
    ),
    "Two-site refiner (invented)": "An invented sample; it describes no real company.",
}


def sample_notice(network: Network) -> str:
    """What must be said wherever a sample is shown; empty for any other network."""
    return _SAMPLE_NOTICES.get(network.settings.name, "")


def standing(result: Result, gain_proof: str = "") -> str:
    """Says why the search ended and how good its plan is, against the gain if there is a `gain_proof`."""
    if gain_proof:
        return f"The search was stopped early. {gain_proof}" if result.interrupted else gain_proof
    if result.status == "optimal":
        return certainty(result)
    if result.gap is None or money(result.gap, result.case.currency) not in result.message:
        return f"{result.message} {certainty(result)}"
    unsaid = result.gap_share is not None and "turnaround loss" not in result.message
    share = f" That is {result.gap_share:.1%} of the turnaround loss." if unsaid else ""
    return result.message + share + ("" if "weak" in result.message else _weakness(result))


def certainty(result: Result) -> str:
    """How far from the best possible plan this one can be."""
    if result.status == "optimal":
        return "Proven best: no other plan earns more."
    if result.gap is None:
        return "How much more another plan could earn has not been worked out."
    part = "" if result.gap_share is None else f" ({result.gap_share:.1%} of the turnaround loss)"
    gap = money(result.gap, result.case.currency)
    return f"No plan can earn more than {gap} above this one{part}.{_weakness(result)}"


def _weakness(result: Result) -> str:
    wide = (result.gap_share or 0.0) > WEAK_PROOF
    return (
        " That limit is loose: the proof is weak, which does not mean that the plan is poor." if wide else ""
    )
