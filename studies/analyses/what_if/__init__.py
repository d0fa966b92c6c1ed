"""What if an input were different: the inputs by name, and where profit crosses zero."""
