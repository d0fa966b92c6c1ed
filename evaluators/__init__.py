"""The model of a production line, and its mathematics: one design in, figures out."""

from typing import TYPE_CHECKING

from evaluators.errors import InfeasibleError, InputError, LinewrightWarning
from evaluators.exports import load_on_use

if TYPE_CHECKING:
    from evaluators.economics import Economics
    from evaluators.evaluation import evaluate, evaluate_batch
    from evaluators.figures import Evaluation
    from evaluators.model.line import Line
    from evaluators.model.station import Station
    from evaluators.model.stops import Cause
    from evaluators.simulation.replications import Simulation, simulate

__all__ = [
    "Cause",
    "Economics",
    "Evaluation",
    "InfeasibleError",
    "InputError",
    "Line",
    "LinewrightWarning",
    "Simulation",
    "Station",
    "evaluate",
    "evaluate_batch",
    "simulate",
]

__getattr__, __dir__ = load_on_use(
    __name__,
    {
        "Cause": "model.stops",
        "Economics": "economics",
        "Evaluation": "figures",
        "Line": "model.line",
        "Simulation": "simulation.replications",
        "Station": "model.station",
        "evaluate": "evaluation",
        "evaluate_batch": "evaluation",
        "simulate": "simulation.replications",
    },
)
