import json
from pathlib import Path

import pytest


@pytest.fixture
def figures(linewright):
    """The JSON of a command, for a line table with this text."""

    def of(table, command, *options):
        Path("line.csv").write_text(table, encoding="utf-8")
        run = linewright(command, "line.csv", *options, "--json")
        assert run.exit_code == 0, run.stderr
        return json.loads(run.stdout)

    return of
