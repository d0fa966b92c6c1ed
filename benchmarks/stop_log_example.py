"""Write the log of the example `stop_log` again: python benchmarks/stop_log_example.py

It prints the parts made, which the example's study and the guide state.
"""

from pathlib import Path

import numpy as np
import stop_log_cases as cases

import studies
from evaluators import Cause, Line, Station

HOUR, MINUTE = 3600, 60


def breakdown(hours, minutes):
    times = {"mtbf": hours * HOUR, "mttr": minutes * MINUTE}
    return {"cause": "Breakdown", "mttr_distribution": "lognormal", "mttr_cv": 0.9, **times}


JAMS = (
    Cause(cause="Jam at infeed", mtbf=1.6 * HOUR, mttr=3 * MINUTE),
    Cause(cause="Jam at gripper", mtbf=2.5 * HOUR, mttr=4 * MINUTE),
)
TOOLS = Cause(cause="Tool change", mtbf_parts=120, mtbf_cv=0, mttr=9 * MINUTE, mttr_cv=0)
SEALS = Cause(cause="Seal change", mtbf=9 * HOUR, mttr=12 * MINUTE, mttr_cv=0.3)
LINE = Line(
    [
        Station("Saw", 74, buffer=3, **breakdown(45, 40)),
        Station("Turn", 160, machines=2, buffer=2, further_causes=(TOOLS,), **breakdown(28, 55)),
        Station("Assemble", 78, buffer=2, further_causes=JAMS, **breakdown(35, 35)),
        Station("Test", 72, further_causes=(SEALS,), **breakdown(60, 50)),
    ]
)

if __name__ == "__main__":
    parts, log = cases.run(LINE, 6 * cases.WEEK, seed=3)
    log = log[~log["cause"].isin(cases.WAITS) | (log["end"] - log["start"] >= 15 * MINUTE)]
    log = cases.cut_at_shifts(log)
    log = log.loc[np.sort(np.r_[log.index, 40, 700])]  # two rows are exported twice
    start, end = cases.on_the_calendar(log["start"]), cases.on_the_calendar(log["end"], is_end=True)
    path = Path(studies.__file__).parent / "examples" / "stop_log_export.csv"
    header = ["Work Center", "Machine", "Reason", "Start", "End"]
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write("# An illustrative log of a valve line. A simulation generated it.\n")
        log.assign(start=start, end=end).to_csv(
            file, index=False, header=header, lineterminator="\n"
        )
    print(parts)
