"""Tunes the three settings of heuristic.py with Optuna. Usage: python tune.py [TRIALS]"""

import sys

import evenspan
import optuna
from heuristic import mine


def objective(trial: optuna.Trial) -> float:
    settings = {
        "greed": trial.suggest_float("greed", 0, 20, step=0.5),
        "spread": trial.suggest_float("spread", 0, 2, step=0.25),
        "share": trial.suggest_float("share", 0.5, 2, step=0.25),
    }
    return evenspan.score(
        mine, settings=settings, preset="paper", instances=5, seed=1, processes=True, timeout=10
    ).score


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    tuning = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1))
    tuning.optimize(objective, n_trials=int(sys.argv[1]) if sys.argv[1:] else 40)
    print(f"The least gap was {tuning.best_value:.2%}, on the instances that it was tuned on.", file=sys.stderr)
    print("mine" + "".join(f":{key}={value:g}" for key, value in tuning.best_params.items()))
