"""Capacity planning: what to add to a line in which year, for the highest net present value."""
