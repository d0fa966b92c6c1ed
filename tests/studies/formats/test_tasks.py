import pytest

from evaluators.errors import InputError, LinewrightWarning
from studies import read_line
from studies.formats.tasks import graphs
from studies.formats.tasks.table import read_tasks

pytestmark = pytest.mark.filterwarnings("error::evaluators.errors.LinewrightWarning")

ORDER = {"base": (), "pump": ("base",), "hose": ("base",), "lid": ("pump", "hose")}
BEFORE, AFTER = ["-", "base", "base", "pump & hose"], ["pump; hose", "lid", "lid", "End"]


def table(header, cells, names=ORDER):
    rows = (f"{name},7,{cell}\n" for name, cell in zip(names, cells, strict=True))
    return f"Task,Time (s),{header}\n{''.join(rows)}"


@pytest.fixture
def order(saved):
    def read(text, **options):
        return {task.name: task.predecessors for task in read_tasks(saved(text), **options).tasks}

    return read


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Preceding task(s)", BEFORE),
        ("Must follow", BEFORE),
        ("Immediate followers", AFTER),
        ("Successors", AFTER),
        ("Predecessors,Successors", [f"{a},{b}" for a, b in zip(BEFORE, AFTER, strict=True)]),
        ("Predecessors,Successors", [",pump", ",lid", "base,", "hose,"]),
    ],
)
def test_the_order_under_a_known_header(order, header, cells):
    assert {k: set(v) for k, v in order(table(header, cells)).items()} == {
        k: set(v) for k, v in ORDER.items()
    }


@pytest.mark.parametrize(
    ("header", "cells", "meant"),
    [
        ("Vorgänger", BEFORE, "predecessors"),
        ("Feeds", AFTER, "successors"),
        ("Predecessor 1,Predecessor 2", [",", "base,", "base,", "pump,hose"], "predecessors"),
    ],
)
def test_the_order_under_any_header(order, header, cells, meant):
    with pytest.warns(LinewrightWarning, match=f"names tasks, and is read as their {meant}"):
        assert order(table(header, cells)) == ORDER


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("Link", ["", "hose", "base", "pump"], "--column predecessors=Link"),
        ("After,Same bench", [",", "base,base", "base,", "hose,"], '--column "Same bench="'),
        ("Successors", ["pmup", "", "", ""], "row 2, successors: there is no task 'pmup'"),
        ("Name,Needs", ["cut,", "sew,cut", "hem,sew", "bag,hem"], "--column task=Name"),
        ("base,pump", [",", "x,", "x,", ",x"], "matrix"),
    ],
)
def test_names_of_tasks_are_never_just_dropped(order, header, cells, cause):
    with pytest.raises(InputError, match=cause):
        order(table(header, cells))


def test_a_plain_header_needs_no_sorted_rows(order):
    with pytest.warns(LinewrightWarning, match="read as their successors"):
        found = order(table("Succeeding operation", ["", "c", "a"], "abc"))
    assert found == {"a": ("c",), "b": (), "c": ("b",)}


def test_a_slip_of_the_pen_does_not_hide_the_order(order):
    with pytest.warns(LinewrightWarning), pytest.raises(InputError, match="pumphose"):
        order(table("Needs", ["", "base", "", "pumphose"]))


def test_numbered_tasks(order):
    with pytest.warns(LinewrightWarning, match="read as their predecessors"):
        assert order(table("Needs", ["0", "1", "1 2"], "123"))["3"] == ("1", "2")
    with pytest.warns(LinewrightWarning, match="'Workers' is not known"):
        assert order(table("Workers,After", ["2,", "1,1", "1,2"], "123"))["3"] == ("2",)
    assert order(table("Bin,After", [",", "1,", "1,2"], "123"), columns={"Bin": ""})["2"] == ()


PAIRS = "1,2\n1,3\n3,4\n"
TIMES = "<task times>\n1 8\n2 3\n3 5\n4 6\n"
ALB = f"<number of tasks>\n4\n%s{TIMES}<precedence relations>\n{PAIRS}<end>"
IN2 = f"4\n8\n3\n5\n6\n{PAIRS}"


@pytest.mark.parametrize(
    ("content", "name", "takt", "stations"),
    [
        (ALB % "<cycle time>\n11\n", "graph.txt", 11, None),
        ((ALB % "<cycle time>\n11,5\n").encode("utf-16"), "graph.csv", 11.5, None),
        (ALB % "<number of stations>\n2\n", "graph", None, 2),
        (IN2 + "-1,-1\nMade up, for a test\n", "GRAPH.IN2", None, None),
        ("\ufeff " + IN2.replace("\n", " \r\n "), "graph.dat", None, None),
    ],
)
def test_a_task_graph_is_told_by_its_content(saved, content, name, takt, stations):
    found = read_tasks(path := saved(content, name))
    assert [(t.name, t.time, t.predecessors) for t in found.tasks] == [
        *(("1", 8, ()), ("2", 3, ("1",)), ("3", 5, ("1",)), ("4", 6, ("3",)))
    ]
    assert (found.takt, found.stations) == (takt, stations)
    with pytest.raises(InputError, match="a task graph"):
        read_line(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (IN2.replace("3\n5", "5"), "line 1: there are to be 4 tasks, but 3 have a time"),
        (IN2 + "4,5\n", "line 9: there is no task '5'"),
        (ALB % "<number of stations>\n2.5\n", "line 4: the number of stations must be a whole"),
        ("2000\n" + "1\n" * 2000, "limit of 1,000 tasks"),
        (IN2 + "\n" * graphs.MAX_LINES, "longer than the limit"),
    ],
    ids=range(5),
)
def test_a_faulty_task_graph(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        read_tasks(saved(content, "graph.txt"))
