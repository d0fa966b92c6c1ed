import json
import signal
import socket
import sys
import time
from functools import partial

import pytest

from benchmarks.loopback_cluster import loopback_cluster
from evaluators import InputError, Line, LinewrightWarning, Station
from optimizer.backends import cluster
from optimizer.backends.executors import open_executor
from optimizer.confirmation.simulator import Simulator

LINES = [
    Line([Station("A", 10, mtbf=900, mttr=60, buffer=slots), Station("B", 10, cycle_cv=0.5)])
    for slots in range(12)
]


@pytest.fixture(scope="module")
def workers():
    with loopback_cluster(workers=2) as running:
        yield running


def test_items_arrive_unchanged_and_in_order(workers):
    items = [(len, "task-like"), "key-like", [1, 2], *range(20)]
    with open_executor(workers.address) as executor:
        assert list(executor(repr, items)) == list(map(repr, items))
        assert list(executor(repr, [])) == []


def test_an_error_of_the_work_comes_back_as_it_is(workers):
    with open_executor(workers.address) as executor, pytest.raises(InputError, match="above 0"):
        list(executor(partial(Station, "A"), [1, -1]))


def test_a_command_gives_the_same_answer_on_a_cluster(workers, linewright, tmp_path):
    (tmp_path / "line.csv").write_text(
        "station,cycle_time_s,cycle_cv\nA,10,1\nB,9,1\nC,9,1\n", encoding="utf-8"
    )
    words = ("buffers", "line.csv", "--total", 4, "--json")
    there = json.loads(linewright(*words, "--scheduler", workers.address).stdout)
    assert "simulated_per_hour" in there
    assert there == json.loads(linewright(*words).stdout)


def test_a_scheduler_without_linewright_is_refused_before_any_work(tmp_path):
    (tmp_path / "linewright.py").write_text("raise ModuleNotFoundError", encoding="utf-8")
    with (
        loopback_cluster(0, PYTHONPATH=str(tmp_path), PYTHONSAFEPATH="1") as running,
        pytest.raises(InputError, match=r"scheduler at \S+ has no linewright, so install"),
        open_executor(running.address),
    ):
        pass


def test_a_worker_of_another_version_is_refused_even_if_it_joins_later(workers, tmp_path):
    (tmp_path / "linewright.py").write_text("__version__ = '0.0.1'", encoding="utf-8")
    refused = partial(pytest.raises, InputError, match=r"worker at \S+ has linewright 0\.0\.1")
    with open_executor(workers.address) as executor:
        (other,) = workers.add_workers(1, PYTHONPATH=str(tmp_path), PYTHONSAFEPATH="1")
        with refused():
            next(executor(repr, [1]))
    with refused(), open_executor(workers.address):
        pass
    other.kill()
    other.wait()


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="this system cannot freeze a process")
@pytest.mark.parametrize("after", [None, 3], ids=["before the run", "during it"])
def test_the_work_of_a_frozen_worker_goes_to_the_others(workers, monkeypatch, after):
    monkeypatch.setattr("optimizer.backends.workers.FROZEN_SECONDS", 2.5)
    victim, outcomes = workers.processes[1], []
    try:
        if after is None:
            victim.send_signal(signal.SIGSTOP)
        told = pytest.warns(LinewrightWarning, match="its work goes to the others")
        with told, open_executor(workers.address) as executor:
            for outcome in executor(
                eval, [f"__import__('time').sleep(0.05) or {n}" for n in range(24)]
            ):
                outcomes.append(outcome)
                if len(outcomes) == after:
                    victim.send_signal(signal.SIGSTOP)
            outcomes += executor(abs, range(24, 30))
    finally:
        victim.send_signal(signal.SIGCONT)
    assert outcomes == list(range(30))


def test_killing_a_worker_midway_changes_no_result(workers):
    victim = workers.processes[2]

    def kill_after_two(task, done, total):
        if done == 2:
            victim.kill()

    with open_executor(workers.address) as executor:
        there = Simulator(seed=3, executor=executor, progress=kill_after_two).run(LINES, 500_000)
    assert victim.wait(timeout=10) != 0
    here = Simulator(seed=3).run(LINES, 500_000)
    assert [run.to_dict() for run in there] == [run.to_dict() for run in here]


@pytest.mark.filterwarnings("ignore:no worker answers")
def test_a_cluster_that_loses_its_workers_or_its_scheduler_says_so(monkeypatch):
    monkeypatch.setattr("optimizer.backends.workers.WORKER_SECONDS", 0.5)
    with loopback_cluster(workers=0) as running:
        with pytest.raises(InputError, match="no worker"), open_executor(running.address):
            pass
        (worker,) = running.add_workers(1)
        monkeypatch.setattr(cluster, "CONNECT_SECONDS", 3)
        with open_executor(running.address) as executor:
            worker.kill()
            with pytest.raises(InputError, match="no worker"):
                list(executor(time.sleep, [60]))
            running.scheduler.kill()
            with pytest.raises(InputError, match="was lost"):
                list(executor(time.sleep, [60]))


def test_an_unreachable_scheduler_gets_a_message(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:  # bound, so that the port is ours, but not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler answered"), open_executor(address):
            pass


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port", "pigeon://127.0.0.1:0"])
def test_a_malformed_address_gets_a_message(address):
    with pytest.raises(InputError, match="dask scheduler` prints"), open_executor(address):
        pass


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "optimizer.backends.cluster")
    with pytest.raises(InputError, match=r"linewright\[cluster\]"), open_executor("unused"):
        pass
