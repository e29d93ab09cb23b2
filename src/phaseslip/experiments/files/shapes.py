"""What the numbers in a column look like, whatever it is called."""

import math

import numpy as np

from phaseslip.model.arguments import Floats


def is_whole(values: Floats) -> bool:
    return bool(np.all(values == np.round(values)))


def is_index(values: Floats) -> bool:
    return len(values) > 2 and is_whole(values) and bool(np.mean(np.diff(values) == 1) > 0.8)


def is_ordered(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(steps.any() and (np.all(steps >= 0) or np.all(steps <= 0)))


def is_axis(values: Floats) -> bool:
    """Whether the values rise or fall in even steps."""
    if len(values) < 5 or not is_ordered(values):
        return False
    steps = np.abs(np.diff(values))
    return bool(np.mean(np.abs(steps - np.median(steps)) < 0.15 * np.median(steps)) > 0.7)


def has_tails(values: Floats) -> bool:
    """Whether many of the values are small beside the largest, as a histogram's counts are."""
    return bool(0 <= np.quantile(values, 0.1) < values.max() / 3)


def independence(values: Floats) -> tuple[float, float]:
    """Von Neumann's ratio of the ranks, and the chance of one as small in a random order.

    The ratio is the share of the variance that lies between one row and the next: 1 for
    independent repeats of any distribution, and near 0 for a sweep. Ranks make it blind to
    outliers, and equal values share theirs.

    >>> independence(np.sin(np.arange(100) / 10))[0] < 0.01
    True
    """
    from scipy.special import betainc

    _, level, counts = np.unique(values, return_inverse=True, return_counts=True)
    if (size := len(values)) < 4 or len(counts) < 2:
        return 1.0, 1.0
    ranks = (np.cumsum(counts) - counts / 2)[level]
    ratio = float(np.mean(np.diff(ranks) ** 2) / (2 * np.var(ranks, ddof=1)))
    # Half the ratio is taken for a symmetric beta variable with the right variance.
    shape = ((size**2 - 1) / (size - 2) - 1) / 2
    return ratio, float(betainc(shape, shape, min(ratio / 2, 1.0)))


def roughness(values: Floats) -> float:
    """How much the steps change, relative to their size: 0 for a ramp, and 1.7 for noise.

    Longer strides are tried too, since a digitiser turns a slow ramp into stairs.
    """
    found = [math.inf]
    for stride in {1, len(values) // 300, len(values) // 100, len(values) // 40} - {0}:
        steps = values[stride:] - values[:-stride]
        if len(steps) > stride and steps.any():
            change = np.abs(steps[stride:] - steps[:-stride])
            found.append(float(change.mean() / np.abs(steps).mean()))
    return min(found)
