"""How often a station's machines change over."""

import numpy as np

from evaluators.flows.fitted import FlowCorrections
from evaluators.model.designs import Designs, Floats
from evaluators.model.station import Station


def setup_times(designs: Designs, c: FlowCorrections | None = None) -> Floats:
    """Equation (F4), as designs x stations: a machine's seconds of changeover per good part.

    Without constants, only those count that no order of the parts could avoid.
    """
    setups, main = np.zeros(designs.choice.shape), list(designs.line.main_line)
    batches = np.array([batch for _, batch in designs.line.batches], float)
    changeover = designs.field("changeover")[:, main]
    if len(batches) < 2 or not changeover.any():
        return setups
    intake, m = designs.intake()[:, main], designs.machines[:, main, None]
    reached = (intake / intake[:, :1])[..., None]  # the share of the parts that are not yet scrap
    parts, others = batches * reached, (batches.sum() - batches) * reached
    changes = np.minimum(m, parts)
    if c is None:
        changes *= (np.minimum(parts, others) >= 2 * m) | ((m == 1) & (reached == 1))
    else:
        changes *= 1 - batches / batches.sum() * (1 - 1 / m) * np.maximum(1 - others / (2 * m), 0)
        changes += (
            (parts - changes)
            * -np.expm1(-2 * _stragglers(designs, c)[..., None] / np.maximum(parts - changes, 1e-9))
            * others
            / (others + 1)
        )
    setups[:, main] = changeover * changes.sum(axis=2) * intake[:, :1] / batches.sum()
    return setups


def _stragglers(designs: Designs, c: FlowCorrections) -> Floats:
    """The parts of a batch that reach each station of the main line after the next batch's first.

    They were overtaken among parallel machines, and each costs two more changeovers.
    """
    main = list(designs.line.main_line)
    m = designs.machines[:, main]
    facts = np.array([_delays(s) for s in designs.variants])[designs.variant[:, main]]
    stopped, length, spread = np.moveaxis(facts, 2, 0)
    time = designs.field("part_time")[:, main]
    lead = designs.field("changeover")[:, main] + time / m
    late = c.batch_straggler * stopped * length / (length + lead)
    late += c.batch_overtaking * spread**2 / (spread**2 + lead**2)
    late *= m - 1
    late = np.cumsum(late, axis=1) - late
    return np.asarray(late / (1 + c.batch_mixing * late))


def _delays(station: Station) -> tuple[float, float, float]:
    """The share of time that a machine stands with a part, for how long, and its cycle's spread."""
    stops = [stop for stop in station.stops if stop.clock != "parts"]
    ratio = sum(stop.down_ratio for stop in stops)
    length = sum(stop.down_ratio * stop.repair.mean for stop in stops) / (ratio or 1)
    variance = np.var([factor for _, factor in station.product_factors] or [1.0])
    spread = station.cycle_time * (station.cycle_cv**2 + station.rework + variance) ** 0.5
    return ratio / (1 + ratio), length, spread
