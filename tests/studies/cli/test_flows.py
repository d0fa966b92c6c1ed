"""What the commands say of products, pallets and assembly, on lines with closed forms."""

import json
from pathlib import Path

import pytest

from evaluators.sensitivity.validity import Accuracy
from studies import run_study
from studies.analyses import accuracy

# A turn is 3 parts of 10 s, 1 of 20 s and two changeovers of 5 s: 4 parts in 60 s, or else in 50 s.
MIX = "station,ct_s,product,batch,changeover_s\nPress,,,,5\nPress,10,lid,3,\nPress,20,cup,1,\n"
# A pallet takes 30 s for a lap, and the stations could take one every 10 s.
LOOP = "station,ct_s,buffer,pallets,return_buffer\nA,10,1,2,2\nB,10,1,,\nC,10,,,\n"
BRANCH = "station,ct_s,buffer,next\nBody,10,2,Join\nCut,25,1,\nBend,20,1,\nJoin,10,,\n"
BOTH = pytest.mark.parametrize("command", [("evaluate",), ("simulate", "--parts", 4000)])


def near(value):
    return pytest.approx(value, rel=0.02)


@BOTH
def test_each_product_and_the_loss_to_changeovers(figures, command):
    found = figures(MIX, *command)
    assert found["products_per_hour"] == near({"lid": 180, "cup": 60})
    assert found["changeover_loss_per_hour"] == near(288 - 240)
    assert found["stations"][0]["changing_over"] == near(1 / 6)
    assert found["losses"][0]["kind"] == "changeovers"


@BOTH
def test_the_wait_for_a_pallet(figures, command):
    found = figures(LOOP, *command)
    assert found["pallet_loops"][0]["waiting_for_pallet"] == near(1 / 3)
    assert (found["losses"][0]["kind"], found["losses"][0]["gain_per_hour"]) == (
        "pallets",
        near(120),
    )


@BOTH
def test_the_branch_that_holds_assembly_back(figures, command):
    found = figures(BRANCH, *command)
    assert [row["branch"] for row in found["assembly"] if row["holds_back"]] == ["Bend"]
    assert found["stations"][-1]["waiting_for_mate"] == near(0.6)
    assert "ends at Bend holds it back" in " ".join(found["summary"])


@BOTH
def test_changeovers_on_the_main_line_starve_the_assembly_station(figures, command):
    table = (
        "station,ct_s,buffer,next,product,batch,changeover_s\nPress,10,2,Join,,,200\n"
        "Press,,,,lid,40,\nPress,,,,cup,40,\nFeed,12,2,,,,\nJoin,9,,,,,\n"
    )
    found = figures(table, *command)
    assert [row["branch"] for row in found["assembly"] if row["holds_back"]] == ["Press"]


def test_what_helps_has_pallets_changeovers_and_batches(figures):
    best = figures(LOOP, "evaluate")["improvements_for_money"][0]
    assert (best["change"], best["gain_per_hour"]) == ("one more pallet", near(120))
    gains = {
        r["change"]: r["gain_per_hour"] for r in figures(MIX, "evaluate")["improvements_for_money"]
    }
    for change in ("changeovers of half the time", "batches twice as long"):
        assert gains[change] == near(4 * 3600 / 55 - 240)


def test_a_full_loop_is_offered_fewer_pallets_and_never_more(figures):
    table = "station,ct_s,cv,buffer,pallets,return_buffer\nA,10,1,3,7,3\nB,10,1,,,\n"
    changes = [row["change"] for row in figures(table, "evaluate")["improvements"]]
    assert [change for change in changes if "pallet" in change] == ["one fewer pallet"]


def test_compare_sets_the_products_side_by_side(figures):
    Path("longer.csv").write_text(MIX.replace(",3,", ",6,").replace(",1,", ",2,"), encoding="utf-8")
    _, longer = figures(MIX, "compare", "longer.csv", "--parts", 4000)["lines"]
    assert longer["throughput_per_hour.cup"] == near(2 * 3600 / 110)
    assert longer["changeover_loss_per_hour"] == near(288 - 8 * 3600 / 110)


def test_a_plain_line_shows_none_of_it(linewright):
    Path("line.csv").write_text("station,ct_s\nA,10\nB,12\n", encoding="utf-8")
    shown = linewright("evaluate", "line.csv", "--verbose").stdout.lower()
    assert [word for word in ("pallet", "product", "changeover", "mating") if word in shown] == []


def test_a_doubtful_line_is_checked_by_simulation(figures, monkeypatch):
    monkeypatch.setattr(accuracy, "expected_error", lambda *_: Accuracy(0.01, 0.05, ("it is odd",)))
    monkeypatch.setattr(accuracy, "_MOST_PARTS", 4000)
    found = figures("station,ct_s\nA,10\nB,12\n", "evaluate")
    assert (found["accuracy"]["doubts"], found["simulated_per_hour"]) == (["it is odd"], near(300))
    assert "it is odd" in found["summary"][1]


@pytest.mark.parametrize(
    ("table", "name", "values", "rates"),
    [
        (MIX, "batch.cup", [1, 3], [240, 6 * 3600 / 100]),
        (MIX, "batch.*", [2], [4 * 3600 / 70]),
        (MIX, "batch_factor", [2], [8 * 3600 / 110]),
        (MIX, "stations.*.changeover", ["0 s"], [288]),
        (MIX, "stations.Press.products.cup.cycle_time", ["32 s"], [200]),
        (LOOP, "stations.*.pallets", [2, 3], [240, 360]),
    ],
)
def test_a_sweep_varies_batches_and_pallets(tmp_path, table, name, values, rates):
    (tmp_path / "line.csv").write_text(table, encoding="utf-8")
    keys = f'format = 1\nkind = "sweep"\nline = "line.csv"\n[[sweep]]\ninput = "{name}"\n'
    (tmp_path / "study.toml").write_text(f"{keys}values = {json.dumps(values)}", encoding="utf-8")
    found = run_study(tmp_path / "study.toml").table
    assert found["throughput_per_hour"].tolist() == near(rates)
