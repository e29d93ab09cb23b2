"""The groups of bins on which a fit is tested, and the bins that the model cannot explain."""

import numpy as np
from numpy.typing import NDArray

from phaseslip.model.arguments import Floats

# A bin is beyond the model where fewer events than this are expected from it outwards.
RARE = 1e-3
# The variance from which a count of switched pulses is nearly Gaussian.
_GAUSSIAN = 4.0


def cuts(expected: Floats) -> NDArray[np.intp]:
    """The first bin of each group: groups of about equal share, with finer ones in both tails."""
    total = max(expected.sum(), 1.0)
    groups = int(np.clip(min(1.5 * total**0.3, total / 5 + 1e-9), 2, 40))
    tail = 4.0 ** -np.arange(1, 4) / groups
    tail = tail[total * tail >= 50 - 1e-9]
    targets = np.concatenate([tail, np.arange(1, groups) / groups, 1 - tail])
    reached = np.append(0.0, np.cumsum(expected)) / total
    first = np.unique(np.abs(np.subtract.outer(targets, reached)).argmin(axis=1))
    return np.append(
        0, first[total * np.minimum(reached[first], reached[-1] - reached[first]) >= 2]
    )


def cuts_of_pulses(variances: Floats) -> NDArray[np.intp]:
    """The first height of each group of an S-curve. What is left over joins the last group."""
    first, gathered = [0], 0.0
    for index, variance in enumerate(variances, 1):
        gathered += variance
        if gathered >= _GAUSSIAN:
            first, gathered = [*first, index], 0.0
    return np.array(first[:-1] or [0])


def beyond_model(expected: Floats) -> NDArray[np.bool_]:
    """The bins in which any event is an outlier."""
    return np.minimum(np.cumsum(expected), np.cumsum(expected[::-1])[::-1]) < RARE
