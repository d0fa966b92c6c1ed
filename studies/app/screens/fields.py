"""The fields of a form on the screen. Each keeps its answer as soon as it is typed."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from nicegui import ui

from evaluators.economics import Economics
from evaluators.errors import InputError
from studies.app.questions.forms import Answers, Field, Group, money_fields
from studies.app.screens.parts import menu, tag
from studies.app.work.project import Project

Keep = Callable[[str, Any], str | None]  # takes a key and its value, and may give an objection


def group(shown: Group, given: Answers, keep: Keep) -> None:
    """A folded one may be long, so its fields are made when it is first opened."""

    def fill() -> None:
        if shown.note:
            tag("p.note" + ".assumed" * shown.is_assumed, shown.note)
        fields(shown.fields, given, keep)

    def unfold() -> None:
        if len(fold.default_slot.children) == 1:
            with fold:
                fill()

    if not shown.folded:
        with tag("fieldset"):
            tag("legend", shown.title)
            return fill()
    is_used = any(given.get(field.key, field.default) != field.default for field in shown.fields)
    with tag("details", open=is_used).on("toggle", unfold, []) as fold:
        tag("summary", shown.title)
    return unfold() if is_used else None


def fields(shown: Sequence[Field], given: Answers, keep: Keep) -> None:
    with tag("div.fields"):
        for field in shown:
            value = given.get(field.key, field.default)
            if isinstance(field.default, bool):
                _flag(field, value, keep)
            elif field.options is not None:
                with tag("label.field", field.label):
                    menu(field.label, field.options, field.checked(value), partial(keep, field.key))
            else:
                _number(field, value, keep)


def _flag(field: Field, value: bool, keep: Keep) -> None:
    box = ui.checkbox(field.label, value=value, on_change=lambda e: keep(field.key, e.value))
    box.props("dense").classes("flag")


def _number(field: Field, value: float | None, keep: Keep) -> None:
    def changed(event: Any) -> None:
        scaled = None if event.value is None else round(event.value / scale, 12)
        try:
            objection = keep(field.key, field.checked(scaled))
        except InputError as error:
            objection = keep(field.key, scaled) or str(error)
        box.error = objection

    scale = 100 if field.percent else 1
    shown = None if value is None else round(value * scale, 10)
    with tag("div.field", field.label):
        box = ui.number(value=shown, placeholder=field.empty, on_change=changed, validation={})
    box.without_auto_validation().props("outlined dense hide-bottom-space no-error-icon step=any")
    box.props["aria-label"] = field.label


def money(project: Project, part: slice, title: str, *, folded: bool = False) -> Group:
    is_assumed = "margin_per_part" not in project.money and not part.start
    note = "These are placeholders. Put in your own, as profit depends on them." * is_assumed
    return Group(title, money_fields(project.economics_keys())[part], note, folded, is_assumed)


def keep_money(project: Project, key: str, value: float | None) -> str | None:
    """Only what gives sound economics is kept, as every screen calculates with them."""
    field = next(field for field in money_fields({}) if field.key == key)
    keys = project.economics_keys() | {key: value}
    try:
        field.checked(value)
        if field.percent and (value or 0) > 1:
            raise InputError("Give at most 100 %.")
        Economics(**{name: given for name, given in keys.items() if given is not None})
    except InputError as error:
        return str(error).replace(key, "This")
    project.money = project.money | {key: value}
    return None
