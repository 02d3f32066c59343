"""A plug-in through which tests hold workers in mid-task, or make a cell fail.

It obeys files in the folder RANDS_TEST_GATE, so that a fault strikes at a known point however
slow the machine is. Its results do not depend on them.
"""

import os
import time
import traceback
from pathlib import Path

from rands_core.plugin import problem

FREE_CALLS = 1201  # more than a worker's first task, so that it finishes some work first
calls = [0]


@problem
def gated(mean, sd, rng, gap: float = 0.5):
    gate = Path(os.environ.get("RANDS_TEST_GATE", os.devnull))
    node = os.environ.get("RANDS_TEST_NODE", "local")
    if (gate / f"raise-{gap}").exists():
        raise ValueError("told to fail")
    if (gate / f"crash-{gap}").exists():
        os._exit(1)
    # Repeating what is stored, as a resumed sweep does first, is never held.
    calls[0] += all(frame.f_code.co_name != "_check" for frame, _ in traceback.walk_stack(None))
    if calls[0] > FREE_CALLS:
        while (gate / "hold").exists() or (gate / f"hold-{node}").exists():
            (gate / f"held-{node}-{os.getpid()}").touch()
            time.sleep(0.05)
    for i in range(len(mean)):
        mean[i], sd[i] = gap * rng.standard_normal(), 1.0
