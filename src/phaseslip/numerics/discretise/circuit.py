"""The seam between a circuit and the solvers.

A circuit supplies L(χ) = L₀ + χL₁ + χ²L₂, with χ = ik, as a list of terms. Each term is a product
of a velocity word and a phase word, read like operators, right to left:

    velocity:  V  multiplies by v        D  is ∂/∂v
    phase:     I  multiplies by I(φ)     d  is ∂/∂φ

Every term of L₀ must start with D or d. Rounding a coefficient then only nudges a parameter and
cannot leak probability, which is what lets exponentially small rates keep their digits.
"""

from typing import NamedTuple

from phaseslip.model.junction import Junction


class Term(NamedTuple):
    coefficient: float
    velocity: str
    phase: str
    power: int = 0


class Transport(NamedTuple):
    """L = speed·(−v∂φ + U′∂v) + friction·∂v(v + Θ∂v) + mobility·∂φ(U′ + Θ∂φ)."""

    speed: float
    friction: float
    mobility: float


def transport(junction: Junction) -> Transport:
    speed = 1 / (1 + junction.series_resistance)
    return Transport(speed, speed / junction.Q, speed * junction.series_resistance * junction.Q)


def fokker_planck(junction: Junction, bias: float) -> list[Term]:
    speed, friction, mobility = transport(junction)
    terms = [
        Term(-speed, "V", "d"),
        Term(speed, "D", "I"),
        Term(-speed * bias, "D", ""),
        Term(friction, "DV", ""),
        Term(friction * junction.theta, "DD", ""),
    ]
    if mobility:
        terms += [
            Term(mobility, "", "dI"),
            Term(-mobility * bias, "", "d"),
            Term(mobility * junction.theta, "", "dd"),
        ]
    return [counted for term in terms for counted in _counted(term)]


def _counted(term: Term) -> list[Term]:
    """Expand ∂φ → ∂φ − χ in powers of χ."""
    if not term.phase.startswith("d"):
        return [term]
    rest = _counted(Term(term.coefficient, term.velocity, term.phase[1:], term.power))
    return [Term(c, velocity, "d" + phase, power) for c, velocity, phase, power in rest] + [
        Term(-c, velocity, phase, power + 1) for c, velocity, phase, power in rest
    ]
