"""The fitted constants of the analytic methods. `benchmarks/fit_corrections.py` makes them."""

from typing import NamedTuple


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
    clustering_slots: float
    horizon: float
    # Small variations of the cycle time (D4)
    noise_least: float
    # Regular stops (R4)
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
    mixed_stops: float = 0.0
    # `markov` alone: how long a speed lasts (P3) and (D9)
    brief_repair: float = 0.0
    memory: float = 0.0
    speed_clustering: float = 0.0


FAST = Corrections(
    overlap=1.246,
    repair_while_waiting=2.92,
    noise=2.435,
    noise_variance=0.933,
    slot=1.065,
    held=0.143,
    held_idle=0.277,
    held_idle_cv=1.495,
    held_cv=0.463,
    held_cv_wide=0.207,
    held_both_wide=0.145,
    held_stop=1.038,
    held_stop_square=0.099,
    held_failure=0.422,
    jitter=7.703,
    jitter_length=0.262,
    jitter_stop=2.063,
    jitter_cv=0.632,
    jitter_cv_peak=7.844,
    jitter_limit=9.619,
    jitter_idle=0.01,
    jitter_neighbour=0.805,
    clustering=1.472,
    clustering_slots=0.031,
    horizon=0.388,
    noise_least=0.25,
    regular=0.056,
    rework_shape=0.717,
    scrap_gaps=0.736,
    scrap_variance=0.837,
    held_scrap=0.11,
    jitter_scrap=0.211,
    transit_speed=0.504,
    transit_catch_up=0.292,
    lot_mismatch=1.003,
    lot_mismatch_wide=0.645,
    lot_unready=0.325,
    lot_unready_own=0.171,
    lot_loose=0.92,
    lot_stops=0.212,
    lot_swing=1.036,
    lot_swing_both=1.53,
    lot_reach=0.074,
    lot_slack=0.365,
    lot_noise=0.871,
    lot_jitter=0.528,
    crew_own=0.008,
    crew_evened=0.674,
    crew_reach=0.273,
    crew_wide=2.984,
    crew_room=75.429,
    step_repair=0.227,
    step_room=0.09,
    step_square=6.419,
    step_cycle=1.777,
    step_apart=0.743,
    wait_variance=1.619,
    wide_length=0.237,
    slack=0.381,
    slack_square=1.083,
    mixed_stops=0.162,
)
MARKOV = Corrections(
    overlap=1.481,
    repair_while_waiting=2.083,
    noise=1.797,
    noise_variance=0.866,
    slot=0.969,
    held=0.14,
    held_idle=0.335,
    held_idle_cv=1.221,
    held_cv=0.323,
    held_cv_wide=0.153,
    held_both_wide=0.104,
    held_stop=0.702,
    held_stop_square=0.501,
    held_failure=0.461,
    jitter=6.096,
    jitter_length=0.197,
    jitter_stop=0.88,
    jitter_cv=2.282,
    jitter_cv_peak=13.582,
    jitter_limit=8.884,
    jitter_idle=0.061,
    jitter_neighbour=0.809,
    clustering=1.488,
    clustering_slots=0.321,
    horizon=6.319,
    noise_least=0.25,
    regular=0.109,
    rework_shape=1.37,
    scrap_gaps=1.026,
    scrap_variance=1.238,
    held_scrap=0.087,
    jitter_scrap=0.624,
    transit_speed=0.881,
    transit_catch_up=0.508,
    lot_mismatch=1.142,
    lot_mismatch_wide=0.613,
    lot_unready=0.1,
    lot_unready_own=0.123,
    lot_loose=1.084,
    lot_stops=0.328,
    lot_swing=1.148,
    lot_swing_both=3.235,
    lot_reach=0.109,
    lot_slack=0.326,
    lot_noise=1.448,
    lot_jitter=0.61,
    crew_own=0.022,
    crew_evened=0.674,
    crew_reach=0.571,
    crew_wide=1.958,
    crew_room=91.537,
    step_repair=0.227,
    step_room=0.056,
    step_square=6.419,
    step_cycle=1.777,
    step_apart=0.984,
    wait_variance=0.379,
    brief_repair=2.041,
    memory=1.315,
    speed_clustering=0.638,
)
