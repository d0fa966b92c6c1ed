"""Lines side by side, as a result: what `compare` shows."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import Any

import pandas as pd

from evaluators.economics import Economics, added_and_removed, payback_years, profit_against
from evaluators.figures import Evaluation
from evaluators.measures import FLOW_SHARES
from evaluators.model.line import Line, SpeedUnit
from evaluators.model.station import Station
from evaluators.numerals import number, significant, speed
from evaluators.sensitivity.flow_changes import changes_over
from evaluators.sensitivity.losses import gain_without_changeovers
from evaluators.simulation.ensemble import REPLICATIONS
from evaluators.simulation.replications import Simulation
from optimizer.confirmation.paired import PRECISION, simulate_together
from optimizer.confirmation.rule import profit_slope
from optimizer.progress import Progress
from studies.analyses.flows import in_brief
from studies.analyses.simulation import as_a_flow
from studies.output.content import Chart, View
from studies.output.labels import joined
from studies.result import Result
from studies.sections.line import EconomicsSection

_OWN = ("availability", "bottleneck", "parts_in_buffers", "work_in_process", "lead_time_h")
_SHOWN = (
    *("name", "throughput_per_hour", "half_width_95", "gain_per_hour", "gain_half_width_95"),
    *("availability", "bottleneck", "lead_time_h", "added_investment", "profit_per_year"),
    *("profit_gain_per_year", "payback_years"),
)
_OF_FLOWS = (*FLOW_SHARES, "held_back_by", "changeover_loss_per_hour")
_MOST_IN_BRIEF = 3  # lines that get a sentence


def comparison_result(
    lines: dict[str, Line],
    section: EconomicsSection | None,
    precision: float | None,
    parts: int | None,
    seed: int,
    progress: Progress,
) -> Result:
    economics, today = section.economics() if section else None, next(iter(lines.values()))
    runs, converged = simulate_together(
        lines,
        precision=PRECISION if precision is None else precision,
        parts=parts,
        seed=seed,
        economics=economics,
        progress=progress,
    )
    rows = [
        {"name": name}
        | _flow(run, runs[0])
        | money_against(line, run, today, runs[0], economics)
        | in_brief(line, run)
        | _changeover_loss(line, run)
        for (name, line), run in zip(lines.items(), runs, strict=True)
    ]
    table, unit = pd.DataFrame(rows), today.speed_unit
    removes = any(added_and_removed(today, line)[1] for line in lines.values())
    answer = [_verdict(rows), *([section.resale_assumption()] if section and removes else [])]
    each = [_difference(row, rows[0], unit) for row in rows[1:]]
    answer, rest = (
        ([answer[0], *each, *answer[1:]], []) if len(each) <= _MOST_IN_BRIEF else (answer, each)
    )
    answer += unpriced(lines) if any(run.investment for run in runs) else []
    how = (
        f"Each line was simulated for {runs[0].parts:,} parts in {REPLICATIONS} replications, on "
        f"common random numbers, with seed {seed}. Every interval has 95 % confidence."
        f"{as_a_flow(runs)}"
    )
    of_flows = [n for n in table if n.startswith("throughput_per_hour.") or n in _OF_FLOWS]
    shown = table[[name for name in (*_SHOWN, *of_flows) if name in table]].rename(
        columns={"name": "line"}
    )
    if "payback_years" in shown:
        years = shown["payback_years"].fillna(math.inf)
        shown["payback_years"] = years.where(shown["added_investment"] > 0)
    plotted = table.assign(simulated_per_hour=table["throughput_per_hour"])
    return Result(
        kind="comparison",
        table=table,
        figures={"lines": rows, "parts": runs[0].parts, "converged": converged},
        summary=(*answer, *rest, how),
        lead=len(answer),
        lines=lines,
        views=(View("Side by side", shown, transposed=True),),
        charts=(
            Chart("Throughput", "bar", plotted, "name", ("throughput_per_hour",), x_title="Line"),
        ),
        method=(how,),
        seed=seed,
    )


def _flow(run: Simulation, first: Simulation) -> dict[str, Any]:
    gain, half_width = run.gain_over(first)
    return {
        "throughput_per_hour": run.throughput_per_hour,
        "half_width_95": run.half_width_95,
        "gain_per_hour": gain,
        "gain_half_width_95": half_width,
        "gain_percent": 100 * gain / first.throughput_per_hour,
    } | {name: getattr(run, name) for name in _OWN}


def _changeover_loss(line: Line, run: Simulation) -> dict[str, float]:
    """It is calculated, as a share of the simulated throughput."""
    if not changes_over(line):
        return {}
    return {"changeover_loss_per_hour": run.throughput_per_hour * gain_without_changeovers(line)}


def money_against(
    line: Line, run: Evaluation, today: Line, first: Evaluation, economics: Economics | None
) -> dict[str, float]:
    """What a line costs and earns beside today's, whose figures are `first`."""
    added = added_and_removed(today, line)[0]
    if economics is None or run.profit_per_year is None or first.profit_per_year is None:
        return {"investment": run.investment, "added_investment": added} if run.investment else {}
    profit = profit_against(today, line, run.profit_per_year, economics)
    charged = (run.investment - first.investment) * economics.capital_charge
    operating_gain = run.profit_per_year - first.profit_per_year + charged
    noise = {}
    if isinstance(run, Simulation) and isinstance(first, Simulation):
        slope = profit_slope(economics, run, first)
        noise["profit_gain_half_width_95"] = slope * run.gain_over(first)[1]
    return {
        "investment": run.investment,
        "added_investment": added,
        "profit_per_year": profit,
        "profit_gain_per_year": profit - first.profit_per_year,
        **noise,
        "payback_years": float(payback_years(added, operating_gain)) if added else math.nan,
    }


def unpriced(lines: dict[str, Line]) -> list[str]:
    """Machines whose times differ from today's, though their type and their price do not."""

    def times(station: Station) -> list[float]:
        """Each product's, since the mean moves with the batches."""
        factors = sorted(dict(station.product_factors).values()) or [1.0]
        cycles = (station.cycle_time * factor for factor in factors)
        ends = ((stop.up.mean, stop.repair.mean) for stop in station.stops)
        return [float(f"{time:.9g}") for time in (*cycles, station.changeover, *chain(*ends))]

    (_, today), *others = lines.items()
    before = {(s.name, s.machine_type, s.machine_cost): times(s) for s in today.stations}
    changed = [
        f"{s.name} in '{name}'"
        for name, line in others
        for s in line.stations
        if before.get((s.name, s.machine_type, s.machine_cost), times(s)) != times(s)
        and all(upgrade.station != s.name for upgrade in line.upgrades)
    ]
    where = joined(changed) if 0 < len(changed) <= _MOST_IN_BRIEF else f"{len(changed)} stations"
    return [f"No price is counted for the other times of {where}."] if changed else []


def _verdict(rows: list[dict[str, Any]]) -> str:
    has_profit = all(math.isfinite(row.get("profit_gain_per_year", math.nan)) for row in rows)
    gain, noise, does = (
        ("profit_gain_per_year", "profit_gain_half_width_95", "earns")
        if has_profit
        else ("gain_per_hour", "gain_half_width_95", "makes")
    )
    best, second, *_ = sorted(rows, key=lambda row: -row[gain])
    # Both are known against the first line, so their intervals add up to a bound.
    if best[gain] - second[gain] > best[noise] + second[noise]:
        return f"The line '{best['name']}' {does} the most."
    return (
        f"The lines '{best['name']}' and '{second['name']}' are too close to say which {does} more."
    )


def _difference(row: dict[str, Any], first: dict[str, Any], unit: SpeedUnit | None) -> str:
    gain, noise = row["gain_per_hour"], row["gain_half_width_95"]
    if abs(gain) > noise:
        text = (
            f"makes {speed(abs(gain), unit, noise)} {'more' if gain > 0 else 'less'} than "
            f"'{first['name']}' ({'+' * (gain > 0)}{significant(row['gain_percent'], 2)} %)"
        )
    else:
        text = (
            f"makes no clearly different amount from '{first['name']}': {speed(gain, unit, noise)}"
        )
    return " ".join([f"The line '{row['name']}' {text}.", *_worth(row)])


def _worth(row: dict[str, Any]) -> Iterator[str]:
    gain, added = row.get("profit_gain_per_year", math.nan), row.get("added_investment", 0)
    if not math.isfinite(gain):
        yield from [f"It costs {number(added)}."] * bool(added)
        return
    earns = f"earns {number(round(abs(gain)))} {'more' if gain >= 0 else 'less'} per year"
    years = row["payback_years"]
    back = f"pays back in {years:.1f} years" if years == years else "never pays back"
    yield f"It costs {number(added)}, {earns}, and {back}." if added else f"It {earns}."
