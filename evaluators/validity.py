"""How far an analytic throughput may be off, for the kind of line that it was calculated for."""

from typing import NamedTuple

from evaluators.model.line import Line


class Accuracy(NamedTuple):
    """The errors are shares of the throughput, from docs/reference/accuracy.md."""

    usual: float  # 19 of 20 such lines are within it
    worst: float  # that has been seen
    doubts: tuple[str, ...]  # why this line is not like those that were measured


def expected_error(line: Line, method: str) -> Accuracy:
    has_flows = bool(line.loops or line.batches)
    has_plant = bool(line.crew_size) or any(
        s.further_causes or s.scrap or s.rework or s.transit_time or s.parts_per_cycle > 1
        for s in line.stations
    )
    usual, worst = (0.04, 0.07) if has_flows else (0.03, 0.06) if has_plant else (0.015, 0.03)
    doubts = [
        f"{s.name} has fewer slots after it than one load"
        for s in line.stations[:-1]
        if s.buffer < s.parts_per_cycle > 1
    ]
    return Accuracy(usual, worst, tuple(doubts))
