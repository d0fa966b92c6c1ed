import itertools
import json
import math

import numpy as np
import pytest
import scipy

A, B, C = '<basic-event name="a"/>', '<event name="b"/>', '<basic-event name="c"/>'
TIME = "<system-mission-time/>"


def tag(name, /, *parts, **attributes):
    """An element. A number among its parts stands for a <float>."""
    inside = "".join(p if isinstance(p, str) else f'<float value="{p!r}"/>' for p in parts)
    stated = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{stated}>{inside}</{name}>"


def define(kind, name, *parts, **attributes):
    return tag(f"define-{kind}", *parts, name=name, **attributes)


def ref(name, kind="event"):
    return f'<{kind} name="{name}"/>'


def model(formula=A, a=0.1, more=""):
    data = define("basic-event", "a", a) + define("basic-event", "b", ref("p", "parameter"))
    data += define("basic-event", "c", 0.5) + define("parameter", "p", 0.2)
    tree = define("fault-tree", "t", define("gate", "top", tag("label", "Top"), formula))
    return {"tree.xml": tag("opsa-mef", tree, tag("model-data", data), more)}


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        (tag("or", A, tag("and", A, B)), lambda a, b, c: a),
        (tag("atleast", A, B, tag("not", C), min=2), lambda a, b, c: a + b + (not c) >= 2),
        (tag("atleast", A, B, min=0), lambda a, b, c: True),
        (tag("xor", A, B, C), lambda a, b, c: a ^ b ^ c),
        (tag("nand", A, B), lambda a, b, c: not (a and b)),
        (tag("nor", A, B), lambda a, b, c: not (a or b)),
        (tag("imply", A, B), lambda a, b, c: not a or b),
        (tag("iff", A, B), lambda a, b, c: a == b),
        (tag("iff", A, B, tag("and", A, C)), lambda a, b, c: (a == b) == (a and c)),
        *(
            (
                tag("cardinality", A, B, C, min=low, max=high),
                lambda *e, n=(low, high): n[0] <= sum(e) <= n[1],
            )
            for low, high in ((0, 0), (0, 2), (1, 1), (1, 2), (2, 3), (0, 3))
        ),
    ],
)
def test_connectives_agree_with_their_truth_tables(solve, formula, holds):
    expected = sum(
        math.prod(p if true else 1 - p for p, true in zip((0.1, 0.2, 0.5), state, strict=True))
        for state in itertools.product((False, True), repeat=3)
        if holds(*state)
    )
    assert solve(model(formula))["probability"] == pytest.approx(expected)


@pytest.mark.parametrize(("value", "probability"), [("", 0.2), ('<constant value="true"/>', 0.1)])
def test_a_house_event_switches_branches_and_the_cut_sets_stay(solve, value, probability):
    house = ref("h", "house-event")
    formula = tag("or", tag("and", house, A), tag("and", tag("not", house), B))
    tree = solve(model(formula, more=define("house-event", "h", value)))
    assert (tree["probability"], tree["minimal_cut_sets"]) == pytest.approx((probability, 1))


TRUE = '<bool value="true"/>'


@pytest.mark.parametrize(
    ("expression", "probability"),
    [
        (tag("exponential", 0.01, TIME), 1 - math.exp(-0.3)),
        (tag("exponential", 0.01, tag("div", TIME, 2)), 1 - math.exp(-0.15)),
        (tag("sub", 1, tag("exp", tag("mul", tag("neg", 0.01), TIME))), 1 - math.exp(-0.3)),
        (tag("Weibull", 100, 2, 0, 50), 1 - math.exp(-0.25)),
        (tag("Weibull", 100, 2, 10, TIME), 1 - math.exp(-0.04)),
        (tag("Weibull", 100, 2, 40, TIME), 0),
        (tag("GLM", 0.1, 0.01, 0.04, TIME), 0.2 - 0.1 * math.exp(-1.5)),
        (tag("GLM", 0.1, 0.01, 0.04, 30), 0.2 - 0.1 * math.exp(-1.5)),
        (tag("GLM", 0.1, 0.01, 0, TIME), 1 - 0.9 * math.exp(-0.3)),
        (tag("GLM", 0.1, 0, 0.04, TIME), 0.1 * math.exp(-1.2)),
        (tag("periodic-test", 0.01, 12, 40, TIME), 1 - math.exp(-0.3)),
        (tag("periodic-test", 0.01, 12, 2, TIME), 1 - math.exp(-0.04)),
        (tag("periodic-test", 0.01, 12, 6, TIME), 1 - math.exp(-0.12)),
        (tag("div", tag("add", 1, 2, 3), 4, 5), 0.3),
        (tag("mean", tag("min", 0.1, 0.2), tag("max", 0.3, 0.5)), 0.3),
        (tag("mul", tag("pow", 10, -2), tag("mod", 17, 5), tag("sqrt", 9), tag("ceil", 1.2)), 0.12),
        (tag("sin", tag("div", tag("pi"), 6)), 0.5),
        (tag("ite", tag("and", TRUE, tag("gt", TIME, 20)), 0.3, tag("div", 1, 0)), 0.3),
        (tag("switch", tag("case", tag("eq", 1, 2), 0.1), tag("case", TRUE, 0.4), 0.9), 0.4),
    ],
)
def test_expressions_at_the_mission_time(solve, expression, probability):
    tree = solve(model(a=expression), "--time", "30 h", "--report", "tree.html")
    assert tree["probability"] == pytest.approx(probability)
    assert solve(model(a=expression), command="check")["read_as"] == "fault tree"


@pytest.mark.parametrize(
    ("expression", "figure", "value"),
    [
        (tag("sub", 1, tag("exp", tag("mul", -0.01, TIME))), "mttf_h", 100),
        (tag("Weibull", 100, 2, 10, TIME), "mttf_h", 10 + 100 * math.gamma(1.5)),
        (tag("periodic-test", 0.01, 0.5, 12, 2, TIME), "mttf_h", 100),
        (tag("GLM", 0.1, 0.01, 0.04, TIME), "mttff_h", 90),
        (tag("GLM", 0.1, 0.01, 0.04, TIME), "mttr_h", 25),
        (tag("mul", 0.001, TIME), "mttf_h", None),
    ],
)
def test_mean_times_of_the_laws(solve, expression, figure, value):
    assert solve(model(a=expression), "--time", "30 h")[figure] == pytest.approx(value)


@pytest.mark.parametrize("time", [45, 52, 60, 263, 399])
@pytest.mark.parametrize("perfect", [True, False])
def test_periodic_tests_agree_with_matrix_exponentials(solve, time, perfect):
    rate, repair, interval, first = 0.004, 0.03, 70, 50
    in_test, by_test, length, found, bad = (0, 0, 0, 1, 0) if perfect else (0.02, 0.05, 5, 0.8, 0.1)
    # Sound, failed unseen, under repair; and sound or failed under test.
    rates = np.zeros((5, 5))
    rates[0, 1], rates[2, :2], rates[3, 4] = rate, (repair * (1 - bad), repair * bad), in_test
    rates -= np.diag(rates.sum(axis=1))
    state, now = np.eye(5)[0], 0
    for start in range(first, time, interval):
        sound, failed, repairing, _, _ = state @ scipy.linalg.expm(rates * (start - now))
        state = np.array([0, 0, repairing, sound * (1 - by_test), failed + sound * by_test])
        now = start
        if time > start + length:
            sound, failed, repairing, passed, lost = state @ scipy.linalg.expm(rates * length)
            state = np.array(
                [sound + passed, failed + lost * (1 - found), repairing + lost * found, 0, 0]
            )
            now += length
    state = state @ scipy.linalg.expm(rates * (time - now))
    for available in (1,) if perfect else (0, 1):
        full = (rate, in_test, repair, interval, first, by_test, length, available, found, bad)
        law = tag("periodic-test", *((rate, repair, interval, first) if perfect else full), TIME)
        tree = solve(model(a=law), "--time", f"{time} h")
        assert tree["availability"] == pytest.approx(state[0] + available * state[3], abs=1e-12)


@pytest.mark.parametrize(
    ("deviate", "mean"),
    [
        (tag("uniform-deviate", 0.1, 0.4), 0.25),
        (tag("normal-deviate", 0.3, 0.01), 0.3),
        (tag("lognormal-deviate", 0.04, 3, 0.95), 0.04),
        (tag("lognormal-deviate", -4, 1), math.exp(-3.5)),
        (tag("gamma-deviate", 3, 0.02), 0.06),
        (tag("beta-deviate", 2, 6), 0.25),
        (tag("histogram", 1, tag("bin", 2, 0.1), tag("bin", 5, 0.5)), 0.4),
    ],
)
def test_a_deviate_stands_for_its_mean_and_the_user_is_told(solve, deviate, mean):
    tree = solve(model(a=deviate))
    assert tree["probability"] == pytest.approx(mean)
    assert any("at its mean" in warning for warning in tree["warnings"])


@pytest.mark.parametrize(
    ("rate", "time"),
    [
        (define("parameter", "r", 0.876, unit="years-1"), TIME),
        (define("parameter", "r", 0.876, unit="years-1"), '<system-mission-time unit="years"/>'),
        (define("parameter", "r", 1e5, unit="fit"), 4380),
        (define("parameter", "r", 1e-4, unit="hours-1"), ref("half", "parameter")),
        (
            define("parameter", "r", tag("div", 0.438, ref("half", "parameter")), unit="years-1"),
            TIME,
        ),
    ],
)
def test_units_are_converted_once(solve, rate, time):
    more = rate + define("parameter", "half", 0.5, unit="years")
    files = model(a=tag("exponential", ref("r", "parameter"), time), more=more)
    assert solve(files, "--time", "4380 h")["probability"] == pytest.approx(1 - math.exp(-0.438))


THREE = (A, ref("y"), ref("z"))


def group(kind, factors, members=THREE, whole=0.1):
    levels = [tag("factor", f, level=k) if k else tag("factor", f) for k, f in factors]
    parts = tag("members", *members), tag("distribution", whole), tag("factors", *levels)
    return define("CCF-group", "g", *parts, model=kind)


@pytest.mark.parametrize(
    ("kind", "factors", "shares"),
    [
        ("beta-factor", [(None, 0.2)], (0.8, 0, 0.2)),
        ("MGL", [(2, 0.2), (3, 0.3)], (0.8, 0.2 * 0.7 / 2, 0.06)),
        ("MGL", [(None, 0.2)], (0.8, 0.1, 0)),
        ("alpha-factor", [(3, 0.1), (1, 0.7), (2, 0.2)], (0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4)),
        ("phi-factor", [(None, 0.7), (None, 0.2), (None, 0.1)], (0.7, 0.2, 0.1)),
    ],
)
@pytest.mark.parametrize("whole", [0.1, tag("exponential", -math.log(0.9) / 50, TIME)])
def test_two_of_three_with_a_common_cause(solve, kind, factors, shares, whole):
    one, two, three = (0.1 * share for share in shares)
    survives = (1 - three) * (1 - two) ** 3 * (1 - 3 * one**2 + 2 * one**3)
    formula = tag("atleast", A, ref("y"), ref("z"), min=2)
    tree = solve(model(formula, "", group(kind, factors, whole=whole)), "--time", "50 h")
    assert tree["probability"] == pytest.approx(1 - survives)


def test_private_names_are_told_apart_and_reached_by_paths(solve):
    def train(name, probability):
        pump = define("basic-event", "pump", ref("p", "parameter"))
        down = define("gate", "down", tag("or", ref("pump"), ref("tank")))
        return define(
            "component", name, define("parameter", "p", probability), pump, down, role="private"
        )

    top = define("gate", "top", tag("and", ref("left.down"), ref("plant.right.down")))
    tank = define(
        "component", "x", define("basic-event", "tank", 0.01, role="public"), role="private"
    )
    text = tag(
        "opsa-mef",
        define("fault-tree", "plant", top, tank, train("left", 0.1), train("right", 0.3)),
    )
    tree = solve({"a.xml": text})
    assert tree["probability"] == pytest.approx(1 - 0.99 * 0.97)
    assert tree["most_likely_cut_sets"][0]["events"] == ["plant.left.pump", "plant.right.pump"]
    right = solve({"a.xml": text}, "--top", "plant.right.down")
    assert right["probability"] == pytest.approx(1 - 0.99 * 0.7)
    assert "is private" in solve({"a.xml": text.replace("left.down", "down")}, status=2)


def test_a_model_in_several_files(solve):
    files = {
        "main.xml": tag(
            "opsa-mef", define("gate", "top", tag("and", A, B)), tag("include", file="data\\a.xml")
        ),
        "more.xml": tag(
            "opsa-mef", tag("include", file="data/a.xml"), define("basic-event", "b", 0.5)
        ),
        "data/a.xml": tag("opsa-mef", tag("xi:include", href="part.xml")),
        "data/part.xml": tag("model-data", define("basic-event", "a", 0.3)),
    }
    tree = solve(files, given=["more.xml", "main.xml"])
    assert tree["probability"] == pytest.approx(0.15)
    assert len(tree["inputs"]["sha256"]) == 4
    assert solve(files, given=["more.xml", "main.xml"], command="check")["read_as"] == "fault tree"
    assert "give that file too" in solve(files, status=2)
    files["data/part.xml"] = tag("opsa-mef", tag("include", file="../main.xml"))
    assert "main.xml -> a.xml -> part.xml -> main.xml" in solve(files, status=2)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (define("event-tree", "e", tag("collect-formula", ref("top"))), "<define-event-tree>"),
        (define("parameter", "q", tag("extern-function")), "<extern-function>"),
        (define("basic-event", "q", tag("test-initiating-event")), "<test-initiating-event>"),
        (tag("define-substitution", tag("hypothesis", C)), "<define-substitution>"),
        (group("binomial", [(2, 0.1)], (ref("y"), ref("z"))), "'binomial'"),
    ],
)
def test_what_the_top_event_does_not_use_earns_a_warning(solve, more, words):
    tree = solve(model(more=more))
    assert tree["probability"] == pytest.approx(0.1)
    assert any(words in warning for warning in tree["warnings"])


def test_a_gate_beside_the_chosen_top_need_not_be_understood(solve):
    tree = solve(model(more=define("gate", "g", tag("pand", A, B))), "--top", "top")
    assert "<pand> is not supported" in tree["warnings"][0]


R = ref("r", "parameter")
IN_YEARS = define("parameter", "r", 1, unit="years-1")
DOUBLING = define("parameter", "r0", TIME) + "".join(
    define("parameter", f"r{at + 1}", tag("add", *[ref(f"r{at}", "parameter")] * 2))
    for at in range(60)
)
MANY = [A, *(ref(f"m{at}") for at in range(29))]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (model(tag("pand", A, B)), "<define-gate> top: the Open-PSA construct <pand> is not"),
        (model(a=tag("extern-function")), "<extern-function> is not supported"),
        (model(more=tag("define-substitution", tag("hypothesis", A))), "<define-substitution> is"),
        (model(a=tag("exponential", 0.01, TIME)), "--time"),
        (model(a=tag("exponential", -1, 5)), "argument 1 of <exponential> is -1"),
        (model(a=tag("periodic-test", 1, 2, TIME)), "4 or 5 or 11 arguments"),
        (model(a=tag("div", 1, 0)), "gives no number"),
        (model(a=tag("add", 0.6, 0.6)), "probability is 1.2"),
        (model(a=tag("div", R, 8760), more=IN_YEARS), "Remove either the factor or the unit"),
        (model(a=R, more=define("parameter", "r", 1, unit="days")), "the unit 'days'"),
        (model(a=R, more=define("parameter", "r", R)), "r -> r"),
        (model(a=ref("r60", "parameter"), more=DOUBLING), "over 100 operations"),
        (model(a="", more=group("MGL", [(3, 0.1)])), "each level from 2 to 3"),
        (model(a="", more=group("phi-factor", [(1, 0.5)])), "sum to 0.5"),
        (model(a="", more=group("MGL", [(None, 0.5)] * 29, MANY)), "over 5,000 ways"),
        (model(a=""), "a: it holds nothing"),
        (model(ref("top")), "top -> top"),
        (model(more=define("gate", "g", tag("pand", A, B))), "--top"),
        (model(more=define("gate", "a", B)), "defined twice"),
        (model(more=tag("include", file="https://example.invalid/a.xml")), "not a local file"),
        (model(more=tag("include", file="lost.xml")), "<include>: lost.xml: there is no such"),
        (model(more='<define-component name="c">' * 200 + "</define-component>" * 200), "100 deep"),
        (model(more="<a/>" * 1_000_000), "limit of 1,000,000 XML elements"),
        ({"a.xml": '<!DOCTYPE opsa-mef [<!ENTITY x "0.1">]><opsa-mef/>'}, "not expanded"),
        ({"a.xml": '<!DOCTYPE opsa-mef SYSTEM "m.dtd"><opsa-mef>&x;</opsa-mef>'}, "not expanded"),
        (model("<not>" * 10_001), "nested over 10,000 deep"),
        (model("<or>"), "not well-formed"),
        (
            {
                f"{at}.xml": tag("opsa-mef", tag("include", file=f"{at + 1}.xml"))
                for at in range(30)
            },
            "over 20 deep",
        ),
    ],
)
def test_what_is_not_understood_is_refused_by_name(solve, files, words):
    assert words in solve(files, status=2)


def test_formulas_and_expressions_may_be_nested_deeper_than_python_recurses(solve):
    files = model(
        "<not>" * 1201 + A + "</not>" * 1201, "<abs>" * 1200 + tag("neg", 0.1) + "</abs>" * 1200
    )
    assert solve(files)["probability"] == pytest.approx(0.9)


@pytest.mark.parametrize("encoding", ["gbk", "utf-16"])
def test_a_file_is_read_in_the_encoding_that_it_declares(linewright, tmp_path, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + model()["tree.xml"]
    (tmp_path / "tree.xml").write_bytes(text.replace('"top"', '"停机"').encode(encoding))
    assert json.loads(linewright("reliability", "tree.xml", "--json").stdout)["top"] == "停机"
