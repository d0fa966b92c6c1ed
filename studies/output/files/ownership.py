"""Whose a file is: ours, as we wrote it or edited since, or the user's.

A hidden manifest lists the digest of each file that we wrote to a folder. A report also carries
its own digest, as it may be written anywhere.
"""

import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal

from studies.output.files.drafts import write_atomically
from studies.output.files.file_names import file_name, folded

MANIFEST = ".linewright-files.json"
_SEAL = re.compile(rb"<!-- written by Linewright, sha256 ([0-9a-f]{64}) -->")

Manifest = dict[str, list[str]]  # a file's name, and the digests that it may have
Owner = Literal["nobody", "us", "edited", "user", "input"]


def owner_of(path: Path, manifest: Manifest, inputs: Sequence[Path]) -> Owner:
    if is_among(path, inputs):
        return "input"
    if path.is_symlink() or not path.is_file():
        return "user" if path.is_symlink() or path.exists() else "nobody"
    digests = [d for name in manifest if folded(name) == folded(path.name) for d in manifest[name]]
    with suppress(PermissionError), path.open("rb") as file:  # a program may bar even readers
        if digests and hashlib.file_digest(file, "sha256").hexdigest() in digests:
            return "us"
        file.seek(max(0, path.stat().st_size - 4096))
        if _SEAL.search(file.read()):
            content = path.read_bytes()
            return "us" if sealed(content) == content else "edited"
    return "edited" if digests else "user"


def sealed(html: bytes) -> bytes:
    """The page with its own digest, in a comment before its closing tag."""
    page = _SEAL.sub(b"", html)
    seal = f"<!-- written by Linewright, sha256 {hashlib.sha256(page).hexdigest()} -->".encode()
    end = page.rfind(b"</html>", -100)
    return page + seal if end < 0 else page[:end] + seal + page[end:]


def is_among(path: Path, others: Iterable[Path]) -> bool:
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def read_manifest(folder: Path) -> Manifest:
    """What we wrote here. Without a sound manifest, every file counts as the user's."""
    path = folder / MANIFEST
    try:
        listed = json.loads(path.read_bytes()) if path.is_file() else {}
        return {name: list(listed[name]) for name in listed if name == file_name(name)}
    except (ValueError, TypeError, RecursionError):
        return {}


def record(folder: Path, manifest: Manifest) -> None:
    write_atomically(folder / MANIFEST, json.dumps(manifest, indent=2, sort_keys=True).encode())


def claim(path: Path) -> None:
    """Note that we wrote this file."""
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    record(path.parent, read_manifest(path.parent) | {path.name: [digest]})
