"""Save results without harm to anything else in the folder.

A hidden manifest lists the digest of each file that we wrote there. Only such a file is ever
replaced or removed. A report also carries its own digest, as it may be written anywhere.
"""

import errno
import hashlib
import json
import re
import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Literal

from evaluators.errors import InputError, warn
from studies.output.files.drafts import disk_errors, draft, remove_old_drafts, write_atomically
from studies.output.files.file_names import distinct_names, file_name, folded, numbered

MANIFEST = ".linewright-files.json"
CHECKPOINT = ".linewright-checkpoint"

_LAST = "result.json"  # once it is new, the other files are new too
_LEAST_ROOM = 4_000_000  # bytes; no report is smaller
_SEAL = re.compile(rb"<!-- written by Linewright, sha256 ([0-9a-f]{64}) -->")

Manifest = dict[str, list[str]]  # a file's name, and the digests that it may have
Owner = Literal["nobody", "us", "edited", "user", "input"]


def check_folder(folder: Path, kind: str, *, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before the work is done, a folder that the results could not be saved in."""
    names = [f"{kind}.csv", "report.html", "results.xlsx", _LAST]
    with disk_errors(folder):
        _try_writing(folder)
        if conflict := _conflict(folder, names, _manifest(folder), list(inputs)):
            raise InputError(f"{conflict} Move it, or choose another folder with --out.")


def save(
    files: Mapping[str, bytes], folder: Path, *, inputs: Iterable[Path] = (), whole: bool = True
) -> None:
    """Write a run's files, all or none. If `whole`, remove the other files of the earlier run."""
    protected = list(inputs)
    contents = {
        name: _sealed(content) if name.endswith(".html") else content
        for name, content in zip(distinct_names(files), files.values(), strict=True)
    }
    with disk_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        manifest = _manifest(folder)
        changed = [name for name in contents if not _holds(folder / name, contents[name])]
        conflict = _conflict(folder, changed, manifest, protected)
        if not conflict:
            _replace(folder, contents, changed, manifest, protected, whole)
            return
    if not whole:
        raise InputError(f"{conflict} Move it, and run again.")
    # The work is done by now, and must not be lost either.
    refuge = _unused(folder / "results")
    save(files, refuge)
    raise InputError(f"{conflict} The results are in {refuge} instead.")


def check_report(path: Path, *, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before the work is done, a path that a report could not be saved at."""
    with disk_errors(path):
        _try_writing(path.parent)
        if conflict := _conflict(path.parent, [path.name], {}, list(inputs)):
            raise InputError(f"{conflict} Move it, or give the report another name.")


def save_report(path: Path, html: bytes, *, inputs: Iterable[Path] = ()) -> None:
    """Write one HTML file, where there is no file or an earlier report of ours."""
    check_report(path, inputs=inputs)
    with disk_errors(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft(path.parent, _sealed(html)) as written:
            if _owner(path, {}, []) == "edited":
                _set_aside(path)
            written.replace(path)


def save_checkpoint(folder: Path, content: bytes) -> None:
    with disk_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
    write_atomically(folder / CHECKPOINT, content)


def _replace(
    folder: Path,
    contents: Mapping[str, bytes],
    changed: Sequence[str],
    before: Manifest,
    inputs: Sequence[Path],
    whole: bool,
) -> None:
    remove_old_drafts(folder)
    ours = {folded(name) for name in before} | {folded(name) for name in changed}
    after = {n: [hashlib.sha256(c).hexdigest()] for n, c in contents.items() if folded(n) in ours}
    owners = {name: _owner(folder / name, before, inputs) for name in (*before, *changed)}
    stale = [n for n in before if whole and n not in contents and owners[n] == "us"]
    stale = [n for n in stale if not _is_among(folder / n, [folder / kept for kept in contents])]
    with ExitStack() as stack:
        drafts = {name: stack.enter_context(draft(folder, contents[name])) for name in changed}
        # A run that is killed from here on leaves old files and new, and both are ours.
        _record(folder, before | {n: after[n] + before.get(n, []) for n in after})
        for name in sorted(changed, key=lambda name: name == _LAST):
            if owners[name] == "edited":
                _set_aside(folder / name)
            drafts[name].replace(folder / name)
    for name in stale:
        (folder / name).unlink(missing_ok=True)
    _record(folder, {n: before[n] for n in before if (folder / n).exists()} | after)


def _conflict(
    folder: Path, names: Iterable[str], manifest: Manifest, inputs: Sequence[Path]
) -> str | None:
    """A sentence on the first of these files that must not be replaced, or cannot be."""
    for path in (folder / name for name in names):
        owner = _owner(path, manifest, inputs)
        if owner == "input":
            return f"{path} is an input, and is never overwritten."
        if owner == "user":
            return f"{path} exists and Linewright did not write it, so it is not overwritten."
        if owner != "nobody":
            try:
                path.open("r+b").close()
            except PermissionError:
                return f"{path} is read-only, or open in another program."
    return None


def _owner(path: Path, manifest: Manifest, inputs: Sequence[Path]) -> Owner:
    if _is_among(path, inputs):
        return "input"
    if path.is_symlink() or not path.is_file():
        return "user" if path.is_symlink() or path.exists() else "nobody"
    digests = [d for name in manifest if folded(name) == folded(path.name) for d in manifest[name]]
    with path.open("rb") as file:
        if digests and hashlib.file_digest(file, "sha256").hexdigest() in digests:
            return "us"
        file.seek(max(0, path.stat().st_size - 4096))
        if _SEAL.search(file.read()):
            content = path.read_bytes()
            return "us" if _sealed(content) == content else "edited"
    return "edited" if digests else "user"


def _sealed(html: bytes) -> bytes:
    """The page with its own digest, in a comment before its closing tag."""
    page = _SEAL.sub(b"", html)
    seal = f"<!-- written by Linewright, sha256 {hashlib.sha256(page).hexdigest()} -->".encode()
    end = page.rfind(b"</html>", -100)
    return page + seal if end < 0 else page[:end] + seal + page[end:]


def _set_aside(path: Path) -> None:
    kept = _unused(path, ".edited")
    path.rename(kept)
    warn(f"{path.name} was edited after it was written. That version is kept as {kept.name}.")


def _unused(path: Path, tag: str = "") -> Path:
    paths = (path.with_name(name) for name in numbered(path.name, tag))
    return next(other for other in paths if not (other.exists() or other.is_symlink()))


def _is_among(path: Path, others: Iterable[Path]) -> bool:
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def _manifest(folder: Path) -> Manifest:
    """What we wrote here. Without a sound manifest, every file counts as the user's."""
    path = folder / MANIFEST
    try:
        listed = json.loads(path.read_bytes()) if path.is_file() else {}
        return {name: list(listed[name]) for name in listed if name == file_name(name)}
    except (ValueError, TypeError, RecursionError):
        return {}


def _record(folder: Path, manifest: Manifest) -> None:
    write_atomically(folder / MANIFEST, json.dumps(manifest, indent=2, sort_keys=True).encode())


def _try_writing(folder: Path) -> None:
    """Raise the `OSError` that a write would. No new folder is left behind."""
    new = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with draft(folder, b"\n"):
            disk = shutil.disk_usage(folder)
        if disk.total and disk.free < _LEAST_ROOM:  # some network disks report no size
            raise OSError(errno.ENOSPC, "full")
    finally:
        for path in new:
            with suppress(OSError):
                path.rmdir()
