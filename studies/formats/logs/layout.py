"""Which column of a log is which, by its header and by what its cells hold."""

import re
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from evaluators.errors import InputError, warn
from studies.formats.logs.columns import NAMED, Header, duration_unit
from studies.formats.logs.stamps import days_of, read_stamps
from studies.formats.logs.words import DATE, LAST_RESORT, NEVER_READ, plain
from studies.formats.tables.sources.grid import quoted
from studies.formats.tables.sources.long_tables import Texts
from studies.formats.tables.suggestions import option
from studies.formats.tables.vocabulary import Heading
from studies.formats.text.literal_text import NOTHING
from studies.formats.text.units import states_a_time

_CONTENTS = {  # that each column may have
    "start": ("stamp", "time"),
    "end": ("stamp", "time"),
    "date": ("date",),
    "end_date": ("date",),
    "duration": ("number", "time", "span"),
}


class Layout:
    """`columns` gives the position of each column that is read."""

    def __init__(
        self, header: Header, sample: Mapping[int, Texts], is_station: Callable[[str], bool] | None
    ) -> None:
        self._name, self._vocabulary = header.table.top.name, header.vocabulary
        self._cells = {at: _filled(cells) for at, cells in sample.items()}
        self.headings = {at: header.headings.get(at, Heading("")) for at in sample}
        self._holds = {at: _contents(self._cells[at], self.headings[at]) for at in sample}
        self.columns: dict[str, int] = {}
        self._as_told()
        self._by_header()
        self._times_by_contents()
        self._names_by_contents(is_station)
        self._check()

    def _as_told(self) -> None:
        told = {h.column.name: at for at, h in self.headings.items() if h.column and h.rank < 0}
        for theirs, ours in self._vocabulary.mapped.items():
            if ours.column and ours.column.name not in told:
                raise InputError(
                    f"{self._name}: there is no column {quoted(theirs)}, which --column names. "
                    + self._listed()
                )
        self.columns |= told

    def _by_header(self) -> None:
        """Of two columns for one thing, the surer is read, or the one that tells more apart."""
        claims = []
        for at, heading in self.headings.items():
            if heading.column is None or heading.rank < 0:
                continue
            name, holds = heading.column.name, self._holds[at]
            if holds == "date":
                name = {"start": "date", "end": "end_date"}.get(name, name)
            elif holds == "number" and name in ("start", "end") and self._is_packed_time(at):
                holds = self._holds[at] = "time"
            fits = holds in _CONTENTS.get(name, ("text", "number")) or (name, holds) == ("end", "")
            if fits:
                claims.append((heading.rank, -len(set(self._cells[at])), at, name))
        for *_, at, name in sorted(claims):
            self.columns.setdefault(name, at)
        # Beside a code, its text or its group may show that a row is a wait.
        for *_, at, name in sorted(claims):
            if name == "cause" and at not in self.columns.values():
                self.columns.setdefault("state", at)

    def _times_by_contents(self) -> None:
        columns = self.columns
        for at in self._free("stamp") + self._free("time"):
            title = self.headings[at].title
            if "start" not in columns:
                columns["start"] = at
            elif (
                not {"end", "duration"} & columns.keys()
                and self._holds[at] == self._holds[columns["start"]]
            ):
                first, second = (self._instants(c) for c in (columns["start"], at))
                later = np.mean(second[: len(first)] >= first[: len(second)]) > 0.5
                if self._holds[at] == "time" and not later:
                    columns["duration"] = at
                else:
                    columns["start"], columns["end"] = (columns["start"], at)[:: 1 if later else -1]
                    title = self.headings[columns["end"]].title
                self._guessed("duration" if "duration" in columns else "end", title)
        for name in ("date", "end_date") if "end" in columns else ("date",):
            for at in self._free("date")[: name not in columns]:
                columns[name] = at
        timed = [at for at in self._free("number") if duration_unit(self.headings[at].title)]
        for at in (self._free("span") + timed)[: not {"end", "duration"} & columns.keys()]:
            columns["duration"] = at
        for time, date in (("start", "date"), ("end", "end_date")):
            if time not in columns or self._holds[columns[time]] == "stamp":
                columns.pop(date, None)

    def _names_by_contents(self, is_station: Callable[[str], bool] | None) -> None:
        columns = self.columns
        places = [columns[name] for name in ("station", "machine") if name in columns]
        if is_station and not any(self.headings[at].rank < 0 for at in places[:1]):
            known = {
                at: np.mean([*map(is_station, self._cells[at][:500])])
                for at in places + self._free("text") + self._free("number")
                if len(self._cells[at])
            }
            best = max(known, key=lambda at: known[at], default=None)
            if best is not None and known[best] and not any(known.get(at) for at in places[:1]):
                columns["station"] = best
        if not {"station", "machine"} & columns.keys():
            free = self._free("text")
            likely = [at for at in free if re.search(LAST_RESORT["station"], self._words(at))]
            for at in (likely or free)[:1]:
                columns["station"] = at
                self._guessed("station", self.headings[at].title)
        stations = tuple(set(self._cells.get(columns.get("station", -1), ())))
        for at in self._free("text") if "machine" not in columns else ():
            if all(name.startswith(stations) for name in set(self._cells[at])):
                columns["machine"] = at
        if not {"cause", "state"} & columns.keys() and (free := self._free("text")):
            columns["cause"] = max(free, key=lambda at: len(set(self._cells[at])))
            self._guessed("cause", self.headings[columns["cause"]].title)

    def _check(self) -> None:
        columns = self.columns
        is_dated = "date" in columns or self._holds.get(columns.get("start", -1)) != "time"
        is_ended = self._holds.get(columns.get("end", -1)) == "stamp"
        needed = {
            "start": "start" in columns or ("duration" in columns and is_ended),
            "date": is_dated,
            "station": bool({"station", "machine"} & columns.keys()),
            "end": bool({"end", "duration", "state", "cause"} & columns.keys()),
        }
        if missing := [NAMED[name] for name, is_there in needed.items() if not is_there]:
            lacks = " and no column ".join(f"'{c.name}' ({c.meaning})" for c in missing)
            raise InputError(
                f"{self._name}: there is no column {lacks} that can be read. {self._listed()} A "
                "stop log has a row for each stop or change of state. Say which column is which:"
                f"\n  {' '.join(option(c.name, 'HEADER') for c in missing)}"
            )

    def _free(self, holds: str) -> list[int]:
        return [
            at
            for at, heading in self.headings.items()
            if self._holds[at] == holds
            and at not in self.columns.values()
            and heading.rank >= 0
            and not re.search(NEVER_READ, self._words(at))
        ]

    def _words(self, at: int) -> str:
        return plain(self.headings[at].title)

    def _is_packed_time(self, at: int) -> bool:
        return "date" in self._holds.values() and not duration_unit(self.headings[at].title)

    def _instants(self, at: int) -> np.ndarray:
        stamps = read_stamps(self._cells[at])
        return np.nan_to_num(np.fmax(days_of(stamps, "dmy"), days_of(stamps, "mdy"))) + stamps.time

    def _guessed(self, name: str, title: str) -> None:
        warn(
            f"{self._name}: the column {quoted(title)} is read as {name}, by what it holds. "
            f"If another is meant, give {option(name, 'HEADER')}."
        )

    def _listed(self) -> str:
        titles = [quoted(heading.title) for heading in self.headings.values() if heading.title]
        return f"The header is {', '.join(titles[:12])}{', ...' * (len(titles) > 12)}."


def _filled(cells: Texts) -> Texts:
    return np.array([c for c in cells if c.strip().lower() not in {*NOTHING, "null"}], object)


def _contents(cells: Texts, heading: Heading) -> str:
    """What most cells of a column are. It is "" if the column is empty."""
    if not len(cells):
        return ""
    stamps = read_stamps(cells)
    dated = ~np.isnan(days_of(stamps, "dmy")) | ~np.isnan(days_of(stamps, "mdy"))
    texts = pd.Series(cells[:200]).str.strip()
    numbers = texts.str.fullmatch(r"-?[\d' ]+([.,]\d+)?").mean()
    # A bare number may be a count of days or of seconds, but only under a header that allows it.
    name = heading.column.name if heading.column else ""
    is_of_time = name in ("start", "end", "date", "end_date") or re.search(
        DATE, plain(heading.title)
    )
    if dated.mean() > 0.5 and (numbers < 0.5 or (is_of_time and name != "duration")):
        return "stamp" if (stamps.time[dated] > 0).any() else "date"
    shares = {
        "time": (stamps.time >= 0).mean(),
        "number": texts.str.fullmatch(r"-?[\d.,' ]+").mean(),
        "span": texts.map(
            lambda t: states_a_time(t) or bool(re.match(r"\d+ ?[hm]\w* ?\d|PT\d", t))
        ).mean(),
    }
    return next((kind for kind, share in shares.items() if share > 0.5), "text")
