"""Share work among the cores. Kernels release the GIL, so threads are enough."""

import functools
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

import numba

from evaluators.jit.waiting import awaited

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def cores() -> int:
    """The threads to use: the cores open to this process, or NUMBA_NUM_THREADS."""
    return int(numba.config.NUMBA_NUM_THREADS)


def on_all_cores(
    work: Callable[[Item], Outcome], items: Iterable[Item], *, slow: bool = False
) -> list[Outcome]:
    """`work` for each item, in order. Items that are under way outlast Ctrl-C.

    Work that is `slow` never runs in the caller's own thread, which must be free to answer Ctrl-C.
    """
    items = list(items)
    if not slow and (len(items) < 2 or cores() == 1):
        return [work(item) for item in items]
    pool, futures = _pool(os.getpid()), []
    try:
        for item in items:
            futures.append(pool.submit(copy_context().run, work, item))
        return [awaited(future) for future in futures]
    finally:
        for future in futures:
            future.cancel()


@functools.cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool for each process, because threads do not survive a fork."""
    return ThreadPoolExecutor(cores(), thread_name_prefix="linewright")
