"""The examples that the first page offers, each with the figures of its study."""

import tomllib
from pathlib import Path
from typing import Any, NamedTuple

FOLDER = Path(__file__).parents[2] / "examples"


class Example(NamedTuple):
    title: str
    about: str
    study: str

    def keys(self) -> dict[str, Any]:
        return tomllib.loads((FOLDER / f"{self.study}.toml").read_text(encoding="utf-8"))

    @property
    def table(self) -> Path:
        keys = self.keys()
        return FOLDER / (keys.get("line") or keys["tasks"])


EXAMPLES = (
    Example("Cylinder head", "Five stations of parallel machining centres", "cylinder_head"),
    Example("Machining cell", "Operators, tool changes, scrap and a conveyor", "machining_cell"),
    Example("Gearbox housing", "Long repairs, where a spare may pay", "spares"),
    Example("A new line", "Tasks to share out among stations", "layout"),
)
