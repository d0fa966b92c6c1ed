"""What a line is: its stations, their stops, and the decisions that make variants of it."""
