"""Which machine counts, buffers, spares and machine types? The front of a line, and its picks."""

from typing import Any


def tables(settings: Any) -> list[str]:
    one = len(settings.search.objectives) == 1
    picks = "best" if one else "knee|cheapest_for_demand|highest_throughput"
    return ["today", "robustness", "ladder|cheapest_way|removes_nothing", "most_profitable", picks]
