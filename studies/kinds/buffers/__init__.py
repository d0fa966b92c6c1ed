"""Where do the buffer slots go? The best allocations, and throughput against total slots."""

from typing import Any


def tables(settings: Any) -> list[str]:
    picks = "knee|most_throughput|most_profitable|fewest_slots|cheapest"
    return ["today", "picks", picks]
