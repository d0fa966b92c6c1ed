"""Control variates: take out of a run the luck that is known from the means of its random times.

A run that met more stops than their rate implies, or longer repairs than their mean, made fewer
parts. Each such excess is a control, whose mean is 0. A regression over the batches says how much
it moved each total, and that much is taken back.
"""

from dataclasses import replace

import numpy as np

from evaluators.model.designs import Floats
from evaluators.model.line import Line
from evaluators.simulation.layout import columns_of
from evaluators.simulation.ledger import Tally
from evaluators.simulation.state import WORKING

_MOST_CONTROLS = 64  # with a slope of their own; all have a share in one common slope
_RIDGE = 3.0  # times the variance of a batch's duration, which holds a slope to about 0.3
_FEWEST_BATCHES, _ENOUGH_BATCHES = 4, 8  # of a replication


def controlled(line: Line, batches: Tally, memory: float) -> Tally:
    """Equation (E2): each replication's totals, less what its luck explains.

    A replication's slopes are fitted on the others alone. They are then independent of its own
    luck, so the correction has no bias, and a poor fit shows in the spread of the replications.
    Batches are joined towards the line's `memory`, in parts, so that each holds what its luck did.
    """
    while (count := batches.rows.shape[1]) >= 2 * _ENOUGH_BATCHES:
        if batches.parts >= memory * batches.duration.size:
            break
        batches = replace(batches, rows=np.add.reduceat(batches.rows, range(0, count, 2), axis=1))
    plain = batches.by_replication()
    luck = _luck(line, batches)
    parts = batches.stations["good"][..., -1]
    noise = np.var(batches.duration - parts * plain.duration.sum() / parts.sum())
    spread = np.square(luck).sum(axis=(0, 1))
    if parts.shape[1] < _FEWEST_BATCHES or not spread.any():
        return plain
    own = np.argsort(-spread, kind="stable")[: min(_MOST_CONTROLS, np.count_nonzero(spread))]
    known = np.dstack([parts, luck.sum(axis=2), luck[..., own]])
    # The sums go through einsum, whose result does not depend on the number of cores.
    products = np.einsum("rbi,rbj->rij", known, known)
    ridge = np.full(known.shape[2], max(_RIDGE * noise, 1e-10 * spread.sum()))
    ridge[:2] *= 0, 0.1
    others = products.sum(axis=0) - products + np.diag(ridge)
    totals = known.sum(axis=1)
    totals[:, 0] = 0  # the batches' sizes are no luck
    weights = np.einsum("ri,sbi->rsb", np.linalg.solve(others, totals[..., None])[..., 0], known)
    weights[np.diag_indices(len(weights))] = 0
    result = Tally(
        plain.rows - np.einsum("rsb,sbt->rt", weights, batches.rows), plain.size, plain.parts
    )
    return result if 0.5 < result.duration.sum() / plain.duration.sum() < 2 else plain


def _luck(line: Line, batches: Tally) -> Floats:
    """Replications x batches x controls, each in seconds that a whole station lost."""
    luck, pools = [np.zeros(batches.duration.shape)], dict(line.shared_spares)
    stations, stops = batches.stations, batches.stops
    for at, s in enumerate(line.stations):
        totals, lost = stations[..., at], []
        if s.cycle_cv:
            lost.append(totals["excess_work"])
        if s.scrap or s.rework:
            due = totals["cycles"] * s.parts_per_cycle * (1 - s.scrap - s.rework)
            lost.append((due - totals["good"]) * s.cycle_time / s.parts_per_cycle)
        for column, stop in columns_of(s).items():
            met = stops[..., at, column]
            if stop.repair.cv:
                lost.append(met["repair_seconds"] - met["failures"] * stop.repair.mean)
            # A shared spare may come with another age, and only an exponential life ignores that.
            if stop.up.family == "exponential" or (stop.up.cv and s.machine_type not in pools):
                at_risk = {
                    "operation": totals["seconds"][..., WORKING],
                    "time": s.machines * batches.duration - met["stopped_seconds"],
                    "parts": totals["counted_parts"],
                }[stop.clock]
                lost.append((met["failures"] - at_risk / stop.up.mean) * stop.repair.mean)
        luck += [seconds / s.machines for seconds in lost]
    return np.dstack(luck)
