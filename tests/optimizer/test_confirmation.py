import pytest

from evaluators import Line, LinewrightWarning, Station
from optimizer.confirmation.rule import Verdict, clearly_better
from optimizer.confirmation.simulator import Simulator

# With n slots these make (n + 2) / (n + 3) parts per hour.
LINES = [
    Line([Station("A", 3600, cycle_cv=1, buffer=n), Station("B", 3600, cycle_cv=1)]) for n in (1, 2)
]


@pytest.mark.filterwarnings("error")
def test_sound_figures_pass_in_silence_after_runs_of_one_length():
    first, second = Simulator(precision=0.004).confirm(LINES, [0.75, 0.8], ["one", "two"])
    assert first.parts == second.parts
    assert first.half_width_95 < 0.006 * 0.75
    gain, half_width = second.gain_over(first)
    assert gain == pytest.approx(0.05, abs=2 * half_width)


def test_only_a_design_that_is_off_is_named():
    with pytest.warns(LinewrightWarning, match="more than 3 %: flattered") as caught:
        Simulator().confirm(LINES, [0.75 * 1.05, 0.8 * 1.015], ["flattered", "fair"])
    assert "fair" not in str(caught[0].message)


def test_equal_lines_are_simulated_once():
    def executor(work, items):
        assert items == LINES
        return map(work, items)

    runs = Simulator(executor=executor).run([*LINES, LINES[0]], 1000)
    assert runs[0] is runs[2]


def test_a_target_is_met_only_by_the_whole_interval():
    verdicts = [Verdict.of(10, 0.5, target).name for target in (9.4, 9.6, 10.4, 10.6)]
    assert verdicts == ["MET", "LIKELY", "UNLIKELY", "RULED_OUT"]


def test_a_rival_must_gain_more_than_the_noise_of_the_comparison():
    one, two = Simulator().run(LINES, 100_000)
    (twin,) = Simulator(seed=1).run(LINES[:1], 100_000)
    for rival, holder, better in ((two, one, True), (twin, one, False), (one, twin, False)):
        rates = rival.throughput_per_hour, holder.throughput_per_hour
        assert clearly_better(rival, holder, rates) == better
