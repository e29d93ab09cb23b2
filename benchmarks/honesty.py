"""Hold the error estimate of `noise` against a solve in a much larger basis and window."""

import math
import time
from typing import NamedTuple

import numpy as np

import phaseslip as ps
from phaseslip.numerics.linalg.threads import one_blas_thread
from phaseslip.observables.cumulants import Moments

RTOL = 1e-8
Q_RANGE, THETA_RANGE, LARGEST_BIAS = (0.01, 100), (0.02, 2), 2
# Up to this Q and down to this Θ, every point must be answered.
PROMISED_Q, PROMISED_THETA = 25, 0.05
# The solver starts from 19 e-folds, and each one widens the window and refines the basis.
_REFERENCE_EFOLDS = 36


class Trial(NamedTuple):
    """A refusal leaves NaN errors. `reference` is the estimated error of the larger solve."""

    Q: float
    theta: float
    bias: float
    seconds: float
    claimed: float = math.nan
    actual: float = math.nan
    reference: float = math.nan


def sample(count: int, seed: int, *, switching: bool = False) -> list[tuple[ps.Junction, float]]:
    """Q and Θ are log-uniform. The bias is uniform, or kept to where the junction can be locked."""
    random, points = np.random.default_rng(seed), []
    for _ in range(count):
        Q, theta = (float(np.exp(random.uniform(*np.log(r)))) for r in (Q_RANGE, THETA_RANGE))
        reach = min(1, (3.5 + 5 * math.sqrt(theta)) / Q) if switching else LARGEST_BIAS
        points.append((ps.Junction(Q, theta), float(random.uniform(-reach, reach))))
    return points


def corners() -> list[tuple[ps.Junction, float]]:
    """The corners of the promised range. Biases crowd where its hardest corner is bistable."""
    biases = 0, 0.03, 0.06, 0.09, 0.12, 0.15, 0.18, 0.22, 0.3, 0.6, 1, LARGEST_BIAS
    return [
        (ps.Junction(Q, theta), bias)
        for Q in (Q_RANGE[0], PROMISED_Q)
        for theta in (PROMISED_THETA, THETA_RANGE[1])
        for bias in biases
    ]


def trial(junction: ps.Junction, bias: float) -> Trial:
    point, start = (junction.Q, junction.theta, bias), time.process_time()
    try:
        result = ps.noise(junction, bias, rtol=RTOL)
    except ps.ConvergenceError:
        return Trial(*point, time.process_time() - start)
    seconds = time.process_time() - start
    moments = Moments(junction, bias, 2)
    basis = moments.sizing.basis(_REFERENCE_EFOLDS, _REFERENCE_EFOLDS)
    depth = moments.sizing.depth(_REFERENCE_EFOLDS)
    with one_blas_thread(), np.errstate(divide="ignore", invalid="ignore"):
        values, errors, _ = moments.in_basis(basis, int(120 + 1.5 * depth) if depth > 8 else None)
    misses = np.abs([result.mean_voltage, result.noise] - values)
    # At zero bias both means are exactly zero.
    actual = (misses / np.abs(np.where(misses, values, 1))).max()
    return Trial(*point, seconds, result.error, float(actual), errors.total)
