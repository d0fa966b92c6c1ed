"""Office Open XML, Transitional or Strict."""

import datetime
import posixpath
import re
from array import array
from itertools import chain, islice
from xml.etree.ElementTree import Element

import pandas as pd

from studies.formats.tables.sources.workbooks.archive import Archive, slices
from studies.formats.tables.sources.workbooks.cell_formats import BUILT_IN
from studies.formats.tables.sources.workbooks.sheet import Sheet, TooLarge

MAX_TEXTS = 5_000_000

_TRUE = ("1", "true")
# A sheet may be formatted to its millionth row. Where the next states its place, none is missed.
_EMPTY_CELL = re.compile(rb'<c r="\w{1,10}"(?: s="\d{1,6}")?/>(?=<c r=|</row>)')
_EMPTY_ROW = re.compile(rb"<row r=[^<>]{1,200}+(?:(?<=/)>|></row>)(?=<row r=)")


class Xlsx:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        main = dict(self._related("").values())["officeDocument"]
        related = self._related(main)
        self._by_kind = dict(related.values())
        found = list(archive.elements(archive.chunks(main), "sheet", "calcPr", "workbookPr"))
        sheets = [e for e in found if related.get(e.get("id", ""), ("",))[0] == "worksheet"]
        self.sheets = {e.attrib["name"]: e.get("state", "visible") == "visible" for e in sheets}
        self._parts = {e.attrib["name"]: related[e.attrib["id"]][1] for e in sheets}
        settings = {key: value for e in found if e.tag != "sheet" for key, value in e.items()}
        self._is_from_1904 = settings.get("date1904") in _TRUE
        self._awaits_calculation = settings.get("fullCalcOnLoad") in _TRUE or any(
            settings.get(key) in ("0", "false") for key in ("calcOnSave", "calcCompleted")
        )
        self._formats = self._number_formats() if "styles" in self._by_kind else {}
        self._text_starts = array("I")
        self._found: dict[int, str] = {}

    def fill(self, name: str, sheet: Sheet) -> None:
        if self._is_from_1904:
            sheet.epoch = datetime.date(1904, 1, 1)
        chunks = self._archive.chunks(self._parts[name])
        filled = (_EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", chunk)) for chunk in chunks)
        row = 0
        for element in self._archive.elements(filled, "sheetData/row", "mergeCell"):
            if element.tag == "mergeCell":
                first, *_, last = map(_place, element.attrib["ref"].split(":") * 2)
                sheet.merged.append((first[0], last[0], first[1]))
                continue
            row, at = int(element.get("r") or row + 1), -1
            if element.get("hidden") in _TRUE:
                sheet.hidden.add(row)
            for cell in element.iterfind("c"):
                at = _place(cell.attrib["r"])[1] if cell.get("r") else at + 1
                self._put(cell, row, at, sheet)

    def _put(self, cell: Element, row: int, at: int, sheet: Sheet) -> None:
        kind, text = cell.get("t", "n"), cell.findtext("v")
        number_format = self._formats.get(cell.get("s", "0"), "")
        if (inline := cell.find("is")) is not None:
            kind, text = "str", _rich_text(inline)
        elif kind == "s" and text:
            kind, text = "str", self._shared_text(int(text))
        is_saved = text is not None and (bool(text) or kind == "str")  # a formula may well give ""
        is_stand_in = self._awaits_calculation and text in ("", "0", "0.0")
        if cell.find("f") is not None and (is_stand_in or not is_saved):
            sheet.put_uncalculated(row, at)
        elif text and kind == "n":
            sheet.put(row, at, int(text) if text.isdecimal() else float(text), number_format)
        elif text and kind == "d":
            sheet.put(row, at, _days(text), number_format or BUILT_IN[14])
        elif text:
            plain = re.sub(r"_x(00[01][0-9A-F]|005F)_", lambda code: chr(int(code[1], 16)), text)
            sheet.put(row, at, text in _TRUE if kind == "b" else plain)

    def _related(self, part: str) -> dict[str, tuple[str, str]]:
        """By its id, the kind and the name of each part that this one refers to."""
        folder, name = posixpath.split(part)
        chunks = self._archive.chunks(posixpath.join(folder, "_rels", f"{name}.rels"))
        return {
            e.attrib["Id"]: (
                posixpath.basename(e.attrib["Type"]),
                posixpath.normpath(posixpath.join("/", folder, e.attrib["Target"]))[1:],
            )
            for e in self._archive.elements(chunks, "Relationship")
        }

    def _number_formats(self) -> dict[str, str]:
        """Of each style. Its fonts and fills are not looked at."""
        codes, styles = dict(BUILT_IN), []
        chunks = self._archive.chunks(self._by_kind["styles"])
        for e in self._archive.elements(chunks, "numFmts/numFmt", "cellXfs/xf"):
            if e.tag == "xf":
                styles.append(int(e.get("numFmtId", 0)))
            else:
                codes[int(e.attrib["numFmtId"])] = e.get("formatCode", "")
        return {str(style): codes.get(code, "") for style, code in enumerate(styles)}

    def _shared_text(self, index: int) -> str:
        """All sheets share one list of texts, so a huge sheet's are passed over, and not parsed."""
        if index in self._found:
            return self._found[index]
        starts = self._text_starts
        if not starts:
            self._texts = self._archive.whole(self._by_kind["sharedStrings"])
            root = re.search(rb"<(\w{1,20}:|)sst\b", self._texts)
            items = re.finditer(b"<%ssi[\\s/>]" % (root[1] if root else b""), self._texts)
            self._further = chain(map(re.Match.start, items), [len(self._texts)])
        if not 0 <= index < MAX_TEXTS:
            raise TooLarge(f"{MAX_TEXTS:,} different texts")
        starts.extend(islice(self._further, max(index + 2 - len(starts), 0)))
        (item,) = self._archive.elements(slices(self._texts, *starts[index : index + 2]), "si")
        return self._found.setdefault(index, _rich_text(item))


def _rich_text(item: Element) -> str:
    """Without the guide to pronunciation that Japanese editions add."""
    return "".join(part.text or "" for part in (*item.iterfind("t"), *item.iterfind("r/t")))


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    column = sum((ord(c) - 64) * 26**n for n, c in enumerate(reversed(letters.upper()[:4])))
    return int(reference[len(letters) :]), column - 1


def _days(text: str) -> float | datetime.date:
    """Strict files write a time as 12:30:00. With a date, programs differ on its day zero."""
    date, _, time = text.rpartition("T")
    if text.startswith("P") or (date in ("", "1899-12-30") and ":" in time):
        return pd.Timedelta(text if text.startswith("P") else time.rstrip("Z")) / pd.Timedelta(
            days=1
        )
    return datetime.date.fromisoformat(text[:10])
