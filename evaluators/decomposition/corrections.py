"""The names of the fitted constants of the analytic methods. `fitted` has their values."""

from typing import Any, NamedTuple

import numpy as np


class Corrections(NamedTuple):
    """Pure numbers. Each stands in the equation of docs/theory/ that is named above it."""

    # Failures while a station waits (P1)
    overlap: float
    repair_while_waiting: float
    # Varying cycle times as stops (D4)
    noise: float
    noise_variance: float
    # What a gap holds (D5)
    slot: float
    held: float
    held_idle: float
    held_idle_cv: float
    held_cv: float
    held_cv_wide: float
    held_both_wide: float
    held_stop: float
    held_stop_square: float
    held_failure: float
    held_standing: float
    held_waiting: float
    held_even: float
    held_slack_cv: float
    held_cv_square: float
    held_cv_both: float
    held_cv_waiting: float
    slot_unrest: float
    # Parallel machines that deliver in bunches (P4)
    jitter: float
    jitter_length: float
    jitter_stop: float
    jitter_cv: float
    jitter_cv_peak: float
    jitter_limit: float
    jitter_idle: float
    jitter_neighbour: float
    # Stops on their way along the line (D6), (D7) and (D9)
    clustering: float
    clustering_few: float
    horizon: float
    # Small variations of the cycle time (D4)
    noise_least: float
    # Repairs that are not exponential (D2), and regular stops (R4)
    tail_reach: float
    regular: float
    # Rework and scrap (R1) and (R3)
    rework_shape: float
    scrap_gaps: float
    scrap_variance: float
    held_scrap: float
    jitter_scrap: float
    # Conveyors (R5)
    transit_speed: float
    transit_catch_up: float
    # Several parts at once (R6) and (R7)
    lot_mismatch: float
    lot_mismatch_wide: float
    lot_unready: float
    lot_unready_own: float
    lot_loose: float
    lot_stops: float
    lot_swing: float
    lot_swing_both: float
    lot_reach: float
    lot_slack: float
    lot_noise: float
    lot_jitter: float
    # Crews (C1), (C2), (C4) and (C5)
    crew_own: float
    crew_evened: float
    crew_reach: float
    crew_wide: float
    crew_room: float
    step_repair: float
    step_room: float
    step_square: float
    step_cycle: float
    step_apart: float
    wait_variance: float
    # `fast` alone: one of several machines as a stop of all (P2)
    wide_length: float = 0.0
    slack: float = 0.0
    slack_square: float = 0.0
    # `fast` alone: stops of very different lengths (D7)
    horizon_ahead: float = 0.0
    ahead: float = 0.0
    ahead_all: float = 0.0
    ahead_longest: float = 0.0
    # `markov` alone: how long a speed lasts (P3) and (D9)
    brief_repair: float = 0.0
    memory: float = 0.0
    speed_clustering: float = 0.0

    def record(self) -> Any:
        """The form in which kernels take them: one pointer compiles faster than many numbers."""
        return np.array(self, float).view(_RECORD)[0]


_RECORD = np.dtype([(name, "f8") for name in Corrections._fields])
