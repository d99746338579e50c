"""Sentences that the pages and the result workbook both take from a result."""

from ..domain.network import Network
from ..domain.plan import Result
from ..wording import money

SERVED_MEANING = (
    "The share of demand delivered, weighted by price (a plain average if some demand has no price)."
)
_SAMPLE_NAME = "Saudi Arabia (reconstructed)"


def sample_notice(network: Network) -> str:
    """What must be said wherever the sample is shown; empty for any other network."""
    is_sample = network.settings.name == _SAMPLE_NAME
    return "A sample made from public figures and assumptions; not Saudi Aramco's data." if is_sample else ""


def percent(value: float) -> str:
    """Never rounds up to 100%, so a shortage always shows."""
    if 0.9995 <= value < 1 - 1e-7:
        return ">99.9%"
    return f"{value:.1%}".replace(".0%", "%")


def standing(result: Result) -> str:
    """Why the search ended and how good its plan is, without saying either twice."""
    if result.status == "optimal":
        return certainty(result)
    if result.gap is not None and money(result.gap, result.case.currency) in result.message:
        if result.gap_share is None or "turnaround loss" in result.message:
            return result.message
        return f"{result.message} That is {result.gap_share:.1%} of the turnaround loss."
    return f"{result.message} {certainty(result)}"


def certainty(result: Result) -> str:
    """How far from the best possible plan this one can be."""
    if result.status == "optimal":
        return "Proven best: no other plan earns more."
    if result.gap is None:
        return "How much more another plan could earn has not been worked out."
    part = "" if result.gap_share is None else f" ({result.gap_share:.1%} of the turnaround loss)"
    return f"No plan can earn more than {money(result.gap, result.case.currency)} above this one{part}."
