"""Dates and times of day as any country writes them, a whole column at a time.

Texts that differ only in their digits have one shape. Each shape is parsed once, and says where
the fields stand in all of its texts.
"""

import functools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from evaluators.errors import InputError, warn
from evaluators.model.designs import Floats
from studies.formats.logs.words import plain
from studies.formats.tables.sources.long_tables import Texts
from studies.formats.text.units import DAY

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = (
    "jan ene gen sty led oca",
    "feb fev lut uno sub",
    "mar mrz mrt maer bre",
    "apr avr abr kwi dub nis",
    "may mai mag mei maj kve",
    "jun juin giu cze haz",
    "jul juil lug lip tem",
    "aug aou ago sie srp agu",
    "sep set wrz zar eyl",
    "oct okt ott out paz rij eki",
    "nov lis kas",
    "dec dez dic gru pro des ara",
)
_TIME = re.compile(
    r"(?P<before>[上下]午|午[前後]|오[전후])? ?(?<![0:])(?P<hour>00?)(?::|h ?|[时時시] ?)"
    r"(?P<minute>00?)"
    r"(?:(?::|[分분m] ?)(?P<second>00?)(?:[.,:](?P<fraction>0+))?)?[分분秒초s]?"
)
_DOTTED_TIME = re.compile(
    r"(?:^|(?<=[ t-]))(?P<hour>00?)\.(?P<minute>00)(?:\.(?P<second>00)(?:\.(?P<fraction>0+))?)?$"
)
_PACKED_TIME = re.compile(r"(?<=^0{8})[t _-]?(?P<hour>00)(?P<minute>00)(?P<second>00)?(?!0)")
_AFTER = re.compile(
    r" *(?:(?P<half>[ap])\.? ?m\b\.?|uhr|h\b)? *(?P<zone>z\b|utc|gmt|[a-z]{1,3}t\b)? *"
    r"(?:(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?(?![-./0]))?"
)
_NUMBER = re.compile(r"0+(?:[.,]0+)?")
_ZEROS = str.maketrans("123456789", "0" * 9)
_LONGEST = 60  # characters
_EXCEL_1970 = 25569  # days
_FIELDS = ("first", "second", "third", "time", "offset")


class DateOrderError(InputError):
    """The dates fit both day/month and month/day, and the user must say which."""


class Stamps(NamedTuple):
    """For each text, NaN where it does not say. The date's fields are in the order written."""

    first: Floats
    second: Floats
    third: Floats
    time: Floats  # seconds since midnight
    offset: Floats  # seconds ahead of UTC
    is_open: np.ndarray  # whether the order of the date's fields is open; else it is ymd


class _Shape(NamedTuple):
    digits: dict[str, tuple[int, int]]  # where each field stands
    month: int = 0  # if it is named
    half: str = ""  # "a" or "p"
    sign: int = 0  # of its offset; 0 if it has none
    is_open: bool = False


def read_stamps(texts: Texts, *, of_day: bool = False) -> Stamps:
    """`of_day` says that a bare number is a time of day, such as 0.25 or 061500."""
    found = Stamps(*np.full((5, len(texts)), np.nan), np.zeros(len(texts), bool))  # type: ignore[call-arg]
    has_seconds = of_day and max(map(len, texts[:5000])) > 4
    for shape, rows in _by_shape(texts):
        if _NUMBER.fullmatch(shape.strip()) and (
            of_day or len(shape) not in (8, 12, 14) or "." in shape or "," in shape
        ):
            numbers = np.array([float(text.replace(",", ".")) for text in texts[rows]])
            values = _time_of_day(numbers, has_seconds) if of_day else _from_numbers(numbers)
        elif parsed := _parsed(shape):
            packed = "".join(texts[rows]).encode(
                "ascii", errors="replace"
            )  # a byte for each letter
            letters = np.frombuffer(packed, np.uint8).reshape(len(rows), -1)
            values, found.is_open[rows] = _from_digits(letters, parsed), parsed.is_open
        else:
            continue
        for name, value in values.items():
            getattr(found, name)[rows] = value
    return found


def date_order(columns: Sequence[tuple[Stamps, Texts]], stated: str | None, name: str) -> str:
    """The order in which the most dates exist. If two are equal in that, the user is asked."""
    if stated is not None and stated not in ORDERS:
        raise InputError(f"--dates is '{stated}'. Write dmy for day first, mdy or ymd.")
    if stated or not any(stamps.is_open.any() for stamps, _ in columns):
        return stated or "ymd"
    days = {o: np.concatenate([days_of(s, o)[s.is_open] for s, _ in columns]) for o in ORDERS[:2]}
    texts = np.concatenate([texts[stamps.is_open] for stamps, texts in columns])
    only = {
        a: texts[~np.isnan(days[a]) & np.isnan(days[b])] for a, b in (ORDERS[:2], ORDERS[1::-1])
    }
    fewer, more = sorted(only, key=lambda order: len(only[order]))
    if len(only[fewer]) > 0.01 * len(only[more]):
        raise InputError(
            f"{name}: '{only['dmy'][0]}' has the day first, and '{only['mdy'][0]}' the month. A "
            "spreadsheet may have changed some dates. Export the log again, with one form of date."
        )
    differing = texts[(days["dmy"] != days["mdy"]) & ~np.isnan(days["dmy"])]
    if len(only[more]) or not len(differing):
        return more
    if re.match(r"\D*\d+\. ?\d+\.", differing[0]):
        warn(f"{name}: '{differing[0]}' is read with the day first. If not, give --dates mdy.")
        return "dmy"
    raise DateOrderError(
        f"{name}: does '{differing[0]}' have the day first, or the month? Every date fits both. "
        "Give --dates dmy for day first, or --dates mdy for month first."
    )


def days_of(stamps: Stamps, order: str) -> Floats:
    """The seconds from 1970 to each date's midnight, or NaN if there is no such date."""
    year, month, day = (
        np.where(stamps.is_open, stamps[order.index(field)], stamps[at])
        for at, field in enumerate("ymd")
    )
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    exists = (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(exists, (year - 1970) * 12 + month - 1, 0).astype("datetime64[M]")
    first, next_first = ((months + k).astype("datetime64[D]").astype(float) for k in (0, 1))
    return np.where(exists & (first + day <= next_first), (first + day - 1) * DAY, np.nan)


def _by_shape(texts: Texts) -> Iterator[tuple[str, np.ndarray]]:
    shapes = "\0".join(texts).translate(_ZEROS).split("\0")
    if len(shapes) != len(texts):
        shapes = [text.translate(_ZEROS) for text in texts]
    codes, distinct = pd.factorize(np.array(shapes, object))
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    return ((s, rows) for s, rows in zip(distinct, groups, strict=False) if len(s) <= _LONGEST)


@functools.lru_cache(maxsize=4096)
def _parsed(shape: str) -> _Shape | None:
    text = "".join(" " if c.isspace() or len(c.lower()) > 1 else c.lower() for c in shape)
    clock = _TIME.search(text) or _PACKED_TIME.search(text)
    if not clock and (dotted := _DOTTED_TIME.search(text)):
        clock = dotted if dotted.start() else None  # alone, it is a date
    digits: dict[str, tuple[int, int]] = {}
    half, sign = "", 0
    if clock and (after := _AFTER.match(text, clock.end())):
        for match in (clock, after):
            spans = {name: match.span(name) for name in match.groupdict()}
            digits |= {n: span for n, span in spans.items() if text[slice(*span)].isdigit()}
        before = clock.groupdict().get("before")
        half = after["half"] or ("" if not before else "p" if set(before) & set("下後후") else "a")
        is_utc = after["zone"] in ("z", "utc")
        sign = -1 if after["sign"] == "-" else int(bool(after["sign"]) or is_utc)
        text = text[: clock.start()].ljust(after.end()) + text[after.end() :]
    numbers = [match.span() for match in re.finditer("0+", text)]
    sizes = [end - start for start, end in numbers]
    month = _named_month(text)
    if sizes == [8]:
        at = numbers[0][0]
        numbers, sizes = [(at, at + 4), (at + 4, at + 6), (at + 6, at + 8)], [4, 2, 2]
    if month and len(numbers) == 2 and max(sizes) in (2, 4):
        year, day = numbers if sizes[0] == 4 else numbers[::-1]
        return _Shape(digits | {"1": year, "3": day}, month, half, sign)
    if len(numbers) == 3 and sizes[1] <= 2 and (max(sizes[0], sizes[2]) == 4 or sizes[2] == 2):
        return _Shape(digits | dict(zip("123", numbers, strict=True)), 0, half, sign, sizes[0] < 4)
    return _Shape(digits, 0, half, sign) if clock and not re.search(r"\w", text) else None


def _named_month(text: str) -> int:
    """The last name counts, since "mar" may also be a Tuesday."""
    for word in reversed(re.findall("[a-z]{3,}", plain(text))):
        for number, names in enumerate(_MONTHS, 1):
            if word.startswith(tuple(names.split())):
                return number
    return 0


def _from_digits(letters: np.ndarray, shape: _Shape) -> dict[str, Floats]:
    def field(name: str) -> Floats:
        start, end = shape.digits.get(name, (0, 0))
        value = np.zeros(len(letters))
        for at in range(start, end):
            value = 10 * value + (letters[:, at] - 48)
        return value

    values = {}
    if "1" in shape.digits:
        values = {"first": field("1"), "second": field("2") + shape.month, "third": field("3")}
    if "hour" in shape.digits:
        hour, minute, second = field("hour"), field("minute"), field("second")
        if shape.half:
            hour = np.where(hour > 12, hour, hour % 12 + 12 * (shape.half == "p"))
        start, end = shape.digits.get("fraction", (0, 0))
        time = 3600 * hour + 60 * minute + second + field("fraction") / 10 ** (end - start)
        exists = (time <= DAY) & (minute < 60) & (second <= 60)
        values = {n: np.where(exists, v, np.nan) for n, v in (values | {"time": time}).items()}
    if shape.sign:
        values["offset"] = shape.sign * (3600 * field("zone_hour") + 60 * field("zone_minute"))
    return values


def _time_of_day(numbers: Floats, has_seconds: bool) -> dict[str, Floats]:
    """A spreadsheet's share of a day, or hours, minutes and seconds with no marks between them."""
    packed = numbers if has_seconds else 100 * numbers
    hour, minute, second = packed // 10000, packed // 100 % 100, packed % 100
    time = np.where(numbers < 1, np.round(numbers * DAY, 1), 3600 * hour + 60 * minute + second)
    exists = (time <= DAY) & (minute < 60) & (second < 60) & (numbers % 1 == 0)
    return {"time": np.where(exists | (numbers < 1), time, np.nan)}


def _from_numbers(numbers: Floats) -> dict[str, Floats]:
    """A spreadsheet's count of days, or Unix time in seconds or milliseconds."""
    ranges = [
        (low < numbers) & (numbers < high) for low, high in ((3e4, 8e4), (5e8, 5e9), (5e11, 5e12))
    ]
    forms = [np.round((numbers - _EXCEL_1970) * DAY, 1), numbers, numbers / 1000]
    seconds = np.select(ranges, forms, np.nan)
    dates = pd.DatetimeIndex(pd.to_datetime(seconds // DAY, unit="D"))
    fields = (dates.year, dates.month, dates.day, seconds % DAY, np.where(ranges[0], np.nan, 0))
    return {name: np.asarray(v, float) for name, v in zip(_FIELDS, fields, strict=True)}
