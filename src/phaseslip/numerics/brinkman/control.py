"""The truncation of the hierarchy, and the error of what it gives."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from phaseslip.errors import ConvergenceError
from phaseslip.model.junction import AnyJunction, Junction, checked_junction
from phaseslip.numerics.brinkman.hierarchy import Hierarchy

_MOST_ENTRIES = 6_000_000
_MOST_LEVELS = 4000
_MOST_E_FOLDS = 50
# Differences between a few solves only sample the error.
_SAFETY = 5


@dataclass(frozen=True)
class Estimate:
    values: NDArray[Any]
    error: float
    M: int
    P: int


def known(junction: AnyJunction) -> Junction:
    """The hierarchy is written out by hand, and holds these elements only."""
    elements = "Q", "series_resistance"
    return checked_junction(junction, 'method="brinkman"', elements, "the default method")


def moments(junction: AnyJunction, bias: float, rtol: float) -> tuple[float, float, float]:
    """⟨v⟩, S and the larger of their estimated relative errors."""
    estimate = settled_moments(known(junction), bias, rtol)
    return float(estimate.values[0]) if bias else 0.0, float(estimate.values[-1]), estimate.error


def settled_moments(junction: Junction, bias: float, rtol: float) -> Estimate:
    """⟨v⟩ and S; at zero bias, where ⟨v⟩ vanishes and has no relative error, S alone."""
    # A running state peaks at the level m = v²/Θ. Truncated below that, the hierarchy can settle
    # on the locked state alone.
    speed = junction.Q * abs(bias) / math.sqrt(junction.theta)
    if speed > math.sqrt(2 * _MOST_E_FOLDS):
        refuse(f"would lose up to (Q·bias)²/2Θ = {speed * speed / 2:.3g} e-folds to round-off")
    cpr = junction.cpr
    stiffness = np.hypot(cpr.sin, cpr.cos) @ np.arange(1, len(cpr.sin) + 1)
    M = (
        16
        + 1.4 * speed * (speed + 6)
        + 12 * junction.Q * math.sqrt(cpr.amplitude / junction.inertia)
    )
    P = 6 + 7 * math.sqrt(stiffness / junction.theta)
    return settle(
        lambda M, P, seed: Hierarchy(junction, bias, M, P, seed=seed).moments()[0 if bias else 1 :],
        math.ceil(min(M, _MOST_ENTRIES)),
        math.ceil(min(P, _MOST_ENTRIES)),
        rtol,
    )


def settle(solve: Callable[[int, int, int], NDArray[Any]], M: int, P: int, rtol: float) -> Estimate:
    """Grow M and P until `solve(M, P, seed)` depends on neither, nor on the rounding."""
    while M <= _MOST_LEVELS and M * (2 * P + 1) ** 2 <= _MOST_ENTRIES:
        fewer_levels, fewer_modes = int(M / 1.4), int(P / 1.3)
        trials = [(M, P, 0), (M, P, 1), (fewer_levels, P, 2), (M, fewer_modes, 3)]
        with np.errstate(all="ignore"):
            try:
                best, *others = np.array([solve(*trial) for trial in trials])
            except np.linalg.LinAlgError:
                refuse("met a singular matrix")
            errors = _SAFETY * np.abs(others / best - 1).max(axis=1) + 1e-14
        if errors.max() <= rtol:
            return Estimate(best, float(errors.max()), M, P)
        round_off, in_levels, in_modes = errors
        if not round_off <= rtol or errors.max() < 3 * round_off:
            refuse(
                f"has lost its digits to round-off (relative error {errors.max():.0e}, "
                f"rtol={rtol:g}), as it does in a fast running state and for exponentially "
                "small values"
            )
        M = M if in_levels <= rtol else math.ceil(1.4 * M)
        P = P if in_modes <= rtol else math.ceil(1.3 * P)
    refuse(f"needs more than M={M} levels of {2 * P + 1} Fourier modes")


def refuse(cause: str) -> NoReturn:
    raise ConvergenceError(f'Brinkman\'s continued fraction {cause}; use method="banded"')
