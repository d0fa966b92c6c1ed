"""Stop logs with a known truth: random lines, a simulator of their own, and forms of export.

The simulator shares no code with Linewright's. It follows the rules of a serial line with parallel
machines, whose causes of stop are counted in processing time or in parts.
"""

import heapq
import itertools
import math
from collections import deque

import numpy as np
import pandas as pd

from evaluators import Cause, Line, Station

SHIFTS = "Mon-Fri 06:00-22:00"
SHIFT_DAY, WEEK = 16 * 3600, 5 * 16 * 3600  # scheduled seconds
FIRST_DAY = pd.Timestamp("2026-01-05")
WAITS = ("Starved", "Blocked")
FORMS = ("plain", "durations", "states", "split")


def random_line(seed):
    """Four to eight stations with breakdowns, and often with jams and tool changes."""
    random = np.random.default_rng(seed)
    pace, stations = random.uniform(35, 90), []
    for at in range(random.integers(4, 9)):
        machines = int(random.choice([1, 1, 2]))
        cycle = round(pace * machines * random.uniform(0.85, 1), 2)
        repair, further = pace * random.uniform(15, 90), []
        if random.random() < 0.75:
            jam = pace * random.uniform(0.4, 2.6)
            further.append(Cause(cause="jam", mtbf=jam / random.uniform(0.01, 0.055), mttr=jam))
        if random.random() < 0.6:
            parts = round(math.exp(random.uniform(3, 6)))
            change = parts * cycle * random.uniform(0.015, 0.065)
            further.append(
                Cause(cause="tool change", mtbf_parts=parts, mtbf_cv=0, mttr=change, mttr_cv=0)
            )
        stations.append(
            Station(
                f"OP{10 * at + 10}",
                cycle,
                machines=machines,
                buffer=int(random.integers(0, 9)),
                cause="breakdown",
                mtbf=repair / random.uniform(0.01, 0.045),
                mttr=repair,
                mttr_distribution="lognormal",
                mttr_cv=float(random.choice([0.7, 1, 1.5])),
                further_causes=tuple(further),
            )
        )
    return Line(stations)


def without_stops(line):
    """What a plant knows without its log."""
    return Line(
        [Station(s.name, s.cycle_time, machines=s.machines, buffer=s.buffer) for s in line.stations]
    )


def draw(time, random, size=None):
    """From a `Distribution` that is fixed, lognormal or of the gamma family."""
    if time.family == "fixed":
        return time.mean if size is None else np.full(size, time.mean)
    if time.family == "lognormal":
        variance = math.log1p(time.cv**2)
        return random.lognormal(math.log(time.mean) - variance / 2, math.sqrt(variance), size)
    return random.gamma(time.cv**-2, time.mean * time.cv**2, size)


def run(line, seconds, seed):
    """The parts made, and every stop and wait: station, machine, cause, start and end."""
    random, rows, calendar, order = np.random.default_rng(seed), [], [], itertools.count()
    stations, made, now = line.stations, 0, 0.0
    stored = [0] * len(stations)
    starved, blocked = ([deque() for _ in stations] for _ in range(2))

    def at(time, machine):
        heapq.heappush(calendar, (time, next(order), machine))

    def machine(i, name):
        """It yields when it is next due, or the queue in which it waits."""
        nonlocal made
        s = stations[i]
        left = [
            draw(stop.up, random) * (random.random() if stop.up.cv < 1 else 1) for stop in s.stops
        ]
        timed = [k for k, stop in enumerate(s.stops) if stop.clock == "operation"]
        counted = [k for k, stop in enumerate(s.stops) if stop.clock == "parts"]

        def stopped(k, start):
            stop = s.stops[k]
            left[k] += draw(stop.up, random)
            rows.append((s.name, name, stop.cause, start, start + draw(stop.repair, random)))
            return rows[-1][-1]

        def waiting(queue, state):
            since = now
            yield queue
            if now > since:
                rows.append((s.name, name, state, since, now))

        while True:
            if i and blocked[i - 1]:
                at(now, blocked[i - 1].popleft())
            elif i and stored[i - 1]:
                stored[i - 1] -= 1
            elif i:
                yield from waiting(starved[i], "Starved")
            time, work = now, s.cycle_time
            while work > 0:
                step = min([work, *(left[k] for k in timed)])
                time, work = time + step, work - step
                for k in timed:
                    left[k] -= step
                    time = stopped(k, time) if left[k] <= 0 else time
            yield time
            if i == len(stations) - 1:
                made += 1
            elif starved[i + 1]:
                at(now, starved[i + 1].popleft())
            elif stored[i] < s.buffer:
                stored[i] += 1
            else:
                yield from waiting(blocked[i], "Blocked")
            for k in counted:
                left[k] -= 1
                if left[k] <= 0:
                    yield stopped(k, now)

    for i, s in enumerate(stations):
        for number in range(1, s.machines + 1):
            at(0.0, machine(i, f"{s.name}-{number}"))
    while calendar[0][0] < seconds:
        now, _, due = heapq.heappop(calendar)
        wanted = next(due)
        wanted.append(due) if isinstance(wanted, deque) else at(wanted, due)
    log = pd.DataFrame(rows, columns=["station", "machine", "cause", "start", "end"])
    log = log[log["start"] < seconds].sort_values("start", kind="stable", ignore_index=True)
    return made, log.assign(end=log["end"].clip(upper=seconds))


def on_the_calendar(seconds, *, is_end=False):
    """From scheduled time to the plant's clock. An end at the close of a day stays in that day."""
    seconds = np.round(np.asarray(seconds, float))
    day = np.maximum(seconds - is_end, 0) // SHIFT_DAY
    clock = (day // 5 * 7 + day % 5) * 86400 + 6 * 3600 + seconds - day * SHIFT_DAY
    return FIRST_DAY + pd.to_timedelta(clock, unit="s")


def cut_at_shifts(log):
    shift = SHIFT_DAY // 2
    first = log["start"].round() // shift
    count = np.maximum((log["end"].round() - 1) // shift - first, 0).astype(int) + 1
    pieces = log.loc[log.index.repeat(count)]
    begins = shift * (first[pieces.index] + pieces.groupby(level=0).cumcount()).to_numpy()
    return pieces.assign(
        start=np.maximum(pieces["start"], begins), end=np.minimum(pieces["end"], begins + shift)
    ).reset_index(drop=True)


def exported(log, form, shortest_wait=300):
    """The text of a CSV file. Every form but the plain one has the waits from that length on."""
    is_kept = (log["end"] - log["start"] >= shortest_wait) & (form != "plain")
    log = log[is_kept | ~log["cause"].isin(WAITS)]
    log = cut_at_shifts(log) if form in ("durations", "split") else log
    start = on_the_calendar(log["start"])
    end = np.maximum(on_the_calendar(log["end"], is_end=True), start)
    names = log[["station", "machine", "cause"]]
    if form == "plain":
        return names.assign(start=start, end=end).to_csv(index=False)
    if form == "split":
        table = names.assign(start=start, end=end)[::-1]
        header = ["Work Center", "Asset", "Downtime Reason", "From", "To"]
        return table.to_csv(index=False, header=header, date_format="%m/%d/%Y %I:%M:%S %p")
    if form == "durations":
        times = {"Datum": start.strftime("%d.%m.%Y"), "Beginn": start.strftime("%H:%M:%S")}
        table = names.assign(**times, minutes=np.round((end - start).total_seconds() / 60, 2))
        header = ["Arbeitsplatz", "Maschine", "Störgrund", *times, "Dauer (min)"]
        return table.to_csv(index=False, header=header, sep=";", decimal=",")
    changes = pd.concat([names.assign(time=start), names.assign(time=end, cause="Running")])
    changes = changes.sort_index(kind="stable").sort_values("time", kind="stable")
    header = ["Station", "Machine", "State", "Timestamp"]
    return changes.to_csv(index=False, header=header, date_format="%Y-%m-%dT%H:%M:%S")
