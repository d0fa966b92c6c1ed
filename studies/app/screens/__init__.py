"""The page, with a module for each of its screens."""
