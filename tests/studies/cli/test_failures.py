"""How a command ends when something other than its input goes wrong."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
import typer

from studies import Result
from studies.cli.answering import answer

ROOT = Path(__file__).parents[3]
# Sends Ctrl-C to the command at the moment when it looks for one module.
INTERRUPTING = """
import signal, sys
class Hook:
    def find_spec(self, name, *_):
        if name == {module!r}:
            sys.meta_path.remove(self)
            {interrupt}
class Finalized:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
sys.meta_path.insert(0, Hook())
"""


def command(*words, path=(), **streams):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [*path, ROOT]))}
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run(
        [sys.executable, "-m", "linewright", *map(str, words)],
        env=environment,
        text=True,
        **streams,
    )


@pytest.mark.parametrize(
    ("words", "told"),
    [
        ("evaluate line.csv --methd fast --json", "--methd"),
        ("evaluate --json", "LINE"),
        ("simulate line.csv --json --seed x", "--seed"),
        ("evalute line.csv --json", "evalute"),
        ("--json evaluate line.csv", "--json"),
        ("run missing.toml --json", "missing.toml"),
    ],
)
def test_a_mistyped_command_gives_one_object(linewright, words, told):
    run = linewright(*words.split())
    printed = json.loads(run.stdout)
    assert (run.exit_code, printed["status"]) == (2, 2)
    assert told in printed["error"] and told in run.stderr


@pytest.mark.parametrize(
    ("error", "status", "told"),
    [(KeyboardInterrupt, 130, "Interrupted"), (MemoryError, 1, "memory"), (EOFError, 1, "EOF")],
)
def test_any_other_failure_gives_one_object(linewright, monkeypatch, error, status, told):
    def fail(path):
        raise error

    monkeypatch.setattr("studies.run.read_study", fail)
    run = linewright("run", "study.toml", "--json")
    printed = json.loads(run.stdout)
    assert (run.exit_code, printed["status"], told in printed["error"]) == (status, status, True)
    assert ("Traceback" in run.stderr) == (error is EOFError)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no full device")
def test_output_to_a_full_disk_gets_one_message(tmp_path):
    with Path("/dev/full").open("wb") as full:
        run = command("new", tmp_path / "line", stdout=full)
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert "No space left" in run.stderr


def test_a_reader_that_leaves_early_changes_no_status(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    run = command("new", tmp_path / "line", stdout=writing)
    os.close(writing)
    assert (run.returncode, run.stderr) == (0, "")


@pytest.mark.parametrize(
    ("module", "interrupt"),
    [
        ("pkgutil", "signal.raise_signal(signal.SIGINT)"),
        ("typer", "signal.raise_signal(signal.SIGINT)"),
        ("numpy", "Finalized()"),
    ],
)
def test_ctrl_c_while_the_command_loads_is_quiet(tmp_path, examples, module, interrupt):
    hook = INTERRUPTING.format(module=module, interrupt=interrupt)
    (tmp_path / "sitecustomize.py").write_text(hook, encoding="utf-8")
    run = command("check", examples / "cylinder_head.csv", path=[tmp_path])
    assert (run.returncode, run.stdout, "Traceback" in run.stderr) == (130, "", False)


@pytest.mark.filterwarnings("ignore:the earlier report stays")
def test_an_unfinished_report_goes_beside_a_finished_one(tmp_path):
    result = Result(kind="buffers", table=pd.DataFrame({"slots": [1]}), figures={}, summary=("A.",))
    report = tmp_path / "report.html"
    answer(lambda: result, Path(__file__), report, as_json=True)
    finished = report.read_bytes()
    with pytest.raises(typer.Exit):
        answer(lambda: replace(result, partial=True), Path(__file__), report, as_json=True)
    assert report.read_bytes() == finished != (tmp_path / "report.unfinished.html").read_bytes()
