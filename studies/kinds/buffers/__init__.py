"""Where do the buffer slots go? The best allocations, and throughput against total slots."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from evaluators.errors import InputError
from evaluators.model.line import MAX_BUFFER
from optimizer.buffer_allocation.evaluators import Evaluators
from studies.context import Context
from studies.formats.study_file import Section
from studies.formats.text.places import located
from studies.kinds.buffers.present import study_result
from studies.kinds.buffers.run import Questions, gaps_of
from studies.result import Result
from studies.sections.line import EconomicsSection, LineSettings, load_line
from studies.sections.vary import VarySection, check_stations, ranges_by_station

Slots = Annotated[int, Field(ge=0, le=MAX_BUFFER)]


class Search(Section):
    evaluator: Literal["markov", "fast"] = "markov"
    confirm: Annotated[int, Field(ge=0)] = 12  # as in other studies, 0 turns simulation off
    seed: Annotated[int, Field(ge=0)] = 0


class Settings(LineSettings):
    total: Slots | None = None
    target_per_hour: Annotated[float, Field(gt=0)] | None = None
    minimize: Literal["slots", "cost"] | None = None
    curve_up_to: Slots | None = None
    economics: EconomicsSection | None = None
    vary: VarySection = VarySection()
    search: Search = Search()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.minimize and self.target_per_hour is None:
            raise InputError("minimize says how to meet a target. Add target_per_hour.")
        tables = {"vary": self.vary} | {
            f"vary.stations.{name}": own for name, own in self.vary.stations.items()
        }
        for name, table in tables.items():
            for key in sorted(table.model_fields_set - {"buffer", "keep_existing", "stations"}):
                raise InputError(
                    f"{name}.{key}: a buffers study varies only `buffer`. "
                    'To vary more, use kind = "pareto".'
                )
        return self


def check(settings: Settings, context: Context) -> None:
    _evaluators(settings, context)


def run(settings: Settings, context: Context) -> Result:
    evaluators = _evaluators(settings, context)
    questions = Questions(settings.total, settings.target_per_hour, settings.minimize == "cost")
    with located(context.study):
        return study_result(evaluators, questions, settings.curve_up_to, settings.search.confirm)


def _evaluators(settings: Settings, context: Context) -> Evaluators:
    line, vary = load_line(settings, context), settings.vary
    with located(context.study):
        check_stations(line, vary)
        open_ended = vary.model_copy(update={"buffer": vary.buffer or (0, MAX_BUFFER)})
        gaps = gaps_of(line, list(ranges_by_station(line, open_ended, "buffer").values()))
        if settings.curve_up_to is not None and settings.curve_up_to < gaps.least:
            raise InputError(
                f"curve_up_to is {settings.curve_up_to}, but the gaps' lower bounds take "
                f"{gaps.least} slots. Raise it, or leave it out."
            )
    return Evaluators(
        gaps,
        method=settings.search.evaluator,
        confirm=settings.search.confirm > 0,
        seed=settings.search.seed,
        economics=settings.economics.economics() if settings.economics else None,
        executor=context.executor,
        progress=context.progress,
    )
