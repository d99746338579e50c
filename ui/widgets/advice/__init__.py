"""The advice beside a plan: its steps, the gain by number of moves, due dates and jobs left out."""
