"""The CPU time of a sample, as the sweep's workers measured it."""

import numpy as np

from storage.index import Index


def nanoseconds(index: Index) -> dict[str, float]:
    """By curve, where it is known: the median over the samples, as one block may have compiled."""
    found = {}
    for curve, blocks in index.blocks.items():
        timed = [
            (b.cpu_seconds / b.samples, b.samples) for b in blocks if b.samples and b.cpu_seconds
        ]
        if timed:
            seconds, samples = np.array(sorted(timed)).T
            found[curve] = 1e9 * float(
                seconds[np.searchsorted(samples.cumsum(), samples.sum() / 2)]
            )
    return found
