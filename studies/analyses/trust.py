"""What a result says of how far its search trusted the calculation."""

from typing import Any

from optimizer.confirmation.trust import TOLERANCE, Trust
from studies.analyses.accuracy import accuracy_figures, doubts_text
from studies.output.labels import percent


def trust_figures(trust: Trust, simulated: bool) -> dict[str, Any]:
    """The key `accuracy` of a result."""
    return accuracy_figures(trust.expected) | {
        "observed_error": trust.observed if simulated else None,
        "leaned_on_simulation": simulated and trust.is_low,
    }


def trust_text(trust: Trust, simulated: bool) -> tuple[str, ...]:
    """Two sentences, where the calculation alone would not have been enough."""
    if not trust.is_low:
        return ()
    why = f"On such a line the calculation may be {percent(trust.margin, 0)} off."
    if trust.expected.doubts:
        why = doubts_text(trust.expected.doubts)
    elif trust.observed > TOLERANCE:
        why = f"Simulation showed the calculation to be {percent(trust.observed)} off."
    if simulated:
        return (f"{why} So more rivals were simulated than usual, and simulation chose.",)
    return (f"{why} Let simulation confirm this before you act on it.",)
