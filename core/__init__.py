"""The planner without its dashboard. Imports inside are relative: installed, this is `turnaround.core`."""
