"""Anderson's extrapolation, for what the tangents of `balancing` leave out."""

from evaluators.decomposition.workspace import KINDS, Workspace
from evaluators.jit.compilation import inner

_REACH = 3.0


@inner
def extrapolate(work: Workspace, may_leap: bool) -> tuple[float, bool]:
    """Equation (D12): after a sweep there and back, move the waits on towards their end.

    Between two bottlenecks of nearly equal rates the sweeps creep on with no end in sight. So a
    leap is limited by the last move, of which the last leap was a part. Gives the leap, and
    whether the last two rounds went different ways.
    """
    links, now, before, along = work.links, 0.0, 0.0, 0.0
    for at in range(len(links)):
        link = links[at]
        change = link.total - link.start
        now, before = now + change * change, before + link.change * link.change
        along, link.change = along + change * link.change, change
    leap = (along - now) / (now - 2 * along + before + 1e-300)
    if along > 0 and now > before:
        leap = 1.0 if along * along > 0.9 * now * before else 0.0
    leap = min(max(leap, -0.7), _REACH) if may_leap else 0.0
    for i in range(len(work.stations)):
        station = work.stations[i]
        station.waits = 0.0
        for at in range(station.at.links_from, station.at.links_to):
            link, total = links[at], 0.0
            for kind in range(KINDS):
                lost = link.lost[kind]
                link.lost[kind] = max(lost + leap * (lost - link.reached[kind]), lost / 4)
                link.reached[kind], total = lost, total + link.lost[kind]
            link.start = link.total = total
            station.waits += total
    return leap, along < 0 or along * along < 0.5 * now * before
