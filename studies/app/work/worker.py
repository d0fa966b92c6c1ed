"""The process that runs one study. It loads little until it can be stopped."""

import _thread
import signal
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any

from evaluators.errors import InfeasibleError, InputError, recorded_warnings
from evaluators.jit.notice import on_first_compilation

COMPILING = "Compiling for this machine, which only a first run waits for"
_SECONDS_BETWEEN = 0.1  # reports of progress


def work(study: Path, folder: Path, resume: bool, pipe: Any) -> None:
    """Sends (task, share) as it goes, and a text if it fails. Any message, or none, stops it."""
    sending, last, due = threading.Lock(), "", 0.0

    def send(message: object) -> None:
        with sending, suppress(OSError):
            pipe.send(message)

    def progress(task: str, done: float, total: float | None) -> None:
        nonlocal last, due
        if task != last or time.monotonic() >= due:
            last, due = task, time.monotonic() + _SECONDS_BETWEEN
            send((task, min(done / total, 1) if total else None))

    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=_await_stop, args=[pipe], daemon=True).start()
        from studies.run import run_study

        announced = on_first_compilation(lambda: progress(COMPILING, 0, None))
        with recorded_warnings(quietly=True), announced:
            run_study(study, folder, resume=resume, progress=progress)
    except KeyboardInterrupt:
        pass
    except (InputError, InfeasibleError) as error:
        send(str(error))
    except Exception as error:
        traceback.print_exc()
        send(f"Linewright met a fault that it did not expect: {error!r}")
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)


def _await_stop(pipe: Any) -> None:
    """The pipe also ends when the workbench does, so that no study is left running."""
    with suppress(EOFError, OSError):
        pipe.recv()
    _thread.interrupt_main()
