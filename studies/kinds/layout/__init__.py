"""Which tasks where, on how many parallel machines and lines? The front of layouts."""

from typing import Any


def tables(settings: Any) -> list[str]:
    picks = "most_profitable|knee|cheapest_for_demand|highest_throughput"
    return ["shapes", "tasks_by_station", r"layout_\d+", f"({picks})(_tasks)?"]
