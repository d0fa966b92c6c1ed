"""Compile hot loops with numba, and cache them safely."""

import functools
import hashlib
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from evaluators.jit.notice import compilation_began

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(rb"^from ((?:evaluators|optimizer)\.[\w.]+) import", re.MULTILINE)
_config: Any = numba.config


def kernel(function: Function) -> Function:
    """Compile `function` at its first call. It releases the GIL, so threads can share the work.

    numba's own cache misses a change to a callee in another file, so the cache folder is named
    after the source of every module that this one reaches by `from package.module import name`.
    """
    return _cached(function, _nrt=True)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no array. It counts no references, which can cost more than its work."""
    return _cached(function, _nrt=False)


def inner(function: Function) -> Function:
    """A lean kernel that only other kernels may call. It compiles faster."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True)


def allocating(function: Function) -> Function:
    """An inner kernel that makes arrays."""
    return _compiled(function, _nrt=True, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """An inner kernel that becomes part of its caller, and may divide by multiplying."""
    options = {"forceinline": True, "fastmath": {"arcp"}}
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, **options)


def pasted(function: Function) -> Function:
    """A kernel that is copied into its caller before it is compiled, which saves a long step."""
    return _compiled(function, inline="always")


def _compiled(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def _cached(function: Function, **options: Any) -> Function:
    folder = _cache_folder(Path(function.__code__.co_filename))
    if folder is None:
        return _compiled(function, **options)
    chosen, _config.CACHE_DIR = _config.CACHE_DIR, str(folder)
    try:
        return _compiled(function, cache=True, **options)
    finally:
        _config.CACHE_DIR = chosen


@functools.cache
def _cache_folder(source: Path) -> Path | None:
    """Where the kernels of one file are kept, or None where nothing can be written."""
    digest, queue = hashlib.sha256(), [source]
    try:
        for path in queue:
            text = path.read_bytes()
            digest.update(text)
            for module in _IMPORT.findall(text):
                imported = _ROOT.joinpath(*module.decode().split(".")).with_suffix(".py")
                if imported.exists() and imported not in queue:
                    queue.append(imported)
        base = _config.CACHE_DIR or platformdirs.user_cache_dir("linewright", appauthor=False)
        folder = Path(base) / digest.hexdigest()[:12]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


class _Notice(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        compilation_began()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _Notice())
