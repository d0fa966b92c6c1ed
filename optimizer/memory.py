"""How a search keeps its work, so that a later run can go on from it."""

from typing import Any, Protocol


class Memory(Protocol):
    def keep(self, name: str, work: Any) -> None:
        """Hold `work` in place of what had this name. Call it after every step: it costs nothing.

        `work` is made of numbers, text, None, arrays of numbers, lists, and dicts with text keys.
        It may be a function that gives those. It is read later, even after Ctrl-C, so it must be
        sound at any moment.
        """

    def recall(self, name: str) -> Any:
        """What the unfinished run kept under this name, with lists for tuples; or else None."""


class Forgetful:
    """The memory of a search that nobody will resume."""

    def keep(self, name: str, work: Any) -> None:
        pass

    def recall(self, name: str) -> Any:
        return None


forgetful: Memory = Forgetful()
