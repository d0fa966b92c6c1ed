"""A study's work, saved as it goes, so that `--resume` can go on after Ctrl-C or a crash.

The file holds digests of the study's contents and of its input files, which must not have changed.
Another version of Linewright may give other figures, so it takes over only the state of a search
for a front, whose designs are evaluated again.
"""

import hashlib
import io
import json
import time
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from evaluators.errors import InfeasibleError, InputError, warn
from optimizer.engine.state import Columns, State
from optimizer.memory import Memory
from studies.context import Context
from studies.formats.study_file import StudySettings, read_toml
from studies.output.files.folder import CHECKPOINT, save_checkpoint
from studies.version import __version__

FORMAT = 3
_SECONDS_BETWEEN = 1.0
_MOST_OVERHEAD = 0.1  # of the search's time
_SEARCH = "search for a front"
_ARRAY = "array of the checkpoint"


class SavedWork:
    """The `Memory` of a run that has an output folder. Make it once every input has been read."""

    def __init__(self, folder: Path, settings: StudySettings, context: Context) -> None:
        self._folder, self._study, self._settings = folder, context.study.name, settings
        self._inputs = {self._study: _digest(read_toml(context.study)), **context.digests()}
        self._due = time.monotonic() + _SECONDS_BETWEEN
        self._new_folder, self._unsaved, self._refused = not folder.exists(), False, False
        self._recalled: dict[str, Any] = {}
        path = folder / CHECKPOINT
        if context.resume and path.is_file():
            self._recalled = self._read(path)
        elif context.resume:
            warn(f"{folder} holds no unfinished search, so this one starts afresh.")
        elif path.is_file():
            warn(f"{folder} held an unfinished search. Without --resume, it starts afresh.")
        self._work = dict(self._recalled)

    def keep(self, name: str, work: Any) -> None:
        self._work[name], self._unsaved = work, True
        if time.monotonic() >= self._due:
            self._write()

    def recall(self, name: str) -> Any:
        return self._recalled.get(name)

    @contextmanager
    def saving(self) -> Iterator[None]:
        """Save the latest work however the run ends, unless it showed that there is no answer."""
        try:
            yield
        except InfeasibleError:
            self._unsaved = False
            discard_checkpoint(self._folder)
            if self._new_folder:
                with suppress(OSError):
                    self._folder.rmdir()
            raise
        finally:
            if self._unsaved:
                self._write()

    def _write(self) -> None:
        began = time.monotonic()
        arrays: dict[str, Any] = {}

        def plain(value: Any) -> Any:
            if isinstance(value, np.ndarray) and not value.dtype.hasobject:
                arrays[key := str(len(arrays))] = value
                return {_ARRAY: key}
            return value.item() if isinstance(value, np.generic) else value()

        work = np.frombuffer(json.dumps(self._work, default=plain).encode(), np.uint8)
        about = {"format": FORMAT, "version": __version__, "inputs": json.dumps(self._inputs)}
        content = io.BytesIO()
        np.savez(content, **about, work=work, **arrays)  # type: ignore[arg-type]
        try:
            save_checkpoint(self._folder, content.getvalue())
            self._unsaved = False
        except InputError as error:
            if not self._refused:
                warn(f"the work could not be saved for --resume, and goes on. {error}")
            self._refused = True
        ended = time.monotonic()
        self._due = ended + max(_SECONDS_BETWEEN, (ended - began) / _MOST_OVERHEAD)

    def _read(self, path: Path) -> dict[str, Any]:
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                saved_as, version = int(arrays.get("format", 1)), str(arrays.get("version", ""))
                if saved_as <= FORMAT:
                    inputs = dict(json.loads(arrays["inputs"].item()))
                    work = _work(arrays, saved_as)
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
            raise InputError(
                f"{path}: the saved search is damaged. Run without --resume to start afresh."
            ) from None
        if saved_as > FORMAT:
            raise InputError(f"{path}: a later version saved this search. Upgrade Linewright.")
        expected = dict(self._inputs)
        if saved_as == 1:
            expected[self._study] = _digest(_settings_of_format_1(self._settings))
        if changed := [name for name, now in expected.items() if inputs.get(name) != now]:
            raise InputError(
                f"cannot resume: {' and '.join(changed)} changed since the search was saved. "
                "Put that back, or run without --resume to start afresh."
            )
        if version != __version__ and work.keys() - {_SEARCH}:
            warn(f"Linewright {version} saved this work, so its figures are computed again.")
            return {name: work[name] for name in work.keys() & {_SEARCH}}
        return work


class Checkpoint:
    """The state of `find_front`, in a study's memory."""

    def __init__(self, memory: Memory) -> None:
        self._memory = memory

    def load(self) -> tuple[State, float] | None:
        """The saved state and its seconds of search, if the user asked to go on from them."""
        saved = self._memory.recall(_SEARCH)
        return saved and (State.from_arrays(saved["state"]), saved["seconds"])

    def keep(self, state: State, seconds: float) -> None:
        self._memory.keep(_SEARCH, {"state": state.to_arrays, "seconds": seconds})


def front_so_far(folder: Path) -> Columns:
    """The figures of the front that a running search last saved. Empty while there is none."""
    with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        with np.load(io.BytesIO((folder / CHECKPOINT).read_bytes()), allow_pickle=False) as arrays:
            state = State.from_arrays(_work(arrays, FORMAT)[_SEARCH]["state"])
        return state.figures if state.feasible else {}
    return {}


def discard_checkpoint(folder: Path) -> None:
    with suppress(OSError):
        (folder / CHECKPOINT).unlink()


def _work(arrays: Mapping[str, Any], saved_as: int) -> dict[str, Any]:
    if saved_as < 3:  # these held one search, and nothing else
        state = State.from_arrays(arrays).to_arrays()
        return {_SEARCH: {"state": state, "seconds": float(arrays["seconds"])}}
    text = arrays["work"].tobytes()
    return dict(json.loads(text, object_hook=lambda d: arrays[d[_ARRAY]] if _ARRAY in d else d))


def _digest(document: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True, default=str).encode()).hexdigest()


def _settings_of_format_1(settings: StudySettings) -> dict[str, Any]:
    """Format 1 took the digest of the checked settings, with every default of that release."""
    given = settings.model_dump(exclude_unset=True)
    gains = (
        "throughput_per_hour availability profit_per_year operating_profit_per_year margin_per_year"
    )
    burdens = (
        "investment added_investment payback_years total_machines total_spares total_buffer "
        "parts_in_buffers parts_on_machines work_in_process lead_time_h repairs_under_way "
        "repairs_per_hour repair_cost_per_year holding_cost_per_year upkeep_per_year "
        "capital_cost_per_year"
    )
    ends = " ".join(f"min_{name} max_{name}" for name in f"{gains} {burdens}".split())
    machine = "cycle_time cycle_cv mtbf mttr time_mtbf time_mttr switch_time machine_cost upkeep"
    costs = (
        "margin_per_part repair_cost_per_hour cost_per_repair holding_cost_per_part_year "
        "upkeep_per_machine_year interest_rate"
    )

    def filled(table: Any, empty: str, **defaults: Any) -> dict[str, Any]:
        return dict.fromkeys(empty.split()) | defaults | (table or {})

    vary = filled(given["vary"], "machines buffer spares", keep_existing=False, shared_spares={})
    vary["stations"] = {
        name: filled(own, "machines buffer spares", machine_types=[])
        for name, own in vary.get("stations", {}).items()
    }
    return filled(given, "time_unit sheet", columns={}, shared_spares={}) | {
        "machine_types": {
            name: filled(own, f"{machine} retrofit_of model", failures="operation")
            for name, own in given.get("machine_types", {}).items()
        },
        "economics": given.get("economics")
        and filled(
            given["economics"], "demand_per_year life_years", **dict.fromkeys(costs.split(), 0.0)
        ),
        "vary": vary,
        "limits": filled(given.get("limits"), f"{burdens} {ends}"),
        "search": filled(
            given.get("search"),
            "max_evaluations max_seconds patience",
            objectives=["throughput", "availability", "profit"],
            method="auto",
            sampler="nsga2",
            evaluator="fast",
            confirm=12,
            seed=0,
        ),
    }
