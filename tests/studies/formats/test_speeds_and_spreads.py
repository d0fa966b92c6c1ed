import pytest
from scipy import stats

from evaluators.errors import LinewrightWarning
from studies import read_line
from studies.formats.lines.writing import line_table
from studies.formats.tasks.table import read_tasks
from studies.output.csv_text import to_csv

pytestmark = pytest.mark.filterwarnings("error::evaluators.errors.LinewrightWarning")


@pytest.mark.parametrize(
    ("header", "cell", "seconds", "items", "per"),
    [
        ("Speed (bph)", "7200", 0.5, "bottles", "h"),
        ("Rated speed [BPM]", "120", 0.5, "bottles", "min"),
        ("speed_cpm", "120", 0.5, "containers", "min"),
        ("Line speed (bph per machine)", "7200", 0.5, "bottles", "h"),
        ("Gross JPH", "90", 40, "jobs", "h"),
        ("BPH", "7200", 0.5, "bottles", "h"),
        ("UPH", "90", 40, "units", "h"),
        ("JPH (rated)", "90", 40, "jobs", "h"),
        ("Cans/min", "600", 0.1, "cans", "min"),
        ("Bottles per minute", "600", 0.1, "bottles", "min"),
        ("Capacity (kg/hr/machine)", "90", 40, "kg", "h"),
        ("Output (tonnes per hour)", "2", 1800, "t", "h"),
        ("Rate (pizzas/min)", "30", 2, "pizzas", "min"),
        ("Rate (pcs/min)", "30", 2, "parts", "min"),
        ("Speed", "300 cans/min", 0.2, "cans", "min"),
        ("Speed", "300 bpm", 0.2, "bottles", "min"),
        ("Cycle time (s/kg)", "4", 4, "kg", "h"),
    ],
)
def test_a_speed_keeps_its_unit(saved, header, cell, seconds, items, per):
    line = read_line(saved(f"Equipment,{header}\nFiller,{cell}\n"))
    assert line.stations[0].cycle_time == pytest.approx(seconds)
    assert line.speed_unit == (items, per, {"h": 3600, "min": 60}[per])


def test_accumulation_is_a_buffer_and_may_say_what_an_abbreviation_counts(saved):
    line = read_line(saved("Machine,Speed (bpm),Accumulation (bags)\nA,60,250\nB,70,\n"))
    assert (line.stations[0].buffer, line.speed_unit.items) == (250, "bags")
    assert read_line(saved("Machine,CT (s)\nA,60\n")).speed_unit is None


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("Speed\nA,600 cans/min\nB,25 cases/min", "row 3, cycle_time: this counts cases"),
        ("Speed\nA,900 kg/h\nB,1 t/h", "this counts t, and the line's speeds count kg"),
        ("Speed\nA,900 kg/h\nB,60 parts/h", "this counts parts"),
        ("Speed (cases/min),Buffer (cans)\nA,25,900\nB,25,", "row 2, buffer: this counts cans"),
        ("CT (s),Buffer (kg)\nA,25,900\nB,25,", "buffer: this counts kg"),
        ("Speed (kpcs/h)\nA,25", "not a unit of time"),
        ("Speed (bph),Accumulation (min)\nA,25,2", "that time by the speed"),
        ("Scrap/h\nA,25", "no column 'cycle_time'"),
    ],
)
def test_a_line_counts_one_thing(refusal, table, cause):
    assert cause in refusal(f"Machine,{table}\n")


def test_a_bare_unit_beside_a_cycle_time_is_something_else(read):
    with pytest.warns(LinewrightWarning, match="'PPM' is ignored"):
        assert read("station,CT (s),PPM\nA,30,250\n")[0].cycle_time == 30


UNIFORM, TRIANGULAR = stats.uniform(30, 60), stats.triang(0.25, 30, 120)


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("CT (s)", "Uniform(30, 90)", UNIFORM),
        ("CT (min)", "UNIF( 0.5,1.5 )", UNIFORM),
        ("CT (min)", "U[0,5; 1,5]", UNIFORM),
        ("CT", "uniform(30 s, 1.5 min)", UNIFORM),
        ("CT", "Random.Uniform(30,90) sec", UNIFORM),
        ("CT (s)", "TRIA(30,60,150)", TRIANGULAR),
        ("CT (min)", "Random.Triangular(.5, 1, 2.5)", TRIANGULAR),
        ("CT (s)", "EXPO(45)", stats.expon(scale=45)),
    ],
)
def test_a_time_as_simulation_tools_write_it(saved, header, cell, expected):
    line = read_line(saved(f'station,{header}\nA,"{cell}"\nB,"{cell}"\n'))
    time = line.stations[1].distribution("cycle_time")
    assert (time.mean, time.mean * time.cv) == pytest.approx((expected.mean(), expected.std()))
    if time.family != "exponential":
        lowest, width = time.lowest_and_width()
        assert (lowest, lowest + width) == pytest.approx(expected.support())
    assert read_line(saved(to_csv(line_table(line)))) == line


def test_a_repair_with_the_mode_last(read):
    with pytest.warns(LinewrightWarning, match="the highest and the mode"):
        (station,) = read('op,CT (s),mtbf (h),mttr (min)\nA,1,9,"triangular(5, 25, 9)"\n')
    assert (station.mttr, station.mttr_peak) == pytest.approx((13 * 60, 0.2))


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("CT (s)", '"UNIF(60, 20)"', "the lowest time first"),
        ("CT (s)", '"TRIA(20, 70, 60)"', "the lowest time first"),
        ("CT (s)", '"UNIF(20, 60, 1)"', "must hold 2"),
        ("CT (s)", '"UNIF(-5, 60)"', "negative"),
        ("CT (s)", '"exponential(0.1)"', "give the mean here"),
        ("CT", '"UNIF(20, 60)"', "no unit"),
        ("Speed (bph)", '"UNIF(20, 60)"', "must hold times"),
        ("CT (s),cv", '"UNIF(20, 60)",0.5', "Leave cycle_cv empty"),
    ],
)
def test_a_distribution_that_cannot_be_trusted(refusal, header, cells, cause):
    assert cause in refusal(f"station,{header}\nA,{cells}\n")


def test_a_task_takes_the_mean_and_says_so(saved):
    with pytest.warns(LinewrightWarning, match="only the mean"):
        assert read_tasks(saved('task,time (s)\na,"TRIA(1,2,6)"\n')).tasks[0].time == 3
