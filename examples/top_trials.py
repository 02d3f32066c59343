"""The best of a hyper-parameter search, and not its luckiest. Run: python examples/top_trials.py

A search scores each trial on few splits, so its winner is partly chance. This scores the top
trials on fresh splits until the evidence is enough. With Optuna, the designs would be
`[trial.params for trial in sorted(study.trials, key=lambda trial: -trial.value)[:8]]`.
"""

from typing import Any

import numpy as np
from sklearn.datasets import load_diabetes
from sklearn.model_selection import RandomizedSearchCV, train_test_split
from sklearn.neighbors import KNeighborsRegressor

from rands_core import select_best

X, Y = load_diabetes(return_X_y=True)


def score(trial: dict[str, Any], rng: np.random.Generator) -> float:
    """R² on one random split."""
    train, test = train_test_split(np.arange(len(Y)), random_state=int(rng.integers(2**31)))
    return KNeighborsRegressor(**trial).fit(X[train], Y[train]).score(X[test], Y[test])


if __name__ == "__main__":
    space = {"n_neighbors": range(1, 80), "weights": ["uniform", "distance"], "p": [1, 2]}
    search = RandomizedSearchCV(KNeighborsRegressor(), space, n_iter=20, cv=2, random_state=0)
    trials = search.fit(X, Y).cv_results_
    top = [trials["params"][i] for i in np.argsort(trials["rank_test_score"])[:8]]
    result = select_best(
        score,
        top,
        common_random_numbers=True,  # every trial meets the same splits
        expected_loss=0.0005,  # the R² that we can afford to lose
        seed=1,
    )
    print(f"The search chose {search.best_params_}.\n{result}")
