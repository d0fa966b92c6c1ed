"""The mapping file, which groups, renames or ignores the reasons of a log."""

import re
from typing import NamedTuple, Unpack

from evaluators.errors import InputError, nearest, warn
from studies.formats.logs import words
from studies.formats.tables import Column, Reading, Row, Source, read_table
from studies.formats.text.headers import name_key

COLUMNS = (
    Column(
        "reason",
        "text",
        "a reason or a state as it is logged, in which * stands for any text",
        required=True,
        aliases=("code", "reason_code", "logged", "logged_as", "from", "state"),
    ),
    Column(
        "cause",
        "text",
        "its cause in the line table, or ignore, unscheduled, starved, blocked, waiting or running",
        required=True,
        aliases=("group", "to", "new_name", "name", "category", "action", "treat_as"),
    ),
    Column("station", "text", "the only station at which this row holds"),
)
NO_REASON = "(no reason)"
_ROLES = {word: word for word in (words.RUNNING, words.STARVED, words.BLOCKED, words.WAITING)}
_ROLES |= {"unscheduled": words.UNSCHEDULED, "ignore": words.IGNORED, "ignored": words.IGNORED}


class Meaning(NamedTuple):
    reason: str  # as it is logged
    role: str
    cause: str  # under which it is fitted


def read_mapping(source: Source, **reading: Unpack[Reading]) -> list[Row]:
    return read_table(source, COLUMNS, **reading)


class Reasons:
    """The first row that fits a reason counts. Without one, the reason's own words decide."""

    def __init__(self, source: Source | None) -> None:
        self._rows = [] if source is None else read_mapping(source)
        self._patterns = [_pattern(row.values["reason"]) for row in self._rows]
        self._used: set[int] = set()
        self._met: set[str] = set()

    def meaning(self, station: str, reason: str, state: str, *, of_change: bool) -> Meaning:
        """`of_change` says that each row of the log is a change of state."""
        name = reason or state or NO_REASON
        self._met.add(name)
        stated, of_state = None, words.STOP
        if state and reason:
            stated, of_state = (
                self._mapped(station, state),
                words.role_beside(state, of_change=of_change),
            )
        if (_ROLES.get(stated.lower()) if stated else of_state) == words.RUNNING:
            return Meaning(state, words.RUNNING, state)  # the last stop's reason may still stand
        if cause := self._mapped(station, name) or stated:
            return Meaning(name, _ROLES.get(cause.lower(), words.STOP), cause)
        role = words.role_of(name, of_change=of_change)
        return Meaning(name, of_state if role == words.STOP else role, name)

    def warn_of_unused(self) -> None:
        unused = [row for at, row in enumerate(self._rows) if at not in self._used]
        for row in unused[:3]:
            reason = row.values["reason"]
            cure = "Check its station, and the rows above it."
            cure = cure if reason in self._met else nearest(reason, sorted(self._met)[:2000])
            warn(f"{row.where}: '{reason}' applies to no row of the log. {cure}")
        if unused[3:]:
            warn(f"{unused[0].table}: {len(unused)} rows in all apply to no row of the log.")

    def _mapped(self, station: str, text: str) -> str | None:
        for at, (row, pattern) in enumerate(zip(self._rows, self._patterns, strict=True)):
            place = row.values.get("station")
            if pattern.fullmatch(text) and (not place or name_key(place) == name_key(station)):
                self._used.add(at)
                return str(row.values["cause"])
        return None


def _pattern(reason: str) -> re.Pattern[str]:
    if reason.count("*") > 3:
        raise InputError(f"the reason '{reason}' of the mapping has more than three *. Use fewer.")
    return re.compile(".*".join(map(re.escape, reason.split("*"))), re.IGNORECASE | re.DOTALL)
