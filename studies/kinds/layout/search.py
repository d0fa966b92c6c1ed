"""The search of a layout study: balance, give buffers, and find the front."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from evaluators.errors import InfeasibleError, warn
from optimizer.engine.binding_limits import binding_limits
from optimizer.engine.fronts import non_dominated
from optimizer.engine.goals import Goals, Limit
from optimizer.engine.space import Range
from optimizer.engine.state import Columns, rows_of, stacked
from optimizer.line_balancing.balancing import Balance, shortest_takt
from optimizer.line_balancing.instance import TooLongError
from optimizer.line_balancing.layouts.candidates import Candidate, candidate_balances, widened
from optimizer.line_balancing.layouts.scoring import (
    Layout,
    figures_of,
    seconds_for,
    with_buffers,
)
from optimizer.memory import Memory
from optimizer.pareto.picks import picks
from studies.context import Context
from studies.kinds.layout.findings import Findings
from studies.kinds.layout.settings import Question
from studies.output.labels import evenly

_MOST_SECONDS, _FEWEST_BALANCES = 120, 8  # nominal, for the buffers of all balances
_MOST_EARLY = 20
_FEW_LAYOUTS, _FEW_TASKS = 12, 1000  # in all, in an unfinished result


def searched(question: Question, context: Context) -> Findings:
    goals, slots = question.goals, question.settings.vary.buffer
    scored: list[tuple[Layout, Columns]] = []
    early: list[tuple[Layout, Columns]] = []  # something to show, should the balancing be stopped
    candidates, fastest, stopped = [], None, False

    def found(candidate: Candidate) -> None:
        if not any(goals.met(figures)[0] for _, figures in early) and len(early) < _MOST_EARLY:
            layout = Layout.of(candidate, slots[0])
            early.append((layout, _score(question, layout)))

    try:
        if question.stations:
            fastest = _fastest(question, question.stations, context)
            if not question.has_takt:
                takt = fastest.pace / question.problem.max_parallel / question.lines[1]
                question = replace(question, problem=replace(question.problem, takt=takt))
        candidates = _affordable(question, _candidates(question, fastest, context, found))
        for done, candidate in enumerate(candidates):
            context.progress("Allocating buffers", done, len(candidates))
            scored += _layouts(question, candidate, context.memory, f"layouts {done}")
    except KeyboardInterrupt:
        scored, stopped = scored or early, True
        if not any(goals.met(figures)[0] for _, figures in scored):
            raise
    figures = stacked([figures for _, figures in scored])
    if not goals.met(figures).any():
        raise InfeasibleError(f"{context.study}, limits: {_what_binds(goals, figures)}")
    front, others = _front_and_others(goals, figures)
    if stopped:
        front, others = _few_of(question, front, figures), []
    return Findings(
        question,
        layouts=[scored[row][0] for row in (*front, *others)],
        figures=rows_of(figures, np.array([*front, *others])),
        on_front=len(front),
        balances=len(candidates) or len(scored),
        scored=len(scored),
        picks=picks(rows_of(figures, np.array(front)), goals, question.economics),
        partial=stopped,
        fastest=fastest,
    )


def _fastest(question: Question, stations: int, context: Context) -> Balance:
    try:
        single = replace(question.problem, max_parallel=1)
        return shortest_takt(single, stations, None, context.progress)
    except InfeasibleError as error:
        raise error.at(f"{context.study}, stations") from None


def _candidates(
    question: Question,
    fastest: Balance | None,
    context: Context,
    found: Callable[[Candidate], None],
) -> list[Candidate]:
    problem, lines, settings = question.problem, question.lines, question.settings

    def for_the_takt(stations: Range) -> list[Candidate]:
        how = settings.headroom, settings.search.seed, context.progress, context.memory, found
        return candidate_balances(problem, lines, stations, *how)

    if fastest is None:
        return for_the_takt(settings.vary.stations)
    candidates = widened(problem, fastest, lines, question.has_takt)
    found(candidates[0])
    if fastest.partial:
        raise KeyboardInterrupt
    if question.has_takt:
        with suppress(InfeasibleError, TooLongError):  # the summary says what is missing
            candidates += for_the_takt((len(fastest.stations),) * 2)
    return list(dict.fromkeys(candidates))


def _affordable(question: Question, candidates: list[Candidate]) -> list[Candidate]:
    """All of them, or where the lines are very long, as many as the effort allows."""
    seconds = sum(seconds_for(one, question.settings.search.evaluator) for one in candidates)
    most = max(int(len(candidates) * _MOST_SECONDS / seconds), _FEWEST_BALANCES)
    if most < len(candidates):
        warn(
            f"only {most:,} of {len(candidates):,} balances are given buffers, since the lines are "
            "long. Narrow vary.stations or vary.lines to have all of a range tried."
        )
    return [candidates[at] for at in evenly(len(candidates), most)]


def _layouts(
    question: Question, candidate: Candidate, memory: Memory, name: str
) -> list[tuple[Layout, Columns]]:
    """The balance with each of its buffer allocations, and their figures."""
    if kept := memory.recall(name):
        return [
            (Layout.of(candidate, slots), {key: np.array(one) for key, one in figures.items()})
            for slots, figures in kept
        ]
    ranges = question.settings.vary.buffer
    allocations = with_buffers(candidate, ranges, question.goals, question.economics).tolist()
    layouts = [Layout.of(candidate, slots) for slots in allocations]
    figures = [_score(question, layout) for layout in layouts]
    plain = [{key: values.tolist() for key, values in one.items()} for one in figures]
    memory.keep(name, list(zip(allocations, plain, strict=True)))
    return list(zip(layouts, figures, strict=True))


def _score(question: Question, layout: Layout) -> Columns:
    candidate, method = layout.candidate, question.settings.search.evaluator
    shape = {
        "lines": candidate.lines,
        "stations": len(candidate.stations),
        "machines": candidate.machines,
    }
    figures = figures_of(layout.design, candidate.lines, method, question.economics)
    return {name: np.array([count]) for name, count in shape.items()} | figures


def _front_and_others(goals: Goals, figures: Columns) -> tuple[list[int], list[int]]:
    """Rows of the front, and of the most profitable of each shape where that is not on it."""
    table = pd.DataFrame(figures)[goals.met(figures)].sort_values("investment", kind="stable")
    # Rounded, so that the last digits of an iteration do not put a dearer twin on the front.
    costs = goals.costs(table).astype(np.float32).astype(float)
    front = table.index[non_dominated(costs)].tolist()
    best = table.groupby(["lines", "stations"])["profit_per_year"].idxmax()
    return front, [row for row in best if row not in front]


def _few_of(question: Question, front: list[int], figures: Columns) -> list[int]:
    """The picks and some others, whose tasks can be written in the moment after Ctrl-C."""
    picked = picks(rows_of(figures, np.array(front)), question.goals, question.economics).values()
    most = min(_FEW_LAYOUTS, _FEW_TASKS // len(question.problem.tasks))
    kept = list(dict.fromkeys([*picked, *evenly(len(front), most)]))[: max(most, 1)]
    return [front[at] for at in sorted(kept)]


def _what_binds(goals: Goals, figures: Columns) -> str:
    def reach(limit: Limit, others: tuple[Limit, ...]) -> float | None:
        values = figures[limit.figure][replace(goals, limits=others).met(figures)]
        return (max if limit.is_minimum else min)(values, default=None)

    causes = binding_limits(goals.limits, reach, "layout")
    return (
        f"no layout that meets the limits was found. {causes} "
        "Relax a limit, or widen headroom or the ranges."
    )
