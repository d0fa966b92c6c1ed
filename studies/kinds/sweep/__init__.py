"""What if this input were different? One or two inputs of a line or a model, over a range."""

from typing import Any


def tables(settings: Any) -> list[str]:
    return ["today"] if settings.line else []
