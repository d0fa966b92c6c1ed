"""Say where in a user's files an error lies."""

from collections.abc import Iterator
from contextlib import contextmanager

from evaluators.errors import InputError


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put the place, such as a file and a key, before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
