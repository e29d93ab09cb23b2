"""The mean voltage and the zero-frequency noise."""

import math
from dataclasses import dataclass

from phaseslip.model import arguments
from phaseslip.model.circuit import DRIVEN
from phaseslip.model.junction import AnyJunction
from phaseslip.numerics.moments.neighbours import Sweep
from phaseslip.observables.cumulants import solved_cumulants
from phaseslip.observables.result import Result, checked_circuit_point
from phaseslip.observables.states import checked_state


@dataclass(frozen=True, eq=False)
class Noise(Result):
    mean_voltage: float
    noise: float

    @property
    def fano(self) -> float:
        """F = S/(2π⟨v⟩), with the sign of the bias. Infinite at zero bias, NaN if S is 0 too."""
        if not self.mean_voltage:
            return math.inf if self.noise else math.nan
        return self.noise / (2 * math.pi * self.mean_voltage)


def noise(
    junction: AnyJunction,
    bias: float,
    *,
    rtol: float = 1e-8,
    atol: float = 0.0,
    state: str = "stationary",
    method: str = "banded",
    sweep: Sweep | None = None,
) -> Noise:
    """⟨v⟩ and S = ∫⟨δv(τ)δv(0)⟩dτ, the two-sided spectrum at ω = 0.

    S is also the full width of the Josephson line, as an angular frequency. Under a drive, both
    are averages over its period.

    Args:
        junction: the circuit.
        bias: of either sign.
        rtol: the relative tolerance.
        atol: a value that is smaller need not meet `rtol`. A cold junction that is locked then
            gives zeros, with an `error` of 1.
        state: "stationary", or "running" for that state alone, while it lasts.
        method: "banded", or "brinkman" for the paper's continued fraction, which refuses where it
            loses digits.
        sweep: what `phaseslip.sweep` passes, so that close biases share a factorisation.

    >>> from phaseslip import Junction
    >>> result = noise(Junction(Q=5, theta=0.2), 0.4)
    >>> round(result.mean_voltage, 7), round(result.noise, 4)
    (0.2671966, 100.0131)
    >>> round(noise(Junction(Q=5, theta=1e-5), 0.3, state="running").mean_voltage, 8)
    1.31642788
    """
    junction, bias, rtol = checked_circuit_point(junction, bias, rtol, "noise", DRIVEN)
    if arguments.choice("method", method, ("banded", "brinkman")) == "brinkman":
        from phaseslip.numerics import brinkman

        if checked_state(junction, bias, state, atol)[0] != "stationary":
            arguments.reject("state", state, "'stationary' for method='brinkman'")
        mean_voltage, power, error = brinkman.moments(junction, bias, rtol)
    else:
        values, error = solved_cumulants(junction, bias, 2, rtol, sweep, atol, state)
        mean_voltage, power = values.tolist()
    return Noise(junction, bias, error, mean_voltage, power)
