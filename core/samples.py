"""The workbooks that come with the planner."""

from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "sample_data"


def sample_path(small: bool = False, *, refiner: bool = False) -> Path:
    """Find a sample workbook: by default the 31-plant reconstruction, which is not Saudi Aramco's data.

    Args:
        small: Give the invented four-plant network, which teaches the format.
        refiner: Give the invented two-site refiner's programme of named jobs.

    Returns:
        The path of an .xlsx file that comes with the planner.
    """
    if refiner:
        return FOLDER / "invented_refiner.xlsx"
    return FOLDER / ("small_network.xlsx" if small else "saudi_reconstruction.xlsx")
