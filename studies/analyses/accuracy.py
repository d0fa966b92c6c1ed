"""How far an analytic result can be trusted, as a part of that result."""

from dataclasses import replace
from typing import Any

from evaluators.errors import InputError, warn
from evaluators.evaluation import SECONDS_PER_PART
from evaluators.figures import Evaluation
from evaluators.model.line import Line
from evaluators.numerals import speed
from evaluators.sensitivity.validity import Accuracy, expected_error
from evaluators.simulation.replications import simulate_quietly
from optimizer.progress import Progress
from studies.output.labels import percent
from studies.result import Result

_SECONDS = 1.5  # nominal, of one core, for the check
_FEWEST_PARTS, _MOST_PARTS = 20_000, 1_000_000
_DOUBTS_TOLD = 2


def accuracy_figures(accuracy: Accuracy) -> dict[str, Any]:
    return {"usual_error": accuracy.usual, "worst_error": accuracy.worst, "doubts": accuracy.doubts}


def doubts_text(doubts: tuple[str, ...]) -> str:
    told = "; ".join(doubt.rstrip(".") for doubt in doubts[:_DOUBTS_TOLD])
    more = f"; and {len(doubts) - _DOUBTS_TOLD} more" * (len(doubts) > _DOUBTS_TOLD)
    return f"This line is outside what the calculation was validated for: {told}{more}."


def with_accuracy(result: Result, line: Line, evaluation: Evaluation, progress: Progress) -> Result:
    """Where there is doubt, a short simulation checks the throughput, and that comes second."""
    accuracy = expected_error(line, evaluation.method)
    figures = {**result.figures, "accuracy": accuracy_figures(accuracy)}
    if evaluation.converged and not accuracy.doubts:
        trust = (
            f"This approximation is usually right to within {100 * accuracy.usual:g} %, "
            f"and rarely {100 * accuracy.worst:g} % off."
            if accuracy.worst
            else "This is exact, since the line is small and all its times are exponential."
        )
        return replace(result, figures=figures, summary=(*result.summary, trust))
    doubt = doubts_text(accuracy.doubts) if accuracy.doubts else "The calculation did not converge."
    checked, verdict = _check(line, evaluation, accuracy, progress)
    answer, *rest = result.summary
    return replace(result, figures=figures | checked, summary=(answer, doubt, verdict, *rest))


def _check(
    line: Line, evaluation: Evaluation, accuracy: Accuracy, progress: Progress
) -> tuple[dict[str, float], str]:
    parts = int(_SECONDS / SECONDS_PER_PART / len(line.stations))
    try:
        run, _ = simulate_quietly(
            line,
            parts=min(max(parts, _FEWEST_PARTS), _MOST_PARTS),
            watch=lambda done, planned: progress("Checking by simulation", done, planned),
        )
    except InputError:  # as where one load is more than a short run
        return {}, "A short simulation cannot check it, so use `linewright simulate`."
    rate, noise = run.throughput_per_hour, run.half_width_95
    error = evaluation.throughput_per_hour - rate
    found = f"A short simulation gives {speed(rate, line.speed_unit, noise)}"
    off = f"{percent(abs(error) / rate)} too {'high' if error > 0 else 'low'}"
    if abs(error) > noise + accuracy.usual * rate:
        warn(f"the calculated throughput is about {off}. Use `linewright simulate` for this line.")
        verdict = f"{found}. Trust that figure: the calculated one is about {off}."
    elif noise > accuracy.worst * rate:
        verdict = f"{found}, which is too rough to tell. Use `linewright simulate`."
    else:
        verdict = f"{found}, and the calculation is within {percent(abs(error) / rate)} of that."
    return {"simulated_per_hour": rate, "half_width_95": noise}, verdict
