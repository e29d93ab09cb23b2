"""Each jump as one random event, and each stay without one as an event that did not happen.

With H the integral of the rate over a stay, and ΔH that over the step in which it ended, the
likelihood is e^−H·(1 − e^−ΔH).
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import exprel, logsumexp

from phaseslip.experiments.fits.iv.samples import Mask
from phaseslip.model.arguments import Floats

# Distances from the end of a stretch at which the rate is highest, as shares of its length.
_NODES = np.append(0.0, np.geomspace(1e-5, 1, 27))
# From this ln H on a residual grows only linearly, which keeps a far start within reach.
_FAR = 3.0


def residuals(log_rate: Callable[[Floats], Floats], biases: Floats, is_running: Mask) -> Floats:
    """Two rows whose squares add up to −2 ln L. The first is about normal for a jump.

    Args:
        log_rate: per unit of bias, of the way out of each stay, which is the first axis.
        biases: a row for each stay, with its start, its end and the bias by which it had ended.
    """
    stretches = np.maximum(np.stack([biases[:, :2], biases[:, 1:]], axis=1), 0)
    lengths = np.abs(np.diff(stretches)) + 1e-300
    path = np.where(
        is_running[:, None, None],
        stretches.min(axis=2, keepdims=True) + lengths * _NODES,
        stretches.max(axis=2, keepdims=True) - lengths * _NODES,
    )
    logs = log_rate(path)
    cells = np.maximum(logs[..., 1:], logs[..., :-1]) + np.log(exprel(-np.abs(np.diff(logs))))
    before, during = (logsumexp(cells, axis=2, b=np.diff(_NODES)) + np.log(lengths[..., 0])).T
    has_jumped = biases[:, 1] != biases[:, 2]
    ended = np.minimum(during, 5)
    log_chance = np.where(has_jumped, ended + np.log(exprel(-np.exp(ended))), 0.0)
    # With λ = H + the chance of the jump, the cost is Poisson's deviance of λ, and a rest.
    log_mean = np.logaddexp(before, log_chance)
    held = np.minimum(log_mean, _FAR)
    deviance = np.sign(held) * np.sqrt(2 * np.abs(np.expm1(held) - held))
    rest = np.sqrt(2 * np.abs(log_mean - log_chance - np.expm1(log_chance)))
    survival = math.sqrt(2) * np.exp(np.minimum(before, _FAR) / 2) + np.maximum(before - _FAR, 0)
    first = np.where(has_jumped, deviance + 3 * (log_mean - held), survival)
    return np.array([first, rest * has_jumped])
