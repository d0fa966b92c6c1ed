"""The words of a header, whatever their case, spacing and brackets."""

import re
import unicodedata
from collections.abc import Iterator

_WORD = re.compile(r"[^\W_]+")
_BRACKETS = re.compile(r"[(\[{【]([^()\[\]{}【】]*)[)\]}】]")


def folded(header: str) -> str:
    return unicodedata.normalize("NFKC", header).lower().replace("−", "-")


def name_key(name: str) -> str:
    """What "Cycle time", CycleTime and cycle_time have in common."""
    return "".join(_WORD.findall(folded(name)))


def plain_words(header: str) -> list[str]:
    """The words outside brackets, if there are any."""
    return _WORD.findall(_BRACKETS.sub(" ", folded(header))) or _WORD.findall(folded(header))


def plain_name(header: str) -> str:
    """The key of an undeclared column: "Floor space (m²)" is floor_space."""
    return "_".join(plain_words(header))


def divisions(text: str) -> Iterator[tuple[str, str]]:
    """Each way to take the first words as a name, the longest first: its key, and the rest."""
    words = list(_WORD.finditer(text))
    for count in range(len(words), 0, -1):
        rest = text[words[count - 1].end() :]
        yield "".join(word[0] for word in words[:count]), re.sub(r"^[)\]]", "", rest)


def remarks(rest: str) -> Iterator[tuple[str, bool]]:
    """Each remark after a column's name, and whether it stands in brackets."""
    for at, text in enumerate([_BRACKETS.sub(" ", rest), *_BRACKETS.findall(rest)]):
        for part in re.split(r"[,;] ", text):
            words = " ".join(part.replace("_", " ").split()).strip(" ,:*.?")
            yield re.sub(r"^(?:- )?(?:in )?", "", words), at > 0
