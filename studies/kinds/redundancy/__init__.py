"""The `redundancy` study: which components, and how many, at each stage of a series system."""
