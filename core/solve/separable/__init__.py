"""The search for job lists, and for networks without tanks.

There the cost of a period, or of a month, depends only on what is down in it. So a move is priced in
microseconds, and plain simulated annealing can try millions.
"""
