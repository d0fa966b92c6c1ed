"""From the user's file to the cells of the grid, and from those to a line."""
