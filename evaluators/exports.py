"""Public names that load on first use, so that importing a package costs nothing.

This file imports nothing of Linewright's, so that it can be read even where `evaluators` is hidden.
"""

import importlib
import importlib.util
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

PACKAGES = ("evaluators", "optimizer", "studies")


def load_on_use(
    package: str, modules: Mapping[str, str]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__`, which finds each name in its module, and its `__dir__`."""

    def find(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{package}.{modules[name]}"), name)

    return find, lambda: sorted({*vars(sys.modules[package]), *modules})


def check_not_hidden(*packages: str) -> None:
    """Raise `ImportError` if a file or a folder of the user's takes the place of our package."""
    for name in packages:
        loaded = sys.modules.get(name)
        spec = getattr(loaded, "__spec__", None) if loaded else importlib.util.find_spec(name)
        found = (
            Path(spec.origin or next(iter(spec.submodule_search_locations or ()))) if spec else None
        )
        ours = Path(__file__).parents[1] / name / "__init__.py"
        if found and found.resolve() != ours.resolve():
            own = found.parent if found.name == "__init__.py" else found
            raise ImportError(
                f"{own} hides Linewright's package '{name}', so rename it.", name=name
            )
