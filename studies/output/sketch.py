"""A line drawn in letters, from top to bottom, with its branches, loops and products."""

import math
from collections.abc import Iterator
from typing import Any

from rich.cells import cell_len

from evaluators.model.checks import HOUR
from evaluators.model.line import Line
from evaluators.model.shape import Loop
from evaluators.model.station import Station
from evaluators.numerals import speed
from studies.output.labels import counted, joined

MARK = "■"
IN_ASCII = str.maketrans("■│├┌└┘─►×", "#|+++'->x")
_WIDEST_NAME = 24  # longer ones push their own row out
_Row = tuple[str, int | None]  # the branches' lanes, and the station if the row has one


def flow_figures(line: Line) -> dict[str, Any]:
    """For `--json`."""

    def named(places: Any) -> list[str]:
        return [line.names[at] for at in places]

    return {
        "main_line": named(line.main_line),
        "next": dict(zip(line.gaps, named(line.successors), strict=True)),
        "loops": [named(loop.stations) for loop in line.loops],
        "batches": dict(line.batches),
    }


def sketch(line: Line) -> tuple[str, ...]:
    behind = [0] * len(line.stations)  # the stations up to each; the main line outweighs any
    behind[0] = len(behind)
    for at in line.flow_order:
        behind[at] += 1 + sum(behind[feeder] for feeder in line.feeders[at])
    rows = list(_branch(line, behind, len(behind) - 1, 0))
    names = line.names
    starts = [
        f"{loops}{lanes}{'' if at is None else names[at]}"
        for loops, (lanes, at) in zip(_loop_lanes(line, rows), rows, strict=True)
    ]
    width = min(max(map(cell_len, starts)), _WIDEST_NAME + 8)
    drawn = [
        start if at is None else f"{start}{' ' * (width - cell_len(start))}  {_facts(line, at)}"
        for start, (_, at) in zip(starts, rows, strict=True)
    ]
    return (*drawn, *_sentences(line))


def _branch(line: Line, behind: list[int], last: int, depth: int) -> Iterator[_Row]:
    """The stations up to `last`. Each side branch stands before the station that it feeds."""
    trunk = [last]
    while feeders := line.feeders[trunk[-1]]:
        trunk.append(max(feeders, key=behind.__getitem__))
    for before, at in zip([None, *trunk[:0:-1]], trunk[::-1], strict=True):
        for feeder in (feeder for feeder in line.feeders[at] if feeder != before):
            yield from _branch(line, behind, feeder, depth + 1)
            yield "│ " * depth + "├─┘", None
        yield "│ " * depth + f"{MARK} ", at


def _loop_lanes(line: Line, rows: list[_Row]) -> list[str]:
    """For each row, what stands to its left. Loops whose rows overlap get a lane each."""
    row_of = {at: row for row, (_, at) in enumerate(rows)}
    lanes: list[list[str]] = []
    for loop in line.loops:
        top, bottom = row_of[loop.first], row_of[loop.last]
        free = (lane for lane in lanes if not "".join(lane[top : bottom + 1]).strip())
        if (lane := next(free, None)) is None:
            lanes.append(lane := ["   "] * len(rows))
        lane[top:bottom] = ["│  "] * (bottom - top)
        lane[bottom] = "└─ "
        lane[top] = "┌► " if top < bottom else "─► "
    return ["".join(lane[row] for lane in lanes) for row in range(len(rows))]


def _facts(line: Line, at: int) -> str:
    station = line.stations[at]
    facts = [f"{station.machines} × {_pace(line, station)}"]
    facts += [f"{station.parts_per_cycle:,} at once"] * (station.parts_per_cycle > 1)
    facts += [f"changeover {_seconds(station.changeover)} s"] * bool(station.changeover)
    if at < len(line.successors):
        slots = "unlimited slots" if station.buffer == math.inf else counted(station.buffer, "slot")
        facts.append(f"then {slots if station.buffer else 'no buffer'}")
    return ", ".join(facts)


def _pace(line: Line, station: Station) -> str:
    """One machine's, or the range over the products."""
    factors = [factor for _, factor in station.product_factors] or [1.0]
    times = sorted({station.cycle_time * end(factors) for end in (min, max)})
    if (unit := line.speed_unit) is None:
        return f"{' to '.join(map(_seconds, times))} s"
    return " to ".join(speed(HOUR * station.parts_per_cycle / time, unit) for time in times[::-1])


def _seconds(time: float) -> str:
    return f"{time:,.0f}" if time >= 1000 else f"{time:.4g}"


def _sentences(line: Line) -> Iterator[str]:
    for name, feeders in zip(line.names, line.feeders, strict=True):
        if len(feeders) > 1:
            yield f"{name} joins one part each from {joined([line.names[at] for at in feeders])}."
    yield from (_loop_text(line, loop) for loop in line.loops)
    if line.batches:
        turns = ", then ".join(f"{batch:,} of {product}" for product, batch in line.batches)
        yield f"{line.names[0]} starts {turns}, over and over."


def _loop_text(line: Line, loop: Loop) -> str:
    first = line.stations[loop.first]
    places = first.return_buffer
    back = "with unlimited room" if places == math.inf else f"over {counted(places, 'place')}"
    return (
        f"A loop of {counted(first.pallets, 'pallet')} runs from {first.name} to "
        f"{line.names[loop.last]}, and returns {back}."
    )
