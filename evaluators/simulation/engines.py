"""The three ways to advance a replication. A line compiles only the one that it uses."""

from collections.abc import Callable
from typing import NamedTuple

from evaluators.model.line import Line
from evaluators.simulation.as_flow import count_parts, lay_out_flow
from evaluators.simulation.departures import complete_departures, lay_out_departures, run_departures
from evaluators.simulation.events import run_events
from evaluators.simulation.fluid import run_flow
from evaluators.simulation.layout import lay_out
from evaluators.simulation.ledger import Ledger, Tally
from evaluators.simulation.state import LineState


class Engine(NamedTuple):
    lay_out: Callable[[Line], LineState]
    run: Callable[[LineState, Ledger, float, float, int], tuple[float, int]]  # as `run_events`
    complete: Callable[[Line, Tally], None]  # fills in the totals that `run` leaves open


EVENTS = Engine(
    lay_out, lambda state, *span: run_events(state, state.flow_rules, *span), lambda *_: None
)
DEPARTURES = Engine(lay_out_departures, run_departures, complete_departures)
FLOW = Engine(lay_out_flow, run_flow, count_parts)
