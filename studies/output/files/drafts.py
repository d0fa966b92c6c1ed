"""Atomic writes: a file is written in full under a hidden name, and then renamed."""

import errno
import os
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from evaluators.errors import InputError

_PREFIX, _SUFFIX = ".linewright-", ".part"
_PAUSES = (0.02, 0.08, 0.2)  # seconds; Ctrl-C may have to wait for them


@contextmanager
def draft(folder: Path, content: bytes) -> Iterator[Path]:
    """A hidden file with this content, safely on the disk. It is removed unless it is renamed."""
    path = folder / f"{_PREFIX}{secrets.token_hex(8)}{_SUFFIX}"
    try:
        with path.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        yield path
    finally:
        with suppress(OSError):
            path.unlink()


def remove_old_drafts(folder: Path) -> None:
    """Clear away what a killed run left."""
    for path in folder.glob(_PREFIX + "[0-9a-f]" * 16 + _SUFFIX):
        with suppress(OSError):
            path.unlink()


def write_atomically(path: Path, content: bytes) -> None:
    """Replace a file in one step, whoever made it."""
    with draft(path.parent, content) as written:
        patiently(written.replace, path)


def patiently(action: Callable[[Path], object], path: Path) -> None:
    """Try a few times, because on Windows a virus scanner holds each new file for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            action(path)
            return
        time.sleep(pause)
    action(path)


@contextmanager
def disk_errors(place: Path) -> Iterator[None]:
    """Turn a failure to write into a message with its cure."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            problem = "the disk is full, or has no room for a file this large. Free some space,"
        elif isinstance(error, NotADirectoryError | FileExistsError):
            problem = "a file stands where a folder is needed. Move it,"
        elif isinstance(error, PermissionError):
            problem = (
                "no permission to write. Check the folder's permissions, close any result that "
                "is open in another program,"
            )
        elif error.errno == errno.EROFS:
            problem = "the disk is read-only. Make it writable,"
        else:
            problem = f"this cannot be written ({error.strerror or error}). Check the path,"
        raise InputError(f"{place}: {problem} or choose another folder.") from None
