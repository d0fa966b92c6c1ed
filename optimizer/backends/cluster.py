"""The executor that sends its work to a Dask cluster.

The tasks of a lost or frozen worker run again elsewhere. They are repeatable, so no result changes.
"""

import operator
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, wait
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import distributed

from evaluators.errors import InputError, show_warning
from optimizer.backends.workers import POLL_SECONDS, Workers, begun

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

CONNECT_SECONDS = 10.0
SILENT_SECONDS = 60.0  # after which a wait is mentioned
_CLOSE_SECONDS = 0.3


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address, self._workers = client, address, Workers(client, address)
        with self._faults_explained():
            self._workers.check_scheduler()
            self._workers.answering()
            self._workers.check()

    def __call__(self, work: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
        # Inside a partial, Dask cannot mistake a tuple or a string for a task or a key.
        tasks = [partial(work, item) for item in items]
        futures: dict[int, Any] = {}
        given, sent_to = 0, self._workers.allowed
        with self._faults_explained():
            while given < len(tasks):
                if sent_to != self._workers.allowed:
                    sent_to = self._workers.allowed
                    futures = self._safe(futures)
                if len(futures) < len(tasks) - given:
                    due = [at for at in range(given, len(tasks)) if at not in futures]
                    futures |= zip(due, self._sent([tasks[at] for at in due]), strict=True)
                for outcome in self._next_outcomes(futures, given, sent_to):
                    del futures[given]
                    given += 1
                    yield outcome

    def _sent(self, tasks: list[Any]) -> list[Any]:
        return self._client.map(operator.call, tasks, pure=False, workers=self._workers.allowed)

    def _safe(self, futures: dict[int, Any]) -> dict[int, Any]:
        """Those that are finished, and held by a worker that answers."""
        done = {at: future for at, future in futures.items() if future.status == "finished"}
        holders = self._workers.ask(partial(self._client.who_has, list(done.values())))
        alive = self._workers.answering()
        return {at: future for at, future in done.items() if alive & set(holders[future.key])}

    def _next_outcomes(self, futures: dict[int, Any], first: int, sent_to: Any) -> list[Any]:
        """Those that are ready, from the first on; or none, if other workers must take over."""
        fetched, due = None, time.monotonic() + SILENT_SECONDS
        while sent_to == self._workers.allowed:
            if fetched is None and _finished(futures[first]):
                ready = [futures[first]]  # one round trip fetches them all, up to the first error
                while (more := futures.get(first + len(ready))) and more.status == "finished":
                    ready.append(more)
                fetched = begun(partial(self._client.gather, ready))
            if fetched is not None and wait([fetched], POLL_SECONDS).done:
                self._workers.check()
                return list(fetched.result())
            self._workers.answering()
            self._workers.check()
            if time.monotonic() > due:
                due = float("inf")
                show_warning(
                    f"the cluster at {self._address} has given no result for {SILENT_SECONDS:g} s. "
                    "Its workers answer, and may be busy or compiling. Waiting for them."
                )
        return []

    @contextmanager
    def _faults_explained(self) -> Iterator[None]:
        try:
            yield
        except distributed.KilledWorker:
            raise InputError(
                f"workers of the cluster at {self._address} died on the same task again and "
                "again. See their logs: the usual cause is too little memory."
            ) from None
        except InputError:
            raise
        except Exception as error:
            lost = CancelledError | distributed.comm.CommClosedError
            if self._client.status == "running" and not isinstance(error, lost):
                raise
            raise InputError(
                f"the connection to the scheduler at {self._address} was lost. "
                "Start it again, or run without a scheduler."
            ) from None


def _finished(future: Any) -> bool:
    try:
        future.exception(timeout=POLL_SECONDS)
    except TimeoutError:
        return False
    return True


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    hint = "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
    if not address.strip():  # Dask would take that as a wish for a new cluster
        raise InputError(f"the scheduler's address is empty. {hint}")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise InputError(
            f"no Dask scheduler answered at {address} within {CONNECT_SECONDS:g} s. {hint}"
        ) from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"the scheduler's address {address} is unusable: {error}. {hint}"
        ) from None
    try:
        yield Cluster(client, address)
    finally:
        wait([begun(client.close)], _CLOSE_SECONDS)
