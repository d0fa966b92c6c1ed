"""Save results without harm to anything else in the folder. Only our own files are replaced."""

import errno
import hashlib
import json
import re
import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from evaluators.errors import InputError, warn
from studies.output.files.drafts import (
    disk_errors,
    draft,
    patiently,
    remove_old_drafts,
    write_atomically,
)
from studies.output.files.file_names import distinct_names, folded, numbered
from studies.output.files.ownership import (
    MANIFEST,
    Manifest,
    is_among,
    owner_of,
    read_manifest,
    record,
    sealed,
)

CHECKPOINT = ".linewright-checkpoint"
UNFINISHED = "unfinished"

_LAST = "result.json"  # once it is new, the other files are new too
_OF_EVERY_RUN = ("report.html", "results.xlsx", "saved_result.json", _LAST)
_LEAST_ROOM = 4_000_000  # bytes; no report is smaller


def check_folder(folder: Path, *tables: str, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before the work is done, a folder that the results could not be saved in.

    `tables` are regular expressions for the names of the CSV files, without the suffix.
    """
    table = re.compile(rf"({'|'.join(tables)})\.csv")
    with disk_errors(folder):
        _try_writing(folder)
        names = sorted(path.name for path in folder.glob("*") if table.fullmatch(path.name))
        names += _OF_EVERY_RUN
        conflict = _conflict(folder, names, read_manifest(folder), list(inputs))
        if conflict := conflict or _held(folder, names):
            raise InputError(f"{conflict}, or choose another folder with --out.")


def folder_for(folder: Path, partial: bool) -> Path:
    """Where a run's files go. Those of an unfinished run never replace finished ones."""
    if not partial or not any((folder / name).exists() for name in read_manifest(folder)):
        return folder
    with suppress(OSError, ValueError, LookupError, TypeError):
        if json.loads((folder / _LAST).read_bytes())["partial"] is True:
            return folder
    return folder / UNFINISHED


def discard_unfinished(folder: Path, *, inputs: Sequence[Path] = ()) -> None:
    """Remove what an unfinished run wrote beside the results, once a run has finished."""
    beside = folder / UNFINISHED
    with suppress(OSError, ValueError, LookupError, TypeError):
        if not beside.is_symlink() and json.loads((beside / _LAST).read_bytes())["partial"] is True:
            manifest = read_manifest(beside)
            for name in manifest:
                if owner_of(beside / name, manifest, inputs) == "us":
                    (beside / name).unlink()
            if not any((beside / name).exists() for name in manifest):
                (beside / MANIFEST).unlink()
                beside.rmdir()


def save(
    files: Mapping[str, bytes], folder: Path, *, inputs: Iterable[Path] = (), whole: bool = True
) -> None:
    """Write a run's files. If `whole`, remove the other files of the earlier run."""
    protected = list(inputs)
    contents = {
        name: sealed(content) if name.endswith(".html") else content
        for name, content in zip(distinct_names(files), files.values(), strict=True)
    }
    with disk_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        manifest = read_manifest(folder)
        changed = [name for name in contents if not _holds(folder / name, contents[name])]
        conflict = _conflict(folder, changed, manifest, protected)
        if not whole and (conflict := conflict or _held(folder, changed)):
            raise InputError(f"{conflict}, and run again.")
        if not conflict:
            try:
                return _replace(folder, contents, changed, manifest, protected, whole)
            except PermissionError:
                conflict = f"{folder / MANIFEST} cannot be replaced. Check its permissions"
        # The work is done by now, and must not be lost either.
        refuge = _unused(folder / "results")
        refuge.mkdir()
        _replace(refuge, contents, list(contents), {}, [], whole)
    raise InputError(f"{conflict}. The results are in {refuge} instead.")


def check_report(path: Path, *, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before the work is done, a path that a report could not be saved at."""
    check_file(path, inputs, "give the report another name", {})


def check_file(
    path: Path, inputs: Iterable[Path], cure: str, manifest: Manifest | None = None
) -> None:
    with disk_errors(path):
        _try_writing(path.parent)
        ours = read_manifest(path.parent) if manifest is None else manifest
        conflict = _conflict(path.parent, [path.name], ours, list(inputs))
        if conflict := conflict or _held(path.parent, [path.name]):
            raise InputError(f"{conflict}, or {cure}.")


def save_report(path: Path, html: bytes, *, inputs: Iterable[Path] = ()) -> None:
    """Write one HTML file, where there is no file or an earlier report of ours."""
    with disk_errors(path):
        if conflict := _conflict(path.parent, [path.name], {}, list(inputs)):
            raise InputError(f"{conflict}, or give the report another name.")
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft(path.parent, sealed(html)) as written:
            _put(written, path, edited=owner_of(path, {}, []) == "edited")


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
    owners = {name: owner_of(folder / name, before, inputs) for name in (*before, *changed)}
    stale = [n for n in before if whole and n not in contents and owners[n] == "us"]
    stale = [n for n in stale if not is_among(folder / n, [folder / kept for kept in contents])]
    with ExitStack() as stack:
        drafts = {name: stack.enter_context(draft(folder, contents[name])) for name in changed}
        # A run that is killed from here on leaves old files and new, and both are ours.
        record(folder, before | {n: after[n] + before.get(n, []) for n in after})
        for name in sorted(changed, key=lambda name: name == _LAST):
            written = _put(drafts[name], folder / name, edited=owners[name] == "edited")
            after[written.name] = after.pop(name)
    for name in stale:
        try:
            patiently(lambda path: path.unlink(missing_ok=True), folder / name)
        except PermissionError:
            warn(f"{folder / name} is from an earlier run, and could not be removed.")
    with suppress(PermissionError):  # the first record stays true
        record(folder, {n: before[n] for n in before if (folder / n).exists()} | after)


def _put(written: Path, path: Path, *, edited: bool) -> Path:
    """Give a draft its name or, if another program holds the file of that name, one like it."""
    try:
        patiently(_try_opening, path)
        if edited:
            patiently(path.rename, kept := _unused(path, ".edited"))
            warn(
                f"{path.name} was edited after it was written. That version is kept as {kept.name}."
            )
        patiently(written.replace, path)
    except PermissionError:
        patiently(written.replace, beside := _unused(path, ".new"))
        warn(
            f"{path} is read-only, or open in another program, so it still holds an earlier run. "
            f"This run's is {beside.name}."
        )
        return beside
    return path


def _conflict(
    folder: Path, names: Iterable[str], manifest: Manifest, inputs: Sequence[Path]
) -> str | None:
    """The first of these files that must not be replaced, and the cure."""
    for path in (folder / name for name in names):
        owner = owner_of(path, manifest, inputs)
        if owner == "input":
            return f"{path} is an input, and is never overwritten. Move it"
        if owner == "user":
            return (
                f"{path} exists and Linewright did not write it, so it is not overwritten. Move it"
            )
    return None


def _held(folder: Path, names: Iterable[str]) -> str | None:
    """The first of these files that cannot be replaced, and the cure."""
    for name in names:
        try:
            patiently(_try_opening, folder / name)
        except PermissionError:
            return f"{folder / name} is read-only, or open in another program. Close it"
    return None


def _try_opening(path: Path) -> None:
    with suppress(FileNotFoundError):
        path.open("r+b").close()


def _unused(path: Path, tag: str = "") -> Path:
    paths = (path.with_name(name) for name in numbered(path.name, tag))
    return next(other for other in paths if not (other.exists() or other.is_symlink()))


def _holds(path: Path, content: bytes) -> bool:
    with suppress(PermissionError):
        return (
            path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
        )
    return False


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
