"""The minimum of a cost, and how well it fixes the parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import chdtrc

from phaseslip.experiments.fits.core.costs import Cost, Parameter, Values, moved, room
from phaseslip.model.arguments import Floats

SIGNIFICANCE = 0.01
# In 1/steps². It keeps a direction in which the cost is flat from spoiling the other variances.
_LEAST_INFORMATION = 1e-10


@dataclass(frozen=True)
class Goodness:
    """A χ² test. `p_value` is None where there are too few groups of data for it."""

    chi_square: float
    degrees_of_freedom: int
    p_value: float | None

    def __str__(self) -> str:
        test = f"χ² = {self.chi_square:.1f} for {self.degrees_of_freedom} degrees of freedom"
        return f"{test}, p = {self.p_value:.2g}" if self.p_value is not None else "not tested"


def minimum(
    cost: Cost, start: Values, free: Sequence[Parameter], tolerance: float = 1e-10
) -> Values:
    """The nearest minimum. It ends once a step lowers the cost by less than this share of it."""
    if not free:
        return start
    start = moved(start, free, np.zeros(len(free)))
    # Steps count from one, since the first trust region is as large as the first point.
    low, high = room(start, free)

    def residuals(steps: Floats) -> Floats:
        return cost.residuals(moved(start, free, steps - 1))

    def slopes(steps: Floats) -> Floats:
        return cost.slopes(moved(start, free, steps - 1), free)

    found = least_squares(
        residuals,
        np.ones(len(free)),
        slopes,
        bounds=(1 + low, 1 + high),
        method="dogbox",
        ftol=tolerance,
        xtol=tolerance,
        max_nfev=100,
    )
    return moved(start, free, found.x - 1)


def covariance(slopes: Floats) -> Floats:
    """In steps², from the slopes of residuals of unit variance."""
    information, axes = np.linalg.eigh(slopes.T @ slopes)
    return np.asarray(axes / np.maximum(information, _LEAST_INFORMATION) @ axes.T)


def unexplained(residuals: Floats, slopes: Floats) -> float:
    """The sum of squares that remains when the parameters have taken up what they can."""
    rest = residuals - slopes @ np.linalg.lstsq(slopes, residuals, rcond=1e-7)[0]
    return float(rest @ rest)


def goodness(groups: Cost, values: Values, free: Sequence[Parameter], ties: int = 0) -> Goodness:
    """Tests the residuals of groups of data, of unit variance and with `ties` fixed sums.

    The fit used finer data, so the part along the parameters' slopes is projected out; only then
    does the sum follow the χ² distribution.
    """
    residuals = groups.residuals(values)
    chi_square = unexplained(residuals, groups.slopes(values, free))
    freedom = max(len(residuals) - ties - len(free), 0)
    return Goodness(chi_square, freedom, float(chdtrc(freedom, chi_square)) if freedom else None)
