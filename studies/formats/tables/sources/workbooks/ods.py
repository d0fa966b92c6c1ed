"""OpenDocument. A cell's format is in its own style, or else is told by the text that it shows."""

import datetime
import math
import re
from itertools import islice, product
from xml.etree.ElementTree import Element

from studies.formats.tables.sources.workbooks.archive import MAX_PARTS, Archive, slices
from studies.formats.tables.sources.workbooks.sheet import Sheet
from studies.formats.text.numerals import NUMERAL, readings
from studies.formats.text.units import DAY

_TABLE = re.compile(rb"<(?:\w{1,20}:)?table\s")
_STYLES = re.compile(rb"<(?:\w{1,20}:)?automatic-styles")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class Ods:
    def __init__(self, archive: Archive) -> None:
        self._archive, self._xml = archive, archive.whole("content.xml")
        starts = [found.start() for found in islice(_TABLE.finditer(self._xml), MAX_PARTS)]
        first = _STYLES.search(self._xml, 0, starts[0])
        parts = [archive.chunks("styles.xml")] if "styles.xml" in archive.parts else []
        parts += [slices(self._xml, first.start(), starts[0])] if first else []
        styles = [e for part in parts for e in archive.elements(part, "style", "number-style")]
        codes = {e.get("name"): _code(e) for e in styles if e.tag == "number-style"}
        self._formats = {e.get("name", ""): codes.get(e.get("data-style-name")) for e in styles}
        hidden = {e.get("name") for e in styles if e.find("*[@display='false']") is not None}
        self.sheets: dict[str, bool] = {}
        self._spans: dict[str, tuple[int, int]] = {}
        for start, end in zip(starts, [*starts[1:], len(self._xml)], strict=True):
            tag = re.match(rb'(?:[^">]|"[^"]*+")*?(?=/?>)', self._xml[start : start + 2000])
            (table,) = archive.elements([tag[0] + b"/>"] if tag else [], "table")
            self.sheets[table.attrib["name"]] = table.get("style-name", "") not in hidden
            self._spans[table.attrib["name"]] = start, end

    def fill(self, name: str, sheet: Sheet) -> None:
        first = 1
        for element in self._archive.elements(slices(self._xml, *self._spans[name]), "table-row"):
            cells, at = [], 0
            for cell in element:
                own = self._formats.get(cell.get("style-name", ""))
                count = int(cell.get("number-columns-repeated", 1))
                if cell.tag == "table-cell" and (
                    len(cell) or {"value-type", "formula"} & {*cell.keys()}
                ):
                    cells.append((range(at, at + max(count, 1)), cell, _content(cell, own)))
                at += count
            rows = range(first, first := first + int(element.get("number-rows-repeated", 1)))
            for row in rows if cells else ():
                if element.get("visibility", "visible") != "visible":
                    sheet.hidden.add(row)
                for at, cell, content in ((at, c, v) for span, c, v in cells for at in span):
                    if content:
                        sheet.put(row, at, *content)
                    else:
                        sheet.put_uncalculated(row, at)
                    if spanned := int(cell.get("number-rows-spanned", 1)) - 1:
                        sheet.merged.append((row, row + spanned, at))


def _code(style: Element) -> str | None:
    """The Excel format, if the style adds a text or a scale, and has no conditions."""
    number = style.find("number")
    if number is None or style.find("map") is not None:
        return None
    commas = "," * (len(number.get("display-factor", "1").partition(".")[0]) // 3)
    digits = "0" * min(int(number.get("min-integer-digits", 1)) or 1, 20) + commas
    code = "".join(digits if part is number else f'"{part.text or ""}"' for part in style)
    return code if code.strip('0"') else None


def _content(cell: Element, own_format: str | None) -> tuple[object, str] | None:
    """The value and its number format. None for a formula that was never calculated."""
    lines, kind = cell.findall("p"), cell.get("value-type")
    text = "\n".join(map(_text, lines))
    if "formula" in cell.attrib and not lines and cell.get("value") in (None, "", "0", "0.0"):
        return None if "string-value" not in cell.attrib else (cell.get("string-value"), "")
    if kind in ("float", "currency", "percentage"):
        number = float(cell.attrib["value"])
        number_format = "0%" if kind == "percentage" else own_format or _number_format(number, text)
        return (text, "") if number_format is None else (number, number_format)
    if kind == "time" and (time := _DURATION.fullmatch(cell.attrib["time-value"])):
        sizes = zip(time.groups()[1:], (DAY, 3600, 60, 1), strict=True)
        seconds = sum(float(time[1] + (count or "0")) * size for count, size in sizes)
        return seconds / DAY, _time_format(seconds, text)
    if kind == "date":
        return datetime.date.fromisoformat(cell.attrib["date-value"][:10]), ""
    return text or cell.get("string-value") or cell.get("boolean-value", ""), ""


def _text(element: Element) -> str:
    own = {"s": " ", "tab": " ", "line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_text(child) + (child.tail or "") for child in element)


def _number_format(number: float, text: str) -> str | None:
    """The Excel format that would show the number so. None if the text is another number."""
    shown = re.fullmatch(
        rf"(\D*?)({NUMERAL}(?<![.,])(?: \d+/\d+|/\d+)?)(.*)", re.sub(r"\s", " ", text[:99])
    )
    if shown is None:
        return "" if text.startswith("#") or not text else f'"{text[:99]}"'
    before, numeral, after = shown.groups()
    if re.fullmatch(r"0\d+", numeral) and int(numeral) == number:
        return f'"{before}"{"0" * len(numeral)}"{after}"'
    for commas, seen in product(range(3), readings(numeral).values()):
        rounding = 0.51 * 10.0 ** min(int(seen.as_tuple().exponent), 99)
        if math.isclose(abs(number) / 1000**commas, abs(seen), abs_tol=rounding):
            return f'"{before}"0{"," * commas}"{after}"'
    return None if readings(numeral) else f'"{before}"0"{after}"'


def _time_format(seconds: float, text: str) -> str:
    clock = re.search(r"(\d{1,9}):\d\d(:\d\d)?(?:[.,]\d+)?(?: [AP]M)?(.*)", text)
    if clock is None or re.search(r"\d", text[: clock.start()]):
        return "[h]:mm:ss"
    first = int(clock[1])
    if not clock[2] and (first == seconds // 60 or (first - seconds // 3600) % 12):
        return "[m]:ss" if first >= 60 else "mm:ss"
    return f'{"[h]" if first >= 24 else "h"}:mm{":ss" * bool(clock[2])}"{clock[3]}"'
