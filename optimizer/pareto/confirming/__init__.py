"""How simulation settles the picks of a front."""
