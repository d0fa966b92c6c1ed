"""The fitted constants of pallets and products, which both methods share."""

from typing import NamedTuple


class FlowCorrections(NamedTuple):
    """Pure numbers, from `benchmarks/fit_corrections.py`, each of the equations above it."""

    # Pallets (F1) to (F3)
    pallet_flat_out: float
    pallet_held: float
    pallet_idle: float
    pallet_holes: float
    pallet_sharing: float
    pallet_gaps: float
    pallet_fill: float
    pallet_wide: float
    pallet_spare: float
    # Products (F4) to (F6)
    batch_straggler: float
    batch_overtaking: float
    batch_long: float
    batch_unrest: float
    batch_less: float
    batch_more: float
    batch_held: float
    batch_transit: float
    batch_swing: float
    batch_wave: float
    batch_loop: float


FLOWS = FlowCorrections(
    pallet_flat_out=0.026,
    pallet_held=0.161,
    pallet_idle=2.621,
    pallet_holes=0.57,
    pallet_sharing=4.258,
    pallet_gaps=0.598,
    pallet_fill=0.047,
    pallet_wide=2.145,
    pallet_spare=0.113,
    batch_straggler=1.0,
    batch_overtaking=0.5,
    batch_long=2.0,
    batch_unrest=0.05,
    batch_less=0.8,
    batch_more=1.0,
    batch_held=0.3,
    batch_transit=1.0,
    batch_swing=0.7,
    batch_wave=0.9,
    batch_loop=0.3,
)
