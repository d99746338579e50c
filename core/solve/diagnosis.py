"""Why no plan exists, and what would fix it."""

from ..clock import Clock
from ..network import Network
from ..plan import Remedy
from ..scenario import Scenario


def diagnose(network: Network, scenario: Scenario, clock: Clock) -> tuple[str, tuple[Remedy, ...]]:
    """Called once it is proven that no plan exists."""
    return "No plan exists under these settings.", ()


def explain_unbounded(network: Network, scenario: Scenario, clock: Clock) -> str:
    return "Profit has no upper limit."
