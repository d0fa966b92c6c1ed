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
    regular: float
    regular_most: float
    scrap_gaps: float
    scrap_variance: float
    held_scrap: float
    jitter_scrap: float
    transit_speed: float
    lot_swing: float
    lot_swing_both: float
    lot_held: float
    lot_idle: float
    lot_idle_limit: float
    lot_reach: float
    lot_slack: float
    crew_held: float
    crew_reach: float
    crew_wide: float
    crew_crowded: float
    crew_evened: float
    step_noise: float
    step_repair: float
    step_apart: float
    step_slots: float
    wait_length: float
    wait_queue: float
    wait_brief: float
    wait_variance: float
    # `fast` alone: one of several machines as a stop of all (P2)
    wide_length: float = 0.0
    slack: float = 0.0
    slack_square: float = 0.0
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
    regular=0.3,
    regular_most=0.9,
    scrap_gaps=1.0,
    scrap_variance=1.0,
    held_scrap=1.0,
    jitter_scrap=0.5,
    transit_speed=0.7,
    lot_swing=1.0,
    lot_swing_both=1.0,
    lot_held=0.05,
    lot_idle=0.3,
    lot_idle_limit=0.3,
    lot_reach=0.2,
    lot_slack=0.5,
    crew_held=1.0,
    crew_reach=0.3,
    crew_wide=1.0,
    crew_crowded=0.5,
    crew_evened=0.3,
    step_noise=0.5,
    step_repair=0.5,
    step_apart=1.0,
    step_slots=0.3,
    wait_length=1.0,
    wait_queue=0.5,
    wait_brief=1.0,
    wait_variance=1.0,
    wide_length=0.237,
    slack=0.381,
    slack_square=1.083,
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
    regular=0.3,
    regular_most=0.9,
    scrap_gaps=1.0,
    scrap_variance=1.0,
    held_scrap=1.0,
    jitter_scrap=0.5,
    transit_speed=0.7,
    lot_swing=1.0,
    lot_swing_both=1.0,
    lot_held=0.05,
    lot_idle=0.3,
    lot_idle_limit=0.3,
    lot_reach=0.2,
    lot_slack=0.5,
    crew_held=1.0,
    crew_reach=0.3,
    crew_wide=1.0,
    crew_crowded=0.5,
    crew_evened=0.3,
    step_noise=0.5,
    step_repair=0.5,
    step_apart=1.0,
    step_slots=0.3,
    wait_length=1.0,
    wait_queue=0.5,
    wait_brief=1.0,
    wait_variance=1.0,
    brief_repair=2.041,
    memory=1.315,
    speed_clustering=0.638,
)
