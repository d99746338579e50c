"""Simulated annealing (Kirkpatrick and others, 1983), with moves drawn and estimated in compiled code.

Without tanks, `block_annealing` runs on Benders cuts alone, and solves the LP only between temperatures. With
tanks, cuts are too rough for that, so `window_annealing` checks each move on the LP before it is accepted.
Work is counted, not timed, so a seed gives the same plan on any machine load.
"""
