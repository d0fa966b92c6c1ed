"""What can go wrong, in the three forms that reach a user."""

import difflib
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """The input is unusable. The message says where, and what to do (exit status 2)."""


class InfeasibleError(Exception):
    """No design meets the limits. The message names the limit that binds (exit status 3).

    `figures` are further keys of the object that `--json` prints.
    """

    def __init__(self, *args: object, figures: Mapping[str, Any] | None = None) -> None:
        super().__init__(*args)
        self.figures = dict(figures or {})

    def at(self, place: object) -> "InfeasibleError":
        """The same error, with the place before its message."""
        return InfeasibleError(f"{place}: {self}", figures=self.figures)


class LinewrightWarning(UserWarning):
    """A result stands, but the user should know of something that may affect it."""


def warn(message: str) -> None:
    warnings.warn(message, LinewrightWarning, stacklevel=3)


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that points from a mistyped word to the known one that is most like it."""
    names = list(known)
    close = difflib.get_close_matches(word, names, n=1, cutoff=0.5)
    if close:
        return f"Did you mean '{close[0]}'?"
    listed = ", ".join(names[:20]) + (f", and {len(names) - 20} more" if len(names) > 20 else "")
    return f"Use one of: {listed}." if names else "None is defined."


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """Keep the text of each of our warnings, once, and show it as usual."""
    texts: list[str] = []
    with warnings.catch_warnings():
        show = warnings.showwarning

        def record(message: Warning | str, category: type[Warning], *where: Any) -> None:
            if str(message) not in texts:
                if issubclass(category, LinewrightWarning):
                    texts.append(str(message))
                show(message, category, *where)

        warnings.showwarning = record  # type: ignore[assignment]
        warnings.simplefilter("always", LinewrightWarning)
        yield texts
