"""The `redundancy` study: which components, and how many, at each stage of a series system."""

from typing import Any


def tables(settings: Any) -> list[str]:
    return ["stages", "front"]
