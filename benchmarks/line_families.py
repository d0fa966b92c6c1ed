"""Seeded random lines, in the families on which the analytic methods are fitted and judged."""

import math
from dataclasses import dataclass, replace

import numpy as np

from evaluators import Line, Station

Span = tuple[float, float]


@dataclass(frozen=True)
class Family:
    """Spans are drawn log-uniformly. A repair time is in takts, and odds are MTTR over MTBF."""

    stations: Span = (2, 22)
    machines: tuple[int, ...] = (1, 1, 2, 3)
    buffer: Span = (1, 50)  # the line's largest; each gap draws up to it
    spread: Span = (0.03, 0.2)  # how far the stations' rates lie from the takt
    repair: Span = (3, 35)
    odds: Span = (0.015, 0.17)
    time_share: float = 0.0  # of stations that also have time-dependent failures
    time_repair: Span = (2, 70)
    time_odds: Span = (0.004, 0.09)
    manual_share: float = 0.0  # of stations with variable cycle times; most never fail
    cycle_cv: Span = (0.15, 1.5)  # a draw above 1 is often 1: exponential times are a habit
    extra_share: float = 0.0  # of stations with more machines than they need
    repair_cv: tuple[float, ...] = ()  # lognormal, or fixed at 0
    up_cv: tuple[float, ...] = ()
    fails_too: float = 0.2  # of the stations with variable cycle times
    identical: bool = False
    spares: bool = False
    shared: bool = False


_VARY = {"manual_share": 0.2, "cycle_cv": (0.1, 0.5), "fails_too": 1.0}
FAMILIES = {
    "serial": Family(machines=(1,)),
    "machining": Family(
        machines=(1, 2, 2, 3, 3, 4, 5, 6, 8), buffer=(1, 16), repair=(4, 25), odds=(0.025, 0.12),
        time_share=1, time_repair=(2, 12), time_odds=(0.004, 0.04),
    ),
    "microstops": Family(
        buffer=(1, 14), repair=(0.4, 4), odds=(0.03, 0.17),
        time_share=1, time_repair=(0.4, 4), time_odds=(0.015, 0.15),
    ),
    "mixed": Family(repair=(0.8, 80), time_share=0.6),
    "manual": Family(buffer=(1, 16), repair=(1.5, 20), manual_share=0.6),
    "long": Family(stations=(25, 60), machines=(1, 1, 2), buffer=(10, 60)),
    "oversized": Family(
        stations=(2, 12), machines=(1, 2, 3, 4, 5), buffer=(1, 25), spread=(0.05, 0.3),
        time_share=0.5, manual_share=0.1, extra_share=0.4,
    ),
    "tight": Family(
        stations=(2, 7), machines=(1, 1, 1, 2, 3, 5), buffer=(0.5, 4), repair=(0.3, 15),
        time_share=0.4, time_repair=(0.3, 15), manual_share=0.25,
    ),
    "balanced": Family(
        buffer=(1, 8), spread=(0.001, 0.03), repair=(0.7, 12), odds=(0.05, 0.17),
        time_share=0.6, time_repair=(0.7, 6), time_odds=(0.03, 0.15),
    ),
    "queues": Family(
        stations=(2, 12), machines=(1, 1, 1, 1, 2, 3, 5), buffer=(0.5, 10), spread=(0.005, 0.2),
        manual_share=1, cycle_cv=(0.4, 2),
    ),
    "identical": Family(
        machines=(1, 1, 1, 2, 3), buffer=(1, 12), repair=(0.7, 12), odds=(0.05, 0.17),
        time_share=0.6, time_repair=(0.7, 6), time_odds=(0.03, 0.15),
        manual_share=0.2, cycle_cv=(0.5, 2), identical=True,
    ),
    "spares": Family(stations=(2, 12), machines=(1, 1, 2, 3, 5), time_share=0.5, spares=True),
    "shared": Family(stations=(2, 12), machines=(1, 1, 2, 3, 5), time_share=0.5, shared=True),
    "heavy_tails": Family((3, 14), repair=(4, 25), repair_cv=(1.5, 2, 3), **_VARY),
    "wear": Family((3, 14), repair=(3, 30), repair_cv=(0, 0.3), up_cv=(0.1, 0.3, 0.5), **_VARY),
    "wide": Family(
        (2, 8), machines=(1, 2, 4, 8, 12, 20, 30), buffer=(5, 50), repair=(20, 120), **_VARY
    ),
    "poor": Family((3, 14), buffer=(3, 25), repair=(4, 30), odds=(0.15, 0.7), **_VARY),
    "two_scales": Family(
        (3, 12), buffer=(5, 50), repair=(0.3, 1.5), odds=(0.03, 0.12),
        time_share=1, time_repair=(50, 200), time_odds=(0.015, 0.06), **_VARY,
    ),
    "no_buffers": Family(
        (4, 35), buffer=(0.01, 0.02), spread=(0.001, 0.15), repair=(2, 30), **_VARY
    ),
    "exponential": Family(
        (2, 3.5), machines=(1,), buffer=(3, 40), spread=(0.01, 0.1), repair=(5, 40),
        odds=(0.04, 0.15), manual_share=1, cycle_cv=(1, 1), fails_too=1, spares=True,
    ),
    "restless": Family(
        (3, 25), machines=(1, 1, 2, 3, 5), buffer=(0.5, 8), repair=(0.3, 3), odds=(0.02, 0.5),
        manual_share=0.7, cycle_cv=(0.2, 1.3), fails_too=1,
    ),
    "rigid": Family(
        (6, 45), machines=(1,), buffer=(0.01, 0.02), spread=(0.0005, 0.05), repair=(2, 25),
        odds=(0.03, 0.14),
    ),
    "rigid_twins": Family(
        (6, 45), machines=(1,), buffer=(0.01, 0.02), repair=(2, 25), odds=(0.03, 0.14),
        repair_cv=(0, 0, 0.3, 0.6), identical=True,
    ),
    "bottling": Family(
        (3, 9), machines=(1,), buffer=(100, 1000), repair=(50, 300), odds=(0.03, 0.12)
    ),
}  # fmt: skip


def random_line(family: str, seed: int) -> Line:
    kind = FAMILIES[family]
    rng = np.random.default_rng([seed, *family.encode()])
    takt, spread = draw(rng, (10, 300)), draw(rng, kind.spread)
    largest = draw(rng, kind.buffer)
    switch = takt * draw(rng, (0.3, 10)) if rng.random() < 0.5 else 0.0
    # Some lines are built of one kind of station throughout, and some of manual work alone.
    widths = (int(rng.choice(kind.machines)),) if rng.random() < 0.15 else kind.machines
    manual = 1.0 if rng.random() < kind.manual_share / 3 else kind.manual_share
    stations = []
    for at in range(int(draw(rng, (kind.stations[0], kind.stations[1] + 1)))):
        machines = int(rng.choice(widths))
        station = Station(
            f"OP{at + 1}0",
            takt * machines * math.exp(rng.uniform(-spread, spread)),
            machines=machines + int(rng.integers(1, 4)) * (rng.random() < kind.extra_share),
            buffer=int((largest + 2) ** rng.random() * rng.uniform(0.8, 1.5) - 0.7),
        )
        by_hand = rng.random() < manual
        if by_hand:
            station = replace(
                station, cycle_cv=min(draw(rng, kind.cycle_cv), 1.0 + 0.3 * (seed % 2))
            )
        if not by_hand or rng.random() < kind.fails_too:
            mttr = takt * draw(rng, kind.repair)
            station = replace(station, mttr=mttr, mtbf=mttr / draw(rng, kind.odds))
            if kind.repair_cv:
                cv = float(rng.choice(kind.repair_cv))
                station = replace(
                    station, mttr_cv=cv, mttr_distribution="lognormal" if cv else None
                )
            if kind.up_cv:
                station = replace(station, mtbf_cv=float(rng.choice(kind.up_cv)))
            if rng.random() < kind.time_share:
                mttr = takt * draw(rng, kind.time_repair)
                station = replace(
                    station, time_mttr=mttr, time_mtbf=mttr / draw(rng, kind.time_odds)
                )
        if largest < 0.1:
            station = replace(station, buffer=0)
        if kind.spares or kind.shared:
            spares = rng.choice((0, 1, 1, 2) if kind.spares else (0, 0, 0, 0, 0, 1))
            machine_type = str(rng.choice(("a", "a", "b")))
            station = replace(
                station, spares=int(spares), switch_time=switch, machine_type=machine_type
            )
        twin = kind.identical and stations
        stations.append(replace(stations[0], name=station.name) if twin else station)
    types = sorted({str(s.machine_type) for s in stations}) if kind.shared else []
    return Line(stations, {name: int(rng.choice((1, 1, 2, 3))) for name in types})


def extreme_line(seed: int) -> Line:
    """A line from the edges of what is allowed, where arithmetic and iterations tend to break."""
    rng = np.random.default_rng(seed)
    takt = draw(rng, (0.01, 1e5))
    spread = rng.choice((0, 1e-9, 1e-5, 1e-3, 0.01, 0.2, 3))
    count = 200 if seed % 500 == 499 else int(draw(rng, (1, 21)))
    twins = rng.random() < 0.2
    stations: list[Station] = []
    for at in range(count):
        machines = int(rng.choice((1, 1, 1, 2, 3, 6, 20, 100)))
        failures = {}
        for prefix, share in (("", 0.8), ("time_", 0.4)):
            if rng.random() < share:
                mttr = takt * draw(rng, (0.01, 1e4))
                failures |= {f"{prefix}mttr": mttr, f"{prefix}mtbf": mttr / draw(rng, (1e-6, 3))}
        station = Station(
            f"OP{at + 1}0",
            takt * machines * math.exp(rng.uniform(-spread, spread)),
            machines=machines,
            cycle_cv=float(rng.choice((0, 0, 0, 0.01, 0.3, 1, 3))),
            buffer=int(rng.choice((0, 0, 1, 3, 10, 100, 5000, 100_000))),
            spares=int(rng.choice((0, 0, 0, 0, 1, 5))),
            switch_time=takt * float(rng.choice((0, 0, 2))),
            machine_type="a",
            **failures,
        )
        stations.append(replace(stations[0], name=station.name) if twins and at else station)
    return Line(stations, {"a": int(rng.choice((0, 0, 0, 0, 2)))})


def draw(rng: np.random.Generator, span: Span) -> float:
    return math.exp(rng.uniform(math.log(span[0]), math.log(span[1])))
