import importlib
import sys

import numba
import pytest

from evaluators.jit import compilation
from evaluators.jit.notice import on_first_compilation

CALLER = """
from evaluators.jit.compilation import kernel
from optimizer.callee import constant

@kernel
def answer():
    return constant()
"""
CALLEE = """
from evaluators.jit.compilation import inlined

@inlined
def constant():
    return {}
"""


@pytest.fixture
def answer(tmp_path, monkeypatch):
    """Compile, as a new process would, a kernel that calls into another file."""
    import optimizer

    (tmp_path / "optimizer").mkdir()
    (tmp_path / "optimizer" / "caller.py").write_text(CALLER, encoding="utf-8")
    monkeypatch.setattr(optimizer, "__path__", [str(tmp_path / "optimizer")])
    monkeypatch.setattr(compilation, "_ROOT", tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def run(value):
        (tmp_path / "optimizer" / "callee.py").write_text(CALLEE.format(value), encoding="utf-8")
        compilation._cache_folder.cache_clear()
        compiled = []
        with on_first_compilation(lambda: compiled.append(True)):
            result = importlib.import_module("optimizer.caller").answer()
        del sys.modules["optimizer.caller"], sys.modules["optimizer.callee"]
        return result, bool(compiled)

    return run


def test_a_kernel_is_cached_until_its_callee_changes(answer):
    assert [answer(1), answer(1), answer(2)] == [(1, True), (1, False), (2, True)]


def test_kernels_run_where_no_cache_can_be_written(answer, tmp_path):
    (tmp_path / "cache").touch()
    assert [answer(1), answer(1)] == [(1, True), (1, True)]
