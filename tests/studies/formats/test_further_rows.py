"""Line tables with causes of stop, crews, scrap, conveyors and ovens."""

import io

import pandas as pd
import pytest

from evaluators import Cause, InputError, Line, LinewrightWarning, Station
from studies import read_line
from studies.formats.lines.writing import line_table


@pytest.fixture
def read(tmp_path):
    def from_rows(*rows):
        (tmp_path / "line.csv").write_text("\n".join(rows), encoding="utf-8")
        return read_line(tmp_path / "line.csv")

    return from_rows


def test_further_rows_add_causes_and_the_line_is_written_back(read):
    line = read(
        "station,machines,cycle_time_s,buffer,transit (min),cause,mtbf_h,mtbf_parts,mtbf_cv,"
        "mttr_min,crew,crew_size,crew_cost,Scrap (%),Batch size".replace("transit", "transit time"),
        "Saw,2,90,4,1.5,blade,10,,,30,fitters,,50000,0.5,",
        "Kiln,,600,,,,,,,,,,,,12",
        "Saw,2,,,,coolant,,200,0,5,fitters,2,,,",
    )
    coolant = Cause(cause="coolant", mtbf_parts=200, mtbf_cv=0, mttr=300, crew="fitters")
    stop = {"cause": "blade", "mtbf": 36000, "mttr": 1800, "crew": "fitters"}
    saw = Station(
        "Saw",
        90,
        machines=2,
        buffer=4,
        transit_time=90,
        scrap=0.005,
        further_causes=[coolant],
        **stop,
    )
    stations = [saw, Station("Kiln", 600, parts_per_cycle=12)]
    assert line == Line(stations, crew_size={"fitters": 2}, crew_cost={"fitters": 50000})
    assert read_line(line_table(line)) == line
    assert read_line(pd.read_csv(io.StringIO(line_table(line).to_csv(index=False)))) == line


STOPS = "station,cycle_time_s,cause,mtbf_h,mttr_min"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            [f"{STOPS},crew,crew_size", "A,9,,5,9,x,1", "B,9,,5,9,x,2"],
            "row 3: crew_size is 2, but 1 in row 2",
        ),
        (
            [f"{STOPS},crew,crew_size", "A,9,,5,9,x,1", "B,9,,5,9,y,"],
            "row 3, crew: the crew 'y' has no size",
        ),
        ([f"{STOPS},crew", "A,9,,5,9,x", "A,,jam,1,1,"], "row 2, crew: .* no size"),
        ([STOPS, "A,9,,5,9", "A,,,1,1"], "row 3: station A is named twice"),
        ([STOPS, "A,9,jam,5,9", "A,,jam,1,1"], "row 3: .*'jam' is named twice"),
        ([STOPS, "A,9,,5,9", "A,,jam,,"], "row 3: .*'jam' has no times"),
        ([STOPS, "A,9,,5,9", "A,8,jam,1,1"], "row 3, cycle_time: .* row 2 alone"),
        ([STOPS, "Saw,9,,5,9", "Sae,,jam,1,1"], "row 3, cycle_time: .*further cause.*'Saw'"),
        ([f"{STOPS},mtbf_parts", "A,9,,5,9,100"], "row 2: .*mtbf and mtbf_parts"),
        (["station,ct_s,scrap,rework", "A,9,0.6,0.5"], "row 2: .*add up to 1.1"),
        (["station,ct_s,scrap", "A,9,0.1", "B,9,4"], "row 3, scrap: .*Write 4 % as 0.04"),
        (["station,ct_s,scrap", "A,9,0.1", "B,9,some"], "row 3, scrap: 'some' is not a number"),
        (["station,ct_s,transit_time_s", "A,9,20", "B,9,"], "row 2: .*transit_time but no buffer"),
        (["station,ct_s,rework,parts_per_cycle", "A,9,0.1,4"], "row 2: .*cannot rework"),
    ],
)
def test_a_contradiction_is_named_with_its_row(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(*rows)


@pytest.mark.parametrize(
    ("header", "cells", "need"),
    [
        ("Crew", ("Blue", "Red"), "crew_size"),
        ("Crew size", ("2", "1"), "names no crew"),
        ("Scrap", ("yes", "no"), "not a number"),
        ("Scrap", ("12", "0"), "share from 0 to 1"),
        ("Scrap (kg)", ("0.4", "0.2"), "not a unit"),
        ("Transit time", ("5", "7"), "unit"),
        ("Batch", ("first", "second"), "not a"),
    ],
)
def test_a_column_that_means_something_else_is_still_ignored(read, header, cells, need):
    rows = [f"{name},60,5,9,{cell}" for name, cell in zip("AB", cells, strict=True)]
    with pytest.warns(LinewrightWarning, match=f"is ignored.*{need}"):
        line = read(f"station,cycle_time_s,mtbf_h,mttr_min,{header}", *rows)
    assert line == Line([Station(name, 60, mtbf=18000, mttr=540) for name in "AB"])
