import pytest

from evaluators import InputError, LinewrightWarning
from studies import read_line, run_study
from studies.context import Context
from studies.formats.lines.writing import line_table
from studies.formats.study_file import validate
from studies.sections.line import LineSettings, load_line

HOUR = 3600
LINE = """station,machine_type,cycle_time_s,mtbf_h,mttr_h,mttr_cv
A,mill,60,9,1,0.5
B,lathe,60,8,2,
"""
PAIR = """format = 1
kind = "fault_tree"
gates.both = { and = ["a", "b"] }
events.a = { life = "10 h", repair = "2 h" }
"""
STANDBY = """format = 1
kind = "repairable_system"
components.pump = { life = "10 h", repair = "2 h", standby = 1 }
"""


@pytest.fixture
def fitted(tmp_path):
    def load(model, **keys):
        (tmp_path / "line.csv").write_text(LINE, encoding="utf-8")
        (tmp_path / "model.toml").write_text(model, encoding="utf-8")
        types = {"mill": {"model": "model.toml", **keys}}
        document = {"format": 1, "kind": "pareto", "line": "line.csv", "machine_types": types}
        context = Context(tmp_path / "study.toml")
        line = load_line(validate(LineSettings, document, context.study), context)
        assert "model.toml" in context.files
        return line.stations

    return load


def test_a_fault_tree_gives_its_type_the_long_run_up_and_down_times(fitted):
    mill, lathe = fitted(PAIR + 'events.b = { life = "10 h", repair = "2 h" }', upkeep=900)
    # Both are down 1/36 of the time, and the first of two repairs ends that after 1 h.
    assert (mill.mtbf, mill.mttr) == pytest.approx((35 * HOUR, HOUR))
    assert mill.distribution("mttr").family == "exponential"
    assert (mill.time_mtbf, lathe.mtbf) == (None, 8 * HOUR)


def test_a_failure_on_demand_thins_out_the_stops_of_a_type(fitted):
    mill, _ = fitted(PAIR + "events.b = { probability = 0.1 }", upkeep=900)
    # One in ten of a's cycles of 12 h has a stop.
    assert (mill.mtbf, mill.mttr) == pytest.approx((118 * HOUR, 2 * HOUR))
    with pytest.raises(InputError, match="no failure rate"):
        fitted(
            PAIR.replace('life = "10 h", repair = "2 h"', "probability = 0.1").replace(', "b"', "")
        )


def test_a_repairable_system_may_give_time_dependent_failures(fitted):
    with pytest.warns(LinewrightWarning, match="repair costs leave them out"):
        mill, _ = fitted(STANDBY, failures="time")
    # A two-unit cold standby is up for (1 + mu / lambda) / lambda between stops.
    assert (mill.time_mtbf, mill.time_mttr) == pytest.approx((60 * HOUR, 2 * HOUR))
    assert mill.mtbf == 9 * HOUR


@pytest.mark.parametrize(
    ("event", "keys", "words"),
    [
        ('life = "1 h"', {}, r"machine_types\.mill: .*model\.toml: .*'b' is never repaired"),
        ('life = "1 h", repair = "1 h"', {"mtbf": "1 h"}, "both the model and the key mtbf"),
        ('life = "1 h", repair = "1 h"', {"retrofit_of": "lath"}, "Did you mean 'lathe'"),
    ],
)
def test_a_model_that_gives_no_single_failure_rate_is_refused(fitted, event, keys, words):
    with pytest.raises(InputError, match=words):
        fitted(PAIR + f"events.b = {{ {event} }}", **keys)


@pytest.mark.parametrize(
    ("retrofit", "added"), [("", [110, 220, 330]), ('retrofit_of = "mill"', [10, 20, 130])]
)
def test_a_standby_unit_reaches_the_front_at_its_price(tmp_path, retrofit, added):
    files = {
        "line.csv": "station,machine_type,machines,cycle_time_s,mtbf_h,mttr_h,machine_cost\n"
        "A,mill,2,3600,10,2,100",
        "model.toml": STANDBY,
        "study.toml": f"""format = 1
        kind = "pareto"
        line = "line.csv"
        search = {{ objectives = ["throughput", "investment"], confirm = 0 }}
        vary.stations.A = {{ machines = [1, 3], machine_types = ["mill", "twin"] }}
        [machine_types.twin]
        model = "model.toml"
        machine_cost = 110
        upkeep = 0
        {retrofit}""",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    result = run_study(tmp_path / "study.toml")
    twins = result.table[result.table["machine_type.A"] == "twin"].sort_values("machines.A")
    assert list(twins["throughput_per_hour"]) == pytest.approx([n * 60 / 62 for n in (1, 2, 3)])
    assert list(twins["added_investment"]) == added
    assert all(read_line(line_table(line)) == line for line in result.lines.values())
