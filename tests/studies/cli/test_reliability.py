import json
import math

import pytest

TREE = 'format = 1\nkind = "fault_tree"\n'
SYSTEM = 'format = 1\nkind = "repairable_system"\n'
LINE = """station,cycle_time (h),mtbf (h),mttr (min)
A,0.1,5,12
B,0.05,2.857142857142857,20
C,0.05,10,30
D,0.05,3.333333333333333,15
"""


@pytest.fixture
def on(linewright, tmp_path):
    """Run a command with --json on a file of this text. Gives the object and standard error."""

    def run(text, *options, name="model.toml", command="reliability", status=0):
        (tmp_path / name).write_text(text, encoding="utf-8")
        done = linewright(command, name, "--json", *options)
        assert done.exit_code == status, done.stderr
        return json.loads(done.stdout), done.stderr

    return run


def example(examples, name):
    return (examples / f"{name}.toml").read_text(encoding="utf-8")


def test_the_coolant_unit(on, examples):
    tree, _ = on(example(examples, "fault_tree"))
    pump_a, pump_b, sensor = 12 / (12 + 3000 * math.gamma(1 + 1 / 2.2)), 12 / 2512, 4 / 6004
    up = 8000 / 8002 * (1 - pump_a * pump_b) * (1 - 3 * sensor**2 + 2 * sensor**3)
    assert tree["probability"] == pytest.approx(1 - up, rel=1e-9)
    assert tree["mtbf_h"] / (tree["mtbf_h"] + tree["mttr_h"]) == pytest.approx(up, rel=1e-12)
    assert (tree["minimal_cut_sets"], tree["minimal_path_sets"]) == (5, 6)
    assert tree["most_likely_cut_sets"][1]["events"] == ["pump_a", "pump_b"]
    pumps = 1 - math.expm1(-((1 / 3) ** 2.2)) * math.expm1(-1000 / 2500)
    sensors = 3 * math.exp(-2 / 6) - 2 * math.exp(-3 / 6)
    assert tree["at_times"][1]["time_h"] == 1000
    assert tree["at_times"][1]["reliability"] == pytest.approx(math.exp(-1 / 8) * pumps * sensors)


def test_options_choose_the_top_and_the_times_and_skip_the_sets(on, examples):
    options = "--top", "sensors", "--time", "2 h", "--no-cut-sets"
    tree, warnings = on(example(examples, "fault_tree"), *options)
    sensor = 4 / 6004 * -math.expm1(-2 / 6000 - 2 / 4)
    assert tree["at_times"][0]["unavailability"] == pytest.approx(3 * sensor**2 - 2 * sensor**3)
    assert tree["minimal_cut_sets"] is None
    assert not warnings


def test_the_screwing_head_is_thirteen_events_in_series(on, examples, tmp_path):
    tree, _ = on(example(examples, "screwing_head"), "--report", "head.html")
    assert (tree["minimal_cut_sets"], tree["minimal_path_sets"]) == (13, 1)
    each = [1 - event["probability"] for event in tree["importance"]]
    assert tree["availability"] == pytest.approx(math.prod(each))
    assert "no_bit_movement" in (tmp_path / "head.html").read_text(encoding="utf-8")


def test_figures_that_rest_on_cut_sets_are_null_with_a_not_gate(on):
    gates = 'gates = { top = { xor = ["a", "no_b"] }, no_b = { not = "b" } }\n'
    events = "events = { a = { probability = 0.1 }, b = { probability = 0.3 }, c.probability = 1 }"
    tree, warnings = on(TREE + gates + events)
    assert tree["probability"] == pytest.approx(0.1 * 0.3 + 0.9 * 0.7)
    assert tree["minimal_cut_sets"] is tree["importance"][0]["fussell_vesely"] is None
    assert tree["mtbf_h"] is None
    assert "not or xor" in warnings
    assert "does not depend on c" in warnings


@pytest.mark.parametrize(
    ("life", "mean"),
    [
        ('life = "90 min"', 1.5),
        ('failure_rate = "0.25 /h"', 4),
        ('life = { distribution = "gamma", shape = 3, scale = "2 h" }', 6),
        ('life = { distribution = "weibull", shape = 0.5, scale = "2 h" }', 4),
        ('life = { distribution = "weibull", shape = 3, mean = "7 h" }', 7),
        ('life = { distribution = "lognormal", shape = 1, scale = "1 h" }', math.exp(0.5)),
    ],
)
def test_ways_to_state_a_life(on, life, mean):
    tree, _ = on(f'{TREE}top = "a"\n[events.a]\n{life}\nrepair = "1 h"')
    assert tree["mtbf_h"] == pytest.approx(mean)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TREE + 'top = "a"\nevents.a.life = 100', "events.a.life: the time 100 has no unit"),
        (TREE + 'top = "a"\nevents.a.life = "0 h"', "events.a.life: the time is 0 s"),
        (TREE + 'top = "a"\nevents.a.probability = 2', "events.a: probability is 2"),
        (TREE + 'top = "a"\nevents.a = { lfe = "1 h" }', "'life'"),
        (TREE + 'top = "a"\nevents.a.life = { mean = "1 h", shape = 2 }', "needs a distribution"),
        (TREE + 'gates.g.or = ["pmp"]\nevents.pump.probability = 0', "Did you mean 'pump'"),
        (TREE + "gates.g.at_least = 1\nevents.a.probability = 0", "gates.g: a gate has one of"),
        (TREE + 'gates = { g.or = ["h"], h.or = ["g"] }\nevents = {}', "g -> h -> g"),
        (SYSTEM + 'components.a.life = "1 h"', "components.a: the repair is missing"),
        (
            SYSTEM
            + '[components.a]\nlife = { distribution = "fixed", mean = "1 h" }\nrepair = "1 h"',
            "needs exponential lives",
        ),
        ('format = 1\nkind = "pareto"', "linewright run"),
    ],
)
def test_a_bad_model_is_refused_with_its_file_and_key(on, text, words):
    error = on(text, status=2)[0]["error"]
    assert error.startswith("model.toml")
    assert words in error


@pytest.mark.parametrize("options", [("--no-cut-sets",), ("--max-nodes", 1000)])
def test_a_system_refuses_the_options_of_a_tree(on, examples, options):
    error = on(example(examples, "cnc_standby"), *options, status=2)[0]["error"]
    assert f"{options[0]} is for a fault tree" in error


def test_the_cnc_machine_and_its_break_even_revenue(on, examples):
    system, _ = on(example(examples, "cnc_standby"), "--break-even", "profit.revenue_per_up_hour")
    costs = 60 * 0.384195761 + 300 * 0.007948878 + 500 * 0.004254988
    assert system["mtsf_h"] == pytest.approx(265.822785)
    assert system["profit_per_hour"] == pytest.approx(200 * 0.794887781 - costs)
    assert system["break_even"]["value"] == pytest.approx(costs / 0.794887781)
    assert system["break_even"]["profitable"] == "above"


@pytest.mark.parametrize(
    ("name", "value"), [("life", 4), ("failure_rate", 0.25), ("repair", 0.5), ("standby", None)]
)
def test_break_even_of_one_unit(on, name, value):
    # Profit has the sign of life - 2 x repair, and no standby unit changes that ratio.
    prices = "profit = { revenue_per_up_hour = 1, cost_per_repair_hour = 2 }\n"
    text = SYSTEM + prices + 'components.a = { life = "1 h", repair = "2 h" }'
    system, _ = on(text, "--break-even", f"components.a.{name}")
    assert system["break_even"]["value"] == pytest.approx(value)


def test_a_synchronous_line(on, tmp_path):
    options = "--synchronous", "--shared-spares", 1, "--report", "line.html"
    line, _ = on(LINE, *options, name="line.csv", command="evaluate")
    assert line["throughput_per_hour"] == pytest.approx(9.581360578, rel=1e-9)
    assert line["availability_without"] == pytest.approx(0.7802340702, rel=1e-9)
    assert (line["bottleneck"], line["parts_in_buffers"], line["converged"]) == ("A", 0, True)
    assert tuple(row["station"] for row in line["stations"]) == ("A", "B", "C", "D")
    assert "Mazurek" in (tmp_path / "line.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--shared-spares", 1), "Add --synchronous"),
        (("--synchronous", "--method", "fast"), "Leave out --method"),
        (("--synchronous", "--shared-spares", -1), "must be from 0"),
    ],
)
def test_options_that_do_not_go_together_are_refused(on, options, words):
    assert words in on(LINE, *options, name="line.csv", command="evaluate", status=2)[0]["error"]
