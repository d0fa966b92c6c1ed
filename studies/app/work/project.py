"""One piece of work: today's line, its edits, scenarios and runs, all saved as they change."""

import json
import threading
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from evaluators.economics import Economics
from evaluators.errors import InputError, recorded_warnings
from evaluators.model.line import Line
from evaluators.model.upgrades import Upgrade
from studies.app.tables.arrival import Arrival
from studies.app.tables.reading import read
from studies.app.tables.sheet import Sheet
from studies.app.work.errands import Errand
from studies.app.work.runs import Run
from studies.formats.lines.table import read_line
from studies.formats.tables.sources.long_tables import MAX_LONG_FILE
from studies.formats.text.contents import MEGABYTE, read_bytes
from studies.output.files.drafts import disk_errors
from studies.output.files.file_names import distinct_names, file_name, numbered
from studies.output.files.folder import save
from studies.output.files.saved import DAMAGE

RECORD = "workbench.json"
TODAY, EDITED = "Today", "Edited"

_FORMAT = 1
_MOST_UNDONE = 200
_PLAIN = ("money", "answers", "line_file", "tasks", "log", "notes")


class Project:
    """`today` is the line that all others are set against, and `draft` the one in the grid."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.name = folder, folder.name
        self.today: Sheet | None = None
        self.draft: Sheet | None = None
        self.scenarios: dict[str, Sheet] = {}
        self.unpinned: list[tuple[str, Sheet]] = []
        self.money: dict[str, float | None] = {}  # the keys of `[economics]` that the user stated
        self.answers: dict[str, Any] = {}  # to the fields of the forms, likewise
        self.line_file = ""  # the original of the line
        self.tasks: dict[str, Any] = {}  # the keys of a study that name and read the task table
        self.log: dict[str, Any] = {}  # the stop log's file, and what is known of it
        self.notes: list[str] = []  # on how the line was read
        self.runs: list[Run] = []
        self.arrival: Arrival | None = None  # while its columns are being settled
        self.errands: dict[Any, Errand] = {}  # simulations and fits, by their inputs
        self.messages: list[str] = []  # for the next page that looks
        self._before: list[tuple[Sheet | None, Sheet]] = []
        self._undone: list[tuple[Sheet | None, Sheet]] = []
        self._saved: tuple[Any, ...] = ()
        self._seen: tuple[Any, ...] = ()
        self._trouble = ""
        self._saving = threading.Lock()

    @property
    def is_empty(self) -> bool:
        return not (self.draft or self.tasks or self.log)

    def path(self, *names: str) -> Path:
        """A file of this work. No name and no link leads out of its folder."""
        path = self.folder.joinpath(*names)
        if any(name != file_name(name) for name in names) or path.resolve() != path:
            raise InputError(f"“{'/'.join(names)}” is not a file of this work.")
        return path

    def original(self, name: str) -> Path:
        return self.path("originals", name)

    def new_original(self, name: str) -> Path:
        """An empty file, for the copy of one that the user brings. It is never changed again."""
        with disk_errors(self.folder):
            self.path("originals").mkdir(exist_ok=True)
            paths = (self.folder / "originals" / own for own in numbered(file_name(name)))
            path = next(path for path in paths if not (path.exists() or path.is_symlink()))
            path.touch(exist_ok=False)
        return path

    def copy_of(self, source: Path) -> Path:
        content = read_bytes(source, MAX_LONG_FILE, "a table or a stop log")
        copy = self.new_original(source.name)
        with disk_errors(copy):
            copy.write_bytes(content)
        return copy

    def edit(self, draft: Sheet, *, as_today: bool = False, continued: bool = False) -> None:
        """An edit that is `continued`, as while dragging, is undone with the one before."""
        today = draft if as_today else self.today
        if self.draft and not continued and (today, draft) != (self.today, self.draft):
            self._before = [*self._before[-_MOST_UNDONE:], (self.today, self.draft)]
            self._undone = []
        self.today, self.draft = today, draft

    def can_undo(self, *, back: bool) -> bool:
        return bool(self._before if back else self._undone)

    def undo(self, *, back: bool) -> None:
        source, target = (self._before, self._undone) if back else (self._undone, self._before)
        if source and self.draft:
            target.append((self.today, self.draft))
            self.today, self.draft = source.pop()

    def pin(self, name: str, sheet: Sheet) -> str:
        """Keep a scenario, under that name or one like it."""
        name, taken = " ".join(name.split())[:60] or "Scenario", [TODAY, EDITED, *self.scenarios]
        if self.scenarios.get(name) != sheet:
            others = (f"{name} ({count})" for count in range(2, len(taken) + 3))
            name = next(other for other in (name, *others) if other not in taken)
        self.scenarios = self.scenarios | {name: sheet}
        return name

    def unpin(self, name: str) -> None:
        self.unpinned += [(name, self.scenarios[name])] if name in self.scenarios else []
        self.scenarios = {other: own for other, own in self.scenarios.items() if other != name}

    def sheets(self) -> dict[str, Sheet]:
        """Today's line, the scenarios, and the grid's if it is none of those."""
        sheets = ({TODAY: self.today} if self.today else {}) | self.scenarios
        is_new = self.draft not in sheets.values()
        return sheets | ({EDITED: self.draft} if self.draft and is_new else {})

    def economics_keys(self) -> dict[str, float]:
        """What the user stated, and for the rest what is usual for a line that is owned."""
        usual = {"hours_per_year": 4000, "margin_per_part": 10, "interest_rate": 0.08}
        keys = usual | {"life_years": 10, "resale_share": 0} | self.answers.get("assumed", {})
        return {key: value for key, value in (keys | self.money).items() if value is not None}

    def economics(self) -> Economics:
        return Economics(**self.economics_keys())

    def lines(self) -> dict[str, Line]:
        """Those of `sheets` that can be read."""
        return {name: line for name, sheet in self.sheets().items() if (line := read(sheet).line)}

    def close(self) -> None:
        for errand in self.errands.values():
            errand.stop()
        for run in self.runs:
            run.close()
        self.save()

    def save(self, *, if_resting: bool = False) -> None:
        """Write what has changed. A file that was edited in another program is kept beside it.

        `if_resting` waits until nothing has changed between two calls, as when a drag has ended.
        """
        with self._saving:
            tables, record = contents = self._contents()
            is_moving, self._seen = if_resting and contents != self._seen, contents
            if self.is_empty or is_moving or contents == self._saved:
                return
            files = {name: sheet.to_csv() for name, sheet in tables.items()} | {RECORD: record}
            try:
                with recorded_warnings(quietly=True) as noted:
                    save(files, self.path())
                self._saved, self._trouble = contents, ""
                self.messages += noted
            except InputError as error:
                if not self._trouble:
                    self.messages.append(f"Your changes are not saved. {error}")
                self._trouble = str(error)

    def _contents(self) -> tuple[dict[str, Sheet], bytes]:
        scenarios = self.scenarios
        names = distinct_names(
            f"scenario_{name.lower().replace('.', '_')}.csv" for name in scenarios
        )
        own = {"today.csv": self.today, "edited.csv": self.draft}
        tables = {name: sheet for name, sheet in own.items() if sheet}
        tables |= dict(zip(names, scenarios.values(), strict=True))
        record = {
            "format": _FORMAT,
            **{key: getattr(self, key) for key in _PLAIN},
            "tables": {name: [*map(asdict, sheet.upgrades)] for name, sheet in tables.items()},
            "scenarios": dict(zip(scenarios, names, strict=True)),
            "runs": [run.record() for run in self.runs],
        }
        return tables, json.dumps(record, indent=2).encode()

    @classmethod
    def load(cls, folder: Path) -> "Project":
        project = cls(folder)
        try:
            record = json.loads(read_bytes(folder / RECORD, 10 * MEGABYTE, "a record of work"))
            if record["format"] > _FORMAT:
                raise InputError(f"{folder}: a later version saved this work. Upgrade Linewright.")
            vars(project).update({key: record[key] for key in _PLAIN})
            tables = {
                name: replace(sheet, upgrades=tuple(Upgrade(**keys) for keys in upgrades))
                for name, upgrades in record["tables"].items()
                if (sheet := project.saved_sheet(name))
            }
            project.today = tables.get("today.csv")
            project.draft = tables.get("edited.csv", project.today)
            named = record["scenarios"].items()
            project.scenarios = {name: tables[file] for name, file in named if file in tables}
            project.runs = [Run(project.path(r.pop("study")), **r) for r in record["runs"]]
        except InputError:
            raise
        except DAMAGE:
            raise InputError(
                f"{folder / RECORD} is damaged. Open today.csv from that folder to go on."
            ) from None
        project._saved = project._contents()
        return project

    def start_of(self, run: Run) -> Sheet | None:
        """The table that a run was given."""
        sheet = self.saved_sheet(f"{run.study.stem}.csv")
        return sheet and replace(sheet, upgrades=tuple(Upgrade(**keys) for keys in run.bought))

    def saved_sheet(self, name: str) -> Sheet | None:
        """A table that we wrote. The user may since have deleted it, or saved it from Excel."""
        if not (path := self.path(name)).exists():
            return None
        try:
            return Sheet.from_csv(read_bytes(path, 10 * MEGABYTE, "a table"))
        except ValueError:
            with recorded_warnings(quietly=True):
                return Sheet.of(read_line(path))
