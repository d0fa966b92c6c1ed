"""What a number in a workbook means, by its format: a duration, a percentage, a date, a unit."""

import datetime
import functools
import re
from dataclasses import replace
from decimal import Decimal

from openpyxl.utils.datetime import from_excel

from studies.formats.tables.sources.grid import Cell, Quantity, date_fault
from studies.formats.text.units import DAY, rate_period, time_size

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]')
_LAST_DATE = 2_900_000  # days; Excel ends with the year 9999


def formatted(cell: Quantity, number_format: str, epoch: datetime.datetime) -> Cell:
    codes, literal = _parts(number_format[:255])
    if re.search("[hs]|\\[m", codes) and "y" not in codes:
        return _duration(cell, codes)
    if re.search("[dmy]", codes):
        is_date = 1 <= cell.number < _LAST_DATE
        return date_fault(
            str(from_excel(float(cell.number), epoch))[:10] if is_date else cell.shown
        )
    if "%" in codes:
        return Quantity(cell.number * 100, f"{float(cell.number):.4%}", "%")
    if re.fullmatch("00+", codes) and cell.shown.isdigit():  # operation 010
        return replace(cell, shown=cell.shown.zfill(len(codes)))
    if time_size(literal) or rate_period(literal) or literal in ("%", "m"):
        return Quantity(cell.number, f"{cell.shown} {literal}", literal)
    return cell


@functools.lru_cache(maxsize=1024)
def _parts(number_format: str) -> tuple[str, str]:
    """The codes for a positive number, and the words that are shown beside it."""
    section = number_format.lower().split(";")[0].replace("general", "#")
    literal = "".join(quoted + escaped for quoted, escaped in _LITERAL.findall(section))
    return _LITERAL.sub("", section).strip(), literal.strip()


def _duration(days: Quantity, codes: str) -> Cell:
    # A fraction of a day is not exact in binary, and Excel keeps no less than milliseconds.
    seconds = Decimal(repr(round(float(days.number) * DAY, 6)))
    if not seconds.is_finite():
        return days.shown + " d"
    minutes, rest = divmod(float(seconds), 60)
    clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
    if not re.search(r"[s\[]", codes) and not rest and seconds > 0:
        return clock  # whoever typed 5:08 may have meant minutes, though Excel took it for hours
    return Quantity(seconds, f"{clock}:{rest:02.0f}", "s")
