import math

import pytest

MILL = """/* A mill; its rates are illustrative. */
toplevel "Mill stops";
"Mill stops" or "Fans" Motor "Guard";  // quotes are optional
"Fans" 2of3 "F1" "F2" "F3";
"F1" lambda=0.2 dorm=1; "F2" lambda = 2e-1; "F3" lambda=1/5 cov=1 res=0;
Motor lambda=0.05 dorm=0;
"Guard" prob=0.1
"""


@pytest.mark.parametrize("text", [MILL, MILL.replace("2of3", "VOT2")])
@pytest.mark.parametrize("name", ["mill.dft", "mill.txt"])
def test_a_static_tree(solve, text, name):
    tree = solve({name: text}, "--time", "2")
    fan = math.exp(-0.4)
    reliability = 0.9 * math.exp(-0.1) * (3 * fan**2 - 2 * fan**3)
    assert tree["at_times"][0]["reliability"] == pytest.approx(reliability)
    assert tree["probability"] == pytest.approx(1 - reliability)
    assert tree["mttf_h"] == pytest.approx(0.9 * (3 / 0.45 - 2 / 0.65))
    assert "taken as an hour" in tree["warnings"][0]
    assert solve({name: text}, command="check")["read_as"] == "fault tree"


def test_with_no_time_the_mission_is_one_unit(solve):
    tree = solve({"a.dft": "toplevel A; A lambda=0.3;"})
    assert (tree["probability_time_h"], tree["availability"]) == pytest.approx((1, math.exp(-0.3)))


@pytest.mark.parametrize(
    ("event", "figure", "value"),
    [
        ("lambda=0.5 phases=3", "mttf_h", 6),
        ("lambda=0.5 repl=2", "mttf_h", 3),
        ("rate=0.1 shape=2", "mttf_h", 10 * math.gamma(1.5)),
        ("mean=2 stddev=0.5", "mttf_h", math.exp(2.125)),
        ("lambda=0.01 repair=0.25", "mttr_h", 4),
        ("lambda=0", "probability", 0),
    ],
)
def test_kinds_of_event(solve, event, figure, value):
    assert solve({"a.dft": f"toplevel T; T and A; A {event};"})[figure] == pytest.approx(value)


@pytest.mark.parametrize("gate", ["pand", "por", "wsp", "csp", "hsp", "seq", "fdep", "pdep=0.2"])
def test_a_dynamic_gate_is_refused_by_name(solve, gate):
    error = solve({"a.dft": f"toplevel T;\nT {gate} A B; A lambda=1; B lambda=1;"}, status=2)
    assert f"a.dft, line 2, T: '{gate.partition('=')[0]}' is a dynamic gate" in error


def test_a_dynamic_gate_beside_the_tree_is_refused_only_if_it_changes_the_tree(solve):
    text = "toplevel T; T and A B; A prob=0.1; B prob=0.2; C lambda=1; D lambda=1;"
    assert "'fdep'" in solve({"a.dft": text + "F fdep C A;"}, status=2)
    tree = solve({"a.dft": text + "F fdep C D; P pand A B;"})
    assert tree["probability"] == pytest.approx(0.02)
    assert sum("dynamic gate" in warning for warning in tree["warnings"]) == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("T or A\nA lambda=1;", "semicolon"),
        ("T 2of3 A B; A prob=0; B prob=0;", "has 3 inputs"),
        ("T or Pmp; Pump prob=0;", "Did you mean 'Pump'"),
        ("T or U; U or T;", "T -> U -> T"),
        ("T lambda=0,5;", "must be a number"),
        ("T lambda=-1;", "lambda is -1"),
        ("T lamda=1;", "Did you mean 'lambda'"),
        ("T lambda=1 prob=0.5;", "either prob alone"),
        ("T lambda=1 cov=0.9;", "coverage"),
        ("T prob=0; T prob=1;", "defined twice"),
        ('T or "A;', "not closed"),
        ("T prob=0; /* ", "not closed"),
        ("T or A; A lambda=1 repl=1000000;", "repl is"),
        pytest.param("T or " + "A " * 1_000_000, "limit of 1,000,000 words", id="words"),
    ],
)
def test_a_bad_file_is_refused(solve, text, words):
    assert words in solve({"a.dft": f"toplevel T;\n{text}"}, status=2)
