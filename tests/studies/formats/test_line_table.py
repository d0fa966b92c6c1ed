import math
import random
import warnings

import pytest

from benchmarks.saved_forms import differences, random_case
from evaluators.errors import LinewrightWarning
from evaluators.model.line import Line
from evaluators.model.station import Station
from evaluators.model.stops import FAILURE_TIMES
from studies import read_line
from studies.formats.lines.writing import line_table
from studies.output.csv_text import to_csv

pytestmark = pytest.mark.filterwarnings("error::evaluators.errors.LinewrightWarning")

AWKWARD = [
    *["=SUM(A1)", "+1", "@x", "-", "n/a", "none", "<b>", "[red]", "../x", "Total", "#REF!", "'"],
    *[
        "'=a",
        "''",
        " a",
        "b ",
        "c\nd,1",
        "e\rf",
        "g\th",
        "i,j;k",
        'l"m',
        "010",
        "1,250",
        "2.0",
        "e\u0301",
    ],
    *["n\xa0o", "车削", "# 1", "Note: x", "station", "Total line 2", "sep=;", "p:", "unit", "q\0"],
]


@pytest.mark.parametrize("block", range(3))
def test_a_random_line_in_a_random_mix_of_forms_reads_back(tmp_path, block):
    warnings.filterwarnings("ignore", ".*(code page|is read as|taken for totals)")
    for seed in range(100 * block, 100 * block + 100):
        line, path = random_case(seed, tmp_path)
        assert not differences(line, read_line(path)), seed


def any_line(rng):
    def distribution(time):
        family = rng.choice([None, "exponential", "fixed", "gamma", "lognormal", "weibull"])
        has_cv = family not in ("exponential", "fixed") and (family or rng.random() < 0.5)
        cv = {f"{time}_cv": rng.uniform(0.1, 2) if family else rng.choice([0.0, 0.5])}
        return {f"{time}_distribution": family} | (cv if has_cv else {})

    def station(name):
        fields = distribution("cycle")
        for pair in (FAILURE_TIMES[:2], FAILURE_TIMES[2:]):
            for time in pair if rng.random() < 0.6 else ():
                fields |= {time: 10 ** rng.uniform(-5, 12), **distribution(time)}
        return Station(
            name,
            rng.choice([rng.uniform(1, 99), round(rng.uniform(1, 99), 3)]),
            machines=rng.randint(1, 9),
            buffer=rng.choice([0, 5, math.inf]),
            spares=rng.randint(0, 1),
            switch_time=rng.choice([0, rng.random()]),
            machine_type=rng.choice([None, rng.choice(AWKWARD), "mill"]),
            machine_cost=rng.choice([0, 380.125, 1e22]),
            buffer_cost=rng.choice([0, rng.random()]),
            upkeep=rng.choice([None, 0.0, 25000.0]),
            **fields,
        )

    stations = [station(name) for name in rng.sample(AWKWARD, rng.randint(1, 5))]
    return Line(stations, {s.machine_type: rng.randint(0, 2) for s in stations if s.machine_type})


def test_the_table_that_we_write_reads_back_exactly(saved):
    warnings.filterwarnings("ignore", "(?s).*(is above|times faster|may be a row of totals)")
    for seed in range(200):
        line = any_line(random.Random(seed))
        assert read_line(saved(to_csv(line_table(line)))) == line, seed
        assert read_line(line_table(line)) == line, seed


def test_a_plain_line_gives_a_plain_table():
    line = Line(
        [Station("A", 30.5, buffer=math.inf), Station("B", 2.0, buffer=3), Station("C", 1.0)]
    )
    expected = "station,machines,cycle_time_s,buffer\nA,1,30.5,inf\nB,1,2.0,3\nC,1,1.0,0\n"
    assert to_csv(line_table(line)).decode() == expected


@pytest.mark.parametrize(
    ("cells", "times"),
    [
        ("0.9,,10", (5400, 600)),
        ("90 %,,10", (5400, 600)),
        ("90,,10", (5400, 600)),
        ("0.9,90,", (5400, 600)),
        ("0.9,91,10", (5460, 600)),
        ("100%,,", (None, None)),
        (",inf,10", (None, None)),
    ],
)
def test_any_two_of_availability_mtbf_and_mttr(read, cells, times):
    (station,) = read(f"station,CT (s),availability,mtbf (min),mttr (min)\nA,30,{cells}\n")
    assert (station.mtbf, station.mttr) == pytest.approx(times)


@pytest.mark.parametrize(
    ("columns", "cells", "cause"),
    [
        ("availability", "0.9", "Buffers cannot be sized from availability alone"),
        ("availability,mtbf_s,mttr_s", "0.8,90,10", "80.0%, but mtbf and mttr give 90.0%"),
        ("availability,mttr_s", "0,10", "availability is 0"),
        ("mtbf_s", "90", "mtbf is given without mttr"),
        ("mtbf_s,mttr_s", "0,0", "leave mtbf and mttr empty"),
        ("machines", "0", "from 1 to 500"),
        ("shared_spares", "1", "machine_type"),
        ("cycle_distribution", "Weibul", "Did you mean 'weibull'"),
    ],
)
def test_a_station_that_cannot_be(refusal, columns, cells, cause):
    message = refusal(f"station,CT (s),{columns}\nA,30,{cells}\n")
    assert "line.csv, row 2: " in message
    assert cause in message


def test_shared_spares_are_counted_once_for_a_type(saved, refusal):
    text = "station,CT (s),machine_type,shared_spares\nA,1,mill,2\nB,1,mill,\nC,1,mill,{}\n"
    assert read_line(saved(text.format(2))).shared_spares == (("mill", 2),)
    assert "row 4: shared_spares is 1, but 2" in refusal(text.format(1))


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("A,1,60,,,\nB,1,60,,,5", "row 3: the buffer after the last station"),
        ("A,1,60,10,900,", "row 2: mttr is above mtbf"),
        ("A,1,60,,,\nB,4,61,,,\nC,2,118,,,", "row 3: B is 3.9 times faster .* write 244 s"),
        ("A,1,60,,,\nB,3,61,,,\nC,3,59,,,\nD,3,60,,,", "times faster than the slowest"),
        ("A,1,60,,,\nB,1,1,,,\nC,1,60,,,", "row 3: B is 60 times faster"),
    ],
)
def test_doubts(read, rows, warning):
    with pytest.warns(LinewrightWarning, match=warning):
        read(f"station,machines,CT (s),mtbf_s,mttr_s,buffer\n{rows}\n")


def test_the_example_reads_without_a_doubt(examples):
    second = read_line(examples / "cylinder_head.csv").stations[1]
    assert (second.machines, second.cycle_time, second.mtbf, second.buffer) == (3, 968, 48600, 2)
