"""`linewright fit` on logs with a known truth: its accuracy, its intervals, and its speed.

python benchmarks/stop_logs.py accuracy [--logs N] [--reference DIR]
python benchmarks/stop_logs.py coverage [--lines N] [--logs N] [--weeks N]
python benchmarks/stop_logs.py speed [--rows N] [--excel]
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import stop_log_cases as cases

from evaluators import evaluate, simulate
from evaluators.fitting.lines import fit_history
from studies import read_line
from studies.formats.lines.writing import line_table
from studies.formats.logs.history import read_log


def fitted(path, line, parts, shifts=cases.SHIFTS):
    return fit_history(read_log(path, line, shifts=shifts).history, line, parts).line


def generated(folder, count):
    for seed in range(count):
        line, form = cases.random_line(seed), cases.FORMS[seed % len(cases.FORMS)]
        parts, log = cases.run(line, 12 * cases.WEEK, seed)
        (folder / "log.csv").write_text(cases.exported(log, form), encoding="utf-8")
        yield form, folder / "log.csv", cases.without_stops(line), cases.SHIFTS, parts, 960


def reference(folder):
    for case in json.loads((folder / "truth.json").read_bytes()):
        log, line = (folder / f"{case['name']}_{part}.csv" for part in ("log", "line"))
        yield (
            case["form"],
            log,
            read_line(line),
            case["shifts"],
            case["parts"],
            case["scheduled_hours"],
        )


def accuracy(folder, given):
    """A simulation of the fitted line against the logged output, in percent."""
    rows = []
    logs = reference(given.reference) if given.reference else generated(folder, given.logs or 24)
    for form, log, line, shifts, parts, hours in logs:
        rates = [
            simulate(fitted(log, line, stated, shifts), precision=0.002).throughput_per_hour
            for stated in (parts, None)
        ]
        rows.append((form, *(100 * (rate * hours / parts - 1) for rate in rates)))
    errors = pd.DataFrame(rows, columns=["form", "with --parts", "without"]).set_index("form")
    print(errors.round(2), errors.abs().agg(["mean", "max"]).round(2), sep="\n")


def coverage(folder, given):
    """How often the interval holds the true line's throughput, by the same method.

    The width is set against the narrowest fixed one that would hold it in 95 % of a line's logs.
    """
    rows, count = [], given.logs or 20
    for seed in range(given.lines):
        line = cases.random_line(seed)
        truth = evaluate(line, "fast").throughput_per_hour
        for repeat in range(count):
            parts, log = cases.run(line, given.weeks * cases.WEEK, (seed, repeat))
            (folder / "log.csv").write_text(cases.exported(log, "plain"), encoding="utf-8")
            found = evaluate(fitted(folder / "log.csv", cases.without_stops(line), parts), "fast")
            rows.append(
                (seed, found.throughput_per_hour / truth - 1, found.data_half_width_95 / truth)
            )
    table = pd.DataFrame(rows, columns=["line", "error", "width"])
    scaled = table["error"].abs() / table.groupby("line")["width"].transform("mean")
    print(f"{len(table)} logs of {given.weeks} weeks")
    print(f"held the truth: {(table['error'].abs() <= table['width']).mean():.1%}")
    print(f"mean half-width: {table['width'].mean():.2%} of the throughput")
    print(f"over the narrowest fixed width: {1 / scaled.quantile(0.95):.2f}")


def speed(folder, given):
    """The whole command in a process of its own, against pandas reading the same file."""
    line = cases.random_line(4)
    line_table(cases.without_stops(line)).to_csv(folder / "line.csv", index=False)
    parts, log = cases.run(line, 12 * cases.WEEK, 0)
    for form in cases.FORMS[: 1 if given.excel else None]:
        repeats = int(np.ceil(given.rows / (cases.exported(log, form).count("\n") - 1)))
        shifts = (12 * cases.WEEK * k for k in range(repeats))
        long = pd.concat(
            [log.assign(start=log.start + s, end=log.end + s) for s in shifts], ignore_index=True
        )
        path = folder / "log.csv"
        path.write_text(text := cases.exported(long, form), encoding="utf-8")
        began = time.process_time()
        table = pd.read_csv(path, sep=";" if form == "durations" else ",")
        baseline = time.process_time() - began
        if given.excel:
            dated = table.astype({"start": "datetime64[s]", "end": "datetime64[s]"})
            dated.to_excel(path := folder / "log.xlsx", index=False, engine="xlsxwriter")
        with_line = ["--line", folder / "line.csv", "--parts", parts * repeats]
        for name, options in (
            ("causes", []),
            ("line and report", [*with_line, "--report", folder / "fit.html"]),
        ):
            wall, cpu, megabytes = measured(path, "--shifts", cases.SHIFTS, "--json", *options)
            print(
                f"{form}, {text.count(chr(10)) - 1:,} rows, {name}: {wall:.1f} s, {cpu:.1f} s of "
                f"CPU ({cpu / baseline:.0f} times pandas.read_csv), {megabytes:.0f} MB"
            )


def measured(*words):
    # A child's peak memory starts at its parent's, so a small process stands between.
    between = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
        "print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1000)"
    )
    began = time.perf_counter()
    command = [sys.executable, "-c", between, sys.executable, "-m", "linewright", "fit"]
    printed = subprocess.check_output([*command, *map(str, words)])
    return time.perf_counter() - began, *map(float, printed.split())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["accuracy", "coverage", "speed"])
    parser.add_argument("--logs", type=int)
    parser.add_argument("--lines", type=int, default=10)
    parser.add_argument("--weeks", type=int, default=12)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--excel", action="store_true")
    parser.add_argument("--reference", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        globals()[arguments.what](Path(scratch), arguments)
