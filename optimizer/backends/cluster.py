"""The executor that sends its work to a Dask cluster.

Dask runs a lost worker's tasks again elsewhere. Tasks are repeatable, so no result changes by it.
"""

import operator
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from importlib import metadata
from typing import Any, TypeVar

import distributed

from evaluators.errors import InputError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

CONNECT_SECONDS = 10.0
WORKER_SECONDS = 60.0  # the longest wait with no worker at all
_POLL_SECONDS = 0.5


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def __call__(self, work: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
        # Inside a partial, Dask cannot mistake a tuple or a string for a task or a key.
        tasks = [partial(work, item) for item in items]
        with self._faults_explained():
            pending = deque(self._client.map(operator.call, tasks, pure=False))
            while pending:
                while not _finished(pending[0]):
                    self.await_workers()
                ready = [pending.popleft()]
                while pending and pending[0].done():  # one round trip fetches them all
                    ready.append(pending.popleft())
                yield from self._client.gather(ready)

    def await_workers(self) -> None:
        deadline = time.monotonic() + WORKER_SECONDS
        while not self._client.nthreads():
            if time.monotonic() > deadline:
                raise InputError(
                    f"the scheduler at {self._address} has had no worker for {WORKER_SECONDS:g} s. "
                    f"Start one with: dask worker {self._address}"
                )
            time.sleep(_POLL_SECONDS)

    def check_workers(self) -> None:
        """Another version would give other numbers under this one's name."""
        ours = metadata.version("linewright")
        with self._faults_explained():
            self.await_workers()
            versions = self._client.run(metadata.version, "linewright", on_error="return")
        for worker, theirs in versions.items():
            if theirs != ours and not isinstance(theirs, OSError):  # it has just left
                found = f"linewright {theirs}" if isinstance(theirs, str) else "no linewright"
                raise InputError(f"the worker at {worker} has {found}. Install {ours} there.")

    @contextmanager
    def _faults_explained(self) -> Iterator[None]:
        try:
            yield
        except distributed.KilledWorker:
            raise InputError(
                f"workers of the cluster at {self._address} died on the same task again and "
                "again. See their logs: the usual cause is too little memory."
            ) from None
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
        future.exception(timeout=_POLL_SECONDS)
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
    with client:
        cluster = Cluster(client, address)
        cluster.check_workers()
        yield cluster
