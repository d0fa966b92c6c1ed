"""The command's own process: its streams, Ctrl-C and its exit. A host program never runs this."""

import _thread
import errno
import io
import os
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any, NoReturn, TextIO

BAD_INPUT, INTERRUPTED = 2, 130  # the second is how a shell reports Ctrl-C

interrupted = threading.Event()
_READER_LEFT = (errno.EPIPE, errno.EINVAL)  # Windows gives the second


class _Outlet:
    """A stream whose failure ends only the printing, so that the work is still done and saved."""

    def __init__(self, stream: TextIO | None) -> None:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe cannot hold every name
        self._stream = stream or io.StringIO()
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._try(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._try(self._stream.flush)

    def _try(self, action: Callable[..., object], *arguments: str) -> None:
        try:
            action(*arguments)
        except OSError as error:
            self.failure, self._stream = error, io.StringIO()


def run_to_exit(command: Callable[[], object]) -> NoReturn:
    sys.stdout, sys.stderr = output, errors = _Outlet(sys.stdout), _Outlet(sys.stderr)
    sys.unraisablehook = _keep_interrupt
    status: Any = 0
    try:
        if callable(signal.getsignal(signal.SIGINT)):
            signal.signal(signal.SIGINT, _interrupt)
        command()
    except SystemExit as ending:
        status = ending.code
    except KeyboardInterrupt:
        status = INTERRUPTED
    signal.signal(signal.SIGINT, lambda *_: os._exit(status or 0))
    output.flush()
    if output.failure and output.failure.errno not in _READER_LEFT:
        cure = "Free some space, or send it elsewhere."
        errors.write(f"Error: the output cannot be written ({output.failure.strerror}). {cure}\n")
        status = status or BAD_INPUT
    errors.flush()
    if interrupted.is_set() or output.failure or errors.failure:
        os._exit(status or 0)  # Python would wait for the solver's threads, and flush again
    sys.exit(status)


def _interrupt(*_: object) -> None:
    interrupted.set()
    raise KeyboardInterrupt


def _keep_interrupt(lost: Any) -> None:
    """Python drops a Ctrl-C that falls into a finalizer or a callback. Send it again."""
    if isinstance(lost.exc_value, KeyboardInterrupt):
        threading.Timer(0.01, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)
