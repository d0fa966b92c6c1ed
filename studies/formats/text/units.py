"""Times and rates as people write them, turned into seconds."""

import math
import re
from decimal import Decimal

from evaluators.errors import InputError
from studies.formats.text.items import PART, known_items, speed_items, spelled_out
from studies.formats.text.numerals import NUMERAL, in_plain_signs, parse_numeral

DAY = 86400
_SPELLINGS: dict[str | int, str] = {
    "0.001": "ms msec millisecond milliseconds",
    1: "s sec secs second seconds sek sekunden seg secondes с сек 秒 초",
    60: "min mins minute minutes minuten minutos мин 分 分钟 분",
    3600: "h hr hrs hour hours std stunden heures horas ч час 小时 時間 시간",
    DAY: "d day days",
    7 * DAY: "wk week weeks",
    365 * DAY: "yr year years",
}
SECONDS = {word: Decimal(size) for size, words in _SPELLINGS.items() for word in words.split()}
PER = r"(?:/|\bper\b|\ban?\b)"
CLOCK = re.compile(
    r"(?:([0-9]+) days?,? )?([0-9]+):([0-5][0-9])(?::([0-5][0-9]))?([.,][0-9]+)? ?([^\W\d]*)"
)
CLOCK_UNITS = {"h:mm": 60, "hh:mm": 60, "m:ss": 1, "mm:ss": 1, "h:mm:ss": None, "hh:mm:ss": None}
CLOCK_UNITS |= {"min:sec": 1, "min:s": 1, "mm:sec": 1, "h:min": 60}

_EVENT = rf"(?:{PART}|failures?|repairs?|stops?|breakdowns?|1)"
_RATE = re.compile(
    rf"(?:{_EVENT} ?)?{PER} ?(10*|1e[1-9])? ?([^\W\d]+)(?: ?{PER} ?machine)?|([^\W\d]+) ?\^?-1"
)
_TIME = re.compile(rf"([^\W\d]+)\.?(?: ?{PER} ?(?:{PART}|machine)| each| ea\.?)?")
_SPEED = re.compile(rf"([^\W\d]+3?)\.? ?({PER}.*)")
_TIME_EACH = re.compile(rf"([^\W\d]+)\.? ?{PER} ?([^\W\d]+)")
_TERM = re.compile(rf"({NUMERAL}) ?([^\W\d]+)\.? ?")
_QUANTITY = re.compile(rf"({NUMERAL})\s*(.*)", re.DOTALL)


def time_size(unit: str) -> Decimal | None:
    """Seconds in a unit such as "min" or "s/part", or None if it is no unit of time."""
    match = _TIME.fullmatch(unit.lower())
    return SECONDS.get(match[1]) if match else None


def rate_period(unit: str) -> Decimal | None:
    """Seconds in which a unit such as "parts/h" counts, or None if it is no rate."""
    match = _RATE.fullmatch(re.sub(r"^[jpu]ph$", "/h", unit.lower()))
    size = SECONDS.get(match[2] or match[3]) if match else None
    return size * Decimal(match[1] or 1) if match and size else None


def pace(unit: str) -> tuple[Decimal, bool, str] | None:
    """For "cans/min" or "s/kg": the seconds in its time, whether it is a speed, and its items."""
    unit = spelled_out(unit)
    if (each := _TIME_EACH.fullmatch(unit)) and each[1] in SECONDS:
        items = known_items(each[2])
        return (SECONDS[each[1]], False, items) if items else None
    if (speed := _SPEED.fullmatch(unit)) and (period := rate_period(speed[2])):
        items = speed_items(speed[1])
        return (period, True, items) if items else None
    return None


def period_name(seconds: Decimal | None) -> tuple[str, float]:
    """The name and the length of a unit of time. An unusual one gives the hour."""
    name = next((n for n in ("s", "min", "d", "week", "year") if SECONDS[n] == seconds), "h")
    return name, float(SECONDS[name])


def not_a_time_unit(unit: str) -> str:
    if re.search(r"(?<![^\W\d])m\b(?! ?/ ?(?:min|s|h)\b)", unit.lower()):
        return "the unit 'm' is ambiguous: it may be minutes, months or metres. Write min."
    return f"'{unit}' is not a unit of time. Write s, min, h or d."


def unit_seconds(unit: str) -> float:
    return float(_size(unit))


def spelled_seconds(text: str, decimal: str | None, header: str = "") -> Decimal | None:
    """Seconds in "0:05:08" or "1 h 30 min", or else None. `header` is the unit of its column."""
    if clock := CLOCK.fullmatch(text):
        return _clock_seconds(clock, header)
    terms = _TERM.findall(text)
    if len(terms) < 2 or _TERM.sub("", text) or re.search("[-+]", text):
        return None
    sizes = [_size(unit) for _, unit in terms]
    if sizes != sorted(set(sizes), reverse=True):
        return None
    return sum((parse_numeral(n, decimal) * _size(unit) for n, unit in terms), Decimal())


def parse_time(value: object, unit: str | None = None) -> float:
    """Seconds in a time such as "59 min". `unit` is that of a bare number."""
    text = in_plain_signs(str(value))
    seconds = spelled_seconds(text, _usual_mark(text))
    if seconds is None:
        number, own = _split(text, "59 min")
        if not (stated := own or unit):
            raise InputError(
                f'the time {text} has no unit. Write it as "{text} s", with s, min or h.'
            )
        seconds = number * _size(stated)
    return finite(seconds, text)


def parse_rate(value: object) -> float:
    """Events a second in a rate such as "0.3 /h"."""
    text = in_plain_signs(str(value))
    number, unit = _split(text, "0.3 /h")
    period = rate_period(unit)
    if period is None:
        problem = "has no unit" if not unit else f"has the unit '{unit}', which is not a rate's"
        raise InputError(f'the rate {text} {problem}. Write it as "{number} /h", /min or /s.')
    return finite(number / period, text)


def is_rate(text: str) -> bool:
    """Whether a quantity such as "0.3 /h" is a rate."""
    match = _QUANTITY.fullmatch(in_plain_signs(text))
    return bool(match and rate_period(match[2]))


def states_a_time(text: str) -> bool:
    """Whether a text such as "5 min" or "0:05:08" is a time or a rate, with its unit."""
    unit = match[2] if (match := _QUANTITY.fullmatch(text[:100])) else ""
    return bool(CLOCK.fullmatch(text) or time_size(unit) or rate_period(unit))


def finite(number: Decimal, text: str) -> float:
    if math.isinf(value := float(number)):
        raise InputError(f"{text} is too large. Check the number.")
    return value


def _size(unit: str) -> Decimal:
    size = time_size(unit.strip())
    if size is None:
        raise InputError(not_a_time_unit(unit))
    return size


def _clock_seconds(clock: re.Match[str], header: str) -> Decimal:
    days, first, second, third, fraction, unit = clock.groups()
    rest = Decimal("0" + (fraction or "").replace(",", "."))
    whole = int(first) * 60 + int(second)
    last_field = {60: 1, 3600: 60}.get(int(_size(unit))) if unit else CLOCK_UNITS.get(header)
    if third == "00" and int(first) and not (days or rest):
        # Excel keeps a typed 12:30 as it is, but makes 45:00:00 of 45:00. Others always add :00.
        if last_field == 1 and int(first) >= 24:
            return Decimal(whole)
        if last_field == 1 or (int(first) >= 24 and not unit and time_size(header) == 60):
            third = last_field = None
    if third:
        return int(days or 0) * DAY + whole * 60 + int(third) + rest
    if fraction:  # a stopwatch's 5:08.4; nobody writes tenths of a minute so
        last_field = 1
    if last_field is None or days:
        cure = f"Write {int(first)} min {int(second)} s or {int(first)} h {int(second)} min."
        raise InputError(
            f"'{clock[0]}' is ambiguous: it may be minutes and seconds, or hours and minutes. "
            + (
                cure
                if clock[4] or int(first) >= 24
                else f"Write 0:{first:0>2}:{second} or {first}:{second}:00."
            )
        )
    return (whole + rest) * last_field


def _usual_mark(text: str) -> str | None:
    """TOML's numbers have a decimal point, so only a comma can be ambiguous."""
    return None if "," in text else "."


def _split(text: str, example: str) -> tuple[Decimal, str]:
    match = _QUANTITY.fullmatch(text)
    if not match:
        raise InputError(f"'{text}' is not a number with a unit, such as \"{example}\".")
    number = parse_numeral(match[1], _usual_mark(text))
    if number < 0:
        raise InputError(f"{text} is negative. Give a value of 0 or more.")
    return number, match[2]
