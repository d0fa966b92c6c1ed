"""Resume a search that repeats exactly, by giving it again the figures that it has computed."""

import hashlib
import io
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimizer.memory import Memory, forgetful

Figures = dict[str, NDArray[Any]]  # columns of one length


class Replay:
    def __init__(self, memory: Memory = forgetful) -> None:
        self._memory, self._answers = memory, {}
        if saved := memory.recall("figures"):
            pieces = np.split(saved["bytes"], np.cumsum(saved["sizes"])[:-1])
            self._answers = dict(zip(saved["questions"], map(bytes, pieces), strict=True))

    def __call__(self, compute: Callable[[], Figures], name: str, points: NDArray[Any]) -> Figures:
        """What `compute` gives, which the name and the points must determine."""
        if self._memory is forgetful:
            return compute()
        question = hashlib.sha256(name.encode() + points.tobytes()).hexdigest()[:24]
        if question in self._answers:
            table = np.load(io.BytesIO(self._answers[question]))
            return {column: table[column].copy() for column in table.dtype.names}
        figures, content = compute(), io.BytesIO()
        columns = [(column, values.dtype) for column, values in figures.items()]
        np.save(content, np.rec.fromarrays([*figures.values()], columns))
        self._answers[question] = content.getvalue()
        self._memory.keep("figures", self._saved)
        return figures

    def _saved(self) -> dict[str, Any]:
        return {
            "questions": list(self._answers),
            "sizes": [len(answer) for answer in self._answers.values()],
            "bytes": np.frombuffer(b"".join(self._answers.values()), np.uint8),
        }
