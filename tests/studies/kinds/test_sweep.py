import math
import pickle
import shutil

import pytest

from evaluators import InputError
from studies import run_study
from studies.context import Context
from studies.kinds import read_study

# One station, so that its figures have a closed form: 60 parts per hour, while it is up.
LINE = "station,machine_type,cycle_time_s,mtbf_h,mttr_h,machine_cost\nA,mill,60,9,1,1000\n"
OF_LINE = """line = "line.csv"
evaluator = "fast"
economics = { hours_per_year = 100, margin_per_part = 1, life_years = 1 }
"""
CNC = 'model = "cnc_standby.toml"\n'


@pytest.fixture
def study(tmp_path, examples):
    def write(head, *ranges):
        for name in ("cnc_standby.toml", "fault_tree.toml"):
            shutil.copy(examples / name, tmp_path)
        (tmp_path / "line.csv").write_text(LINE, encoding="utf-8")
        tables = "".join(f'[[sweep]]\ninput = "{name}"\n{keys}\n' for name, keys in ranges)
        path = tmp_path / "study.toml"
        path.write_text(f'format = 1\nkind = "sweep"\n{head}\n{tables}', encoding="utf-8")
        return path

    return write


def test_two_inputs_of_a_line_and_where_profit_crosses_zero(study):
    repair = "stations.A.mttr", 'from = "60 min"\nto = "200 h"\npoints = 5\nlog = true'
    result = run_study(study(OF_LINE, repair, ("economics.margin_per_part", "values = [1, 2, 9]")))
    hours, margin = result.table["stations.A.mttr (min)"] / 60, result.table.iloc[:, 1]
    expected = 6000 * margin * 9 / (9 + hours) - 1000
    assert list(hours[:5]) == pytest.approx([200 ** (k / 4) for k in range(5)])
    assert list(result.table["profit_per_year"]) == pytest.approx(list(expected))
    zeros = result.figures["break_even"].to_numpy().tolist()
    assert zeros == [[pytest.approx(45 * 60), 1, "below"], [pytest.approx(99 * 60), 2, "below"]]


def test_a_count_breaks_even_at_a_whole_number(study):
    head = OF_LINE.replace("life_years", "demand_per_year = 7500, life_years")
    result = run_study(study(head, ("stations.*.machines", "values = [1, 20]")))
    assert result.figures["break_even"].to_numpy().tolist() == [[7, "below"]]


def test_the_points_of_a_line_go_through_the_executor(study):
    sent = []

    def executor(work, items):
        sent.extend(items)
        return map(*pickle.loads(pickle.dumps((work, items))))

    head = OF_LINE + f"machine_types.mill = {{ {CNC.strip()}, upkeep = 0 }}"
    path = study(head, ("machine_types.mill.components.mechanical.standby", "from = 0\nto = 1"))
    kind, _, settings = read_study(path)
    context = Context(path, executor=executor)
    table = kind.run(kind.read(settings, context), context).table
    assert len(sent) == 2
    without = 1 / (1 + 100 / 250 + 1 / 30 + 30 / 500)
    assert list(table["availability"]) == pytest.approx([without, 0.794887781])


def test_a_synchronous_line(study):
    head = 'line = "line.csv"\nsynchronous = { spares_fail = true }'
    table = run_study(study(head, ("synchronous.shared_spares", "values = [0, 1]"))).table
    assert list(table["availability"]) == pytest.approx([9 / 10, 90 / 91])


def test_figures_2_to_4_of_kumar_and_kumar_in_kind(study):
    rates = 'from = "0.001 /h"\nto = "0.03 /h"\npoints = 4'
    cpu = "components.cpu.failure_rate", 'values = ["0.001 /h", "0.002 /h"]'
    table = run_study(study(CNC, ("components.software.repair_rate", rates), cpu)).table
    lower, higher = table["availability"].to_numpy().reshape(2, 4)
    assert list(lower) == sorted(set(lower))
    assert (higher < lower).all()
    mtsf = run_study(study(CNC, (cpu[0], rates))).table["mtsf_h"]
    assert mtsf[0] == pytest.approx(265.822785)
    assert list(mtsf) == sorted(set(mtsf), reverse=True)
    revenue = "profit.revenue_per_up_hour", "from = 0\nto = 200"
    result = run_study(study(CNC, revenue, ("profit.cost_per_repair_hour", "values = [60, 120]")))
    others = 300 * 0.007948878 + 500 * 0.004254988
    zeros = [(cost * 0.384195761 + others) / 0.794887781 for cost in (60, 120)]
    assert list(result.figures["break_even"][revenue[0]]) == pytest.approx(zeros)


def test_a_tree_over_time_and_the_shape_of_a_life(study):
    shape = "events.pump_a.life.shape", "values = [1, 3]"
    table = run_study(
        study('model = "fault_tree.toml"', shape, ("time", 'values = ["1500 h"]'))
    ).table
    others = math.exp(-1500 / 8000) * (3 * math.exp(-0.5) - 2 * math.exp(-0.75))
    pumps = [1 - math.expm1(-(0.5**k)) * math.expm1(-0.6) for k in (1, 3)]
    assert list(table["reliability_at_time"]) == pytest.approx([others * p for p in pumps])


def test_ctrl_c_keeps_the_points_that_are_done(study):
    def progress(task, done, total):
        if done == 3:
            raise KeyboardInterrupt

    result = run_study(
        study(CNC, ("profit.cost_per_visit", "from = 0\nto = 20")), progress=progress
    )
    assert result.partial
    assert list(result.table["profit.cost_per_visit"]) == [0, 1, 2]


@pytest.mark.parametrize(
    ("head", "name", "keys", "words"),
    [
        (OF_LINE, "stations.A.mtrr", "values = [1]", "Did you mean 'stations.A.mttr'"),
        (OF_LINE, "stations.A.mttr", "values = [1]", "has no unit"),
        (OF_LINE, "stations.A.machines", "values = [1.5]", "whole numbers"),
        (OF_LINE, "stations.A.machines", "from = 0\nto = 2", "with A machines at 0"),
        (OF_LINE, "stations.A.machines", "from = 1", "either `from` and `to`"),
        (OF_LINE, "stations.A.upkeep", "from = 0\nto = 2\nlog = true", "above 0"),
        (CNC + 'line = "line.csv"', "time", "values = [1]", "either line"),
        (
            CNC + 'evaluator = "fast"',
            "time",
            "values = [1]",
            "evaluator is for the sweep of a line",
        ),
    ],
)
def test_a_bad_sweep_is_refused(study, head, name, keys, words):
    with pytest.raises(InputError, match=words):
        run_study(study(head, (name, keys)))
