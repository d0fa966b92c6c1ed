"""Names of result files. A name from a user's file never steers a path, on any system."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import count

_LONGEST = 120  # bytes; disks allow 255
_DEVICE = re.compile(r"(con|prn|aux|nul|com\w|lpt\w)(\.|$)", re.IGNORECASE)  # Windows keeps these


def file_name(wanted: str) -> str:
    """The name, with whatever a disk might take for a folder, a drive or a device replaced."""
    plain = re.sub(r"[^\w.-]+|\.{2,}", "_", unicodedata.normalize("NFC", wanted))
    stem, suffix = _split(plain.rstrip("."))
    stem = re.sub(r"^[.-]|^$", "_", stem.encode()[:_LONGEST].decode(errors="ignore").rstrip("."))
    return ("_" if _DEVICE.match(stem) else "") + stem + suffix


def distinct_names(wanted: Iterable[str]) -> list[str]:
    """A file name for each, no two of them the same file where case is ignored."""
    taken: dict[str, str] = {}
    for name in map(file_name, wanted):
        free = next(other for other in numbered(name) if folded(other) not in taken)
        taken[folded(free)] = free
    return list(taken.values())


def numbered(name: str, tag: str = "") -> Iterable[str]:
    """knee.csv, knee_2.csv, knee_3.csv and so on, with `tag` before the number."""
    stem, suffix = _split(name)
    return (f"{stem}{tag}{f'_{n}' if n > 1 else ''}{suffix}" for n in count(1))


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _split(name: str) -> tuple[str, str]:
    suffix = re.search(r"\.[A-Za-z0-9]{1,8}$", name)
    return (name[: suffix.start()], suffix[0]) if suffix else (name, "")
