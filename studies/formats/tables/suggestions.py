"""Which of our columns a header that is not known may be meant for, and how to say that it is."""

import difflib
import re
import shlex
from collections.abc import Container, Mapping, Sequence

from studies.formats.tables.cells import is_number_like
from studies.formats.tables.columns import Column
from studies.formats.tables.sources.grid import Cell, GridRow, is_empty, shown
from studies.formats.tables.vocabulary import Heading, Vocabulary
from studies.formats.text.headers import plain_words
from studies.formats.text.units import states_a_time

_WORDS_COMPARED = 5
_ROWS_SEEN = 20
_ALIKE = 0.82  # difflib's ratio: one letter wrong in six, or one missing in four
_CUES = (  # how a word of a header may begin, and the columns that it points to; the first counts
    ("between|mtbf|mttf", "mtbf"),
    ("mttr|repa|répa|fix|down|recover|instand|修", "mttr"),
    ("fail|break|ausfall|stör|panne|故障", "mtbf"),
    ("(buf|slot|queue).* (cost|price)|(cost|price).* (buf|slot)", "buffer_cost"),
    ("cost|price|capex|invest|preis|kosten|prix|precio", "machine_cost cost"),
    ("buf|queue|wip|stor|puffer|stock|accum|surge|conveyor cap|缓", "buffer"),
    ("machines|servers|resources|parallel|anzahl|maschinen|count|qty", "machines"),
    ("avail|verfüg|dispon", "availability"),
    ("reliab|zuverl", "reliability"),
    ("cycle|proc|ta[ck]t|ct$|run|machining|zyklus|bearbeit|sam$|smv|节拍", "cycle_time time"),
    ("op$|op |operation|stat|work|arbeits|task|activ|element|poste|工[位序]", "station task stage"),
)
_A_TIME = re.compile("time|durat|zeit|dauer|temps|durée|tiempo|tempo|时间")
_AN_IDENTIFIER = re.compile(r"\b(?:no|nr|id|code|number|sku|seq)$")
_ANY_TIME = Column("time", "time", "", of_items=True)


def suggested(
    found: Mapping[int, Heading], rows: Sequence[GridRow], vocabulary: Vocabulary, read: Container
) -> dict[int, Column]:
    """For headings that are not read, by position, a column that is not `read` either."""
    missing = [column for column in vocabulary.columns if column not in read]
    offers = []
    for at, heading in found.items():
        cells = [row.cells[at] for row in rows[:_ROWS_SEEN] if not is_empty(row.cells.get(at))]
        fitting = _fitting(heading.title, cells, missing)
        words = " ".join(plain_words(heading.title))
        cued = [names.split() for cue, names in _CUES if re.search(rf"\b(?:{cue})", words)]
        like = _resembled(heading.title, vocabulary, read)
        is_a_time = not cued and bool(_A_TIME.search(words) or has_unit(heading.title, cells))
        is_a_name = len(set(cells)) == len(cells) and (
            not any(map(is_number_like, cells)) or bool(_AN_IDENTIFIER.search(words))
        )
        for column in fitting:
            is_cued = any(column.name in n for n in (cued[:1] if column.is_numeric else cued))
            is_likely = is_a_time if column.is_numeric else is_a_name
            merit = (column is like or is_cued, column is like, column.required and is_likely)
            offers += [(merit, at, column)] * any(merit)
    chosen: dict[int, Column] = {}
    for _, at, column in sorted(offers, key=lambda offer: offer[0], reverse=True):
        if column not in chosen.values():
            chosen.setdefault(at, column)
    return dict(sorted(chosen.items()))


def _resembled(title: str, vocabulary: Vocabulary, read: Container) -> Column | None:
    """The column, not `read` yet, whose name is spelt much like this header."""
    missing = {key: h.column for key, h in vocabulary.known.items() if h.column not in read}
    words = plain_words(title[:120])[:_WORDS_COMPARED]
    for key in ("".join(words[:count]) for count in range(len(words), 0, -1)):
        swapped = [k for k in missing if len(k) == len(key) > 3 and sorted(k) == sorted(key)]
        if close := swapped or difflib.get_close_matches(key, missing, n=1, cutoff=_ALIKE):
            return missing[close[0]]
        if key in vocabulary.known:  # a remark on a column that is there, as "MTBF source" is
            return None
    return next((missing[word] for word in words if word in missing), None)


def has_unit(title: str, cells: Sequence[Cell]) -> bool:
    """Whether the header or a cell has the unit of a time or of a speed."""
    in_header = Vocabulary([_ANY_TIME], {"time": title}).heading(title).unit
    return bool(in_header) or any(states_a_time(shown(cell)) for cell in cells)


def option(name: str, header: str) -> str:
    """As one would type it. Double quotes serve in the shells of Windows too."""
    header = " ".join(header.split())
    is_plain = re.search(r'["`\\!]|\$[\w{(]', name + header) is None
    pair = f"{name}={header}"
    return "--column " + (
        f'"{pair}"' if is_plain and shlex.quote(pair) != pair else shlex.quote(pair)
    )


def _fitting(title: str, cells: Sequence[Cell], columns: Sequence[Column]) -> list[Column]:
    """Those that could hold these cells. A part's number is no time, and a time is no count."""
    is_timed = has_unit(title, cells)
    is_identifier = _AN_IDENTIFIER.search(" ".join(plain_words(title))) and not is_timed
    are_numbers = 2 * sum(map(is_number_like, cells)) >= len(cells)
    kinds = ["time"] * (are_numbers and not is_identifier)
    if not is_timed:
        kinds += ["text", "list", *["count", "number", "money", "fraction"] * are_numbers]
    return [column for column in columns if column.kind in kinds]
