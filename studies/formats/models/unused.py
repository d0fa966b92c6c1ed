"""What a file holds and its top event does not use. It earns a warning, and never a refusal."""

from collections.abc import Callable, Iterable, Sequence

from evaluators.errors import InputError, warn

_NAMES_SHOWN, _FAULTS_SHOWN = 5, 5


def warn_of_idle(place: object, top: str, names: Sequence[str]) -> None:
    if names:
        warn(
            f"{place}: the top event '{top}' does not depend on {some_of(names)}. "
            "Check for a missing input of a gate."
        )


def warn_of_faults(readings: Iterable[Callable[[], object]]) -> None:
    """Read each unused definition, and tell of the first few that cannot be read."""
    faults: set[str] = set()
    for tries, error in enumerate(filter(None, map(_fault, readings))):
        if len(faults) == _FAULTS_SHOWN or tries == 2 * _FAULTS_SHOWN:
            warn("more definitions that the top event does not use cannot be read either.")
            return
        if error not in faults:
            faults.add(error)
            warn(f"{error} The top event does not use this, so it is left out.")


def some_of(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more


def _fault(read: Callable[[], object]) -> str | None:
    try:
        read()
    except InputError as error:
        return str(error)
    return None
