"""The numeric inputs of a fault tree or a repairable system, named as its file names them."""

from dataclasses import fields, replace

from evaluators.model.distributions import Distribution
from evaluators.reliability.equivalent import Model
from evaluators.reliability.fault_trees.tree import Event, FaultTree
from evaluators.reliability.repairable.system import Component, Profit, RepairableSystem
from studies.analyses.what_if.inputs import Input, Inputs, field_inputs, nested
from studies.formats.models.distributions import checked_mean, mean_of_rate, shaped

_RATES = {"life": "failure_rate", "repair": "repair_rate"}


def model_inputs(model: Model) -> Inputs:
    return _of_tree(model) if isinstance(model, FaultTree) else _of_system(model)


def _of_tree(tree: FaultTree) -> Inputs:
    last = max(tree.times, default=None)
    inputs = {"time": Input("time", last, lambda tree, time: replace(tree, times=(time,)))}
    for name, event in tree.events.items():
        own = _of_part(event) or field_inputs(event, "number", "probability")
        inputs |= nested(own, "events", name)
    return inputs


def _of_system(system: RepairableSystem) -> Inputs:
    inputs: Inputs = {}
    for name, part in system.components.items():
        own = _of_part(part) | field_inputs(part, "count", "standby")
        if part.replacement:
            probability = field_inputs(part.replacement, "number", "probability")
            own |= nested(
                probability | _of_distribution("time", part.replacement.time), "replacement"
            )
        inputs |= nested(own, "components", name)
    if system.profit:
        prices = field_inputs(system.profit, "number", *(field.name for field in fields(Profit)))
        inputs |= nested(prices, "profit")
    return inputs


def _of_part(part: Event | Component) -> Inputs:
    inputs: Inputs = {}
    for time, rate in _RATES.items():
        if distribution := getattr(part, time):
            inputs |= _of_distribution(time, distribution)
            inputs[rate] = Input("rate", 1 / distribution.mean, _with_rate).inside(time)
    return inputs


def _of_distribution(name: str, distribution: Distribution) -> Inputs:
    """A new mean or scale keeps the shape. A new cv keeps the mean, and a new shape the scale."""
    mean = Input("time", distribution.mean, _with_mean)
    inputs = {"mean": mean}
    if distribution.family not in ("exponential", "fixed"):
        shape, scale = distribution.shape_and_scale()
        inputs |= field_inputs(distribution, "number", "cv") | {
            "shape": Input("number", shape, _with_shape),
            "scale": Input("time", scale, _with_scale),
        }
    return {name: mean.inside(name)} | nested(inputs, name)


def _with_mean(distribution: Distribution, mean: float) -> Distribution:
    return replace(distribution, mean=checked_mean(mean))


def _with_rate(distribution: Distribution, rate: float) -> Distribution:
    return _with_mean(distribution, mean_of_rate("the rate", rate))


def _with_scale(distribution: Distribution, scale: float) -> Distribution:
    return _with_mean(distribution, distribution.mean * scale / distribution.shape_and_scale()[1])


def _with_shape(distribution: Distribution, shape: float) -> Distribution:
    return shaped(distribution.family, shape, distribution.shape_and_scale()[1])
