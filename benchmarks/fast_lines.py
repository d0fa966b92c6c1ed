"""Random lines with many parts between stops, such as bottling lines."""

from dataclasses import replace

import numpy as np

from evaluators import Cause, Line, Station

KINDS = ("plain", "equal", "uneven buffers", "abreast", "branch", "noisy", "causes")


def fast_line(kind: str, seed: int, speed: float = 1.0) -> Line:
    """About 10 parts a second times `speed`. The buffers hold the same minutes at any speed."""
    rng = np.random.default_rng([KINDS.index(kind), seed])
    stations = []
    for at in range(rng.integers(3, 13)):
        mtbf = np.exp(rng.uniform(np.log(180), np.log(2200)))
        cycle = (0.09 if kind == "equal" else rng.uniform(0.07, 0.1)) / speed
        s = Station(f"S{at}", cycle, mtbf=mtbf, mttr=mtbf * rng.uniform(0.03, 0.12))
        s = replace(s, buffer=round(rng.uniform(120, 1400) * speed))
        if kind == "uneven buffers":
            s = replace(s, buffer=2 * s.buffer if at == 1 else rng.integers(3))
        elif kind == "abreast":
            machines = rng.integers(1, 5)
            s = replace(s, machines=machines, cycle_time=cycle * machines, buffer=2 * s.buffer)
        elif kind == "branch" and at == 0:
            s = replace(s, next="S2")
        elif kind == "noisy":
            s = replace(s, cycle_cv=rng.choice([0, 0.1, 0.3]), scrap=rng.choice([0, 0.01]))
        elif kind == "causes":
            reel = Cause(cause="reel", mtbf_parts=9000 * speed, mtbf_cv=0, mttr=20, crew="hands")
            clean = Cause(cause="clean", time_mtbf=3000, time_mttr=60)
            s = replace(s, further_causes=[(reel,), (clean,), ()][at % 3], spares=int(at == 1))
        stations.append(s)
    return Line(stations, crew_size={"hands": 1})
