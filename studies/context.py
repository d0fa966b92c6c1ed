"""What a study has at hand while it runs."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from optimizer.backends.executors import Executor, local
from optimizer.memory import Memory, forgetful
from optimizer.progress import Progress, silent

if TYPE_CHECKING:
    from evaluators.economics import Economics
    from optimizer.confirmation.simulator import Simulator


@dataclass(frozen=True)
class Context:
    study: Path
    progress: Progress = silent
    executor: Executor = local
    files: dict[str, Path] = field(default_factory=dict)  # each input, by the study's name for it
    folder: Path | None = None  # where the results will go
    resume: bool = False
    memory: Memory = forgetful  # what a kind keeps here, it can recall after --resume

    def file(self, name: str) -> Path:
        """The path of an input that the study names. It is recorded, and never overwritten."""
        return self.files.setdefault(name, self.study.parent / name.replace("\\", "/"))

    def included(self, path: Path) -> None:
        """Record a file that an input brings in."""
        if path not in self.files.values():
            self.files[path.as_posix().removeprefix(f"{self.study.parent.as_posix()}/")] = path

    def simulator(
        self, seed: int, precision: float, economics: "Economics | None" = None
    ) -> "Simulator":
        from optimizer.confirmation.simulator import Simulator  # it loads numba

        return Simulator(
            seed=seed,
            precision=precision,
            economics=economics,
            executor=self.executor,
            progress=self.progress,
            memory=self.memory,
        )

    def digests(self) -> dict[str, str]:
        """The SHA-256 of each input that has been named so far."""
        return {name: hashlib.sha256(f.read_bytes()).hexdigest() for name, f in self.files.items()}
