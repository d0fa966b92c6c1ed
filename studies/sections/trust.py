"""What a result says of how far its search trusted the calculation."""

from typing import Any

from optimizer.confirmation.trust import TOLERANCE, Trust
from studies.output.labels import joined, percent

_MOST_DOUBTS = 2


def trust_figures(trust: Trust, simulated: bool) -> dict[str, Any]:
    return {
        "margin": trust.margin,
        "observed_error": trust.observed if simulated else None,
        "doubts": list(trust.expected.doubts),
        "leaned_on_simulation": simulated and trust.is_low,
    }


def trust_text(trust: Trust, simulated: bool) -> tuple[str, ...]:
    """One sentence, where the calculation alone would not have been enough."""
    if not trust.is_low:
        return ()
    if doubts := trust.expected.doubts:
        why = f"The calculation is not validated for this line ({joined([*doubts[:_MOST_DOUBTS]])})"
    elif trust.observed > TOLERANCE:
        why = f"Simulation showed the calculation to be {percent(trust.observed, 1)} off"
    else:
        why = f"On such a line the calculation may be {percent(trust.margin, 0)} off"
    if simulated:
        return (f"{why}, so more rivals were simulated than usual, and simulation chose.",)
    return (f"{why}, so let simulation confirm this before you act on it.",)
