"""The questions that the workbench asks. Each is a form, from which it writes a study file."""
