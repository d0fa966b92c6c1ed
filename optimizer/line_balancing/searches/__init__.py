"""The searches that drive the beam: for the cheapest balance, and for the fastest."""
