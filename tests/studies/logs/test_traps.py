"""Small logs whose answers can be counted by hand."""

import json

import pandas as pd
import pytest

from evaluators import Line, Station
from studies.formats.logs.history import read_log
from studies.formats.logs.shifts import parse_shifts
from studies.formats.logs.tally import FATES

SHIFTS = "Mon-Fri 06:00-22:00"


def log(*rows, month="2026-02"):
    """Each row is a station, a cause, and two times such as "02 08:00". 2 February is a Monday."""
    cells = (row.split(",") for row in rows)
    lines = (f"{s},{c},{month}-{a},{b and f'{month}-{b}'}" for s, c, a, b in cells)
    return "\n".join(["station,cause,start,end", *lines])


def test_every_row_is_accounted_for(fit):
    text = log(
        "Saw,jam,02 08:00,02 08:10",
        "Saw,jam,02 08:00,02 08:10",
        "Saw,jam,02 08:05,02 08:15",
        "Saw,motor,02 08:12,02 08:30",
        "Saw,sensor,02 08:20,02 08:25",
        "Saw,motor,02 13:30,02 14:00",
        "Saw,motor,02 14:00,02 14:20",
        "Saw,motor,06 21:50,06 22:00",
        "Saw,motor,09 06:00,09 06:05",
        "Saw,jam,03 21:55,04 06:10",
        "Saw,jam,07 10:00,07 11:00",
        "Saw,jam,05 09:00,",
        "Saw,jam,05 10:00,05 09:30",
        "Mill,Starved,02 08:00,02 08:30",
        "Saw,Blocked,05 12:00,05 12:30",
        "Saw,No shift,05 18:00,05 22:00",
        "Saw,test,05 15:00,05 15:30",
    )
    found = fit(text, shifts=SHIFTS, reasons="reason,cause\ntest,ignore")
    expected = {"jam": (3, 15 + 15), "motor": (3, 15 + 50 + 15), "sensor": (0, 0)}
    assert found["minutes"] == {("Saw", cause): figures for cause, figures in expected.items()}
    assert found["scheduled_hours"] == 6 * 16 - 4
    counts = {"stops": 6, "joined": 2, "duplicates": 1, "overlaps": 2, "waits": 2, "unscheduled": 1}
    counts |= {"outside_shifts": 1, "ignored": 1, "unreadable": 1}
    assert sum(found["rows"][fate] for fate in FATES) == found["rows"]["read"] == 17
    counts |= {"read": 17, "no_end": 1, "shortened": 1, "across_shifts": 1}
    assert {what: count for what, count in found["rows"].items() if count} == counts
    assert "row 14" in found["warnings"] and "no end (row 13)" in found["warnings"]
    assert found["causes"].set_index("cause").loc["jam", "mttr_min"] == 15


def test_pieces_that_end_a_second_before_the_shift_are_joined(fit):
    text = log("Saw,motor,02 13:30:10,02 13:59:59", "Saw,motor,02 14:00:00,02 14:20:10")
    assert fit(text)["minutes"] == {("Saw", "motor"): (1, 50)}


def test_parallel_machines_may_stop_together_though_the_log_names_none():
    rows = [("08:00", "08:30"), ("08:10", "08:20"), ("08:20", "08:40")]
    frame = pd.DataFrame([("Turn", "jam", *(f"2026-02-02 {t}" for t in row)) for row in rows])
    frame.columns = ["station", "cause", "start", "end"]
    stops = read_log(frame, Line([Station("Turn", 60, machines=2)])).history.stations["Turn"].stops
    assert (stops["end"] - stops["start"]).tolist() == [1800, 1800]


@pytest.mark.parametrize(
    ("reason", "is_stop"),
    [
        *((text, False) for text in ("STARVED", "Blocked (outfeed)", "12 - Waiting for parts")),
        *((text, False) for text in ("Teilemangel", "Lunch break", "NO PRODUCTION SCHEDULE")),
        *((text, True) for text in ("Nozzle blocked", "Wire break", "Planned", "Oil starvation")),
        *((text, True) for text in ("Waiting for maintenance", "Unscheduled downtime", "Restart")),
    ],
)
def test_waits_and_unscheduled_time_are_no_causes(fit, reason, is_stop):
    found = fit(log(f"Saw,{reason},02 08:00,02 08:10", "Saw,jam,02 09:00,02 09:10"))
    assert (("Saw", reason) in found["minutes"]) == is_stop
    assert found["set_aside"]["reason"].tolist() == [reason] * (not is_stop)


def test_one_machine_out_of_the_schedule_does_not_close_the_line(fit):
    jams = [f"Mill,jam,02 {hour:02}:10,02 {hour:02}:15" for hour in range(6, 22)]
    found = fit(log("Saw,Not scheduled,02 10:00,02 18:00", *jams), shifts=SHIFTS)
    assert (found["scheduled_hours"], found["minutes"]["Mill", "jam"]) == (16, (16, 80))


def busy_days(days):
    times = [f"{day:02} {hour:02}:{m}" for day in days for hour in range(6, 22) for m in (1, 4)]
    return log(*(f"Saw,jam,{time}0,{time}2" for time in times))


def test_a_day_with_no_row_in_a_busy_log_is_a_holiday(fit):
    found = fit(busy_days([2, 3, 5, 6]), shifts=SHIFTS)
    assert found["scheduled_hours"] == 64 and "2026-02-04" in found["warnings"]
    assert fit(busy_days([2, 3, 5, 6]), shifts=f"{SHIFTS}; except 2026-02-04")["warnings"] == ""


def test_shifts_that_are_left_out_are_suggested(fit):
    assert f'--shifts "{SHIFTS}"' in fit(busy_days([2, 3, 4, 5, 6, 9]))["warnings"]


def test_a_part_of_the_log(fit):
    found = fit(busy_days([2, 3, 4, 5]), shifts=SHIFTS, since="2026-02-03", until="2026-02-04")
    assert (found["scheduled_hours"], found["minutes"]["Saw", "jam"]) == (32, (64, 128))


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("Mon-Fri 06:00-14:00, 14:00-22:00; Sat 6-12", 86),
        ("mon,wed,fri 6am–2pm", 24),
        ("Mo-Fr 22:00-06:00", 40),
        ("Sun 22:00 - Fri 22:00", 120),
        ("Monday to Thursday 07:15-15:30, Fri 07:15-15:00", 40.75),
        ("06:00-18:00", 84),
        ("Sat-Mon", 72),
        ("24/7", 168),
    ],
)
def test_shifts_as_people_write_them(text, hours):
    assert sum(end - start for start, end in parse_shifts(text).windows) == hours * 3600


def test_a_change_of_the_clocks(fit):
    spring = log("Saw,jam,29 01:50,29 03:10", month="2026-03")
    found = fit(spring, time_zone="Europe/Berlin", shifts="24/7")
    assert (found["minutes"]["Saw", "jam"], found["rows"]["clock_change"]) == ((1, 20), 1)
    assert found["scheduled_hours"] == 23
    assert "--time-zone Europe/Berlin" in fit(spring)["warnings"]
    stated = log("Saw,jam,29 01:50+01:00,29 03:10+02:00", month="2026-03")
    assert fit(stated)["minutes"]["Saw", "jam"] == (1, 20)


def test_the_hour_that_comes_twice_gives_itself_away(fit):
    rows = ("25 02:10,25 02:30", "25 02:50,25 02:05", "25 02:20,25 02:25", "25 04:00,25 04:10")
    found = fit(log(*(f"Saw,jam,{row}" for row in rows), month="2026-10"))
    assert (found["minutes"]["Saw", "jam"], found["rows"]["clock_change"]) == ((4, 50), 1)
    assert found["rows"]["overlaps"] == found["rows"]["unreadable"] == 0


def test_a_mapping_groups_causes_and_the_log_keeps_its_codes(fit):
    codes = ["E101", "E102", "007", "W1", "NA"]
    text = log(*(f"Saw,{code},02 1{at}:00,02 1{at}:10" for at, code in enumerate(codes)))
    found = fit(text, reasons="reason,cause\ne1*,Electrical\nW1,starved\n007,Blade\nE999,ignore")
    fitted = dict(zip(found["causes"]["cause"], found["causes"]["fitted_as"], strict=True))
    assert fitted == {"E101": "Electrical", "E102": "Electrical", "007": "Blade", "NA": "NA"}
    assert "'E999' applies to no row" in found["warnings"]


def test_a_stop_that_was_closed_late_is_pointed_out(fit):
    text = busy_days([2, 3, 4, 5]) + "\nSaw,jam,2026-02-03 21:50,2026-02-05 12:00"
    assert "row 130: this 'jam' at Saw lasts" in fit(text, shifts=SHIFTS)["warnings"]


def test_a_slip_in_a_year_is_pointed_out(fit):
    text = busy_days([2]) + "\nSaw,jam,2062-02-02 08:00,2062-02-02 08:05"
    assert "to 2062-02-02 08:00 (row 34)" in fit(text)["warnings"]


def test_a_duration_tells_on_which_day_a_stop_ends(fit):
    text = "machine,reason,date,start,end,minutes\nSaw,motor,2026-02-06,21:00,07:00,3480"
    assert fit(text, shifts=SHIFTS)["minutes"] == {("Saw", "motor"): (1, 120)}


def test_check_shows_how_a_log_is_read(linewright, examples):
    found = json.loads(linewright("check", examples / "stop_log_export.csv", "--json").stdout)
    assert (found["read_as"], found["columns"]["station"]) == ("stop log", "Work Center")
