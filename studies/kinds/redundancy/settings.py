"""The keys of a `redundancy` study, and the problem that they state."""

from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from evaluators.errors import InputError, nearest, warn
from evaluators.reliability.redundant_stage import Stage
from optimizer.redundancy_allocation.allocation import RedundancyProblem
from studies.context import Context
from studies.formats.component_table import COST, ComponentTable, component, read_components
from studies.formats.study_file import Seconds, Section
from studies.formats.text.headers import plain_name
from studies.sections.line import TableSettings

MAX_PER_STAGE = 100
DEFAULT_SPARES = 7


class StageRules(Section):
    required: int = Field(default=1, ge=1, le=MAX_PER_STAGE)
    max_per_stage: int | None = Field(default=None, ge=1, le=MAX_PER_STAGE)
    standby: Literal["active", "cold"] = "active"
    mix_options: bool = False


class Settings(TableSettings, StageRules):
    components: str
    measure: Literal["reliability", "availability"] | None = None
    mission_time: Seconds | None = Field(default=None, gt=0)
    target: float | None = Field(default=None, gt=0, lt=1)
    minimize: str | None = None
    front: bool = False
    time_limit: Seconds = 60.0
    limits: dict[str, Annotated[float, Field(ge=0)]] = Field(default_factory=dict)
    stages: dict[str, StageRules] = Field(default_factory=dict)

    def rules_of(self, stage: str) -> StageRules:
        own = self.stages.get(stage, StageRules())
        return self.model_copy(update=own.model_dump(exclude_unset=True))


class Question(NamedTuple):
    settings: Settings
    problem: RedundancyProblem


def read(settings: Settings, context: Context) -> Question:
    table = read_components(context.file(settings.components), **settings.reading())
    for name in settings.stages.keys() - table.stages.keys():
        raise InputError(
            f"{context.study}, stages.{name}: the table has no such stage. "
            + nearest(name, table.stages)
        )
    limits = _limits(settings, table, context)
    cost = _cost(settings, table, limits, context)
    # A column that is neither limited nor complete has no total.
    rows = len(table.rows_with("stage"))
    complete = [name for name in table.resources if len(table.rows_with(name)) == rows]
    resources = tuple(dict.fromkeys([cost, *limits, *complete]))
    measure = _measure(settings, table, context)
    stages = (_stage(name, table, resources, measure, settings, context) for name in table.stages)
    problem = RedundancyProblem(tuple(stages), resources, limits, cost, settings.target, measure)
    return Question(settings, problem)


def _limits(settings: Settings, table: ComponentTable, context: Context) -> dict[str, float]:
    limits: dict[str, float] = {}
    for key, limit in settings.limits.items():
        where = f"{context.study}, limits.{key}"
        if key.endswith(("reliability", "availability")):
            raise InputError(f"{where}: write target = {limit} above [limits] instead.")
        name = _resource(key, table, where)
        if name in limits:
            raise InputError(f"{where}: {name} has a limit already. Keep one of them.")
        limits[name] = limit
    return limits


def _cost(
    settings: Settings, table: ComponentTable, limits: dict[str, float], context: Context
) -> str:
    if settings.minimize is not None:
        return _resource(settings.minimize, table, f"{context.study}, minimize")
    if not limits and settings.target is None and not settings.front:
        raise InputError(
            f"{context.study}: nothing holds the design back. "
            "Add [limits], or target = 0.99, or front = true."
        )
    if limits and settings.target is None and "cost" not in table.resources:
        return next(iter(limits))
    return _resource("cost", table, f"{context.study}, minimize")


def _resource(key: str, table: ComponentTable, where: str) -> str:
    name = "cost" if plain_name(key) in COST.aliases else plain_name(key)
    if name not in table.resources:
        raise InputError(
            f"{where}: the table has no column of numbers '{key}'. "
            + nearest(name, table.resources)
        )
    return name


def _measure(settings: Settings, table: ComponentTable, context: Context) -> str:
    stated = table.rows_with("reliability")
    timed = settings.mission_time is not None
    measure = settings.measure or ("reliability" if stated or timed else "availability")
    if timed and measure == "availability":
        warn(f"{context.study}: mission_time has no bearing on availability, and is not used.")
    elif timed and stated:
        warn(f"{stated[0].where}: a reliability that is given is used as it is, not mission_time.")
    return measure


def _stage(
    name: str,
    table: ComponentTable,
    resources: tuple[str, ...],
    measure: str,
    settings: Settings,
    context: Context,
) -> Stage:
    rules, rows = settings.rules_of(name), table.stages[name]
    most = rules.max_per_stage or rules.required + DEFAULT_SPARES
    if most < rules.required:
        raise InputError(
            f"{context.study}: stage {name} needs {rules.required} working components, "
            f"and max_per_stage is {most}. Raise max_per_stage, or lower required."
        )
    options = tuple(
        component(option, row, resources, measure, settings.mission_time)
        for option, row in rows.items()
    )
    cold = rules.standby == "cold"
    if cold and rules.mix_options and measure == "availability" and len(rows) > 1:
        for row in rows.values():
            if not row.values.keys() & {"mtbf", "mttr"}:
                raise InputError(
                    f"{row.where}: unlike components in cold standby need mtbf and mttr, "
                    "not availability alone. Add them, or set mix_options = false."
                )
    return Stage(name, options, most, rules.required, cold, rules.mix_options)
