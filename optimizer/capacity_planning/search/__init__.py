"""Finding the designs from which a plan is chosen."""
