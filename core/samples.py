"""The workbooks that come with the planner."""

from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "sample_data"


def sample_path(small: bool = False) -> Path:
    """The 31-plant reconstruction (not Saudi Aramco's data), or a small network to learn the format from."""
    return FOLDER / ("small_network.xlsx" if small else "saudi_reconstruction.xlsx")
