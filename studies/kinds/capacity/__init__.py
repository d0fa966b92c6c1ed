"""The `capacity` study: what to buy in which year."""

from typing import Any


def tables(settings: Any) -> list[str]:
    return ["today", "purchases", r"year_\d+(_.+)?"]
