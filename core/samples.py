"""The workbooks that come with the planner."""

from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "sample_data"


def sample_path(small: bool = False, *, refiner: bool = False) -> Path:
    """The 31-plant reconstruction (not Saudi Aramco's data), or else one of the invented samples.

    `small` is a network to learn the format from. `refiner` is a two-site refiner's programme of named jobs.
    """
    if refiner:
        return FOLDER / "invented_refiner.xlsx"
    return FOLDER / ("small_network.xlsx" if small else "saudi_reconstruction.xlsx")
