"""The exact limit without capacitance, γ·dφ/dτ = i_b − I(φ) + ζ, by quadrature.

It is reached as Q → 0, and at any Q as the series resistance grows. For an
OverdampedJunction, Q is 1 in its own units. With ⟨·⟩ a mean over φ,

    K±(φ) = ∫₀^{2π} exp(±[U(φ) − U(φ ∓ y)]/Θ) dy.
"""

import math

import numpy as np
from scipy.special import logsumexp, roots_legendre

from phaseslip.errors import ConvergenceError
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import AnyJunction, checked_circuit

_NODES, _WEIGHTS = roots_legendre(12)
_MOST_CELLS = 2**17


def overdamped_voltage(junction: AnyJunction, bias: float) -> float:
    """⟨v⟩ = QΘ(1 − e^{−2πi_b/Θ})/⟨K₊⟩, after Ambegaokar and Halperin."""
    junction, bias = checked_circuit(junction), arguments.finite("bias", bias)
    log_mean, _ = _log_means(junction, bias)
    net = -math.expm1(-2 * math.pi * abs(bias) / junction.theta)
    return math.copysign(junction.resistance * junction.theta * net * math.exp(-log_mean), bias)


def overdamped_noise(junction: AnyJunction, bias: float) -> float:
    """S = 2QΘ⟨K₊²K₋⟩/⟨K₊⟩³, twice the diffusion coefficient of Reimann and others.

    >>> from phaseslip import Junction
    >>> round(overdamped_noise(Junction(Q=1, theta=2), 0) / 2, 5)
    1.76835
    """
    junction, bias = checked_circuit(junction), arguments.finite("bias", bias)
    log_mean, log_triple = _log_means(junction, bias)
    return 2 * junction.resistance * junction.theta * math.exp(log_triple - 3 * log_mean)


def _log_means(junction: AnyJunction, bias: float) -> Floats:
    """ln⟨K₊⟩ and ln⟨K₊²K₋⟩ with the bias made positive, on a grid doubled until they settle."""
    junction, bias = (junction, bias) if bias >= 0 else (junction.mirrored(), -bias)
    steepest = (bias - junction.cpr.critical_currents[0]) / junction.theta
    cells = math.ceil(min(32 + 2 * len(junction.cpr.sin) + steepest, _MOST_CELLS))
    previous = np.full(2, np.inf)
    while cells < _MOST_CELLS:
        current = _on_grid(junction, bias, cells)
        if np.abs(current - previous).max() < 1e-11 + 1e-13 * steepest:
            return current
        previous, cells = current, 2 * cells
    raise ConvergenceError(
        f"the overdamped quadratures cannot resolve theta={junction.theta:g} at |bias|={bias:g}; "
        "use kramers_overdamped_rate below the critical current and johnson_fano above it"
    )


def _on_grid(junction: AnyJunction, bias: float, cells: int) -> Floats:
    # Sums of positive terms, kept as logarithms, neither cancel nor overflow.
    edges, width = np.linspace(0, 2 * np.pi, cells, endpoint=False, retstep=True)
    at_edges = junction.cpr.potential(edges, bias) / junction.theta
    inside = (
        junction.cpr.potential(edges[:, None] + width * (_NODES + 1) / 2, bias) / junction.theta
    )
    drop, weights = 2 * np.pi * bias / junction.theta, _WEIGHTS * width / 2
    before, after = _partial_sums(logsumexp(-inside, b=weights, axis=1))
    plus = at_edges + np.logaddexp(before, after - drop)
    before, after = _partial_sums(logsumexp(inside, b=weights, axis=1))
    minus = -at_edges + np.logaddexp(after, before - drop)
    return np.asarray(logsumexp([plus, 2 * plus + minus], axis=1) - math.log(cells))


def _partial_sums(logs: Floats) -> tuple[Floats, Floats]:
    """The logarithms of the sums over the cells before each edge, and after it."""
    before = np.logaddexp.accumulate(np.append(-np.inf, logs[:-1]))
    return before, np.logaddexp.accumulate(logs[::-1])[::-1]
