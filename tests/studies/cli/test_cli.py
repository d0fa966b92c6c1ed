import subprocess
import sys


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "studies", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {row.rpartition("|")[2].strip() for row in run.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numba", "numpy", "optuna", "pandas", "pydantic", "pyomo"}


def test_new_never_overwrites(linewright, tmp_path):
    assert linewright("new", "mine").exit_code == 0
    study = tmp_path / "mine" / "cylinder_head.toml"
    study.write_text("edited", encoding="utf-8")
    again = linewright("new", "mine")
    assert (again.exit_code, study.read_text(encoding="utf-8")) == (2, "edited")


def test_new_points_to_the_nearest_example(linewright):
    run = linewright("new", "mine", "--example", "fyfe")
    assert (run.exit_code, "Did you mean 'fyffe'" in run.stderr) == (2, True)


def test_a_study_in_place_of_a_table_is_named_as_one(linewright, examples):
    run = linewright("evaluate", str(examples / "cylinder_head.toml"))
    assert (run.exit_code, "this is a study or a model" in run.stderr) == (2, True)


def test_a_study_with_no_ranges_is_told_what_to_add(linewright, tmp_path):
    text = 'format = 1\nkind = "pareto"\nline = "line.csv"\n'
    (tmp_path / "study.toml").write_text(text, encoding="utf-8")
    run = linewright("run", "study.toml")
    assert (run.exit_code, "Add [vary] with the ranges" in run.stderr) == (2, True)
