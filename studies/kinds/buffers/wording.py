"""The sentences of a buffer study."""

import math

from evaluators.numerals import speed
from optimizer.buffer_allocation.evaluators import Evaluators
from studies.kinds.buffers.run import FOR_TARGET, Row
from studies.kinds.buffers.settings import Question
from studies.output.labels import counted, joined, number, percent, title

STOPPED = "The search was stopped early, so this is the best so far, and may not be confirmed."
_GAPS_NAMED = 6
_NEAR_THE_CEILING = 0.95


def label(name: str, row: Row) -> str:
    if name == "most_throughput":
        return f"Best use of {counted(row['total_buffer'], 'slot')}"
    return f"{title(name)} for the target" if name in FOR_TARGET else title(name)


def answer_text(name: str, row: Row, question: Question, stations: tuple[str, ...]) -> str:
    unit, slots = question.evaluators.gaps.line.speed_unit, counted(row["total_buffer"], "slot")
    rate, target = (
        speed(row["throughput_per_hour"], unit),
        speed(question.target_per_hour or 0, unit),
    )
    where = _where(row["buffers"], stations)
    if name == "most_throughput":
        return f"The best use of {slots} makes {rate}, {where}."
    if name == "fewest_slots":
        return f"The target of {target} takes {slots}, {where}."
    if name == "cheapest":
        return f"The cheapest way found to {target} takes {slots}, {where}."
    if name == "most_profitable":
        profit = number(row["profit_per_year"])
        return f"Profit is highest with {slots}, at {profit} per year: {rate} {where}."
    return f"The curve's knee is at {slots} and {rate}; beyond that it flattens."


def _where(buffers: list[int], stations: tuple[str, ...]) -> str:
    used = [f"{n:,} after {name}" for n, name in zip(buffers, stations, strict=False) if n]
    if not used:
        return "with no buffer"
    if len(used) > _GAPS_NAMED:
        return "with the slots as in the table"
    return f"with {joined(used)}"


def context_text(evaluators: Evaluators, today: Row) -> str:
    gaps, unit = evaluators.gaps, evaluators.gaps.line.speed_unit
    return (
        f"Today's buffers give {speed(today['throughput_per_hour'], unit)}. "
        f"Unlimited ones would give at most {speed(gaps.ceiling[0], unit, bare=True)}, "
        f"which {gaps.what_sets_the_ceiling}."
    )


def money_text(row: Row, today: Row, question: Question) -> tuple[str, ...]:
    """What the leading answer costs and earns, as far as the inputs tell."""
    clauses, assumed = [], []
    if row["added_investment"]:
        clauses.append(f"costs {number(row['added_investment'])} in new slots")
    gain = row.get("profit_per_year", 0) - today.get("profit_per_year", 0)
    if gain and math.isfinite(gain):
        change = "more" if gain > 0 else "less"
        clauses.append(f"earns {number(abs(gain))} per year {change} than today, after all costs")
        gaps = zip(row["buffers"], today["buffers"], question.evaluators.gaps.prices, strict=True)
        assumed = [question.resale] * any(price and new < old for new, old, price in gaps)
    return (f"It {' and '.join(clauses)}.", *assumed) if clauses else ()


def last_percent_text(row: Row, question: Question) -> tuple[str, ...]:
    """Near the ceiling, what a slightly lower target would save."""
    gaps, last = question.evaluators.gaps, row.get("last_percent")
    share = (question.target_per_hour or 0) / gaps.ceiling[0]
    if not last or not last["slots"] or share < _NEAR_THE_CEILING:
        return ()
    cost = f", which cost {number(last['cost'])}" if last["cost"] else ""
    return (
        f"The target is {percent(share, 1 + (share > 0.999))} of the ceiling, where output is "
        f"dear: by calculation, its last 1 % takes {last['slots']:,} of the slots{cost}.",
    )


def check_text(row: Row, target: float | None, question: Question) -> str:
    """How sure the leading answer is. `target` is the one that it is to meet, if any."""
    unit = question.evaluators.gaps.line.speed_unit
    if "simulated_per_hour" not in row:
        makes = f"It makes {speed(row['throughput_per_hour'], unit)}. " if target else ""
        return f"{makes}This is an approximation, which was not checked by simulation."
    rate = speed(row["simulated_per_hour"], unit, row["half_width_95"])
    if not target:
        return f"Simulation of that allocation gives {rate}."
    if row["target_met"]:
        return f"Simulation shows that this meets the target: it makes {rate}."
    return (
        f"The longest simulation gives {rate}, which cannot tell whether a target so near the "
        "most that buffers give is met. A slightly lower target can be decided."
    )


def method_text(evaluators: Evaluators, lot: int) -> tuple[str, ...]:
    polish = " and polished with the markov method" if evaluators.method == "markov" else ""
    search = (
        f"Allocations were searched with the fast method{polish}: by a scan where they are few, "
        "and otherwise by marginal gains and exchanges of slots. The evaluators are "
        "approximations, so no allocation is proven optimal."
    )
    if not evaluators.confirm:
        return (search,)
    lots = (
        " The parts were simulated as a flow or in lots, which changes the throughput by under "
        "0.2 %, and that change was allowed for."
    )
    return search, (
        "The last candidates were simulated on common random numbers. A rival replaced the "
        "analytic choice only where it was clearly better, and the whole 95 % interval had to meet "
        f"a target.{lots * (lot > 1)}"
    )
