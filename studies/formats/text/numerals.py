"""Numbers as people write them, with either decimal mark and any grouping of thousands."""

import functools
import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal

from evaluators.errors import InputError

NUMERAL = r"[-+]?[.,]?[0-9](?:[0-9.,]|[ '](?=[0-9]{3}))*(?:[eE][-+]?[0-9]{1,3}(?![0-9]))?"
OTHER_MARK = {".": ",", ",": "."}

_LONGEST = 100  # characters in a number with its unit
_FORMS = {
    decimal: re.compile(
        rf"[-+]?(?:[0-9]*|[1-9][0-9]{{0,2}}([{group} '])[0-9]{{3}}(?:\1[0-9]{{3}})*"
        rf"|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}})"  # Indian lakhs and crores
        rf"(?:[{decimal}][0-9]*)?(?:[eE][-+]?[0-9]+)?"
    )
    for decimal, group in OTHER_MARK.items()
}
_AMOUNT = re.compile(rf"([-+]?)([^\d\s.,+-]{{0,4}}) ?({NUMERAL})(?:(?<=[.,])-+)? *(.*)", re.DOTALL)
_LOOK_ALIKES = str.maketrans({"−": "-", "–": "-", "’": "'", "٫": ".", "⁄": "/", "∕": "/"})


def in_plain_signs(text: str) -> str:
    """With full-width digits, no-break spaces and typographic minus signs made ordinary."""
    if len(text) > _LONGEST:
        raise InputError(f"'{text[:20]}...' is too long for a number. Check the cell.")
    if text.isascii():
        return text.strip()
    # Normalizing would turn 10² into 102, and 1½ into 11/2.
    guarded = re.sub(r"(?<=\d)(?=[²³¹⁰-⁹¼-¾⅐-⅞])", "^", text)
    return unicodedata.normalize("NFKC", guarded).translate(_LOOK_ALIKES).strip()


@functools.lru_cache(maxsize=2**15)  # a table asks four times of each
def readings(numeral: str) -> Mapping[str, Decimal]:
    """Its value under each decimal mark that it allows."""
    values = {}
    for decimal, form in _FORMS.items():
        if numeral and form.fullmatch(numeral) and numeral.count(decimal) <= 1:
            digits = re.sub(f"[{OTHER_MARK[decimal]} ']", "", numeral)
            values[decimal] = Decimal(digits.replace(decimal, "."))
    return values


def parse_numeral(numeral: str, decimal: str | None) -> Decimal:
    """`decimal` is the mark that settles a numeral such as 1,250, if that is known."""
    values = readings(numeral)
    if not values:
        raise InputError(f"'{numeral}' is not a number. Write it as 1250.5 or 1250,5.")
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    if decimal is None:
        low, high = sorted(values.values(), key=abs)
        raise InputError(
            f"'{numeral}' is ambiguous: nothing in the file shows whether the "
            f"{'comma' if ',' in numeral else 'point'} is a decimal mark or separates thousands. "
            f"Write {high} or {low}0."
        )
    return values[decimal]


def split_amount(text: str) -> tuple[str, str] | None:
    """The numeral, and what stands before and after it, such as a currency sign or a unit."""
    match = _AMOUNT.fullmatch(text)
    if match is None:
        return None
    sign, before, numeral, after = match.groups()
    return sign + numeral, f"{before}{after}".strip()
