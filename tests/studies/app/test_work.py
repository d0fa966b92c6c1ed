import json

import pytest

from evaluators import evaluate
from evaluators.errors import InputError
from studies import read_line, run_study
from studies.app.questions.asking import QUESTIONS, prepared
from studies.app.tables.arrival import Arrival
from studies.app.tables.changes import sheet_for
from studies.app.tables.reading import read
from studies.app.work import answers
from studies.app.work.bench import Bench
from studies.app.work.examples import EXAMPLES, FOLDER
from studies.app.work.outcome import outcome_in
from studies.app.work.project import TODAY

pytestmark = pytest.mark.filterwarnings("ignore::evaluators.errors.LinewrightWarning")


def begun(folder, text):
    project = Bench(folder).new_project("line.csv")
    path = project.new_original("line.csv")
    path.write_text(text, encoding="utf-8")
    project.edit(Arrival(path).to_sheet(), as_today=True)
    return project


@pytest.fixture
def project(tmp_path, table):
    return begun(tmp_path, table)


def outcome_of(project, question, **given):
    project.answers[question] = given
    run = prepared(project, QUESTIONS[question], TODAY)
    text = run.study.read_text(encoding="utf-8").replace("[search]", "[search]\nconfirm = 0")
    run.study.write_text(text + "\n[search]\nconfirm = 0" * ("[search]" not in text), "utf-8")
    run_study(run.study, run.folder)
    return outcome_in(run.folder)


def test_work_comes_back_after_a_restart(project, tmp_path):
    project.pin("../Two: mills?", project.today.with_cells([(1, "machines", "3")]))
    project.edit(project.today.with_cells([(0, "mttr", "soon"), (1, "station", "=1+1")]))
    project.money = {"margin_per_part": 7}
    project.save()
    again = Bench(tmp_path).project("line")
    assert (again.sheets(), again.economics()) == (project.sheets(), project.economics())
    (scenario,) = project.folder.glob("scenario_*.csv")
    assert read_line(scenario).stations[1].machines == 3


def test_a_table_that_was_edited_elsewhere_is_kept(project):
    project.save()
    (project.folder / "edited.csv").write_text("my own work", encoding="utf-8")
    project.edit(project.today.with_cells([(0, "buffer", "9")]))
    project.save()
    assert (project.folder / "edited.edited.csv").read_text(encoding="utf-8") == "my own work"
    assert "edited.edited.csv" in project.messages[0]


def test_a_second_file_of_the_same_name_gets_a_folder_of_its_own(project, tmp_path, table):
    assert begun(tmp_path, table.replace("52", "53")).name == "line_2"
    assert project.original("line.csv").read_text(encoding="utf-8") == table


def test_a_record_cannot_point_out_of_its_folder(project, tmp_path):
    project.save()
    record = json.loads((project.folder / "workbench.json").read_bytes())
    record["tables"] = {"../other.csv": []}
    (project.folder / "workbench.json").write_text(json.dumps(record), encoding="utf-8")
    with pytest.raises(InputError, match="is not a file of this work"):
        Bench(tmp_path).project("line")


def test_a_drag_is_undone_in_one_step(project):
    for count, slots in enumerate("678"):
        project.edit(project.draft.with_cells([(0, "buffer", slots)]), continued=count > 0)
    project.undo(back=True)
    assert (project.draft, project.can_undo(back=True)) == (project.today, False)
    project.undo(back=False)
    assert project.draft.cell(0, "buffer") == "8"


@pytest.mark.parametrize("name", ["machining_cell", "engine_line"])
def test_trying_a_change_gains_what_was_promised(name, examples):
    sheet = Arrival(examples / f"{name}.csv").to_sheet()
    line, changes = read(sheet).line, answers.what_helps(read(sheet).line)
    before = evaluate(line, "fast").throughput_per_hour
    for change in changes.drop_duplicates("kind").to_dict("records"):
        tried = sheet_for(answers.helped(line, change), sheet)
        gain = evaluate(read(tried).line, "fast").throughput_per_hour - before
        assert gain == pytest.approx(change["gain_per_hour"], abs=1e-3), change
        assert set(sheet.headers) <= set(tried.headers)


def test_the_estimate_while_dragging_is_close_to_the_evaluation(project):
    line, economics = read(project.today).line, project.economics()
    other = line.with_station("Saw", buffer=7)
    estimate, exact = (
        answers.estimated(other, line, economics),
        evaluate(other, economics=economics),
    )
    assert estimate.throughput_per_hour == pytest.approx(exact.throughput_per_hour, rel=5e-4)
    assert estimate.profit_per_year == pytest.approx(exact.profit_per_year, rel=1e-3)


IMPROVED = {"upgrade.1.place": "Mill", "upgrade.1.cost": 900, "more.buffer": 2, "more.machines": 1}


@pytest.mark.parametrize(
    ("question", "given", "method"),
    [
        ("what_to_buy", IMPROVED, "fast"),
        ("where_to_put_buffers", {"room": 9}, "markov"),
        ("how_to_meet_demand", IMPROVED | {f"demand.{n}": None for n in (3, 4)}, "fast"),
    ],
)
def test_each_design_of_a_run_becomes_a_scenario_with_its_figures(project, question, given, method):
    outcome = outcome_of(project, question, **given)
    last = [outcome.option(name, len(own.table) - 1) for name, own in outcome.offers.items()]
    for option in [*outcome.picks, *last]:
        sheet = sheet_for(outcome.line(option), project.today)
        taken = answers.evaluated(read(sheet).line, project.economics())
        figures = answers.against_today(read(sheet).line, taken, outcome.today, project.economics())
        shown = outcome.beside_today(option).figures
        rate = evaluate(read(sheet).line, method).throughput_per_hour
        assert rate == pytest.approx(option.figures["throughput_per_hour"], rel=1e-6)
        assert figures["added_investment"] == pytest.approx(shown["added_investment"])
    assert bool(sheet.upgrades) == ("upgrade.1.place" in given)


def test_tasks_become_a_line(tmp_path):
    project = Bench(tmp_path).new_project("tasks.csv")
    path = project.new_original("tasks.csv")
    path.write_text("Task,Dauer,Predecessors\nA,30,\nB,25,A\nC,40,A\nD,15,B;C\n", encoding="utf-8")
    arrival = Arrival(path)
    arrival.choices[1] = arrival.choices[1]._replace(unit="s")
    project.tasks = {"file": path.name} | arrival.reading()
    outcome = outcome_of(project, "how_to_balance_tasks", takt=60, parallel=1, room=2)
    assert sum(station.cycle_time for station in outcome.line(outcome.picks[0]).stations) == 110


@pytest.mark.parametrize("question", [name for name, q in QUESTIONS.items() if not q.of_tasks])
@pytest.mark.parametrize("name", ["machining_cell", "engine_line", "gearbox_housing"])
def test_the_defaults_of_each_form_make_a_sound_study(
    question, name, examples, tmp_path, linewright
):
    project = begun(tmp_path, (examples / f"{name}.csv").read_text(encoding="utf-8"))
    assert linewright("check", prepared(project, QUESTIONS[question], TODAY).study).exit_code == 0


def test_placeholder_prices_go_into_the_table_and_are_named(tmp_path):
    project = begun(tmp_path, "station,cycle_time_s,machine_cost (k€)\nA,50,80\nB,60,\n")
    run = prepared(project, QUESTIONS["what_to_buy"], TODAY)
    assert [s.machine_cost for s in read(project.today).line.stations] == [80_000, 100_000]
    assert {"Price of a machine: 100,000", "Margin per part: 10"} <= set(run.assumed)
    assert prepared(project, QUESTIONS["what_to_buy"], TODAY).assumed == run.assumed


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"more.machines": 1.5}, "whole number"),
        ({"most.machines.Mill": 1}, "Raise it"),
        ({"more.buffer": -1}, "0 or more"),
    ],
)
def test_a_wrong_answer_is_named_and_leaves_no_file(project, given, said):
    project.answers["what_to_buy"] = given
    with pytest.raises(InputError, match=said):
        prepared(project, QUESTIONS["what_to_buy"], TODAY)
    assert list(project.folder.glob("what_to_buy*")) == []


def test_the_examples_are_there():
    assert [e.table for e in EXAMPLES if not (FOLDER / e.table).is_file()] == []
