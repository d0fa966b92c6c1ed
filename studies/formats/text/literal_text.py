"""Text that a spreadsheet, or our own reader, would take for something else.

We write such text after an apostrophe, as one types it in Excel, and read it back without.
"""

import re
import unicodedata

NOTHING = frozenset({"", "-", "--", "---", "–", "—", "−", "n/a", "n.a.", "n.a"})
CELL_ERROR = re.compile(  # in any of Excel's languages
    r"#(?:N/A|N/D|NV|Н/Д|[^\W\d][\w¡¿/]{2,15}[!?]|[¡¿][\w/]{3,15}[!?]|#+)|Err:\d{3}",
    re.IGNORECASE,
)
_TOTAL = (
    r"(?:(?:grand|line|sub)[ -]?)?"
    r"(?:totals?|sums?|average|avg|mean|overall|σ|∑|(?:ins)?gesamt|(?:gesamt|zwischen)?summe"
    r"|totale|totaal|somme|suma|summa|soma|razem|celkem|toplam|итого|всего"
    r"|totalt|yhteensä|összesen|ukupno|σύνολο|[合总總小][计計]|합계|소계)"
)
TOTALS = re.compile(rf"{_TOTAL}(?: line| all| time)?[ :.]*(?:\(.*\):?)?", re.IGNORECASE)
HINT_OF_TOTALS = re.compile(rf"(?<![^\W_]|=)(?:{_TOTAL}|tot|ttl)(?![^\W_])", re.IGNORECASE)
POINT_ZERO = re.compile(r"\d+\.0")

_FORMULA = tuple("=+-@＝＋－＠")
_INVISIBLE = re.compile("[\x00\x1a\xad\u200b\u200e\u200f\u2060\ufeff]")


def tidied(text: str) -> str:
    """Text as it looks: one kind of space, one spelling of an accent, and nothing invisible.

    Escaped text is left as it is.
    """
    if text.isascii() and text.isprintable() and not text.startswith("'"):
        return text.strip()
    return text if is_escaped(text) else _tidied(text)


def escaped(text: str) -> str:
    return f"'{text}" if _misleads(text) else text


def is_escaped(text: str) -> bool:
    return text.startswith("'") and _misleads(text)


def as_name(text: str) -> str:
    """A name is one line, though its cell may wrap."""
    return text[1:] if is_escaped(text) else " ".join(part.strip() for part in text.split("\n"))


def _tidied(text: str) -> str:
    visible = _INVISIBLE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
    return unicodedata.normalize("NFC", re.sub(r"[^\S\n]", " ", visible)).strip()


def _misleads(text: str) -> bool:
    bare = text.lstrip("'")
    return bool(bare) and bool(
        bare.startswith(_FORMULA)
        or bare != _tidied(bare)
        or "\n" in bare
        or bare.lower() in NOTHING
        or CELL_ERROR.fullmatch(bare)
        or TOTALS.fullmatch(bare)
        or POINT_ZERO.fullmatch(bare)
    )
