"""Which machine counts, buffers, spares and machine types? The front of a line, and its picks."""

from contextlib import suppress

from studies.context import Context
from studies.kinds.pareto.present import result_of
from studies.kinds.pareto.run import search
from studies.kinds.pareto.settings import Settings, read_question
from studies.result import Result

__all__ = ["RESUMABLE", "Settings", "check", "run"]

RESUMABLE = True


def check(settings: Settings, context: Context) -> None:
    read_question(settings, context)


def run(settings: Settings, context: Context) -> Result:
    findings = search(read_question(settings, context), context)
    if findings.front.stopped_by != "interrupt":
        with suppress(KeyboardInterrupt):
            findings = findings.confirmed(context)
            findings = findings.weighed()
    return result_of(findings)
