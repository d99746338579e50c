"""A planner's own list on screen: its columns, its assumptions, and the review of its plan."""
