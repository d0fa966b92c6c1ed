"""The XML files of one model, as elements with their lines. The limits are for all together."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from evaluators.errors import InputError
from studies.formats.text.contents import MEGABYTE, read_bytes
from studies.formats.text.decoding import decode
from studies.formats.text.places import located

ROOT = "opsa-mef"

_LARGEST = 50 * MEGABYTE
_MOST_ELEMENTS = 1_000_000  # and as many attributes
_DEEPEST = 10_000  # elements within each other
_MOST_FILES, _DEEPEST_INCLUDE = 1000, 20
_LONGEST_NAME = 200
_REMARKS = ("label", "attributes")
_SPELLINGS = {"glm": "GLM", "weibull": "Weibull", "define-ccf-group": "define-CCF-group"}
_SPELLINGS |= {"open-psa": ROOT, "mission-time": "system-mission-time"}
_ELSEWHERE = re.compile(r"[A-Za-z][\w+.-]+:|[/\\]{2}")  # an address, or a share on a network


class Element:
    __slots__ = ("attributes", "children", "line", "tag")

    def __init__(self, tag: str, attributes: list[str], line: int) -> None:
        self.tag, self.line = tag, line
        self.attributes = tuple(attributes)  # each key and its value; far smaller than a dict
        self.children: list[Element] = []

    def get(self, attribute: str) -> str:
        keys = self.attributes[::2]
        return self.attributes[2 * keys.index(attribute) + 1].strip() if attribute in keys else ""

    @property
    def name(self) -> str:
        if not (name := self.get("name")):
            raise InputError(f'a <{self.tag}> has no name. Add name="...".')
        if len(name) > _LONGEST_NAME:
            raise InputError(f"a name is longer than {_LONGEST_NAME} characters. Shorten it.")
        return name

    @property
    def body(self) -> "Element":
        if len(self.children) != 1:
            found = ", ".join(f"<{child.tag}>" for child in self.children[:4]) or "nothing"
            raise InputError(f"it holds {found}. Give it one formula or value.")
        return self.children[0]

    def leaf(self) -> "Element":
        for child in self.children:
            child.refuse(f"Leave <{self.tag}> empty.")
        return self

    def whole_number(self, attribute: str) -> int:
        if not re.fullmatch(r"\+?[0-9]{1,9}", text := self.get(attribute)):
            raise InputError(f'<{self.tag}> needs a whole number, as in {attribute}="2".')
        return int(text)

    def truth(self) -> bool:
        if (value := self.leaf().get("value").lower()) not in ("true", "false", "1", "0"):
            raise InputError(f"a <{self.tag}> is true or false, not '{value[:40]}'.")
        return value in ("true", "1")

    def within(self) -> list["Element"]:
        """This element and all below it, each before its children."""
        elements = [self]
        for element in elements:
            elements += element.children
        return elements

    def refuse(self, cure: str) -> NoReturn:
        raise InputError(f"the Open-PSA construct <{self.tag[:60]}> is not supported here. {cure}")


class Documents:
    """`noted` is told of each file that is read."""

    def __init__(self, noted: Callable[[Path], object]) -> None:
        self._noted = noted
        self._models: set[Path] = set()
        self._open: dict[Path, Path] = {}  # the chain of includes
        self._files = self._bytes = self._elements = self._attributes = 0

    def opened(self, path: Path, place: str = "") -> Iterator[Element]:
        """The file's root, unless it is a whole model that has been read. `place` includes it."""
        with located(place or path):
            real = _real(path)
            if real in self._open:
                circle = [*list(self._open.values())[list(self._open).index(real) :], path]
                names = " -> ".join(file.name for file in circle)
                raise InputError(f"the files include each other in a circle: {names}. Remove one.")
            if len(self._open) > _DEEPEST_INCLUDE:
                raise InputError(f"includes are nested over {_DEEPEST_INCLUDE} deep. Join files.")
        if real in self._models:
            return
        if place:
            with located(place):
                root = self._read(path)
        elif (root := self._read(path)).tag != ROOT:
            raise InputError(
                f"{path}: it begins with <{root.tag[:60]}>. An Open-PSA file begins with <{ROOT}>."
            )
        if root.tag == ROOT:
            self._models.add(real)
        self._open[real] = path
        yield root
        del self._open[real]

    def _read(self, path: Path) -> Element:
        content = read_bytes(path, _LARGEST, "a fault tree")
        self._noted(path)
        self._files += 1
        self._bytes += len(content)
        text = _text(content, path)
        self._elements += text.count("<") - text.count("</")
        self._attributes += text.count("=")
        with located(path):
            for count, limit, what in (
                (self._files, _MOST_FILES, "files"),
                (self._bytes / MEGABYTE, _LARGEST // MEGABYTE, "MB"),
                (self._elements, _MOST_ELEMENTS, "XML elements"),
                (self._attributes, _MOST_ELEMENTS, "XML attributes"),
            ):
                if count > limit:
                    raise InputError(
                        f"the model is larger than the limit of {limit:,} {what}. "
                        "Export only the fault tree that is needed."
                    )
            return _parse(text)


def included_path(include: Element, holder: Path) -> Path:
    """The file of an <include>, or of XInclude's, which is relative to the file that holds it."""
    name = include.get("file") or include.get("href")
    if not name:
        raise InputError('it names no file. Write <include file="data.xml"/>.')
    if _ELSEWHERE.match(name):
        raise InputError(f"'{name[:80]}' is not a local file. Copy it here, and give its path.")
    if include.get("xpointer") not in ("", f"xpointer(/{ROOT}/*)"):
        raise InputError("only a whole file can be included. Remove the xpointer.")
    return holder.parent / name.replace("\\", "/")


def _real(path: Path) -> Path:
    try:
        return path.resolve()
    except (OSError, RuntimeError, ValueError):  # reading it then says what is wrong
        return path


def _text(content: bytes, path: Path) -> str:
    """The XML parser knows no encoding of several bytes but Unicode's, so it is given text."""
    declared = re.match(rb"""\s*<\?xml[^>]{0,200}encoding\s*=\s*["']([\w.-]{1,40})""", content)
    if declared is None or declared[1].lower().startswith(b"utf"):
        return decode(content, path)
    encoding = declared[1].decode()
    try:
        return content.decode(encoding)
    except (LookupError, UnicodeError):
        raise InputError(f"{path}: it cannot be read as {encoding}. Save it as UTF-8.") from None


def _parse(text: str) -> Element:
    """Labels, attributes and namespaces are dropped, and the case of a tag does not count."""
    if not text or text.isspace():
        raise InputError("the file is empty. Export the tree again.")
    parser = expat.ParserCreate()
    parser.ordered_attributes = True
    path = [Element("", [], 0)]
    tags: dict[str, str] = {}
    blank = text.count("\n", 0, text.find("<"))

    def start(written: str, attributes: list[str]) -> None:
        if (tag := tags.get(written)) is None:
            tag = written.rpartition(":")[2].lower()
            tag = tags[written] = _SPELLINGS.get(tag, tag)
        element = Element(tag, attributes, parser.CurrentLineNumber + blank)
        if len(path) > _DEEPEST:
            raise InputError(
                f"at line {element.line}, elements are nested over {_DEEPEST:,} deep. "
                "Define some of the inner formulas by name."
            )
        if tag not in _REMARKS or len(path) == 1:
            path[-1].children.append(element)
        path.append(element)

    def refuse(*_: object) -> NoReturn:
        raise InputError(
            "XML entities and default attributes are not expanded. Write out what they stand for, "
            'or use <include file="..."/>.'
        )

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
    parser.EntityDeclHandler = parser.SkippedEntityHandler = parser.AttlistDeclHandler = refuse
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"this is not well-formed XML ({expat.ErrorString(error.code)}: line "
            f"{error.lineno + blank}, column {error.offset + 1}). Correct it there."
        ) from None
    return path[0].children[0]
