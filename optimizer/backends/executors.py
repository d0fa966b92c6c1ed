"""Where batches of costly evaluations run: on this machine's cores, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol, TypeVar

from evaluators.errors import InputError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


class Executor(Protocol):
    def __call__(self, work: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
        """`work` for each item, in order. Both must pickle, and `work` must be repeatable.

        A warning stays on the machine that raises it, so `work` returns its warnings instead.
        """


def local(work: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
    """One item after another, since each evaluator spreads its own work over the cores."""
    return map(work, items)


@contextmanager
def open_executor(scheduler: str | None) -> Iterator[Executor]:
    """The local cores, or the cluster whose scheduler has this address."""
    if scheduler is None:
        yield local
        return
    try:
        from optimizer.backends.cluster import connected
    except ModuleNotFoundError as missing:
        raise InputError(
            f"a scheduler needs Dask, and the module {missing.name} is not installed. "
            'Install it with: pip install "linewright[cluster]"'
        ) from None
    with connected(scheduler) as cluster:
        yield cluster
