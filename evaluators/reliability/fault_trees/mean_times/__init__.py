"""The mean life of a system with no repair, and its mean time to first failure with repair."""
