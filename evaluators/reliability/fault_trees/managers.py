"""oxidd's managers, within the memory and the stack that the process may have."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

Value = TypeVar("Value")

MAX_VARIABLES = 200_000
FEW_NODES = 20_000  # enough for most modules
BYTES_A_NODE = 60

_SHALLOW = 1000  # variables; oxidd recurses once for each, and an overflow would end the process
_MEBIBYTE = 2**20
_RESERVE = 160 * _MEBIBYTE  # the stacks and the heaps of a manager's two threads

# Each manager starts a worker with a stack of 1 GiB, which `ulimit -v` counts. It stays idle here,
# since a manager with one worker computes in the caller's thread.
os.environ.setdefault("OXIDD_STACK_SIZE", str(8 * _MEBIBYTE))

_stack_size = threading.Lock()  # the setting is the whole process's
_kept = threading.local()


def manager_for(kind: Any, variables: int, nodes: int) -> Any:
    """A manager that raises `MemoryError` when it would hold more than about `nodes` nodes.

    One of `FEW_NODES` is used again, because the threads of discarded ones end only later, and
    would pile up. The caller is done with a manager before it asks for the next.
    """
    if nodes != FEW_NODES or variables > _SHALLOW:
        return _new_manager(kind, variables, nodes)
    room = max(32, 2 ** (variables - 1).bit_length())
    managers = vars(_kept)
    if (manager := managers.get(key := f"{kind.__name__} {room}")) is None:
        manager = managers[key] = _new_manager(kind, room, nodes)
    manager.gc()
    return manager


def nodes_that_fit(nodes: int) -> int:
    """As many of the nodes as there is memory for. oxidd ends the process where it gets none."""
    while nodes:
        try:
            np.empty(nodes * BYTES_A_NODE + _RESERVE, np.uint8)  # reserved, and never touched
        except MemoryError:
            nodes = nodes * 3 // 4
        else:
            break
    return nodes


def with_stack_for(variables: int, work: Callable[[], Value]) -> Value:
    """Do work in oxidd on a stack that is deep enough for so many variables."""
    if variables <= _SHALLOW:
        return work()
    pool = ThreadPoolExecutor(1)
    try:
        with _stack_size:
            usual = threading.stack_size((8 + variables // 1000) * _MEBIBYTE)
            try:
                done = pool.submit(work)
            except RuntimeError:
                raise MemoryError from None
            finally:
                threading.stack_size(usual)
        return done.result()
    finally:
        pool.shutdown(wait=False)


def _new_manager(kind: Any, variables: int, nodes: int) -> Any:
    if not (nodes := nodes_that_fit(nodes)):
        raise MemoryError
    manager = kind(nodes + 2 * variables, max(nodes // 4, 1024), 1)
    manager.add_vars(variables)
    return manager
