import math

import pytest

from evaluators.model.line import SpeedUnit
from evaluators.numerals import speed
from studies.output.labels import rounded, speeds_in, title


def test_a_loss_without_bound_keeps_its_sign():
    assert rounded("profit_per_year", -math.inf) == "-unlimited"
    assert rounded("investment", math.inf) == "unlimited"


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("half_width_95", 612.3, "610"),
        ("half_width_95", 12_345.0, "12,000"),
        ("half_width_95", 6.12e-5, "0.000061"),
        ("gain_per_hour", 1.23456e-7, "0.0000001235"),
        ("throughput_per_hour", 29_912.3, "29,912"),
        ("throughput_per_hour", 999.96, "1,000"),
    ],
)
def test_no_figure_has_an_exponent(name, value, text):
    assert rounded(name, value) == text


def test_names_keep_their_form():
    assert title("machines.OP10.1") == "Machines OP10.1"
    assert title("buffer.Leak_test") == "Buffer Leak_test"


def test_only_speeds_take_the_line_s_unit():
    cans = SpeedUnit("cans", "min", 60.0)
    with speeds_in(cans):
        assert title("throughput_per_hour") == "Throughput (cans/min)"
        assert rounded("throughput_per_hour", 30_000.0) == "500"
        assert rounded("repairs_per_hour", 6.0) == "6"
    assert rounded("throughput_per_hour", 30_000.0) == "30,000"
    assert speed(30_750.0, cans, 72.0) == "512.5 ± 1.2 cans per minute"
