"""Let an optimizer look for the lines on which the analytic methods are furthest off.

python benchmarks/corners.py [TRIALS]

A line repeats two kinds of station. The score is the error over the worst that `evaluate` claims
for that line, so a score above 1 is a claim that does not hold. A line with doubts scores 0, since
`evaluate` checks it by simulation.
"""

import sys
import warnings

import optuna

from evaluators import Line, Station, evaluate, simulate
from evaluators.sensitivity.validity import expected_error


def line_of(trial: optuna.Trial) -> Line:
    kinds = []
    for name in "ab":
        machines = trial.suggest_int(f"machines_{name}", 1, 12, log=True)
        mttr = trial.suggest_float(f"mttr_{name}", 0.3, 100, log=True)
        kinds.append(
            {
                "cycle_time": machines * trial.suggest_float(f"takt_{name}", 0.7, 1),
                "machines": machines,
                "cycle_cv": trial.suggest_categorical(f"cv_{name}", (0, 0.1, 0.3, 0.6, 1)),
                "buffer": trial.suggest_int(f"slots_{name}", 1, 31, log=True) - 1,
                "mttr": mttr,
                "mtbf": mttr / trial.suggest_float(f"odds_{name}", 0.01, 0.5, log=True),
            }
        )
    count = trial.suggest_int("stations", 2, 30, log=True)
    return Line([Station(f"S{at}", **kinds[at % 2]) for at in range(count)])


def score(trial: optuna.Trial) -> float:
    line = line_of(trial)
    if expected_error(line, "fast").doubts:
        return 0.0
    simulated, scores = simulate(line, precision=0.01).throughput_per_hour, []
    for method in ("fast", "markov"):
        error = evaluate(line, method).throughput_per_hour / simulated - 1
        trial.set_user_attr(method, f"{error:+.1%}")
        scores.append(abs(error) / max(expected_error(line, method).worst, 0.02))
    return max(scores)


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    warnings.simplefilter("ignore")
    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=0))
    study.optimize(score, n_trials=int(sys.argv[1]) if sys.argv[1:] else 200)
    found = sorted(study.trials, key=lambda trial: -trial.value)
    print(f"{sum(trial.value > 1 for trial in found)} of {len(found)} lines exceed their claim.")
    for trial in found[:12]:
        print(
            f"{trial.value:.2f}",
            trial.user_attrs,
            *(f"{k}={v:.2g}" for k, v in trial.params.items()),
        )
