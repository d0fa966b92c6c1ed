"""Branches, pallet loops and products in the line table."""

import math

import pytest

from evaluators import Line, LinewrightWarning, Station
from studies import read_line
from studies.formats.lines.writing import line_table
from studies.output.csv_text import to_csv

MIXED = """Station,CT (s),Buffer,Feeds into,Carriers,Loop end,Return places,Variant,Batch size,\
Setup time (min)
Load,30,2,,5,join,3,,,
Bore,,2,Join,,,,,,2
Feed,35,4,,,,,,,
Join,40,1,,,,,,,
Test,36,,end,,,,,,
Bore,48.3,,,,,,long,10,
Bore,31.1,,,,,,short,30,
Test,44,,,,,,long,,
"""
LOOP = "station,cycle_time_s,buffer,pallets,pallets_to,return_buffer\n"
NEXT = "station,cycle_time_s,next\n"
PRODUCTS = "station,cycle_time_s,product,batch,next\n"


def test_a_table_with_all_three_reads_and_is_written_back(saved):
    line = read_line(saved(MIXED))
    load, bore, _, _, test = line.stations
    assert (line.successors, line.loops[0].stations) == ((1, 3, 3, 4), (0, 1, 3))
    assert (load.pallets, load.return_buffer, bore.changeover) == (5, 3, 120)
    assert line.batches == (("long", 10), ("short", 30))
    assert bore.cycle_time == pytest.approx((48.3 + 3 * 31.1) / 4)
    assert test.cycle_time * test.factor_of("short") == pytest.approx(36)
    assert read_line(saved(to_csv(line_table(line)))) == line
    assert "48.3" in to_csv(line_table(line)).decode()


def test_products_that_differ_only_by_a_changeover_are_written_too():
    line = Line([Station("A", 30), Station("B", 30, changeover=60)], batches={"y": 7, "x": 2})
    assert read_line(line_table(line)) == line


@pytest.mark.parametrize(
    ("table", "row", "words"),
    [
        (NEXT + "A,9,B\nB,9,C\nC,9,B\nD,9,", 4, "circle, B → C → B"),
        (NEXT + "Saw,9,Mill\nMill,9,Wsah\nWash,9,", 3, "Did you mean 'Wash'"),
        (NEXT + "A,9,B; C\nB,9,\nC,9,", 2, "Splits and rework loops"),
        (NEXT + "A,9,B\nB,9,A", 3, "move the true end"),
        (LOOP + "A,9,1,3,B,\nB,9,1,3,,\nC,9,,,,", 3, "overlap at B"),
        (LOOP + "A,9,1,5,,2\nB,9,,,,", 2, "at most 4 pallets"),
        (LOOP + "A,9,1,2,Z,\nB,9,,,,", 2, "'Z' is not a station"),
        (LOOP + "A,9,1,,,\nB,9,,2,A,", 3, "never reach"),
        (LOOP + "A,9,1,,B,\nB,9,,,,", 2, "has no pallets"),
        (LOOP + "A,9,1,2,,\nB,9,,,,4", 3, "has no pallets"),
        (LOOP + "A,9,1,2,,\nB,9,,some,,", 3, "not a number"),
        (PRODUCTS + "A,9,x,,\nA,8,y,,", 2, "a further row of its own"),
        (PRODUCTS + "A,9,,,C\nB,9,,,\nB,8,x,,\nC,9,,,", 4, "side branch"),
        (PRODUCTS + "A,9,,,\nA,8,x,5,\nB,9,,,\nB,8,x,6,", 5, "but 5 in row 3"),
        (PRODUCTS + "A,,,,\nA,8,x,,\nB,9,,,\nB,8,y,,", 2, "none for the product 'y'"),
        (PRODUCTS + "A,9,,,\nA,8,x,,\nA,7,x,,", 4, "'x' twice"),
        (PRODUCTS + "A,9,,4,\nA,8,x,,", 2, "names no product"),
        ("station,ct_s,product,cause\nA,9,,\nA,8,x,jam", 3, "has both"),
        ("station,ct_s,product\nA,9,\nA,U[5; 9],x", 3, "vary alike"),
    ],
)
def test_a_refusal_names_the_row_and_the_cure(refusal, table, row, words):
    message = refusal(table)
    assert f"row {row}" in message.partition(":")[0]
    assert words in message


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Product", ("Housing", "Housing", "Housing")),
        ("Next", ("week 12", "", "2031")),
        ("Pallets", ("wood", "steel", "")),
        ("Pallets", ("4", "6", "2")),
        ("Return buffer", ("3", "", "")),
        ("Changeover (min)", ("10", "5", "")),
        ("Changeover", ("quick", "15", "")),
    ],
)
def test_an_older_table_with_such_a_header_means_what_it_meant(read, header, cells):
    rows = [f"{name},40,{cell}" for name, cell in zip("ABC", cells, strict=True)]
    with pytest.warns(LinewrightWarning, match="is ignored"):
        stations = read("\n".join([f"station,cycle_time_s,{header}", *rows]))
    assert stations == tuple(Station(name, 40) for name in "ABC")


def test_batch_is_a_load_only_where_there_are_no_products(read):
    assert read("station,ct_s,Batch size\nOven,400,8")[0].parts_per_cycle == 8
    station = read("station,ct_s,Batch size,product\nA,40,,\nA,50,8,x")[0]
    assert (station.parts_per_cycle, station.cycle_time, station.return_buffer) == (1, 50, math.inf)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (NEXT + "A,9,\nB,9,\nC,9,D\nD,9,", "plain chain"),
        ("station,ct_s,pallets\nA,9,1\nB,9,\nC,9,", "at least 3 pallets"),
        ("station,ct_s,product\nA,9,\nA,8,petrol\nB,9,\nB,8,Petrl", "read as two products"),
        ("station,ct_s,product\nA,9,\nA,540,x\nA,9,y", "60 times as long"),
        ("station,ct_s,product,changeover_s\nA,9,,60\nA,8,x,\nA,9,y,", "every batch is 1"),
    ],
)
def test_a_likely_slip_gets_a_warning(read, table, words):
    with pytest.warns(LinewrightWarning, match=words):
        read(table)
