"""The workbench's folder, with one folder in it for each piece of work."""

import shutil
from contextlib import suppress
from pathlib import Path

from evaluators.errors import InputError
from studies.app.work.project import RECORD, Project
from studies.output.files.drafts import disk_errors
from studies.output.files.file_names import file_name, numbered

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".alb", ".in2")


class Bench:
    def __init__(self, folder: Path) -> None:
        with disk_errors(folder):
            folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder.resolve()
        self._open: dict[str, Project] = {}

    def projects(self) -> list[str]:
        """The latest first."""
        records = [path / RECORD for path in self._entries() if self._is_project(path.name)]
        return [r.parent.name for r in sorted(records, key=lambda r: -r.stat().st_mtime)]

    def tables(self) -> list[Path]:
        """The user's own files that lie in the folder."""
        return [p for p in self._entries() if p.suffix.lower() in _TABLES and p.is_file()]

    def project(self, name: str) -> Project:
        if name not in self._open:
            if not self._is_project(name):
                raise InputError(f"There is no work named “{name}” in {self.folder}.")
            self._open[name] = Project.load(self.folder / name)
        return self._open[name]

    def new_project(self, source: str) -> Project:
        """In a new folder, which is named after the file that it starts from."""
        stem = file_name(Path(file_name(source)).stem.replace(".", "_"))
        with disk_errors(self.folder):
            for name in numbered(stem):
                with suppress(FileExistsError):
                    (self.folder / name).mkdir()
                    break
        self._open[name] = Project(self.folder / name)
        return self._open[name]

    def discard_if_empty(self, project: Project) -> None:
        """Nothing could be made of its file, of which the folder holds only a copy."""
        if project.is_empty and not (project.folder / RECORD).exists():
            self._open.pop(project.name, None)
            shutil.rmtree(project.folder, ignore_errors=True)

    def save(self) -> None:
        for project in list(self._open.values()):
            project.save(if_resting=True)

    def close(self) -> None:
        for project in list(self._open.values()):
            project.close()
            self.discard_if_empty(project)

    def _entries(self) -> list[Path]:
        """A link may lead out of the folder, so none is followed."""
        found = (path for path in self.folder.iterdir() if not path.name.startswith((".", "~")))
        return sorted(path for path in found if not path.is_symlink())

    def _is_project(self, name: str) -> bool:
        folder = self.folder / file_name(name)
        with suppress(OSError):
            is_plain = not (folder.is_symlink() or (folder / RECORD).is_symlink())
            return name == folder.name and is_plain and (folder / RECORD).is_file()
        return False
