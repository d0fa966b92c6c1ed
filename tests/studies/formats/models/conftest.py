import json

import pytest


@pytest.fixture
def solve(linewright, tmp_path):
    """Write the files, and run a command with --json on the first, or on those that are named."""

    def run(files, *options, given=None, command="reliability", status=0):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        done = linewright(command, *(given or list(files)[:1]), "--json", *options)
        assert done.exit_code == status, done.stderr
        answer = json.loads(done.stdout)
        return answer["error"] if status else answer

    return run
