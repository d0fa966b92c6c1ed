"""The result of a study or a command, as a program or a notebook receives it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from studies.output.content import Content

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Content):
    """`table` is the main table, `figures` the top of `result.json`, and `summary` the answer."""

    def plot(self, chart: int = 0) -> "Figure":
        """The result's main picture, or a later one, as a Plotly figure."""
        from studies.output.notebook import plot

        return plot(self, chart)

    def _repr_html_(self) -> str:
        from studies.output.notebook import result_html

        return result_html(self)

    def __repr__(self) -> str:
        return "\n".join([*self.summary, "", repr(self.table)])
