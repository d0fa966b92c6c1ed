"""What can go wrong, in the three forms that reach a user."""

import difflib
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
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


# Each thread has its own records, whereas `warnings.catch_warnings` changes the whole process.
_records: ContextVar[tuple[list[str], ...]] = ContextVar("records", default=())
_shown: ContextVar[bool] = ContextVar("shown", default=True)


def warn(message: str) -> None:
    if not (records := _records.get()):
        warnings.warn(message, LinewrightWarning, stacklevel=3)
        return
    lacking = [texts for texts in records if message not in texts]
    for texts in lacking:
        texts.append(message)
    if len(lacking) == len(records) and _shown.get():
        show_warning(message)


def show_warning(message: str) -> None:
    """Show it even if an earlier run did. A filter may hide it, but cannot end the work."""
    caller = sys._getframe(2)
    where = (LinewrightWarning, caller.f_code.co_filename, caller.f_lineno)
    try:
        warnings.warn_explicit(message, *where, module=caller.f_globals.get("__name__"))
    except LinewrightWarning as warning:
        warnings.showwarning(warning, *where)


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that points from a mistyped word to the known one that is most like it."""
    names = list(known)
    close = difflib.get_close_matches(word, names, n=1, cutoff=0.5)
    if close:
        return f"Did you mean '{close[0]}'?"
    listed = ", ".join(names[:20]) + (f", and {len(names) - 20} more" if len(names) > 20 else "")
    return f"Use one of: {listed}." if names else "None is defined."


@contextmanager
def recorded_warnings(*, quietly: bool = False) -> Iterator[list[str]]:
    """Keep the text of each of our warnings in this thread, once, and show it as usual.

    One that is kept `quietly` is not shown, and reaches no record that is open around this one.
    """
    texts: list[str] = []
    records = _records.set((texts,) if quietly else (*_records.get(), texts))
    shown = _shown.set(_shown.get() and not quietly)
    try:
        yield texts
    finally:
        _shown.reset(shown)
        _records.reset(records)
