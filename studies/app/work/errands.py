"""Work of a few seconds, such as a simulation, in a thread that a page may come back to."""

import threading
from collections.abc import Callable
from dataclasses import replace

from evaluators.errors import InputError, recorded_warnings
from optimizer.progress import Progress
from studies.result import Result


class _StoppedError(Exception):
    pass


class Errand:
    """When it no longer runs, it has a `result` or an `error`, or else it was stopped."""

    def __init__(self, work: Callable[[Progress], Result]) -> None:
        self.result: Result | None = None
        self.error: Exception | None = None
        self.task = "Starting"
        self.share: float | None = None
        self._unsaid: list[str] = []
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, args=[work], name="linewright")
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive() and not self._stopping.is_set()

    def stop(self) -> None:
        self._stopping.set()

    def unsaid(self) -> list[str]:
        """The result's warnings, the first time that it is asked."""
        warnings, self._unsaid = self._unsaid, []
        return warnings

    def _run(self, work: Callable[[Progress], Result]) -> None:
        try:
            with recorded_warnings(quietly=True) as noted:
                result = work(self._progress)
            self._unsaid, self.result = noted, replace(result, warnings=tuple(noted))
        except _StoppedError:
            pass
        except Exception as error:
            self.error = error
            if not isinstance(error, InputError):
                raise

    def _progress(self, task: str, done: float, total: float | None) -> None:
        if self._stopping.is_set():
            raise _StoppedError
        self.task, self.share = task, min(done / total, 1) if total else None
