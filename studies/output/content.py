"""What a result holds: plain figures and tables, from which every writer works."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from evaluators.model.line import Line, SpeedUnit
from evaluators.model.station import Station
from studies.version import __version__


@dataclass(frozen=True, eq=False)
class View:
    """A small table for people, in the terminal and the report.

    Columns keep their plain names and numbers; `studies.output.labels` titles and rounds them.
    """

    title: str
    table: pd.DataFrame
    transposed: bool = False  # a row for each column; the first column gives the headings
    note: str = ""
    check: bool = False  # part of the simulation check, which closes the report
    main: bool = False  # shown in the terminal without --verbose; the first is, if none is marked


@dataclass(frozen=True)
class Mark:
    """A point to name on a chart; with only `x` or only `y`, a line across it."""

    label: str
    x: float | str | None = None
    y: float | None = None


@dataclass(frozen=True, eq=False)
class Chart:
    """What to draw: the columns `y` of `table` against `x`, a curve for each value of `group`."""

    title: str
    style: Literal["line", "step", "points", "bar", "stacked_bar", "ranking", "histogram"]
    table: pd.DataFrame
    x: str
    y: tuple[str, ...]
    y_title: str = ""  # with its unit; the label of the first `y` if empty
    x_title: str = ""
    group: str | None = None
    overlay: tuple[str, ...] = ()  # columns drawn as lines over the bars
    floor: str = ""  # the column of where each bar begins, which makes a waterfall
    marks: tuple[Mark, ...] = ()
    log_y: bool = False
    log_x: bool = False
    note: str = ""  # how to read it
    group_title: str = ""


@dataclass(frozen=True, eq=False)
class DesignDetails:
    """The line of each design of a front, and where its stations' time goes.

    `stations` has a row for each station of each design, in order: `design` (from 0), `entry` (of
    the catalogue), `machines`, `buffer`, `spares`, `shared_spares` (of its machine type),
    `pallets` (if the line has any), `bottleneck`, and the shares `busy`, `starved`, `blocked` and
    `down`. `shared` has a row for each design, with the columns `crew_size.NAME`, `crew_cost.NAME`,
    `upgrade.NAME` and `batch.NAME`.
    """

    catalogue: tuple[Station, ...]
    notes: tuple[str, ...]  # one for each entry of the catalogue, such as its tasks
    stations: pd.DataFrame
    shared: pd.DataFrame = field(default_factory=pd.DataFrame)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Content:
    """`table` is the main table, `figures` the top of `result.json`, and `summary` the answer."""

    kind: str
    table: pd.DataFrame
    figures: Mapping[str, Any]
    summary: tuple[str, ...]
    lead: int | None = None  # how many sentences of the summary the terminal shows in brief
    title: str = ""
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # each saved as <name>.csv
    lines: Mapping[str, Line] = field(default_factory=dict)  # each saved as a line table
    sketch: tuple[str, ...] = ()  # a line drawn in letters, for the terminal
    views: tuple[View, ...] = ()
    charts: tuple[Chart, ...] = ()
    headline: Mapping[str, Any] = field(default_factory=dict)  # the few figures that lead a report
    input_views: tuple[View, ...] = ()  # inputs that close the report and the workbook
    designs: DesignDetails | None = None  # of a front: one for each row of `table`
    today: DesignDetails | None = None  # its figures are `figures["today"]`
    method: tuple[str, ...] = ()  # how it was computed and checked, and what that assumes
    warnings: tuple[str, ...] = ()
    inputs: Mapping[str, Any] = field(default_factory=dict)
    seed: int | None = None
    partial: bool = False
    version: str = __version__

    @property
    def speed_unit(self) -> SpeedUnit | None:
        """The unit in which its line was given, if that was in speeds."""
        return next((line.speed_unit for line in self.lines.values() if line.speed_unit), None)

    def to_dict(self) -> dict[str, Any]:
        """What `result.json` holds, and `--json` prints."""
        return {
            "format": 1,
            "kind": self.kind,
            **self.figures,
            "summary": self.summary,
            "warnings": self.warnings,
            "partial": self.partial,
            "seed": self.seed,
            "version": self.version,
            "inputs": self.inputs,
        }
