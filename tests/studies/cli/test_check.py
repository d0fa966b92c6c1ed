import json
import shutil
from pathlib import Path

import pytest

MESSY = """Line 3

Op;Qty;CT;Availability;MTTR;Bufer
;;min;%;min;
[red]10;1;5,5;90;10;3
=SUM(A1);3;16;80;20;
Total;4;21,5
"""


def checked(linewright, *words):
    run = linewright("check", *words, "--json")
    assert run.exit_code == 0, run.stderr
    return json.loads(run.stdout)


def test_a_table_shows_its_columns_units_and_rows(linewright, tmp_path):
    (tmp_path / "line.csv").write_text(MESSY, encoding="utf-8")
    found = checked(linewright, "line.csv")
    (table,) = found["tables"]
    assert [(c["header"], c["read_as"], c["unit"]) for c in table["columns"]][2:] == [
        ("CT", "cycle_time", "min"),
        ("Availability", "availability", "%"),
        ("MTTR", "mttr", "min"),
        ("Bufer", None, None),
    ]
    assert [(row["row"], row["cycle_time_s"]) for row in table["rows"]] == [(5, 330), (6, 960)]
    assert [row["taken_for"] for row in table["skipped_rows"]][1:] == ["units", "totals"]
    assert [station["mtbf_s"] for station in found["stations"]] == pytest.approx([5400, 4800])
    assert "Did you mean 'buffer'" in found["warnings"][0]
    shown = linewright("check", "line.csv").stdout
    assert all(text in shown for text in ["[red]10", "=SUM(A1)", "5400", "with 1 warning"])


@pytest.mark.parametrize(
    ("name", "text", "read_as"),
    [
        ("a.csv", "operation,cycle time (s)\n10,3", "line table"),
        ("a.csv", "operation,cycle time (s),predecessors\n10,3,", "task table"),
        ("a.tsv", "stage\treliability\tweight\n1\t0.9\t2", "component table"),
        ("a.alb", "<task times>\n1 5\n<end>", "task graph"),
    ],
)
def test_the_kind_of_table_is_found(linewright, tmp_path, name, text, read_as):
    (tmp_path / name).write_text(text, encoding="utf-8")
    assert checked(linewright, name)["read_as"] == read_as


def test_every_example_is_sound(linewright, examples):
    for path in examples.glob("*.*"):
        assert path.name in checked(linewright, path)["summary"][0]
        assert linewright("check", path).exit_code == 0


def test_a_study_shows_its_keys_with_defaults_and_its_table(linewright, examples):
    found = checked(linewright, examples / "cylinder_head.toml")
    keys = {key.pop("key"): key for key in found["settings"]}
    assert keys["vary.stations.OP10.machines"] == {"value": [1, 2], "unit": None, "default": False}
    assert any(key["default"] for key in keys.values())
    assert len(found["tables"][0]["rows"]) == 5
    keys = {k["key"]: k for k in checked(linewright, examples / "shared_spare.toml")["settings"]}
    assert [keys[f"machine.{key}"]["unit"] for key in ("cycle_time", "repair_rate")] == ["s", "1/s"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"cylinder_head.csv"', '"lost.csv"', "lost.csv: there is no such file"),
        ("margin_per_part", "margin_per_prat", "Did you mean 'margin_per_part'"),
        ("stations.OP10", "stations.OP15", "OP15"),
        ("[1, 7]", "[7, 1]", "vary.machines"),
    ],
)
@pytest.mark.parametrize("command", ["check", "run"])
def test_a_bad_study_gets_one_message(linewright, examples, tmp_path, command, old, new, cause):
    shutil.copy(examples / "cylinder_head.csv", tmp_path)
    text = (examples / "cylinder_head.toml").read_text(encoding="utf-8")
    (tmp_path / "study.toml").write_text(text.replace(old, new), encoding="utf-8")
    run = linewright(command, "study.toml")
    assert run.exit_code == 2
    (message,) = run.stderr.splitlines()
    assert cause in message


def test_check_draws_branches_and_loops_and_says_what_became_of_a_column(linewright):
    table = "station,ct_s,next,pallets,pallets_to,Batch,Product\nA,9,C,3,C,,x\nB,9,,,,,x\n"
    Path("line.csv").write_text(table + "C,9,,,,,x\nD,36,,,,4,x\n", encoding="utf-8")
    drawn = linewright("check", "line.csv").stdout.partition("The line as understood\n")[2]
    starts = [row.partition("  1 ×")[0].rstrip() for row in drawn.splitlines()[:5]]
    assert starts == ["┌► ■ A", "│  │ ■ B", "│  ├─┘", "└─ ■ C", "   ■ D"]
    figures = json.loads(linewright("check", "line.csv", "--json").stdout)
    assert figures["flow"]["loops"] == [["A", "C"]]
    assert [c["read_as"] for c in figures["tables"][0]["columns"][-2:]] == ["parts_per_cycle", None]
