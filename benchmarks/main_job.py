"""The main job as a user meets it: the example's time and accuracy, Ctrl-C, and large scans.

python benchmarks/main_job.py [--only PART ...]
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from choice_of_parts import run_parts

import studies
from evaluators import simulate
from optimizer import LineSpace
from studies import run_study
from studies.output.files.folder import CHECKPOINT

EXAMPLE = Path(studies.__file__).parent / "examples" / "cylinder_head.toml"
COMMAND = [sys.executable, "-m", "studies"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def measured(*words, **environment):
    """The seconds, CPU seconds and peak megabytes of one command."""
    began = time.perf_counter()
    process = subprocess.Popen([*COMMAND, *map(str, words)], env=os.environ | environment, **QUIET)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"linewright {' '.join(map(str, words))} failed")
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak


def variant(folder, vary, search):
    """The example's line and economics, with no limits."""
    shutil.copy(EXAMPLE.with_suffix(".csv"), folder)
    opening = EXAMPLE.read_text(encoding="utf-8").partition("[vary]")[0]
    study = folder / "variant.toml"
    study.write_text(
        f"{opening}[vary]\n{vary}\n[search]\nconfirm = 0\n{search}\n", encoding="utf-8"
    )
    return study


def start(folder):
    print(f"--help: {min(measured('--help')[0] for _ in range(5)):.2f} s (target: 0.4)")
    for name, target in (("first run, which compiles", 60), ("later run", 20)):
        seconds, cpu, _ = measured(
            "run", EXAMPLE, "--out", folder / "out", NUMBA_CACHE_DIR=str(folder / "kernels")
        )
        print(f"Example, {name}: {seconds:.1f} s (target: {target}), {cpu:.0f} CPU-s")


def accuracy():
    result = run_study(EXAMPLE)
    front, line = result.table, result.lines["today"]
    drawn = front.sample(50, random_state=0).index.union(front.index[front["representative"]])
    space = LineSpace(line, machines=(1, 7), buffer=(0, 20))
    designs = space.designs(front.loc[drawn, list(space.names)].to_numpy())
    simulated = [simulate(designs.line_at(row), precision=0.003) for row in range(len(designs))]
    rates = [simulation.throughput_per_hour for simulation in simulated]
    errors = np.abs(front.loc[drawn, "throughput_per_hour"] / rates - 1)
    print(
        f"The example's front, {len(front):,} designs from {result.figures['evaluations']:,} "
        f"evaluations. On its {front['representative'].sum()} representatives and 50 at random, "
        f"the error against simulation is {errors.mean():.2%} on average and {errors.max():.2%} "
        "at worst (target: 3 %)"
    )


def scan(folder):
    for machines, slots in ((4, 5), (5, 7)):
        vary = f"machines = [1, {machines}]\nbuffer = [0, {slots}]"
        study, size = variant(folder, vary, 'method = "scan"'), machines**5 * (slots + 1) ** 4
        seconds, cpu, peak = measured("run", study, "--out", folder / "scan")
        print(
            f"Scan of {size:>10,} designs: {seconds:5.1f} s, {1e6 * cpu / size:.1f} CPU-µs each "
            f"(target: no growth), {peak:.0f} MB (target: 500)"
        )


def interrupt(folder):
    """Stop a long scan by Ctrl-C and by kill -9, and resume it."""
    study = variant(folder, "machines = [1, 5]\nbuffer = [0, 12]", 'method = "scan"')
    out, kept = folder / "long", []
    for stop in (signal.SIGINT, signal.SIGKILL, signal.SIGINT):
        process = subprocess.Popen(
            [*COMMAND, "run", study, "--out", out, "--resume"],
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
            **QUIET,
        )
        began = time.time()
        while not any(p.stat().st_mtime > began for p in out.glob(CHECKPOINT)):
            time.sleep(0.05)
        time.sleep(4)
        process.send_signal(stop)
        sent = time.perf_counter()
        process.wait()
        if stop == signal.SIGINT:
            result = json.loads((out / "result.json").read_text(encoding="utf-8"))
            kept.append(result)
            print(
                f"Ctrl-C: {time.perf_counter() - sent:.1f} s to the exit (target: 2), with "
                f"{result['designs_on_front']:,} designs saved and partial = {result['partial']}"
            )
    print(f"Kept through kill -9: {kept[1]['resumed_from'] - kept[0]['evaluations']:,} evaluations")


if __name__ == "__main__":
    run_parts(__doc__, start, accuracy, scan, interrupt)
