"""The machines of a Dask cluster: which of them answer, and whether they have our Linewright.

Dask waits for ever for a process that is frozen, so no question is put without a watch on it.
"""

import pkgutil
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from functools import partial
from importlib import metadata
from typing import Any

from evaluators.errors import InputError, show_warning

FROZEN_SECONDS = 15.0  # with no heartbeat, which a worker sends every 0.5 to 5 s
WORKER_SECONDS = 60.0  # the longest wait with no worker at all
SCHEDULER_SECONDS = 60.0  # and for one answer of the scheduler
POLL_SECONDS = 0.5

# The code that a machine would import, and the package that it has installed.
_VERSIONS = (
    partial(pkgutil.resolve_name, "linewright:__version__"),
    partial(metadata.version, "linewright"),
)


def begun(call: Callable[[], Any]) -> Future[Any]:
    """The call, in a thread that may be left waiting for ever."""
    answer: Future[Any] = Future()

    def run() -> None:
        try:
            answer.set_result(call())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=run, name="linewright", daemon=True).start()
    return answer


class Workers:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._beats: dict[str, tuple[float, float]] = {}  # by the scheduler's clock, and by ours
        self._checked: set[str] = set()
        self._frozen: set[str] = set()
        self.allowed: list[str] | None = None  # those to send work to; None while all answer

    def ask(self, call: Callable[[], Any]) -> Any:
        """The scheduler's own answer."""
        answer = begun(call)
        for waited in range(int(SCHEDULER_SECONDS / POLL_SECONDS) + 1):
            if wait([answer], POLL_SECONDS).done:
                return answer.result()
            if waited == int(FROZEN_SECONDS / POLL_SECONDS):
                show_warning(f"the scheduler at {self._address} does not answer. Waiting for it.")
        raise InputError(
            f"the scheduler at {self._address} has not answered for {SCHEDULER_SECONDS:g} s. "
            "Start it again, or run without a scheduler."
        )

    def check_scheduler(self) -> None:
        """It unpacks each task, and so needs Linewright too."""
        for version in _VERSIONS:
            run = partial(self._client.run_on_scheduler, version)
            _compare(version, {f"scheduler at {self._address}": self.ask(partial(_outcome, run))})

    def check(self) -> None:
        """Check those that have joined, since another version would give other numbers."""
        while new := self.ask(self._client.nthreads).keys() - self._checked - self._frozen:
            for version in _VERSIONS:
                run = partial(self._client.run, version, workers=list(new), on_error="return")
                answer = begun(run)
                while not wait([answer], POLL_SECONDS).done and new <= self.answering():
                    pass
                if not answer.done():
                    break
                _compare(version, {f"worker at {at}": v for at, v in answer.result().items()})
            else:
                self._checked |= new

    def answering(self) -> set[str]:
        """Those whose hearts beat. If there is none, it waits for one."""
        for waited in range(int(WORKER_SECONDS / POLL_SECONDS) + 1):
            if alive := self._look():
                return alive
            if not waited:
                show_warning(f"no worker answers at {self._address}. Waiting for one.")
            time.sleep(POLL_SECONDS)
        raise InputError(
            f"the scheduler at {self._address} has had no worker for {WORKER_SECONDS:g} s. "
            f"Start one with: dask worker {self._address}"
        )

    def _look(self) -> set[str]:
        known = self.ask(lambda: self._client.sync(self._client.scheduler.identity))["workers"]
        now, frozen = time.monotonic(), set()
        for worker, about in known.items():
            if about["last_seen"] != self._beats.get(worker, (None,))[0]:
                self._beats[worker] = about["last_seen"], now
            elif now - self._beats[worker][1] > FROZEN_SECONDS:
                frozen.add(worker)
        for worker in sorted(frozen - self._frozen):
            show_warning(f"the worker at {worker} does not answer, so its work goes to the others.")
        self._frozen, alive = frozen, known.keys() - frozen
        self.allowed = sorted(alive) if frozen else None
        return set(alive)


def _outcome(call: Callable[[], Any]) -> Any:
    try:
        return call()
    except Exception as error:
        return error


def _compare(version: Callable[[], str], found: Mapping[str, Any]) -> None:
    ours = _outcome(version)
    for machine, theirs in found.items() if isinstance(ours, str) else ():
        if isinstance(theirs, str) and theirs != ours:
            has = f"linewright {theirs}"
        elif isinstance(theirs, ImportError | AttributeError) and version is _VERSIONS[0]:
            has = "no linewright"
        else:
            continue  # it agrees, or has just left
        raise InputError(f"the {machine} has {has}, so install linewright {ours} there.")
