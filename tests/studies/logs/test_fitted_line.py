"""Logs from an independent simulator, whose true line is known."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks import stop_log_cases as cases
from evaluators import Cause, Line, Station
from evaluators.fitting.lines import fit_history
from studies import read_line
from studies.analyses.fitting import validation
from studies.formats.logs.history import read_log

TOOLS = Cause(cause="tool change", mtbf_parts=40, mtbf_cv=0, mttr=200, mttr_cv=0)
TRUE = Line(
    [
        Station("Saw", 45, buffer=2, cause="jam", mtbf=1500, mttr=60),
        Station("Turn", 120, machines=2, buffer=3, further_causes=(TOOLS,)),
        Station("Test", 55, cause="fault", mtbf=9000, mttr=500, mttr_cv=0.5),
    ]
)
BARE = cases.without_stops(TRUE)
PARTS, LOG = cases.run(TRUE, 3 * cases.WEEK, seed=1)


@pytest.fixture(autouse=True)
def _short_simulations(monkeypatch):
    monkeypatch.setattr(validation, "_MOST_WORK", 1e6)


def fitted(tmp_path, log, form="plain", parts=None, line=BARE, **export):
    (tmp_path / "log.csv").write_text(cases.exported(log, form, **export), encoding="utf-8")
    history = read_log(tmp_path / "log.csv", line, shifts=cases.SHIFTS).history
    return fit_history(history, line, parts)


@pytest.mark.parametrize(
    ("form", "parts", "shortest_wait", "basis"),
    [
        ("plain", PARTS, 300, "parts"),
        ("durations", None, 300, "model"),
        ("split", None, 300, "model"),
        ("states", None, 0, "waits"),
    ],
)
def test_times_between_stops_are_in_processing_time(tmp_path, form, parts, shortest_wait, basis):
    fit = fitted(tmp_path, LOG, form, parts, shortest_wait=shortest_wait)
    saw, turn, test = fit.line.stations
    jams = LOG[LOG["cause"] == "jam"]
    assert (fit.basis, fit.seconds) == (basis, 3 * cases.WEEK)
    assert saw.observed_stops == pytest.approx(len(jams), abs=2)
    # The saw waits for a third of its time, so the clock would give half as much again.
    assert saw.mtbf == pytest.approx(PARTS * 45 / len(jams), rel=0.02)
    assert saw.mttr == pytest.approx((jams["end"] - jams["start"]).mean(), rel=0.01)
    assert (saw.mtbf_cv, saw.mttr_cv, test.mtbf_cv) == (None, None, None)
    assert (turn.mtbf_parts, turn.mttr) == pytest.approx((40, 200), rel=0.02)
    assert (turn.mtbf_cv, turn.mttr_cv) == (0, 0)
    assert test.mttr_cv == pytest.approx(0.5, abs=0.12)


def test_a_tool_change_is_regular_though_the_log_names_no_machine(tmp_path):
    turn = fitted(tmp_path, LOG.assign(machine=""), parts=PARTS).line.stations[1]
    assert (turn.mtbf_parts, turn.mtbf_cv) == (pytest.approx(40, rel=0.01), 0)


def test_a_stop_by_the_clock_is_counted_on_the_clock(tmp_path):
    starts = np.arange(30) * 8 * 3600.0 + 600
    cleaning = {"station": "Wash", "machine": "Wash", "cause": "cleaning", "start": starts}
    faults = LOG[LOG["cause"] == "fault"].assign(station="Wash", machine="Wash")
    log = pd.concat([pd.DataFrame(cleaning | {"end": starts + 900}), faults], ignore_index=True)
    (wash,) = fitted(tmp_path, log, line=Line([Station("Wash", 60)])).line.stations
    (row,) = (row for row in wash.causes if row.cause == "cleaning")
    assert (row.time_mtbf + row.time_mttr, row.time_mtbf_cv) == (
        pytest.approx(8 * 3600, rel=0.04),
        0,
    )


def test_rare_codes_are_pooled_and_no_downtime_is_lost(tmp_path):
    log = LOG[LOG["cause"] == "jam"]
    log = log.assign(cause=[f"E{at % 150}" if at % 2 else "jam" for at in range(len(log))])
    saw = fitted(tmp_path, log, parts=PARTS).line.stations[0]
    assert {row.cause for row in saw.causes} == {"jam", "other"}
    down = sum(row.observed_stops * row.mttr for row in saw.causes)
    assert down == pytest.approx((log["end"] - log["start"]).sum(), rel=0.002)


def test_the_model_is_trusted_where_it_is_right(fit):
    found = fit(cases.exported(LOG, "states", 0), BARE, shifts=cases.SHIFTS, parts=PARTS)
    assert (found["trusted"], found["warnings"], len(found["drifts"])) == (True, "", 0)
    assert found["throughput_per_hour"] == pytest.approx(PARTS / 240, rel=0.007)
    shares = found["stations"]
    for wait in ("starved", "blocked"):
        logged, modelled = (shares[f"{side}_{wait}_share"].tolist() for side in ("logged", "model"))
        assert logged == pytest.approx(modelled, abs=0.01)
    assert found["data_uncertainty"]["cause"][0] == "fault"
    assert found["weeks_to_halve"] == pytest.approx(9, rel=0.1)


@pytest.mark.parametrize(("cycle_time", "hint"), [(100, "may run slower"), (135, "would take")])
def test_a_wrong_cycle_time_is_found(fit, cycle_time, hint):
    line = BARE.with_station("Turn", cycle_time=cycle_time)
    found = fit(cases.exported(LOG, "states", 0), line, shifts=cases.SHIFTS, parts=PARTS)
    assert found["trusted"] is False and "cannot be trusted" in found["result"].summary[1]
    assert (
        found["where_to_look"][0].startswith("Look at Turn") and hint in found["where_to_look"][0]
    )


def test_a_drift_is_named(fit):
    is_thinned = (LOG["cause"] == "jam") & (LOG["start"] < 1.5 * cases.WEEK) & (LOG.index % 3 > 0)
    found = fit(cases.exported(LOG[~is_thinned], "plain"), shifts=cases.SHIFTS)
    assert found["drifts"][["station", "cause"]].to_numpy().tolist() == [["Saw", "jam"]]


def test_a_starved_first_station_is_pointed_out_and_can_be_made_a_cause(fit):
    text = cases.exported(LOG.replace({"cause": {"jam": "No parts"}}), "plain")
    found = fit(text, BARE, shifts=cases.SHIFTS, parts=PARTS)
    assert "Saw is starved" in found["warnings"] and ("Saw", "No parts") not in found["minutes"]
    assert found["where_to_look"][0].startswith("Look at Saw")
    mapped = fit(text, shifts=cases.SHIFTS, reasons="reason,cause,station\nNo parts,Supply,Saw")
    assert "Supply" in mapped["fits"]["cause"].tolist()


@pytest.mark.parametrize("out", ["fitted.csv", "fitted.xlsx"])
def test_reasons_stay_text_in_every_output(linewright, out):
    texts = {"jam": "=1+1<script>x</script>", "fault": "007", "tool change": "Total"}
    Path("log.csv").write_text(cases.exported(LOG.replace({"cause": texts}), "plain"), "utf-8")
    Path("line.csv").write_text("station,machines,ct_s\nSaw,1,45\nTurn,2,120\nTest,1,55", "utf-8")
    words = ["fit", "log.csv", "--line", "line.csv", "--shifts", cases.SHIFTS, "--json"]
    found = json.loads(linewright(*words, "--out", out, "--report", "fit.html").stdout)
    assert {row["cause"] for row in found["causes"]} == set(texts.values())
    assert [station.cause for station in read_line(out).stations] == [
        texts[c] for c in ("jam", "tool change", "fault")
    ]
    assert b",=1+1" not in Path(out).read_bytes()
    assert b"<script>x" not in Path("fit.html").read_bytes()


def test_out_replaces_only_its_own_file(linewright, examples):
    log = examples / "stop_log_export.csv"
    Path("mine.csv").write_text("kept", encoding="utf-8")
    refused = linewright("fit", log, "--out", "mine.csv")
    assert (refused.exit_code, Path("mine.csv").read_text(encoding="utf-8")) == (2, "kept")
    for shifts in ("24/7", cases.SHIFTS):
        assert linewright("fit", log, "--shifts", shifts, "--out", "causes.csv").exit_code == 0
    assert pd.read_csv("causes.csv")["stops"].sum() == 640


def test_the_example_ships_the_line_that_its_command_writes(linewright):
    linewright("new", ".", "--example", "stop_log")
    files = [f"--{option}=stop_log_{option}.csv" for option in ("line", "reasons")]
    words = ["fit", "stop_log_export.csv", *files, "--shifts", cases.SHIFTS, "--parts", 18697]
    assert linewright(*words, "--out", "again.csv").exit_code == 0
    assert read_line("again.csv") == read_line("stop_log_fitted.csv")
    assert linewright("fit", "stop_log_export.csv", "--out", "stop_log_fitted.csv").exit_code == 0
