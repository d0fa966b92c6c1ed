"""Rough rates and times of a line, by which a simulation is planned."""

import math

from evaluators.model.line import Line
from evaluators.model.shape import Loop


def good_parts_of_round(line: Line) -> float:
    """Of one batch of each product. A line of one product has no rounds."""
    started = sum(batch for _, batch in line.batches) if len(line.batches) > 1 else 0
    return started * math.prod(line.stations[at].good_share for at in line.main_line)


def round_trip(line: Line, loop: Loop) -> float:
    """The seconds that a pallet takes if it never waits."""
    inside = [line.stations[at] for at in loop.stations]
    return sum(s.part_time for s in inside) + sum(s.transit_time for s in inside[:-1])


def top_rate(line: Line) -> float:
    """The parts per second that the stations and the pallets would allow with no stops."""
    loops = (line.stations[loop.first].pallets / round_trip(line, loop) for loop in line.loops)
    return min([*(s.machines / s.part_time for s in line.stations), *loops])


def seconds_per_phase(line: Line) -> float:
    """The time after which a replication's fixed counts start again from new random points.

    Fixed counts keep their phase for ever, and throughput is the mean over all phases. Twenty
    replications would be too few of them. This is long against the time that a change takes to
    settle, so that the changes cost no bias.
    """
    rate = top_rate(line)
    counts = [
        rate / stop.rate + rate * stop.repair.mean
        for station in line.stations
        for stop in station.stops
        if not stop.up.cv and (stop.clock, stop.up.mean) != ("parts", 1)  # which has no phase
    ]
    held = sum(s.machines * s.parts_per_cycle + min(s.buffer, 500) for s in line.stations)
    return (1000 + 25 * (max(counts) + held)) / rate if counts else math.inf
