"""The answer of a pareto study in sentences, and how it was reached."""

import math
from collections.abc import Iterator

from evaluators.numerals import speed
from evaluators.sensitivity.robustness import ERROR_PERCENT
from optimizer.backends.batches import SIMULATED_PARTS
from optimizer.pareto.budgets import how_many
from optimizer.pareto.changes import changes
from optimizer.pareto.picks import demand_limit
from studies.analyses.trust import trust_text
from studies.kinds.pareto import advice
from studies.kinds.pareto.change_words import decision, piece
from studies.kinds.pareto.findings import TODAY, Findings, grouped
from studies.output.labels import counted, joined, number, rounded, title

_REDUNDANCY = ("choice", "spares", "shared_spares")
_MOST_SENTENCES = 2  # on single pieces of redundancy; a view has them all
_ROUNDS_TO_NOTHING = 0.0005
_SEARCHES = {
    "scan": "A scan",
    "local": "A Pareto local search",
    "optuna": "Optuna",
}
_STOPS = {
    "complete": "Every other design was ruled out by a limit or by its slowest station.",
    "evaluations": "It stopped at its budget of evaluations.",
    "time": "It stopped at its time limit, so another run may differ.",
    "no_progress": "It stopped when the front no longer changed.",
    "interrupt": "It was interrupted.",
}


def summary(findings: Findings, designs_on_front: int) -> tuple[list[str], list[str]]:
    """The answer, and the details that follow it."""
    row, economics = findings.picks[findings.recommended], findings.question.settings.economics
    answer = [
        decision(findings.design(row), findings.changes_of(row)),
        *_effect(findings, row),
        *([economics.resale_assumption()] if economics else []),
        *advice.removing_nothing(findings),
        *_shortfalls(findings),
        *advice.cheapest_way(findings),
        *trust_text(findings.trust, bool(findings.simulations)),
    ]
    details = [*_redundancy(findings, row), *_robustness(findings)]
    (details if row in findings.simulations else answer).extend(_simulation(findings, row))
    (answer if findings.partial else details).append(_standing(findings, designs_on_front))
    return answer, details


def _effect(findings: Findings, row: int) -> Iterator[str]:
    today, pick = findings.figures_of(TODAY), findings.figures_of(row)
    was = _speed(findings, today["throughput_per_hour"], bare=True)
    will = _speed(findings, pick["throughput_per_hour"])
    if "simulated_per_hour" in pick:
        found = _speed(findings, pick["simulated_per_hour"], pick["half_width_95"], bare=True)
        will += f" (simulated: {found})"
    demand = demand_limit(findings.objective.economics)
    short = (
        demand.excess(pick.get("simulated_per_hour", pick["throughput_per_hour"])) if demand else 0
    )
    if short > _ROUNDS_TO_NOTHING:
        will += f", {100 * short:.1f} % short of demand"
    if not findings.changes_of(row):
        yield f"It makes {will}, and is itself the {_name(findings.recommended)}."
        return
    added = pick["added_investment"]
    cost = f"costs {number(added)}" if added else "needs no investment"
    yield f"That {cost}, and takes throughput from {was} to {will}."
    gain = pick.get("profit_per_year", math.nan) - today.get("profit_per_year", math.nan)
    if math.isfinite(gain):
        years = pick["payback_years"]
        back = f"pays back in {years:.1f} years" if years == years else "never pays back"
        yield (
            f"Profit {'rises' if gain >= 0 else 'falls'} by {number(abs(gain))} per year, to "
            f"{number(pick['profit_per_year'])}{f', and it {back}' if added else ''}."
        )
    elif math.isfinite(pick.get("profit_per_year", math.nan)):
        yield f"It then earns {number(pick['profit_per_year'])} per year."


def _shortfalls(findings: Findings) -> Iterator[str]:
    today, limits = findings.figures_of(TODAY), findings.question.goals.limits
    if broken := [
        str(lim) for lim in limits if lim.figure in today and lim.excess(today[lim.figure])
    ]:
        yield f"Today's line does not keep to {joined(broken)}."
    space = findings.question.space
    if changes(space.today, space.designs(space.landmarks()[:1])):  # the nearest design to today
        yield "Today's line lies outside the ranges of [vary], so keeping it was not a choice."


def _redundancy(findings: Findings, row: int) -> Iterator[str]:
    """Where the spares and the other machines went, and what they bought."""
    space = findings.question.space
    offered = sorted(
        {name.partition(".")[0] for name in space.names} & {"machine_type", *_REDUNDANCY}
    )
    if not offered or findings.worth is None:
        return
    groups = zip(grouped(findings.changes_of(row)), findings.worth.to_dict("records"), strict=True)
    bought = [(group, worth) for group, worth in groups if group[0].kind in _REDUNDANCY]
    taken = {"machine_type" if group[0].kind == "choice" else group[0].kind for group, _ in bought}
    bought = [item for item in bought if not math.isnan(item[1]["gain_per_hour"])]
    bought.sort(key=lambda item: -item[1].get("profit_gain_per_year", item[1]["gain_per_hour"]))
    for group, worth in bought[:_MOST_SENTENCES]:
        profit = worth.get("profit_gain_per_year")
        money = "" if profit is None else f" and {_signed(profit)} of profit per year"
        is_net = group[0].kind == "choice" and findings.price == "investment"
        net, gain = ", net of the machines that it replaces" * is_net, worth["gain_per_hour"]
        yield (
            f"{piece(findings.design(row), group[0])} by itself brings "
            f"{'+' * (gain >= 0)}{_speed(findings, gain)}{money}, for "
            f"{_signed(worth[findings.price])} of investment{net}."
        )
    words = {
        "machine_type": "another type of machine",
        "shared_spares": "shared spares",
        "spares": "cold spares at single stations",
    }
    if left := [words[kind] for kind in offered if kind not in taken]:
        yield f"Also weighed, and not chosen: {joined(left)}."


def _simulation(findings: Findings, row: int) -> Iterator[str]:
    if row not in findings.simulations:
        yield "These figures are approximate, and were not checked by simulation."
        return
    today, pick = findings.figures_of(TODAY), findings.figures_of(row)
    gain = pick.get("simulated_profit_per_year", math.nan)
    gain -= today.get("simulated_profit_per_year", math.nan)
    money = f" and {_signed(gain)} of profit per year" if math.isfinite(gain) and gain else ""
    errors = (findings.figures_of(r) for r in findings.simulations)
    worst = max(abs(f["throughput_per_hour"] / f["simulated_per_hour"] - 1) for f in errors)
    interval = _speed(findings, pick["simulated_per_hour"], pick["half_width_95"])
    yield (
        f"Simulation gives {interval}{money}; on {len(findings.simulations)} "
        f"designs, it differs from the calculation by at most {100 * worst:.1f} %."
    )


def overturned(findings: Findings) -> str:
    return " ".join(
        f"Simulation changed the {_name(name)}: the first choice {change.reason}."
        for name, change in findings.overturned.items()
    )


def _robustness(findings: Findings) -> Iterator[str]:
    if findings.robustness is None:
        return
    cases = findings.robustness.groupby("design")
    pick, today = cases.get_group(findings.recommended), cases.get_group("today")
    if pick["throughput_per_hour"].nunique() == 1:  # nothing fails
        return
    low, high = pick["throughput_per_hour"].agg(["min", "max"])
    money = ""
    if "profit_per_year" in pick:
        gains = pick["profit_per_year"] - today["profit_per_year"].to_numpy()
        if gains.any() and gains.abs().max() < math.inf:
            money = (
                f", and {_signed(gains.min())} to {_signed(gains.max())} per year over today's line"
            )
    yield (
        f"If MTBF and MTTR are each up to {ERROR_PERCENT} % off, it makes "
        f"{_speed(findings, low, bare=True)} to {_speed(findings, high)}{money}."
    )


def _standing(findings: Findings, count: int) -> str:
    front, size = findings.front, how_many(findings.question.space.size)
    designs = f"The front holds {counted(count, 'design')}"
    if findings.partial:
        return f"The run was interrupted. {designs} so far; --resume goes on from here."
    if front.exact:
        return f"{designs}, and is exact: all {size} in the ranges were accounted for."
    return f"{designs}: the best found among {size}, and not proven optimal."


def method(findings: Findings, representatives: int, ties: dict[str, float]) -> tuple[str, ...]:
    front, evaluator = findings.front, findings.objective.evaluator
    how = f"by the {evaluator} method, an approximation"
    if evaluator == "simulation":
        how = f"by simulating {SIMULATED_PARTS:,} parts each"
    sizes = [
        f"{rounded(name, float(f'{tie:.2g}'))} in {_lower(name)}" for name, tie in ties.items()
    ]
    searched = _SEARCHES.get(front.method, f"The {front.method} search")
    sentences = [
        f"{searched} evaluated {front.evaluations:,} of "
        f"{how_many(findings.question.space.size)} designs {how}. {_STOPS[front.stopped_by]}"
    ]
    if representatives > 1:
        sentences.append(
            f"{representatives} representative designs remain when differences of up to "
            f"{joined(sizes)} count as ties."
        )
    if findings.ladder and len(findings.ladder.designs) > 1:
        sentences.append(advice.ladder_method(findings.ladder))
    if findings.simulations:
        sentences.append(
            "Today's line, the picks, their closest rivals and designs spread over the front were "
            "simulated on common random numbers. A pick changes if it then misses demand or a "
            "limit, or if a rival is clearly better."
        )
        if findings.question.space.is_pallets.any():
            sentences.append("The picks were also simulated with more and with fewer pallets.")
    if findings.amended:
        sentences.append(
            "Simulation preferred a design that the calculation had passed over. On the front it "
            "takes the place of those that beat it only by calculation."
        )
    return tuple(sentences)


def _name(pick: str) -> str:
    return {
        "knee": "best compromise",
        "cheapest_for_demand": "cheapest design for demand",
        "highest_throughput": "design with the highest throughput",
    }.get(pick, f"{_lower(pick)} design")


def _lower(name: str) -> str:
    return title(name).lower()


def _speed(findings: Findings, rate: float, half_width: float = 0.0, bare: bool = False) -> str:
    return speed(rate, findings.question.space.line.speed_unit, half_width, bare=bare)


def _signed(value: float) -> str:
    return f"{'+' if value >= 0 else '-'}{number(abs(value))}"
