"""The local search of a line's front, which puts a price on each slot and machine."""
