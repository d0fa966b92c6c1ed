"""What a column's header says: which column it is, and in which unit."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from evaluators.errors import InputError, nearest
from studies.formats.tables.columns import Column, Unit, not_a_unit, unit_of
from studies.formats.text.headers import divisions, folded, name_key, plain_words, remarks
from studies.formats.text.items import ABBREVIATED_SPEED, known_items

_LONGEST = 120  # characters; anything longer is a sentence, not a header
_MOST_WORDS = 14
_ASIDE = re.compile(
    r"mean|avg|average|nominal|ideal|optional|required|est|estimated?|approx|each|(per|one) machine"
    r"|rated|design"
)
_LEADING_ASIDE = re.compile(r"^(?:avg|average|mean|nominal|ideal|# ?of|#)[ ._]*(?=\w)")
_BEFORE_A_SPEED = re.compile(
    r"^(?:line|gross|design|rated|nominal|max|maximum|standard|operating|machine|cycle)"
    r"[ ._]+(?:(?:speed|rate|capacity|output)[ _]*)?"
)
_UNUSABLE_UNIT = re.compile(r"m|mo|months?|shifts?|cycles?|parts?|pcs|strokes?|tmu|cmin")


@dataclass(frozen=True)
class Heading:
    """`column` is None for a header that is not known."""

    title: str
    column: Column | None = None
    unit: Unit | None = None
    is_rate: bool = False
    rank: int = 0  # of two headers for one column: -1 mapped by the user, 0 its name, then aliases
    is_unit_alone: bool = False  # as "PPM" is, which beside a cycle time is something else
    problem: str = ""  # why its values cannot be read, with the cure


def bracketed_unit(header: str) -> Unit | None:
    """The unit of an undeclared column, which its cells may repeat. It converts nothing."""
    return next((Unit(text) for text, bracketed in remarks(folded(header)) if bracketed), None)


class Vocabulary:
    """The headers that a table may have. `column_names` maps our name of a column to the file's,
    or one of the file's to "", which leaves it out."""

    def __init__(self, columns: Sequence[Column], column_names: Mapping[str, str]) -> None:
        self.columns, self.given = columns, column_names
        self.known: dict[str, Heading] = {}
        for column in reversed(columns):
            for rank, name in enumerate((column.name, *column.aliases, *column.rates)):
                self.known[name_key(name)] = Heading(name, column, None, name in column.rates, rank)
        self.known |= {name_key(column.name): Heading(column.name, column) for column in columns}
        self._left_out = {name_key(name) for name, other in column_names.items() if not other}
        self.mapped: dict[str, Heading] = {}
        for theirs, ours in (self._pair(*pair) for pair in column_names.items() if pair[1]):
            if self.mapped.setdefault(theirs, ours) is not ours:
                raise InputError(f"'{theirs}' is given for two of our columns. Keep one.")
        self.heading = functools.lru_cache(maxsize=4096)(self._heading)

    def _heading(self, title: str) -> Heading:
        if name_key(title) in self._left_out:
            return Heading(title, rank=-1)
        if len(title) > _LONGEST or len(re.findall(r"[\W_]+", title)) > _MOST_WORDS:
            return Heading(title)
        text = folded(title)
        for theirs, ours in self.mapped.items():
            if found := self._as_mapped(text, theirs, ours):
                return replace(found, title=title, rank=-1)
        return replace(self._as_known(text) or self._as_speed(text) or Heading(title), title=title)

    def _pair(self, ours: str, theirs: str) -> tuple[str, Heading]:
        for known, own in ((ours, theirs), (theirs, ours)):  # either way round is clear enough
            found = self._as_known(folded(known[:_LONGEST]))
            if found and not found.problem:
                return own, found
        names = [column.name for column in self.columns]
        raise InputError(f"'{ours[:_LONGEST]}' is not one of our columns. {nearest(ours, names)}")

    def _as_known(self, text: str) -> Heading | None:
        text = re.sub(r"^% ?(.*)", r"\1 (%)", re.sub(r"^(?=[jpu]ph\b)", "speed ", text))
        for form in dict.fromkeys((text, _LEADING_ASIDE.sub("", text))):
            for key, rest in divisions(form):
                if re.search(r"[\W_]s\W*$", form.removesuffix(rest)):
                    continue  # "Buffer (s)" is not "buffers"
                if key in self.known and (found := self._qualified(self.known[key], rest)):
                    return found
        return None

    def _as_speed(self, text: str) -> Heading | None:
        """A header such as "BPM", "cans/min" or "Line speed (bph)"."""
        text = _BEFORE_A_SPEED.sub("", text)
        first = "".join(plain_words(text)[:1])
        if "speed" not in self.known or not (ABBREVIATED_SPEED.match(first) or known_items(first)):
            return None
        found = self._qualified(self.known["speed"], text)
        return replace(found, is_unit_alone=True) if found and found.unit else None

    def _as_mapped(self, text: str, theirs: str, ours: Heading) -> Heading | None:
        for key, rest in [*divisions(text)] or [("", "")] * (text == theirs):  # as "#" has no word
            if key != name_key(theirs):
                continue
            if name_key(rest):
                return self._qualified(ours, rest)
            # Their name may end in its unit, as Zeit_s and "Preis (€)" do.
            rests = [text] if self._as_speed(text) else [r for _, r in divisions(text)][::-1]
            endings = (self._qualified(ours, rest) for rest in rests)
            stated = next((e for e in endings if e and (e.unit or e.problem)), ours)
            return ours if stated.problem and ours.unit else stated
        return None

    def _qualified(self, known: Heading, rest: str) -> Heading | None:
        """The heading, given what follows its name. None if that makes it another column."""
        column = known.column
        assert column is not None
        for words, bracketed in remarks(rest):
            # After a time's name, "/ min" is the SI's way to state its unit, and is no rate.
            unit = unit_of(words if known.is_rate or bracketed else words.lstrip("/ "), column)
            if unit and unit.label:
                known = with_unit(known, unit)
            elif unit or self._adds_nothing(words, known) or (bracketed and not column.is_numeric):
                continue
            elif bracketed or (column.kind == "time" and _UNUSABLE_UNIT.fullmatch(words)):
                return replace(known, problem=not_a_unit(words, column))
            else:
                return None
        return known

    def _adds_nothing(self, words: str, known: Heading) -> bool:
        """As in "MTTR (average)" and "Cycle time (CT)"."""
        other = self.known.get(name_key(words))
        is_synonym = other and (other.column, other.is_rate) == (known.column, known.is_rate)
        return bool(is_synonym or _ASIDE.fullmatch(words))


def with_unit(heading: Heading, unit: Unit) -> Heading:
    """The heading with one more statement of its unit, which must agree with any other."""
    before = heading.unit
    is_money = heading.column is not None and heading.column.kind == "money"
    if before and is_money and 1 in (before.size, unit.size):  # as in "upkeep (k€) per year"
        label, currency = f"{before.label} {unit.label}", before.currency or unit.currency
        return replace(heading, unit=Unit(label, before.size * unit.size, currency=currency))
    if before and (before.size, before.is_rate) != (unit.size, unit.is_rate):
        problem = f"it has two units, {before.label} and {unit.label}. Keep the right one."
        return replace(heading, problem=problem)
    return replace(heading, unit=unit)
