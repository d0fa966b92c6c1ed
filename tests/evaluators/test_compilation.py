import importlib
import signal
import sys
import threading

import numba
import pytest
from numba.core import event

from evaluators import Line, LinewrightWarning, Station, evaluate
from evaluators.jit import cache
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
    monkeypatch.setattr(cache, "_ROOT", tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def run(value):
        (tmp_path / "optimizer" / "callee.py").write_text(CALLEE.format(value), encoding="utf-8")
        cache._cache_folder.cache_clear()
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
    with pytest.warns(LinewrightWarning, match="Set NUMBA_CACHE_DIR") as warned:
        assert [answer(1), answer(1)] == [(1, True), (1, True)]
    assert len(warned) == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content[:40],
        lambda content: b"",
        lambda content: content.replace((123456789).to_bytes(4, "little"), b"\1\2\3\4"),
    ],
    ids=["cut short", "empty", "other machine code"],
)
def test_a_damaged_kernel_is_compiled_and_saved_again(answer, tmp_path, damage):
    answer(123456789)
    for path in (tmp_path / "cache").rglob("*.*"):
        path.write_bytes(damage(path.read_bytes()))
    assert [answer(123456789), answer(123456789)] == [(123456789, True), (123456789, False)]


def test_a_failed_write_leaves_nothing_behind(answer, tmp_path):
    answer(1)
    (saved,) = (tmp_path / "cache").rglob("*.*")
    saved.unlink()
    saved.mkdir()
    with pytest.warns(LinewrightWarning, match="could not be saved"):
        assert answer(1) == (1, True)
    assert list(saved.parent.iterdir()) == [saved]


def test_ctrl_c_does_not_wait_for_a_step_of_the_compiler(answer):
    back, steps = threading.Event(), []

    class LongStep(event.Listener):
        def on_start(self, _):
            if not steps:
                signal.raise_signal(signal.SIGINT)
            steps.append(back.wait(20))

        def on_end(self, _):
            pass

    with event.install_listener("numba:run_pass", LongStep()):
        with pytest.raises(KeyboardInterrupt):
            answer(1)
        back.set()
        with numba.core.compiler_lock.global_compiler_lock:
            assert steps == [True]
    del sys.modules["optimizer.caller"], sys.modules["optimizer.callee"]
    assert answer(1) == (1, True)


def test_ctrl_c_does_not_wait_for_the_evaluation_of_a_long_line(monkeypatch):
    back, waited = threading.Event(), []

    def deaf_kernel(batch, solution):
        waited.append(threading.current_thread())
        signal.raise_signal(signal.SIGINT)
        back.wait(20)

    monkeypatch.setattr("evaluators.decomposition.markov.blocks.solve", deaf_kernel)
    with pytest.raises(KeyboardInterrupt):
        evaluate(Line([Station(f"S{n}", 10) for n in range(100)]), "markov")
    back.set()
    assert waited[0] is not threading.main_thread()
