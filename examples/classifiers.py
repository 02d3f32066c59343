"""The best of 16 classifiers on a list of test cases. Run: python examples/classifiers.py

With a file's name after it, this writes every model's result on every case there instead. That is
how classifiers.csv was made. The images are Alpaydin and Kaynak's handwritten digits (UCI, 1998).
"""

import sys
from typing import Any

import numpy as np
from sklearn.datasets import load_digits
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import RidgeClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from rands_core import select_best

X, Y = load_digits(return_X_y=True)
TRAINING = len(Y) - 900
MODELS = {
    **{f"{n} neighbours": KNeighborsClassifier(n) for n in (1, 5, 15, 45)},
    **{f"SVM, gamma {gamma}": SVC(gamma=gamma) for gamma in (0.0001, 0.0003, 0.001, 0.003)},
    **{f"forest of {n}": RandomForestClassifier(n, random_state=0) for n in (5, 15, 45)},
    **{f"tree of depth {n}": DecisionTreeClassifier(max_depth=n, random_state=0) for n in (6, 12)},
    **{f"ridge {alpha}": RidgeClassifier(alpha) for alpha in (1, 3000)},
    "naive Bayes": GaussianNB(var_smoothing=0.05),
}


def is_right(model: Any, case: tuple[np.ndarray, int]) -> bool:
    image, digit = case
    return model.predict([image])[0] == digit


if __name__ == "__main__":
    for model in MODELS.values():
        model.fit(X[:TRAINING], Y[:TRAINING])
    if len(sys.argv) > 1:
        right = [model.predict(X[TRAINING:]) == Y[TRAINING:] for model in MODELS.values()]
        header = ",".join(f'"{name}"' for name in MODELS)
        np.savetxt(sys.argv[1], np.transpose(right), "%d", ",", header=header, comments="")
    else:
        cases = list(zip(X[TRAINING:], Y[TRAINING:], strict=True))
        print(select_best(is_right, MODELS, cases=cases, tolerance=0.005, seed=1))
