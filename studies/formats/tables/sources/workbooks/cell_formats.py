"""What a number in a workbook means, by its format: what the user sees, or else a fault."""

import datetime
import functools
import operator
import re
from decimal import Decimal
from typing import NamedTuple

from studies.formats.tables.sources.grid import (
    ELAPSED,
    Cell,
    Fault,
    Quantity,
    date_fault,
    duration,
    is_empty,
)
from studies.formats.text.units import DAY

# Those that change a meaning. The East Asian editions have 27 to 36 and 50 to 58.
BUILT_IN = dict.fromkeys([*range(14, 18), 22, *range(27, 37), *range(50, 59)], "yyyy")
BUILT_IN |= {9: "0%", 10: "0%", 18: "h:mm", 19: "h:mm:ss", 20: "h:mm", 21: "h:mm:ss"}
BUILT_IN |= {32: "h:mm", 33: "h:mm:ss", 45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss.0"}

_TOKEN = re.compile(
    r'"(?P<text>[^"]*)"?|\\(?P<letter>.)|\[\$(?P<currency>[^-\]]*)[^\]]*\]'
    r"|\[(?P<test>[<>=]+) *(?P<bound>-?\d+\.?\d*)\]|[_*].|\[(?![hms]+\])[^\]]*\]|am/pm|a/p"
    r"|(?P<general>general|standard|g/(?:標準|通用格式|표준))|(?P<code>e[-+]|.)",
    re.IGNORECASE | re.DOTALL,
)
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TESTS |= {"=": operator.eq, "<>": operator.ne}
_LONGEST = {"d": 32 * DAY, "h": DAY, "m": 3600, "s": 60}  # that a clock's first field can show
_LAST_DATE = 2_900_000  # days; Excel ends with the year 9999


class _Section(NamedTuple):
    pieces: list[tuple[str, str]]  # each is a code, or else a text that is shown as it stands
    test: tuple[str, Decimal] | None

    @property
    def codes(self) -> str:
        return "".join(code for code, _ in self.pieces).lower()

    def text(self, start: int = 0, end: int | None = None, *, with_codes: bool = False) -> str:
        """Letters beside digits are shown as they are, also without quotes."""
        pieces = self.pieces[start:end]
        return "".join(t or c * (with_codes and c not in ",.%()") for c, t in pieces)


def formatted(cell: Quantity, number_format: str, epoch: datetime.date) -> Cell:
    section = _section_for(cell.number, _sections(number_format[:255]))
    codes = re.sub(r"(?<=[s\]])[.,]0+", "", section.codes)  # tenths of a second
    if re.search("[0#?]", codes):
        return _number(cell, section)
    if re.search(r"[hs]|\[m", codes) and not re.search("y|d.*m.*h|m.*d", codes):
        return _duration(cell, codes, section.text().strip(": "))
    if re.search("[dmy]", codes):
        is_date = 1 <= cell.number < _LAST_DATE
        return date_fault(
            str(epoch + datetime.timedelta(int(cell.number))) if is_date else cell.shown
        )
    word = section.text().strip()  # such as "none" for 0
    return cell if is_empty(word) or not re.search(r"[^\W\d]{2}|∞", word) or "@" in codes else word


def _number(cell: Quantity, section: _Section) -> Cell:
    digits = [at for at, (code, _) in enumerate(section.pieces) if code and code in "0#?"]
    first, last = digits[0], digits[-1] + 1
    before, after = section.text(0, first, with_codes=True), section.text(last, with_codes=True)
    unit = " ".join(f"{before} {after}".lower().split()).strip("-+() ")
    unit = re.sub(r"^(?:[~≈]|ca\b\.?|approx\b\.?) ?", "", unit)
    scale = _Section(section.pieces[last:], None).codes.count(",")
    scale += len(re.findall(r",(?=,*\.)", section.codes))
    number, shown = cell.number / 1000**scale, cell.shown
    if "%" in section.codes:
        return Quantity(number * 100, f"{float(number):.4%}", "%")
    if scale:
        shown = f"{number.normalize():f}"
    elif shown.isdigit() and "." not in section.codes:  # operation 010
        shown = shown.zfill(section.codes.count("0") * ("e" not in section.codes))
    if section.text(first, last).strip(" ,'\xa0") or re.search("[0#][-:][0#]", section.codes):
        return _disagreement(cell, "puts signs among its digits")
    if scale and not re.search(r"[^\W\d]", unit):
        return _disagreement(cell, f"shows it as {shown}")
    return Quantity(number, f"{before}{shown}{after}".strip() if unit else shown, unit)


def _duration(days: Quantity, codes: str, unit: str) -> Cell:
    # A fraction of a day is not exact in binary, and Excel keeps no less than milliseconds.
    seconds = round(min(float(days.number), 1e99) * DAY, 6)
    fields = re.sub("[^dhms]", "", codes)
    if "[" not in codes and seconds >= _LONGEST[fields[0]]:
        return _disagreement(Quantity(days.number, f"{seconds / 3600:g} h"), "shows only a part")
    cell = duration(seconds)
    if isinstance(cell, Quantity) or not re.match(r"\W*h+\]?:", codes):
        return Quantity(Decimal(repr(seconds)), cell if isinstance(cell, str) else cell.shown, "s")
    clock = cell if "s" in fields else cell.removesuffix(":00")
    if "[" in codes and "s" not in fields and not unit:
        return Quantity(Decimal(repr(seconds)), clock, ELAPSED)
    return f"{clock} {unit}".strip()  # whoever typed 5:08 may have meant minutes


def _disagreement(cell: Quantity, how: str) -> Fault:
    problem = f"the cell holds {cell.shown}, but its format {how}."
    return Fault(cell.shown, f"{problem} Format it as General, and type it with its unit.", True)


def _section_for(number: Decimal, sections: list[_Section]) -> _Section:
    if not any(section.test for section in sections):
        return sections[2] if number == 0 and len(sections) > 2 else sections[0]
    met = (s for s in sections if not s.test or _TESTS[s.test[0]](number, s.test[1]))
    return next(met, _Section([], None))


@functools.lru_cache(maxsize=1024)
def _sections(number_format: str) -> list[_Section]:
    sections = [_Section([], None)]
    for token in _TOKEN.finditer(number_format):
        code = "#" if token["general"] else token["code"]
        if code == ";":
            sections.append(_Section([], None))
        elif token["test"]:
            sections[-1] = sections[-1]._replace(test=(token["test"], Decimal(token["bound"])))
        elif text := token["text"] or token["letter"] or token["currency"]:
            sections[-1].pieces.append((":", "") if token["letter"] == ":" else ("", text))
        elif code:
            sections[-1].pieces.append((code, ""))
    return sections
