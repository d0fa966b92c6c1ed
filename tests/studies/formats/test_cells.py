import math
import warnings

import pytest

from evaluators.errors import InputError, LinewrightWarning
from studies.formats.text.units import parse_rate, parse_time

pytestmark = pytest.mark.filterwarnings("error::evaluators.errors.LinewrightWarning")


def table(header, *cells, separator="\t"):
    others = "" if header.startswith("cycle_time") else f"{separator}cycle_time_s"
    rows = [f'S{n}{separator}"{cell}"{others and separator + "60"}' for n, cell in enumerate(cells)]
    return "\n".join([f"station{separator}{header}{others}", *rows, ""])


@pytest.mark.parametrize(
    ("header", "cell", "seconds"),
    [
        ("cycle_time (s)", "3.08e2", 308),
        ("cycle_time (s)", "３０８", 308),
        ("cycle_time (s)", "1,234.5", 1234.5),
        ("cycle_time (s)", "1.234,5", 1234.5),
        ("cycle_time (s)", "1\xa0234,5", 1234.5),
        ("cycle_time (s)", "1’234.5", 1234.5),
        ("cycle_time (s)", "12,34,567", 1234567),
        ("cycle_time (s)", "0,250", 0.25),
        ("cycle_time (s)", ",5", 0.5),
        ("cycle_time (s)", "2 h", 7200),
        ("cycle_time (h)", "1.1", 3960),
        ("cycle_time", "59 Min.", 3540),
        ("cycle_time", "1h30min", 5400),
        ("cycle_time", "5 min 8,5 s", 308.5),
        ("cycle_time", "45 sec/part", 45),
        ("cycle_time", "120 parts/h", 30),
        ("cycle_time", "0:05:08", 308),
        ("cycle_time (min)", "26:00:01.5", 93601.5),
        ("cycle_time", "0 days 00:05:08", 308),
        ("cycle_time (mm:ss)", "5:08", 308),
        ("cycle_time (h:mm)", "5:08", 18480),
    ],
)
def test_times(read, header, cell, seconds):
    assert read(table(header, cell))[0].cycle_time == seconds


@pytest.mark.parametrize(
    ("header", "cell", "value"),
    [
        ("machines", "3.0", 3),
        ("machines", "3,0", 3),
        ("machines", "3 pcs", 3),
        ("machines", "n/a", 1),
        ("buffer", "-", 0),
        ("buffer", "inf", math.inf),
        ("buffer", "Unlimited", math.inf),
        ("buffer", "∞", math.inf),
        ("cycle_cv", "20 %", 0.2),
        ("buffer (parts)", "12", 12),
        ("cycle_cv (%)", "20", 0.2),
        ("machine_cost", "$380,000", 380000),
        ("machine_cost", "380,000", 380000),
        ("machine_cost", "380.000 €", 380000),
        ("machine_cost", "380.000,- €", 380000),
        ("machine_cost", "CHF 380'000.50", 380000.5),
        ("machine_cost", "$380k", 380000),
        ("machine_cost", "€1.5M", 1500000),
        ("machine_cost (k€)", "380", 380000),
        ("machine_cost ($000)", "380", 380000),
        ("upkeep (EUR/year)", "25000", 25000),
    ],
)
def test_counts_shares_and_money(read, header, cell, value):
    warnings.filterwarnings("ignore", ".*times faster")
    assert getattr(read(table(header, cell, ""))[0], header.split()[0]) == value


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("cycle_time (s)", "1,250", "ambiguous.*comma.*Write 1250 or 1.2500"),
        ("cycle_time (min)", "5:08", "ambiguous.*0:05:08 or 5:08:00"),
        ("cycle_time", "5 m", "'m' is ambiguous"),
        ("cycle_time", "5m 8s", "'m' is ambiguous"),
        ("cycle_time", "308", "no unit.*--time-unit"),
        ("cycle_time (mm:ss)", "308", "not written as mm:ss"),
        ("cycle_time (s)", "-5", "negative"),
        ("cycle_time (s)", "−5", "negative"),
        ("cycle_time (s)", "#DIV/0!", "#DIV/0!"),
        ("cycle_time (s)", "", "empty"),
        ("cycle_time (s)", "inf", "without a bound"),
        ("cycle_time (s)", "1e999", "too large"),
        *(
            ("cycle_time (s)", cell, "is not a")
            for cell in ["NaN", "ca. 30", "30-40", "1,2,3", "10²", "1½", "30 40", "<30", "1_0"]
        ),
        ("machines", "2.5", "whole number"),
        ("machines", "inf", "without a bound"),
        ("buffer", "30 min", "not a unit of buffer"),
        ("machine_type", "#N/A", "#N/A"),
        ("machine_cost", "(500)", "is not a"),
        ("machine_cost (k€)", "€380", "may or may not"),
        ("availability (%)", "0.95", "ambiguous"),
        ("availability", "1.5", "above 1"),
    ],
)
def test_a_bad_cell_is_refused_with_its_place_and_cause(saved, read, header, cell, cause):
    with pytest.raises(InputError, match=rf"line\.csv, row 2, {header.split()[0]}: .*{cause}"):
        read(table(header, cell))


@pytest.mark.parametrize(
    ("separator", "cells", "first"),
    [
        (",", ["1.250", "1"], 1.25),
        (",", ["1,250", "900.5"], 1250),
        (",", ["1,250", "1,5"], 1.25),
        (";", ["1,250", "1,5"], 1.25),
        (";", ["1.250", "900,5"], 1250),
        (";", ["1.250", "1.5"], 1.25),
        ("\t", ["1,250", "1,000.25"], 1250),
    ],
)
def test_other_numbers_show_the_decimal_mark(read, separator, cells, first):
    assert read(table("cycle_time_s", *cells, separator=separator))[0].cycle_time == first


@pytest.mark.parametrize(
    ("separator", "cells"),
    [(",", ["1,250"]), (";", ["1,250"]), (";", ["1.250"]), (",", ["1,250", "1.5", "1,5"])],
)
def test_a_mark_that_nothing_settles_is_refused(refusal, separator, cells):
    assert "ambiguous" in refusal(table("cycle_time_s", *cells, separator=separator))


@pytest.mark.parametrize(
    ("separator", "cells", "first"), [("\t", ["1.250"], 1.25), (",", ["1.250", "900,5"], 1250)]
)
def test_a_mark_taken_on_thin_evidence_is_said(read, separator, cells, first):
    with pytest.warns(LinewrightWarning, match=f"'1.250' is read as {first}"):
        assert read(table("cycle_time_s", *cells, separator=separator))[0].cycle_time == first


def test_prices_in_two_currencies_are_refused(refusal):
    assert "EUR and USD" in refusal(table("machine_cost", "€5", "$5"))


def test_days_may_be_working_days(read):
    with pytest.warns(LinewrightWarning, match="24 h"):
        assert read(table("cycle_time (d)", "2"))[0].cycle_time == 172800


def test_the_time_unit_is_for_times_that_state_none(read, refusal):
    (station,) = read("station,cycle_time,mtbf (h),mttr\nA,2,3,40 s\n", time_unit="min")
    assert (station.cycle_time, station.mtbf, station.mttr) == (120, 10800, 40)
    assert "'m' is ambiguous" in refusal("station,cycle_time\nA,2\n", time_unit="m")
    assert "rate 60 has no unit" in refusal("station,rate\nA,60\n", time_unit="s")


def test_times_and_rates_of_a_study():
    times = ["1.250 h", "1,5 h", "0:05:08", "1 h 30 min", "2 years"]
    assert [parse_time(text) for text in times] == [4500, 5400, 308, 5400, 2 * 8760 * 3600]
    for text in ["3.6 /h", "3.6 per hour", "3.6 1/h", "3600 failures per 1000 h", "3.6 h⁻¹"]:
        assert parse_rate(text) == 0.001
    for bad in [5, True, "5:08", "1,250 h", "-1 h", "5 m", [1], "1e999 h"]:
        with pytest.raises(InputError):
            parse_time(bad)
    with pytest.raises(InputError, match="not a rate"):
        parse_rate("3 h")
