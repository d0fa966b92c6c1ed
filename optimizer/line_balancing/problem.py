"""A balancing problem, and the stations that answer it. Times are in seconds."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Literal

from evaluators.bounds import ceiling
from evaluators.errors import InputError, nearest
from evaluators.model.checks import LONGEST_TIME, MAX_MACHINES, SHORTEST_TIME, check_range, count
from evaluators.model.designs import Designs
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.numerals import number
from optimizer.line_balancing.tasks import Task, check_tasks

_HIGHEST_PRICE = 10**11  # so that the cents of the largest line fit in 64 bits


@dataclass(frozen=True)
class Machine:
    """A type of machine. `pattern` has its failures and prices; its tasks set the cycle time."""

    pattern: Station

    @classmethod
    def reliable(cls, name: str | None = None) -> "Machine":
        return cls(Station("station", 1.0, machine_type=name))

    @property
    def name(self) -> str | None:
        return self.pattern.machine_type

    @cached_property
    def efficiency(self) -> float:
        """The share of its rated speed that the machine keeps with its failures."""
        if not self.pattern.stops:
            return 1.0
        alone = Designs.of(Line([self.pattern]))
        return float(ceiling(alone)[0]) * self.pattern.cycle_time


@dataclass(frozen=True)
class Problem:
    """Each station must finish a part every `takt`, on average and with its failures.

    With no `machines`, each type that the tasks name is taken never to fail.
    """

    tasks: tuple[Task, ...]
    takt: float
    _: KW_ONLY
    machines: tuple[Machine, ...] = ()
    max_parallel: int = 1
    loading_time: float = 0.0  # added to the cycle of every station
    minimize: Literal["machines", "investment"] = "machines"

    def __post_init__(self) -> None:
        check_tasks(self.tasks)
        if self.takt <= 0:
            raise InputError(f"the takt is {number(self.takt)} s, and must be above 0.")
        check_range("the takt in seconds", self.takt, SHORTEST_TIME, LONGEST_TIME)
        check_range("the loading time in seconds", self.loading_time, 0, LONGEST_TIME)
        count("max_parallel", self.max_parallel, 1, MAX_MACHINES)
        if not self.machines:
            named = dict.fromkeys(name for task in self.tasks for name in task.machine_types)
            machines = tuple(map(Machine.reliable, named)) or (Machine.reliable(),)
            object.__setattr__(self, "machines", machines)
        self._check_machines()

    @property
    def ample_takt(self) -> float:
        """One at which a single machine could do all the work."""
        cycle = self.loading_time + sum(task.time for task in self.tasks)
        takt = 2 * cycle / min(machine.efficiency for machine in self.machines)
        return min(max(takt, SHORTEST_TIME), LONGEST_TIME)

    def _check_machines(self) -> None:
        known = [machine.name for machine in self.machines if machine.name]
        for task in self.tasks:
            for name in task.machine_types:
                if name not in known:
                    raise InputError(
                        f"task {task.name}: the machine type '{name}' is not in machine_types. "
                        + nearest(name, known)
                    )
        for machine in self.machines:
            price = machine.pattern.machine_cost
            check_range(f"machine_types.{machine.name}.machine_cost", price, 0, _HIGHEST_PRICE)
            if self.minimize == "investment" and price < 0.01:
                raise InputError(
                    f"the machine type {machine.name or 'of these tasks'} has no machine_cost. "
                    "Give each of the machine_types one, or minimize machines."
                )


@dataclass(frozen=True)
class Workstation:
    """The tasks of one station in a workable order. Each of its machines does them all."""

    tasks: tuple[Task, ...]
    machine: Machine
    machines: int
    setup: str | None
    cycle_time: float  # with loading

    @property
    def effective_cycle_time(self) -> float:
        """The mean time between its parts, with failures, if never starved or blocked."""
        return self.cycle_time / (self.machines * self.machine.efficiency)

    @property
    def investment(self) -> float:
        return self.machines * self.machine.pattern.machine_cost


def line_of(stations: Sequence[Workstation]) -> Line:
    """The stations as a line with no buffers, named OP10, OP20 and so on."""
    return Line(
        [
            replace(
                station.machine.pattern,
                name=f"OP{10 * at}",
                cycle_time=max(station.cycle_time, SHORTEST_TIME),
                machines=station.machines,
            )
            for at, station in enumerate(stations, 1)
        ]
    )
