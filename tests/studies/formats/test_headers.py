import json
import shlex

import pytest

from evaluators.errors import LinewrightWarning
from studies.formats.tables import Column, read_table

pytestmark = pytest.mark.filterwarnings("error::evaluators.errors.LinewrightWarning")


@pytest.mark.parametrize(
    ("header", "seconds"),
    [
        *((h, 120) for h in ["CT [min]", "CycleTime(min)", "cycle_time_min", "C/T (min)"]),
        *((h, 120) for h in ["Processing time in minutes", "Cycle time / min", "CT, min"]),
        *((h, 120) for h in ["Avg. cycle time (CT) (min/part)", "cycle time （min）"]),
        *((h, 120) for h in ["Cycle time per machine (min)", "Cycle time (in min)"]),
        *((h, 1800) for h in ["Rate (parts/h)", "parts per hour", "JPH", "rate_per_hour"]),
        *((h, 1800) for h in ["Parts/hr", "Capacity (pcs per hour)", "Rate (UPH)", "rate (1/h)"]),
    ],
)
def test_names_and_units_of_the_cycle_time(read, header, seconds):
    assert read(f"Op\t{header}\nA\t2\n")[0].cycle_time == seconds


def test_the_fields_usual_names(read):
    first, _ = read(
        "Workstation;# of machines;CT (s);failures per hour;Repair rate (1/h);Buffer size (parts)\n"
        "A;3;90;0,5;4;7\nB;1;30;0;;\n"
    )
    assert (first.machines, first.mtbf, first.mttr, first.buffer) == (3, 7200, 900, 7)


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("mtbf (m)", "'m' is ambiguous"),
        ("mtbf_m", "'m' is ambiguous"),
        ("MTBF (cycles)", "not a unit of time"),
        ("mtbf_s (min)", "two units"),
        ("buffer (min)", "not a unit of buffer"),
        ("Buffer (s)", "not a unit of buffer"),
        ("upkeep (€/month)", "an amount per year"),
        ("CT (min)", "two columns, 'cycle_time_s' and 'CT (min)', both give cycle_time"),
        ("parts per hour", "two columns"),
        ("Station", "two columns"),
    ],
)
def test_a_header_that_cannot_be_trusted_is_refused(refusal, header, cause):
    assert cause in refusal(f"station,cycle_time_s,{header}\nA,30,5\n")


@pytest.mark.parametrize(
    ("header", "meant"),
    [
        ("bufer", "buffer"),
        ("Buffer before", "buffer"),
        ("machnies", "machines"),
        ("machine", "machines"),
        ("mtfb (h)", "mtbf"),
        ("Spares on site", "spares"),
        ("cycle time variation", "cycle_cv"),
        ("Station notes", None),
        ("Operator", None),
    ],
)
def test_no_column_is_dropped_quietly(read, header, meant):
    with pytest.warns(LinewrightWarning) as caught:
        read(f"station,cycle_time_s,{header}\nA,30,5\n")
    (message,) = (str(warning.message) for warning in caught)
    assert f"'{header}'" in message
    assert f"Did you mean '{meant}'" in message if meant else "Did you mean" not in message


def test_values_under_no_header_are_not_dropped_quietly(read):
    with pytest.warns(LinewrightWarning, match="column B has no header"):
        read("station,,cycle_time_s\nA,4,30\n")


def test_a_missing_column_is_named_with_what_is_there(refusal):
    assert "no column 'cycle_time'" in (message := refusal("station,takt\nA,30\n"))
    assert "'station', 'takt'" in message
    assert '--column "cycle_time=cycel time (s)"' in refusal("station,cycel time (s)\nA,30\n")


def test_of_two_columns_of_names_the_plainer_is_read(read):
    with pytest.warns(LinewrightWarning, match="'Operation' is ignored, as 'Op' is read"):
        assert read("Operation,Op,CT (s)\nMill,10,30\n")[0].name == "10"


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Takt (min)", {"cycle_time": "takt"}),
        ("Takt (min)", {"cycle_time": "Takt (min)"}),
        ("Takt_min", {"cycle_time": "Takt_min"}),
        ("Takt", {"cycle_time_min": "Takt"}),
        ("Takt (m)", {"cycle_time (min)": "Takt (m)"}),
        ("Takt [min]", {"Takt": "cycle_time"}),
    ],
)
def test_a_users_own_names(read, header, columns):
    (station,) = read(f"Platz,{header}\nA,2\n", columns={"station": "Platz"} | columns)
    assert (station.name, station.cycle_time) == ("A", 120)


def test_a_mapped_column_beats_a_known_one(read):
    with pytest.warns(LinewrightWarning, match="'cycle_time_s' is ignored"):
        stations = read("op,cycle_time_s,New (s)\nA,1,2\n", columns={"cycle_time": "New"})
    assert stations[0].cycle_time == 2


def test_a_wrong_mapping_is_refused(refusal):
    text = "station,Takt (m)\nA,2\n"
    assert "Did you mean 'cycle_time'" in refusal(text, columns={"cycletim": "Takt"})
    assert "no column 'Zeit'" in refusal(text, columns={"cycle_time": "Zeit"})
    assert "'m' is ambiguous" in refusal(text, columns={"cycle_time": "Takt (m)"}, time_unit="s")


def test_a_header_of_two_rows(read):
    (station,) = read(
        "Station,CT (s),Failures,,Time-dependent,\n"
        ",,MTBF (h),MTTR (h),MTBF (h),MTTR (h)\n"
        "A,30,4,1,8,2\n"
    )
    assert (station.mtbf, station.time_mtbf, station.time_mttr) == (14400, 28800, 7200)


def test_lists_and_further_columns_of_numbers(saved):
    columns = [Column("task", "text", "", required=True), Column("after", "list", "")]
    path = saved('task;after;Floor space (m²);Supplier\nc;"a, b b\nd";2,5 m²;Acme\nd;none;1;Zed\n')
    space = Column("floor_space", "number", "")
    with pytest.warns(LinewrightWarning, match="'Supplier'"):
        rows = read_table(path, columns, lambda unread: space if "m²" in unread.where else None)
    assert [row.values for row in rows] == [
        {"task": "c", "after": ("a", "b b", "d"), "floor_space": 2.5},
        {"task": "d", "floor_space": 1},
    ]


OWN = (
    "Part number,cell_id,Std run time (min),Avg time between stoppages [h],Fix (min),WIP limit\n"
    "8812,K1,1.5,6,12,3\n8812,K2,1.4,9,15,\n"
)


@pytest.mark.parametrize("title", ["", "Gearbox cell\n\n"])
def test_one_message_gives_the_whole_line_that_reads_the_table(refusal, saved, linewright, title):
    message = refusal(title + OWN)
    assert "no column 'station'" in message and "no column 'cycle_time'" in message
    options = shlex.split(message.splitlines()[-1])
    assert not any("Part number" in option for option in options)
    for command in ("check", "evaluate"):
        run = linewright(command, saved(title + OWN), "--json", *options)
        assert run.exit_code == 0, run.stderr
    first = json.loads(linewright("check", saved(OWN), "--json", *options).stdout)["stations"][0]
    expected = {"station": "K1", "cycle_time_s": 90, "mtbf_s": 21600, "mttr_s": 720, "buffer": 3}
    assert first == expected | {"machines": 1}


def test_what_cannot_be_guessed_is_left_open(refusal):
    assert refusal("Platz,Part No\nA,4471\n").endswith("station=Platz --column cycle_time=HEADER")
    assert refusal("op,Dauer\nA,4\n").endswith("--column cycle_time=Dauer --time-unit UNIT")
    assert "'Ort' or 'Zeit'" in refusal(OWN, columns={"station": "Ort", "cycle_time": "Zeit"})


def test_a_warning_offers_the_option(read):
    with pytest.warns(LinewrightWarning, match='--column "buffer=Queue size"'):
        read("op,CT (s),Queue size\nA,4,3\nB,4,\n")


def test_a_column_can_be_left_out(read):
    assert read("op,CT (s),Buffer (m)\nA,4,3\nB,4,\n", columns={"Buffer (m)": ""})[0].buffer == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--column", "buffer"], "write NAME=HEADER"),
        (["--column", "buffer=a", "--column", "buffer=b"], "names buffer twice"),
        (["--column", "buffer=a", "--column", "spares=a"], "'a' is given for two"),
    ],
)
def test_a_wrong_option(linewright, saved, options, cause):
    run = linewright("evaluate", saved(OWN), *options)
    assert run.exit_code == 2 and cause in run.stderr
