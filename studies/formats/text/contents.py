"""The bytes of a user's file, within a size limit."""

import io
import re
import stat
from pathlib import Path

from evaluators.errors import InputError

MEGABYTE = 1_000_000
SAVE_AS = "Open it, and save it as an Excel Workbook (.xlsx) or as CSV UTF-8."
TASK_GRAPH = re.compile(  # the beginning of an .alb file, or of an .IN2 file
    rb"(?i)\s*+(?:<(?:number of (?:tasks|stations)|cycle time|task times)>|(?:[\d.]++\s++){2})"
)


def beginning(path: Path) -> bytes:
    """The first bytes of a file, as ASCII would have them, to tell its format by."""
    try:
        with path.open("rb") if path.is_file() else io.BytesIO() as file:
            return file.read(400).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    except (OSError, ValueError):
        return b""  # `read_bytes` says why


def read_bytes(path: Path, limit: int, what: str) -> bytes:
    """`what` says what the file should be, such as "a table"."""
    try:
        mode = path.stat().st_mode
        if stat.S_ISREG(mode):  # a pipe or a device may never end
            with path.open("rb") as file:
                content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {_cause(path, error)}") from None
    if not stat.S_ISREG(mode):
        found = "a folder" if stat.S_ISDIR(mode) else "not an ordinary file"
        raise InputError(f"{path}: this is {found}. Name the file of {what}.")
    if len(content) > limit:
        raise InputError(
            f"{path}: the file is larger than the limit of {limit / MEGABYTE:g} MB for {what}. "
            "Check that it is the right file, and save only what is needed."
        )
    return content


def _cause(path: Path, error: Exception) -> str:
    if any(character < " " for character in str(path)):
        return "there is no such file. In a study, write a path with / in place of \\."
    if isinstance(error, FileNotFoundError):
        return "there is no such file. Check the path."
    if isinstance(error, PermissionError):
        return "no permission to read it. Close it in other programs, and check its permissions."
    return f"it cannot be read ({getattr(error, 'strerror', error)}). Check the path."
