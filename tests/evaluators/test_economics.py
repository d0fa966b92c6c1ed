import math

import pytest

from evaluators import Economics, Line, Station, evaluate, evaluate_batch
from evaluators.economics import added_and_removed, profit_against

TODAY = Line(
    [
        Station("Saw", 30, buffer=6, machine_cost=100, buffer_cost=2, machine_type="saw"),
        Station("Mill", 50, machines=2, spares=1, buffer=math.inf, machine_cost=300),
        Station("Wash", 20, machine_cost=40),
    ]
)


@pytest.mark.parametrize(
    ("line", "added", "removed"),
    [
        (TODAY, 0, 0),
        (TODAY.with_station("Saw", machines=3, buffer=1), 200, 10),
        (TODAY.with_station("Mill", machines=3, spares=0), 0, 0),
        (TODAY.with_station("Mill", machine_cost=320), 60, 0),
        (TODAY.with_station("Mill", machine_cost=250), 750, 900),
        (TODAY.with_station("Saw", machine_type="laser", machine_cost=180), 180, 100),
        (Line([*TODAY.stations[:2], Station("Blow", 20, machine_cost=15)]), 15, 40),
        (TODAY.changed(shared_spares={"saw": 2}), 200, 0),
    ],
)
def test_what_another_table_adds_and_removes(line, added, removed):
    assert added_and_removed(TODAY, line) == (added, removed)


@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_what_is_removed_stays_in_the_capital_but_for_its_resale(share):
    economics = Economics(hours_per_year=10, life_years=4, resale_share=share)
    line = TODAY.with_station("Saw", machines=3, buffer=1)
    expected = -(1052 + 200 - share * 10) / 4
    alone = evaluate(line, "fast", economics=economics).profit_per_year
    assert profit_against(TODAY, line, alone, economics) == pytest.approx(expected)
    batch = evaluate_batch(TODAY, [[3, 2, 1]], [[1, math.inf]], economics=economics)
    assert batch["profit_per_year"][0] == pytest.approx(expected)
