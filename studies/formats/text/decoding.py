"""A user's bytes as text, in whichever encoding they were saved."""

import codecs
import re
from pathlib import Path

from evaluators.errors import InputError, warn

_MARKS = (  # UTF-32's mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "cp1252"
_LATIN_PAGES = (_WESTERN, "cp1250", "cp1254", "cp1257")
_OTHER_ALPHABETS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874")
_ASIAN_PAGES = ("cp932", "gb18030", "cp949", "cp950")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][\x40-\xff]{0,60}")
_SAMPLE = 20_000  # bytes
_WORDS_TRIED = 300
_SURE = 0.1  # chardet's confidence; below it, a few accents say little about the language


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """The text, with \\n for every kind of line end."""
    return decode_verbatim(content, path, encoding).replace("\r\n", "\n").replace("\r", "\n")


def decode_verbatim(content: bytes, path: Path, stated: str | None = None) -> str:
    encoding = _marked_encoding(content[:_SAMPLE]) or stated
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        _refuse_binary(content[:_SAMPLE].decode(encoding or "latin-1", errors="ignore"), path)
        if encoding or _is_mostly_utf8(content[: error.start + _SAMPLE]):
            line = content[: error.start].decode(error.encoding, errors="ignore").count("\n") + 1
            raise InputError(
                f"{path}, line {line}: a character is not valid {error.encoding.upper()}, which "
                "the rest of the file is. Type it again, and save the file as UTF-8."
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


def _from_code_page(content: bytes, path: Path) -> str:
    """A file does not state its code page. A wrong guess can change a name, but no digit."""
    lines = [line for line in content.splitlines() if not line.isascii()]
    words = _FOREIGN_WORD.findall(b" ".join(lines[:_SAMPLE])[: 10 * _SAMPLE])
    page = _likeliest_page(b" ".join(words[:_WORDS_TRIED]))
    try:
        text = content.decode(page)
    except UnicodeDecodeError:
        raise InputError(f"{path}: its encoding is not known. Save it as UTF-8.") from None
    example = words[0].decode(page, errors="replace") if words else "a name"
    warn(
        f"{path} is not UTF-8, and is read in the Windows code page {page}. "
        f"If '{example}' is misspelt here, save the file as UTF-8."
    )
    return text


def _likeliest_page(words: bytes) -> str:
    import chardet

    western = words.decode(_WESTERN, errors="replace")
    if not re.search(r"[^\x00-\x7f\xa0€£–—]", western):
        return _WESTERN
    # No word goes from another alphabet on into ours, as the halves of an Asian character seem to.
    is_mixed = len(re.findall(rb"[\x80-\xff][A-Za-z]", words)) > len(words) / 20
    pages = (*_LATIN_PAGES, *_ASIAN_PAGES, *(() if is_mixed else _OTHER_ALPHABETS))
    # chardet gives up on a few Asian words that begin alike, as those in katakana do.
    fitting = [page for page in (_WESTERN, *_ASIAN_PAGES) if _fits(words, page)]
    guess = chardet.detect(
        words, include_encodings=pages, no_match_encoding=[*fitting, _WESTERN][0]
    )
    page = codecs.lookup(guess["encoding"] or _WESTERN).name
    could_be_western = page in _LATIN_PAGES and not re.search("[¡-¿\ufffd]", western)
    return _WESTERN if could_be_western and guess["confidence"] < _SURE else page


def _fits(words: bytes, page: str) -> bool:
    text = words.decode(page, errors="replace")
    return "\ufffd" not in text and "ƒ" not in text
