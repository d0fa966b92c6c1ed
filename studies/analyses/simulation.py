"""A simulated line as a result: what `simulate` shows."""

from collections.abc import Iterable
from dataclasses import replace

from evaluators.errors import warn
from evaluators.model.line import Line
from evaluators.numerals import significant, speed
from evaluators.simulation.ensemble import REPLICATIONS
from evaluators.simulation.replications import PRECISION, Simulation, simulate_quietly
from optimizer.progress import Progress
from studies.analyses.losses import with_losses
from studies.analyses.performance import performance_result
from studies.output.features import features
from studies.result import Result


def as_a_flow(runs: Iterable[Simulation]) -> str:
    """A sentence to append, if a fast line was simulated as a flow."""
    error = max(run.flow_error for run in runs)
    return bool(error) * (
        " The parts were simulated as a flow, from stop to stop. That changes the throughput by "
        f"at most {significant(100 * error, 1)} %, which is included in its interval."
    )


def simulation_result(
    line: Line, precision: float | None, parts: int | None, seed: int, progress: Progress
) -> Result:
    simulation, noted = simulate_quietly(
        line,
        precision=PRECISION if precision is None else precision,
        parts=parts,
        seed=seed,
        watch=lambda done, planned: progress("Simulating", done, planned),
    )
    for text in noted:
        warn(text)
    result = with_losses(performance_result(line, simulation), line, simulation)
    rate, half_width = simulation.throughput_per_hour, simulation.half_width_95
    share = 100 * half_width / rate
    interval = (
        "With 95 % confidence, the long-run throughput is within "
        f"{significant(share, 2)} % of that: {speed(rate, line.speed_unit, half_width)}."
        if share > 1e-4
        else "Randomness plays no part in that throughput."
    )
    how = (
        f"The simulation counted {simulation.parts:,} parts in {REPLICATIONS} independent "
        f"replications, after a warm-up, with seed {seed}.{as_a_flow([simulation])}"
    )
    answer, *rest = result.summary
    return replace(
        result, summary=(answer, interval, *rest, *features(line), how), method=(how,), seed=seed
    )
