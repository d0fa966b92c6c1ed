"""Files, the command line, reports and examples: what the user asks and sees."""

from typing import TYPE_CHECKING

from evaluators.exports import check_not_hidden, load_on_use

if TYPE_CHECKING:
    from studies.formats.lines.table import read_line
    from studies.result import Result
    from studies.run import run_study

__all__ = ["Result", "read_line", "run_study"]

check_not_hidden("optimizer")

__getattr__, __dir__ = load_on_use(
    __name__, {"Result": "result", "read_line": "formats.lines.table", "run_study": "run"}
)
