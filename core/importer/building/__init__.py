"""From the jobs of a list, and the assumptions, to a network."""
