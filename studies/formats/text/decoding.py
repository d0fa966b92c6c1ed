"""A user's bytes as text, in whichever encoding they were saved."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from evaluators.errors import InputError, warn
from studies.formats.text.code_pages import likeliest_page

_MARKS = (  # UTF-32's mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_FOREIGN_CELL = re.compile(rb"[\w ]{0,30}[\x80-\xff][\x20\x30-\x39\x40-\xff]{0,60}")
_SAMPLE = 20_000  # bytes
_CELLS_TRIED = 300
_OTHER_NAMES = {"ansi": "cp1252", "macroman": "mac-roman", "mac": "mac-roman", "dos": "cp850"}
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7")


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """The text, with \\n for every kind of line end."""
    return decode_verbatim(content, path, encoding).replace("\r\n", "\n").replace("\r", "\n")


def decode_verbatim(content: bytes, path: Path, stated: str | None = None) -> str:
    encoding = _marked_encoding(content[:_SAMPLE]) or (stated and _known(stated, path))
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        _refuse_binary(content[:_SAMPLE].decode(encoding or "latin-1", errors="ignore"), path)
        if encoding or _is_mostly_utf8(content[: error.start + _SAMPLE]):
            name = encoding or "utf-8"
            line = content[: error.start].decode(name, errors="ignore").count("\n") + 1
            cure = (
                f"Name another encoding than {stated}."
                if stated
                else f"Type it again, and save the file as UTF-8{_or_name_it(path, 'cp1252')}."
            )
            raise InputError(
                f"{path}, line {line}: a character is not valid {name.upper()}. {cure}"
            ) from None
        text = _from_code_page(content, path)
    _refuse_binary(text[:_SAMPLE], path)
    return text.lstrip("\ufeff")


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # UTF-16 without a mark: digits and separators have a zero in every other byte.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode(errors="replace")
    foreign = len(text) - len(text.encode("ascii", errors="ignore"))
    sound_letters = foreign - text.count("\ufffd")
    # Pairs of bytes in an Asian code page often pass for UTF-8 by accident, but not as Latin
    # letters.
    latin = len(re.findall(r"[A-Za-z][À-ž]|[À-ž][a-z]", text))
    return sound_letters > 0.9 * foreign or latin > 0.3 * foreign


def _refuse_binary(text: str, path: Path) -> None:
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", text)) > 2 + len(text) / 50:
        raise InputError(f"{path}: this is not a text file. Check that it is the right file.")


def _known(name: str, path: Path) -> str:
    """Also as Excel and Notepad name it."""
    key = re.sub(r"[\W_]", "", name.lower())
    with suppress(LookupError, ValueError):
        found = codecs.lookup(_OTHER_NAMES.get(key, name)).name
        if found not in _NOT_FOR_FILES and b"1,1,".decode(found, errors="replace"):
            return found
    raise InputError(
        f"{path}: the encoding '{name}' is not known. Give one such as utf-8, cp1252, cp850, "
        "mac-roman, gbk or shift-jis."
    )


def _or_name_it(path: Path, example: str) -> str:
    if path.suffix.lower() in (".toml", ".xml", ".dft"):
        return ""
    return f", or name its encoding, as in --encoding {example} (in a study, the key `encoding`)"


def _from_code_page(content: bytes, path: Path) -> str:
    """A file does not state its code page. A wrong guess can change a name, but no digit."""
    lines = [line for line in content.splitlines() if not line.isascii()]
    cells = _FOREIGN_CELL.findall(b"\n".join(lines[:_SAMPLE])[: 10 * _SAMPLE])
    page = likeliest_page(b"\n".join(list(dict.fromkeys(cells))[:_CELLS_TRIED]))
    try:
        text = content.decode(page)
    except UnicodeDecodeError:
        cure = _or_name_it(path, page)
        raise InputError(f"{path}: its encoding is not known. Save it as UTF-8{cure}.") from None
    example = cells[0].decode(page, errors="replace").strip()
    other = "cp850" if page == "cp1252" else "cp1252"
    warn(
        f"{path} is not UTF-8, and is read in the code page {page}. If '{example}' is misspelt "
        f"here, save the file as UTF-8{_or_name_it(path, other)}."
    )
    return text
