"""The keys of a `buffers` study, and the questions that they ask."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from evaluators.errors import InputError
from evaluators.model.checks import MAX_BUFFER
from evaluators.model.decisions import BUFFER
from evaluators.model.line import Line
from optimizer.buffer_allocation.evaluators import Evaluators
from optimizer.buffer_allocation.gaps import Gaps
from studies.context import Context
from studies.formats.study_file import Section
from studies.formats.text.places import located
from studies.sections.line import EconomicsSection, LineSettings, load_line
from studies.sections.vary import VarySection, check_stations, ranges_of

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


class Curve(NamedTuple):
    up_to: int | None  # slots
    simulated: int  # points


@dataclass(frozen=True)
class Question:
    evaluators: Evaluators
    total: int | None = None
    target_per_hour: float | None = None
    by_cost: bool = False
    curve: Curve | None = None  # a study traces it, and the command does not
    resale: str = ""  # what profit assumes of slots that are removed


def read(settings: Settings, context: Context) -> Question:
    return Question(
        _evaluators(settings, context),
        settings.total,
        settings.target_per_hour,
        settings.minimize == "cost",
        Curve(settings.curve_up_to, settings.search.confirm),
        settings.economics.resale_assumption() if settings.economics else "",
    )


def gaps_of(line: Line, bounds: Sequence[tuple[int, int]] = ()) -> Gaps:
    if len(line.stations) == 1:
        raise InputError("a buffer stands between two stations, and this line has only one.")
    return Gaps(line, *zip(*bounds, strict=True))


def _evaluators(settings: Settings, context: Context) -> Evaluators:
    line, vary = load_line(settings, context), settings.vary
    with located(context.study):
        check_stations(line, vary)
        open_ended = vary.model_copy(update={"buffer": vary.buffer or (0, MAX_BUFFER)})
        gaps = gaps_of(line, list(ranges_of(BUFFER, line, open_ended).values()))
        if settings.curve_up_to is not None and settings.curve_up_to < gaps.least:
            raise InputError(
                f"curve_up_to is {settings.curve_up_to}, but the gaps need at least "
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
