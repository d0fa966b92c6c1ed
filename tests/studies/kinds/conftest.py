import itertools

import pytest


@pytest.fixture
def stop_at():
    """Makes a `progress` that presses Ctrl-C at the n-th report of a task."""

    def stopping(name, report=1):
        reports = itertools.count(1)

        def progress(task, done, total):
            if task.startswith(name) and next(reports) == report:
                raise KeyboardInterrupt

        return progress

    return stopping
