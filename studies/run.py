"""Run a study file, whatever its kind."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

from evaluators.errors import InputError, recorded_warnings, warn
from optimizer.backends.executors import open_executor
from optimizer.progress import Progress, silent
from studies.checkpoint import SavedWork, discard_checkpoint
from studies.context import Context
from studies.kinds import read_study
from studies.output.features import features
from studies.output.files.folder import check_folder, discard_unfinished, folder_for, save
from studies.output.files.result_files import result_files
from studies.output.files.workbook import is_slow, to_workbook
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

    Ctrl-C gives the best so far, as a result that is `partial`. So does a `KeyboardInterrupt` that
    `progress` raises. With `resume`, the run goes on from what an unfinished one saved in `out`.
    """
    path, folder = Path(study), None if out is None else Path(out)
    if resume and folder is None:
        raise InputError("resume needs `out`, the folder of the unfinished run.")
    with recorded_warnings() as noted, ExitStack() as until_saved:
        executor = until_saved.enter_context(open_executor(scheduler))
        kind, document, settings = read_study(path)
        context = Context(path, progress, executor, folder=folder, resume=resume)
        if resume and not kind.resumable:
            warn(f"a {settings.kind} study saves nothing to resume from, so it starts afresh.")
        question = kind.read(settings, context)
        digests, inputs = context.digests(), [path, *context.files.values()]
        if folder is not None:
            check_folder(folder, settings.kind, *kind.tables(settings), inputs=inputs)
        with ExitStack() as stack:
            if folder is not None and kind.resumable:
                work = SavedWork(folder, settings, context)
                stack.enter_context(work.saving())
                context = replace(context, memory=work)
            findings = kind.run(question, context)
            interrupted = until_saved.enter_context(_one_interrupt_ignored())
        result = kind.present(findings)
        if folder is not None and (beside := folder_for(folder, result.partial)) != folder:
            warn(f"{folder} keeps its finished results, and these unfinished ones go to {beside}.")
        result = replace(
            result,
            title=result.title or path.stem.replace("_", " ").capitalize(),
            summary=(*result.summary, *_features(result)),
            warnings=tuple(noted),
            inputs={"study": path.name, "settings": document, "sha256": digests, **result.inputs},
        )
        if folder is not None:
            with suppress(KeyboardInterrupt):
                progress("Writing the results", 0, None)
            files = result_files(result, hurried=True)
            save(files, folder_for(folder, result.partial), inputs=inputs)
    if folder is not None and not result.partial:
        discard_checkpoint(folder)
        discard_unfinished(folder, inputs=inputs)
        # Excel's format takes many seconds for a large table, so all else is safe by now.
        with suppress(KeyboardInterrupt):
            if is_slow(result) and not interrupted.is_set():
                save(files | {"results.xlsx": to_workbook(result)}, folder, inputs=inputs)
    return result


def _features(result: Result) -> tuple[str, ...]:
    return next((features(line) for line in result.lines.values()), ())


@contextmanager
def _one_interrupt_ignored() -> Iterator[threading.Event]:
    """Work that is done is worth the moment that saving it takes. A second Ctrl-C gets through."""
    usual, came = signal.getsignal(signal.SIGINT), threading.Event()
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield came
        return

    def note(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        came.set()

    signal.signal(signal.SIGINT, note)
    try:
        yield came
    finally:
        signal.signal(signal.SIGINT, usual)
