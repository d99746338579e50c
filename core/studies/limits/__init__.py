"""What due dates and budgets do to a plan: the jobs that start at the last moment, and those left out."""
