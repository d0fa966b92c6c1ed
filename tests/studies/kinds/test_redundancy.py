import json
import math

import pandas as pd
import pytest

from evaluators.errors import InputError, LinewrightWarning
from studies import run_study

PUMPS = "stage,option,reliability,cost,Weight (kg)\npump,small,0.9,2,3\nvalve,plain,0.8,1,1\n"
REPAIRED = "stage,mtbf (h),mttr (h),cost\npump,90,10,1\n"


@pytest.fixture
def study(tmp_path):
    def write(keys, components=PUMPS):
        (tmp_path / "parts.csv").write_text(components, encoding="utf-8")
        path = tmp_path / "study.toml"
        text = f'format = 1\nkind = "redundancy"\ncomponents = "parts.csv"\n{keys}\n'
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.mark.parametrize(
    ("weight", "mixed", "published"), [(159, "true", 0.954565), (170, "false", 0.970015)]
)
def test_fyffes_published_optima(study, examples, linewright, tmp_path, weight, mixed, published):
    keys = f"max_per_stage = 8\nmix_options = {mixed}\n[limits]\ncost = 130\nweight = {weight}"
    path = study(keys, (examples / "fyffe_components.csv").read_text(encoding="utf-8"))
    figures = json.loads(linewright("run", path, "--out", "out", "--json").stdout)
    assert (round(figures["reliability"], 6), figures["proven_optimal"]) == (published, True)
    design = pd.read_csv(tmp_path / "out" / "redundancy.csv").merge(pd.read_csv("parts.csv"))
    fails = ((1 - design["reliability"]) ** design["count"]).groupby(design["stage"]).prod()
    assert (1 - fails).prod() == pytest.approx(figures["reliability"], rel=1e-12)
    assert design["count"] @ design["weight"] == figures["totals"]["weight"] <= weight


def test_a_target_gives_the_cheapest_design_and_the_front_begins_there(study):
    result = run_study(study("target = 0.98\nfront = true\nmax_per_stage = 4"))
    assert result.table["count"].tolist() == [2, 3]
    assert result.figures["reliability"] == pytest.approx(0.99 * 0.992)
    assert result.tables["front"]["cost"].tolist() == [7, 8, 9, 10, 12]


@pytest.mark.parametrize(
    ("keys", "figure", "expected"),
    [
        ("", "availability", 1 - 0.1**3),
        ("required = 2", "availability", 0.9**3 + 3 * 0.81 * 0.1),
        ('standby = "cold"', "availability", 1 - 1 / (6 * 9**3 + 6 * 9**2 + 3 * 9 + 1)),
        ('mission_time = "90 h"', "reliability", 1 - (1 - math.exp(-1)) ** 3),
        ('mission_time = "90 h"\n[stages.pump]\nstandby = "cold"', "reliability", 2.5 / math.e),
    ],
)
def test_components_given_by_their_times(study, keys, figure, expected):
    result = run_study(study(f"{keys}\n[limits]\ncost = 3", REPAIRED))
    assert result.figures[figure] == pytest.approx(expected, rel=1e-12)


def test_limits_that_no_design_meets_give_status_3_and_the_least_of_each(study, linewright):
    run = linewright("run", study("[limits]\ncost = 9\nweight = 3"))
    assert run.exit_code == 3
    assert "limit on weight 3. Any design needs at least cost 3 and weight 4." in run.stderr


@pytest.mark.parametrize("step", [2, 3, 9])
def test_ctrl_c_gives_the_best_so_far_and_resume_repeats_nothing(
    study, examples, tmp_path, monkeypatch, step
):
    monkeypatch.setattr("optimizer.redundancy_allocation.allocation._FULL_MERGE", 0)
    keys = "front = true\nmax_per_stage = 4\n[limits]\ncost = 42\nweight = 100"
    path = study(keys, (examples / "fyffe_components.csv").read_text(encoding="utf-8"))

    def run(stop_at=None, **how):
        steps = []

        def progress(*told):
            steps.extend([] if told[0].startswith("Listing") else [told])
            if len(steps) == stop_at and told[0] != "Writing the results":
                raise KeyboardInterrupt

        return run_study(path, progress=progress, **how), len(steps)

    (whole, steps), (stopped, _) = run(), run(step, out=tmp_path / "out")
    assert json.loads((tmp_path / "out" / "result.json").read_bytes())["partial"]
    assert stopped.figures["reliability"] <= whole.figures["reliability"] * (1 + 1e-12)
    assert stopped.figures["bound"] >= whole.figures["reliability"] * (1 - 1e-12)
    assert stopped.figures["totals"]["cost"] <= 42
    assert not stopped.figures.get("front_complete")
    resumed, more = run(out=tmp_path / "out", resume=True)
    assert resumed.tables["front"].equals(whole.tables["front"])
    assert (resumed.summary, resumed.partial) == (whole.summary, False)
    assert more <= steps - (step - 3)


def test_a_catalogue_of_thousands_of_options_takes_little_memory(study):
    rows = "".join(f"pump,p{n},{0.5 - n * 1e-5},{2 + n}\n" for n in range(3000))
    path = study(
        "max_per_stage = 100\n[limits]\ncost = 9", f"stage,option,reliability,cost\n{rows}"
    )
    assert run_study(path).figures["reliability"] == pytest.approx(1 - 0.5**4)
    rows = "".join(f"pump,p{n},{0.5 + n * 1e-5},{2 + n}\n" for n in range(3000))
    path = study(
        "max_per_stage = 100\n[limits]\ncost = 9", f"stage,option,reliability,cost\n{rows}"
    )
    with pytest.raises(InputError, match="3,000 options that could be the best, and at most 500"):
        run_study(path)


def test_the_default_size_of_a_stage_warns_when_it_binds(study):
    with pytest.warns(LinewrightWarning, match="stage pump holds 8"):
        run_study(study("[limits]\ncost = 50", REPAIRED))


@pytest.mark.parametrize(
    ("keys", "components", "message"),
    [
        ("", PUMPS, "nothing holds the design back"),
        ("target = 99", PUMPS, "target"),
        ("[limits]\nwieght = 5", PUMPS, "Did you mean 'weight'"),
        ("[limits]\nreliability = 0.9", PUMPS, "write target = 0.9"),
        ("target = 0.9\n[stages.pmp]\nrequired = 2", PUMPS, "Did you mean 'pump'"),
        ("target = 0.9\nrequired = 3\nmax_per_stage = 2", PUMPS, "needs 3 working"),
        ('target = 0.9\nmeasure = "availability"', PUMPS, "row 2: availability needs mtbf"),
        ('target = 0.9\nmeasure = "reliability"', REPAIRED, "mission_time"),
        ("target = 0.9", PUMPS + "pump,small,0.5,1,1\n", "row 4: stage pump has the option small"),
        ("[limits]\nweight = 9", PUMPS + "pump,big,0.5,1,\n", "row 4: weight is empty"),
        ("[limits]\nweight = 9", PUMPS + "pump,big,0.5,1,-1\n", "row 4: weight is -1"),
        ("target = 0.9", PUMPS + "Pump,big,0.5,1,1\n", "row 4: the stage 'Pump' is nearly 'pump'"),
        ("target = 0.9", "stage,reliability,cost,k\npump,0.9,1,2\n", "column k is a rule"),
        ("target = 0.9", PUMPS + "pump,big,0,1,1\n", "row 4: reliability is 0"),
    ],
)
def test_bad_input_is_refused(study, keys, components, message):
    with pytest.raises(InputError, match=message):
        run_study(study(keys, components))
