"""The probability of a basic event over time."""
