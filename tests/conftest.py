import signal
from pathlib import Path

import pytest
from typer.testing import CliRunner

import studies
from studies.cli import app


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_arrives():
    """A shell starts a background job with Ctrl-C ignored, and its children inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def examples():
    return Path(studies.__file__).parent / "examples"


@pytest.fixture
def linewright(tmp_path, monkeypatch):
    """Run a command in this process, in an empty folder. Gives exit_code, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
