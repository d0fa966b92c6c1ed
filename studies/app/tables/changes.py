"""How one sheet differs from another, and the sheet of a line that was changed elsewhere."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from evaluators.model.decisions import DECISIONS, UPGRADE
from evaluators.model.line import Line
from studies.app.tables.reading import Read, read
from studies.app.tables.sheet import VOCABULARY, RowKey, Sheet, cell_text, row_keys
from studies.formats.lines.writing import line_table

Cells = dict[tuple[RowKey, str], Any]


def changed_cells(now: Read, before: Read) -> list[tuple[int, str]]:
    """The row and the column of each cell of `now` that means something else than before."""
    if not (now.line and before.line):
        return []
    return [
        (row, name)
        for row, key in enumerate(now.sheet.keys)
        for name in now.sheet.names
        if not _same(now.values.get(key, {}).get(name), before.values.get(key, {}).get(name))
    ]


def differences(now: Read, before: Read) -> list[str]:
    """A phrase for each station that differs, such as "OP30: machines 4 → 5"."""
    if not (now.line and before.line):
        return []
    changes: dict[str, list[str]] = {}
    for key in dict.fromkeys([*now.values, *before.values]):
        changes.setdefault(key[0], []).extend(_of_row(key, now, before))
    kept = [name for name in now.line.names if name in before.line.names]
    is_reordered = kept != [name for name in before.line.names if name in kept]
    bought = [u.name for u in now.sheet.upgrades if u not in before.sheet.upgrades]
    return [
        *(f"{name}: {', '.join(dict.fromkeys(own))}" for name, own in changes.items() if own),
        *["The stations stand in another order"] * is_reordered,
        *(f"Bought: {name}" for name in bought),
    ]


def _of_row(key: RowKey, now: Read, before: Read) -> Iterator[str]:
    new, old = now.values.get(key), before.values.get(key)
    own = new or old or {}
    of = own.get("cause") or own.get("product") or ""
    if new is None or old is None:
        is_whole = (key[0], 0) not in (now if new is None else before).values
        yield f"{'' if is_whole else of} {'removed' if new is None else 'added'}".strip()
        return
    for name in dict.fromkeys([*new, *old]):
        if not _same(new.get(name), old.get(name)):
            labels = [s.label(name) for s in (now.sheet, before.sheet) if name in s.names]
            was, has = (
                s.cell(s.keys.index(key), name) or "none" for s in (before.sheet, now.sheet)
            )
            label = labels[0] if labels[0][1].isupper() else labels[0][0].lower() + labels[0][1:]
            change = f"{_brief(was)} → {_brief(has)}" if len({*labels}) == 1 else f"→ {_brief(has)}"
            yield f"{label}{f' of {of}' * bool(key[1])} {change}"


def _brief(text: str) -> str:
    return f"{float(text):,.7g}" if text.replace(".", "", 1).isdecimal() else text


def _same(one: object, other: object) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=1e-9)
    return (one or None) == (other or None)


def with_counts(line: Line, columns: Mapping[str, Any]) -> Line:
    """The design that a row of a result states, in columns such as `machines.OP10`."""
    stations = {station.name: station for station in line.stations}
    shared: dict[str, Any] = {}
    for column, count in columns.items():
        kind, _, owner = column.partition(".")
        if kind not in DECISIONS or not owner or count != count:
            continue
        whole: Any = math.inf if count is None or count == math.inf else int(count)
        if DECISIONS[kind].shared_by:
            shared.setdefault(kind, DECISIONS[kind].today(line))[owner] = whole
        else:
            stations[owner] = replace(stations[owner], **{kind: whole})
    for upgrade in line.upgrades:
        if shared.get(UPGRADE.name, {}).get(upgrade.name, 0) > dict(line.upgrade)[upgrade.name]:
            stations[upgrade.station] = upgrade.applied(stations[upgrade.station])
    return line.changed(stations, **shared)


def sheet_for(line: Line, like: Sheet | None) -> Sheet:
    """The line in the user's own columns and units, where those can hold it."""
    bought = [upgrade for upgrade in line.upgrades if dict(line.upgrade)[upgrade.name]]
    upgrades = tuple(dict.fromkeys([*(like.upgrades if like else ()), *bought]))
    if like and (start := read(like).line) and start.names == line.names:
        wanted = _cells(line)
        changed = [place for place in _differing(wanted, _cells(start)) if place[0] in like.keys]
        like = like.with_columns(*(name for _, name in changed))
        like = like.with_cells(
            (like.keys.index(key), name, _in_unit(wanted.get((key, name)), like, name))
            for key, name in changed
        )
        if (patched := read(like).line) and not _differing(wanted, _cells(patched)):
            return replace(like, upgrades=upgrades)
    return replace(Sheet.of(line), upgrades=upgrades)


def _cells(line: Line) -> Cells:
    table = line_table(line)
    names = [h.column.name for h in map(VOCABULARY.heading, table) if h.column]
    rows = table.astype(object).where(table.notna(), None).itertuples(index=False)
    return {
        (key, name): value
        for key, row in zip(row_keys(table["station"]), rows, strict=True)
        for name, value in zip(names, row, strict=True)
    }


def _differing(one: Cells, other: Cells) -> list[tuple[RowKey, str]]:
    return [place for place in one | other if not _same(one.get(place), other.get(place))]


def _in_unit(value: Any, sheet: Sheet, name: str) -> str:
    heading = sheet.headings[sheet.names.index(name)]
    if value is None or isinstance(value, str):
        return value or ""
    if heading.unit is None:
        return cell_text(value) + " s" * bool(heading.column and heading.column.kind == "time")
    size = float(heading.unit.size)
    is_rate = heading.is_rate or heading.unit.is_rate
    return cell_text(size / value if is_rate and value else value / size)
