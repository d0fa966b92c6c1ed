"""Run a study file, whatever its kind."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

from evaluators.errors import InputError, recorded_warnings, warn
from optimizer.backends.executors import open_executor
from optimizer.progress import Progress, silent
from studies.checkpoint import SavedWork, discard_checkpoint
from studies.context import Context
from studies.kinds import read_study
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
    with recorded_warnings() as noted, open_executor(scheduler) as executor:
        kind, document, settings = read_study(path)
        context = Context(path, progress, executor, folder=folder, resume=resume)
        if resume and not kind.resumable:
            warn(f"a {settings.kind} study saves nothing to resume from, so it starts afresh.")
        if folder is not None:
            check_folder(folder, settings.kind)
        question = kind.read(settings, context)
        with ExitStack() as stack:
            if folder is not None and kind.resumable:
                work = SavedWork(folder, settings, context)
                stack.enter_context(work.saving())
                context = replace(context, memory=work)
            findings = kind.run(question, context)
        result = kind.present(findings)
    digests = context.digests()
    result = replace(
        result,
        title=result.title or path.stem.replace("_", " ").capitalize(),
        warnings=tuple(noted),
        inputs={"study": path.name, "settings": document, "sha256": digests, **result.inputs},
    )
    if folder is not None:
        progress("Writing the results", 0, None)
        with _one_interrupt_ignored():
            save(result_files(result), folder, inputs=[path, *context.files.values()])
        if kind.resumable and not result.partial:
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
