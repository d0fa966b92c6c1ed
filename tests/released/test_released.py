"""The two promises: what a release offered keeps working, and what it stored still opens.

Each folder here holds a release's interface, and a few files that it wrote.
"""

import json
import shutil
from pathlib import Path

import pytest

from evaluators import InputError, evaluate
from studies import read_line, run_study
from tests.released import interface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def pinned(release, part):
    return json.loads((release / "interface.json").read_bytes())[part]


@pytest.fixture
def stored(release, tmp_path, monkeypatch):
    shutil.copytree(release, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return json.loads(Path("finished/saved_result.json").read_bytes())


def test_names_and_arguments_remain(release):
    assert not set(pinned(release, "python")) - set(interface.python_facts())


def test_commands_and_flags_remain(release):
    assert not set(pinned(release, "flags")) - set(interface.command_facts())


@pytest.mark.parametrize("command", interface.COMMANDS)
def test_json_keys_remain(release, command, stored):
    printed = interface.printed_keys(*interface.COMMANDS[command])
    assert not set(pinned(release, "commands")[command]) - set(printed)


def test_a_stored_result_is_drawn_again(stored, linewright):
    run = linewright("report", "finished", "--json")
    assert json.loads(run.stdout)["picks"] == stored["figures"]["picks"]
    assert Path("finished/report.html").stat().st_size


def test_a_stored_line_table_gives_its_stored_throughput(stored):
    throughput = evaluate(read_line("finished/most_profitable.csv"), "fast").throughput_per_hour
    then = stored["figures"]["picks"]["most_profitable"]["throughput_per_hour"]
    assert throughput == pytest.approx(then, rel=0.01)


def test_a_stored_study_runs_into_its_old_folder(stored):
    result = run_study("study.toml", "finished")
    assert (result.figures["evaluations"], result.warnings) == (300, ())


def test_a_saved_search_resumes_with_figures_of_today(stored):
    result = run_study("study.toml", "unfinished", resume=True)
    assert (result.figures["resumed_from"], result.partial) == (22, False)
    for name, pick in result.figures["picks"].items():
        fresh = evaluate(result.lines[name], "fast").throughput_per_hour
        assert pick["throughput_per_hour"] == pytest.approx(fresh, rel=1e-9)


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("study.toml", "480000", "490000"), ("study.toml", "3600", "60"), ("line.csv", "130", "131")],
)
def test_a_saved_search_is_refused_for_other_inputs(stored, file, old, new):
    text = Path(file).read_text(encoding="utf-8")
    Path(file).write_text(text.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"{file} changed"):
        run_study("study.toml", "unfinished", resume=True)
