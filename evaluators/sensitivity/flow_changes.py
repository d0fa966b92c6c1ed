"""Changes to a line's loops and products that are worth trying, other than its counts."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from evaluators.model.checks import MAX_BATCH, MAX_BUFFER
from evaluators.model.line import Line

RETURN, CHANGEOVER, BATCH = "return_buffer", "changeover", "batch"
ALL = "all stations"


class Change(NamedTuple):
    owner: str
    kind: str
    words: str
    line: Line


def changes_over(line: Line) -> bool:
    return len(line.batches) > 1 and any(line.stations[at].changeover for at in line.main_line)


def flow_changes(line: Line) -> Iterator[Change]:
    for first in (line.stations[loop.first] for loop in line.loops):
        # With a place for every pallet, the return never blocks.
        if first.return_buffer < (most := min(first.pallets, MAX_BUFFER)):
            step = int(most - first.return_buffer)
            words = "one more return place" if step == 1 else f"{step:,} more return places"
            yield Change(
                first.name, RETURN, words, line.with_station(first.name, return_buffer=most)
            )
    if changes_over(line):
        halved = {s.name: replace(s, changeover=s.changeover / 2) for s in line.stations}
        yield Change(ALL, CHANGEOVER, "changeovers of half the time", line.changed(halved))
    # Longer batches save changeovers. Shorter ones let buffers even out unlike cycle times.
    sizes = dict(line.batches)
    if len(sizes) > 1 and 2 * max(sizes.values()) <= MAX_BATCH:
        longer = line.changed(batches={product: 2 * size for product, size in sizes.items()})
        yield Change(ALL, BATCH, "batches twice as long", longer)
    if len(sizes) > 1 and not any(size % 2 for size in sizes.values()):
        shorter = line.changed(batches={product: size // 2 for product, size in sizes.items()})
        yield Change(ALL, BATCH, "batches half as long", shorter)
