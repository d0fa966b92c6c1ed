"""What if this input were different? One or two inputs of a line or a model, over a range."""
