import signal
import zipfile

import pandas as pd
import pytest

from evaluators import InputError, LinewrightWarning
from studies import run_study


@pytest.fixture
def scan(tmp_path):
    def run(text):
        study = tmp_path / "study.toml"
        study.write_text(f'format = 1\nkind = "shared_spare"\n{text}', encoding="utf-8")
        return run_study(study)

    return run


def alike(failure, repair, most=30):
    return f"""max_machines = {most}
    [machine]
    failure_rate = "{failure} /h"
    repair_rate = "{repair} /h"
    cycle_time = "0.05 h"
    """


@pytest.mark.parametrize(
    ("failure", "repair", "first", "tenth"),
    [
        (0.2, 5, 3.84615384615385, 21.2244897959184),
        (0.25, 4, 5.88235294117647, 25.1479289940828),
        (0.3, 3, 9.09090909090909, 27.5),
    ],
)
def test_figures_7_to_9_of_swic_and_mazurek(scan, failure, repair, first, tenth):
    gains = scan(alike(failure, repair)).table["gain_percent"]
    assert gains[0] == pytest.approx(first, abs=1e-14, rel=0)
    assert gains[9] == pytest.approx(tenth, abs=1e-13, rel=0)


@pytest.mark.parametrize(
    ("failure", "by_percent", "percent", "by_parts"),
    [(0.35, 9, 27.90, 5), (0.30, 10, 27.50, 6), (0.25, 12, 27.08, 7)],
)
def test_both_optima_of_figure_11(scan, failure, by_percent, percent, by_parts):
    figures = scan(alike(failure, 3)).figures
    assert figures["best_machines_percent"] == by_percent
    assert round(figures["best_gain_percent"], 2) == percent
    assert figures["best_machines_per_hour"] == by_parts


def test_a_spare_that_can_fail_makes_a_queue_with_two_places(scan):
    table = scan("spares_fail = true\n" + alike(0.3, 3, 1000)).table
    load = table["machines"].to_numpy() / 10
    assert list(table["availability"]) == pytest.approx((1 + load) / (1 + load + load**2))


def test_an_optimum_at_the_end_of_the_scan_is_doubted(scan):
    with pytest.warns(LinewrightWarning, match="Raise max_machines"):
        scan(alike(0.3, 3, 8))


def test_unlike_machines_are_added_in_the_order_of_their_table(scan, tmp_path):
    rows = "station,cycle_time_h,mtbf_h,mttr_h\nA,0.1,10,1\nB,0.2,5,2\n"
    (tmp_path / "line.csv").write_text(rows, encoding="utf-8")
    table = scan('line = "line.csv"').table
    assert list(table["gain_per_hour"]) == pytest.approx([10 / 11, 5 * (1.5 / 1.58 - 1 / 1.5)])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("max_machines = 3", "either a table"),
        (alike(0, 3), "failure_rate is 0"),
        (alike(1, 3) + 'mtbf = "1 h"', "exactly one of mtbf and failure_rate"),
        ("repairers = 0\n" + alike(1, 3), "repairers is 0"),
    ],
)
def test_bad_settings_are_refused(scan, text, words):
    with pytest.raises(InputError, match=words):
        scan(text)


@pytest.mark.parametrize(("interrupt", "rows"), [(False, 2000), (True, 1429)])
def test_ctrl_c_while_writing_cuts_only_the_workbook_short(tmp_path, interrupt, rows):
    machine = 'machine = { mtbf = "100 h", mttr = "1 h", cycle_time = "60 s" }'
    text = f'format = 1\nkind = "shared_spare"\nmax_machines = 2000\n{machine}'
    (tmp_path / "long.toml").write_text(text, encoding="utf-8")

    def progress(task, done, total):
        if interrupt and task == "Writing the results":
            signal.raise_signal(signal.SIGINT)

    out = tmp_path / "out"
    assert not run_study(tmp_path / "long.toml", out, progress=progress).partial
    assert len(pd.read_csv(out / "shared_spare.csv")) == 2000
    with zipfile.ZipFile(out / "results.xlsx") as book:
        assert book.read("xl/worksheets/sheet2.xml").count(b"<row ") == 1 + rows
