"""The machines that a layout may use, from `[machine_types]`."""

from collections.abc import Mapping
from pathlib import Path

from evaluators.errors import InputError
from optimizer.line_balancing.problem import Machine
from studies.context import Context
from studies.formats.study_file import Section, read_toml, validate
from studies.sections.machine_types import MachineType, of_type


class _Types(Section):
    machine_types: dict[str, MachineType]


def machines_of(types: Mapping[str, MachineType], context: Context) -> tuple[Machine, ...]:
    for name, machine_type in types.items():
        if machine_type.cycle_time is not None:
            raise InputError(
                f"{context.study}, machine_types.{name}.cycle_time: in a layout, a station's "
                "tasks set its cycle time. Remove the key."
            )
    blank = Machine.reliable().pattern
    return tuple(Machine(of_type(blank, *named, context)) for named in types.items())


def read_machines(study: Path) -> tuple[Machine, ...]:
    """The `[machine_types]` of a study, whose other keys are not looked at."""
    section = {key: value for key, value in read_toml(study).items() if key == "machine_types"}
    return machines_of(validate(_Types, section, study).machine_types, Context(study))
