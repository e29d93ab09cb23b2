"""The cumulants, from the eigenvalue problem in Riccati's form.

With r the logarithmic derivative of the left eigenfunction, Θ(r′ + r²) + (i_b − I)·r = λ₀ and
⟨r⟩ = χ. In powers of χ that is one linear equation of first order for each cumulant.
"""

import math

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import OverdampedJunction
from phaseslip.numerics.overdamped.panels import Panels, settled

# Below this 2π·i_b/Θ, odd cumulants are small differences, and follow better from the even ones.
_NEAR_EQUILIBRIUM = 2e-3


def cumulants(
    junction: OverdampedJunction, bias: float, order: int, rtol: float
) -> tuple[Floats, float]:
    """C₁ to C_order, and their worst relative error."""

    def attempt(rough: Panels, fine: Panels) -> tuple[Floats, float]:
        first, values = _cumulants(rough, order), _cumulants(fine, order)
        change = np.where(first == values, 0.0, np.abs(first / values - 1))
        return values, 2 * float(change.max()) + fine.round_off

    values, error = settled(junction, bias, rtol, attempt, lambda: (np.zeros(order), 0.0))
    return values * (-1 if bias < 0 else 1) ** np.arange(1, order + 1) + 0.0, error


def _cumulants(panels: Panels, order: int) -> Floats:
    tilt = panels.bias / panels.junction.theta
    is_near = 2 * math.pi * tilt < _NEAR_EQUILIBRIUM and order > 2
    count = order + order % 2 + 2 if is_near else order
    values: Floats = series(panels, count)[0] * np.cumprod(np.arange(1.0, count + 1))
    if is_near:
        # The fluctuation theorem λ₀(χ) = λ₀(−χ − i_b/Θ), to the third power of the bias.
        values[2:-2:2] = tilt / 2 * values[3:-2:2] - tilt**3 / 24 * values[5::2]
    return values[:order]


def series(panels: Panels, order: int) -> tuple[Floats, list[Floats]]:
    """The Taylor coefficients of λ₀ and of r, from the first to `order`."""
    theta, ones = panels.junction.theta, np.ones(panels.phi.shape)
    free, _ = panels.solved(0 * ones, start=1.0)
    forced, forced_end = panels.solved(ones)
    free_mean, forced_mean = panels.mean(free), panels.mean(forced)
    net = -math.expm1(-2 * math.pi * panels.bias / theta)
    # Each r is λ·forced + start·free − rest. Its period and its mean fix λ and the start.
    determinant = forced_end * free_mean + net * forced_mean
    coefficients: list[float] = []
    terms: list[Floats] = []
    for n in range(order):
        products = sum((a * b for a, b in zip(terms, terms[::-1], strict=True)), 0 * ones)
        rest, rest_end = panels.solved(theta * products)
        mean = (n == 0) + panels.mean(rest)
        coefficients.append(rest_end * (free_mean / determinant) + net * mean / determinant)
        start = mean * (forced_end / determinant) - rest_end * (forced_mean / determinant)
        terms.append(coefficients[-1] * forced + start * free - rest)
    return np.array(coefficients), terms
