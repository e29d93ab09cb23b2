"""The escape rate with tunnelling, from zero temperature to the classical limit."""

import math
from contextlib import suppress
from dataclasses import dataclass

from phaseslip.errors import ConvergenceError
from phaseslip.model import arguments
from phaseslip.model.junction import Junction, checked_junction
from phaseslip.observables.escape import escape_rate
from phaseslip.observables.result import RateResult
from phaseslip.observables.semiclassical import Semiclassical, semiclassical
from phaseslip.theory.escape import turnover_rate
from phaseslip.theory.quantum import QuantumBarrier

# Above this multiple of the crossover, the exact classical rate corrects the formula.
_CLASSICAL_ONSET = 2.0
_FEWEST_LEVELS = 1.0
_LOWEST_BARRIER = 2.0


@dataclass(frozen=True, eq=False)
class QuantumEscapeRate(RateResult):
    """A rate whose `error` includes that of the semiclassical expansion.

    Attributes:
        hbar: ħω_p/E_J.
        escape: the rate Γ of leaving the well.
        regime: "quantum", "crossover" or "thermal"; empty where there is no rate.
        exponent: the bounce's action over ħ, or above the crossover ΔU/Θ.
        crossover_temperature: the Θ below which tunnelling takes over.
        escape_temperature: the Θ that Γ = (ω₀/2π)·exp(−ΔU/Θ) would infer from this rate.
    """

    hbar: float
    escape: float = math.nan
    regime: str = ""
    exponent: float = math.nan
    crossover_temperature: float = math.nan
    escape_temperature: float = math.nan


def quantum_escape_rate(
    junction: Junction, bias: float, hbar: float, *, rtol: float = 1e-8
) -> QuantumEscapeRate:
    """Γ = √(S₀/2πh)·√(D₀/|D′|)·exp(−S/h) below the crossover, and activation above it.

    The rate is semiclassical, so its error is about 2/`exponent` until the junction is well above
    the crossover. It leaves out the quantisation of levels, and damping that depends on frequency.

    Args:
        junction: it needs a capacitance and a plain shunt. Its theta may be 0.
        bias: of either sign.
        hbar: h = ħω_p/E_J, which a `Device` has.
        rtol: the tolerance of the exact classical rate, which this one becomes as h → 0.

    >>> result = quantum_escape_rate(Junction(Q=5, theta=0.0005), 0.94, hbar=0.02)
    >>> f"{result.escape:.2e} ± {result.error:.0%}", result.regime
    ('2.57e-09 ± 13%', 'quantum')
    """
    junction = checked_quantum_junction(junction)
    bias, hbar = arguments.finite("bias", bias), arguments.positive("hbar", hbar)
    rtol = arguments.tolerance(rtol)
    oriented = junction.mirrored() if bias < 0 else junction
    if (wells := len(oriented.cpr.wells(abs(bias)))) != 1:
        reason = f"a period holds {wells or 'no'} wells at this bias, and the rate needs one"
        return QuantumEscapeRate(junction, bias, 0.0, reason, hbar)
    barrier = QuantumBarrier.of(oriented.cpr, abs(bias), junction.gamma, hbar)
    try:
        found = log_quantum_rate(oriented, abs(bias), barrier, rtol)
    except ConvergenceError as error:
        raise ConvergenceError(
            f"at {junction}, bias={bias:g}, {error}. At so low a tilt the path is very long and "
            "the rate negligible; raise the bias or theta."
        ) from None
    attempts = math.log(barrier.well_frequency / (2 * math.pi)) - found.log_rate
    return QuantumEscapeRate(
        junction,
        bias,
        found.error,
        found.reason,
        hbar,
        math.exp(found.log_rate),
        found.regime,
        found.exponent,
        barrier.crossover,
        barrier.height / attempts if attempts > 0 else math.nan,
    )


def checked_quantum_junction(junction: object) -> Junction:
    """Without a bare capacitor nothing cuts off the fluctuations, and the rate diverges."""
    return checked_junction(junction, "quantum escape", ("Q",), "escape_rate", noiseless=True)


def log_quantum_rate(
    junction: Junction, bias: float, barrier: QuantumBarrier, rtol: float
) -> Semiclassical:
    """The rate over both barriers, for a bias of 0 or above that leaves one well."""
    theta, found = junction.theta, semiclassical(junction, bias, barrier)
    # Detailed balance gives the escape uphill.
    uphill = math.log1p(math.exp(-2 * math.pi * bias / theta)) if theta else 0.0
    log_rate, error = found.log_rate + uphill, found.error
    if theta > _CLASSICAL_ONSET * barrier.crossover and found.regime == "thermal":
        weight = (1 - (_CLASSICAL_ONSET * barrier.crossover / theta) ** 2) ** 3
        # The solve need not be much better than the part that it does not correct.
        needed = max(rtol, min((1 - weight) * error / 100, 1e-3))
        with suppress(ConvergenceError):
            exact = escape_rate(junction, bias, rtol=needed)
            if exact.escape > 0 and (formula := turnover_rate(junction, bias)) > 0:
                log_rate += weight * (math.log(exact.escape / formula) - uphill)
                error += weight * (exact.error - error)
                found = found._replace(reason=exact.reason)
    reason = found.reason or _reason_against(theta, bias, barrier)
    if not reason and error > 1:
        reason = "the semiclassical corrections exceed the rate itself"
    return found._replace(log_rate=log_rate, error=error, reason=reason)


def _reason_against(theta: float, bias: float, barrier: QuantumBarrier) -> str:
    # Damping narrows the ground state, so a damped well holds more levels.
    spacing = barrier.hbar * barrier.damped(barrier.well_frequency)
    if (levels := barrier.height / spacing) < _FEWEST_LEVELS:
        return f"the well holds only {levels:.2g} levels, too few for a semiclassical rate"
    if barrier.height < _LOWEST_BARRIER * theta:
        return f"the barrier is only {barrier.height / theta:.2g} Θ, too low for a rate"
    if theta < _CLASSICAL_ONSET * barrier.crossover and 2 * math.pi * bias < spacing:
        return "the next well is less than one level lower, so its own levels decide the rate"
    return ""
