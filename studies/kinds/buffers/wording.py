"""The sentences of a buffer study."""

import math

from optimizer.buffer_allocation.evaluators import Evaluators
from optimizer.confirmation.rule import Verdict
from studies.kinds.buffers.run import FOR_TARGET, Row
from studies.kinds.buffers.settings import Question
from studies.output.labels import counted, joined, number, title

_GAPS_NAMED = 6


def label(name: str, row: Row) -> str:
    if name == "most_throughput":
        return f"Best use of {counted(row['total_buffer'], 'slot')}"
    return f"{title(name)} for the target" if name in FOR_TARGET else title(name)


def answer_text(name: str, row: Row, question: Question, stations: tuple[str, ...]) -> str:
    slots, rate = counted(row["total_buffer"], "slot"), number(row["throughput_per_hour"])
    where, target = _where(row["buffers"], stations), question.target_per_hour or 0
    if name == "most_throughput":
        return f"The best use of {slots} makes {rate} parts per hour, {where}."
    if name == "fewest_slots":
        return f"The target of {target:g} parts per hour takes {slots}: {rate} per hour {where}."
    if name == "cheapest":
        return (
            f"The cheapest way found to {target:g} parts per hour takes {slots}: "
            f"{rate} per hour {where}."
        )
    if name == "most_profitable":
        return (
            f"Profit is highest with {slots}, at {number(row['profit_per_year'])} per year: "
            f"{rate} parts per hour {where}."
        )
    return f"The curve's knee is at {slots} and {rate} parts per hour; beyond that it flattens."


def _where(buffers: list[int], stations: tuple[str, ...]) -> str:
    used = [f"{n:,} after {name}" for n, name in zip(buffers, stations, strict=False) if n]
    if not used:
        return "with no buffer"
    if len(used) > _GAPS_NAMED:
        return "with the slots as in the table"
    return f"with {joined(used)}"


def context_text(evaluators: Evaluators, today: Row) -> str:
    rate, station = evaluators.gaps.ceiling
    return (
        f"Today's buffers give {number(today['throughput_per_hour'])} parts per hour. "
        f"Unlimited ones would give at most {number(rate)}, which {station} sets."
    )


def money_text(row: Row, today: Row) -> tuple[str, ...]:
    """What the leading answer costs and earns, as far as the inputs tell."""
    clauses = []
    if row["added_investment"]:
        clauses.append(f"costs {number(row['added_investment'])} in new slots")
    gain = row.get("profit_per_year", 0) - today.get("profit_per_year", 0)
    if gain and math.isfinite(gain):
        change = "more" if gain > 0 else "less"
        clauses.append(f"earns {number(abs(gain))} per year {change} than today, after all costs")
    return (f"It {' and '.join(clauses)}.",) if clauses else ()


def check_text(row: Row, target: float | None) -> str:
    """How sure the leading answer is. `target` is the one that it is to meet, if any."""
    if "simulated_per_hour" not in row:
        return "This is an approximation, which was not checked by simulation."
    rate, half_width = row["simulated_per_hour"], row["half_width_95"]
    interval = f" ± {half_width:.2g}" if half_width > 1e-6 * rate else ""
    found = f"Simulation of that allocation gives {number(rate)}{interval} parts per hour"
    if target and Verdict.of(rate, half_width, target * (1 - 1e-6)) < Verdict.LIKELY:
        return f"{found}, which neither confirms the target nor rules it out."
    if target and Verdict.of(rate, half_width, target * (1 - 1e-6)) < Verdict.MET:
        return f"{found}, which meets the target with no margin."
    return f"{found}."


def method_text(evaluators: Evaluators) -> tuple[str, ...]:
    polish = " and polished with the markov method" if evaluators.method == "markov" else ""
    search = (
        f"Allocations were searched with the fast method{polish}: by a scan where they are few, "
        "and otherwise by marginal gains and exchanges of slots. The evaluators are "
        "approximations, so no allocation is proven optimal."
    )
    if not evaluators.confirm:
        return (search,)
    return search, (
        "The last candidates were simulated on common random numbers. A rival replaced the "
        "analytic choice only where it was clearly better, and a target had to hold in simulation."
    )
