"""A search's state, saved as it goes, so that `--resume` can go on after a crash."""

import hashlib
import io
import json
import time
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from evaluators.errors import InputError, warn
from optimizer.engine.state import State
from studies.context import Context
from studies.formats.study_file import StudySettings
from studies.output.files.folder import CHECKPOINT, save_checkpoint
from studies.version import __version__

_SECONDS_BETWEEN = 1.0
_MOST_OVERHEAD = 0.1  # of the search's time


class Checkpoint:
    """Make it once every input has been read. Without an output folder it saves nothing."""

    def __init__(self, settings: StudySettings, context: Context) -> None:
        self._folder, self._resume = context.folder, context.resume
        study = json.dumps(settings.model_dump(), sort_keys=True, default=str)
        self._inputs = {
            context.study.name: hashlib.sha256(study.encode()).hexdigest(),
            **context.digests(),
            "the version of Linewright": __version__,
        }
        self._due = time.monotonic() + _SECONDS_BETWEEN
        self._new_folder = self._folder is not None and not self._folder.exists()

    def load(self) -> tuple[State, float] | None:
        """The saved state and its seconds of search, if the user asked to go on from them."""
        if self._folder is None:
            return None
        path = self._folder / CHECKPOINT
        if self._resume and path.is_file():
            return self._read(path)
        if self._resume:
            warn(f"{self._folder} holds no unfinished search, so this one starts afresh.")
        elif path.is_file():
            warn(f"{self._folder} held an unfinished search. Without --resume, it starts afresh.")
        return None

    def keep(self, state: State, seconds: float, last: bool) -> None:
        began = time.monotonic()
        if self._folder is None or not (last or began >= self._due):
            return
        content = io.BytesIO()
        about = {"inputs": json.dumps(self._inputs), "seconds": seconds}
        np.savez(content, **about, **state.to_arrays())  # type: ignore[arg-type]
        save_checkpoint(self._folder, content.getvalue())
        ended = time.monotonic()
        self._due = ended + max(_SECONDS_BETWEEN, (ended - began) / _MOST_OVERHEAD)

    def abandon(self) -> None:
        """Leave no trace of a search that has no result."""
        if self._folder is not None:
            discard_checkpoint(self._folder)
            if self._new_folder:
                with suppress(OSError):
                    self._folder.rmdir()

    def _read(self, path: Path) -> tuple[State, float]:
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                inputs, seconds = (
                    dict(json.loads(arrays["inputs"].item())),
                    float(arrays["seconds"]),
                )
                state = State.from_arrays(arrays)
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
            raise InputError(
                f"{path}: the saved search is damaged. Run without --resume to start afresh."
            ) from None
        if changed := [name for name, now in self._inputs.items() if inputs.get(name) != now]:
            raise InputError(
                f"cannot resume: {' and '.join(changed)} changed since the search was saved. "
                "Put that back, or run without --resume to start afresh."
            )
        return state, seconds


def discard_checkpoint(folder: Path) -> None:
    with suppress(OSError):
        (folder / CHECKPOINT).unlink()
