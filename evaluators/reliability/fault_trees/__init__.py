"""Fault trees: the probability of the top event, cut sets, importance and time."""
