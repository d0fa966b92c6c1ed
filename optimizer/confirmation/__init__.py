"""How simulation checks a design, and the one rule by which it decides."""
