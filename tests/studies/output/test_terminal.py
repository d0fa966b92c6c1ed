import re

import pandas as pd
import pytest

from studies.output.content import Content, View
from studies.output.terminal import show


@pytest.fixture
def printed(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def lines(*views, verbose):
        summary = ("Buy a lathe.", "It pays.", "A detail.")
        result = Content(
            kind="test", table=pd.DataFrame(), figures={}, summary=summary, lead=2, views=views
        )
        show(result, False, verbose)
        return capsys.readouterr().out.splitlines()

    return lines


def test_in_brief_the_answer_comes_first_and_one_table_follows(printed):
    long = pd.DataFrame({"count": range(1000, 1200)})
    views = View("Aside", long), View("The choice", long, main=True)
    brief, whole = printed(*views, verbose=False), printed(*views, verbose=True)
    assert brief[:4] == ["Buy a lathe.", "It pays.", "", "The choice"]
    assert len(brief) <= 28 and "--verbose" in brief[-1] and "of 200 rows" in brief[-2]
    assert whole[:3] == ["Buy a lathe.", "It pays.", "A detail."]
    assert [line.strip() for line in whole].count("1,199") == 2


@pytest.mark.parametrize("transposed", [False, True])
def test_a_wide_table_keeps_every_number_within_the_terminal(printed, transposed):
    numbers = {f"gain_{at}": [1_000_000 + 100 * at + row for row in range(15)] for at in range(15)}
    table = pd.DataFrame({"station": [f"Wash and dry {row}" for row in range(15)], **numbers})
    lines = printed(View("Wide", table, transposed), verbose=True)
    assert max(map(len, lines)) <= 80
    found = re.findall(r"1,\d{3},\d{3}", "\n".join(lines))
    assert sorted(found) == sorted(f"{n:,}" for column in numbers.values() for n in column)
