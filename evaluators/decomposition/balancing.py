"""Newton's step towards waits at which all blocks have one throughput.

A sweep alone carries a change along the line as slowly as diffusion does. Here each block is
replaced by its tangent, and these are solved for the whole line at once, by elimination along it.
"""

import math
from typing import Any

from evaluators.decomposition.workspace import KINDS, Workspace
from evaluators.jit.compilation import inlined, inner


@inlined
def note_solved(station: Any, link: Any) -> None:
    """Keep the totals, after a block has written what a station loses through this link."""
    others, total = station.waits - link.total, 0.0
    for kind in range(KINDS):
        total += link.lost[kind]
    link.others, link.total, station.waits = station.time + others, total, others + total


@inlined
def _set_tangent(blocked: Any, starved: Any, damping: float) -> None:
    """Equation (D10): the starved and the blocked time of a block fall off exponentially."""
    least = 1e-12 * blocked.others
    s, b = starved.total + least, blocked.total + least
    b *= 1.0001 if abs(s - b) < 1e-5 * s else 1.0
    shared = s * b * math.log(s / b) / (s - b)
    follows = (s - shared) / (s - b)
    blocked.follows = min(follows + shared * blocked.spread + damping, 1.0)
    starved.follows = min(1 - follows + shared * starved.spread + damping, 1.0)


@inner
def rebalance(work: Workspace, slowed: int, damping: float) -> float:
    """Take the step, and give what it adds to the time per part of the last station."""
    stations, links, blocks = work.stations, work.links, work.blocks
    for i in range(len(stations)):
        stations[i].gain = stations[i].response = 0.0
    # Downstream: each block's starved time, as a function of the waits of the station after it.
    for turn in range(len(blocks)):
        block = blocks[turn]
        up, down = stations[block.gap.up], stations[block.gap.down]
        blocked, starved = links[block.gap.blocked], links[block.gap.starved]
        _set_tangent(blocked, starved, damping)
        p, q = blocked.follows, starved.follows
        moved_up = up.time + up.waits - blocked.total - blocked.others
        moved_down = down.time + down.waits - starved.total - starved.others
        # The change of the upstream side's time is `gain` + `response` x that of the other side.
        per = 1 / (1 - up.response * p)
        block.gain = (moved_up * (1 - up.response) + up.gain) * per
        block.response = up.response * q * per
        slope = p * block.response + q - 1
        per = 1 / max(1 + slope, 1e-9)
        starved.step = (p * block.gain + slope * moved_down) * per
        starved.spread, starved.others = slope * per, moved_down
        down.gain += starved.step
        down.response += starved.spread
    last = stations[len(stations) - 1]
    change = last.gain = last.gain / (1 - last.response)
    # Upstream: from here on, a station's `gain` is the change of its waits.
    for turn in range(len(blocks) - 1, -1, -1):
        block = blocks[turn]
        up, down = stations[block.gap.up], stations[block.gap.down]
        blocked, starved = links[block.gap.blocked], links[block.gap.starved]
        starved.step += starved.spread * down.gain
        side_down = starved.others + down.gain - starved.step
        side_up = block.gain + block.response * side_down
        blocked.step = (blocked.follows - 1) * side_up + starved.follows * side_down
        up.gain = (up.gain + blocked.step) / (1 - up.response)
    for i in range(len(stations)):
        station, waits = stations[i], 0.0
        for at in range(station.at.links_from, station.at.links_to):
            link = links[at]
            _move(link, min(link.step, station.waits - link.total + max(station.gain, 0.0)), slowed)
            waits += link.total
        station.waits = waits
    return change


@inlined
def _move(link: Any, step: float, slowed: int) -> None:
    """A wait shrinks in proportion, so that it stays above 0, and its stops at most double."""
    total = link.total + 1e-300
    factor = total / (total - step) if step < 0 else min(1 + step / total, 2.0)
    for kind in range(KINDS):
        link.lost[kind] *= factor
    rest = max(step - total, 0.0)
    link.lost[slowed] += rest
    link.total = link.total * factor + rest
