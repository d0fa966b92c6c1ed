"""Tell a caller that a kernel is being compiled, without loading numba where none is used."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_pending: list[Callable[[], None]] = []


@contextmanager
def on_first_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once, if a kernel that is not in the cache has to be compiled."""
    _pending.append(announce)
    try:
        yield
    finally:
        if announce in _pending:
            _pending.remove(announce)


def compilation_began() -> None:
    while _pending:
        _pending.pop()()
