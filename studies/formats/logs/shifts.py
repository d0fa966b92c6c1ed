"""A week's shifts, from a text such as "Mon-Fri 06:00-22:00; Sat 06:00-14:00"."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from evaluators.errors import InputError
from evaluators.model.designs import Floats
from studies.formats.logs.words import plain
from studies.formats.text.units import DAY

WEEK = 7 * DAY
DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
FIRST_MONDAY = 4 * DAY  # of 1970
_NAMES = (
    "monday montag lundi lunes lunedi",
    "tuesday tues dienstag mardi martes martedi",
    "wednesday mittwoch mercredi miercoles mercoledi",
    "thursday thurs donnerstag jeudi jueves giovedi",
    "friday freitag vendredi viernes venerdi",
    "saturday samstag samedi sabado sabato",
    "sunday sonntag dimanche domingo domenica",
)
_SHORTHANDS = {
    r"24 ?[/x] ?7|daily|every day": "mon-sun",
    r"24 ?[/x] ?5|weekdays": "mon-fri",
    r" *(?:[–—−]|\.\.|\bto\b|\bbis\b) *| *- *": "-",
}
_TIME = r"\d\d?(?:[:.h]?\d\d)?(?::00)?(?: ?[ap]m\b|h\b)?"
_DAY = r"[^\W\d]{2,}"
_DATE = r"\d{4}-\d\d-\d\d"
_TOKEN = re.compile(
    rf"[\s,;+&:]*(?:and\b ?)?(?:(?:except )?(?P<dates>{_DATE})(?:-(?P<last>{_DATE}))?"
    rf"|(?P<day>{_DAY}) (?P<opens>{_TIME})-(?![ap]m\b)(?P<last_day>{_DAY}) (?P<closes>{_TIME})"
    rf"|(?P<start>{_TIME})-(?P<end>{_TIME})|(?P<first>{_DAY})(?:-(?P<final>{_DAY}))?)[\s,;.]*"
)
_EXAMPLE = 'Write it as "Mon-Fri 06:00-22:00; Sat 06:00-14:00; except 2026-05-01".'


class Shifts(NamedTuple):
    windows: tuple[tuple[float, float], ...]  # in seconds from Monday's midnight
    closed: tuple[tuple[float, float], ...] = ()  # no shift begins in these spans of the calendar

    def between(self, first: float, last: float) -> tuple[Floats, Floats]:
        """The start and the end of each shift that reaches into that time, by the plant's clock."""
        weeks = np.arange((first - FIRST_MONDAY) // WEEK - 1, (last - FIRST_MONDAY) // WEEK + 1)
        spans = FIRST_MONDAY + WEEK * weeks[:, None, None] + np.array(sorted(self.windows))
        start, end = spans.reshape(-1, 2).T
        kept = (end > first) & (start <= last)
        for low, high in self.closed:
            kept &= (start < low) | (start >= high)
        return start[kept], end[kept]


def parse_shifts(text: str) -> Shifts:
    rest = text.lower().strip()
    for pattern, meaning in _SHORTHANDS.items():
        rest = re.sub(pattern, meaning, rest)
    windows: list[tuple[float, float]] = []
    days: list[int] = []
    closed, has_hours = [], False
    while rest:
        if not (token := _TOKEN.match(rest)):
            raise InputError(f"--shifts: '{rest.strip()[:40]}' is not understood. {_EXAMPLE}")
        rest = rest[token.end() :]
        if token["dates"]:
            closed.append((date_of(token["dates"]), date_of(token["last"] or token["dates"]) + DAY))
        elif token["day"]:
            start = _day(token["day"]) * DAY + _time(token["opens"])
            end = _day(token["last_day"]) * DAY + _time(token["closes"])
            windows.append((start, start + ((end - start) % WEEK or WEEK)))
        elif token["start"]:
            start = _time(token["start"])
            length = (_time(token["end"]) - start) % DAY or DAY
            windows += [(d * DAY + start, d * DAY + start + length) for d in days or range(7)]
            has_hours = True
        else:
            first, last = _day(token["first"]), _day(token["final"] or token["first"])
            days = [] if has_hours else days
            days += [(first + k) % 7 for k in range((last - first) % 7 + 1)]
            has_hours = False
    windows += [] if has_hours else [(day * DAY, (day + 1) * DAY) for day in days]
    if not windows:
        raise InputError(f"--shifts names no shift. {_EXAMPLE}")
    return Shifts(tuple(windows), tuple(closed))


def date_of(text: str, option: str = "--shifts") -> float:
    """Seconds since 1970, by the plant's clock."""
    try:
        moment = datetime.datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{option}: '{text}' is not a date. Write it as 2026-03-27.") from None
    return moment.replace(tzinfo=datetime.UTC).timestamp()


def _day(word: str) -> int:
    word = {"do": "thu", "di": "tue", "mi": "wed"}.get(word, plain(word))
    for day, names in enumerate(_NAMES):
        if any(name.startswith(word) for name in names.split()):
            return day
    raise InputError(f"--shifts: '{word}' is not a day of the week. {_EXAMPLE}")


def _time(text: str) -> float:
    digits = re.sub(r"\D", "", text)
    digits = digits[:-2] if text.count(":") == 2 else digits
    hour, minute = (int(digits[:-2]), int(digits[-2:])) if digits[2:] else (int(digits), 0)
    if minute > 59 or 60 * hour + minute > (779 if text.endswith("m") else 1440):
        raise InputError(f"--shifts: '{text}' is not a time of day. {_EXAMPLE}")
    hour = hour % 12 + 12 * text.endswith("pm") if text.endswith("m") else hour
    return DAY if (hour, minute) == (23, 59) else 3600.0 * hour + 60 * minute
