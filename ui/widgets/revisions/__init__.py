"""The parts of the page Yearly round."""
