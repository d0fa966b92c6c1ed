"""One set of stops, in the forms that systems export."""

import datetime

import pandas as pd
import pytest
import xlsxwriter

from evaluators import InputError, Line, Station
from studies.analyses.fitting.fit import fit_log
from studies.formats.logs.columns import is_stop_log
from studies.formats.logs.history import read_log
from studies.formats.logs.stamps import DateOrderError
from studies.formats.tables.sources import long_tables

STOPS = [
    (station, cause, datetime.datetime(2026, 2, *start), datetime.timedelta(minutes=minutes))
    for station, cause, start, minutes in [
        ("Saw", "jam", (3, 6, 5, 0), 1.5),
        ("Mill", "motor", (3, 12, 10, 30), 45),
        ("Saw", "jam", (4, 23, 58, 0), 4),
        ("Saw", "blade", (13, 0, 20, 0), 12.25),
    ]
]
MINUTES = {("Saw", "jam"): (2, 5.5), ("Mill", "motor"): (1, 45), ("Saw", "blade"): (1, 12.25)}


def log(header, row):
    def cells(station, cause, start, length):
        seconds = length.total_seconds()
        times = {"a": start, "b": start + length, "sec": seconds, "min": seconds / 60}
        comma = str(seconds / 60).replace(".", ",")
        unix = start.replace(tzinfo=datetime.UTC).timestamp()
        return {"s": station, "c": cause, "t": length, "comma": comma, "unix": unix, **times}

    return "\n".join([header, *(row.format(**cells(*stop)) for stop in STOPS)])


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y-%m-%dT%H:%M:%S+05:30",
        "%d.%m.%Y %H:%M:%S",
        "%d/%m/%y %H.%M.%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%d-%m-%Y %H:%M:%S",
        "%Y/%m/%d %H:%M:%S",
        "%d-%b-%y %H:%M:%S",
        "%a %b %d %H:%M:%S %Y",
        "%A, %B %d, %Y %I:%M:%S %p",
        "mar. %d févr. %Y %H:%M:%S",
        "%H:%M:%S %d/%m/%Y",
        "%Y年%m月%d日 %H時%M分%S秒",
        "%Y%m%d%H%M%S",
        "%Y%m%dT%H%M%S",
    ],
)
def test_local_dates(fit, form):
    found = fit(log("station;cause;start;end", f"{{s}};{{c}};{{a:{form}}};{{b:{form}}}"))
    assert found["minutes"] == MINUTES
    assert "from 2026-02-03 to 2026-02-13" in found["result"].summary[0]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Datum;Uhrzeit;Anlage;Störgrund;Dauer [min]", "{a:%d.%m.%Y};{a:%T};{s};{c};{comma}"),
        ("Date,From,To,Asset,Fault", "{a:%F},{a:%T},{b:%T},{s},{c}"),
        (
            "Start Date,Start Time,End Date,End Time,Op,Reason",
            "{a:%F},{a:%T},{b:%F},{b:%T},{s},{c}",
        ),
        ("Poste\tMotif d'arrêt\tDébut\tDurée", "{s}\t{c}\t{a}\t{t}"),
        ("Máquina,Motivo,Fecha inicio,Fecha fin", "{s},{c},{a},{b}"),
        ("工位,停机原因,开始时间,结束时间", "{s},{c},{a},{b}"),
        ("EQUIPMENT_ID,REASON_DESC,EVENT_TS,DURATION_SEC", "{s},{c},{unix:.0f},{sec}"),
        ("Machine,Reason,Stopped,Restarted", "{s},{c},{a},{b}"),
        ("Machine,Reason,Start Time,Stop Time", "{s},{c},{a},{b}"),
        ("Machine,Reason,Date,Time,Downtime", "{s},{c},{a:%Y%m%d},{a:%H%M%S},{min} min"),
        ("Line,Station,Shift,Operator,Reason,Time,Minutes", "L1,{s},A,Kim,{c},{a},{min}"),
        ("Station,Reason Code,Reason Text,Status,Start,End", "{s},7,{c},Cleared,{a},{b}"),
        ("Station,Category,Reason,Start,End", "{s},Unscheduled,{c},{a},{b}"),
        ("Station,Group,Reason,Start,End,Length", "{s},Production,{c},{a},{b},{min}"),
        ("Downtime report\nFrom,2026-02-01\n\nStation,Reason,Start,End", "{s},{c},{a},{b}"),
        ("Machine Type,Equipment,Reason,End,Duration (s)", "CNC,{s},{c},{b},{sec}"),
        ("Event ID,Station,Reason,Date,Time,Seconds", "45001,{s},{c},{a:%F},{a:%T},{sec}"),
        ("Paikka,Mikä,Aika 2,Aika 1", "{s},{c},{b},{a}"),
    ],
)
def test_headers_and_layouts(fit, header, row):
    assert fit(log(header, row))["minutes"] == MINUTES


def test_a_guess_from_the_cells_is_said_and_can_be_overruled(fit):
    text = log("x,y,start,end", "{c},{s},{a},{b}")
    assert "'x' is read as station" in fit(text)["warnings"]
    assert fit(text, columns={"station": "y"})["minutes"] == MINUTES


def test_the_line_names_the_stations_of_logged_machines():
    frame = pd.DataFrame([(f"{s.upper()}-1", c, a, t) for s, c, a, t in STOPS])
    frame.columns = ["Asset", "Reason", "Start", "Duration"]
    stations = read_log(frame, Line([Station("Saw", 60), Station("Mill", 60)])).history.stations
    assert {name: len(own.stops) for name, own in stations.items()} == {"Saw": 3, "Mill": 1}


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1), [5, 0, 7, 2, 3, 6, 1, 4]])
def test_changes_of_state_in_any_order(fit, order):
    rows = []
    for station, cause, start, length in STOPS:
        rows += [f"{start},{station},Down,{cause}", f"{start + length},{station},Running,{cause}"]
    rows = pd.Series(rows).iloc[order]
    found = fit("\n".join(["Timestamp,Machine,State,Reason", *rows]))
    assert (found["minutes"], found["rows"]["running"]) == (MINUTES, 4)


def test_two_changes_in_one_second_do_not_leave_a_machine_down(fit):
    rows = ["10:00:00,Running", "09:00:00,jam", "12:00:00,Running", "08:00:00,Running"]
    rows += ["09:00:00,Running", "11:59:00,jam"]
    for shuffled in (rows, rows[::-1]):
        text = "\n".join(["Machine,Time,State", *(f"Saw,2026-02-03 {row}" for row in shuffled)])
        assert fit(text)["minutes"] == {("Saw", "jam"): (2, 1)}


def test_a_workbook_with_dates_times_and_other_sheets(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "log.xlsx") as book:
        book.add_worksheet("Notes").write_row(0, 0, ["Exported for", "the line"])
        sheet = book.add_worksheet("Stops")
        sheet.write_row(2, 1, ["Station", "Reason", "Date", "Start", "Duration"])
        day, clock = (book.add_format({"num_format": f}) for f in ("dd/mm/yy", "[h]:mm:ss"))
        for row, (station, cause, start, length) in enumerate(STOPS, 3):
            sheet.write_row(row, 1, [station, cause])
            sheet.write(row, 3, start.date(), day)
            sheet.write_row(row, 4, [start.time(), length], clock)
        sheet.write_row(7, 1, ["Saw", "jam", "soon", "", ""])
    with pytest.warns(match="sheet 'Stops', row 8"):
        table = fit_log(path).table
    found = {(r.station, r.cause): (r.stops, round(60 * r.down_h, 3)) for r in table.itertuples()}
    assert (found, is_stop_log(path)) == (MINUTES, True)


def test_a_workbook_with_starts_and_ends(tmp_path):
    rows = [(station, cause, start, start + length) for station, cause, start, length in STOPS]
    frame = pd.DataFrame(rows, columns=["Station", "Reason", "Start", "End"])
    frame.to_excel(tmp_path / "log.xlsx", index=False, engine="xlsxwriter")
    for source in (tmp_path / "log.xlsx", frame):
        assert (60 * fit_log(source).table["down_h"]).tolist() == pytest.approx([45, 12.25, 5.5])


def test_it_asks_where_day_and_month_could_be_either(fit):
    text = (
        "station,cause,start,duration_min\nSaw,jam,03/02/2026 08:00,1\nSaw,jam,04/02/2026 07:59,1"
    )
    with pytest.raises(DateOrderError, match="--dates dmy"):
        fit(text)
    assert fit(text, dates="dmy")["scheduled_hours"] == 24
    assert fit(text, dates="mdy")["scheduled_hours"] == 31 * 24


def test_a_line_table_is_no_log(examples):
    priced = {"Anlage": ["Saw"], "Takt (s)": [60], "Preis": [45000.5], "Baujahr": ["2019-04-01"]}
    assert not is_stop_log(pd.DataFrame(priced))
    assert is_stop_log(examples / "stop_log_export.csv")
    assert not any(is_stop_log(examples / name) for name in ("stop_log_line.csv", "none.csv"))


HEADER = "station,cause,start,end\n"
ROW = "Saw,jam,2026-02-03 08:00,2026-02-03 08:05\n"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "there is nothing in it"),
        (HEADER, {}, "no rows under the header"),
        (ROW * 2, {}, "no row names the columns"),
        ("station,cycle_time_s\nSaw,60", {}, "no column 'start'"),
        ("station,cause,start,end\nSaw,jam,08:00,08:05", {}, "no column 'date'"),
        ("station,cause,start\nSaw,jam,2026-02-03 08:00", {}, "none of its states means running"),
        ("station,cause,start,duration\nSaw,jam,2026-02-03 08:00,5", {}, "--time-unit"),
        (HEADER + ROW * 9 + "Saw,jam,2026-02-30 08:00,\n" * 4, {}, "row 11: start '2026-02-30"),
        (HEADER + "Saw,jam,13/01/2026 8:00,\nSaw,jam,01/14/2026 8:00,", {}, "one form of date"),
        (HEADER + ROW + 'Saw,"jam,2026-02-03 09:00,\n' + ROW, {}, "row 3: a cell in quotes"),
        (HEADER + ROW, {"shifts": "Sat 06:00-14:00"}, "none of that is scheduled time"),
        (HEADER + ROW, {"shifts": "Mon-Fry 06:00-14:00"}, "'fry' is not a day"),
        (HEADER + ROW, {"time_zone": "Europe/Berlim"}, "Did you mean 'Europe/Berlin'"),
        (HEADER + ROW, {"columns": {"cause": "Why"}}, "no column 'Why'"),
        (HEADER + ROW, {"line": Line([Station("OP10", 60)])}, "none of its stations"),
        (HEADER + ROW, {"parts": 0}, "--parts is 0"),
    ],
)
def test_a_bad_log_is_refused_with_its_cure(fit, text, options, message):
    with pytest.raises(InputError, match=message):
        fit(text, **options)


def test_a_log_past_the_limit_is_refused(fit, monkeypatch):
    monkeypatch.setattr(long_tables, "MAX_LONG_ROWS", 100)
    with pytest.raises(InputError, match="limit of 100"):
        fit(HEADER + ROW * 200)
