"""What every search is made of: a space, goals, a state and a front. It knows no line."""
