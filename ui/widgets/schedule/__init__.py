"""The parts of the Schedule page."""
