"""The planner without its dashboard. It loads as `turnaround.core`, in a checkout as when installed."""
