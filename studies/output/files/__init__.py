"""The files of a run, and how they are saved without harm to others."""
