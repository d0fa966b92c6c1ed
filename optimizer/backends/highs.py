"""The one place where a Pyomo model meets the HiGHS solver.

Pyomo's own interface takes over the standard output of the whole process, which hangs in threads
and fails where there is none. So the model goes to HiGHS as a matrix.
"""

import math
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from evaluators.jit.waiting import interruptibly

_Status = highspy.HighsModelStatus
_NO_SOLUTION_EXISTS = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
_LIMIT_REACHED = (_Status.kTimeLimit, _Status.kIterationLimit, _Status.kSolutionLimit)
_SETTINGS = {
    "output_flag": False,
    "parallel": "off",
    "threads": 1,
    "random_seed": 0,
    "mip_rel_gap": 0.0,
}


@dataclass(frozen=True)
class Outcome:
    """What the solver found, and what it proved."""

    objective: float | None  # of the best solution, which the variables now hold; None if none
    bound: float | None  # no solution is better than this; None if the solver got no bound
    proven_optimal: bool
    infeasible: bool  # proven to have no solution, as opposed to none found in time

    @property
    def gap(self) -> float:
        """The distance from the objective to the bound, as a share of the larger of the two."""
        if self.objective is None or self.bound is None:
            return math.inf
        size = max(abs(self.objective), abs(self.bound))
        return abs(self.objective - self.bound) / size if size and not self.proven_optimal else 0.0


class Interrupted(KeyboardInterrupt):
    """Ctrl-C came when the solver had a solution, which the variables now hold."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__()
        self.outcome = outcome


def solve_model(
    model: Any,
    *,
    time_limit: float | None = None,
    node_limit: int | None = None,
    absolute_gap: float = 1e-6,
    warm_start: bool = False,
    options: Mapping[str, float | int | bool | str] | None = None,
) -> Outcome:
    """Solve a bounded linear or integer model in silence, and load its best solution.

    A limit ends the search without an error. A `node_limit` stops at the same point in every run,
    and a `time_limit` in seconds does not. Optimal means within `absolute_gap` of the bound.
    `warm_start` offers the present values of the integer variables as a first solution, and
    `options` are HiGHS's own. Integer variables come back within 1e-6 of whole, so round them.
    """
    settings = _SETTINGS | {"mip_abs_gap": absolute_gap}
    if time_limit is not None:
        settings["time_limit"] = float(max(time_limit, 0))
    if node_limit is not None:
        settings["mip_max_nodes"] = node_limit
    run = _Run(model, settings | dict(options or {}), warm_start)
    try:
        interruptibly(run.solve, run.unwanted.set)
    except KeyboardInterrupt:
        if run.best is None:
            raise
        raise Interrupted(run.loaded(*run.best, run.bound, optimal=False)) from None
    return run.outcome()


class _Run:
    def __init__(self, model: Any, settings: Mapping[str, object], warm_start: bool) -> None:
        self.unwanted = threading.Event()
        self.best: tuple[Sequence[float], float] | None = None
        self.bound = math.nan
        self._highs = highs = highspy.Highs()
        for name, value in settings.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS refuses the option {name} = {value}.")
        matrix, self._variables = _matrix(model)
        if highs.passModel(matrix) == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refuses the model.")
        known = [(at, v) for at, v in enumerate(self._variables) if v.value is not None]
        start = {at: variable.value for at, variable in known if variable.is_integer()}
        if warm_start and start:
            columns, values = np.array(list(start), np.int32), np.array([*start.values()], float)
            highs.setSolution(len(start), columns, values)

    def solve(self) -> None:
        highs = self._highs
        highs.cbMipInterrupt += self._at_pause
        highs.cbMipImprovingSolution += self._at_solution
        try:
            highs.run()
        finally:
            highs.disableCallbacks()
            # Windows hangs if a thread ends with its scheduler alive. The second name is older.
            getattr(highs, "resetThreadScheduler", highs.resetGlobalScheduler)(False)

    def _at_pause(self, event: Any) -> None:
        event.data_in.user_interrupt = self.unwanted.is_set()

    def _at_solution(self, event: Any) -> None:
        found = event.data_out
        self.bound = found.mip_dual_bound
        self.best = list(found.mip_solution), found.objective_function_value

    def outcome(self) -> Outcome:
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status in _NO_SOLUTION_EXISTS:
            return Outcome(None, None, proven_optimal=False, infeasible=True)
        optimal = status == _Status.kOptimal
        if not optimal and status not in _LIMIT_REACHED:
            raise RuntimeError(f"HiGHS ended without an answer: {status.name}.")
        value, bound = info.objective_function_value, info.mip_dual_bound
        if info.mip_node_count < 0:  # no variable is an integer
            bound = value if optimal else math.nan
        if optimal or info.primal_solution_status == highspy.kSolutionStatusFeasible:
            return self.loaded(self._highs.getSolution().col_value, value, bound, optimal)
        return Outcome(None, _finite(bound), proven_optimal=False, infeasible=False)

    def loaded(self, values: Sequence[float], total: float, bound: float, optimal: bool) -> Outcome:
        for variable, value in zip(self._variables, values, strict=True):
            variable.set_value(float(value), skip_validation=True)
        return Outcome(total, _finite(bound), proven_optimal=optimal, infeasible=False)


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None


def _matrix(model: Any) -> tuple[Any, list[Any]]:
    """The model as HiGHS takes it, and the variable of each column."""
    variables: list[Any] = []
    column_of: dict[int, int] = {}

    def linear(expression: Any) -> tuple[list[int], Sequence[float], float]:
        terms = generate_standard_repn(expression, quadratic=False)
        if not terms.is_linear():
            raise ValueError(f"{expression} is not linear.")
        for variable in terms.linear_vars:
            if column_of.setdefault(id(variable), len(variables)) == len(variables):
                variables.append(variable)
        return [column_of[id(v)] for v in terms.linear_vars], terms.linear_coefs, terms.constant

    weights: list[float] = []
    starts, columns, row_ends = [0], [], []
    for rule in model.component_data_objects(pyo.Constraint, active=True):
        used, factors, constant = linear(rule.body)
        columns += used
        weights += factors
        starts.append(len(columns))
        row_ends.append(_ends(rule, constant))
    (objective,) = model.component_data_objects(pyo.Objective, active=True)
    priced, prices, offset = linear(objective.expr)
    matrix = highspy.HighsLp()
    matrix.num_col_, matrix.num_row_, matrix.offset_ = len(variables), len(row_ends), offset
    matrix.col_cost_ = np.bincount(np.array(priced, int), prices, len(variables))
    matrix.col_lower_, matrix.col_upper_ = np.reshape([_ends(v) for v in variables], (-1, 2)).T
    matrix.row_lower_, matrix.row_upper_ = np.reshape(row_ends, (-1, 2)).T
    matrix.integrality_ = [highspy.HighsVarType(int(v.is_integer())) for v in variables]
    matrix.sense_ = highspy.ObjSense(int(objective.sense))
    rows = matrix.a_matrix_
    rows.format_ = highspy.MatrixFormat.kRowwise
    rows.start_, rows.index_, rows.value_ = starts, columns, weights
    return matrix, variables


def _ends(bounded: Any, constant: float = 0.0) -> tuple[float, float]:
    lowest, highest = bounded.lb, bounded.ub
    return (
        -math.inf if lowest is None else lowest - constant,
        math.inf if highest is None else highest - constant,
    )
