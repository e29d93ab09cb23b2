"""The mean voltage and the zero-frequency noise."""

import math
from dataclasses import dataclass

from phaseslip.model import arguments
from phaseslip.model.junction import AnyJunction
from phaseslip.numerics.moments.neighbours import Sweep
from phaseslip.observables.cumulants import solved_cumulants
from phaseslip.observables.result import Result, checked_circuit_point


@dataclass(frozen=True, eq=False)
class Noise(Result):
    mean_voltage: float
    noise: float

    @property
    def fano(self) -> float:
        """F = S/(2π⟨v⟩). It has the sign of the bias, and is infinite at zero bias."""
        return self.noise / (2 * math.pi * self.mean_voltage) if self.mean_voltage else math.inf


def noise(
    junction: AnyJunction,
    bias: float,
    *,
    rtol: float = 1e-8,
    method: str = "banded",
    sweep: Sweep | None = None,
) -> Noise:
    """⟨v⟩ and S = ∫⟨δv(τ)δv(0)⟩dτ, the two-sided spectrum at ω = 0.

    ``method="brinkman"`` is the paper's continued fraction, which refuses where it loses digits.
    `sweep` is what `phaseslip.sweep` passes, so that close biases share a factorisation.

    >>> from phaseslip import Junction
    >>> result = noise(Junction(Q=5, theta=0.2), 0.4)
    >>> round(result.mean_voltage, 7), round(result.noise, 4)
    (0.2671966, 100.0131)
    """
    junction, bias, rtol = checked_circuit_point(junction, bias, rtol, "noise")
    if arguments.choice("method", method, ("banded", "brinkman")) == "brinkman":
        from phaseslip.numerics import brinkman

        mean_voltage, power, error = brinkman.moments(junction, bias, rtol)
    else:
        values, error = solved_cumulants(junction, bias, 2, rtol, sweep)
        mean_voltage, power = values.tolist()
    return Noise(junction, bias, error, mean_voltage, power)
