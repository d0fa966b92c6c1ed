"""The work of a pareto study: search, confirm the picks, and weigh them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from evaluators.economics import investment_figures, removed_investment
from evaluators.errors import InfeasibleError
from evaluators.model.designs import Designs
from evaluators.sensitivity.robustness import robustness
from evaluators.simulation.replications import Simulation
from optimizer.confirmation.simulator import Simulator, warn_of_disagreement
from optimizer.confirmation.trust import Trust
from optimizer.engine.binding_limits import infeasible
from optimizer.engine.searching import Front, find_front
from optimizer.engine.state import State, rows_of, stacked
from optimizer.engine.stopping import Stopping
from optimizer.pareto.budgets import guided_starts, line_problem
from optimizer.pareto.changes import worth
from optimizer.pareto.confirming.neighbours import Neighbourhood
from optimizer.pareto.confirming.picks import Confirmation
from optimizer.pareto.objective import LineObjective
from optimizer.pareto.picks import aim_of, picks
from optimizer.pareto.spending import Spending
from studies.checkpoint import Checkpoint
from studies.context import Context
from studies.kinds.pareto.findings import TODAY, Findings, Ladder, Option, grouped
from studies.kinds.pareto.settings import Question

RESUMABLE = True
_PRECISION = 0.005  # of each simulation; their differences are known far better
_FOR_PALLETS = 0.003  # whose counts differ by little near the best
_AFTER_INTERRUPT = 0.3  # seconds of costly evaluations, so that there is a result to save


def run(question: Question, context: Context) -> Findings:
    findings = _searched(question, context)
    if findings.front.stopped_by != "interrupt":
        with suppress(KeyboardInterrupt):
            simulator = _simulator(findings, context)
            if simulator:
                findings = _confirmed(findings, simulator)
            findings = _advised(findings, simulator, context)
            findings = _weighed(findings)
    return findings


def _searched(question: Question, context: Context) -> Findings:
    checkpoint = Checkpoint(context.memory)
    resumed = checkpoint.load()
    today = question.objective(question.space.today)
    objective, goals = question.objective.against(today), question.goals
    front = _front(question, objective, context, checkpoint, resumed)
    count = len(front.points if len(goals.objectives) == 1 else front.table)
    figures = rows_of(front.figures, np.arange(count))
    kept = resumed[0].evaluations if resumed else 0 if context.resume else None
    chosen = picks(figures, goals, objective.economics)
    recommended = question.space.designs(front.points[[*chosen.values()][:1]]).line_at(0)
    trust = Trust.of([recommended], objective.evaluator)
    return Findings(question, objective, front, kept, today, figures, chosen, trust=trust)


def _front(
    question: Question,
    objective: LineObjective,
    context: Context,
    checkpoint: Checkpoint,
    resumed: tuple[State, float] | None,
) -> Front:
    """A front that holds at least one design."""
    space, goals, plan = question.space, question.goals, question.plan
    problem, starts, interrupted = line_problem(space, objective, goals), None, False
    if objective.evaluator != "fast" and not resumed and plan.settled(space.size).method != "scan":
        starts, interrupted = guided_starts(space, objective, goals, plan, context.progress)
    if interrupted:
        few = _AFTER_INTERRUPT / objective.seconds_each(space.line)
        plan = replace(plan, stop=Stopping(max_evaluations=min(int(few) + 1, 8)))
    front = find_front(
        problem,
        plan,
        starts=starts,
        resumed=resumed,
        progress=context.progress,
        keep=checkpoint.keep,
    )
    if interrupted:
        front = replace(front, stopped_by="interrupt")
    if len(front.table):
        return front
    if front.stopped_by == "interrupt":
        raise KeyboardInterrupt
    context.progress("Finding the limit that binds", 0, None)
    raise InfeasibleError(f"{context.study}, limits: {infeasible(problem, plan, front)}")


def _simulator(findings: Findings, context: Context) -> Simulator | None:
    if not findings.question.settings.search.confirm:
        return None
    # A search by simulation favours designs that were lucky with its own seed.
    seed = findings.objective.seed + (findings.objective.evaluator == "simulation")
    precision = _FOR_PALLETS if findings.question.space.is_pallets.any() else _PRECISION
    return context.simulator(seed, precision, findings.objective.economics)


def _confirmed(findings: Findings, simulator: Simulator) -> Findings:
    """With the picks as simulation leaves them. Today's line is simulated with the first ones."""
    question, objective, space = findings.question, findings.objective, findings.question.space
    count = len(findings.figures["converged"])
    near = Neighbourhood(space, objective, findings.front.points[:count], findings.figures)
    today: list[Simulation] = []

    def simulate(rows: list[int]) -> list[Simulation]:
        designs = space.designs(near.points[rows])
        runs = simulator.alike(
            [*map(designs.line_at, range(len(rows))), *[space.line] * (not today)]
        )
        today.extend(runs[len(rows) :])
        return runs[: len(rows)]

    check = Confirmation(near.figures, question.goals, objective.economics, simulate, near.priced)
    chosen = check.among_rivals(question.settings.search.confirm, findings.picks)
    chosen, trust = near.climb(check, chosen, findings.trust)
    check.warn_of_limits(chosen)
    front, rows = near.amended(findings.front, question.goals, list(chosen.values()))
    moved = rows.tolist()
    findings = replace(
        findings,
        front=front,
        figures=rows_of(front.figures, np.arange(len(moved))),
        picks={name: moved[row] for name, row in chosen.items()},
        simulations={moved[row]: run for row, run in check.simulations.items()} | {TODAY: today[0]},
        overturned={n: replace(old, row=moved[old.row]) for n, old in check.overturned.items()},
        trust=trust,
        amended=front.table is not findings.front.table,
    )
    runs = findings.simulations
    rates = [findings.figures_of(row)["throughput_per_hour"] for row in runs]
    warn_of_disagreement(
        [*runs.values()], rates, [*map(findings.name_of, runs)], space.line.speed_unit
    )
    return findings


def _advised(findings: Findings, simulator: Simulator | None, context: Context) -> Findings:
    """With the ladder, the cheapest way to a throughput, and a design that removes nothing."""
    question, objective, front = findings.question, findings.objective, findings.front
    space, row = question.space, findings.picks[findings.recommended]
    aim = aim_of(findings.recommended, question.goals)
    spending = Spending(space, objective, question.plan, front, row, aim, context.progress)
    weighed = {findings.designs.line_at(r): findings.option(r) for r in findings.picks.values()}
    weighed[space.line] = findings.option(TODAY)

    def option(design: Designs) -> Option:
        line = design.line_at(0)
        if line not in weighed:
            run = simulator.alike([line])[0] if simulator else None
            weighed[line] = Option(design, objective(design), run)
        return weighed[line]

    def makes(design: Designs) -> float:
        figures = findings.figures_of_option(option(design))
        return float(figures.get("simulated_per_hour", figures["throughput_per_hour"]))

    found = {}
    if removed_investment(findings.design(row))[0] and findings.recommended != "knee":
        found["removes_nothing"] = spending.removing_nothing()
    if (wanted := question.wanted(findings.today)) and wanted.excess(makes(space.today)):
        ways = [
            spending.cheapest(wanted.bound, makes),
            *map(findings.design, findings.picks.values()),
        ]
        enough = [way for way in ways if len(way) and not wanted.excess(makes(way))]
        found["cheapest_way"] = min(enough, key=_added, default=ways[0][:0])
    options = {n: option(d) if len(d) else None for n, d in found.items()}
    for name, new in options.items():
        if new and (run := new.simulation) and run not in findings.simulations.values():
            rate = new.figures["throughput_per_hour"].tolist()
            warn_of_disagreement([run], rate, [f"{name}.csv"], space.line.speed_unit)
    steps, exact = spending.steps()
    counts = stacked([space.today.counts, steps.counts])
    steps = replace(steps, choice=np.vstack([space.today.choice, steps.choice]), counts=counts)
    return replace(findings, ladder=Ladder(steps, objective(steps), exact), options=options)


def _added(design: Designs) -> float:
    return float(investment_figures(design)["added_investment"][0])


def _weighed(findings: Findings) -> Findings:
    """With how the picks hold up, and what each change of the recommended one buys."""
    today, objective = findings.question.space.today, findings.objective
    row, picked = findings.picks[findings.recommended], np.array(list(findings.picks.values()))
    cases = [
        robustness(today, ["today"], objective),
        robustness(findings.designs[picked], list(findings.picks), objective),
        *(robustness(o.design, [name], objective) for name, o in findings.options.items() if o),
    ]
    return replace(
        findings,
        worth=worth(today, findings.design(row), grouped(findings.changes_of(row)), objective),
        robustness=pd.concat(cases, ignore_index=True),
    )
