"""Share work among the cores. Kernels release the GIL, so threads are enough."""

import functools
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numba

Item = TypeVar("Item")


Outcome = TypeVar("Outcome")


def cores() -> int:
    """The threads to use: the cores open to this process, or NUMBA_NUM_THREADS."""
    return int(numba.config.NUMBA_NUM_THREADS)


def on_all_cores(work: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """`work` for each item, in order. Keep an item short: Ctrl-C waits for those under way."""
    items = list(items)
    if len(items) < 2 or cores() == 1:
        return [work(item) for item in items]
    return list(_pool(os.getpid()).map(work, items))


@functools.cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool for each process, because threads do not survive a fork."""
    return ThreadPoolExecutor(cores(), thread_name_prefix="linewright")
