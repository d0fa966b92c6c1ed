import json
import math
import pickle
import shutil

import pandas as pd
import pytest

from evaluators import InputError, LinewrightWarning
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


def stopping_at(task, step):
    def progress(*told):
        if told[:2] == (task, step):
            raise KeyboardInterrupt

    return progress


def test_ctrl_c_keeps_the_points_that_are_done_and_resume_does_only_the_rest(study, tmp_path):
    path = study(CNC, ("profit.revenue_per_up_hour", "from = 0\nto = 200"))
    result = run_study(path, tmp_path / "out", progress=stopping_at("Sweeping", 3))
    assert (result.partial, list(result.table.iloc[:, 0])) == (True, [0, 10, 20])
    stop = stopping_at("Finding where profit is zero", 0)
    result = run_study(path, tmp_path / "out", resume=True, progress=stop)
    assert (result.partial, len(result.table)) == (True, 21)
    resumed = run_study(path, tmp_path / "out", resume=True, progress=stopping_at("Sweeping", 21))
    afresh = run_study(path)
    assert resumed.table.equals(afresh.table)
    assert (resumed.partial, resumed.summary) == (False, afresh.summary)


def test_an_unfinished_run_goes_beside_finished_results(study, tmp_path):
    path, out = study(CNC, ("profit.cost_per_visit", "from = 0\nto = 20")), tmp_path / "out"
    run_study(path, out, progress=stopping_at("Sweeping", 2))
    with pytest.warns(LinewrightWarning, match="starts afresh"):
        run_study(path, out, progress=stopping_at("Sweeping", 3))
    assert len(pd.read_csv(out / "sweep.csv")) == 3
    run_study(path, out, resume=True)
    finished = {file: file.read_bytes() for file in out.iterdir()}
    with pytest.warns(LinewrightWarning, match="keeps its finished results"):
        run_study(path, out, progress=stopping_at("Sweeping", 4))
    assert {file: file.read_bytes() for file in finished} == finished
    assert json.loads((out / "unfinished" / "result.json").read_bytes())["partial"]
    run_study(path, out, resume=True)
    assert set(out.iterdir()) == set(finished)


def test_a_checkpoint_that_is_refused_warns_once_and_the_run_goes_on(study, tmp_path, monkeypatch):
    monkeypatch.setattr("studies.checkpoint._SECONDS_BETWEEN", 0)
    (tmp_path / "out" / ".linewright-checkpoint").mkdir(parents=True)
    with pytest.warns(LinewrightWarning, match="could not be saved for --resume"):
        result = run_study(
            study(CNC, ("profit.cost_per_visit", "values = [1, 2]")), tmp_path / "out"
        )
    assert (len(result.table), len(result.warnings), result.partial) == (2, 1, False)


def test_a_users_file_with_the_name_of_a_result_is_refused_before_the_work(study, tmp_path):
    (tmp_path / "today.csv").write_text("mine", encoding="utf-8")
    told = []
    with pytest.raises(InputError, match=r"today\.csv exists"):
        path = study(OF_LINE, ("stations.A.machines", "values = [1]"))
        run_study(path, tmp_path, progress=lambda *step: told.append(step))
    assert not told
    assert (
        len(run_study(study(CNC, ("profit.cost_per_visit", "values = [1]")), tmp_path).table) == 1
    )


@pytest.mark.parametrize("name", ["OP10.1", "Leak_test", "mttr.events.a_b"])
def test_a_station_is_named_as_typed(study, linewright, name):
    path = study(OF_LINE, (f"stations.{name}.cycle_time", 'values = ["50 s", "70 s"]'))
    (path.parent / "line.csv").write_text(LINE.replace("A,", f"{name},"), encoding="utf-8")
    printed = " ".join(linewright("run", path).stdout.split())
    assert f"Cycle time of {name} (s)" in printed
    assert f"with {name} cycle time at 50 s" in printed


@pytest.mark.parametrize(("share", "capital"), [(0, 3000), (0.25, 2500), (1, 1000)])
def test_machines_that_a_point_removes_fetch_only_their_resale_share(study, share, capital):
    head = OF_LINE.replace("life_years", f"resale_share = {share}, life_years")
    path = study(head, ("stations.A.machines", "values = [1, 4]"))
    three = LINE.replace("station,", "station,machines,").replace("A,", "A,3,")
    (path.parent / "line.csv").write_text(three, encoding="utf-8")
    result = run_study(path)
    assert list(result.table["profit_per_year"]) == pytest.approx([5400 - capital, 21600 - 4000])
    assert f"resale_share = {share}" in " ".join(result.summary)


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
