"""The front of one line: its space, its objective, and the picks that are put forward."""
