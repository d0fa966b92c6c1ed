"""Run a study file, whatever its kind."""

import importlib
import pkgutil
import signal
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from evaluators.errors import InputError, LinewrightWarning, nearest, warn
from optimizer.backends.executors import open_executor
from optimizer.progress import Progress, silent
from studies import kinds
from studies.checkpoint import discard_checkpoint
from studies.context import Context
from studies.formats.study_file import MODELS, StudySettings, read_toml, validate
from studies.output.files.folder import check_folder, save
from studies.output.files.result_files import result_files
from studies.result import Result


def run_study(
    study: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    resume: bool = False,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Result:
    """Run a study. Its files are written only if `out` names a folder.

    Ctrl-C in a search gives the best so far, as a result that is `partial`. With `resume`, a
    search goes on from what an unfinished run saved in `out`.
    """
    path, folder = Path(study), None if out is None else Path(out)
    if resume and folder is None:
        raise InputError("resume needs `out`, the folder of the unfinished run.")
    with recorded_warnings() as doubts, open_executor(scheduler) as executor:
        kind, document, settings = read_study(path)
        context = Context(path, progress, executor, folder=folder, resume=resume)
        resumable = getattr(kind, "RESUMABLE", False)
        if resume and not resumable:
            warn(f"a {settings.kind} study saves nothing to resume from, so it starts afresh.")
        if folder is not None:
            check_folder(folder, settings.kind)
        result: Result = kind.run(settings, context)
    digests = context.digests()
    result = replace(
        result,
        title=result.title or path.stem.replace("_", " ").capitalize(),
        warnings=tuple(doubts),
        inputs={"study": path.name, "settings": document, "sha256": digests, **result.inputs},
    )
    if folder is not None:
        progress("Writing the results", 0, None)
        with _one_interrupt_ignored():
            save(result_files(result), folder, inputs=[path, *context.files.values()])
        if resumable and not result.partial:
            discard_checkpoint(folder)
    return result


@contextmanager
def _one_interrupt_ignored() -> Iterator[None]:
    """Work that is done is worth the moment that saving it takes. A second Ctrl-C gets through."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, usual))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def read_study(path: Path) -> tuple[Any, dict[str, Any], StudySettings]:
    """The module of the study's kind, the file's contents, and its validated settings."""
    document = read_toml(path)
    name, known = document["kind"], [m.name for m in pkgutil.iter_modules(kinds.__path__)]
    if name in MODELS:
        raise InputError(f"{path}: a {name} is a model. Use: linewright reliability {path}")
    if name not in known:
        raise InputError(f"{path}, kind: '{name}' is not a kind of study. {nearest(name, known)}")
    kind = importlib.import_module(f"{kinds.__name__}.{name}")
    return kind, document, validate(kind.Settings, document, path)


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """Keep the text of each of our warnings, once, and show it as usual."""
    doubts: list[str] = []
    with warnings.catch_warnings():
        show = warnings.showwarning

        def record(message: Warning | str, category: type[Warning], *where: Any) -> None:
            if str(message) not in doubts:
                if issubclass(category, LinewrightWarning):
                    doubts.append(str(message))
                show(message, category, *where)

        warnings.showwarning = record  # type: ignore[assignment]
        warnings.simplefilter("always", LinewrightWarning)
        yield doubts
