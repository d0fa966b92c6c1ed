"""The ZIP archive that a workbook is, opened so that no file can exhaust time or memory."""

import io
import zipfile
from typing import IO, Any

MAX_UNPACKED = 50_000_000  # bytes, of the parts that are read
MAX_ELEMENTS = 400_000  # of XML in them, which time and memory go by; a cell has two or three
MAX_PARTS = 5000

_ATTRIBUTES = 5  # cost as much as one element
_FORMAT_WEIGHT = 3  # openpyxl takes so much longer over a tag that is not a cell's or a text's
_ENTRY = b"PK\x01\x02"


class TooLarge(Exception):
    """Not a `ValueError`, which openpyxl would catch."""


class MeteredArchive(zipfile.ZipFile):
    """Counts what is really unpacked, so a large sheet that is not needed costs nothing."""

    def __init__(self, content: bytes) -> None:
        self.fp = None  # for `__del__`, should the archive be refused
        if content.count(_ENTRY) > MAX_PARTS:
            raise TooLarge
        super().__init__(io.BytesIO(content))
        if any(part.compress_type > zipfile.ZIP_DEFLATED for part in self.infolist()):
            raise zipfile.BadZipFile("zipfile cannot unpack other methods bit by bit")
        self.unpacked = self.elements = 0
        self.reading_cells = False

    def open(self, name: Any, *_: Any, **__: Any) -> Any:
        return _MeteredPart(self, super().open(name))

    def charge(self, chunk: bytes) -> None:
        elements = chunk.count(b"<") - chunk.count(b"</") + chunk.count(b"=") // _ATTRIBUTES
        self.elements += elements * (1 if self.reading_cells else _FORMAT_WEIGHT)
        self.unpacked += len(chunk)
        if self.unpacked > MAX_UNPACKED or self.elements > MAX_ELEMENTS:
            raise TooLarge


class _MeteredPart(io.RawIOBase):
    def __init__(self, archive: MeteredArchive, part: IO[bytes]) -> None:
        self._archive, self._part = archive, part

    def read(self, size: int = -1, /) -> bytes:
        # Ever larger chunks: expat scans an unfinished tag again with each one.
        chunk = self._part.read(MAX_UNPACKED + 1 if size < 0 else size + self._part.tell() // 4)
        self._archive.charge(chunk)
        return chunk
