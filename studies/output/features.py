"""Which of a real plant's features a line has, in words."""

from evaluators.model.line import Line
from studies.output.labels import joined

_COLUMNS = (
    "mtbf_parts",
    "crew",
    "scrap",
    "rework",
    "transit_time",
    "parts_per_cycle",
    "next",
    "pallets",
    "changeover",
)


def features(line: Line) -> tuple[str, ...]:
    """One sentence, or none for a plain line. An older table may have meant something else."""
    rows = [vars(cause) for station in line.stations for cause in station.causes]
    used = ["cause"] * (len(rows) > len(line.stations))
    used += [name for name in _COLUMNS if any(row.get(name) not in _unused(name) for row in rows)]
    used += ["product", "batch"] * bool(line.batches)
    return (f"The model uses the column{'s' * (len(used) > 1)} {joined(used)}.",) if used else ()


def _unused(name: str) -> tuple[int | None, ...]:
    return (None, 1 if name == "parts_per_cycle" else 0)
