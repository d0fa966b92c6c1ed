"""Which code page a few words are in. chardet tells the scripts apart, but needs whole sentences
for Latin letters, so those are judged by how odd each reading looks."""

import codecs
import re
import unicodedata
from contextlib import suppress
from itertools import pairwise

_LATIN = {"cp1252": 0, "cp850": 1.7, "mac_roman": 1.8, "cp1250": 1.6, "cp1254": 1.9, "cp1257": 2.5}
_ALPHABETS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874")
_ASIAN = ("gb18030", "cp932", "cp949", "cp950")
_LANGUAGES = (  # the letters of each beyond a to z: the usual ones, and the rare ones
    *(("äöüß", "é"), ("éèçô", "àêîâûùëïœ"), ("áéíóúñ", "ü"), ("ãçéáíó", "õêâúôà"), ("à", "èùéìò")),
    *(("åøæ", "é"), ("åäö", "é"), ("ëé", "ïèö"), ("áéíčěřšž", "ýůúďťňóľôä"), ("ąćęłńóśż", "ź")),
    *(("áéíóöőü", "úű"), ("çğıİöşü", "â"), ("čšžć", "đ"), ("ăş", "âîţ"), ("āēīšž", "čģķļņū")),
    ("ąėęįšųūž", "č"),
)
_SIGN_IN_ITS_PLACE = re.compile(
    r"(?<![^\W\d])(?:[Øø±µ](?= ?\d)|µ(?=[msglA]\b)|[€£¥½¼¾§](?![^\d\s)/]))|(?<=[ \d(\[])°"
    r"|(?<=\d)[×ºª–]|(?<= )[–—×·•à](?= )|(?<=m)[²³]|(?<=\b[nN])[º°]|(?<=\b[kMT])€"
    r"|(?<=[A-Za-z]{3})[®™…](?!\S)|’(?=[st]\b)|(?<=\b[dlDL])’|(?<=\d)\xa0|\xa0(?=[\d€:(])"
    r"|\B[«„“](?=[\w ]{3,30}[»“”])|(?<=[\w ]{3})[»“”](?!\S)"
)
# In a word's shape, o is a vowel and t a consonant, and e and s are those beyond a to z.
_ODD_SHAPE = re.compile(r"(?<=[a-z])[ES]|(?<=[A-Z])[ES](?=[ot])|[es](?=[A-Z])|(?<=[OT]{2})[es]")
_UNUSUAL_SHAPE = re.compile(
    r"(?i:(?<=o)e(?=o)|(?<=oo)e|(?<![oe])s(?![oe])|(?<=[es]{2})[es])|^[es]", re.M
)
_NOT_FRENCH = re.compile(r"è(?![^\Waeiou]{1,3}e(?:s|\b|ment)|s?\b)")  # cp850 reads a Mac's ä so
_ODD, _LATIN_ENOUGH = 5, 3.2  # the cost of one oddity, and the most that a character may cost
# In Korean nouns, few syllables begin with a double consonant or end in a rare one.
_USUAL_SYLLABLE = re.compile("(?![ᄁᄄᄈᄊᄍ])[ᄀ-ᄒ](?![ᅤᅫᅰ])[ᅡ-ᅵ][ᆨᆫᆯᆷᆸᆺᆼ]?(?![ᆨ-ᇂ])")


def likeliest_page(words: bytes) -> str:
    costs = {
        page: _oddness(text) + _LATIN[page] for page, text in _readings(words, *_LATIN).items()
    }
    latin = min(costs, key=lambda page: costs[page])
    if costs[latin] - _LATIN[latin] <= _LATIN_ENOUGH * len(re.findall(rb"[\x80-\xff]", words)):
        return latin
    import chardet

    # No word goes from another alphabet on into ours, as the halves of an Asian character seem to.
    is_mixed = len(re.findall(rb"[\x80-\xff][A-Za-z]", words)) > len(words) / 20
    texts = _readings(words, *_ASIAN, *(() if is_mixed else _ALPHABETS))
    pages = [page for page, text in texts.items() if _could_be(page, text)]
    if not pages:
        return latin
    guess = chardet.detect(words, include_encodings=pages, no_match_encoding=pages[0])
    return codecs.lookup(guess["encoding"] or latin).name


def _readings(words: bytes, *pages: str) -> dict[str, str]:
    texts = {}
    for page in pages:
        with suppress(UnicodeDecodeError):
            texts[page] = words.decode(page)
    return texts


def _oddness(text: str) -> float:
    """A usual letter costs 1, in the language that fits best."""
    rest, signs = _SIGN_IN_ITS_PLACE.subn(" ", text)
    foreign = [c if c == "İ" else c.lower() for c in rest if not c.isascii()]
    letters = min(
        sum(1 if c in usual else 2.5 if c in rare else _ODD for c in foreign)
        for usual, rare in _LANGUAGES
    )
    shape = "".join(map(_shape, rest))
    odd = len(_ODD_SHAPE.findall(shape)) + len("".join(re.findall(r"\b[esES]+\b", shape)))
    odd += sum(not c.isalpha() for c in foreign)
    unusual = len(_UNUSUAL_SHAPE.findall(shape)) + len(_NOT_FRENCH.findall(rest))
    return signs / 2 + letters + _ODD * odd + 2 * unusual


def _shape(character: str) -> str:
    if not character.isalpha():
        return "\n" if character == "\n" else " "
    is_vowel = unicodedata.normalize("NFD", character.lower())[0] in "aeiouyøæœı"
    shape = ("to" if character.isascii() else "se")[is_vowel]
    return shape.upper() if character.isupper() else "t" if character == "ß" else shape


def _could_be(page: str, text: str) -> bool:
    """Most Chinese passes for Korean, or for half-width katakana, but for such as nobody writes."""
    foreign = re.sub(r"[\x00-\x7f]", "", text)
    if page == "cp949":
        usual = len(_USUAL_SYLLABLE.findall(unicodedata.normalize("NFD", foreign)))
    elif page == "gb18030":
        usual = len(foreign.encode("gb2312", errors="ignore")) // 2
    elif page == "cp932":
        usual = len(foreign) * (not re.search("[一-鿿][ｦ-ﾟ]|[ｦ-ﾟ][一-鿿]|[｡-､]", text))
    else:
        pairs = pairwise(text)  # no capital follows a small letter
        usual = len(foreign) - 3 * sum(a.islower() and b.isupper() for a, b in pairs)
    return usual >= 0.8 * len(foreign)
