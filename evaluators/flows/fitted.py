"""The fitted constants of pallets and products, which both methods share."""

from typing import NamedTuple


class FlowCorrections(NamedTuple):
    """Pure numbers, from `benchmarks/fit_corrections.py`, each of the equations above it."""

    # Pallets (F1) to (F3)
    pallet_held: float
    pallet_idle: float
    pallet_holes: float
    pallet_sharing: float
    pallet_gaps: float
    pallet_wide: float
    pallet_spare: float
    # Products (F4) to (F6)
    batch_straggler: float
    batch_overtaking: float
    batch_mixing: float
    batch_variation: float
    batch_long: float
    batch_unrest: float
    batch_less: float
    batch_more: float
    batch_held: float
    batch_transit: float
    batch_wave: float


FLOWS = FlowCorrections(
    pallet_held=0.214,
    pallet_idle=2.008,
    pallet_holes=0.715,
    pallet_sharing=2.77,
    pallet_gaps=0.543,
    pallet_wide=1.94,
    pallet_spare=0.058,
    batch_straggler=1.349,
    batch_overtaking=1.346,
    batch_mixing=2.793,
    batch_variation=2.894,
    batch_long=0.971,
    batch_unrest=0.065,
    batch_less=0.836,
    batch_more=1.201,
    batch_held=0.699,
    batch_transit=0.421,
    batch_wave=0.858,
)
