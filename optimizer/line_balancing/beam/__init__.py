"""The beam search, which builds a balance one station at a time."""
