"""How a cell that cannot be read is reported."""


class CellError(Exception):
    """Its arguments are the problem and the remedy; none if the cause is reported elsewhere."""
