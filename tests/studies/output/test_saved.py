import json
import math
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from studies.output.files.saved import SAVED, load_result, to_saved
from studies.output.report.page import report_html

# This file must never change: results that were saved in this form must always open.
FORMAT_1 = Path(__file__).parent / "format_1"


def test_a_result_comes_back_whole(everything, tmp_path):
    (tmp_path / SAVED).write_bytes(to_saved(everything))
    loaded = load_result(tmp_path)
    pd.testing.assert_frame_equal(loaded.table, everything.table, check_exact=True)
    assert loaded.lines == everything.lines and loaded.headline == everything.headline
    assert loaded.charts[0].marks == everything.charts[0].marks
    assert report_html(loaded) == report_html(everything)


def test_a_table_of_one_row_or_none_comes_back(everything, tmp_path):
    for rows in (0, 1):
        result = replace(everything, table=everything.table.head(rows), headline={})
        (tmp_path / SAVED).write_bytes(to_saved(result))
        assert report_html(load_result(tmp_path)) == report_html(result)


def test_report_draws_the_same_page_far_from_the_inputs(front, linewright, tmp_path):
    moved = shutil.copytree(front[1], tmp_path / "moved")
    (moved / "report.html").unlink()
    answer = linewright("report", "moved", "--json")
    assert json.loads(answer.stdout)["report"] == str(Path("moved/report.html"))
    assert {p.name: p.read_bytes() for p in moved.iterdir()} == {
        p.name: p.read_bytes() for p in front[1].iterdir()
    }


def test_report_leaves_a_file_of_the_user_alone(linewright, tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "old")
    (folder / "report.html").write_text("mine", encoding="utf-8")
    answer = linewright("report", "old")
    assert answer.exit_code == 2 and "did not write it" in answer.stderr
    assert (folder / "report.html").read_text(encoding="utf-8") == "mine"


def test_format_1_opens():
    result = load_result(FORMAT_1)
    assert result.table["lead_time_h"].tolist() == [0.25, math.inf]
    assert result.lines["today"].stations[0].buffer == math.inf
    assert result.designs.stations["machines"].tolist() == [1, 2, 2, 2]
    assert b"Add a mill." in report_html(result)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda text: text[:500], "damaged"),
        (lambda text: "[]", "damaged"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: text.replace('"cycle_time": 50', '"cycle_time": -1'), "damaged"),
        (lambda text: text.replace('"x": "machines"', '"x": "gone"'), "damaged"),
        (lambda text: text.replace("[0, 0, 1, 1]", "[0, 0, 0, 0]"), "damaged"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "Upgrade Linewright"),
    ],
)
def test_unreadable_results_get_a_message(linewright, tmp_path, edit, cause):
    text = edit((FORMAT_1 / SAVED).read_text(encoding="utf-8"))
    (tmp_path / SAVED).write_text(text, encoding="utf-8")
    answer = linewright("report", ".")
    assert answer.exit_code == 2 and cause in answer.stderr and SAVED in answer.stderr


def test_a_folder_without_results_gets_a_message(linewright):
    assert f"there is no {SAVED}" in linewright("report", ".").stderr
    assert "not a folder" in linewright("report", "elsewhere").stderr
