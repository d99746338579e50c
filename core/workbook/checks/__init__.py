"""Whether the rows that were read make a network."""
