"""A layout study's answer and method, in words."""

import pandas as pd

from evaluators.numerals import speed
from optimizer.confirmation.rule import Verdict
from studies.kinds.layout.findings import Findings
from studies.output.labels import counted, number, title


def summary(findings: Findings, table: pd.DataFrame) -> tuple[str, ...]:
    """`table` has every layout that is written, on the front or not."""
    best = table.loc[findings.picks[findings.recommended]]
    slots = counted(best["total_buffer"], "buffer slot") if best["total_buffer"] else "no buffers"
    profit = best["profit_per_year"]
    sentences = [
        f"Build {_shape(best)}, with {counted(best['machines'], 'machine')} and {slots} "
        f"(layout {best['layout']}).",
        f"It costs {number(best['investment'])}, and {'earns' if profit >= 0 else 'loses'} "
        f"{number(abs(profit))} per year after all costs.",
        _output(findings, best),
        *_shortest_takt(findings),
        *_against_the_cheapest(table, best),
        *(
            f"Layout {change.row + 1} was the {title(name).lower()} by calculation, but in "
            f"simulation it {change.reason}."
            for name, change in findings.overturned.items()
        ),
        f"Of {counted(findings.scored, 'layout')} tried, {findings.on_front:,} "
        f"{'is' if findings.on_front == 1 else 'are'} on the front. A better one may exist.",
    ]
    stopped = ["The study was stopped early, so this is the best so far, and not confirmed."]
    return (*stopped * findings.partial, *sentences)


def _shortest_takt(findings: Findings) -> list[str]:
    if (fastest := findings.fastest) is None:
        return []
    bound = f"the lower bound is {number(fastest.lower_bound)} s"
    return [
        f"The shortest takt of {counted(len(fastest.stations), 'station')} with one machine each "
        f"is {number(fastest.pace)} s; {'that is proven' if fastest.proven_optimal else bound}."
    ]


def _shape(row: pd.Series) -> str:
    stations = counted(row["stations"], "station")
    if row["lines"] == 1:
        return f"one line of {stations}"
    return f"{row['lines']} identical lines of {stations} each"


def _output(findings: Findings, row: pd.Series) -> str:
    needed, made, half_width = findings.question.needed_per_hour, row["simulated_per_hour"], 0.0
    if pd.isna(made):
        made = row["throughput_per_hour"]
        makes = f"By calculation, with no simulation to check it, it makes {number(made)}"
    else:
        half_width = row["half_width_95"]
        makes = f"In simulation it makes {speed(made, None, half_width, bare=True)}"
    if not findings.question.has_takt:
        return f"{makes} parts per hour."
    if Verdict.of(made, half_width, needed) is Verdict.MET:
        return f"{makes} parts per hour, which meets the {number(needed)} that are needed."
    if Verdict.of(made, half_width, needed) is not Verdict.RULED_OUT:
        return f"{makes} parts per hour, which is too close to the {number(needed)} needed to tell."
    cure = "Raise headroom or vary.buffer, or relax the limits, to find one that meets it."
    if findings.question.stations:
        cure = "Allow more stations, max_parallel or vary.lines, to find one that meets it."
    if (other := findings.picks.get("cheapest_for_demand")) is not None:
        cure = f"Layout {other + 1} is the cheapest that meets demand."
    elif (findings.figures["throughput_per_hour"] >= needed).any():
        cure = "Set min_throughput_per_hour in [limits] to insist on it."
    short = 100 * (1 - made / needed)
    return f"{makes} parts per hour, {short:.1f} % short of the {number(needed)} needed. {cure}"


def _against_the_cheapest(table: pd.DataFrame, best: pd.Series) -> list[str]:
    """Why the fewest machines are not the answer, where they are not."""
    fewest = table.sort_values(["machines", "profit_per_year"], ascending=[True, False]).iloc[0]
    loss = best["profit_per_year"] - fewest["profit_per_year"]
    if fewest["machines"] == best["machines"] or loss <= 0:
        return []
    return [
        f"Layout {fewest['layout']} has only {counted(fewest['machines'], 'machine')}, but makes "
        f"{number(fewest['throughput_per_hour'])} parts per hour "
        f"and earns {number(loss)} per year less."
    ]


def method(findings: Findings) -> tuple[str, ...]:
    question = findings.question
    settings, cost = question.settings, question.problem.minimize
    simulated = (
        f"{counted(len(findings.simulations), 'layout')} of the front, the picks among them, "
        "were then simulated on common random numbers."
    )
    balanced = (
        f"For each number of lines and of stations, a beam search looked for the balance with the "
        f"{'fewest' if cost == 'machines' else 'lowest'} {cost}, at the takt of "
        f"{number(question.problem.takt)} s and at outputs up to "
        f"{100 * settings.headroom:g} % higher. Each station was sized by what it makes with its "
        "failures, and the loads were then evened out. These balances are not proven optimal."
    )
    fastest = (
        "A bisection on the takt, with a beam search, found the fastest balance of that length."
    )
    return (
        *[balanced] * question.has_takt,
        *[fastest] * bool(findings.fastest),
        f"Each of the {findings.balances:,} balances was given its most profitable buffers, and "
        f"several other totals. The {settings.search.evaluator} method, an approximation, scored "
        "them. Lines side by side share the demand equally and exchange no parts.",
        *[simulated] * bool(findings.simulations),
    )
