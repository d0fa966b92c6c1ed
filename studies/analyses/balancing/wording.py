"""A balance in words: what it takes, what the line makes, and what would raise that."""

from collections.abc import Mapping
from typing import Any

from evaluators.numerals import significant, speed
from optimizer.confirmation.rule import Verdict
from optimizer.line_balancing.balancing import Balance
from optimizer.line_balancing.layouts.output import Output, WithBuffers, WithMachines
from optimizer.line_balancing.problem import Problem, line_of
from studies.output.labels import counted, joined, number, percent

STOPPED = "The search was stopped early, so this is the best balance so far."
_GAPS_NAMED = 8
_BEST = {
    "machines": "fewest machines",
    "investment": "lowest investment",
    "takt_s": "shortest takt",
}
_PROOFS = {
    "bound": "It meets a lower bound, so the integer program was not needed.",
    "search": "The search and its bounds ruled out every better balance.",
    "integer program": "The integer program, solved by HiGHS, ruled out every cheaper balance.",
    None: "The search ended before it could rule out a better balance.",
}
_HOW = {
    "exact": "The throughput is that of the slowest station, since nothing holds it up.",
    "simulation": "The throughput is simulated, with its 95 % interval.",
    "fast": "The throughput is from the fast method, an approximation: the line is too long to "
    "simulate here.",
}


def answer(balance: Balance, figures: Mapping[str, Any]) -> list[str]:
    takt, best = f"{number(figures['takt_s'])} s", _BEST[figures["minimized"]]
    machines, stations = counted(balance.machines, "machine"), len(balance.stations)
    price = f", for {number(figures['investment'])}" if figures["investment"] else ""
    said = [f"A takt of {takt} takes {machines} at {counted(stations, 'station')}{price}."]
    if balance.stations_needed:
        said = [f"With {counted(stations, 'station')} the takt is {takt}, on {machines}{price}."]
    if balance.proven_optimal:
        said.append(f"That is proven to be the {best}.")
    else:
        bound = number(balance.lower_bound) + " s" * bool(balance.stations_needed)
        said.append(
            f"That is the {best} found in the time, and is not proven: the lower bound is "
            f"{bound}.{' A longer --time-limit may close the gap.' * (not balance.partial)}"
        )
    if (fewer := balance.stations_needed or stations) < stations:
        said.append(f"{counted(fewer, 'station')} would keep that takt too.")
    return [*said, f"The machines are {percent(figures['utilization'])} used."]


def output(made: Output | None, needed: float | None, slowest: float) -> str:
    if made is None:
        return (
            f"The slowest station makes {speed(slowest, None)} by itself. The line makes less, "
            "and the search was stopped before that was found."
        )
    if made.method == "exact":
        return f"The line makes {_rate(made)}, as its slowest station does."
    said = (
        f"With varying times or stops, and no buffers, the line makes {_rate(made)}, though its "
        f"slowest station alone makes {number(slowest)}."
    )
    if needed is None:
        return said
    if made.verdict(needed) is Verdict.RULED_OUT:
        short = percent(1 - made.per_hour / needed)
        return f"{said} That is {short} short of the {number(needed)} that are needed."
    verb = "meets" if made.verdict(needed) is Verdict.MET else "is too close to tell from"
    return f"{said} That {verb} the {number(needed)} that are needed."


def cures(
    buffers: WithBuffers | None, machines: WithMachines | None, balance: Balance, problem: Problem
) -> list[str]:
    said = ["Buffers alone cannot be shown to make up for that."]
    if buffers:
        gaps = zip(buffers.slots, line_of(balance.stations).gaps, strict=True)
        used = [f"{slots:,} after {name}" for slots, name in gaps if slots]
        where = f" ({joined(used)})" if 0 < len(used) <= _GAPS_NAMED else ""
        slots = counted(sum(buffers.slots), "buffer slot")
        said = [f"Adding {slots}{where} would bring it to {_rate(buffers.output)}."]
    if machines:
        sized = machines.problem
        options = f'--takt "{significant(sized.takt, 3).replace(",", "")} s"'
        options += f" --max-parallel {sized.max_parallel}" * (
            sized.max_parallel > problem.max_parallel
        )
        said.append(
            f"With no buffers, {counted(machines.balance.machines, 'machine')} would make "
            f"{_rate(machines.output, bare=True)}: {options} gives that balance."
        )
    return said if machines else [*said, "A layout study weighs more machines against buffers."]


def method(balance: Balance, made: Output | None) -> tuple[str, ...]:
    return (
        f"A beam search over the stations found this balance. {_PROOFS[balance.proof]}",
        "Among such balances it sought the one whose slowest station is fastest, and then moved "
        "tasks between the stations to even out their loads.",
        *([_HOW[made.method]] if made else []),
    )


def _rate(made: Output, bare: bool = False) -> str:
    return "about " * (made.method == "fast") + speed(
        made.per_hour, None, made.half_width_95, bare=bare
    )
