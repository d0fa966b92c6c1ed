"""Studies that decide upgrades and crews, against lines that are changed and priced by hand."""

import itertools
import json
from pathlib import Path

import pytest

from evaluators import Cause, InputError, Line, Station, evaluate
from studies import read_line, run_study

TABLE = """\
station,cycle_time_s,buffer,cause,mtbf_h,mttr_min,crew,crew_size,crew_cost,scrap,scrap_cost
Cut,60,3,breakdown,2,20,fitters,1,9000,,
Cut,,,jam,0.2,1,,,,,
Pack,58,,breakdown,1.5,15,fitters,,,0.05,4
"""
STUDY = """format = 1
kind = "pareto"
line = "line.csv"
[economics]
hours_per_year = 4000
margin_per_part = 5
life_years = 5
[vary.crews]
fitters = [1, 2]
[upgrades.grippers]
station = "Cut"
cause = "jam"
mtbf_factor = 4
cost = 20000
[upgrades.drive]
station = "Cut"
speed_factor = 1.1
mttr_factor = 1.2
cost = 500000
[upgrades.camera]
station = "Pack"
scrap_factor = 0.2
cost = 30000
cost_per_year = 2000
[search]
objectives = ["profit", "throughput", "added_investment"]
confirm = 2
"""


@pytest.fixture
def study(tmp_path):
    def written(text=STUDY):
        (tmp_path / "line.csv").write_text(TABLE, encoding="utf-8")
        (tmp_path / "study.toml").write_text(text, encoding="utf-8")
        return tmp_path / "study.toml"

    return written


def by_hand(people, grippers, drive, camera):
    slower, scrap = 1.2 if drive else 1, 0.01 if camera else 0.05
    jam = Cause(cause="jam", mtbf=720 * (4 if grippers else 1), mttr=60 * slower)
    cut = {"mtbf": 7200, "mttr": 1200 * slower, "buffer": 3, "further_causes": [jam]}
    stations = [
        Station("Cut", 60 / 1.1 if drive else 60, crew="fitters", **cut),
        Station("Pack", 58, mtbf=5400, mttr=900, crew="fitters", scrap=scrap),
    ]
    rate = evaluate(Line(stations, crew_size={"fitters": people}), "fast").throughput_per_hour
    price = 20000 * grippers + 500000 * drive + 30000 * camera
    margin = 4000 * rate * (5 - 4 * scrap / (1 - scrap))
    return rate, price, margin - 9000 * people - 2000 * camera - price / 5


def test_the_front_is_that_of_lines_changed_by_hand(study, linewright):
    result = run_study(study(), out="out")
    columns = ["crew_size.fitters", "upgrade.grippers", "upgrade.drive", "upgrade.camera"]
    figures = ["throughput_per_hour", "added_investment", "profit_per_year"]
    assert len(result.table) > 3
    for _, row in result.table.iterrows():
        assert row[figures].tolist() == pytest.approx(by_hand(*row[columns]), rel=1e-6)
    best = max(by_hand(*design)[2] for design in itertools.product((1, 2), *[(0, 1)] * 3))
    assert result.table["profit_per_year"].max() == pytest.approx(best, rel=1e-6)
    assert "upgrades 'grippers' and 'camera'" in " ".join(result.summary)
    picked = evaluate(read_line(Path("out/most_profitable.csv")), "fast").throughput_per_hour
    stated = result.figures["picks"]["most_profitable"]["throughput_per_hour"]
    assert picked == pytest.approx(stated, rel=1e-6)
    assert linewright("report", "out").exit_code == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('cause = "jam"', 'cause = "jams"', "upgrades.grippers: .*no cause 'jams'.*'jam'"),
        ('station = "Pack"', 'station = "Cut"', "upgrades.camera: .*has no scrap"),
        ('station = "Pack"', 'station = "Packer"', "upgrades.camera: .*no station 'Packer'"),
        ("mtbf_factor = 4", "", "upgrades.grippers: it changes nothing"),
        ("mtbf_factor = 4", "mtbf_factor = 0", "upgrades.grippers: mtbf_factor is 0"),
        ("fitters = [1, 2]", "fitter = [1, 2]", "vary.crews: .*'fitters'"),
    ],
)
def test_a_decision_that_cannot_be_meant_is_refused(study, old, new, message):
    with pytest.raises(InputError, match=message):
        run_study(study(STUDY.replace(old, new)))


def test_a_sweep_varies_one_cause_and_a_crew(study):
    sweep = """format = 1
kind = "sweep"
line = "line.csv"
evaluator = "fast"
[[sweep]]
input = "stations.Cut.causes.jam.mtbf"
values = ["12 min", "48 min"]
[[sweep]]
input = "crew_size.fitters"
values = [1, 2]
"""
    expected = [by_hand(people, more, 0, 0)[0] for more in (0, 1) for people in (1, 2)]
    found = run_study(study(sweep)).table["throughput_per_hour"]
    assert sorted(found) == pytest.approx(sorted(expected), rel=1e-6)


def test_evaluate_says_what_it_used_and_where_the_output_goes(study, linewright):
    study()
    answer = json.loads(linewright("evaluate", "line.csv", "--method", "fast", "--json").stdout)
    assert "The model uses the columns cause, crew and scrap." in answer["summary"]
    lost = sum(row["loss_per_hour"] for row in answer["losses"])
    assert answer["throughput_per_hour"] + lost == pytest.approx(60)
    assert answer["good_share"] == pytest.approx(0.95)
    assert [row["crew"] for row in answer["crews"]] == ["fitters"]
