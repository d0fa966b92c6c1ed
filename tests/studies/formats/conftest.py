import warnings

import pytest

from evaluators.errors import InputError
from studies import read_line


@pytest.fixture
def saved(tmp_path):
    def save(content, name="line.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    """The stations in a file with this content."""
    return lambda content, **options: read_line(saved(content), **options).stations


@pytest.fixture
def refusal(read):
    """The message with which a file of this content is refused."""

    def message(content, **options):
        with warnings.catch_warnings(action="ignore"), pytest.raises(InputError) as raised:
            read(content, **options)
        return str(raised.value)

    return message
