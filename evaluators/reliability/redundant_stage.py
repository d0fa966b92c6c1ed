"""A stage of components, of which k must work: the probability that it works, and that it does not.

Both probabilities are sums of positive terms, so neither is lost to rounding when the other is near
1.
"""

import math
from dataclasses import dataclass

import numpy as np

from evaluators.jit.compilation import kernel
from evaluators.model.designs import Floats, Integers

_STATES_PER_CALL = 50_000


@dataclass(frozen=True)
class Component:
    """With a `repair_rate`, both rates are per second and the measure is long-run availability.

    Without one, `failure_rate` is per mission, and the measure is reliability over that mission.
    """

    name: str
    resources: tuple[float, ...]
    failure_rate: float
    repair_rate: float | None = None

    @property
    def probabilities(self) -> tuple[float, float]:
        """That it works, and that it does not, when it is switched on throughout."""
        if self.repair_rate is None:
            return math.exp(-self.failure_rate), -math.expm1(-self.failure_rate)
        both = self.failure_rate + self.repair_rate
        return self.repair_rate / both, self.failure_rate / both


@dataclass(frozen=True)
class Stage:
    """The components to choose from, and the rules. A configuration is a count for each option."""

    name: str
    options: tuple[Component, ...]
    most: int
    required: int = 1
    cold: bool = False
    mix_options: bool = False

    @property
    def resources(self) -> Floats:
        """Options x resources."""
        return np.array([option.resources for option in self.options], float)


def stage_loss(stage: Stage, counts: Integers) -> Floats:
    """Minus the logarithm of each configuration's reliability or availability. Losses add up."""
    if stage.cold:
        works, fails = _cold_probabilities(stage, counts)
    else:
        working = working_distribution(stage, counts)
        works, fails = working[:, -1], working[:, :-1].sum(axis=1)
    seldom = -np.log1p(-np.minimum(fails, 0.5))
    return np.where(fails < 0.5, seldom, -np.log(np.maximum(works, np.finfo(float).tiny)))


def working_distribution(stage: Stage, counts: Integers) -> Floats:
    """In active standby, the probability that 0, 1, ... k - 1, and k or more components work."""
    probability = np.zeros((len(counts), stage.required + 1))
    probability[:, 0] = 1.0
    for option, held in zip(stage.options, counts.T, strict=True):
        works, fails = option.probabilities
        for before in range(held.max(initial=0)):
            rows = held > before
            short = probability[rows, :-1]
            probability[rows, :-1] = short * fails
            probability[rows, 1:] += short * works
    return probability


def _cold_probabilities(stage: Stage, counts: Integers) -> tuple[Floats, Floats]:
    """Of the sound components, the k with the longest lives run, and the others cannot fail."""
    order = np.argsort([option.failure_rate for option in stage.options], kind="stable")
    failure = np.array([stage.options[at].failure_rate for at in order], float)
    repair = np.array([stage.options[at].repair_rate or 0.0 for at in order], float)
    solve = _long_run if repair.any() else _after_mission
    probabilities = np.zeros((len(counts), 2))
    batch = np.cumsum((counts + 1).prod(axis=1)) // _STATES_PER_CALL
    for rows in np.split(np.arange(len(counts)), np.flatnonzero(np.diff(batch)) + 1):
        part = probabilities[rows]
        solve(np.ascontiguousarray(counts[rows][:, order]), stage.required, failure, repair, part)
        probabilities[rows] = part
    return probabilities[:, 0], probabilities[:, 1]


@kernel
def _chain(
    held: Integers, k: int, failure: Floats, repair: Floats
) -> tuple[Integers, Floats, Floats, Integers]:
    """A state counts the failed components of each option, as the digits of one number.

    Gives each digit's weight, each state's rates of failure and of repair by option, and 1 for
    the states in which the stage is down.
    """
    options = len(held)
    stride, states = np.empty(options, np.int64), 1
    for i in range(options):
        stride[i] = states
        states *= held[i] + 1
    failing, mending = np.empty((states, options)), np.empty((states, options))
    down = np.empty(states, np.int64)
    for state in range(states):
        empty_places = k
        for i in range(options):
            failed = state // stride[i] % (held[i] + 1)
            running = min(held[i] - failed, empty_places)
            empty_places -= running
            failing[state, i], mending[state, i] = running * failure[i], failed * repair[i]
        down[state] = min(empty_places, 1)
    return stride, failing, mending, down


@kernel
def _after_mission(counts: Integers, k: int, failure: Floats, repair: Floats, out: Floats) -> None:
    """Uniformization: steps come at the rate `step_rate`, and some of them are failures."""
    for row in range(len(counts)):
        stride, failing, _, down = _chain(counts[row], k, failure, repair)
        step_rate, components = 1e-300, 0
        for i in range(len(stride)):
            if counts[row, i]:
                step_rate, components = max(step_rate, k * failure[i]), components + counts[row, i]
        probability = np.zeros(len(down))
        probability[0] = 1.0
        for step in range(int(step_rate + 10 * math.sqrt(step_rate)) + components + 15):
            weight = math.exp(step * math.log(step_rate) - step_rate - math.lgamma(step + 1.0))
            for state in range(len(down) - 1, -1, -1):
                here = probability[state]
                out[row, down[state]] += weight * here
                for i in range(len(stride)):
                    if failing[state, i] and not down[state]:
                        moved = here * failing[state, i] / step_rate
                        probability[state] -= moved
                        probability[state + stride[i]] += moved


@kernel
def _long_run(counts: Integers, k: int, failure: Floats, repair: Floats, out: Floats) -> None:
    """State elimination without subtraction (Grassmann, Taksar and Heyman), within the band."""
    for row in range(len(counts)):
        stride, failing, mending, down = _chain(counts[row], k, failure, repair)
        states, band = len(down), 1
        rate = np.zeros((states, states))
        for state in range(states):
            for i in range(len(stride)):
                if failing[state, i]:
                    rate[state, state + stride[i]] = failing[state, i]
                if mending[state, i]:
                    rate[state, state - stride[i]] = mending[state, i]
                    band = max(band, stride[i])
        for last in range(states - 1, 0, -1):
            first, leaving = max(last - band, 0), 0.0
            for to in range(first, last):
                leaving += rate[last, to]
            for state in range(first, last):
                rate[state, last] /= leaving
                for to in range(first, last):
                    rate[state, to] += rate[state, last] * rate[last, to]
        weight = np.zeros(states)
        weight[0] = 1.0
        for state in range(states):
            for earlier in range(max(state - band, 0), state):
                weight[state] += weight[earlier] * rate[earlier, state]
            out[row, down[state]] += weight[state]
        total = out[row, 0] + out[row, 1]
        out[row, 0], out[row, 1] = out[row, 0] / total, out[row, 1] / total
