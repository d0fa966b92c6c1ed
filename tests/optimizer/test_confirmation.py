import pytest

from evaluators import Line, LinewrightWarning, Station
from optimizer.confirmation.simulator import confirm, simulate_all

# With n slots these make (n + 2) / (n + 3) parts an hour.
LINES = [
    Line([Station("A", 3600, cycle_cv=1, buffer=n), Station("B", 3600, cycle_cv=1)]) for n in (1, 2)
]


@pytest.mark.filterwarnings("error")
def test_sound_figures_pass_in_silence_after_runs_of_one_length():
    first, second = confirm(LINES, [0.75, 0.8], ["one", "two"], precision=0.004)
    assert first.parts == second.parts
    assert first.half_width_95 < 0.006 * 0.75
    gain, half_width = second.gain_over(first)
    assert gain == pytest.approx(0.05, abs=2 * half_width)


def test_only_a_design_that_is_off_is_named():
    with pytest.warns(LinewrightWarning, match="more than 3 %: flattered") as caught:
        confirm(LINES, [0.75 * 1.05, 0.8 * 1.015], ["flattered", "fair"])
    assert "fair" not in str(caught[0].message)


def test_equal_lines_are_simulated_once():
    def executor(work, items):
        assert items == LINES
        return map(work, items)

    runs = simulate_all([*LINES, LINES[0]], 1000, executor=executor)
    assert runs[0] is runs[2]
