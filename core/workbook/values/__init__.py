"""From cells to numbers, dates and units."""
