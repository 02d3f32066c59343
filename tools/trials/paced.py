"""A problem that waits TRIAL_PACE seconds, so that a trial lasts as long on any machine."""

import os
import time

import numpy as np

from rands_core.plugin import problem


@problem
def paced(mean: np.ndarray, sd: np.ndarray, rng: np.random.Generator) -> None:
    time.sleep(float(os.environ.get("TRIAL_PACE", 0)))
    for i in range(len(mean)):
        mean[i], sd[i] = rng.standard_normal(), 1.0
