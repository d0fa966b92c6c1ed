"""Compiled kernels on the disk. Whatever goes wrong with them costs only a compilation.

numba's own cache misses a change to a callee in another file, and runs damaged code unchecked.
Here a file is named after all the source that went into it, and begins with its own digest.
"""

import functools
import hashlib
import pickle
import re
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from evaluators.jit.notice import not_saved

_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(rb"^from ((?:evaluators|optimizer)\.[\w.]+) import", re.MULTILINE)
_NEVER_COMPILED = re.compile(rb"evaluators\.(errors|jit\.(?!compilation|bare).*)")
_DIGEST_BYTES = 32


class KernelCache(NullCache):  # type: ignore[misc]
    """The cache of one function, as numba's dispatcher calls it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._folder = _cache_folder(Path(function.__code__.co_filename))

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with suppress(Exception):
            content = self._path(signature, context.codegen()).read_bytes()
            digest, pickled = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
            if hashlib.sha256(pickled).digest() == digest:
                saved_for, compiled = pickle.loads(pickled)
                if saved_for == signature:
                    return CompileResult._rebuild(context, *compiled)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self._folder is None or compiled.library.has_dynamic_globals:
            return
        path = self._path(signature, compiled.codegen)
        pickled = dumps((signature, compiled._reduce()))
        draft = path.with_suffix(f".{secrets.token_hex(8)}")
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(pickled).digest() + pickled)
            draft.replace(path)
        except OSError as error:
            not_saved(self._folder.parent, error)
            with suppress(OSError):
                draft.unlink()

    def _path(self, signature: Any, codegen: Any) -> Path:
        if self._folder is None:
            raise FileNotFoundError
        options = [getattr(numba.config, name, None) for name in ("BOUNDSCHECK", "OPT")]
        made_by = (sys.version_info[:2], numba.__version__, codegen.magic_tuple(), options)
        key = hashlib.sha256(repr((self._name, signature, made_by)).encode()).hexdigest()
        return self._folder / f"{self._name.rpartition('.')[2]}-{key[:16]}.kernel"


@functools.cache
def _cache_folder(source: Path) -> Path | None:
    """Named after every module that `source` reaches by `from package.module import name`."""
    digest, queue = hashlib.sha256(), [source]
    try:
        for path in queue:
            text = path.read_bytes()
            digest.update(text)
            for module in _IMPORT.findall(text):
                imported = _ROOT.joinpath(*module.decode().split(".")).with_suffix(".py")
                compiled = imported.exists() and not _NEVER_COMPILED.fullmatch(module)
                if compiled and imported not in queue:
                    queue.append(imported)
        base = numba.config.CACHE_DIR or platformdirs.user_cache_dir("linewright", appauthor=False)
    except (OSError, RuntimeError):  # there is no source, or no home folder
        return None
    return Path(base) / digest.hexdigest()[:12]
