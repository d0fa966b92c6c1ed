"""Simulate several lines on common random numbers, until their differences are known."""

from collections.abc import Sequence
from functools import partial

from evaluators.economics import Economics
from evaluators.errors import InputError, warn
from evaluators.model.checks import count
from evaluators.model.line import Line
from evaluators.numerals import significant
from evaluators.simulation.as_flow import events_per_part, likely_precision, may_flow
from evaluators.simulation.replications import FEWEST_PARTS, Simulation, simulate_quietly
from optimizer.progress import Progress, silent

PRECISION = 0.002  # of a gain, as a share of the first line's throughput
_OWN = 2.5  # times that, for each line by itself: a run must also have met its rare stops
_PILOT_PARTS = 50_000
_LONGEST_STRIDE = 30
_MOST_WORK = 2e9  # parts times stations, for one line: about two minutes of one core


def simulate_together(
    lines: dict[str, Line],
    *,
    precision: float = PRECISION,
    parts: int | None = None,
    seed: int = 0,
    economics: Economics | None = None,
    progress: Progress = silent,
) -> tuple[list[Simulation], bool]:
    """Runs of one length, and whether they reached the precision. `parts` fixes that length."""
    if not 0 < precision < 1:
        raise InputError("precision must be between 0 and 1. Write 0.2 % as 0.002.")
    if parts is not None:
        count("parts", parts, FEWEST_PARTS, 10**15)
    as_flow = all(
        may_flow(line, precision if parts is None else likely_precision(line, parts))
        for line in lines.values()
    )
    cost = max(events_per_part(line, as_flow) for line in lines.values())
    length = max(_PILOT_PARTS, int(round(_PILOT_PARTS / cost, -3))) if parts is None else parts
    most = max(int(_MOST_WORK / cost), length)
    named = dict.fromkeys(station for line in lines.values() for station in line.names)
    places = {station: at for at, station in enumerate(named)}
    while True:
        outcomes = {
            name: simulate_quietly(
                line,
                parts=length,
                seed=seed,
                economics=economics,
                streams=[places[station] for station in line.names],
                as_flow=as_flow,
                watch=partial(progress, f"Simulating {length:,} parts of {name}"),
            )
            for name, line in lines.items()
        }
        runs = [run for run, _ in outcomes.values()]
        excess = _widest(runs) / precision
        if parts is not None or excess <= 1 or length >= most:
            break
        # Long strides: many looks at the interval would stop on one that is small by luck.
        length = min(int(round(length * min(max(1.5 * excess**2, 2), _LONGEST_STRIDE), -3)), most)
    for name, (_, warnings) in outcomes.items():
        for text in warnings:
            warn(f"{name}: {text}")
    if parts is None and excess > 1:
        warn(
            f"the simulation stopped after {length:,} parts of each line, short of the "
            f"±{significant(100 * precision, 2)} % that was asked. Its wider intervals hold. "
            "To go further, ask for a number of parts."
        )
    return runs, parts is not None or excess <= 1


def _widest(runs: Sequence[Simulation]) -> float:
    first = runs[0]
    gains = max(run.gain_over(first)[1] for run in runs) / first.throughput_per_hour
    return max(gains, *(run.half_width_95 / run.throughput_per_hour / _OWN for run in runs))
