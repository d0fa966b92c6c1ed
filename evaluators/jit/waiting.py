"""Wait for a long call into compiled code, which cannot itself answer Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextvars import copy_context
from typing import TypeVar

Outcome = TypeVar("Outcome")

_POLL_SECONDS = 0.1  # on Windows, Ctrl-C does not end a wait


def awaited(future: Future[Outcome]) -> Outcome:
    while not future.done():
        wait([future], _POLL_SECONDS)
    return future.result()


def interruptibly(
    work: Callable[[], Outcome], give_up: Callable[[], None] = lambda: None
) -> Outcome:
    """Do `work` in another thread. Ctrl-C calls `give_up`, and does not wait for `work` to end."""
    future: Future[Outcome] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    # Python would crash if it ended while the thread is inside a library, so it is no daemon.
    thread = threading.Thread(
        target=copy_context().run, args=[run], name="linewright", daemon=False
    )
    try:
        try:
            thread.start()
        except RuntimeError:  # no more threads are allowed, or Python is ending
            return work()
        return awaited(future)
    except KeyboardInterrupt:
        give_up()
        raise
