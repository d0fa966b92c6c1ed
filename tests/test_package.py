"""The package as a newcomer meets it, and the shape that its source keeps."""

import ast
import importlib
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import linewright
from studies.kinds import kind_names

ROOT = Path(__file__).parents[1]
PACKAGES = ("evaluators", "optimizer", "studies")
SOURCES = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]


def python(*words, folder):
    """As in a user's folder, which comes first on the path."""
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, *words]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_linewright_has_the_public_names_of_all_three_packages():
    modules = [importlib.import_module(package) for package in PACKAGES]
    public = {name: getattr(module, name) for module in modules for name in module.__all__}
    assert {name: getattr(linewright, name) for name in linewright.__all__} == public


@pytest.mark.parametrize("package", [*PACKAGES, "linewright"])
def test_every_public_name_shows_before_it_is_used(package, tmp_path):
    code = f"import {package} as p; print(set(p.__all__) - set(dir(p)))"
    assert python("-c", code, folder=tmp_path).stdout.strip() == "set()"


def test_the_module_is_the_command(tmp_path):
    run = python("-m", "linewright", "--version", folder=tmp_path)
    assert run.stdout.split() == ["linewright", linewright.__version__]


@pytest.mark.parametrize("file", ["optimizer.py", "studies/__init__.py", "evaluators.py"])
def test_a_module_of_the_users_that_hides_ours_is_named(file, tmp_path):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("raise SystemExit('it must not be run')", encoding="utf-8")
    sentence = f"{tmp_path.resolve() / Path(file).parts[0]} hides Linewright's package"
    command = python("-m", "linewright", "--help", folder=tmp_path)
    assert (command.returncode, command.stderr.count("\n")) == (2, 1)
    assert sentence in command.stderr
    assert sentence in python("-c", "import linewright", folder=tmp_path).stderr


def test_a_plain_folder_of_studies_hides_nothing(tmp_path):
    (tmp_path / "studies").mkdir()
    assert python("-c", "from linewright import Space", folder=tmp_path).returncode == 0


def test_no_package_has_more_than_nine_loose_modules():
    assert [p for p in PACKAGES if len(list((ROOT / p).glob("*.py"))) > 9] == []


@pytest.mark.parametrize("kind", kind_names())
def test_the_run_of_a_kind_fits_on_a_screen(kind):
    source = (ROOT / "studies" / "kinds" / kind / "run.py").read_text(encoding="utf-8")
    (run,) = (node for node in ast.parse(source).body if getattr(node, "name", "") == "run")
    assert run.end_lineno - run.lineno < 30


def test_each_equation_that_the_source_names_is_in_the_theory():
    def labels(paths):
        texts = (path.read_text(encoding="utf-8") for path in paths)
        return {label for text in texts for label in re.findall(r"\([BDEFPS]\d+\)", text)}

    named = labels(path for path in SOURCES if path.is_relative_to(ROOT / "evaluators"))
    assert named and named <= labels((ROOT / "docs" / "theory").glob("*.md"))
