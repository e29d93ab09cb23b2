"""The noise of the samples about a fitted curve, their spikes, and their means in bins."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter
from scipy.optimize import nnls

from phaseslip.experiments.fits.iv.samples import Integers, Mask
from phaseslip.model.arguments import Floats

BINS = 400
# In standard deviations. Gaussian noise goes this far once in 150,000 samples.
_SPIKE = 4.5
# The gain in −2 ln L for which the noise is taken to change along the curve.
_UNEVEN = 30.0
# Noise counts as correlated where the means of this many blocks vary so much more than they should.
_BLOCKS, _CORRELATED = 48, 2.2


@dataclass(frozen=True, eq=False)
class Scatter:
    """Of each sample. `freedom` is that of the estimate, as a χ² would have it."""

    variance: Floats
    is_spike: Mask
    freedom: float
    correlation: float = 1.0


def scatter_about(
    response: Floats, model: Floats, steepness: Floats, noise: float, least: float
) -> Scatter:
    """From the changes between neighbouring residuals, which a misfit hardly reaches.

    Noise in the bias grows with the curve's `steepness`, and so does the junction's own.
    """
    residuals = response - model
    shapes = np.column_stack([np.ones(len(model)), steepness, steepness**2, model**2])
    shapes /= np.maximum(shapes.mean(axis=0), 1e-300)
    # A spike stands out of the data as well as of the residuals, and is no peak of the curve.
    lone = np.minimum(2 * _prominence(response), _prominence(residuals)) - _prominence(model)
    variance, is_spike = np.full(len(model), max(noise, least) ** 2), np.zeros(len(model), bool)
    for _ in range(2):
        kept = ~is_spike
        weights = _weights(np.diff(residuals[kept]) ** 2 / 2, shapes[kept], variance[kept], least)
        variance = shapes @ weights + least**2
        is_spike = lone > _SPIKE * np.sqrt(variance)
    factor = _correlation((residuals / np.sqrt(variance))[~is_spike])
    if factor > _CORRELATED:
        return Scatter(variance, is_spike, _BLOCKS / 4, factor)
    return Scatter(variance, is_spike, len(model) / 1.5)


def binned(
    current: Floats, kind: Integers, response: Floats, model: Floats, variance: Floats
) -> tuple[Integers, Floats, Floats, Floats]:
    """Bins of one length along the `model`, each of one kind.

    Returns the kinds, two rows of currents at which a curve has its mean over each bin, and the
    weighted means of the response with their variances.
    """
    order = np.lexsort((current, kind))
    current, kind, response, model = current[order], kind[order], response[order], model[order]
    weights, is_new = 1 / variance[order], np.diff(kind) != 0
    if len(current) > 1.5 * BINS:
        spans = (np.abs(np.diff(each)) / (np.ptp(each) or 1) for each in (current, model))
        length = np.append(0.0, np.cumsum(sum(spans) * ~is_new))
        is_new |= np.diff(np.floor(length * BINS / length[-1])) != 0
    else:
        is_new[:] = True
    index = np.append(0, np.cumsum(is_new))
    total = np.bincount(index, weights)
    centre, mean = (np.bincount(index, weights * each) / total for each in (current, response))
    width = np.sqrt(np.bincount(index, weights * (current - centre[index]) ** 2) / total)
    return kind[np.append(True, is_new)], centre + np.outer([-1, 1], width), mean, 1 / total


def _prominence(values: Floats) -> Floats:
    return np.asarray(np.abs(values - median_filter(values, 7, mode="mirror")))


def _weights(squares: Floats, shapes: Floats, variance: Floats, least: float) -> Floats:
    """Of the shapes in the variance, by maximum likelihood; of the first alone if that will do."""
    shapes, found = (shapes[1:] + shapes[:-1]) / 2, []
    # Every so many are enough to tell the noise, and keep a long file cheap.
    stride = 1 + len(squares) // 5000
    squares, shapes = squares[::stride], shapes[::stride]
    for count in (1, shapes.shape[1]):
        expected = variance[1::stride]
        for _ in range(6):
            limited = np.minimum(squares, _SPIKE**2 * expected) / expected
            weights = nnls(shapes[:, :count] / expected[:, None], limited)[0]
            expected = shapes[:, :count] @ weights + least**2
        ratios = squares / expected
        # Beyond a spike's height the cost grows only slowly, so that spikes do not decide.
        costs = np.minimum(ratios, _SPIKE**2) + np.log(np.maximum(squares / _SPIKE**2, expected))
        found.append((costs.sum() + _UNEVEN * (count > 1), np.pad(weights, (0, 4 - count))))
    return min(found, key=lambda each: each[0])[1]


def _correlation(pulls: Floats) -> float:
    """The variance of a long mean over that of white noise.

    Fourth differences between blocks, and their median, are blind to a smooth or a local misfit.
    """
    if (count := min(len(pulls) // 3, 2 * _BLOCKS)) < 0.8 * _BLOCKS:
        return 1.0
    size = len(pulls) // count
    sums = pulls[: size * count].reshape(count, size).sum(axis=1)
    return float(np.median(np.diff(sums, 4) ** 2) / (0.455 * 70 * size))
