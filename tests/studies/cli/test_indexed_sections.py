"""Buffers cut a synchronous line into sections."""

from pathlib import Path

import pytest

HEADER = "station,cycle_time_s,mtbf_min,mttr_min,buffer\n"
CUT = HEADER + "A,50,60,3,\nB,45,30,6,4\nC,40,40,2,\nD,48,90,9,\nE,30,,,\n"
# The same, with each section written as one machine.
JOINED = """station,cycle_time_s,cause,mtbf_min,mttr_min,buffer
AB,50,a,60,3,4
AB,,b,30,6,
CDE,48,c,40,2,
CDE,,d,90,9,
"""


def test_each_section_is_one_machine(figures):
    cut = figures(CUT, "evaluate", "--synchronous")
    joined = figures(JOINED, "simulate")
    assert cut["throughput_per_hour"] == pytest.approx(joined["throughput_per_hour"], rel=0.02)
    assert [(s["first_station"], s["takt_s"]) for s in cut["sections"]] == [("A", 50), ("C", 48)]
    assert cut["bottleneck"] == "A"
    for station, cycle in zip(cut["stations"], (50, 45, 40, 48, 30), strict=True):
        assert station["busy"] * 3600 / cycle == pytest.approx(cut["throughput_per_hour"], rel=1e-3)
        assert sum(station[s] for s in ("busy", "starved", "blocked", "down")) == pytest.approx(1)


def test_behind_an_unlimited_buffer_a_long_section_of_unlike_stations_decides(figures):
    repairs = [1 + at / 10 for at in range(45)]
    rows = "".join(f"S{at},60,200,{mttr},\n" for at, mttr in enumerate(repairs))
    cut = figures(f"{HEADER}Feed,55,100,1,inf\n{rows}", "evaluate", "--synchronous")
    assert cut["throughput_per_hour"] == pytest.approx(60 / (1 + sum(repairs) / 200), rel=1e-3)


def test_slots_go_only_between_sections(figures):
    table = CUT.replace("D,48,90,9,", "D,48,90,9,2")
    best = figures(table, "buffers", "--synchronous", "--total", 9, "--no-confirm")
    _, first, _, second = best["buffers"]
    assert first + second == 9 and first > second > 0
    sized = table.replace("6,4", f"6,{first}").replace("9,2", f"9,{second}")
    again = figures(sized, "evaluate", "--synchronous")
    for name in ("throughput_per_hour", "work_in_process"):
        assert best[name] == pytest.approx(again[name])


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (CUT, ("--shared-spares", 1), "cannot have shared spares"),
        ("station,ct_s,next\nA,9,C\nB,9,\nC,9,", (), "no branches"),
        ("station,ct_s,pallets\nA,9,2\nB,9,", (), "a pallet loop"),
        ("station,ct_s,product\nA,9,\nA,8,x", (), "has products"),
    ],
)
def test_what_a_synchronous_line_cannot_have(linewright, table, options, words):
    Path("line.csv").write_text(table, encoding="utf-8")
    run = linewright("evaluate", "line.csv", "--synchronous", *options)
    assert (run.exit_code, words in run.stderr) == (2, True)
