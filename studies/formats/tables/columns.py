"""How a table declares a column, and which units each kind of column takes."""

import re
import unicodedata
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import Literal

from studies.formats.text.items import PART, known_items, speed_items
from studies.formats.text.units import (
    CLOCK_UNITS,
    PER,
    not_a_time_unit,
    pace,
    rate_period,
    time_size,
)

Kind = Literal["text", "count", "number", "money", "fraction", "time", "list"]


@dataclass(frozen=True)
class Column:
    """One input column. Times come back in seconds, and a list as a tuple of texts."""

    name: str
    kind: Kind
    meaning: str
    required: bool = False
    aliases: tuple[str, ...] = ()  # of two text columns, the one named earlier is read
    _: KW_ONLY
    rates: tuple[str, ...] = ()  # the names under which a time is given as its inverse
    tentative: bool = False  # whether a cell that cannot be read is left to the caller, as a fault
    may_be_empty: bool = False  # whether a required column needs only its header
    unlimited: bool = False  # whether a cell may be `inf`
    yearly: bool = False  # whether money is paid each year
    of_items: bool = False  # whether its unit may name goods, as "cans/min" and "(kg)" do
    varies: bool = False  # whether a time such as Uniform(20, 60) counts for more than its mean

    @property
    def is_numeric(self) -> bool:
        return self.kind not in ("text", "list")


@dataclass(frozen=True)
class Unit:
    """A number in this unit is worth `size` times itself or, as a rate, `size` over itself."""

    label: str
    size: Decimal = Decimal(1)
    is_rate: bool = False
    currency: str = ""
    items: str = ""  # that it counts, such as "bottles"


PERCENT = Unit("%", Decimal("0.01"))

_CURRENCIES = {"€": "eur", "euro": "eur", "euros": "eur", "£": "gbp", "$": "usd", "us$": "usd"}
_CURRENCIES |= {"dollar": "usd", "dollars": "usd", "₹": "inr", "rs": "inr", "₩": "krw"}
_CURRENCIES |= {"¥": "¥", "jpy": "¥", "cny": "¥", "rmb": "¥", "元": "¥", "円": "¥"}
_CODES = (
    "aed ars aud brl cad chf czk dkk egp eur gbp hkd huf idr ils inr krw mxn myr nok nzd php pln "
    "ron rub sar sek sgd thb try twd uah usd vnd zar kr zł kč ft руб r$ c$ a$"
)
_CURRENCIES |= {code: code for code in _CODES.split()}
_MULTIPLES = {"k": 10**3, "thousand": 10**3, "thousands": 10**3, "000": 10**3, "1000": 10**3}
_MULTIPLES |= {"m": 10**6, "mio": 10**6, "million": 10**6, "millions": 10**6}
_MULTIPLES |= {"tsd": 10**3, "t": 10**3, "mn": 10**6, "lakh": 10**5, "万": 10**4, "": 1}
_NO_UNIT = re.compile(r"[-–—#]?|n/?a|no|num|number|count|qty|int|integer|text|name|id|ratio|0-1")
_COUNTED = re.compile(rf"{PART}|slots?|places?|positions?|pallets?|machines?|parallel|x")
_EACH = re.compile(rf"{PER} ?(?:machine|slot|place|position|bottle|can|kg|{PART})\b|\beach\b")
_A_YEAR = re.compile(rf"{PER} ?(?:year|yr|y|a|annum)\b|\bp\.? ?a\b\.?|\b(?:year|yearly|annual)\b")


def unit_of(text: str, column: Column) -> Unit | None:
    """The unit that a header or a cell states, or None if this column can have no such unit.

    Words that say nothing of the size, such as "-" or "pcs", give a unit with no label.
    """
    text = text.lower().strip()
    if _NO_UNIT.fullmatch(text.rstrip(".")):
        return Unit("")
    if column.kind == "time":
        found = pace(text) if column.of_items else None
        return Unit(text, *found[:2], items=found[2]) if found else _time_unit(text)
    if column.kind == "count":
        if _COUNTED.fullmatch(text.rstrip(".")):
            return Unit("")
        items = known_items(text.rstrip(".")) if column.of_items else None
        return Unit(text, items=items) if items else None
    if column.kind in ("number", "fraction") and text in ("%", "percent", "pct"):
        return PERCENT
    return _money_unit(text, column.yearly) if column.kind == "money" else None


def is_ornament(text: str, column: Column) -> bool:
    """Whether a cell's format says nothing of the size: a stray currency, or a word for a count."""
    if column.kind == "money":
        return False
    if (money := _money_unit(text, yearly=False)) is not None:
        return money.size == 1
    is_word = text.rstrip(".").isalpha() and not time_size(text) and speed_items(text) is not None
    return is_word and column.kind != "time"


def not_a_unit(text: str, column: Column) -> str:
    """Why `unit_of` gave None, and the cure."""
    if column.kind == "time":
        speed = " A speed is written as in parts/h, cans/min or bph." * column.of_items
        return not_a_time_unit(text) + speed
    is_timed = column.of_items and time_size(text)
    cure = {
        "count": "Give what it holds: that time by the speed" if is_timed else "Give a plain count",
        "money": "Give an amount per year" if column.yearly else "Give the price of one",
        "fraction": "Give a fraction or a percentage",
    }
    return f"'{text}' is not a unit of {column.name}. {cure.get(column.kind, 'Leave it out')}."


def _time_unit(text: str) -> Unit | None:
    if text in CLOCK_UNITS:
        return Unit(text)
    if size := time_size(text):
        return Unit(text, size)
    period = rate_period(text)
    return Unit(text, period, is_rate=True) if period else None


def _money_unit(text: str, yearly: bool) -> Unit | None:
    rest = re.sub(r"[ .,']", "", _EACH.sub("", _A_YEAR.sub("", text) if yearly else text))
    for word, size in _MULTIPLES.items():
        for sign in (rest.removeprefix(word), rest.removesuffix(word)):
            is_sign = len(sign) == 1 and unicodedata.category(sign) == "Sc"
            is_whole = len(sign) + len(word) == len(rest) and rest != "t"  # as in T€, but no tonne
            if is_whole and (not sign or is_sign or sign in _CURRENCIES):
                return Unit(text, Decimal(size), currency=_CURRENCIES.get(sign, sign))
    return None
