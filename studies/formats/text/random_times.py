"""A random time as simulation tools write it, such as UNIF(20, 60) or Triangular(2, 3, 5)."""

import re
from collections.abc import Callable

from evaluators.errors import InputError, warn
from evaluators.model.distributions import Distribution

RANDOM_TIME = re.compile(r"(?:random\.)?([a-z_]{1,20}) ?[(\[]([^()\[\]]*\d[^()\[\]]*)[)\]] ?(\D*)")

_UNIFORM = ("u", "unif", "uniform")
_TRIANGULAR = ("tri", "tria", "triang", "triangle", "triangular")


def random_time(text: str, seconds: Callable[[str], float]) -> Distribution | None:
    """None if the text, in small letters, has no such form. `seconds` reads one of its times."""
    call = RANDOM_TIME.fullmatch(text)
    if call is None:
        return None
    name, inside, unit = call.groups()
    # Some tools give `exponential` a rate, but Arena's EXPO and Simio's take the mean.
    is_exponential = name == "expo" or text.startswith("random.exponential")
    count = 2 if name in _UNIFORM else 3 if name in _TRIANGULAR else int(is_exponential)
    if not count:
        raise InputError(
            f"'{text}' is not a number, Uniform(lowest, highest), Triangular(lowest, mode, "
            "highest) or EXPO(mean). For another distribution, give the mean here, and its name "
            "and its cv in columns of their own."
        )
    # With decimal commas, the times are parted by semicolons, or by a comma and a space.
    splits = (inside.split(mark) for mark in (";", ", ", ","))
    parts = next((parts for parts in splits if len(parts) == count), None)
    if parts is None or (count == 1 and "," in inside):
        raise InputError(f"'{text}' must hold {count} of its times, and no stream. Correct it.")
    times = [seconds(f"{part.strip()} {unit}".strip()) for part in parts]
    if is_exponential:
        return Distribution(times[0])
    if count == 2:
        return Distribution.between(*times)
    lowest, mode, highest = times
    if name != "tria" and lowest <= highest < mode:  # as AnyLogic and FlexSim order them
        warn(f"'{text}' is read as the lowest time, the highest and the mode, in that order.")
        mode, highest = highest, mode
    return Distribution.between(lowest, highest, mode)
