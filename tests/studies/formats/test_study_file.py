from typing import Literal

import pytest
from pydantic import Field

from evaluators.errors import InputError
from studies.formats.study_file import Seconds, Section, StudySettings, read_toml, validate

START = 'format = 1\nkind = "trial"\n'


class Search(Section):
    seed: int = Field(0, ge=0)
    method: Literal["auto", "scan"] = "auto"


class Settings(StudySettings):
    margin: float = 0.0
    mix: bool = False
    line: str = ""
    limit: Seconds | None = None
    machines: tuple[int, int] = (1, 1)
    demand: float | list[float] = 0.0
    searches: dict[str, int | Search] = Field(default_factory=dict, max_length=2)
    search: Search = Search()


@pytest.fixture
def settings(saved):
    def load(content):
        path = saved(content, "study.toml")
        return validate(Settings, read_toml(path), path)

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_study_as_any_editor_saves_it(settings, encoding, line_end):
    text = START + 'line = "Straße.csv"\nmargin = 60\nmachines = [1, 7e0]\nlimit = "2 min"\n'
    read = settings(text.replace("\n", line_end).encode(encoding))
    assert (read.line, read.margin, read.machines, read.limit) == ("Straße.csv", 60, (1, 7), 120)
    assert type(read.machines[1]) is int


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('margin = "60"', 'margin: must be a number, not "60". Leave out the quotes.'),
        ("margin = true", "margin: must be a number, not true"),
        ("margin = nan", "margin: must be a finite number, not nan"),
        ("mix = 1", "mix: must be true or false, not 1"),
        ('mix = "no"', "mix: must be true or false"),
        ("line = 3", "line: must be text in quotes"),
        ("limit = 30", "limit: the time 30 has no unit"),
        ('limit = "-3 h"', "limit: -3 h is negative"),
        ("machines = [1, 2.5]", "machines, item 2: must be a whole number, not 2.5"),
        ("machines = [true, 2]", "machines, item 1: must be a whole number"),
        ("machines = [1, 2, 3]", "machines: must be a list of at most 2"),
        ("machines = [1]", "machines, item 2: this is missing"),
        ('demand = "x"', "demand: must be a number or a list"),
        ('demand = [1, "x"]', "demand, item 2: must be a number"),
        ("searches.a.seed = -1", "searches.a.seed: must be 0 or more, not -1"),
        ("searches.a.sead = 1", "searches.a: the key 'sead' is not known. Did you mean 'seed'?"),
        ('search.method = "Auto"', 'search.method: must be "auto" or "scan", not "Auto"'),
        ("search = 3", "search: must be a table of keys"),
        ("limit = 59 min", "line 3: `limit = 59 min` is not valid TOML"),
        ("line = “a.csv”", "straight quotes"),
        ('line = "C:\\plant\\a.csv"', "with / in place of"),
        ("margin = 0,5", "decimal point"),
        ("margin\xa0= 5", "no-break space"),
        ("mix = True", "small letters"),
        ("margin = 1\nmargin = 2", "given twice"),
        pytest.param("a = " + "[" * 5000, "nested deeper", id="lists"),
        pytest.param("a = " + "[" * 30 + "]" * 30, "nested deeper", id="closed lists"),
        pytest.param("a." * 50_000 + "a = 1", "nested deeper", id="keys"),
        pytest.param("margin = " + "9" * 400, "digits", id="long number"),
        pytest.param("margin = " + "9" * 5000, "digits", id="longer number"),
        pytest.param("#" * 2_000_001, "limit of 2 MB", id="large"),
    ],
)
def test_a_fault_is_named_with_its_key_and_cure(settings, text, message):
    with pytest.raises(InputError, match=r"study\.toml") as raised:
        settings(START + text)
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "`format` is missing"),
        ("format = 2", "not 2"),
        ("format = true", "not true"),
        ("format = 1", "`kind` is missing"),
    ],
)
def test_format_and_kind_come_first(settings, text, message):
    with pytest.raises(InputError, match=message):
        settings(text)


def test_too_many_tables_are_counted(settings):
    with pytest.raises(
        InputError, match="searches: there are 3 of them, and there must be at most"
    ):
        settings(START + "[searches.a]\n[searches.b]\n[searches.c]\n")
