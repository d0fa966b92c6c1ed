"""The buffers between the sections of a synchronous line, as `buffers --synchronous` sizes them.

The search sees the sections as an ordinary line. Its answer is then put back on the stations.
"""

from dataclasses import replace
from typing import Any

from evaluators.errors import InfeasibleError, InputError
from evaluators.model.checks import MAX_BUFFER
from evaluators.model.line import Line
from evaluators.reliability.synchronous.line import machines_of, policy_for
from evaluators.reliability.synchronous.sections import is_cut, sections_of
from optimizer.buffer_allocation.gaps import Gaps
from studies.analyses.reliability.synchronous_result import IN_SECTIONS
from studies.result import Result


def section_gaps(line: Line, total: int | None) -> Gaps:
    """Each keeps a slot, since with none its two sections would index as one."""
    machines_of(line, policy_for(line))
    if not is_cut(line):
        raise InputError(
            "this synchronous line is one section. Give it a buffer, of any size, after each "
            "station at which it can be cut, and those buffers are then sized."
        )
    gaps = Gaps(sections_of(line), 1, MAX_BUFFER)
    if total is not None and 0 <= total < gaps.least:
        raise InfeasibleError(
            f"each of the {gaps.size} buffers between sections needs a slot, so the total must be "
            f"at least {gaps.least}. Raise it, or clear a buffer to join two sections."
        )
    return gaps


def on_the_stations(result: Result, line: Line) -> Result:
    """`buffers` has a count for every gap of the table, with 0 inside a section."""
    cuts = sections_of(line).gaps

    def widened(row: Any) -> dict[str, Any]:
        slots = dict(zip(cuts, row["buffers"], strict=True))
        held = row["parts_in_buffers"] + len(line.stations)  # every station holds a part
        return {
            **row,
            "buffers": [slots.get(gap, 0) for gap in line.gaps],
            "work_in_process": held,
            "lead_time_h": held / row["throughput_per_hour"],
        }

    def with_slots(sections: Line) -> Line:
        slots = {section.name: section.buffer for section in sections.stations}
        cut = (station for station in line.stations if station.name in slots)
        return line.changed({s.name: replace(s, buffer=slots[s.name]) for s in cut})

    picks = {name: widened(row) for name, row in result.figures["picks"].items()}
    return replace(
        result,
        table=result.table.drop(columns=["work_in_process", "lead_time_h"]),
        figures=widened(result.figures)
        | {"today": widened(result.figures["today"]), "picks": picks},
        summary=(*result.summary, "Each synchronous section goes by the name of its last station."),
        lines={name: with_slots(sections) for name, sections in result.lines.items()},
        method=(IN_SECTIONS, *result.method),
    )
