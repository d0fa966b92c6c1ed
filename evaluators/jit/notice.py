"""Tell a caller that a kernel is being compiled, without loading numba where none is used."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from evaluators.errors import show_warning

_pending: ContextVar[list[Callable[[], None]]] = ContextVar("pending")
_refusing: set[Path] = set()


@contextmanager
def on_first_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once, if a kernel that is not in the cache has to be compiled."""
    token = _pending.set([announce])
    try:
        yield
    finally:
        _pending.reset(token)


def compilation_began() -> None:
    with suppress(LookupError):
        _pending.get().pop()()


def not_saved(cache: Path, error: OSError) -> None:
    """Said once, and kept out of the results, on which it has no effect."""
    if cache not in _refusing:
        _refusing.add(cache)
        show_warning(
            f"the compiled code could not be saved in {cache} ({error.strerror}), so the next run "
            "compiles again. Set NUMBA_CACHE_DIR to a folder that can be written."
        )
