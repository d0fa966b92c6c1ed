"""Compile hot loops with numba."""

import gc
import threading
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from evaluators.jit.cache import KernelCache
from evaluators.jit.linking import LinkingCompiler
from evaluators.jit.notice import compilation_began
from evaluators.jit.waiting import interruptibly

Function = TypeVar("Function", bound=Callable[..., Any])

_INNER = {"no_cpython_wrapper": True, "pipeline_class": LinkingCompiler}
_unwanted: ContextVar[threading.Event | None] = ContextVar("unwanted", default=None)


def kernel(function: Function) -> Function:
    """Compile `function` at its first call. It releases the GIL, so threads can share the work."""
    return _cached(function, _nrt=True)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no array. It counts no references, which can cost more than its work."""
    return _cached(function, _nrt=False)


def inner(function: Function) -> Function:
    """A lean kernel that only other kernels may call. It compiles faster."""
    return _compiled(function, _nrt=False, **_INNER)


def allocating(function: Function) -> Function:
    """An inner kernel that makes arrays."""
    return _compiled(function, _nrt=True, **_INNER)


def inlined(function: Function) -> Function:
    """An inner kernel that becomes part of its caller, and may divide by multiplying."""
    options = {"forceinline": True, "fastmath": {"arcp"}}
    return _compiled(function, _nrt=False, **_INNER, **options)


def pasted(function: Function) -> Function:
    """A kernel that is copied into its caller before it is compiled, which saves a long step."""
    return _compiled(function, inline="always")


def _compiled(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = numba.njit(**options)(function)
    if dispatcher is not function:  # or else each constant that it is called with compiles it anew
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda given, named: template(
            tuple(map(numba.types.unliteral, given)), named
        )
    return cast(Function, dispatcher)


def _cached(function: Function, **options: Any) -> Function:
    dispatcher: Any = _compiled(function, **options)
    if dispatcher is function:  # NUMBA_DISABLE_JIT
        return function
    compile_for = dispatcher._compile_for_args

    def compile_aside(*arguments: Any) -> Any:
        """One step of LLVM takes seconds, and loses a Ctrl-C that falls into its callbacks."""
        unwanted = threading.Event()

        def work() -> Any:
            _unwanted.set(unwanted)
            collects = gc.isenabled()
            gc.disable()  # the compiler makes millions of objects, and frees few of them
            try:
                return compile_for(*arguments)
            finally:
                if collects:
                    gc.enable()

        return interruptibly(work, unwanted.set)

    dispatcher._cache, dispatcher._compile_for_args = KernelCache(function), compile_aside
    return dispatcher


class _Watch(event.Listener):  # type: ignore[misc]
    """Announces a compilation of ours, and ends it at its next step once nobody waits for it."""

    def on_start(self, _: object) -> None:
        if unwanted := _unwanted.get():
            if unwanted.is_set():
                raise KeyboardInterrupt
            compilation_began()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:run_pass", _Watch())
