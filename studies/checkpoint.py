"""A search's state, saved as it goes, so that `--resume` can go on after a crash.

It holds digests of the study's contents and of its input files, which must not have changed. The
version of Linewright may have: a search evaluates its kept designs again when it resumes.
"""

import hashlib
import io
import json
import time
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from evaluators.errors import InputError, warn
from optimizer.engine.state import State
from studies.context import Context
from studies.formats.study_file import StudySettings, read_toml
from studies.output.files.folder import CHECKPOINT, save_checkpoint

FORMAT = 2
_SECONDS_BETWEEN = 1.0
_MOST_OVERHEAD = 0.1  # of the search's time


class Checkpoint:
    """Make it once every input has been read. Without an output folder it saves nothing."""

    def __init__(self, settings: StudySettings, context: Context) -> None:
        self._folder, self._resume = context.folder, context.resume
        self._study, self._settings = context.study.name, settings
        self._inputs = {self._study: _digest(read_toml(context.study)), **context.digests()}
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
        about = {"format": FORMAT, "inputs": json.dumps(self._inputs), "seconds": seconds}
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
                saved_as = int(arrays.get("format", 1))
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
        return state, seconds


def discard_checkpoint(folder: Path) -> None:
    with suppress(OSError):
        (folder / CHECKPOINT).unlink()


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
