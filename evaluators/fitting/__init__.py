"""From the observed stops of a line to its model. docs/theory/fitting.md has the equations."""
