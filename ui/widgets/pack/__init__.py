"""The parts of the Meeting pack page."""
