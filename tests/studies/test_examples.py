"""Every example, from `linewright new` to its files."""

import json
from pathlib import Path

import pandas as pd
import pytest

from studies.cli.commands.new import NAMES
from studies.formats.study_file import MODELS, read_toml
from tests.released.interface import keys_of, written_columns

RELEASED = sorted((Path(__file__).parents[1] / "released").glob("*/interface.json"))


def lost_since_a_release(example, offered):
    pinned = (json.loads(file.read_bytes())["examples"].get(example, []) for file in RELEASED)
    return {key for keys in pinned for key in keys} - set(offered)


@pytest.mark.parametrize("name", NAMES)
def test_an_example_runs_as_copied(linewright, name):
    study = Path(json.loads(linewright("new", "copy", "--example", name, "--json").stdout)["study"])
    kind = read_toml(study)["kind"]
    if kind in MODELS:
        run = linewright("reliability", study, "--report", "report.html", "--json")
        assert (run.exit_code, json.loads(run.stdout)["warnings"]) == (0, [])
        assert Path("report.html").stat().st_size
        assert not lost_since_a_release(name, keys_of(json.loads(run.stdout)))
        return
    run = linewright("run", study, "--out", "out", "--json")
    assert (run.exit_code, json.loads(run.stdout)["warnings"]) == (0, [])
    assert json.loads(run.stdout) == json.loads(Path("out/result.json").read_bytes())
    assert len(pd.read_csv(f"out/{kind}.csv"))
    assert {"report.html", "results.xlsx"} <= {path.name for path in Path("out").iterdir()}
    assert not lost_since_a_release(name, keys_of(json.loads(run.stdout)) + written_columns("out"))


def test_every_kind_has_an_example(examples):
    kinds = {path.stem for path in (examples.parent / "kinds").glob("[a-z]*")}
    assert {read_toml(examples / f"{name}.toml")["kind"] for name in NAMES} == kinds | set(MODELS)
