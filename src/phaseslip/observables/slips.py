"""The rates of slips by n periods."""

import math
import warnings
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phaseslip.errors import ConvergenceError, ValidityWarning
from phaseslip.model import arguments
from phaseslip.model.arguments import Complexes, Floats
from phaseslip.model.junction import AnyJunction, Junction
from phaseslip.model.noiseless import running_orbit
from phaseslip.numerics import overdamped
from phaseslip.numerics.counting.slip_contour import Contour, contour, harmonics
from phaseslip.observables.result import RateResult, checked_circuit_point

_SMALLEST_GAP = 50
# Relative to the relation. Sampling a function leaves harmonics this small in place of zeros.
_ABSENT_HARMONIC = 1e-12
# Beyond this (Q·i_b)²/Θ, the shifted contour has lost more digits than refinement brings back.
_MOST_LOST_EFOLDS = 60


@dataclass(frozen=True, eq=False)
class SlipGrid(RateResult):
    """λ₀ at equal steps of k from 0 to ½, on the real axis and on the contour k + i·i_b/Θ.

    `backward` is NaN where that contour is out of reach.
    """

    forward: Complexes
    backward: Complexes
    gap: float

    @property
    def k(self) -> Floats:
        return np.linspace(0, 0.5, len(self.forward))


@dataclass(frozen=True, eq=False)
class SlipRates(RateResult):
    """`rates` holds Γ_n for each n of `orders`, and `uncertainties` their absolute errors.

    `error` is relative to `total`. `gap` is the least distance from λ₀(k) to another eigenvalue.
    A small negative rate is real: it reflects the time that a slip takes.
    """

    orders: NDArray[np.int64]
    rates: Floats
    uncertainties: Floats
    gap: float

    def rate(self, n: int) -> float:
        """Γ_n, with Γ₀ = −`total`. Warns if it has fewer than two sure digits."""
        if (n := arguments.integer("n", n)) == 0:
            return -self.total
        if math.isnan(self.total):
            return math.nan
        index = np.abs(self.orders - float(max(min(n, 10**9), -(10**9)))).argmin()
        rate = float(self.rates[index]) if self.orders[index] == n else 0.0
        if abs(rate) < 100 * self.uncertainties[index]:
            warnings.warn(
                f"the rate of slips by {n} periods is known only to within "
                f"{self.uncertainties[index]:.1e}; a tighter rtol resolves smaller rates",
                ValidityWarning,
                stacklevel=2,
            )
        return rate

    @property
    def total(self) -> float:
        """|Γ₀|, the rate of slips of any length."""
        return float(self.rates.sum())

    @property
    def mean_length(self) -> float:
        """The mean of |n|, which tells how long the tail of Γ_n is."""
        return float(np.abs(self.orders) @ self.rates) / self.total if self.total else math.nan

    @property
    def mean_voltage(self) -> float:
        return 2 * math.pi * float(self.orders @ self.rates) if self.bias else 0.0 * self.total

    @property
    def fano(self) -> float:
        """Σn²Γ_n / ΣnΓ_n."""
        spread = 2 * math.pi * float(self.orders**2 @ self.rates)
        return spread / self.mean_voltage if self.mean_voltage else math.inf * spread


def slip_rates(junction: AnyJunction, bias: float, *, rtol: float = 1e-8) -> SlipRates:
    """The Γ_n of λ₀(k) = Σ Γ_n·(exp(2πikn) − 1). They are NaN where λ₀ has no such form.

    >>> slips = slip_rates(Junction(Q=0.2, theta=0.14), 0.3)
    >>> f"{slips.rate(1):.4e} {slips.rate(2):.3e} {slips.valid}"
    '7.6742e-06 -2.300e-09 True'
    """
    return rates_from_grid(slip_grid(junction, bias, rtol=rtol))


def slip_grid(junction: AnyJunction, bias: float, *, rtol: float = 1e-8) -> SlipGrid:
    """The first half of `slip_rates`: a grid that is fine enough for the tail of Γ_n."""
    junction, bias, rtol = checked_circuit_point(junction, bias, rtol, "slip_rates")
    if reason := _against_slips(junction, bias):
        forward, error = Contour(np.full(2, np.nan + 0j), math.nan, reason), 0.0
    else:
        if isinstance(junction, Junction):
            forward, error = contour(junction, bias, 0.0, rtol)
        else:
            forward, error = overdamped.slip_contour(junction, bias, rtol)
        if forward.reason:
            forward = forward._replace(reason=_with_wells(junction, bias, forward.reason))
    backward = np.full_like(forward.values, np.nan) if bias else forward.values
    if not isinstance(junction, Junction):
        # Its solver has the fluctuation theorem built in, and would only repeat itself.
        backward = forward.values.conj()
    elif (
        bias
        and not forward.reason
        and (junction.Q * bias) ** 2 < _MOST_LOST_EFOLDS * junction.theta
    ):
        with suppress(ConvergenceError):
            relief = _relief(junction, bias)
            shifted, shifted_error = contour(
                junction, bias, bias / junction.theta, min(rtol * relief, 0.1), forward
            )
            if not shifted.reason:
                backward, error = shifted.values, max(error, shifted_error / relief)
    return SlipGrid(junction, bias, error, forward.reason, forward.values, backward, forward.gap)


def rates_from_grid(grid: SlipGrid) -> SlipRates:
    """The second half of `slip_rates`: the Fourier transform."""
    junction, bias = grid.junction, grid.bias
    if grid.reason:
        unknown = np.full(2, np.nan)
        return SlipRates(
            junction, bias, grid.error, grid.reason, np.array([-1, 1]), unknown, unknown, grid.gap
        )
    orders, rates = harmonics(grid.forward)
    total = float(rates.sum())
    uncertainties = np.full(len(rates), grid.error * abs(total))
    if np.isfinite(grid.backward).all():
        against = orders * bias < 0
        weights = np.exp(2 * np.pi * orders[against] * bias / junction.theta)
        rates[against] = weights * harmonics(grid.backward)[1][against]
        uncertainties[against] *= weights * _relief(junction, bias)
    reason = ""
    if not grid.gap >= _SMALLEST_GAP * abs(total):
        reason = _with_wells(
            junction,
            bias,
            f"slips follow each other too closely to be independent: the spectral gap is "
            f"{grid.gap / abs(total):.2g} times their total rate, and must be {_SMALLEST_GAP}",
        )
    return SlipRates(junction, bias, grid.error, reason, orders, rates, uncertainties, grid.gap)


def _against_slips(junction: AnyJunction, bias: float) -> str:
    """Why there are no slips by whole periods, where that is plain without solving."""
    cpr = junction.cpr
    if not cpr.wells(bias):
        return "the bias is beyond the critical current, so there is no well to slip from"
    present = np.flatnonzero(np.hypot(cpr.sin, cpr.cos) > _ABSENT_HARMONIC * cpr.amplitude)
    if (m := math.gcd(*(present + 1).tolist())) == 1:
        return ""
    period = "π" if m == 2 else f"2π/{m}"
    return (
        f"the current-phase relation has the period {period}, so the phase slips by that and not "
        f"by 2π. To count those slips, take {m}φ as the phase: keep only the harmonics {m}, "
        f"{2 * m}, ..., and multiply them and the bias by {m} and theta by {m**2}"
    )


def _with_wells(junction: AnyJunction, bias: float, symptom: str) -> str:
    """Several wells in a period give the same symptoms as running does."""
    if (count := len(junction.cpr.wells(bias))) == 1:
        return symptom
    cause = (
        f"a period holds {count} wells, and the phase waits in each, so it does not slip by whole "
        "periods; noise and cumulants describe this junction"
    )
    can_run = isinstance(junction, Junction) and running_orbit(junction, bias)
    return f"{cause}. It can also run, so it may be that {symptom}" if can_run else cause


def _relief(junction: AnyJunction, bias: float) -> float:
    """Rates against the bias are smaller by exp(2π·i_b/Θ), so their contour needs fewer digits."""
    return math.exp(min(2 * math.pi * abs(bias) / junction.theta, math.log(100)))
