"""A study that the workbench has written, and the process in which it runs."""

import multiprocessing
import threading
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from studies.app.work.worker import work
from studies.output.files.saved import SAVED

_TIME_TO_SAVE = 5.0  # seconds, when the workbench closes


@dataclass(eq=False)
class Run:
    study: Path
    title: str
    start: str = ""  # the name of the line that it starts from
    bought: list[dict[str, Any]] = field(default_factory=list)  # that line's upgrades
    assumed: list[str] = field(default_factory=list)  # the placeholders that were left as they were
    failure: str = ""  # why it has no result

    def __post_init__(self) -> None:
        self.folder = results_of(self.study)
        self.task = "Starting"
        self.share: float | None = None
        self.is_running = self.is_stopping = False

    def record(self) -> dict[str, Any]:
        return asdict(self) | {"study": self.study.name}

    @property
    def has_result(self) -> bool:
        saved = self.folder / SAVED
        return not self.is_running and saved.is_file() and saved.resolve() == saved

    def begin(self, *, resume: bool = False) -> None:
        # A search cannot be cancelled in a thread or a pool, and a fork would copy our threads.
        spawning = multiprocessing.get_context("spawn")
        self._pipe, theirs = spawning.Pipe()
        self._process = spawning.Process(
            target=work, args=(self.study, self.folder, resume, theirs)
        )
        self._process.start()
        theirs.close()
        self.task, self.share, self.failure = "Starting", None, ""
        self.is_running, self.is_stopping = True, False
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def stop(self) -> None:
        """The first time as Ctrl-C would, which saves the best so far, and then by force."""
        if self.is_running and self.is_stopping:
            self._process.kill()
        elif self.is_running:
            self.is_stopping = True
            with suppress(OSError):
                self._pipe.send("stop")

    def close(self) -> None:
        while self.is_running:
            self.stop()
            self._listener.join(_TIME_TO_SAVE)

    def _listen(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                message: Any = self._pipe.recv()
                if isinstance(message, str):
                    self.failure = message
                else:
                    self.task, self.share = message
        self._process.join()
        self._pipe.close()
        if self._process.exitcode and not (self.is_stopping or self.failure):
            self.failure = "The run ended abruptly. The computer may have run out of memory."
        self.is_running = False


def results_of(study: Path) -> Path:
    """Where `linewright run` puts them, in the study's own folder."""
    return study.with_name(f"{study.stem}_results")
