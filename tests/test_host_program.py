"""Linewright inside a program of somebody else's, in a process that has loaded nothing yet."""

import json
import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

from evaluators.errors import recorded_warnings, warn

HOST = """
import json, logging, os, signal, sys, threading, time, warnings
from concurrent.futures import ThreadPoolExecutor

import linewright

def state():
    streams = [sys.stdout, sys.stderr, os.fstat(1).st_ino, os.fstat(2).st_ino]
    return [*streams, signal.getsignal(signal.SIGINT), warnings.showwarning, *logging.root.handlers]

def watch():
    while not answers:
        changes.extend(repr(now) for now in [state()] if now != before)
        time.sleep(0.002)

def answer(task):
    if task == "fyffe":
        return linewright.run_study(os.path.join(sys.argv[1], "fyffe.toml")).figures["reliability"]
    space, objective = linewright.Space({"x": (0, 9)}), lambda x: {"y": abs(x["x"] - 4)}
    how = {"method": "optuna", "sampler": task, "max_evaluations": 10}
    return int(linewright.search(space, objective, minimize="y", **how).table["x"][0])

sys.stdout = sys.stderr = None
before, answers, changes = state(), [], []
threading.Thread(target=watch, daemon=True).start()
with ThreadPoolExecutor(4) as pool:
    answers += list(pool.map(answer, ["nsga3", "fyffe", "fyffe", "tpe", "fyffe"]))
answers.append(answer("fyffe"))
json.dump([answers, changes[:1], state() == before], sys.__stdout__)
"""


def test_verbs_run_in_threads_with_no_console_and_change_nothing_of_the_process(examples):
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
    command = [sys.executable, "-c", HOST, examples]
    run = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=200)
    assert run.stderr == ""
    answers, changes, restored = json.loads(run.stdout)
    best = answers[-1]
    assert (answers, changes, restored) == ([4, best, best, 4, best, best], [], True)


def test_each_thread_records_only_its_own_warnings():
    together = Barrier(2, timeout=60)

    def run(text):
        with recorded_warnings() as noted:
            together.wait()
            warn(text)
            together.wait()
        return noted

    with warnings.catch_warnings(action="ignore"), ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run, "ab")) == [["a"], ["b"]]
