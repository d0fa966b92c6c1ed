"""The ZIP archive of XML that a workbook is, read so that no file can exhaust time or memory."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from studies.formats.tables.sources.workbooks.sheet import Meter, TooLarge
from studies.formats.text.contents import MEGABYTE

MAX_UNPACKED = 250 * MEGABYTE
MAX_PARSED = 50 * MEGABYTE  # the rest is only searched, for a sheet or for a text
MAX_PARTS = 5000
MAX_DEPTH = 100

_LARGEST_TREE = 100_000  # elements; a row has 16,384 cells at most
_ATTRIBUTES = 5  # cost as much as one element
_ENTRY = b"PK\x01\x02"


class Archive:
    def __init__(self, content: bytes, meter: Meter) -> None:
        if content.count(_ENTRY) > MAX_PARTS:
            raise TooLarge(f"{MAX_PARTS:,} parts")
        self._zip, self._meter = zipfile.ZipFile(io.BytesIO(content)), meter
        self.parts = {p.filename.replace("\\", "/").lower(): p for p in self._zip.infolist()}
        if any(part.compress_type > zipfile.ZIP_DEFLATED for part in self.parts.values()):
            raise zipfile.BadZipFile("zipfile cannot unpack other methods bit by bit")
        self._unpacked = self._parsed = 0

    def chunks(self, name: str) -> Iterator[bytes]:
        with self._zip.open(self.parts[name.lower()]) as part:
            while chunk := part.read(_chunk_size(part.tell())):
                self._unpacked += len(chunk)
                if self._unpacked > MAX_UNPACKED:
                    raise TooLarge(f"{MAX_UNPACKED // MEGABYTE} MB once it is unpacked")
                yield chunk

    def whole(self, name: str) -> bytearray:
        content = bytearray()
        for chunk in self.chunks(name):
            content += chunk
        return content

    def elements(self, chunks: Iterable[bytes], *wanted: str) -> Iterator[Element]:
        """Those named `tag` or `parent/tag`, within the first element of the XML.

        Names lose their prefixes, so that it is no matter which namespace a program has used.
        """
        picker, unbroken = _Picker(wanted), 0
        for chunk in chunks:
            tags = chunk.count(b"<") - chunk.count(b"</")
            self._meter.charge(tags + chunk.count(b"=") // _ATTRIBUTES)
            self._parsed += len(chunk)
            unbroken = 0 if b"<" in chunk else unbroken + len(chunk)
            if unbroken > MEGABYTE:
                raise TooLarge("1 MB in one tag or text")
            if self._parsed > MAX_PARSED:
                raise TooLarge(f"{MAX_PARSED // MEGABYTE} MB of XML in the parts that are read")
            try:
                picker.parser.Parse(chunk)
            except _End:
                yield from picker.found
                return
            yield from picker.found
            picker.found.clear()
        try:  # expat may have put off the last of it
            picker.parser.Parse(b"", True)
        except _End:
            yield from picker.found


def slices(content: bytearray, start: int, end: int) -> Iterator[bytes]:
    at = start
    while at < end:
        yield (chunk := bytes(content[at : min(at + _chunk_size(at - start), end)]))
        at += len(chunk)


def _chunk_size(done: int) -> int:
    """Small at first, since of most sheets only the first rows are wanted."""
    return min(8192 + done // 4, 250_000)


class _End(Exception):
    pass


class _Picker:
    def __init__(self, wanted: Iterable[str]) -> None:
        self._wanted, self._open = set(wanted), [""]
        self._tree: TreeBuilder | None = None
        self._depth = self._size = 0  # of that tree
        self.found: list[Element] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._text
        self.parser.StartDoctypeDeclHandler = self._refuse_entities

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if not self._tree and (tag in self._wanted or f"{self._open[-1]}/{tag}" in self._wanted):
            self._tree, self._depth, self._size = TreeBuilder(), len(self._open), 0
        self._open.append(tag)
        if self._tree:
            self._tree.start(tag, {k.rpartition(":")[2]: v for k, v in attributes.items()})
            self._size += 1 + len(attributes) // _ATTRIBUTES
        if len(self._open) > MAX_DEPTH or self._size > _LARGEST_TREE:
            raise TooLarge(f"XML nested {MAX_DEPTH} deep, or {_LARGEST_TREE:,} elements in a row")

    def _text(self, text: str) -> None:
        if self._tree:
            self._tree.data(text)

    def _end(self, _: str) -> None:
        tag = self._open.pop()
        if self._tree:
            element = self._tree.end(tag)
            if len(self._open) == self._depth:
                self.found.append(element)
                self._tree = None
        if len(self._open) == 1:
            raise _End

    def _refuse_entities(self, *_: object) -> NoReturn:
        raise ValueError("a workbook has no DOCTYPE")
