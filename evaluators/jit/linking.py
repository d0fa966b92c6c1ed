"""Spare the compiler the machine code of kernels that only other kernels call.

numba optimizes and translates each function together with all that it calls, so a kernel four calls
deep is compiled four times. Here it is only kept for linking, and is compiled with the outermost.
This rests on numba's internals, so it is done only with the versions on which it was tried.
"""

from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_NEWEST_TRIED = (0, 68)


class _ForLinking(JITCodeLibrary):  # type: ignore[misc]
    _final_module: Any

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # which it keeps
        self._finalized = False
        # numba writes the address of each function's environment into a global, which must exist.
        whole = self._final_module
        kept = (str(g) for g in whole.global_variables if g.linkage == llvm.Linkage.common)
        self._final_module = llvm.parse_assembly("\n".join(kept))
        self._final_module.triple, self._final_module.data_layout = whole.triple, whole.data_layout


class LinkingCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        if numba.version_info.short <= _NEWEST_TRIED:
            self.state.library = _ForLinking(self.state.targetctx.codegen(), "inner")
